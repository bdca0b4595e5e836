//! The example `dispenser`: its reader, and the whole program.

#[path = "../../examples/dispenser/points.rs"]
mod points;

use crate::support::*;
use points::Points;

fn read(bytes: &[u8]) -> Result<Vec<[f64; 2]>, String> {
    let points = Points::read(bytes).map_err(|error| error.to_string())?;
    let count = points.count();
    Ok(points.into_points().map(Result::unwrap).collect())
        .inspect(|it: &Vec<_>| assert_eq!(it.len() as u64, count))
}

#[test]
fn points_read_the_same_however_they_were_saved() {
    let text = "\u{feff}# größer\r\n1.5 -2\r\n30 0.125\r\n";
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let files: [Vec<u8>; 12] = [
        text.into(),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        utf16(&text[3..], u16::to_le_bytes),
        b"# gr\xF6\xDFer\r1.5\xA0-2\r\r30\t.125".into(),
        "x,y\n1.5,-2\n30, 0.125 # the end\n,\n".into(),
        "X [mm];Y [mm];\n1,5;\u{2212}2;\n30;0,125;\n".into(),
        "  1,5  -2\n+30  0,125\n".into(),
        "\"x\",\"y\"\n\"1.5\",\"-2\"\n\"3e1\",\"1.25E-01\"\n".into(),
        "\"1,5\",\"-2\"\n\"30\",\"0,125\"\n".into(),
        "y x\n-2 1.5\n0.125 30\n".into(),
        "1.5 , -2\n30 ,0.125\n\u{1a}".into(),
    ];
    for file in files {
        assert_eq!(read(&file), Ok(vec![[1.5, -2.0], [30.0, 0.125]]), "{}", file.escape_ascii());
    }
}

#[test]
fn a_file_that_could_be_misread_is_refused_with_its_line() {
    for (file, complaint) in [
        ("1 2\r\n3\r\n", "line 2"),
        ("1 2\n\n3 4 5\n", "line 3"),
        ("1,5,2,5\n", "line 1"),
        ("1 2\nx y\n", "line 2"),
        ("x [in], y [in]\n1, 2\n", "line 1"),
        ("1 nan\n", "finite"),
        ("1 1e300\n", "finite"),
        ("1.5 2\n1,250 2\n", "line 2"),
        ("0 0\n1,250 2\n", "line 2: the comma in 1,250"),
        (";1\n", "line 1"),
        ("1,2\n#DIV/0!,3\n", "line 2"),
        ("1,5 #N/A\n", "spreadsheet"),
        ("1 2\n\0\0\0", "not text"),
        ("# nothing\n", "no points"),
    ] {
        let error = read(file.as_bytes()).unwrap_err();
        assert!(error.contains(complaint), "{file:?}: {error}");
    }
    assert!(Points::read(std::io::repeat(b'1')).is_err());
}

#[test]
#[ignore = "builds and runs the example with cargo"]
fn the_example_streams_a_long_file_and_writes_each_cycle() {
    let folder = tempfile::tempdir().unwrap();
    let [file, csv] = ["path.txt", "out.csv"].map(|name| folder.path().join(name));
    let path = rounded(spiral(5.0, 0.004), 4);
    std::fs::write(
        &file,
        path.iter().map(|it| format!("{} {}\n", it[0], it[1])).collect::<String>(),
    )
    .unwrap();
    let mut example = std::process::Command::new(env!("CARGO"));
    example.args(["run", "--quiet", "--example", "dispenser", "--", "--path"]).arg(&file);
    assert!(example.arg("--csv").arg(&csv).status().unwrap().success());

    let text = std::fs::read_to_string(csv).unwrap();
    let rows = text.strip_prefix("time,x,y\n").unwrap().lines();
    let rows: Vec<Point> =
        rows.map(|row| row.split(',').map(|it| it.parse().unwrap()).collect()).collect();
    assert!(
        rows.iter().zip(0..).all(|(row, cycle)| (row[0] - f64::from(cycle) * 1e-3).abs() < 1e-9)
    );
    let demands: Vec<_> = rows.iter().map(|row| row[1..].to_vec()).collect();
    assert_limits(&demands, 1e-3, &[VELOCITY, ACCELERATION, JERK]);
    assert_along(&demands, &path, TOLERANCE);
    assert_eq!(demands.last(), path.last());
    assert!(rows[rows.len() - 1][0] < 1.05 * length(&path) / VELOCITY + 0.07);
}

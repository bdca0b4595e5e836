//! The command line on the serial drives and the HIWIN E, and against other people's Modbus.

use serde_json::Value;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Output, Stdio};

const SERVOBUS: &str = env!("CARGO_BIN_EXE_servobus");

fn run(arguments: &str) -> Output {
    Command::new(SERVOBUS).args(arguments.split(' ')).arg("--json").output().unwrap()
}

#[track_caller]
fn json(arguments: &str) -> Value {
    let output = run(arguments);
    assert!(output.status.success(), "{arguments}: {}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
fn assert_fails(arguments: &str, words: &str) {
    let output = run(arguments);
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(1) && message.contains(words), "{arguments}: {message}");
}

#[track_caller]
fn assert_moves(arguments: &str, key: &str, expected: f64) {
    let actual = json(&format!("move {arguments}"))[key].as_f64().unwrap();
    assert!((actual - expected).abs() < 0.03 * expected.abs(), "{arguments}: {actual}");
}

/// A child that does not outlive its test.
struct Peer(Child);

impl Drop for Peer {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn lines(stream: impl Read) -> impl Iterator<Item = String> {
    BufReader::new(stream).lines().map(Result::unwrap)
}

/// Starts a script, and returns the paths that it prints.
fn python(script: &str, argument: &str) -> (Peer, Vec<String>) {
    let script = format!("{}/../../.ci/peers/{script}", env!("CARGO_MANIFEST_DIR"));
    let mut command = Command::new(std::env::var("SERVOBUS_PYTHON").expect("SERVOBUS_PYTHON"));
    command.args(["-B", &script, argument]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut peer = Peer(command.spawn().unwrap());
    let paths = lines(peer.0.stdout.as_mut().unwrap()).next().unwrap();
    (peer, paths.split(' ').map(String::from).collect())
}

/// Serves `devices` on a pseudo-terminal, and returns the path of the master's end.
fn serve(kind: &str, devices: &[&str]) -> ([Peer; 2], String) {
    let (wire, paths) = python("modbus_wire.py", "");
    let mut command = Command::new(SERVOBUS);
    command.args(["sim", &format!("{kind}:{}", paths[0]), "--lenient"]).args(devices);
    let mut server = Peer(command.stderr(Stdio::piped()).spawn().unwrap());
    assert!(lines(server.0.stderr.as_mut().unwrap()).any(|line| line.contains("Serving")));
    ([server, wire], paths[1].clone())
}

#[test]
fn each_simulated_drive_is_scanned_read_written_and_backed_up() {
    let folder = tempfile::tempdir().unwrap();
    let drives = [
        ("a3-modbus", 2, "P1.044", 16_777_216),
        ("ev", 2, "03-09", 3000),
        ("vpv", 2, "P476", 360_000),
        ("hiwin-e", 4, "CP21", 32),
    ];
    for (name, at, parameter, value) in drives {
        let (bus, file) = (format!("sim:{name},{name}"), folder.path().join(name));
        assert_eq!(json(&format!("scan {bus}"))["devices"][1]["at"], at);
        assert_eq!(json(&format!("read {bus} {at} {parameter}"))["value"], value);
        assert_eq!(json(&format!("write {bus} {at} {parameter} 100 --save"))["saved"], true);
        let status = &json(&format!("status {bus} {at}"))["drives"][0];
        assert_eq!((&status["position"], &status["alarm"]), (&0.0.into(), &Value::Null), "{name}");
        let run = |command| json(&format!("{command} {bus} {at} {}", file.display()));
        run("backup");
        assert_eq!(run("diff")["differences"], Value::Array(vec![]), "{name}");
        let edit = |line: &str| match line.split_once(" = ") {
            Some((key, _)) if key.trim_matches('"') == parameter => format!("{key} = 100"),
            _ => line.into(),
        };
        let edited: Vec<_> = std::fs::read_to_string(&file).unwrap().lines().map(edit).collect();
        std::fs::write(
            &file,
            edited.join(
                "
",
            ),
        )
        .unwrap();
        assert_eq!(run("diff")["differences"][0]["drive"], value, "{name}");
        assert_eq!(run("restore")["written"], 1, "{name}");
    }
}

#[test]
fn each_simulated_drive_moves_as_it_can_and_refuses_the_rest() {
    for drive in ["sim:a3-modbus 1", "sim:ev 1", "sim:hiwin-e 3"] {
        assert_moves(&format!("{drive} --mode pp --to 1.5"), "position", 1.5);
        assert_moves(&format!("{drive} --mode pv --to -2"), "velocity", -2.0);
    }
    assert_moves("sim:hiwin-e 3 --mode csp --to 1.5", "position", 1.5);
    assert_fails("move sim:ev 1 --mode csp --to 1", "does not offer");
    assert_fails("move sim:vpv 1 --mode pp --to 1", "does not offer");
    assert_fails("write sim:vpv 1 R0124 1 --force", "reserved");
}

#[test]
#[ignore = "needs pymodbus in SERVOBUS_PYTHON"]
fn our_master_works_with_pymodbus_as_the_server() {
    for (framing, word) in [("rtu", ""), ("ascii", ",ascii")] {
        let (_server, paths) = python("modbus_server.py", framing);
        let drive = format!("modbus:{}{word} 5 --timeout-ms 2000", paths[0]);
        let read = |name| json(&format!("read {drive} {name}"))["value"].clone();
        assert_eq!(read("P1.044"), 16_777_216);
        json(&format!("write {drive} P5.008 -100000"));
        json(&format!("write {drive} P1.034 1234"));
        assert_eq!(["P5.008", "0x0511", "0x0144", "P2.030"].map(read), [-100_000, 0xFFFE, 1234, 0]);
        assert_fails(&format!("read {drive} 0x0900"), "exception 02h");
    }
}

#[test]
#[ignore = "needs mbpoll, and Python in SERVOBUS_PYTHON"]
fn mbpoll_works_as_the_master_of_our_simulated_drives() {
    let (_server, port) = serve("modbus", &["a3-modbus", "ev"]);
    let mbpoll = |arguments: &str, values: &[&str]| {
        let options = format!("-m rtu -b 38400 -P none -s 2 -o 3 -0 -1 {arguments} {port}");
        let output = Command::new("mbpoll").args(options.split(' ')).args(values).output().unwrap();
        let text = String::from_utf8_lossy(&output.stdout).into_owned();
        let value = |line: &str| line.split_once("]:")?.1.trim().parse::<i64>().ok();
        output.status.success().then(|| text.lines().filter_map(value).collect::<Vec<_>>())
    };
    assert_eq!(mbpoll("-a 1 -r 344 -c 2 -t 4:int", &[]), Some(vec![16_777_216, 100_000]));
    assert_eq!(mbpoll("-a 1 -r 274", &["3000", "0"]), Some(vec![]));
    assert_eq!(mbpoll("-a 1 -r 256 -c 11", &[]), None);
    assert_eq!(mbpoll("-a 2 -r 16136", &["300"]), Some(vec![]));
    assert_eq!(mbpoll("-a 2 -r 16136 -c 2", &[]), Some(vec![300, 3000]));
    assert_eq!(json(&format!("read modbus:{port} 1 P1.009 --timeout-ms 2000"))["value"], 3000);
}

#[test]
#[ignore = "needs Python in SERVOBUS_PYTHON"]
fn drives_that_are_served_on_a_port_move_from_the_lines_own_thread() {
    let (_server, port) = serve("modbus", &["a3-modbus", "ev"]);
    let found = json(&format!("scan modbus:{port},at=1-3 --timeout-ms 500"));
    assert_eq!([0, 1].map(|it| found["devices"][it]["name"].clone()), ["ASDA-A3", "Trumman EV"]);
    for (at, target) in [(1, 0.5), (2, 0.5), (1, -0.5), (2, -0.5)] {
        assert_moves(
            &format!("modbus:{port} {at} --timeout-ms 300 --mode pp --to {target}"),
            "position",
            target,
        );
    }
    let (_server, port) = serve("vpv", &["vpv", "vpv"]);
    json(&format!("write vpv:{port} 2 P504 -123456 --timeout-ms 2000"));
    assert_eq!(json(&format!("read vpv:{port} 2 P504 --timeout-ms 2000"))["value"], -123_456);
}

//! Durations beside those of toppra and ruckig. Only the axes' own limits apply, as they do there.

use crate::support::*;
use std::process::{self, Stdio};

fn peers_time(planner: &str, path: &[Point]) -> f64 {
    let mut peer =
        process::Command::new(std::env::var_os("SERVOBUS_PYTHON").expect("SERVOBUS_PYTHON is set"))
            .args(["-B", concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/peers/planners.py")])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
    let task = serde_json::json!({
        "planner": planner,
        "points": path,
        "velocity": VELOCITY,
        "acceleration": ACCELERATION,
        "jerk": JERK,
    });
    serde_json::to_writer(peer.stdin.take().unwrap(), &task).unwrap();
    String::from_utf8(peer.wait_with_output().unwrap().stdout).unwrap().trim().parse().unwrap()
}

fn own_time(path: &[Point], tolerance: f64) -> f64 {
    let mut table = Table::with(2, |it| it, |it| it.velocity(1e3).tolerance(tolerance));
    table.follow(path.iter().map(Segment::line_to));
    table.duration()
}

#[test]
#[ignore = "needs SERVOBUS_PYTHON"]
fn smooth_curves_take_little_more_than_toppras_least_time() {
    let wave = (0..=200).map(f64::from).map(|it| vec![0.4 * it, 5.0 * (0.07 * it).sin()]).collect();
    for (name, path) in
        [("circle", circle(100.0 / TAU, 0.5)), ("spiral", spiral(4.0, 0.5)), ("wave", wave)]
    {
        let (own, least) = (own_time(&path, TOLERANCE), peers_time("toppra", &path));
        println!("{name}: {own:.3} s, and {least:.3} s by toppra");
        assert!((least..1.05 * least + ACCELERATION / JERK).contains(&own), "{name}");
    }
}

#[test]
#[ignore = "needs SERVOBUS_PYTHON"]
fn exact_corners_take_one_more_jerk_time_than_ruckigs_least_and_blended_ones_less() {
    let square = points(&[[0.0, 0.0], [20.0, 0.0], [20.0, 20.0], [0.0, 20.0], [0.0, 0.0]]);
    for (name, path) in [("square", square), ("zigzag", zigzag(20, 2.0, 5.0))] {
        let ([exact, blended], least) =
            ([0.0, TOLERANCE].map(|it| own_time(&path, it)), peers_time("ruckig", &path));
        println!("{name}: {exact:.3} s exact, {blended:.3} s blended, and {least:.3} s by ruckig");
        let allowed = (path.len() - 1) as f64 * (ACCELERATION / JERK + 1e-3);
        assert!((least..least + allowed).contains(&exact) && blended < least, "{name}");
    }
}

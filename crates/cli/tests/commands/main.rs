//! The command as a process, against the simulator.

mod backup;
#[path = "../common/mod.rs"]
#[allow(dead_code)]
mod common;
mod descriptions;
mod general;
mod inputs;
mod moves;
mod objects;
mod outputs;
mod wire;

use serde_json::Value;
use std::process::{Command, Output};

const SERVOBUS: &str = env!("CARGO_BIN_EXE_servobus");
const ESI: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../esi");
const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/backup-v1.toml");

/// The words of `line`, and then `more` as they are.
fn command(line: &str, more: &[&str]) -> Command {
    let mut command = Command::new(SERVOBUS);
    command
        .args(line.split_whitespace())
        .args(more)
        .env_remove("RUST_LOG")
        .env_remove("CLICOLOR_FORCE");
    command
}

#[track_caller]
fn expect(status: i32, output: Output) -> [String; 2] {
    let [out, errors] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    assert_eq!(output.status.code(), Some(status), "{out}{errors}");
    [out, errors]
}

#[track_caller]
fn text(line: &str, more: &[&str]) -> String {
    let [out, _] = expect(0, command(line, more).output().unwrap());
    out
}

#[track_caller]
fn json(line: &str, more: &[&str]) -> Value {
    serde_json::from_str(&text(&format!("--json {line}"), more)).unwrap()
}

#[track_caller]
fn refused(status: i32, line: &str, more: &[&str], cause: &str) {
    let [out, errors] = expect(status, command(line, more).output().unwrap());
    assert!(out.is_empty() && errors.contains(cause), "{line}: {out}{errors}");
}

#[track_caller]
fn assert_near(found: &Value, wanted: f64, tolerance: f64) {
    assert!((found.as_f64().unwrap() - wanted).abs() <= tolerance, "{found} is not {wanted}");
}

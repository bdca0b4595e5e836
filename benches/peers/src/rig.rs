//! A veth pair in a network namespace of this process's own, with simulated drives on one end.

use nix::sched::{CloneFlags, unshare};
use nix::sys::signal::Signal;
use nix::sys::stat::Mode;
use servobus::Realtime;
use servobus::ethercat::{Link, RawSocket};
use servobus::rt::Clock;
use servobus::sim::{Device, Simulation};
use std::collections::BTreeMap;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs};

/// Where the contender sends.
pub const MASTER_END: &str = "peers-master";
const DRIVES_END: &str = "peers-drives";
/// Names the pipe through which a contender switches `perf stat` on and off.
pub const CONTROL_VARIABLE: &str = "PEERS_PERF_CONTROL";
/// A stall of the host can fail any contender's start.
const ATTEMPTS: usize = 4;

/// A trial's figures by name.
pub type Figures = BTreeMap<String, f64>;

fn run(line: &str) {
    let words: Vec<_> = line.split(' ').collect();
    assert!(Command::new(words[0]).args(&words[1..]).status().unwrap().success(), "{line}");
}

/// Makes the namespace, which the processes started later share and which ends with them.
pub fn build() {
    unshare(CloneFlags::CLONE_NEWNET).expect("a network namespace needs root");
    run(&format!("ip link add {MASTER_END} type veth peer name {DRIVES_END}"));
    // A network card has a queueing discipline, and a veth by default has none.
    run(&format!("tc qdisc add dev {MASTER_END} root pfifo"));
    for end in [MASTER_END, DRIVES_END] {
        run(&format!("ip link set {end} addrgenmode none"));
        run(&format!("ip link set {end} up"));
    }
}

/// Answers for `drives` simulated drives on CPU 0, until it is killed or its parent ends.
pub fn serve(drives: usize) {
    nix::sys::prctl::set_pdeathsig(Signal::SIGKILL).unwrap();
    let mut socket = RawSocket::open_without_carrier(DRIVES_END).unwrap();
    let simulation =
        Simulation::builder().devices(vec![Device::sdp(); drives]).lenient(true).build();
    Realtime::default().priority(70).cpu(0).apply().unwrap();
    let (power_on, mut buffer) = (socket.now(), [0; 1514]);
    println!();
    loop {
        let length = socket.receive(&mut buffer, socket.now() + Duration::from_millis(50));
        let frame = &mut buffer[..length.unwrap_or(0)];
        if simulation.answer(frame, socket.now() - power_on) {
            let _ = socket.send(frame);
        }
    }
}

/// Runs `command` against freshly powered drives, and returns its standard output and error.
fn against_drives(command: &mut Command, drives: usize) -> (String, String) {
    for _ in 0..ATTEMPTS {
        let mut server = Command::new(env::current_exe().unwrap());
        let mut server =
            server.args(["serve", &drives.to_string()]).stdout(Stdio::piped()).spawn().unwrap();
        let output =
            server.stdout.take().unwrap().read_exact(&mut [0]).and_then(|()| command.output());
        server.kill().and_then(|()| server.wait()).unwrap();
        let output = output.unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let [out, errors] =
            [output.stdout, output.stderr].map(|it| String::from_utf8_lossy(&it).into_owned());
        if output.status.success() {
            return (out, errors);
        }
        eprintln!("{command:?} failed: {errors}");
    }
    panic!("{command:?} failed {ATTEMPTS} times");
}

fn trial(contender: &str, cycles: u32) -> Command {
    let needs_std = contender.starts_with("ethercrab") || contender.ends_with("with-std");
    let program =
        env::current_exe().unwrap().with_file_name(if needs_std { "stock" } else { "peers" });
    let mut command = Command::new(program);
    command.args(["trial", &cycles.to_string()]).args(contender.split(' '));
    command
}

/// Runs one contender once.
pub fn measure(contender: &str, cycles: u32, drives: usize) -> Figures {
    let (line, _) = against_drives(&mut trial(contender, cycles), drives);
    let figures = line.split_whitespace().filter_map(|figure| figure.split_once('='));
    figures.map(|(name, value)| (name.into(), value.parse().unwrap())).collect()
}

/// Its system calls in a cycle, on all threads. Counting takes time, so it has a run of its own.
///
/// It is `None` where `perf` is missing or may not use tracepoints.
pub fn count_system_calls(contender: &str, cycles: u32, drives: usize) -> Option<f64> {
    let counting = ["stat", "-x,", "-e", "raw_syscalls:sys_enter"];
    Command::new("perf")
        .args(counting)
        .arg("true")
        .output()
        .ok()
        .filter(|it| it.status.success())?;
    let control = format!("{}/peers-{}", env::temp_dir().display(), std::process::id());
    let pipes = [control.clone(), format!("{control}.ack")];
    pipes.iter().for_each(|pipe| nix::unistd::mkfifo(pipe.as_str(), Mode::S_IRWXU).unwrap());
    let (mut perf, trial) = (Command::new("perf"), trial(contender, cycles));
    perf.args(counting).args(["--delay=-1", &format!("--control=fifo:{}", pipes.join(","))]);
    perf.arg(trial.get_program()).args(trial.get_args()).env(CONTROL_VARIABLE, control);
    let (_, report) = against_drives(&mut perf, drives);
    pipes.iter().for_each(|pipe| fs::remove_file(pipe).unwrap());
    let count = report.lines().find(|line| line.contains("sys_enter"))?.split(',').next()?;
    Some(count.parse::<f64>().ok()? / f64::from(cycles))
}

//! SIGINT and SIGTERM. They reach the whole process, so each test runs in one of its own.

use servobus::sim::{Device, Simulation};
use servobus::{AxisConfig, AxisId, Bus, ErrorKind, Settings};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::low_level::raise;
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, ExitStatus};
use std::time::Duration;

const IN_CHILD: &str = "SERVOBUS_SIGNAL_TEST";
const DECELERATION: f64 = 20.0;

/// Runs this test again in a child, where `body` is called.
fn in_a_process(body: fn()) -> ExitStatus {
    if std::env::var_os(IN_CHILD).is_some() {
        body();
        // Not 0, which a child that found no such test would give too.
        std::process::exit(7);
    }
    let test = std::thread::current().name().unwrap().to_owned();
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args(["--exact", &test, "--nocapture"]).env(IN_CHILD, "1").status().unwrap()
}

fn turning(grace: Duration) -> (Simulation, Bus, AxisId) {
    let sim = Simulation::new([Device::sdp()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let config = AxisConfig::new("x").max_velocity(10.0).max_acceleration(DECELERATION);
    let x = bus.add_axis(0, config.stop_deceleration(DECELERATION)).unwrap();
    bus.stop_on_signals_after(grace).unwrap();
    bus.start(Settings::default()).unwrap();
    bus.enable_all().unwrap();
    let run = bus[x].run_at(10.0).unwrap();
    bus.complete(run).unwrap();
    (sim, bus, x)
}

#[test]
fn a_signal_brakes_on_the_ramp_and_disables() {
    let status = in_a_process(|| {
        for signal in [SIGINT, SIGTERM] {
            let (sim, mut bus, _) = turning(Duration::ZERO);
            let before = sim.axis(0).position;
            raise(signal).unwrap();
            raise(signal).unwrap();
            assert_eq!(bus.cycle().unwrap_err().kind(), ErrorKind::Interrupted);
            let (shaft, ramp) = (sim.axis(0), 10.0 * 10.0 / (2.0 * DECELERATION));
            assert!((ramp * 0.95..ramp * 1.25).contains(&(shaft.position - before)), "{shaft:?}");
            assert!(!shaft.powered && shaft.velocity.abs() < 0.01 && !bus.is_running());
            bus.start(Settings::default()).unwrap();
            assert!(bus.cycle().is_ok() && !bus.is_interrupted());
        }
    });
    assert_eq!(status.code(), Some(7));
}

#[test]
fn a_program_with_grace_keeps_its_axes_for_that_long() {
    let status = in_a_process(|| {
        let (sim, mut bus, _) = turning(Duration::from_millis(300));
        raise(SIGINT).unwrap();
        assert!(bus.is_interrupted());
        let cycles = std::iter::from_fn(|| bus.cycle().ok()).take(1000).count();
        assert!((299..=302).contains(&cycles), "{cycles}");
        assert!(!sim.axis(0).powered);
    });
    assert_eq!(status.code(), Some(7));
}

#[test]
fn a_signal_stops_every_spawned_bus_and_ends_the_wait_for_its_axes() {
    let status = in_a_process(|| {
        let spawn = || {
            let (sim, mut bus, x) = turning(Duration::ZERO);
            bus.shut_down().unwrap();
            (sim, bus.handle(x), bus.spawn(Settings::default()).unwrap())
        };
        let buses = [spawn(), spawn()];
        let moves = buses.each_ref().map(|(_, axis, _)| {
            smol::block_on(axis.enable()).unwrap();
            axis.move_by(1e6)
        });
        raise(SIGTERM).unwrap();
        assert!(moves.map(smol::block_on).iter().all(Result::is_err));
        for (sim, _, runner) in buses {
            drop(runner);
            assert!(!sim.axis(0).powered && sim.axis(0).velocity.abs() < 0.01);
        }
    });
    assert_eq!(status.code(), Some(7));
}

#[test]
fn a_signal_ends_the_process_once_no_bus_runs() {
    let status = in_a_process(|| {
        let (_, mut bus, _) = turning(Duration::ZERO);
        bus.shut_down().unwrap();
        raise(SIGTERM).unwrap();
    });
    assert_eq!(status.signal(), Some(SIGTERM));
}

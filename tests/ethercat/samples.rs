//! The stock CiA 402 samples of the SSC and of SOES run with no profile.

use crate::support::*;
use servobus::{Mode, Options, Profile};

const COUNTS_PER_TURN: f64 = 65_536.0;
const CYCLE_MS: u64 = 4;
const SWING_CYCLES: u64 = 2000 / CYCLE_MS;
/// In turns/s. The swing itself reaches 0.63, so a step of 0.001 turns in one cycle goes over it.
const TOP_SPEED: f64 = 0.8;

/// Does what a program does up to its first motion.
fn start(sim: &Simulation) -> Machine {
    let mut bus = Bus::simulate(sim).unwrap();
    let axis = bus.add_axis(0, AxisConfig::new("x").counts_per_turn(COUNTS_PER_TURN)).unwrap();
    let mut machine = Machine::with_axes(sim.clone(), bus, vec![axis]);
    machine.bus.start(Settings::default().period(ms(CYCLE_MS))).unwrap();
    machine.bus.reset_all().unwrap();
    machine.bus.enable_all().unwrap();
    machine
}

/// Starts a program, swings twice and shuts down. The shaft must do that and nothing else.
#[track_caller]
fn assert_swings(sim: &Simulation) {
    let before = sim.axis(0);
    let mut machine = start(sim);
    assert!((sim.axis(0).driven - before.driven).abs() < 1e-3, "{:?}", sim.axis(0));
    let mut highest = before.position;
    for _ in 0..=SWING_CYCLES {
        machine.swing_once();
        highest = highest.max(sim.axis(0).position);
    }
    assert_eq!(machine.bus[machine.axes[0]].error(), None);
    machine.bus.disable_all().unwrap();
    machine.bus.shut_down().unwrap();

    let after = sim.axis(0);
    assert!((highest - before.position - 2.0 * AMPLITUDE).abs() < 0.005, "{highest} {after:?}");
    assert!((after.driven - before.driven - 8.0 * AMPLITUDE).abs() < 0.02, "{after:?}");
    assert!((after.position - before.position).abs() < 0.002, "{after:?}");
    assert!(after.peak_demand_velocity < TOP_SPEED && !after.powered, "{after:?}");
}

/// Swings to full speed, and then sends nothing more, as a program that was killed.
fn kill_in_motion(sim: &Simulation) {
    use servobus::rt::Clock;
    let mut machine = start(sim);
    machine.swing(250 / CYCLE_MS);
    assert!(sim.axis(0).velocity > 0.5);
    std::mem::forget(machine);
    sim.clone().sleep_until(sim.now() + ms(1000));
}

#[test]
fn the_samples_swing_twice_in_a_row() {
    for device in [Device::ssc(), Device::soes()] {
        let sim = Simulation::new([device]);
        assert_swings(&sim);
        assert_swings(&sim);
    }
}

#[test]
fn the_samples_swing_far_from_zero_on_either_side() {
    for turns in [37.3, -37.3] {
        for device in [Device::ssc(), Device::soes()] {
            assert_swings(&Simulation::new([device.shaft_at(turns)]));
        }
    }
}

#[test]
fn the_ssc_sample_stops_by_its_watchdog_and_swings_again() {
    let sim = Simulation::new([Device::ssc()]);
    kill_in_motion(&sim);
    assert!(!sim.axis(0).powered && sim.axis(0).alarm.is_some());
    assert_swings(&sim);
}

#[test]
fn the_soes_sample_stays_enabled_without_a_master_and_swings_again() {
    let sim = Simulation::new([Device::soes()]);
    kill_in_motion(&sim);
    assert!(sim.axis(0).powered && sim.device(0).al_status == OP);
    assert_swings(&sim);
}

#[test]
fn both_samples_swing_beside_our_drives() {
    let names = ["sdp", "SSC", "soes", "a3e"];
    let sim = Simulation::new(names.map(|name| Device::named(name).unwrap()));
    let mut bus = Bus::simulate(&sim).unwrap();
    let mut axes = Vec::new();
    for (at, name) in (0..).zip(names) {
        let mut config = AxisConfig::new(name);
        if at == 1 || at == 2 {
            config = config.counts_per_turn(COUNTS_PER_TURN);
        }
        axes.push(bus.add_axis(at, config).unwrap());
    }
    let mut machine = Machine::with_axes(sim, bus, axes).enable(Settings::default());
    machine.swing(1000);
    [0, 1, 3].into_iter().for_each(|device| machine.assert_smooth(device));
    // SOES has refused the watchdog bit once on its way up.
    let (soes, shaft) = (machine.sim.device(2), machine.sim.axis(2));
    assert_eq!((soes.al_status, soes.errors, soes.last_error), (OP, 1, 0x001D));
    assert_eq!((soes.repeated_outputs, soes.skipped_outputs), (0, 0));
    assert!((shaft.highest - shaft.lowest - 2.0 * AMPLITUDE).abs() < 0.005, "{shaft:?}");
}

#[test]
fn a_drive_that_a_killed_program_left_enabled_does_not_move_at_the_next_start() {
    let device = Device::ssc().quirk(Quirk::StaysEnabledOutsideOp).shaft_at(37.3);
    let sim = Simulation::new([device]);
    kill_in_motion(&sim);
    assert!(sim.axis(0).powered && sim.device(0).al_status != OP);
    assert_swings(&sim);
}

#[test]
fn the_ssc_sample_runs_at_the_speed_asked_once_its_unit_is_given() {
    let sim = Simulation::new([Device::ssc()]);
    let profile = Profile::parse(b"format = 1\nunits.velocity = \"rpm\"").unwrap();
    let mut bus = Bus::simulate_with(&sim, Options::default().profile(profile)).unwrap();
    let config =
        AxisConfig::new("x").counts_per_turn(COUNTS_PER_TURN).modes([Mode::CyclicVelocity]);
    let x = bus.add_axis(0, config).unwrap();
    bus.start(Settings::default()).unwrap();
    bus.enable_all().unwrap();
    bus[x].run_at(1.0).unwrap();
    (0..1000).for_each(|_| _ = bus.cycle().unwrap());
    assert_eq!(bus[x].error(), None);
    assert!((sim.axis(0).velocity - 1.0).abs() < 0.01, "{:?}", sim.axis(0));
}

#[test]
fn nothing_is_named_as_an_obstacle_on_a_healthy_sample() {
    for (device, name) in [(Device::ssc(), "SSC-Device"), (Device::soes(), "AC servodrive")] {
        let sim = Simulation::new([device]);
        let mut machine = start(&sim);
        assert_eq!(machine.bus.devices()[0].name, name);
        machine.bus.disable_all().unwrap();
        // Without voltage, SOES's sample shows two states by turns.
        for _ in 0..4 {
            assert_eq!(machine.bus.drive_status(0).unwrap().obstacles, [""; 0]);
            machine.bus.cycle().unwrap();
        }
    }
}

#[test]
fn the_ssc_sample_is_stopped_if_its_unit_of_velocity_is_not_given() {
    let sim = Simulation::new([Device::ssc()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let config =
        AxisConfig::new("x").counts_per_turn(COUNTS_PER_TURN).modes([Mode::CyclicVelocity]);
    let x = bus.add_axis(0, config).unwrap();
    bus.start(Settings::default().period(ms(CYCLE_MS))).unwrap();
    bus.enable_all().unwrap();
    // That is 655 counts/s, and so 11 turns/s.
    bus[x].run_at(0.01).unwrap();
    (0..500).for_each(|_| _ = bus.cycle().unwrap());
    assert_says(bus[x].error().unwrap(), &["unit"]);
    assert!(sim.axis(0).velocity.abs() < 1e-3 && sim.axis(0).position < 1.0, "{:?}", sim.axis(0));
}

#[test]
fn a_code_that_the_ssc_sample_keeps_after_a_reset_is_no_obstacle() {
    let sim = Simulation::new([Device::ssc()]);
    kill_in_motion(&sim);
    let mut machine = start(&sim);
    assert_eq!((sim.axis(0).alarm, sim.device(0).emergencies), (None, 0));
    assert_ne!(sim.object(0, 0x603F, 0), Some(0));
    assert_eq!(machine.bus.drive_status(0).unwrap().obstacles, [""; 0]);
}

#[test]
fn a_mode_display_that_stays_zero_is_not_read_for_ever() {
    let sim = Simulation::builder().devices([Device::soes()]).recording(true).build();
    let mut machine = start(&sim);
    machine.swing(10);
    sim.take_frames();
    machine.swing(100);
    let frames = sim.take_frames();
    let is_upload_of_0x6061 = |bytes: &[u8]| bytes == [0x00, 0x20, 0x40, 0x61, 0x60];
    assert!(frames.len() >= 100);
    assert!(!frames.iter().any(|(_, frame)| frame.windows(5).any(is_upload_of_0x6061)));
}

#[test]
fn a_drive_that_stays_enabled_in_csv_is_disabled_before_its_clock_starts_again() {
    use servobus::rt::Clock;
    let start_in = |sim: &Simulation, mode| {
        let profile = Profile::parse(b"format = 1\nunits.velocity = \"rpm\"").unwrap();
        let mut bus = Bus::simulate_with(sim, Options::default().profile(profile)).unwrap();
        let config = AxisConfig::new("x").counts_per_turn(COUNTS_PER_TURN).modes([mode]);
        let x = bus.add_axis(0, config).unwrap();
        bus.start(Settings::default()).unwrap();
        (bus, x)
    };
    for next_mode in [None, Some(Mode::CyclicVelocity), Some(Mode::CyclicPosition)] {
        let sim = Simulation::new([Device::ssc().quirk(Quirk::StaysEnabledOutsideOp)]);
        let (mut bus, x) = start_in(&sim, Mode::CyclicVelocity);
        bus.enable_all().unwrap();
        bus[x].run_at(1.0).unwrap();
        (0..1000).for_each(|_| _ = bus.cycle().unwrap());
        if let Some(mode) = next_mode {
            std::mem::forget(bus);
            sim.clone().sleep_until(sim.now() + ms(1000));
            assert!(sim.axis(0).powered);
            let before = sim.axis(0).driven;
            bus = start_in(&sim, mode).0;
            // It runs on through the scan, which writes nothing.
            assert!(sim.axis(0).driven - before < 0.1, "{mode}: {:?}", sim.axis(0));
        } else {
            sim.inject(servobus::sim::Fault::Unplug(0));
            (0..300).for_each(|_| _ = bus.cycle().unwrap());
            sim.inject(servobus::sim::Fault::Plug(0));
            while !bus[x].is_reachable() {
                bus.cycle().unwrap();
            }
        }
        assert!(!sim.axis(0).powered && sim.object(0, 0x60FF, 0) == Some(0), "{next_mode:?}");
        bus.shut_down().unwrap();
    }
}

//! The stop that follows an error must work with the wrong units too.

use crate::rig::*;

/// A drive that runs 20 times too fast, and whose ramps have become a hundredth of what they say.
fn running_away(mode: Mode, check: Option<Check>) -> Rig {
    let mut rig = Rig::new(Device::sdp(), config(&[mode]).stop_deceleration(100.0));
    check.into_iter().for_each(|check| rig.x().sabotage_guard(check));
    rig.misread(20.0, 20.0);
    rig.x().start(go(mode, 1.0)).unwrap();
    rig.until(1.0, |rig| rig.shaft().velocity > 19.0).unwrap();
    rig.misread(20.0, 0.01);
    assert!(matches!(rig.error_within(0.1), Some(AxisError::TooFast { .. })));
    rig
}

#[test]
fn in_csv_the_host_stops_the_motor_and_needs_no_ramp_of_the_drives() {
    let mut rig = running_away(CSV, None);
    rig.until(0.04, |rig| rig.shaft().velocity.abs() < 0.1).unwrap();
    assert!(rig.shaft().powered);
    rig.assert_stops(0.2);
}

#[test]
fn a_quick_stop_that_hardly_slows_the_motor_is_ended_by_taking_its_torque() {
    for mode in [PV, PP] {
        let mut rig = running_away(mode, None);
        rig.until(0.15, |rig| !rig.shaft().powered).unwrap();
        rig.assert_stops(0.05);
        assert!(matches!(rig.x().error(), Some(AxisError::TooFast { .. })));

        let mut unguarded = running_away(mode, Some(Check::StopProgress));
        unguarded.run(1.0);
        assert!(unguarded.shaft().velocity > 15.0);
    }
}

#[test]
fn a_quick_stop_that_works_keeps_its_torque_to_the_end() {
    for mechanics in [Mechanics::default(), Mechanics::default().inertia(300.0)] {
        let mut rig =
            Rig::new(Device::sdp().mechanics(mechanics), config(&[PV]).stop_deceleration(100.0));
        rig.misread(2.0, 1.0);
        rig.x().start(Command::run_at(10.0).acceleration(5.0)).unwrap();
        assert!(matches!(rig.error_within(10.0), Some(AxisError::TooFast { .. })));
        rig.until(5.0, |rig| !rig.shaft().powered || rig.shaft().velocity < 0.5).unwrap();
        assert!(rig.shaft().powered, "{:?}", rig.shaft());
    }
}

#[test]
fn once_the_units_are_mended_the_axis_resets_enables_and_runs() {
    for mode in [CSV, PV] {
        let mut rig = running_away(mode, None);
        rig.complete(Command::reset());
        rig.misread(1.0, 1.0);
        rig.complete(Command::enable());
        rig.complete(Command::run_at(-2.0));
        assert_eq!(rig.error_within(2.0), None);
        assert_near(rig.shaft().velocity, -2.0, 0.01);
    }
}

#[test]
fn a_shutdown_keeps_a_follower_coupled_until_its_master_stands() {
    use servobus::{Bus, Settings};
    for (ratio, acceleration) in [(1.0, 20.0), (2.0, 100.0), (-0.5, 100.0)] {
        for end in [Bus::shut_down, Bus::disable_all] {
            let sim = Simulation::new([Device::sdp(), Device::sdp()]);
            let mut bus = Bus::simulate(&sim).unwrap();
            let master = AxisConfig::new("master").max_acceleration(acceleration);
            let master = bus.add_axis(0, master).unwrap();
            let follower = bus.add_axis(1, AxisConfig::new("follower")).unwrap();
            bus.start(Settings::default()).unwrap();
            bus.enable_all().unwrap();
            let gearing = bus[follower].start(Command::gear_to(master, ratio)).unwrap();
            bus.complete(gearing).unwrap();
            let run = bus[master].start(Command::run_at(4.0).acceleration(5.0)).unwrap();
            bus.complete(run).unwrap();
            end(&mut bus).unwrap();
            assert_near(sim.axis(1).position, ratio * sim.axis(0).position, 0.01);
            assert!(!sim.axis(0).powered && !sim.axis(1).powered);
        }
    }
}

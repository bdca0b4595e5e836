//! Homing on drives whose bits do not tell when it ends.

use crate::rig::{Rig, START, assert_near, ms, on_all};
use servobus::sim::Quirk;
use servobus::{Command, HomingMethod, Mode};

/// Homes on a switch twice, the first time for over five seconds, and then on the spot.
fn assert_homes_with(quirks: &[Quirk]) {
    on_all(quirks, |device| {
        let home = START + 13.0;
        let mut rig = Rig::enabled(device.home_switch(home..home + 5.0), &[Mode::Homing]);
        for _ in 0..2 {
            // The simulated drive's own ramp may end with twice this.
            rig.complete(Command::home(HomingMethod::from_code(19)).acceleration(100.0));
            rig.assert_at(home);
            rig.complete(Command::move_to(-1.0));
            rig.assert_at(home - 1.0);
        }
        let driven = rig.shaft().driven;
        rig.complete(Command::home(HomingMethod::CurrentPosition));
        rig.run(ms(1000));
        assert_near(rig.shaft().driven, driven, 1e-3);
        rig.complete(Command::move_to(1.0));
        rig.assert_at(home);
    });
}

#[test]
fn homing_ends_at_a_measured_standstill_without_bit_10() {
    assert_homes_with(&[Quirk::NeverSetsStatusBit(10)]);
}

#[test]
fn homing_is_seen_to_run_by_its_motion_although_bit_10_stays_set() {
    assert_homes_with(&[Quirk::AlwaysSetsStatusBit(10)]);
}

#[test]
fn homing_ends_at_zero_if_attained_never_changes() {
    assert_homes_with(&[Quirk::AlwaysSetsStatusBit(12)]);
    assert_homes_with(&[Quirk::NeverSetsStatusBit(12)]);
}

#[test]
fn a_position_that_is_set_after_attained_does_not_move_the_axis() {
    assert_homes_with(&[Quirk::LateHomePosition(100)]);
}

#[test]
fn attained_that_is_stale_for_long_does_not_end_homing_on_the_spot_early() {
    assert_homes_with(&[Quirk::StaleHoming(150)]);
}

//! The stops that the drive makes by itself, by its option codes.

use crate::rig::{Rig, assert_near, config, on_both, with_modes};
use servobus::sim::{Device, Fault, Noise};
use servobus::{AxisError, Command, HomingMethod, Mode};
use std::time::Duration;

#[test]
fn a_fault_brakes_an_sdp_on_the_ramp_of_its_option_code_and_lets_an_a3_go() {
    // Option 2 is the quick stop ramp, which the stop deceleration sets.
    for (device, brakes) in [(Device::sdp().preset(0x605E, 0, 2), true), (Device::a3e(), false)] {
        let mut rig = Rig::one(device, config().stop_deceleration(250.0));
        rig.complete(Command::run_at(20.0));
        rig.run(200);
        let from = rig.shaft().position;
        rig.sim.inject(Fault::Alarm { device: 0, lasting: Duration::ZERO });
        rig.run(3);
        assert_eq!(rig.shaft().powered, brakes);
        rig.run(300);
        if brakes {
            assert_near(rig.shaft().position - from, 20.0 * 20.0 / (2.0 * 250.0), 0.05);
        }
        assert!(!rig.shaft().powered && matches!(rig.x().error(), Some(AxisError::Fault { .. })));
    }
}

#[test]
fn an_sdp_that_loses_its_master_in_cst_drops_its_torque_at_once() {
    let device = Device::sdp().preset(0x605E, 0, 1);
    let mut rig = Rig::one(device, with_modes(&[Mode::CyclicTorque]));
    rig.sim.inject(Fault::Jam { device: 0, stuck: true });
    rig.complete(Command::apply_torque(80.0));
    rig.run(100);
    assert_near(rig.shaft().torque, 0.8, 0.01);
    rig.sim.inject(Fault::Unplug(0));
    rig.run(120);
    assert_eq!(rig.shaft().torque, 0.0);
}

#[test]
fn a_quick_stop_goes_out_before_a_hasty_reset_or_disable_and_holds_if_its_option_says_so() {
    for (option, then, is_held) in
        [(2, Command::reset(), false), (6, Command::reset(), true), (6, Command::disable(), false)]
    {
        let device = Device::sdp().preset(0x605A, 0, option);
        let mut rig = Rig::one(device, config().max_following_error(0.02));
        rig.x().start(Command::run_at(20.0).acceleration(20.0)).unwrap();
        rig.run_until(|rig| rig.x().error() == Some(AxisError::FollowingError));
        let id = rig.x().start(then).unwrap();
        rig.run(3);
        assert_eq!(rig.sim.object(0, 0x6041, 0).map(|status| status & 0x6F), Some(0x07));
        assert_eq!(rig.wait(id).outcome(), Some(Ok(())));
        rig.run(100);
        assert_eq!((rig.shaft().powered, rig.x().is_enabled()), (is_held, false));
    }
}

#[test]
fn lost_frames_neither_lose_nor_repeat_what_the_drive_runs_by_itself() {
    on_both(|device| {
        let mut rig =
            Rig::one(device.shaft_at(0.5), with_modes(&[Mode::ProfilePosition, Mode::Homing]));
        rig.sim.inject(Fault::Noise(Noise::default().lose(0.05)));
        rig.complete(Command::home(HomingMethod::from_code(34)));
        (0..20).for_each(|_| _ = rig.complete(Command::move_by(0.1).mode(Mode::ProfilePosition)));
        assert_near(rig.shaft().position, 3.0, 1e-3);
        assert_eq!(rig.shaft().set_points, 20);
    });
}

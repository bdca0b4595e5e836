//! What an encoder axis bridges, and what stops its followers.

use crate::rig::{
    DRIVE, ENCODER, Kind, LEAD, Rig, assert_near, belt_counter, on_both, slide, wheel,
};
use servobus::od::{Object, ReadOnly};
use servobus::sim::{Device, Fault};
use servobus::{AxisError, AxisId, Command, Encoder, HomingMethod, Mode};
use std::time::Duration;

fn running(kind: Kind) -> (Rig, AxisId, AxisId) {
    let (mut rig, belt, x) = Rig::geared(kind);
    rig.sim.run_belt(500.3, 1000.0);
    rig.run(1.0);
    (rig, belt, x)
}

/// The follower brakes on its ramp, keeps its torque, and names its master.
#[track_caller]
fn assert_stopped_under_control(rig: &mut Rig, belt: AxisId, x: AxisId) {
    rig.run(0.6);
    assert_eq!(rig.bus[x].error(), Some(AxisError::MasterLost(belt)));
    let shaft = rig.sim.axis(DRIVE);
    assert!(shaft.powered && shaft.velocity.abs() < 0.01, "{shaft:?}");
    assert!(LEAD * shaft.peak_demand_acceleration < 2100.0, "{shaft:?}");
}

#[test]
fn lost_replies_are_bridged() {
    on_both(|kind| {
        let (mut rig, belt, _) = running(kind);
        let mut missing = 0;
        // On CAN a cycle has several replies.
        for count in [1, 2, 3, 4, 6] {
            rig.sim.inject(Fault::LoseReplies(count));
            rig.watch(0.2, |rig| {
                missing += u32::from(rig.bus[belt].is_stale());
                assert_near(rig.error(), 0.0, 0.05);
            });
        }
        rig.assert_healthy();
        assert!(missing >= 5, "{missing}");
    });
}

#[test]
fn a_follower_catches_up_after_a_lost_frame_or_a_skipped_cycle() {
    on_both(|kind| {
        // On CAN the targets go first, and the SYNC last.
        let lost = if kind == Kind::Canopen { 4 } else { 1 };
        let stall = |cycles| Fault::StallHost(kind.period().mul_f64(cycles));
        for fault in [Fault::LoseFrames(lost), stall(1.1), stall(2.1)] {
            println!("{fault:?}");
            let (mut rig, ..) = running(kind);
            rig.sim.inject(fault);
            rig.run(0.8);
            assert!(rig.worst_error(0.2) < 0.05);
            let frames = rig.bus.statistics().frames;
            assert!(frames.lost + frames.skipped + frames.dropped > 0, "{frames:?}");
        }
    });
}

#[test]
fn an_encoder_that_falls_silent_stops_its_follower_under_control() {
    let (mut rig, belt, x) = running(Kind::Canopen);
    rig.complete(belt, Command::set_position(0.0));
    rig.sim.inject(Fault::Unplug(ENCODER));
    rig.run(0.028);
    assert_eq!(rig.bus[belt].error(), Some(AxisError::EncoderStale));
    assert!(!rig.bus[belt].is_homed());
    assert_stopped_under_control(&mut rig, belt, x);
    assert!(rig.bus.reset_all().is_err());
}

#[test]
fn a_device_that_restarts_stops_the_follower_until_both_are_reset() {
    on_both(|kind| {
        let (mut rig, belt, x) = running(kind);
        match kind {
            // A loss of power would cut off the drive behind it too.
            Kind::Ethercat => rig.sim.inject(Fault::RestartProcessor(ENCODER)),
            Kind::Canopen => [Fault::PowerOff(ENCODER), Fault::PowerOn(ENCODER)]
                .into_iter()
                .for_each(|it| rig.sim.inject(it)),
        }
        assert_stopped_under_control(&mut rig, belt, x);
        let stood = rig.sim.axis(DRIVE).position;
        rig.run(3.0);
        assert!(rig.bus[belt].is_reachable() && rig.bus[belt].error().is_some());
        rig.bus.reset_all().unwrap();
        assert_near(rig.sim.axis(DRIVE).position, stood, 1e-3);
        rig.complete(x, Command::gear_to(belt, 1.0));
        rig.run(0.5);
        rig.assert_healthy();
        assert_near(LEAD * rig.sim.axis(DRIVE).velocity, 500.3, 3.0);
    });
}

/// A drive's spare object is the counter, which the test sets by hand in each cycle.
fn counted_by_hand(
    counts: impl Fn(i64) -> i64,
    change: fn(Encoder) -> Encoder,
) -> (Rig, AxisId, AxisId) {
    let kind = Kind::Ethercat;
    let mut rig = Rig::on(kind, kind.simulation_of([Device::sdp(), kind.stiff_drive()]));
    let input = rig.bus.add_input(0, Object::<i32, ReadOnly>::new(0x60BA, 0, "")).unwrap();
    let belt = rig.bus.add_encoder_axis(change(Encoder::counter(input)), wheel()).unwrap();
    let x = rig.add_drive(slide("x"));
    rig.start();
    rig.complete(x, Command::gear_to(belt, 1.0));
    for cycle in 0..1500 {
        // Up to 50 counts a cycle.
        let steady = if cycle < 500 { cycle * cycle / 20 } else { 50 * cycle - 12_500 };
        rig.sim.set_object(0, 0x60BA, 0, counts(cycle) + steady);
        rig.bus.cycle().unwrap();
    }
    (rig, belt, x)
}

#[test]
fn a_count_that_jumps_stops_the_follower() {
    for jump in [-37_000, 300, 1 << 30] {
        let (mut rig, belt, x) = counted_by_hand(|cycle| jump * i64::from(cycle > 1000), |it| it);
        assert_eq!(rig.bus[belt].error(), Some(AxisError::EncoderJump));
        assert_stopped_under_control(&mut rig, belt, x);
    }
}

#[test]
fn a_count_that_freezes_at_speed_or_turns_to_rubbish_stops_the_follower_by_name() {
    let frozen = |cycle: i64| -50 * (cycle - 1000).max(0);
    let rubbish = |cycle: i64| (cycle - 1000).max(0).pow(3) * 7919 % 1_000_003;
    let cases =
        [(frozen as fn(i64) -> i64, AxisError::EncoderStale), (rubbish, AxisError::EncoderJump)];
    for (counts, error) in cases {
        let (mut rig, belt, x) = counted_by_hand(counts, |it| it);
        assert_eq!(rig.bus[belt].error(), Some(error));
        assert_stopped_under_control(&mut rig, belt, x);
    }
}

#[test]
fn one_wrong_count_is_left_out_and_a_count_that_is_a_cycle_late_is_caught_up_with() {
    let (rig, _, x) = counted_by_hand(|cycle| 1_000_000 * i64::from(cycle == 1000), |it| it);
    rig.assert_healthy();
    let usual = rig.bus[x].demand_position();
    for (slip, change) in [(-50, (|it| it) as fn(_) -> _), (300, |it: Encoder| it.max_jump(5.0))] {
        let (rig, _, x) = counted_by_hand(|cycle| slip * i64::from(cycle > 1000), change);
        rig.assert_healthy();
        assert_near(rig.bus[x].demand_position() - usual, slip as f64 / 100.0, 0.01);
    }
}

#[test]
fn a_belt_that_is_too_quick_for_its_follower_stops_only_that() {
    let (mut rig, belt, x) = running(Kind::Ethercat);
    rig.sim.run_belt(0.0, 10_000.0);
    rig.run(0.6);
    assert_eq!(
        (rig.bus[belt].error(), rig.bus[x].error()),
        (None, Some(AxisError::AccelerationLimit))
    );
    assert!(LEAD * rig.sim.axis(DRIVE).peak_demand_acceleration < 2100.0);
}

#[test]
fn a_longer_timeout_bridges_a_longer_silence() {
    for (timeout, error) in [(8, Some(AxisError::EncoderStale)), (40, None)] {
        let kind = Kind::Canopen;
        let mut rig = Rig::on(kind, kind.simulation(belt_counter().sixteen_bits(), kind.drive()));
        let encoder = rig.counter::<u16>().timeout(Duration::from_millis(timeout));
        let belt = rig.bus.add_encoder_axis(encoder, wheel()).unwrap();
        rig.add_drive(slide("x"));
        rig.start();
        rig.sim.inject(Fault::Unplug(ENCODER));
        rig.run(0.016);
        assert_eq!(rig.bus[belt].error(), error);
    }
}

#[test]
fn homing_a_drive_stops_what_follows_its_position_and_is_no_error_otherwise() {
    let kind = Kind::Ethercat;
    let mut rig = Rig::on(kind, kind.simulation_of([kind.drive().shaft_at(3.0), kind.drive()]));
    let source =
        rig.bus.add_axis(0, slide("source").modes([Mode::CyclicPosition, Mode::Homing])).unwrap();
    let shaft = rig.bus.add_encoder_axis(Encoder::of_axis(source), slide("shaft")).unwrap();
    let x = rig.add_drive(slide("x"));
    rig.start();
    rig.complete(source, Command::home(HomingMethod::CurrentPosition));
    rig.complete(x, Command::gear_to(shaft, 1.0));
    rig.complete(source, Command::move_by(0.05).acceleration(100.0));
    rig.run(0.2);
    let stood = rig.sim.axis(DRIVE).position;
    rig.complete(source, Command::home(HomingMethod::CurrentPosition));
    assert_stopped_under_control(&mut rig, shaft, x);
    assert_near(rig.sim.axis(DRIVE).position, stood, 1e-4);
}

#[test]
fn an_encoders_error_stops_its_fault_group() {
    let mut rig = Rig::new(Kind::Canopen);
    let (belt, x) = (rig.add_belt(), rig.add_drive(slide("x")));
    rig.bus.axes_mut().add_fault_group([belt, x]);
    rig.start();
    rig.complete(x, Command::run_at(100.0));
    rig.sim.inject(Fault::Unplug(ENCODER));
    rig.run(0.3);
    assert_eq!(rig.bus[x].error(), Some(AxisError::Partner(belt)));
    assert!(rig.sim.axis(DRIVE).velocity.abs() < 0.01);
}

#[test]
fn a_shutdown_keeps_two_axes_together_that_follow_a_running_belt() {
    let kind = Kind::Ethercat;
    let devices =
        [Device::encoder_terminal(belt_counter()), kind.stiff_drive(), kind.stiff_drive()];
    let mut rig = Rig::on(kind, kind.simulation_of(devices));
    let (belt, left) = (rig.add_belt(), rig.add_drive(slide("left").stop_deceleration(4000.0)));
    let right = rig.bus.add_axis(2, slide("right")).unwrap();
    rig.start();
    rig.complete(right, Command::gear_to(left, 1.0));
    rig.complete(left, Command::gear_to(belt, 1.0));
    rig.sim.run_belt(400.0, 500.0);
    rig.run(1.0);
    rig.assert_healthy();
    rig.bus.shut_down().unwrap();
    assert_near(rig.sim.axis(1).position, rig.sim.axis(2).position, 0.005);
    // It starts again while the belt runs.
    rig.start();
    assert_near(rig.bus[belt].velocity(), 400.0, 3.0);
}

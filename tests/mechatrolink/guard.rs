//! The guard stops a motor that disobeys, in every mode.

use crate::support::*;

/// Seconds from the fault until the axis has an error and its shaft stands.
fn time_to_stop(rig: &mut Rig, factor: f64) -> f64 {
    rig.sim.inject(0, MechatrolinkFault::WrongSpeed(factor));
    let has_stopped = |_: &u32| {
        rig.run(1);
        rig.bus[rig.x].error().is_some() && rig.shaft().velocity == 0.0
    };
    f64::from((0..20_000).find(has_stopped).unwrap_or(20_000)) / 1e3
}

#[test]
fn a_motor_that_runs_too_fast_too_slowly_the_wrong_way_or_not_at_all_is_stopped() {
    use {AxisError::*, Mode::*};
    for mode in [CyclicPosition, CyclicVelocity, ProfilePosition, ProfileVelocity] {
        let command = match mode {
            CyclicPosition | ProfilePosition => Command::move_to(1000.0).velocity(2.0),
            _ => Command::run_at(2.0),
        };
        let mut longest = [0.0_f64; 5];
        for (case, is_late) in (0..5).flat_map(|case| [(case, false), (case, true)]) {
            let factor = [2.0, 20.0, 0.5, -1.0, 0.0][case];
            let mut rig = Rig::enabled(HiwinE::new());
            rig.bus[rig.x].start(command.mode(mode)).unwrap();
            rig.run(if is_late { 3000 } else { 0 });
            let (time, error) = (time_to_stop(&mut rig, factor), rig.bus[rig.x].error());
            let is_named = matches!(
                (case, error),
                (0 | 1, Some(TooFast { .. }))
                    | (2, Some(TooSlow { .. }))
                    | (3, Some(WrongWay))
                    | (4, Some(NotFollowing))
            );
            // A drive has two seconds to start a motion that it plans.
            let allowed = if factor == 0.0 && !mode.is_cyclic() { 2.3 } else { 0.3 };
            rig.sim.inject(0, MechatrolinkFault::WrongSpeed(1.0));
            rig.run(200);
            assert!(is_named && time <= allowed, "{mode:?}, {factor}: {time} s, {error:?}");
            assert_eq!(rig.shaft().velocity, 0.0);
            longest[case] = longest[case].max(time);
        }
        println!("{mode:?}: {longest:?}");
    }
}

#[test]
fn a_motor_that_is_too_fast_in_homing_or_under_torque_is_stopped() {
    let homing = Homing::new(HomingMethod::from_code(10)).velocities(2.0, 0.5);
    let push = |mode| Command::apply_torque(20.0).mode(mode);
    for command in [Command::home(homing), push(Mode::ProfileTorque), push(Mode::CyclicTorque)] {
        let mut rig = Rig::enabled(HiwinE::new().home_switch(100.0..101.0));
        rig.bus[rig.x].start(command).unwrap();
        let time = time_to_stop(&mut rig, 3.0);
        assert!(time < 0.5, "{command:?}: {time} s, {:?}", rig.bus[rig.x].error());
    }
}

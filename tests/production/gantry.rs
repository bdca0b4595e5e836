use crate::rig::*;

/// How far the second side is ahead of the first.
fn racking(rig: &Rig) -> f64 {
    rig.sim.axis(DRIVE + 1).position - rig.shaft().position
}

/// The second side's switch is `skew` further on.
fn gantry(drive: Device, skew: f64) -> (Rig, [AxisId; 2]) {
    let mut rig = Rig::new([drive.clone(), drive]);
    let switches = [rig.wire(0, -9.0..-2.0), rig.wire_to(DRIVE + 1, 1, -9.0..-2.0 + skew)];
    let left = rig.add(config().home_switch(switches[0]));
    rig.enable(
        AxisConfig::new("y").max_velocity(8.0).max_acceleration(60.0).home_switch(switches[1]),
    );
    let right = rig.axes[1];
    rig.bus.axes_mut().add_fault_group([left, right]);
    (rig, [left, right])
}

#[test]
fn both_sides_search_as_one_are_squared_and_then_move_together() {
    for drive in drives() {
        for skew in [0.3, -0.2] {
            let (mut rig, [left, right]) = gantry(drive.clone(), skew);
            for _ in 0..2 {
                let (before, homing) = (racking(&rig), Homing::to_switch(Negative));
                let homing = rig.bus.axes_mut().home_gantry(left, right, homing).unwrap();
                rig.run_until(|rig| {
                    let (low, high) = (before.min(skew) - 0.003, before.max(skew) + 0.003);
                    assert!((low..high).contains(&racking(rig)), "{}", racking(rig));
                    rig.bus.axes().status(homing).outcome().is_some()
                });
                rig.outcome(homing).unwrap();
                rig.complete(Command::move_to(3.0).velocity(5.0).acceleration(50.0));
                rig.run(ms(100));
                assert_near(rig.shaft().position, 1.0, 0.002);
                assert_near(racking(&rig), skew, 0.002);
                assert!(rig.bus[right].is_homed() && rig.bus[right].demand_position() == 3.0);
            }
        }
    }
}

#[test]
fn a_gantry_is_squared_against_its_hard_stops_from_a_handle() {
    for drive in drives() {
        let stops = |low| drive.clone().mechanics(Mechanics::default().hard_stops(low..9.0));
        let mut rig = Rig::new([stops(-1.0), stops(-1.15)]);
        let left = rig.add(config().feature(Feature::TorqueLimit));
        rig.enable(config().feature(Feature::TorqueLimit));
        let handle = rig.bus.handle(left);
        let homing = handle.home_gantry(rig.axes[1], Homing::to_hard_stop(Negative, 25.0));
        rig.run_until(|rig| !handle.is_busy() && !rig.bus[rig.axes[1]].is_busy());
        rig.run(ms(10));
        smol::block_on(homing).unwrap();
        assert_near(rig.shaft_at(2.0), 1.0, 0.004);
        assert_near(racking(&rig), -0.15, 0.001);
    }
}

#[test]
fn a_switch_that_is_too_far_from_the_other_stops_both_sides_unracked() {
    let (mut rig, [left, right]) = gantry(Device::sdp(), -3.0);
    let homing = rig
        .bus
        .axes_mut()
        .home_gantry(left, right, Homing::to_switch(Negative).max_skew(0.4))
        .unwrap();
    assert_eq!(rig.outcome(homing), Err(AxisError::GantrySkew));
    rig.run(ms(300));
    assert_near(rig.shaft().position, -2.4, 0.02);
    assert!(racking(&rig).abs() < 0.005 && !rig.bus[left].is_homed() && !rig.bus[right].is_homed());
}

#[test]
fn whatever_stops_one_side_stops_the_other() {
    let enders = [Command::halt(), Command::stop(), Command::disable()];
    for (ender, side) in enders
        .into_iter()
        .flat_map(|it| [(Some(it), 0), (Some(it), 1)])
        .chain([(None, 0), (None, 1)])
    {
        let (mut rig, sides) = gantry(Device::a3e(), 0.1);
        let homing = rig
            .bus
            .axes_mut()
            .home_gantry(sides[0], sides[1], Homing::to_switch(Negative))
            .unwrap();
        rig.run(ms(700));
        match ender {
            Some(command) => _ = rig.bus[sides[side]].start(command).unwrap(),
            None => rig.sim.inject(Fault::Jam { device: DRIVE + side, stuck: true }),
        }
        assert!(rig.outcome(homing).is_err());
        rig.run(ms(500));
        assert!(rig.shaft().velocity.abs() + rig.sim.axis(DRIVE + 1).velocity.abs() < 1e-3);
        assert!(
            racking(&rig).abs() < if ender.is_some() { 0.004 } else { 0.2 },
            "{ender:?}: {}",
            racking(&rig)
        );
    }
}

#[test]
fn a_squared_gantry_never_drives_on_with_one_side() {
    for ender in [Command::halt(), Command::stop(), Command::disable(), Command::jog(0.01)] {
        let (mut rig, [left, right]) = gantry(Device::sdp(), 0.1);
        let homing =
            rig.bus.axes_mut().home_gantry(left, right, Homing::to_switch(Negative)).unwrap();
        let far = rig.x().queue(Command::move_to(20.0).velocity(5.0).acceleration(50.0)).unwrap();
        rig.outcome(homing).unwrap();
        rig.run(ms(300));
        rig.bus[right].start(ender).unwrap();
        assert_eq!(rig.outcome(far), Err(AxisError::FollowerLost(right)));
        rig.run(ms(600));
        // The sides' stop decelerations differ, which makes 0.083 turns.
        assert_near(racking(&rig), 0.183, 0.01);
        rig.bus.reset_all().unwrap();
        assert_eq!(rig.x().move_by(1.0), Err(AxisError::FollowerLost(right)));
        rig.bus[right].halt().unwrap();
        rig.run(ms(10));
        rig.complete(Command::move_by(0.01));
    }
}

//! Drives that restart, and settings that would make an axis move wrongly.

use crate::support::*;

fn homed(device: SerialDevice) -> Rig {
    let config = AxisConfig::new("x").feature(Feature::TorqueLimit);
    let mut rig = Rig::start(SerialSimulation::new([device]), config).unwrap();
    rig.bus[rig.x].set_torque_limit(20.0).unwrap();
    rig.bus.enable_all().unwrap();
    rig.complete(Command::set_position(0.0)).unwrap();
    rig.complete(Command::move_to(10.0)).unwrap();
    assert!(rig.bus[rig.x].is_homed());
    assert_eq!(rig.sim.device(0).torque_limit_percent, Some(20.0));
    rig
}

#[test]
fn after_any_restart_the_axis_is_not_homed_and_its_torque_limit_is_back() {
    for device in [SerialDevice::ev(), SerialDevice::asda_a3()] {
        for (is_enabled, away, phase) in
            (0..24).map(|it| (it % 2 == 0, it / 2 % 3 * 350, it / 6 * 10))
        {
            let mut rig = homed(device.clone());
            if !is_enabled {
                rig.bus.disable_all().unwrap();
            }
            rig.run(ms(phase));
            [SerialFault::Unplug, SerialFault::Restart]
                .into_iter()
                .for_each(|it| rig.sim.inject(it(0)));
            rig.run(ms(away));
            rig.sim.inject(SerialFault::Plug(0));
            rig.run(ms(3000));
            rig.bus.reset_all().and_then(|()| rig.bus.enable_all()).unwrap();
            assert_eq!(rig.complete(Command::move_to(10.0)), Err(AxisError::NotHomed));
            assert_near(rig.shaft().highest, 10.0, 1e-3);
            assert_eq!(rig.sim.device(0).torque_limit_percent, Some(20.0));
        }
    }
}

#[test]
fn a_restart_just_before_an_enable_is_not_missed() {
    for device in [SerialDevice::ev(), SerialDevice::asda_a3()] {
        for delay in (0..400).step_by(10) {
            let mut rig = homed(device.clone());
            rig.bus.disable_all().unwrap();
            rig.bus[rig.x].enable().unwrap();
            rig.run(ms(delay));
            rig.sim.inject(SerialFault::Restart(0));
            rig.run(ms(1500));
            assert!(!rig.bus[rig.x].is_homed() && !rig.shaft().powered, "{device:?}, {delay} ms");
        }
    }
}

#[test]
fn an_ev_whose_position_format_waits_for_a_restart_is_refused_by_the_next_program() {
    let sim = SerialSimulation::new([SerialDevice::ev()]);
    let mut first = Rig::declare(sim.clone(), AxisConfig::new("x"), Options::default());
    first.write("08-15", "1").unwrap();
    let entry = first.bus.find_entry(1, "08-15").unwrap();
    first.bus.store_entry(1, &entry).unwrap();
    assert_eq!((first.read("07-15").as_str(), sim.device(0).stored_writes), ("800", 1));
    drop(first);
    wait(&sim, ms(100));
    assert_says(
        Rig::start(sim.clone(), AxisConfig::new("x")).map(drop),
        "switch the drive off and on",
    );

    sim.inject(SerialFault::Restart(0));
    wait(&sim, ms(100));
    let mut rig = Rig::start(sim, AxisConfig::new("x")).unwrap();
    rig.bus.enable_all().unwrap();
    rig.complete(Command::move_to(7.0)).unwrap();
    assert_near(rig.shaft().position, 7.0, 1e-3);
}

#[test]
fn an_ev_that_would_release_its_brake_is_refused() {
    let sim = SerialSimulation::new([SerialDevice::ev().preset(0x020D, 2)]);
    assert_says(
        Rig::start(sim, AxisConfig::new("x")).map(drop),
        "02-14: the drive releases its brake",
    );
}

#[test]
fn an_ev_with_another_encoder_needs_its_scale_in_its_profile() {
    let device = SerialDevice::ev().preset(0x010D, 1000);
    let start =
        |device| Rig::start(SerialSimulation::new([device]), AxisConfig::new("x")).map(drop);
    assert_says(start(device.clone()), "08-15: with another encoder");
    let device = device.preset(0x080E, 1);
    assert_says(start(device.clone()), "`scale.counts_per_turn = 4000`");
    for profile in
        [Profile::new().counts_per_turn(4000.0), Profile::new().increments_per_turn(4000.0)]
    {
        let sim = SerialSimulation::new([device.clone()]);
        let mut rig = Rig::declare(sim, AxisConfig::new("x"), Options::default().profile(profile));
        rig.bus.start(Settings::default()).and_then(|()| rig.bus.enable_all()).unwrap();
        rig.complete(Command::move_to(5.0)).unwrap();
        assert_near(rig.shaft().position, 5.0, 1e-3);
        assert_near(rig.shaft().peak_demand_velocity, 10.0, 1e-6);
    }
}

#[test]
fn a_slow_run_uses_the_room_between_near_soft_limits() {
    for device in [SerialDevice::asda_a3(), SerialDevice::ev(), SerialDevice::ev_lite()] {
        let config = AxisConfig::new("x").soft_limits(-5.0..=5.0);
        let mut rig = Rig::start(SerialSimulation::new([device]), config).unwrap();
        rig.bus.enable_all().unwrap();
        rig.bus[rig.x].run_at(1.0).unwrap();
        rig.run(ms(7000));
        assert!((4.5..=5.0).contains(&rig.shaft().highest), "{}", rig.shaft().highest);
    }
}

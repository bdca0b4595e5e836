//! The same axes on CANopen as on EtherCAT.

use crate::support::*;
use servobus::{HomingMethod, Units};

/// Knows nothing of the bus. Returns where the two shafts are in each cycle of the motion.
fn machine(device: Device) -> Vec<[f64; 2]> {
    let devices = [device.clone().shaft_at(3.25), device.shaft_at(-7.5)];
    let config = AxisConfig::new("x").units(Units::millimetres(5.0));
    let config = config.max_velocity(50.0).max_acceleration(400.0).max_jerk(8000.0);
    let Rig { sim, mut bus, axes } = Rig::declared(Simulation::new(devices), &config);
    bus.start(servobus::Settings::default().period(ms(4))).unwrap();
    bus.enable_all().unwrap();
    let mut trace = Vec::new();
    let [x, y] = axes[..] else { panic!() };
    bus[y].start(Command::gear_to(x, -0.5)).unwrap();
    for command in [Command::move_by(40.0), Command::run_at(-20.0), Command::move_to(0.0)] {
        bus[x].start(command).unwrap();
        for _ in 0..400 {
            bus.cycle().unwrap();
            trace.push([0, 1].map(|device| sim.axis(device).position));
        }
    }
    assert_near(bus[x].position(), 0.0, 1e-3);
    trace
}

#[test]
fn one_program_gives_the_same_motion_on_ethercat_and_on_canopen() {
    let [ethercat, canopen] = [Device::a3e(), Device::a3m()].map(machine);
    assert_near(canopen[399][0], 3.25 + 40.0 / 5.0, 1e-4);
    assert_near(canopen[399][1], -7.5 - 20.0 / 5.0, 1e-2);
    // An EtherCAT drive obeys at the SYNC0 after the frame, which is a cycle later.
    for (cycle, (ethercat, canopen)) in ethercat[1..].iter().zip(&canopen).enumerate() {
        let apart = (ethercat[0] - canopen[0]).abs().max((ethercat[1] - canopen[1]).abs());
        assert!(apart < 1e-3, "cycle {cycle}: {ethercat:?} and {canopen:?}");
    }
}

#[test]
fn host_planned_moves_run_through_ip_with_both_periods_set() {
    let mut rig = Rig::enabled([Device::a3m().shaft_at(100.0)], &config());
    assert_eq!(rig.bus.period(), Some(ms(2)));
    rig.complete(0, Command::move_by(300.0));
    rig.run(ms(200));
    let shaft = rig.sim.axis(0);
    assert_near(shaft.position, 400.0, 1e-4);
    assert!(shaft.mode == 7 && shaft.lowest > 99.9999 && shaft.peak_demand_acceleration < 201.0);
    let periods = [(0x1006, 0), (0x60C2, 1), (0x60C2, 2)];
    assert_eq!(periods.map(|(index, sub)| rig.sim.object(0, index, sub).unwrap()), [2000, 2, -3]);
}

#[test]
fn the_profile_modes_and_homing_work_in_deltas_units() {
    use Mode::*;
    let modes = [InterpolatedPosition, ProfilePosition, ProfileVelocity, ProfileTorque, Homing];
    let mut rig = Rig::enabled([Device::a3m().home_switch(0.5..0.7)], &config().modes(modes));
    rig.complete(0, Command::home(HomingMethod::from_code(19)));
    rig.complete(0, Command::move_to(2.0).mode(ProfilePosition));
    rig.run(ms(200));
    assert_near(rig.sim.axis(0).position, 2.5, 1e-3);

    rig.complete(0, Command::run_at(10.0).acceleration(100.0).mode(ProfileVelocity));
    rig.run(ms(100));
    assert_near(rig.sim.axis(0).velocity, 10.0, 0.01);
    // 600 rpm in tenths, and the milliseconds to 3000 rpm.
    assert_eq!([0x60FF, 0x6083].map(|index| rig.sim.object(0, index, 0)), [Some(6000), Some(500)]);

    rig.complete(0, Command::halt());
    rig.complete(0, Command::apply_torque(2.0).mode(ProfileTorque));
    rig.run(ms(100));
    assert_near(rig.sim.axis(0).torque, 0.02, 1e-3);
    rig.complete(0, Command::halt());
    rig.complete(0, Command::move_to(0.0));
    rig.run(ms(200));
    assert_near(rig.sim.axis(0).position, 0.5, 1e-3);
    assert_eq!(rig.events(), []);
}

#[test]
fn the_cyclic_synchronous_modes_are_refused_by_name() {
    for mode in [Mode::CyclicPosition, Mode::CyclicVelocity, Mode::CyclicTorque] {
        let mut rig = Rig::declared(Simulation::new([Device::a3m()]), &config().modes([mode]));
        let error = rig.bus.start(servobus::Settings::default()).unwrap_err().to_string();
        assert!(error.contains(&mode.to_string()), "{error}");
    }
}

#[test]
fn the_default_cycle_grows_with_the_bus_and_a_given_one_does_not() {
    let mut rig = Rig::declared(Simulation::new(vec![Device::a3m(); 4]), &config());
    let error = rig.bus.start(servobus::Settings::default().period(ms(2))).unwrap_err();
    assert!(
        error.kind() == ErrorKind::Timing && error.to_string().contains("500 kbit/s"),
        "{error}"
    );
    let rig = Rig::enabled(vec![Device::a3m(); 4], &config());
    assert!((ms(4)..=ms(10)).contains(&rig.bus.period().unwrap()));
}

#[test]
fn an_alarm_gives_the_same_event_and_text_on_both_buses() {
    let [ethercat, canopen] = [Device::a3e(), Device::a3m()].map(|device| {
        let mut rig = Rig::turning([device], &config());
        rig.sim.inject(Fault::Alarm { device: 0, lasting: ms(10) });
        rig.run(ms(500));
        (rig.events(), rig.bus[rig.axes[0]].error().unwrap().to_string())
    });
    assert!(canopen.1.contains("AL013") && matches!(canopen.0[..], [EventKind::Emergency(_)]));
    assert_eq!(ethercat, canopen);
}

#[test]
fn objects_are_read_and_written_while_an_axis_turns() {
    use servobus::od::a3m;
    let mut rig = Rig::turning([Device::a3m()], &config());
    rig.bus.write(1, a3m::POSITION_WINDOW, 77).unwrap();
    assert_eq!(rig.bus.read(1, a3m::POSITION_WINDOW).unwrap(), 77);
    assert!(
        rig.bus.read_complete(1, 0x1018).unwrap_err().to_string().contains("no complete access")
    );
    assert!(rig.sim.axis(0).peak_demand_acceleration < 201.0 && rig.sim.axis(0).velocity > 4.99);
}

#[test]
fn an_asda_a2_does_not_get_the_scale_of_the_a3() {
    let sim = Simulation::new([Device::a3m(), Device::a3m().preset(0x1000, 0, 0x0402_0192)]);
    let mut rig = Rig::declared(sim, &config());
    let names: Vec<_> = rig.bus.devices().iter().map(|device| device.name.clone()).collect();
    assert_eq!(names, ["ASDA-A3", "CiA 402 device"]);
    let error = rig.bus.start(servobus::Settings::default()).unwrap_err().to_string();
    assert!(error.contains("device 2") && error.ends_with("give the counts per turn"), "{error}");
}

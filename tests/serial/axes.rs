//! The same axis on each drive.

use crate::support::*;

fn positioners() -> [SerialDevice; 4] {
    let (a3, ev) = (SerialDevice::asda_a3, SerialDevice::ev);
    [a3(), a3().ascii(true), ev(), ev().preset(0x080E, 1)]
}

fn runners() -> [SerialDevice; 3] {
    [SerialDevice::asda_a3(), SerialDevice::ev(), SerialDevice::ev_lite()]
}

#[test]
fn enabling_far_from_zero_does_not_move_the_axis() {
    for device in
        runners().into_iter().chain([SerialDevice::vpv(), SerialDevice::vpv_high_word_first()])
    {
        let mut rig = Rig::enabled([device.shaft_at(-123.5)]);
        rig.run(ms(2000));
        assert_near(rig.bus[rig.x].position(), -123.5, 1e-3);
        assert_eq!((rig.shaft().powered, rig.shaft().driven), (true, 0.0));
        assert_eq!(rig.sim.device(0).watchdog, Some(ms(1000)));
        rig.bus.shut_down().unwrap();
        assert!(!rig.shaft().powered);
        rig.assert_orderly();
    }
}

#[test]
fn moves_end_at_their_targets_within_the_axis_limits() {
    for device in positioners() {
        let mut rig = Rig::enabled([device]);
        for (command, end) in [
            (Command::move_to(-2.25), -2.25),
            (Command::move_by(5.0), 2.75),
            (Command::move_by(0.0), 2.75),
        ] {
            rig.complete(command).unwrap();
            assert_near(rig.shaft().position, end, 1e-3);
            assert_near(rig.bus[rig.x].position(), end, 1e-3);
        }
        assert_near(rig.shaft().peak_demand_velocity, 10.0, 1e-6);
        assert_near(rig.shaft().peak_demand_acceleration, 100.0, 1e-3);
        rig.assert_orderly();
    }
}

#[test]
fn a_move_can_be_retargeted_and_halted() {
    for device in positioners() {
        let mut rig = Rig::enabled([device]);
        rig.bus[rig.x].move_to(100.0).unwrap();
        rig.run(ms(800));
        rig.complete(Command::move_to(1.0)).unwrap();
        assert_near(rig.shaft().position, 1.0, 1e-3);
        rig.bus[rig.x].move_to(100.0).unwrap();
        rig.run(ms(800));
        rig.complete(Command::halt()).unwrap();
        assert_eq!((rig.shaft().velocity, rig.shaft().highest < 15.0), (0.0, true));
    }
}

#[test]
fn several_stations_run_at_their_speeds_and_routine_writes_spare_the_eeprom() {
    let mut rig = Rig::enabled(runners());
    let armed = [0, 1, 2].map(|it| rig.sim.device(it).stored_writes);
    for speeds in [[5.0, -3.0, 2.0], [-1.5, 8.0, -4.0]] {
        let commands = [0, 1, 2].map(|it| rig.bus[rig.axes[it]].run_at(speeds[it]).unwrap());
        commands.into_iter().try_for_each(|command| rig.bus.complete(command)).unwrap();
        rig.run(ms(100));
        (0..3).for_each(|it| assert_near(rig.sim.device(it).axis.velocity, speeds[it], 1e-9));
        rig.bus.disable_all().unwrap();
        rig.bus.enable_all().unwrap();
    }
    // The EV's timeout exists only in its EEPROM.
    assert_eq!(
        (armed, [0, 1, 2].map(|it| rig.sim.device(it).stored_writes)),
        ([0, 1, 1], [0, 1, 1])
    );
    rig.assert_orderly();
}

#[test]
fn what_a_drive_cannot_do_is_refused_by_name() {
    let refusals = [
        (SerialDevice::asda_a3(), Mode::CyclicPosition),
        (SerialDevice::ev(), Mode::Homing),
        (SerialDevice::ev_lite(), Mode::ProfilePosition),
        (SerialDevice::vpv(), Mode::ProfileVelocity),
    ];
    for (device, mode) in refusals {
        let outcome =
            Rig::start(SerialSimulation::new([device]), AxisConfig::new("x").modes([mode]));
        assert_says(outcome.map(drop), &format!("does not offer {mode}"));
    }
    let mut rig = Rig::enabled([SerialDevice::ev_lite()]);
    assert_says(rig.complete(Command::run_at(0.5)), "60 to 10,000 r/min");
    assert_eq!(rig.shaft().driven, 0.0);
}

#[test]
fn factory_settings_that_rule_out_an_axis_are_explained() {
    let factory = [
        (SerialDevice::asda_a3().preset(0x0102, 0), "P1.001: an axis needs PR mode"),
        (SerialDevice::ev().preset(0x0800, 0), "08-01 = 2"),
        (SerialDevice::ev().preset(0x020D, 0), "02-14: the drive is always enabled"),
    ];
    for (device, words) in factory {
        assert_says(
            Rig::start(SerialSimulation::new([device]), AxisConfig::new("x")).map(drop),
            words,
        );
    }
}

#[test]
fn the_asda_a3_homes_where_each_method_says() {
    let device =
        SerialDevice::asda_a3().shaft_at(0.5).limit_switches(-3.4..6.4).home_switch(2.3..3.6);
    for (method, home) in [
        (1, -3.0),
        (18, 6.4),
        (7, 2.0),
        (8, 3.0),
        (10, 4.0),
        (24, 2.3),
        (30, 2.3),
        (33, 0.0),
        (35, 0.5),
    ] {
        let mut rig = Rig::enabled([device.clone().preset(0x0602, 777)]);
        rig.complete(Command::home(HomingMethod::from_code(method)))
            .unwrap_or_else(|it| panic!("{method}: {it}"));
        assert_near(rig.shaft().position - rig.bus[rig.x].position(), home, 2e-3);
        let inward = if home > 0.0 { -1.0 } else { 1.0 };
        rig.complete(Command::move_to(inward)).unwrap();
        assert_near(rig.shaft().position, home + inward, 2e-3);
    }
    assert_says(
        Rig::enabled([device]).complete(Command::home(HomingMethod::from_code(3))),
        "lacks this homing method",
    );
}

#[test]
fn a_limit_switch_stops_the_asda_a3_which_can_then_back_off() {
    let mut rig = Rig::enabled([SerialDevice::asda_a3().limit_switches(-1.0..3.0)]);
    assert_eq!(
        rig.complete(Command::move_to(5.0)),
        Err(AxisError::LimitSwitch(Direction::Positive))
    );
    rig.bus.reset_all().and_then(|()| rig.bus.enable_all()).unwrap();
    rig.complete(Command::move_to(0.0)).unwrap();
    assert_near(rig.shaft().position, 0.0, 1e-3);
}

#[test]
fn a_soft_limit_allows_for_the_slow_line() {
    for device in runners() {
        let config = AxisConfig::new("x").soft_limits(-1.0..=20.0);
        let mut rig = Rig::start(SerialSimulation::new([device]), config).unwrap();
        rig.bus.enable_all().unwrap();
        rig.complete(Command::run_at(10.0)).unwrap();
        rig.run(ms(4000));
        assert_eq!(rig.bus[rig.x].error(), Some(AxisError::SoftLimit(Direction::Positive)));
        assert!((17.0..=20.0).contains(&rig.shaft().highest), "{}", rig.shaft().highest);
        rig.bus.reset_all().unwrap();
        rig.complete(Command::run_at(-2.0)).unwrap();
    }
}

#[test]
fn counts_that_wrap_stay_continuous() {
    let a3 = SerialDevice::asda_a3().shaft_at(21_470.0);
    let ev = SerialDevice::ev().preset(0x0502, 2).shaft_at(32_760.0);
    for device in [a3, ev, SerialDevice::ev_lite().shaft_at(1360.0)] {
        let mut rig = Rig::enabled([device]);
        rig.complete(Command::run_at(10.0)).unwrap();
        rig.run(ms(1500));
        rig.complete(Command::halt()).unwrap();
        assert_near(rig.bus[rig.x].position(), rig.shaft().position, 0.05);
        assert!(rig.shaft().driven > 15.0);
    }
}

#[test]
fn moves_in_noise_end_at_their_targets_or_in_an_error() {
    let mut done = 0;
    for (seed, device) in (0..40).zip(positioners().into_iter().cycle()) {
        let mut rig =
            Rig::start(SerialSimulation::new([device]).seed(seed), AxisConfig::new("x")).unwrap();
        rig.bus.enable_all().unwrap();
        rig.sim.inject(noise(0.04));
        let moves = (0..3).take_while(|_| rig.complete(Command::move_by(1.0)).is_ok()).count();
        rig.run(ms(500));
        match rig.bus[rig.x].error() {
            None => assert_near(rig.shaft().driven, 3.0, 3e-3),
            Some(_) => assert!(rig.shaft().driven <= moves as f64 + 1.001, "seed {seed}"),
        }
        done += moves;
    }
    assert!(done >= 100, "{done}");
}

#[test]
fn the_vpv_shows_its_limit_switches_and_its_following_error() {
    for device in [SerialDevice::vpv(), SerialDevice::vpv_high_word_first()] {
        let mut rig = Rig::enabled([device.limit_switches(-0.5..0.5)]);
        let switches = |rig: &Rig| {
            [Direction::Negative, Direction::Positive]
                .map(|it| rig.bus[rig.x].is_at_limit_switch(it))
        };
        for (sign, pressed) in [("1", [false, true]), ("-1", [true, false])] {
            rig.write("jog", sign).unwrap();
            rig.run(ms(1500));
            assert_eq!(switches(&rig), pressed);
        }
        rig.sim.inject(SerialFault::Jam(0, true));
        rig.write("jog", "1").unwrap();
        rig.run(ms(300));
        // The jog is a turn a second, and a poll is some 30 ms old.
        assert_near(rig.bus[rig.x].following_error(), 0.3, 0.08);
    }
}

#[test]
fn the_asda_a3_limits_its_torque_through_whichever_inputs_it_has() {
    let (a3, config) = (SerialDevice::asda_a3, AxisConfig::new("x").feature(Feature::TorqueLimit));
    // As from the factory; with DI.TRQLM; and with DI.TCM1 held on by its wire.
    for device in [a3(), a3().preset(0x0216, 0x0109), a3().preset(0x021A, 0x0017)] {
        let mut rig = Rig::start(SerialSimulation::new([device]), config.clone()).unwrap();
        rig.bus.enable_all().unwrap();
        assert!(rig.sim.device(0).torque_limit_percent.is_none_or(|limit| limit == 400.0));
        rig.bus[rig.x].set_torque_limit(42.7).unwrap();
        rig.complete(Command::move_to(1.0)).unwrap();
        assert_eq!(rig.sim.device(0).torque_limit_percent, Some(42.0));
    }
    let sim = SerialSimulation::new([a3().preset(0x0218, 0x0111)]);
    assert_says(Rig::start(sim, config).map(drop), "set P2.038 to 0x0116");
}

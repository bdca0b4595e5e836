//! What the drives do by themselves, and a host that blocks.

use crate::rig::{Rig, assert_near, drives, ms};
use servobus::sim::{Device, Mechanics, Simulation};
use servobus::{AxisConfig, Bus, Command, Homing, HomingMethod, Mode, Settings};

#[test]
fn an_asda_a3_homes_on_a_hard_stop_with_a_tenth_more_than_its_torque_level() {
    for drive in [Device::a3e(), Device::a3m().hard_stop_homing()] {
        // 0.5 rated torques press the stop in by 0.005 turns.
        for (method, home) in [(-1, 2.0), (-2, -1.0), (-3, 2.605), (-4, -1.305)] {
            let drive = drive.clone().mechanics(Mechanics::default().hard_stops(-1.3..2.6));
            let mut rig = Rig::enabled(drive.preset(0x2157, 0, 40).preset(0x2158, 0, 300));
            let homing = Command::home(Homing::new(HomingMethod::Other(method)));
            let id = rig.bus[rig.x].start(homing).unwrap();
            let (mut peak, mut pressed_for) = (0f64, ms(0));
            while rig.bus[rig.x].status(id).outcome().is_none() {
                let before = rig.bus.now();
                rig.bus.cycle().unwrap();
                peak = peak.max(rig.shaft().torque.abs());
                if rig.shaft().torque.abs() >= 0.4 {
                    pressed_for += rig.bus.now() - before;
                }
            }
            rig.bus[rig.x].status(id).outcome().unwrap().unwrap();
            assert_near(rig.shaft().position, home, 1e-3);
            assert_near(peak, 0.5, 0.03);
            assert!((ms(295)..ms(400)).contains(&pressed_for), "{pressed_for:?}");
        }
    }
}

#[test]
fn an_asda_a3_m_refuses_the_hard_stop_methods_as_its_manual_has_it() {
    let mut bus = Bus::simulate(&Simulation::new([Device::a3m()])).unwrap();
    let method = crate::rig::object::<i8>(0x6098, 0);
    assert_eq!([-1, 1].map(|it| bus.write(1, method, it).is_ok()), [false, true]);
}

#[test]
fn an_sdp_keeps_to_its_maximum_motor_speed_in_both_torque_modes() {
    for mode in [Mode::CyclicTorque, Mode::ProfileTorque] {
        let mut rig = Rig::declared([Device::sdp()], &[mode]);
        rig.start();
        rig.complete(Command::enable());
        rig.sim.set_object(0, 0x6080, 0, 3 << 22);
        rig.bus[rig.x].start(Command::apply_torque(-10.0)).unwrap();
        rig.run(ms(1000));
        assert_near(rig.shaft().velocity, -3.0, 0.01);
    }
}

#[test]
fn an_unwired_drive_does_not_enable_until_its_inputs_are_switched_off() {
    for drive in drives() {
        let mut rig = Rig::started(drive.clone().unwired());
        let error = rig.bus.enable_all().unwrap_err().to_string();
        let alarm = if drive.name().contains("SDP") { "AL.12" } else { "AL013" };
        assert!(error.contains(alarm), "{error}");
        assert!(!rig.shaft().powered);

        let delta = (0x220F..=0x2211).map(|index| (index, 0x100));
        let settings: Vec<_> =
            if drive.name().contains("SDP") { vec![(0x2301, 0x1110)] } else { delta.collect() };
        let drive = settings.into_iter().fold(drive.unwired(), |it, (at, to)| it.preset(at, 0, to));
        let mut rig = Rig::enabled(drive);
        for position in [1.0, -1.0] {
            rig.move_to(position);
            assert_near(rig.shaft().position, position, 1e-3);
        }
    }
}

#[test]
fn a_blocked_control_loop_costs_the_torque_only_if_the_simulation_is_asked_to_notice() {
    for drive in [Device::a3e(), Device::a3m()] {
        for notices in [false, true] {
            let builder = Simulation::builder().devices([drive.clone()]);
            let builder = if notices { builder.notice_blocking(ms(400)) } else { builder };
            let sim = builder.paced(false).build();
            let mut bus = Bus::simulate(&sim).unwrap();
            bus.add_axis(bus.devices()[0].at, AxisConfig::new("x")).unwrap();
            bus.start(Settings::default()).unwrap();
            bus.enable_all().unwrap();
            std::thread::sleep(ms(450));
            (0..5).for_each(|_| drop(bus.cycle()));
            assert_eq!(sim.axis(0).powered, !notices);
        }
    }
}

#[test]
fn a_bus_string_can_name_terminals_and_options() {
    assert_eq!(Bus::open("sim:a3e+vertical+absolute,io").unwrap().devices().len(), 2);
    assert_eq!(Bus::open("sim:a3m+stops,io-node").unwrap().devices().len(), 2);
    assert!(Bus::open("sim:sdp+horizontal").is_err());
    let mut rig = Rig::started(Device::named("sdp+Vertical+stops+unwired").unwrap());
    rig.run(ms(10));
    assert_eq!((rig.shaft().brake_closed, rig.shaft().warning), (true, Some(0x12)));
}

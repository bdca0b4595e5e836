//! An axis is homed again only if its drive says that the position is valid.

use crate::rig::*;
use servobus::od::{Object, ReadWrite};
use servobus::sim::{Battery, Device, Fault};
use servobus::{AxisError, Bus, Command, HomingMethod, Profile, Status, WhyNotHomed};

fn battery(state: Battery) -> Fault {
    Fault::Battery { device: 0, state }
}

#[test]
fn an_axis_is_homed_after_a_restart_and_a_power_cycle_and_goes_to_the_same_place() {
    for kind in Kind::ALL {
        let machine = Machine::new(kind);
        machine.sim.inject(Fault::TurnByHand { device: 0, turns: 2.3 });
        machine.commission(kind.config(), 5.0).shut_down();
        machine.power_cycle(-1.25);
        let mut program = machine.start(kind.config());
        program.assert_right(2.3);
        assert_eq!(program.bus.start_up_warnings().iter().find(|it| it.contains("homed")), None);
        program.enable();
        program.complete(Command::move_to(1.0));
        assert_near(program.shaft().position, 3.3, 2e-3);
    }
}

#[test]
fn after_a_pulled_cable_or_a_power_cycle_in_motion_a_reset_homes_the_axis_again() {
    let turn = Fault::TurnByHand { device: 0, turns: -3.5 };
    let losses =
        [[Fault::Unplug(0), turn, Fault::Plug(0)], [Fault::PowerOff(0), turn, Fault::PowerOn(0)]];
    for kind in Kind::ALL {
        // No store is needed for this.
        let mut program = Machine::new(kind).declare(kind.config());
        program.start();
        program.enable();
        program.complete(Command::home(HomingMethod::CurrentPosition));
        program.complete(Command::set_position(-7.0));
        for faults in losses {
            program.complete(Command::run_at(10.0));
            program.interrupt(&faults);
            program.complete(Command::reset());
            assert_eq!(program.why(), None);
            program.run_until(|it| it.shaft().velocity == 0.0);
            program.enable();
            program.assert_right(7.0);
        }
    }
}

#[test]
fn an_absolute_axis_refuses_absolute_moves_until_it_is_homed_and_the_start_says_why() {
    for kind in Kind::KNOWN {
        let mut program = Machine::new(kind).start(kind.config());
        assert_eq!(program.why(), Some(WhyNotHomed::NoOrigin));
        let warnings = program.bus.start_up_warnings().join("\n");
        assert!(
            warnings.contains("axis \"x\" is not homed: the encoder has no origin"),
            "{warnings}"
        );
        program.enable();
        assert_eq!(program.axis().move_to(1.0), Err(AxisError::NotHomed));
    }
}

#[test]
fn a_position_that_is_set_on_an_encoder_without_an_origin_lasts_for_one_run() {
    for kind in Kind::KNOWN {
        let machine = Machine::new(kind);
        let mut program = machine.start(kind.config());
        program.complete(Command::set_position(3.0));
        program.run(ms(1500));
        assert!(program.axis().is_homed() && !program.axis().is_reference_saved());
        assert_eq!(program.axis().reference(), Err(WhyNotHomed::NoOrigin));
        program.shut_down();
        assert_eq!(machine.start(kind.config()).why(), Some(WhyNotHomed::NoOrigin));
    }
}

#[test]
fn a_low_battery_keeps_the_home_and_a_dead_one_ends_it_for_good() {
    for kind in Kind::ALL {
        let machine = Machine::new(kind);
        machine.commission(kind.config(), 4.5).shut_down();
        machine.sim.inject(battery(Battery::Low));
        machine.power_cycle(1.0);
        machine.start(kind.config()).assert_right(0.0);

        machine.sim.inject(battery(Battery::Dead));
        machine.power_cycle(0.0);
        let mut program = machine.start(kind.config());
        assert_eq!(program.why(), Some(WhyNotHomed::PositionLost));
        assert!(!program.axis().is_homed());
        program.shut_down();

        // Another program gives the encoder a new origin, so the drive has no complaint left.
        machine.sim.inject(battery(Battery::Good));
        machine.power_cycle(0.0);
        let mut other = machine.declare(kind.plain_config());
        other.start();
        other.enable();
        other.complete(Command::home(HomingMethod::CurrentPosition));
        other.shut_down();
        assert_eq!(machine.start(kind.config()).why(), Some(WhyNotHomed::PositionLost));
    }
}

#[test]
fn an_encoder_that_miscounts_while_running_ends_the_home_within_a_second() {
    for kind in Kind::ALL {
        let machine = Machine::new(kind);
        let mut program = machine.commission(kind.config(), 1.0);
        program.complete(Command::disable());
        program.sim.inject(Fault::Miscount { device: 0, turns: 3 });
        // Only a drive that raises no alarm has to be polled.
        program.run(ms(if kind == Kind::Other { 1100 } else { 150 }));
        assert_eq!(program.why(), Some(WhyNotHomed::PositionLost));
        program.kill();
        assert!(machine.start(kind.config()).why().is_some());
    }
}

#[test]
fn an_sdp_with_another_alarm_is_homed_only_once_that_is_gone() {
    let (kind, machine) = (Kind::Sdp, Machine::new(Kind::Sdp));
    machine.commission(kind.config(), 2.0).shut_down();
    machine.sim.inject(Fault::Warning { device: 0, number: 0x16 });
    let mut program = machine.start(kind.config());
    assert_eq!(program.why(), Some(WhyNotHomed::OtherAlarm));
    program.complete(Command::reset());
    program.assert_right(0.0);
}

#[test]
fn a_drive_whose_absolute_system_is_off_is_not_believed() {
    for kind in Kind::KNOWN {
        let machine = Machine::of(kind, [kind.device()]);
        let mut program = machine.commission(kind.config(), 1.0);
        assert_eq!(program.axis().reference(), Err(WhyNotHomed::SwitchedOff));
        program.interrupt(&[Fault::PowerOff(0), Fault::PowerOn(0)]);
        program.complete(Command::reset());
        assert_eq!(program.why(), Some(WhyNotHomed::SwitchedOff));
    }
}

#[test]
fn an_unknown_drive_is_told_which_setting_it_lacks() {
    let kind = Kind::Other;
    let no_origin = Profile::parse("format = 1\nabsolute.valid_if = '0x2F00 & 1'").unwrap();
    let no_object = Profile::parse("format = 1\nabsolute.valid_if = '0x2F77 & 1'").unwrap();
    for (profile, setting) in [
        (Profile::new(), "`absolute.valid_if`"),
        (no_object, "`absolute.valid_if`"),
        (no_origin, "`absolute.homing_sets_origin = true`"),
    ] {
        let machine = Machine { profile, ..Machine::new(kind) };
        machine.commission(kind.config(), 1.0).shut_down();
        let reason = machine.start(kind.config()).why().unwrap().to_string();
        assert!(reason.contains(setting), "{reason}");
    }
}

#[test]
fn a_serial_drive_cannot_say_and_an_incremental_axis_is_told_so() {
    let mut bus = Bus::open("sim:a3-modbus").unwrap();
    let config = servobus::AxisConfig::new("x").absolute_encoder(true);
    let x = bus.add_axis(bus.devices()[0].at, config).unwrap();
    bus.start(Default::default()).unwrap();
    assert_eq!(bus[x].why_not_homed(), Some(WhyNotHomed::DriveCannotSay));

    let mut program = Machine::new(Kind::A3e).start(Kind::A3e.plain_config());
    assert_eq!(program.why(), Some(WhyNotHomed::NotAbsolute));
    assert_eq!(program.attempt(Command::set_position(1.0)), Status::Done);
    assert_eq!(program.why(), None);
}

#[test]
fn an_origin_that_is_set_past_the_axis_ends_its_home() {
    for is_by_panel in [true, false] {
        let (kind, machine) = (Kind::Sdp, Machine::new(Kind::Sdp));
        // Only a write through the bus can be seen so near to the old origin.
        let mut program = machine.commission(kind.config(), if is_by_panel { 3.0 } else { 0.05 });
        program.complete(Command::disable());
        match is_by_panel {
            true => program.sim.set_object(0, 0x201D, 0, 1),
            false => program
                .bus
                .write(0, Object::<u32, ReadWrite>::new(0x201D, 0, "a setting"), 1)
                .unwrap(),
        }
        program.run(ms(1500));
        assert_eq!(program.why(), Some(WhyNotHomed::OriginChanged));
        program.kill();
        assert_eq!(machine.start(kind.config()).why(), Some(WhyNotHomed::OriginChanged));
    }
}

#[test]
fn asking_an_asda_a3_writes_only_p0_049_and_only_once_while_all_is_well() {
    for (kind, device) in [(Kind::A3e, Device::a3e()), (Kind::A3m, Kind::A3m.device())] {
        let downloads = |config| {
            let machine = Machine::of(kind, [device.clone().absolute_origin(0.0)]);
            let mut program = machine.start(config);
            program.enable();
            program.complete(Command::set_position(1.0));
            program.run(ms(5000));
            program.shut_down();
            machine.sim.dictionary(0)
        };
        let (with, without) = (downloads(kind.config()), downloads(kind.plain_config()));
        let differences = with.iter().zip(&without).filter(|(a, b)| a.downloads != b.downloads);
        let differences: Vec<_> = differences.map(|(it, _)| (it.index, it.downloads)).collect();
        assert_eq!(differences, [(0x2031, 1)]);
    }
}

#[test]
fn a_home_that_the_host_has_found_is_kept() {
    for kind in [Kind::Sdp, Kind::A3m] {
        let machine =
            Machine::of(kind, [kind.device().absolute_origin(-3.0).home_switch(0.7..9.0)]);
        let config = kind.config().feature(servobus::Feature::DigitalInputs);
        let mut program = machine.start(config.clone());
        program.enable();
        program.complete(Command::set_position(50.0));
        program.complete(Command::home(servobus::Homing::to_switch(servobus::Direction::Positive)));
        assert!(program.axis().is_reference_saved());
        program.run(ms(100));
        let zero = program.shaft().position - program.axis().position();
        assert_near(zero, 0.7, 0.02);
        program.kill();
        machine.power_cycle(1.0);
        machine.start(config).assert_right(zero);
    }
}

#[test]
fn an_origin_that_the_program_sets_before_its_start_ends_the_stored_home_at_once() {
    let (kind, machine) = (Kind::Sdp, Machine::new(Kind::Sdp));
    machine.commission(kind.config(), 3.0).shut_down();
    let mut program = machine.declare(kind.config());
    program.bus.keep_references_in(machine.file()).unwrap();
    program.bus.write(0, Object::<u32, ReadWrite>::new(0x201D, 0, "PA29"), 1).unwrap();
    program.kill();
    assert_eq!(machine.start(kind.config()).why(), Some(WhyNotHomed::OriginChanged));
}

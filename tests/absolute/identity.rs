//! A reference holds only for the drive, the motor and the axis that it was made with.

use crate::rig::*;
use servobus::od::{Object, ReadWrite};
use servobus::sim::Fault;
use servobus::{At, AxisConfig, Bus, Command, Direction, HomingMethod, Units, WhyNotHomed};

/// What a second run says after `change`.
fn after(kind: Kind, config: AxisConfig, change: impl FnOnce(&Machine)) -> Option<WhyNotHomed> {
    let machine = Machine::of(kind, [kind.device().absolute_encoder().serial_number(7)]);
    machine.commission(config.clone(), 2.0).shut_down();
    change(&machine);
    machine.start(config).why()
}

#[test]
fn another_drive_is_known_by_its_serial_number_at_a_start_and_in_a_recovery() {
    let exchange = Fault::ExchangeDrive { device: 0, serial: 8, shift: 1.0 };
    for kind in [Kind::Sdp, Kind::A3e] {
        assert_eq!(
            after(kind, kind.config(), |it| it.sim.inject(exchange)),
            Some(WhyNotHomed::OtherDrive)
        );

        let machine = Machine::of(kind, [kind.device().absolute_encoder().serial_number(7)]);
        let mut program = machine.commission(kind.config(), 2.0);
        program.sim.inject(exchange);
        program.run(ms(5000));
        program.attempt(Command::reset());
        assert!(!program.axis().is_homed());
    }
}

#[test]
fn another_motor_is_known_by_its_missing_origin_its_identity_or_its_place() {
    let exchange = |shift, has_origin| {
        move |machine: &Machine| {
            machine.sim.inject(Fault::ExchangeMotor { device: 0, shift, has_origin })
        }
    };
    assert_eq!(
        after(Kind::Other, Kind::Other.config(), exchange(0.5, true)),
        Some(WhyNotHomed::OtherMotor)
    );
    for kind in Kind::KNOWN {
        assert_eq!(after(kind, kind.config(), exchange(0.5, false)), Some(WhyNotHomed::NoOrigin));
        let braked = kind.config().max_unwatched_travel(0.05);
        assert_eq!(
            after(kind, braked.clone(), exchange(0.1, true)),
            Some(WhyNotHomed::MovedTooFar)
        );
        assert_eq!(after(kind, braked, |it| it.power_cycle(0.04)), None);
        let bounded = kind.config().soft_limits(0.0..=10.0);
        assert_eq!(after(kind, bounded, exchange(-5.0, true)), Some(WhyNotHomed::MovedTooFar));
    }
}

#[test]
fn another_gear_ratio_is_seen_even_if_the_axis_gives_its_own_counts_per_turn() {
    for config in [Kind::Sdp.config(), Kind::Sdp.config().counts_per_turn(16_777_216.0)] {
        let reason = after(Kind::Sdp, config, |it| it.sim.set_object(0, 0x6091, 1, 2));
        assert_eq!(reason, Some(WhyNotHomed::OtherGearing));
    }
    let reason = after(Kind::A3e, Kind::A3e.config(), |it| it.sim.set_object(0, 0x6093, 2, 50_000));
    assert_eq!(reason, Some(WhyNotHomed::OtherGearing));
}

#[test]
fn a_setting_that_shifts_or_reverses_the_drives_position_ends_the_home() {
    for (kind, index, value) in
        [(Kind::Sdp, 0x607C, 500), (Kind::A3e, 0x2101, 0x10C), (Kind::A3e, 0x2601, 9)]
    {
        let reason = after(kind, kind.config(), |it| it.sim.set_object(0, index, 0, value));
        assert_eq!(reason, Some(WhyNotHomed::OtherSettings), "{index:#x}");
    }
    let mut program = Machine::new(Kind::Sdp).commission(Kind::Sdp.config(), 1.0);
    program.bus.write(0, Object::<i32, ReadWrite>::new(0x607C, 0, "a setting"), 500).unwrap();
    program.run(ms(200));
    assert_eq!(program.why(), Some(WhyNotHomed::OtherSettings));
}

#[test]
fn other_units_another_direction_or_another_compensation_end_the_home() {
    let kind = Kind::A3e;
    let first = kind.config().units(Units::millimetres(1.0));
    for (second, reason) in [
        (first.clone().max_velocity(5.0).soft_limits(-3.0..=3.0), None),
        (first.clone().units(Units::millimetres(2.0)), Some(WhyNotHomed::OtherUnits)),
        (first.clone().units(Units::degrees(1.0)), Some(WhyNotHomed::OtherUnits)),
        (first.clone().units(Units::millimetres(1.0).modulo(9.0)), Some(WhyNotHomed::OtherUnits)),
        (first.clone().direction(Direction::Negative), Some(WhyNotHomed::OtherUnits)),
        (first.clone().backlash(0.01), Some(WhyNotHomed::OtherUnits)),
        (first.clone().pitch_errors([(0.0, 0.0), (9.0, 0.1)]), Some(WhyNotHomed::OtherUnits)),
        (first.clone().counts_per_turn(5e4), Some(WhyNotHomed::OtherGearing)),
    ] {
        let machine = Machine::new(kind);
        machine.commission(first.clone(), 2.0).shut_down();
        assert_eq!(machine.start(second.clone()).why(), reason, "{second:?}");
    }
}

fn two_axes(machine: &Machine, places: [At; 2]) -> Bus {
    let mut bus = Bus::simulate(&machine.sim).unwrap();
    for (name, at) in ["x", "y"].into_iter().zip(places) {
        bus.add_axis(at, AxisConfig::new(name).absolute_encoder(true)).unwrap();
    }
    bus.keep_references_in(machine.file()).unwrap();
    bus.start(Default::default()).unwrap();
    bus
}

fn set_positions(mut bus: Bus) {
    let commands: Vec<_> = bus
        .axes_mut()
        .iter_mut()
        .map(|it| it.start(Command::set_position(it.id().index() as f64)))
        .collect();
    commands.into_iter().for_each(|it| bus.complete(it.unwrap()).unwrap());
}

fn reasons(bus: Bus) -> Vec<Option<WhyNotHomed>> {
    bus.axes().iter().map(|axis| axis.why_not_homed()).collect()
}

#[test]
fn two_equal_drives_that_are_swapped_in_the_program_or_on_the_wire_are_not_homed() {
    let drive = |alias| Kind::Sdp.device().absolute_origin(0.0).alias(alias);
    let machine = Machine::of(Kind::Sdp, [drive(0), drive(0)]);
    set_positions(two_axes(&machine, [0.into(), 1.into()]));
    assert_eq!(reasons(two_axes(&machine, [0.into(), 1.into()])), [None; 2]);
    assert_eq!(
        reasons(two_axes(&machine, [1.into(), 0.into()])),
        [Some(WhyNotHomed::OtherDrive); 2]
    );

    // A drive that is declared by its alias takes its reference along.
    for (places, reason) in
        [([0.into(), 1.into()], Some(WhyNotHomed::OtherDrive)), ([5, 6].map(At::alias), None)]
    {
        let machine = Machine::of(Kind::Sdp, [drive(5), drive(6)]);
        set_positions(two_axes(&machine, places));
        (0..2).for_each(|device| machine.sim.replace(device, drive(6 - device as u16)));
        machine.wait(ms(2000));
        assert_eq!(reasons(two_axes(&machine, places)), [reason; 2]);
    }
}

#[test]
fn a_run_that_homes_the_drive_as_an_incremental_axis_drops_its_reference() {
    let (kind, machine) = (Kind::A3e, Machine::new(Kind::A3e));
    machine.commission(kind.config(), 2.0).shut_down();
    let mut program = machine.start(kind.plain_config());
    program.enable();
    program.complete(Command::home(HomingMethod::CurrentPosition));
    program.kill();
    assert_eq!(machine.start(kind.config()).why(), Some(WhyNotHomed::NoReference));
}

//! Outputs that switch at places on the path.

use crate::support::*;
use servobus::od::{Object, ReadWrite};
use servobus::sim::Pin;
use servobus::{DigitalOutputs, Feature, Output};

const DRIVE_OUTPUT: DigitalOutputs = DigitalOutputs::from_bits_retain(1 << 16);

pub(crate) fn table(
    group: impl FnOnce(GroupConfig, Output<bool>) -> GroupConfig,
) -> (Table, Output<bool>) {
    let sim = Simulation::new([Device::sdp(), Device::a3e(), Device::io_terminal()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let x = bus.add_axis(0, config("x").feature(Feature::DigitalOutputs)).unwrap();
    let y = bus.add_axis(1, config("y")).unwrap();
    let valve = bus.add_output(2, Object::<bool, ReadWrite>::new(0x7000, 1, "Valve")).unwrap();
    (Table::start(sim, bus, vec![x, y], |it| group(it, valve)), valve)
}

pub(crate) fn is_open(table: &Table) -> bool {
    table.sim.output(Pin::output(2, 0))
}

/// Runs to the end, and returns the demands with which the valve has changed.
fn changes(table: &mut Table) -> Vec<Point> {
    let (mut changes, mut was_open) = (Vec::new(), is_open(table));
    while table.group().is_busy() {
        table.cycle();
        if std::mem::replace(&mut was_open, is_open(table)) != is_open(table) {
            changes.push(table.demand());
        }
    }
    changes
}

#[test]
fn an_output_switches_in_the_cycle_in_which_the_demand_passes_its_place() {
    for tolerance in [0.0, TOLERANCE] {
        let (mut table, valve) = table(|it, _| it.tolerance(tolerance));
        let short = (1..=500).map(|it| Segment::line_to([20.0, 0.01 * f64::from(it)]));
        table.feed([Segment::line_to([20.0, 0.0])
            .switch_before_end(5.0, valve, false)
            .switch_after(4.0, valve, true)]);
        table.feed(
            short
                .enumerate()
                .map(|(n, it)| if n == 317 { it.switch_after(0.0, valve, true) } else { it }),
        );
        let arc = Segment::arc_to([10.0, 5.0], [15.0, 5.0], Rotation::Counterclockwise);
        table.feed([arc.switch_after(2.5 * PI, valve, false).switch_before_end(0.0, valve, true)]);
        let (changes, places) = (
            changes(&mut table),
            [[4.0, 0.0], [15.0, 0.0], [20.0, 3.17], [15.0, 10.0], [10.0, 5.0]],
        );
        assert_eq!(changes.len(), places.len());
        for (change, place) in changes.iter().zip(places) {
            assert!(distance(change, &place) <= VELOCITY * table.period + 0.01, "{change:?}");
        }
    }
}

#[test]
fn a_drives_output_switches_too_and_a_bad_place_or_output_is_refused() {
    let (mut table, valve) = table(|it, _| it);
    let (line, [own, undeclared]) =
        (Segment::line_to([10.0, 0.0]), [0, 1].map(|it| (table.axes[it], DRIVE_OUTPUT)));
    for refused in [
        line.switch_after(10.1, valve, true),
        line.switch_before_end(-0.1, valve, true),
        line.switch_after(f64::NAN, valve, true),
        line.switch_after(1.0, undeclared, true),
        [1.0, 2.0, 3.0].into_iter().fold(line, |line, it| line.switch_after(it, valve, true)),
    ] {
        assert!(table.group().queue(refused).is_err() && !table.group().is_busy());
    }
    table.feed([line.switch_after(6.0, own, true)]);
    while !table.sim.output(Pin::output(0, 16)) {
        table.cycle();
    }
    assert!((6.0..6.15).contains(&table.demand()[0]));
}

#[test]
fn a_valve_that_is_off_at_rest_closes_for_a_hold_a_dry_queue_and_a_halt() {
    let (mut table, valve) = table(GroupConfig::off_at_rest);
    let line = Segment::line_to([20.0, 0.0]).relative();
    type Step<'a> = &'a dyn Fn(&mut Table);
    let steps: [(Step<'_>, usize, bool); 8] = [
        (&|it| _ = it.feed([line.switch_after(0.0, valve, true)]), 100, true),
        (&|it| it.group().hold(), 30, true),
        (&|_| {}, 100, false),
        (&|it| it.group().resume(), 2, true),
        (&|_| {}, 500, false),
        (&|it| _ = it.feed([line, line.switch_after(0.0, valve, true)]), 100, true),
        (&|it| it.group().halt(), 2, false),
        (&|it| _ = (it.finish(), it.group().reset(), it.feed([line])), 100, false),
    ];
    for (index, (step, cycles, expected)) in steps.into_iter().enumerate() {
        step(&mut table);
        table.run(cycles);
        assert_eq!(is_open(&table), expected, "step {index}");
    }
}

#[test]
fn a_lost_terminal_stops_the_path_that_switches_it_and_no_other() {
    let path = points(&[[0.0, 0.0], [120.0, 90.0]]);
    for fault in [Fault::DropToSafeOp { device: 2, code: 0x1B }, Fault::PowerOff(2)] {
        for is_switched in [true, false] {
            let (mut table, valve) = table(GroupConfig::off_at_rest);
            let line = Segment::line_to(&path[1]);
            let last =
                table.feed([if is_switched { line.switch_after(2.0, valve, true) } else { line }]);
            table.run(300);
            table.sim.inject(fault);
            table.run(3000);
            assert_along(&table.demands, &path, TOLERANCE);
            if !is_switched {
                assert_eq!(table.group().status(last), Status::Done);
                continue;
            }
            assert_eq!(
                table.group().status(last),
                Status::Failed(AxisError::OutputLost),
                "{fault:?}"
            );
            assert_eq!(table.group().queue(line), Err(AxisError::OutputLost));
            assert!(table.shaft()[0] < 16.0 && !is_open(&table), "{:?}", table.shaft());
            if matches!(fault, Fault::PowerOff(_)) {
                table.sim.inject(Fault::PowerOn(2));
                table.run(2000);
                assert!(!is_open(&table));
                table.group().reset().unwrap();
                table.feed([line.switch_after(1.0, valve, true)]);
                table.run(200);
                assert!(is_open(&table));
            }
        }
    }
}

#[test]
fn a_path_does_not_run_while_its_terminal_is_away() {
    for length in [0.0, 10.0] {
        let (mut table, valve) = table(|it, _| it);
        table.sim.inject(Fault::Unplug(2));
        table.run(500);
        let last = table.feed([Segment::line_to([length, 0.0]).switch_after(0.0, valve, true)]);
        table.run(100);
        assert_eq!(table.group().status(last), Status::Failed(AxisError::OutputLost));
        assert!(table.shaft()[0].abs() < 0.01);
    }
}

#[test]
fn a_lost_drive_stops_the_path_that_switches_its_output() {
    for fault in [Fault::DropToSafeOp { device: 2, code: 0x1B }, Fault::RestartProcessor(2)] {
        let sim = Simulation::new([Device::a3e(), Device::a3e(), Device::sdp()]);
        let mut bus = Bus::simulate(&sim).unwrap();
        let axes = [(0, "x"), (1, "y")].map(|(at, name)| bus.add_axis(at, config(name)).unwrap());
        let pump = bus.add_axis(2, config("pump").feature(Feature::DigitalOutputs)).unwrap();
        let mut table = Table::start(sim, bus, axes.to_vec(), |it| it);
        let path = points(&[[0.0, 0.0], [120.0, 90.0]]);
        let last =
            table.feed([Segment::line_to(&path[1]).switch_after(2.0, (pump, DRIVE_OUTPUT), true)]);
        table.run(300);
        table.sim.inject(fault);
        table.run(500);
        assert_eq!(table.group().status(last), Status::Failed(AxisError::OutputLost));
        assert_along(&table.demands, &path, TOLERANCE);
        assert!(table.shaft()[0] < 16.0, "{:?}", table.shaft());
    }
}

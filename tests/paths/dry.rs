//! What happens to the axes after the queue has run dry decides whether the path can go on.

use crate::outputs::{is_open, table};
use crate::support::*;
use std::time::Duration;

type Event = fn(&mut Table);

/// A bead has ended at 10 0, with no switch that closes its valve.
fn after_a_bead() -> Table {
    let (mut table, valve) = table(GroupConfig::off_at_rest);
    table.follow([Segment::line_to([10.0, 0.0]).switch_after(2.0, valve, true)]);
    table.run(20);
    table
}

/// Runs a segment that switches nothing, and returns whether the valve has opened on it.
fn opens_on_a_plain_line(table: &mut Table) -> bool {
    let (start, mut has_opened) = (table.shaft(), false);
    table.feed([Segment::line_to([0.0, 5.0]).relative()]);
    while table.group().is_busy() {
        table.cycle();
        has_opened |= is_open(table);
    }
    assert!(distance(&table.shaft(), &[start[0], start[1] + 5.0]) < 0.03);
    has_opened
}

fn recover_from(table: &mut Table, fault: Fault) {
    table.sim.inject(fault);
    table.run(3000);
    table.bus.reset_all().unwrap();
    table.bus.enable_all().unwrap();
}

#[test]
fn a_path_goes_on_with_its_valve_while_the_axes_are_untouched() {
    let mut table = after_a_bead();
    table.axis(0).enable().unwrap();
    table.axis(0).jog(0.0).unwrap();
    table.axis(1).reset().unwrap();
    table.run(100);
    assert!(!is_open(&table) && opens_on_a_plain_line(&mut table));
}

#[test]
fn an_error_or_a_stop_cuts_a_dry_path_short() {
    let events: [Event; 7] = [
        |it| _ = it.axis(0).stop().unwrap(),
        |it| _ = it.axis(1).halt().unwrap(),
        |it| _ = (it.axis(0).hold_stop().unwrap(), it.run(50), it.axis(0).release_stop()),
        |it| _ = (it.axis(0).move_to(f64::NAN).unwrap_err(), it.axis(0).reset().unwrap()),
        |it| recover_from(it, Fault::Alarm { device: 0, lasting: Duration::from_millis(5) }),
        |it| recover_from(it, Fault::DropToSafeOp { device: 1, code: 0x1B }),
        |it| it.group().stop(),
    ];
    for (index, event) in events.into_iter().enumerate() {
        let mut table = after_a_bead();
        event(&mut table);
        table.run(200);
        let (before, refused) = (table.shaft(), table.group().queue(Segment::line_to([0.0; 2])));
        table.run(100);
        assert_eq!(refused, Err(AxisError::PathCutShort), "event {index}");
        assert!(distance(&table.shaft(), &before) < 0.01);
        table.group().reset().unwrap();
        assert!(!opens_on_a_plain_line(&mut table), "event {index}");
    }
}

#[test]
fn after_another_motion_a_new_path_needs_no_reset_and_its_valve_is_closed() {
    let events: [Event; 6] = [
        |it| _ = it.axis(0).move_to(15.0).unwrap(),
        |it| _ = (it.axis(0).inch(-2.0).unwrap(), it.run(300), it.axis(0).move_to(10.0).unwrap()),
        |it| _ = (it.axis(0).run_at(5.0).unwrap(), it.run(50), it.axis(0).stop().unwrap()),
        |it| _ = it.axis(1).start(Command::set_position(7.0)).unwrap(),
        |it| _ = (it.bus.disable_all().unwrap(), it.bus.enable_all().unwrap()),
        |it| {
            it.bus.shut_down().unwrap();
            it.bus.start(Settings::default()).unwrap();
            it.bus.enable_all().unwrap();
        },
    ];
    for (index, event) in events.into_iter().enumerate() {
        let mut table = after_a_bead();
        event(&mut table);
        table.run(400);
        assert!(!table.group().is_cut_short(), "event {index}");
        assert!(!opens_on_a_plain_line(&mut table), "event {index}");
    }
}

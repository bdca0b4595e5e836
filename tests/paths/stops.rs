//! Whatever slows or stops a group keeps its healthy axes on the path.

use crate::support::*;

type Cause = fn(&mut Table);

/// A table that has run for so many cycles on a circle and then a zigzag, and the last segment.
fn under_way(tolerance: f64, cycles: usize) -> (Table, Vec<Point>, SegmentId) {
    let round = if tolerance > 0.0 { circle(4.0, 0.5) } else { circle(4.0, 6.0) };
    let path = [round, zigzag(6, 3.0, 4.0)].concat();
    let mut table = Table::new(2, tolerance);
    let last = table.feed_lines(&path);
    table.run(cycles);
    (table, path, last)
}

fn moments() -> impl Iterator<Item = (f64, usize)> {
    (0..1000).step_by(47).flat_map(|cycles| [(TOLERANCE, cycles), (0.0, cycles)])
}

/// Runs until the group is free, and returns how many cycles the demand has still moved for.
fn stopping_cycles(table: &mut Table) -> usize {
    let before = table.demands.len() - 1;
    table.finish();
    table.demands[before..].windows(2).rposition(|it| it[0] != it[1]).map_or(0, |it| it + 1)
}

#[test]
fn a_hold_and_an_override_keep_the_path_and_every_limit() {
    for (tolerance, cycles) in moments() {
        let (mut table, path, last) = under_way(tolerance, cycles);
        table.group().hold();
        table.run(135);
        let held_at = table.demand();
        table.run(50);
        assert!(table.group().is_held() && table.demand() == held_at && table.axis(0).is_busy());
        table.group().resume();
        table.group().set_speed_override(0.5).unwrap();
        table.run(100);
        table.axis(1).set_speed_override(0.2).unwrap();
        table.run(200);
        assert!(table.speeds().iter().rev().take(100).all(|&it| it < 10.001));
        table.axis(1).set_speed_override(1.0).unwrap();
        table.finish();
        table.assert_smooth();
        assert_along(&table.demands, &path, tolerance + 1e-12);
        assert_eq!(
            (table.group().status(last), &table.demand()),
            (Status::Done, &path[path.len() - 1])
        );
    }
}

#[test]
fn a_halt_of_the_group_or_of_one_axis_is_smooth_and_on_the_path() {
    let causes: [Cause; 2] = [|it| it.group().halt(), |it| _ = it.axis(1).halt().unwrap()];
    for ((tolerance, cycles), cause) in moments().flat_map(|it| causes.map(|cause| (it, cause))) {
        let (mut table, path, last) = under_way(tolerance, cycles);
        cause(&mut table);
        assert!(stopping_cycles(&mut table) <= 110);
        table.assert_smooth();
        assert_along(&table.demands, &path, tolerance + 1e-12);
        assert_eq!(table.group().status(last), Status::Aborted);
        assert!(table.axis(0).is_idle() && table.axis(1).is_idle());
    }
}

#[test]
fn a_stop_a_disable_or_an_error_brakes_hard_and_on_the_path() {
    let causes: [(Cause, Status); 5] = [
        (|it| it.group().stop(), Status::Aborted),
        (|it| _ = it.axis(0).stop().unwrap(), Status::Aborted),
        (|it| _ = it.axis(1).disable().unwrap(), Status::Aborted),
        (|it| _ = (it.group().halt(), it.cycle(), it.axis(0).stop()), Status::Aborted),
        (|it| _ = it.axis(0).move_to(f64::NAN).unwrap_err(), Status::Failed(AxisError::NotFinite)),
    ];
    for ((tolerance, cycles), (cause, status)) in
        moments().flat_map(|it| causes.map(|cause| (it, cause)))
    {
        let (mut table, path, last) = under_way(tolerance, cycles);
        cause(&mut table);
        let before = table.demands.len();
        while table.group().is_busy() {
            table.cycle();
        }
        // From this cycle on, the demand of a disabled axis follows its motor.
        table.demands.pop();
        let seconds = table.demands.len().saturating_sub(before) as f64 * table.period;
        assert!(seconds < VELOCITY / STOP_DECELERATION + 4e-3, "{seconds}");
        assert_limits(&table.demands, table.period, &[VELOCITY, STOP_DECELERATION]);
        assert_along(&table.demands, &path, tolerance + 1e-12);
        table.run(300);
        assert_eq!(table.group().status(last), status);
        assert_along(&[table.shaft()], &path, tolerance + 0.02);
    }
}

#[test]
fn a_path_that_was_cut_short_takes_no_segment_until_a_reset() {
    let (mut table, ..) = under_way(TOLERANCE, 200);
    let home = Segment::line_to([0.0, 0.0]);
    table.group().halt();
    assert_eq!(table.group().queue(home), Err(AxisError::PathCutShort));
    assert_eq!(table.group().reset(), Err(AxisError::Busy));
    table.finish();
    assert!(table.group().is_cut_short() && table.group().queue(home).is_err());
    table.group().reset().unwrap();
    table.follow([home]);
    assert_eq!(table.demand(), [0.0, 0.0]);
}

#[test]
fn another_motion_of_one_axis_waits_until_the_group_has_halted() {
    let (mut table, path, last) = under_way(TOLERANCE, 200);
    let away = table.axis(0).move_to(-20.0).unwrap();
    while table.group().is_busy() {
        assert_along(&[table.demand()], &path, TOLERANCE);
        table.cycle();
    }
    table.bus.complete(away).unwrap();
    assert_eq!((table.group().status(last), table.demand()[0]), (Status::Aborted, -20.0));
}

#[test]
fn a_fault_or_a_lost_drive_brakes_the_other_axes_on_the_path() {
    let lasting = std::time::Duration::from_secs(9);
    for fault in [Fault::Alarm { device: 2, lasting }, Fault::Unplug(2)] {
        for is_fault_group in [false, true] {
            let mut table = Table::new(3, TOLERANCE);
            if is_fault_group {
                table.bus.axes_mut().add_fault_group(table.axes.clone());
            }
            let round = circle(4.0, 0.5);
            let rising = round.iter().zip(0..).map(|(it, n)| [it[0], it[1], 0.02 * f64::from(n)]);
            let last = table.feed(rising.map(Segment::line_to));
            table.run(190);
            table.sim.inject(fault);
            assert!(stopping_cycles(&mut table) < 400);
            table.run(100);
            let healthy: Vec<_> = table.demands.iter().map(|it| it[..2].to_vec()).collect();
            assert_along(&healthy, &round, TOLERANCE);
            assert_limits(&healthy, table.period, &[VELOCITY, STOP_DECELERATION]);
            assert!(distance(&table.shaft()[..2], &round[round.len() - 1]) > 1.0);
            let Status::Failed(error) = table.group().status(last) else { panic!("{fault:?}") };
            assert!(matches!(error, AxisError::Fault { .. } | AxisError::Unreachable), "{error}");
            assert_eq!(
                table.group().queue(Segment::line_to([0.0; 3])).err(),
                table.axis(2).error()
            );
        }
    }
}

#[test]
fn a_shutdown_brakes_on_the_path() {
    for (tolerance, cycles) in moments().take(16) {
        let (mut table, path, last) = under_way(tolerance, cycles);
        table.bus.shut_down().unwrap();
        assert_along(&[table.shaft()], &path, tolerance + 0.03);
        assert_eq!((table.group().status(last), table.group().is_busy()), (Status::Aborted, false));
    }
}

#[test]
fn a_new_soft_limit_that_cuts_the_path_stops_it_on_the_path() {
    let path = circle(20.0, 0.1);
    for (cycles, highest) in [(0, 30.0), (300, 39.0), (600, 21.0), (1100, 39.999)] {
        let mut table = Table::with(2, |it| it, |it| it.capacity(2000));
        let last = table.feed_lines(&path);
        table.run(cycles);
        table.axis(1).set_soft_limits(-1.0..=highest).unwrap();
        table.finish();
        let error = AxisError::SoftLimit(Direction::Positive);
        assert_eq!(
            (table.group().status(last), table.axis(1).error()),
            (Status::Failed(error), Some(error))
        );
        assert_along(&table.demands, &path, TOLERANCE);
        assert!(table.demands.iter().chain(&table.shafts).all(|it| it[1] <= highest));
    }
}

#[test]
fn a_new_soft_limit_that_only_cuts_what_has_been_run_changes_nothing() {
    let mut table = Table::new(2, TOLERANCE);
    table.feed([Segment::arc_to([0.0, 0.0], [0.0, 10.0], Rotation::Counterclockwise)]);
    table.run(700);
    table.axis(0).set_soft_limits(-10.0..=1.0).unwrap();
    assert!(table.group().queue(Segment::line_to([2.0, 0.0])).is_err());
    table.follow([Segment::line_to([1.0, 0.0])]);
}

/// A table whose y brakes five times more gently than its x, under way on a path.
fn uneven(segment: Segment, cycles: usize) -> Table {
    let sim = Simulation::new([Device::a3e(), Device::a3e()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let x = bus.add_axis(0, config("x").stop_deceleration(ACCELERATION)).unwrap();
    let y = bus.add_axis(1, config("y").max_acceleration(200.0).stop_deceleration(200.0)).unwrap();
    let mut table = Table::start(sim, bus, vec![x, y], |it| it);
    table.feed([segment]);
    table.run(cycles);
    table
}

#[test]
fn an_axis_leaves_the_path_for_a_near_soft_limit_only_if_nothing_else_keeps_it_inside() {
    type Deviation = fn(&[f64]) -> f64;
    let arc = Segment::arc_to([0.0, 40.0], [0.0, 20.0], Rotation::Counterclockwise);
    let shapes: [(Segment, Deviation); 2] = [
        (Segment::line_to([80.0, 80.0]), |it| (it[0] - it[1]).abs() / 2f64.sqrt()),
        (arc, |it| (distance(it, &[0.0, 20.0]) - 20.0).abs()),
    ];
    for (segment, deviation) in shapes {
        let mut stopped = uneven(segment, 400);
        let (start, speed) = (stopped.demand()[0], stopped.axis(0).demand_velocity());
        stopped.group().stop();
        stopped.run(500);
        let (alone, together) = (speed * speed / (2.0 * ACCELERATION), stopped.demand()[0] - start);
        assert!(together > 2.0 * alone, "{alone} {together}");
        let between = [1.02 * alone, 0.5 * (alone + together), 0.98 * together];
        for room in
            [-1.0, 0.0, 0.5 * alone, 0.9 * alone, together + 0.002].into_iter().chain(between)
        {
            let mut table = uneven(segment, 400);
            table.axis(0).set_soft_limits(-1.0..=start + room).unwrap();
            table.run(500);
            assert_eq!(table.axis(0).error(), Some(AxisError::SoftLimit(Direction::Positive)));
            assert!(table.group().is_cut_short() && !table.group().is_busy());
            assert_limits(&table.demands, table.period, &[VELOCITY, ACCELERATION]);
            if room > alone {
                assert!(table.demand()[0] <= start + room + 1e-5, "{room}");
                assert!(table.shaft()[0] <= start + room + 0.01, "{room}");
            }
            if !between.contains(&room) {
                assert!(table.demands.iter().all(|it| deviation(it) <= TOLERANCE), "{room}");
                assert!(deviation(&table.shaft()) <= TOLERANCE + 0.01, "{room}");
            }
        }
    }
}

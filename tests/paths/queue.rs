//! What the queue takes and refuses, and what it says of its segments.

use crate::support::*;
use servobus::ConfigError;

#[test]
fn a_full_queue_says_so_and_segments_end_in_their_order() {
    let mut table = Table::with(2, |it| it, |it| it.capacity(8));
    let path = zigzag(9, 2.0, 1.0);
    let queued: Vec<_> =
        path[1..].iter().map(|it| table.group().queue(Segment::line_to(it))).collect();
    assert_eq!((queued[8], table.group().room()), (Err(AxisError::QueueFull), 0));
    let ids: Vec<_> = queued.into_iter().flatten().collect();
    assert!(table.axis(0).is_busy() && !table.axis(1).is_idle());
    for (index, &id) in ids.iter().enumerate() {
        assert_eq!(table.group().status(id), Status::Active);
        assert!(ids[index + 1..].iter().all(|&it| table.group().status(it) == Status::Queued));
        while table.group().status(id) != Status::Done {
            table.cycle();
        }
        assert!(distance(&table.demand(), &path[index + 1]) < 2.0 * TOLERANCE);
        assert_eq!(table.group().room(), index + 1);
    }
    assert!(table.axis(0).is_idle() && distance(&table.shaft(), &path[8]) < 0.015);
}

#[test]
fn a_bad_segment_is_refused_and_the_path_goes_on_without_it() {
    let mut table = Table::with(2, |it| it.soft_limits(-10.0..=10.0), |it| it);
    table.feed([Segment::line_to([8.0, 0.0])]);
    table.run(30);
    let (x, line) = (table.axes[0], Segment::line_to([0.0, 0.0]));
    let [over, under] = [Direction::Positive, Direction::Negative].map(AxisError::SoftLimit);
    for (segment, error) in [
        (Segment::line_to([10.001, 0.0]), over),
        (Segment::line_to([0.0, -11.0]), under),
        (Segment::arc_to([8.0, 5.0], [8.0, 2.5], Rotation::Counterclockwise), over),
        (Segment::line_to([f64::NAN, 0.0]), AxisError::NotFinite),
        (Segment::arc_through([1.0, f64::INFINITY], [0.0, 0.0]), AxisError::NotFinite),
        (Segment::arc_to([0.0, 0.0], [f64::NAN, 0.0], Rotation::Clockwise), AxisError::NotFinite),
        (Segment::helix([7.0, 0.0], [0.0, 1.0], f64::NAN, [0.0; 2]), AxisError::NotFinite),
    ] {
        assert_eq!(table.group().queue(segment), Err(error), "{segment:?}");
    }
    for segment in [
        Segment::line_to([1.0]),
        Segment::line_to([1.0; 9]),
        Segment::arc_through([4.0, 0.0], [0.0, 0.0]),
        Segment::arc_through([4.0, 1.0], [8.0, 0.0]),
        Segment::arc_to([0.0, 0.0], [5.0, 0.0], Rotation::Clockwise),
        Segment::arc_to([8.0, 0.0], [8.0, 0.0], Rotation::Clockwise),
        Segment::arc_to([0.0, 0.0], [4.0, 0.0], Rotation::Clockwise).plane(x, x),
        Segment::arc_to([0.0, 0.0], [4.0, 0.0], Rotation::Clockwise).extra_turns(u32::MAX),
        Segment::helix([7.0, 0.0], [0.0, 0.0], 1.0, [0.0; 2]),
        line.extra_turns(1),
        line.velocity(0.0),
        line.acceleration(f64::NAN),
        line.tolerance(-1.0),
    ] {
        assert!(matches!(table.group().queue(segment), Err(AxisError::Invalid(_))), "{segment:?}");
    }
    table.follow([Segment::line_to([8.0, 8.0])]);
    assert_along(&table.demands, &points(&[[0.0, 0.0], [8.0, 0.0], [8.0, 8.0]]), TOLERANCE);
}

#[test]
fn extreme_numbers_are_refused_or_run_but_never_trip_an_axis() {
    let values = [0.0, 1.0, -2.0, 1e-300, 1e-17, 1e-9, 1e9, 1e17, -1e160, f64::MAX, f64::NAN];
    let (mut random, mut taken) = (fastrand::Rng::with_seed(3), 0);
    let mut table = Table::new(2, TOLERANCE);
    for _ in 0..400 {
        for _ in 0..8 {
            let [a, b, c, d, e, f] = [(); 6].map(|()| random.choice(values).unwrap());
            let segment = match random.u8(..4) {
                0 => Segment::line_to([a, b]),
                1 => Segment::arc_through([a, b], [c, d]),
                2 => Segment::arc_to([a, b], [c, d], Rotation::Clockwise),
                _ => Segment::helix([a, b], [c, d], e, [0.0, f]),
            };
            let options =
                [segment, segment.velocity(e), segment.acceleration(e), segment.tolerance(e)];
            let segment = random.choice(options).unwrap();
            taken += usize::from(table.group().queue(segment.relative()).is_ok());
        }
        table.run(60);
        table.group().stop();
        table.finish();
        table.group().reset().unwrap();
        assert_eq!([0, 1].map(|it| table.axis(it).error()), [None; 2]);
    }
    assert!(taken > 300, "{taken}");
}

#[test]
fn a_path_may_touch_its_soft_limits() {
    for tolerance in [0.0, 0.002, TOLERANCE, 1.0] {
        let config = |it: AxisConfig| it.soft_limits(0.0..=6.0).stop_deceleration(ACCELERATION);
        let mut table = Table::with(2, config, |it| it.tolerance(tolerance));
        table.feed_lines(&points(&[
            [6.0, 0.0],
            [6.0, 6.0],
            [0.0, 0.0],
            [5.999, 6.0],
            [6.0, 6.0],
            [3.0, 0.0],
        ]));
        let circle = Segment::arc_to([3.0, 0.0], [3.0, 3.0], Rotation::Clockwise);
        table.follow([circle, Segment::line_to([3.0, 3.0])]);
        assert!(table.demands.iter().flatten().all(|it| (-1e-12..=6.0 + 1e-12).contains(it)));
    }
}

#[test]
fn a_queue_that_runs_dry_stops_at_its_end_and_goes_on_when_it_is_fed() {
    let path = zigzag(12, 3.0, 1.0);
    for pause in [1, 20, 60, 100, 140, 150, 160, 170, 400] {
        let mut table = Table::new(2, TOLERANCE);
        for point in &path {
            table.feed([Segment::line_to(point)]);
            table.run(pause);
            assert!(pause < 400 || (table.demand() == *point && table.axis(0).is_idle()));
        }
        table.finish();
        table.assert_smooth();
        assert_along(&table.demands, &path, TOLERANCE);
        assert_eq!(table.demand(), path[12]);
    }
}

#[test]
fn a_segment_that_comes_while_the_group_moves_is_blended() {
    let mut table = Table::new(2, TOLERANCE);
    table.feed([Segment::line_to([30.0, 0.0])]);
    table.run(520);
    table.follow([Segment::line_to([60.0, 3.0])]);
    assert!(table.speeds()[110..1200].iter().all(|&it| it > 0.99 * VELOCITY));
}

#[test]
fn the_first_segment_needs_axes_that_are_enabled_idle_and_homed() {
    let line = Segment::line_to([1.0, 1.0]);
    let mut table = Table::new(2, TOLERANCE);
    let moving = table.axis(1).move_to(2.0).unwrap();
    assert_eq!(table.group().queue(line), Err(AxisError::Busy));
    table.bus.complete(moving).unwrap();
    table.feed([line]);
    let other = table.bus.axes_mut().add_group(GroupConfig::new([table.axes[1]])).unwrap();
    assert_eq!(
        table.bus.axes_mut().group(other).queue(Segment::line_to([0.0])),
        Err(AxisError::Busy)
    );
    // A command that is queued on an axis waits for the end of the path.
    let after = table.axis(0).queue(Command::move_by(1.0)).unwrap();
    table.bus.complete(after).unwrap();
    assert_eq!(table.demand(), [2.0, 1.0]);
    table.bus.disable_all().unwrap();
    assert_eq!(table.group().queue(line), Err(AxisError::NotEnabled));

    let mut bus = Bus::open("sim:a3e").unwrap();
    let x = bus.add_axis(0, config("x").require_homing(true)).unwrap();
    let (id, line) =
        (bus.axes_mut().add_group(GroupConfig::new([x])).unwrap(), Segment::line_to([1.0]));
    assert_eq!(bus.axes_mut().group(id).queue(line), Err(AxisError::NotRunning));
    bus.start(Settings::default()).unwrap();
    bus.enable_all().unwrap();
    assert_eq!(bus.axes_mut().group(id).queue(line), Err(AxisError::NotHomed));
    assert!(bus.axes_mut().group(id).queue(line.relative()).is_ok());
}

#[test]
fn a_group_that_makes_no_sense_is_refused() {
    let (mut table, other) = (Table::new(2, 0.0), Table::new(1, 0.0));
    let (x, usual) = (table.axes[0], GroupConfig::new(table.axes.clone()));
    for config in [
        GroupConfig::new([]),
        GroupConfig::new([x, x]),
        GroupConfig::new(std::iter::repeat(x)),
        GroupConfig::new([x, other.axes[0]]),
        usual.clone().capacity(7),
        usual.clone().capacity(usize::MAX),
        usual.clone().velocity(-1.0),
        usual.clone().tolerance(f64::INFINITY),
        usual.off_at_rest((x, servobus::DigitalOutputs::from_bits_retain(1 << 16))),
    ] {
        assert!(matches!(table.bus.axes_mut().add_group(config), Err(ConfigError::Conflict(_))));
    }
}

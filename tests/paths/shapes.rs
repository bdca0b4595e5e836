//! Paths that run to their end.

use crate::support::*;

/// Returns the table, once the demand and the lines have been found near each other.
fn trace(path: &[Point], tolerance: f64) -> Table {
    let mut table =
        Table::with(path[0].len(), |it| it, |it| it.tolerance(tolerance).capacity(4096));
    table.follow(path.iter().map(Segment::line_to));
    assert_along(&table.demands, path, tolerance + 1e-12);
    // A chord between two demands cuts a corner a little more than they do.
    assert_along(path, &table.demands, tolerance + 2e-4);
    assert_eq!(table.demand(), path[path.len() - 1]);
    table
}

#[test]
fn a_smooth_curve_takes_at_most_five_percent_more_than_its_length_and_its_ramps() {
    let ramps = VELOCITY / ACCELERATION + ACCELERATION / JERK;
    let mut slow = Vec::new();
    for (name, path) in [
        ("200 chords", circle(100.0 / TAU, 0.5)),
        ("small circle", circle(5.0, 0.5)),
        ("spiral", spiral(4.0, 0.5)),
        ("rounded spiral", rounded(spiral(4.0, 0.5), 3)),
        ("coarsely rounded circle", rounded(circle(10.0, 0.5), 2)),
        ("short chords", rounded(circle(10.0, 0.05), 3)),
        ("short, coarse chords", rounded(circle(10.0, 0.05), 2)),
        ("tiny chords", rounded(spiral(4.0, 0.002), 4)),
        ("one line", points(&[[0.0, 0.0], [80.0, 60.0]])),
    ] {
        let (duration, least) = (trace(&path, TOLERANCE).duration(), length(&path) / VELOCITY);
        println!("{name}: {duration:.3} s for {least:.3} s at full speed");
        slow.extend((duration > 1.05 * least + ramps).then_some(name));
    }
    assert_eq!(slow, [""; 0]);
}

#[test]
fn corners_reversals_and_repeated_points_keep_every_limit_at_any_tolerance() {
    let mixed =
        [[0.0, 0.0], [9.0, 0.0], [9.0, 1e-6], [9.001, 0.0], [9.001, 0.0], [2.0, 0.0], [2.0, 5.0]];
    for path in [zigzag(12, 0.5, 0.5), zigzag(6, 0.0, 8.0), zigzag(40, 0.02, 0.03), points(&mixed)]
    {
        let durations = [0.0, 1e-3, 0.05, 2.0].map(|tolerance| trace(&path, tolerance).duration());
        assert!(durations[2] < durations[0] && durations[3] <= durations[2] * 1.1, "{durations:?}");
    }
}

#[test]
fn without_tolerance_the_demand_meets_each_corner_and_runs_through_points_in_line() {
    let path = points(&[[0.0, 0.0], [3.0, 4.0], [6.0, 8.0], [6.3, 8.4], [9.0, 12.0], [0.0, 12.0]]);
    let table = trace(&path, 0.0);
    assert!(table.demands.contains(&path[4]));
    assert!(table.duration() < 24.0 / VELOCITY + 2.0 * 0.092, "{}", table.duration());
}

#[test]
fn a_tight_tolerance_leaves_a_long_line_its_full_acceleration() {
    let mut table =
        Table::with(2, |it| it.max_velocity(250.0), |it| it.velocity(250.0).tolerance(0.005));
    table.feed_lines(&points(&[[150.0, 0.0], [150.0, 150.0]]));
    table.finish();
    assert_limits(&table.demands, table.period, &[250.0, ACCELERATION, JERK]);
    let with_a_stop = 2.0 * (150.0 / 250.0 + 250.0 / ACCELERATION + ACCELERATION / JERK);
    assert!(table.duration() < 1.02 * with_a_stop, "{}", table.duration());
}

#[test]
fn eight_axes_follow_a_path_together() {
    let mut random = fastrand::Rng::with_seed(8);
    let any = |_| (0..8).map(|_| 6.0 * random.f64()).collect();
    trace(&[vec![vec![0.0; 8]], (0..8).map(any).collect()].concat(), TOLERANCE);
}

#[test]
fn lines_and_tangent_arcs_are_run_at_a_steady_speed() {
    let mut table = Table::new(2, TOLERANCE);
    table.follow([
        Segment::line_to([20.0, 0.0]),
        Segment::arc_to([20.0, 10.0], [20.0, 5.0], Rotation::Counterclockwise),
        Segment::arc_to([0.0, 10.0], [0.0, 5.0], Rotation::Clockwise).relative(),
        Segment::line_to([20.0, 0.0]).relative(),
    ]);
    let bend = |centre: f64, side: f64| {
        let angles = (0..=400).map(|it| PI * f64::from(it) / 400.0);
        angles.map(move |it| vec![20.0 + side * 5.0 * it.sin(), centre - 5.0 * it.cos()])
    };
    let ends = points(&[[0.0, 0.0], [40.0, 20.0]]);
    let path: Vec<_> =
        [ends[0].clone()].into_iter().chain(bend(5.0, 1.0)).chain(bend(15.0, -1.0)).collect();
    assert_along(&table.demands, &[path, vec![ends[1].clone()]].concat(), TOLERANCE);
    let speeds = table.speeds();
    assert!(speeds[110..1400].iter().all(|&it| it > 0.99 * VELOCITY));
}

#[test]
fn arcs_and_helices_in_any_plane_are_exact_without_tolerance() {
    for (tolerance, allowed) in [(0.0, 1e-12), (TOLERANCE, TOLERANCE)] {
        let largest = |segment: fn(&[AxisId]) -> Segment, error: fn(f64, f64, f64) -> f64| {
            let mut table = Table::new(3, tolerance);
            table.follow([segment(&table.axes)]);
            let errors = table.demands.iter().map(|it| error(it[0], it[1], it[2]).abs());
            assert!(errors.fold(0.0, f64::max) <= allowed);
            (table.demand(), length(&table.demands))
        };

        // The circle in which the plane x = y cuts a sphere about 3 3 0.
        let tilted = |_: &[AxisId]| Segment::arc_through([3.0, 3.0, 18f64.sqrt()], [6.0, 6.0, 0.0]);
        let off = |x: f64, y: f64, z: f64| {
            (distance(&[x, y, z], &[3.0, 3.0, 0.0]) - 18f64.sqrt()).hypot(x - y)
        };
        let (end, length) = largest(tilted, off);
        assert!(end == [6.0, 6.0, 0.0] && (length - PI * 18f64.sqrt()).abs() < 0.1);

        // Two turns in the plane of z and x, with a pitch of 3 along y.
        let screw = |axes: &[AxisId]| {
            let arc = Segment::arc_to([0.0, 6.0, 0.0], [0.0, 4.0], Rotation::Clockwise);
            arc.plane(axes[2], axes[0]).extra_turns(1)
        };
        let off = |x: f64, y: f64, z: f64| {
            let angle = TAU * y / 3.0;
            // A point that is a little ahead along y is still near the helix.
            let ahead = ((-z).atan2(4.0 - x) - angle + PI).rem_euclid(TAU) - PI;
            ((x - 4.0).hypot(z) - 4.0).hypot(ahead * 3.0 / TAU)
        };
        let (end, length) = largest(screw, off);
        assert!(end == [0.0, 6.0, 0.0] && (length - (8.0 * TAU).hypot(6.0)).abs() < 0.4);

        // One turn backward about an axis along 0 1 1.
        let slanted =
            |_: &[AxisId]| Segment::helix([5.0, 0.0, 0.0], [0.0, 1.0, -1.0], -TAU, [0.0, 2.0, 2.0]);
        let (end, _) = largest(slanted, |x, y, z| (x - 5.0).hypot((y - z) / 2f64.sqrt()) - 5.0);
        assert_eq!(end, [0.0, 2.0, 2.0]);
    }
}

#[test]
fn each_segment_keeps_its_own_velocity_acceleration_and_tolerance() {
    let mut table = Table::new(2, 1.0);
    table.follow([
        Segment::line_to([10.0, 0.0]),
        Segment::line_to([10.0, 10.0]).velocity(20.0).acceleration(200.0).stop_at_end(),
        Segment::line_to([20.0, 10.0]),
        Segment::line_to([20.0, 20.0]).tolerance(0.0),
    ]);
    let nearest =
        |to: [f64; 2]| table.demands.iter().map(|it| distance(it, &to)).fold(9.0, f64::min);
    assert!((0.1..=1.0).contains(&nearest([10.0, 0.0])));
    assert_eq!([[10.0, 10.0], [20.0, 10.0]].map(nearest), [0.0; 2]);
    let is_slow = |it: &&Point| it[0] == 10.0 && it[1] < 10.0;
    let slow: Vec<_> = table.demands.iter().filter(is_slow).cloned().collect();
    assert_limits(&slow, table.period, &[20.0, 200.0]);
}

#[test]
fn a_path_runs_on_canopen() {
    let sim = Simulation::builder()
        .devices([Device::a3m(), Device::a3m()])
        .can_bit_rate(1_000_000)
        .build();
    let mut bus = Bus::simulate(&sim).unwrap();
    let axes = [1, 2].map(|at| bus.add_axis(at, config(&format!("node {at}"))).unwrap());
    let (mut table, path) = (Table::start(sim, bus, axes.into(), |it| it), circle(15.0, 0.5));
    table.follow(path.iter().map(Segment::line_to));
    assert_along(&table.demands, &path, TOLERANCE);
    assert_along(&table.shafts, &path, 0.1);
    assert!(table.duration() < 1.05 * length(&path) / VELOCITY + 0.07);
}

#[test]
fn a_modulo_axis_takes_the_shorter_way() {
    let units = Units::millimetres(10.0).modulo(10.0);
    let mut table = Table::with(1, |it| it.units(units), |it| it);
    table.feed_lines(&points(&[[4.0], [8.0], [2.0], [5.0]]));
    table.finish();
    assert!((table.shaft()[0] - 15.0).abs() < 0.02 && table.demand() == [5.0]);
}

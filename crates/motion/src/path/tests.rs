//! Seeded paths, judged by finite differences of the demands and by their distance from the curves.

use super::*;
use fastrand::Rng;
use std::collections::VecDeque;

const CAPACITY: usize = 64;

fn magnitude(random: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(random.f64())
}

fn any_direction(random: &mut Rng, axes: usize) -> Vector {
    let moves = random.usize(..axes);
    let is_all = random.bool();
    let mut any = |axis| match axis == moves || (is_all && axis < axes) {
        true => random.f64() - 0.5,
        false => 0.0,
    };
    let vector = Vector(std::array::from_fn(&mut any));
    vector * (1.0 / vector.length())
}

fn any_limits(random: &mut Rng, axes: usize, unit: f64) -> AxisLimits {
    let period = random.choice([125e-6, 5e-4, 1e-3, 1e-3, 1e-3, 4e-3, 1e-2]).unwrap();
    let mut limits = AxisLimits { period, ..AxisLimits::NONE };
    let (velocity, rate) = (unit * magnitude(random, 30.0, 500.0), magnitude(random, 3.0, 60.0));
    let (jerk_rate, spread) = (magnitude(random, 5.0, 500.0), random.choice([1.0, 3.0]).unwrap());
    for axis in 0..axes {
        limits.velocity.0[axis] = velocity * magnitude(random, 1.0, spread);
        limits.acceleration.0[axis] = velocity * rate * magnitude(random, 1.0, spread);
        limits.jerk.0[axis] = velocity * rate * jerk_rate * magnitude(random, 1.0, spread);
        limits.stop_deceleration.0[axis] =
            limits.acceleration.0[axis] * magnitude(random, 1.0, spread);
    }
    limits
}

/// Runs of smooth, rough, straight and reversing lines of any length, and arcs and helices.
fn any_path(random: &mut Rng, axes: usize, unit: f64) -> Vec<(Curve, Feed, bool)> {
    let any_feed = |random: &mut Rng| Feed {
        velocity: if random.bool() { f64::MAX } else { unit * magnitude(random, 20.0, 300.0) },
        acceleration: if random.u8(..5) > 0 {
            f64::MAX
        } else {
            unit * magnitude(random, 1e2, 1e4)
        },
        tolerance: if random.u8(..6) == 0 { 0.0 } else { unit * magnitude(random, 1e-3, 2.0) },
    };
    let (mut path, mut feed) = (Vec::new(), any_feed(random));
    let (mut here, mut heading) = (Vector::ZERO, any_direction(random, axes));
    for _ in 0..random.usize(1..7) {
        if random.u8(..4) == 0 {
            feed = any_feed(random);
        }
        let (kind, length) = (random.u8(..8), unit * magnitude(random, 1e-3, 200.0));
        let most =
            if feed.tolerance == 0.0 { 4.0 } else { (20.0 * unit / length).clamp(2.0, 200.0) };
        let (bend, side) = (magnitude(random, 1e-3, 0.5), any_direction(random, axes));
        for _ in 0..random.usize(1..=most as usize) {
            heading = match kind {
                0 => heading,
                1 => heading * -1.0,
                2 | 3 => any_direction(random, axes),
                4 => heading + any_direction(random, axes) * bend,
                _ => heading + side * bend,
            };
            heading = heading * (1.0 / heading.length());
            let step = length * if kind == 3 { magnitude(random, 1e-9, 1.0) } else { 1.0 };
            let end = if random.u8(..20) == 0 { here } else { here + heading * step };
            let plane = (here + any_direction(random, axes) * (0.2 * length), end);
            let rise = any_direction(random, axes) * (length * f64::from(random.u8(..2)));
            let arc = Curve::helix(here, plane, 8.0 * (random.f64() - 0.3), rise);
            let curve =
                arc.ok().filter(|_| kind == 7 && random.bool()).unwrap_or(Curve::line(here, end));
            here = curve.end;
            path.push((curve, feed, random.u8(..200) == 0));
        }
    }
    path
}

/// The distance of `point` from the part of `curve` near `guess`.
fn distance_from(curve: &Curve, guess: f64, point: Vector) -> f64 {
    let mut along = guess.clamp(0.0, curve.length);
    let mut least = (point - curve.at(along)).length();
    for _ in 0..if curve.is_line() { 1 } else { 12 } {
        let direction = curve.direction(along);
        along += (point - curve.at(along)).dot(direction) / direction.dot(direction).max(1e-3);
        along = along.clamp(0.0, curve.length);
        least = least.min((point - curve.at(along)).length());
    }
    least
}

fn run(seed: u64) -> Result<(), String> {
    let random = &mut Rng::with_seed(seed);
    let (axes, unit) =
        (random.choice([1, 2, 2, 2, 3, 3, 8]).unwrap(), 10f64.powi(random.i32(-3..=3)));
    let (limits, path) = (any_limits(random, axes, unit), any_path(random, axes, unit));
    let mut planner = Planner::new(axes, CAPACITY);
    planner.restart(Vector::ZERO, limits);
    let (feeding, fiddling) =
        (random.choice([1, 1, 3, 50]).unwrap(), random.choice([0, 0, 30, 300]).unwrap());
    let brakes_at = if random.u8(..4) == 0 { random.u32(..1000) } else { u32::MAX };
    let (mut ends, mut queued) = (Vec::new(), VecDeque::new());
    let (mut factor, mut last, period) = (1.0, [Vector::ZERO; 4], limits.period);
    for cycle in 0..3_000_000 {
        let is_braking = cycle >= brakes_at;
        while ends.len() < path.len() && queued.len() < CAPACITY && random.u32(..feeding) == 0 {
            let (curve, feed, stops) = &path[ends.len()];
            ends.push(planner.push(curve, *feed));
            queued.extend(ends.last().copied());
            if *stops {
                planner.stop_at_end();
            }
        }
        if fiddling > 0 && random.u32(..fiddling) == 0 {
            factor = random.choice([0.0, 0.3, 0.7, 1.0, 1.0]).unwrap();
        }
        if is_braking {
            planner.brake();
        }
        let position = planner.advance(factor, queued.len() == CAPACITY);
        let place = planner.place();
        while queued.front().is_some_and(|end| *end <= place) {
            queued.pop_front();
        }

        let step = position - last[0];
        let now = [position, step, step - last[1], step - last[1] - last[2]];
        let hardest = if is_braking { limits.stop_deceleration } else { limits.acceleration };
        let jerk = if is_braking { AxisLimits::NONE.jerk } else { limits.jerk };
        for (order, most) in (1..).zip([limits.velocity, hardest, jerk]) {
            let used = 1.0 / (most * period.powi(order)).allows(now[order as usize].abs());
            if used > 1.0 + 1e-7 || !position.is_finite() {
                return Err(format!("cycle {cycle}: difference {order} is {used} of its limit"));
            }
        }
        last = now;

        // A stop goes straight between planned demands.
        let slack = if is_braking { limits.acceleration.0[0] * period * period * 2.0 } else { 0.0 };
        let is_near = |index: usize| {
            let ((curve, feed, _), end) = (&path[index], ends[index]);
            let guess = curve.length - (end.distance - place.distance);
            let guess = if end.stretch == place.stretch { guess } else { curve.length };
            distance_from(curve, guess, position) <= feed.tolerance + slack + 1e-9 * unit
        };
        let at = ends.len() - queued.len();
        let mut near = (0..CAPACITY).flat_map(|it| [at + it, at.wrapping_sub(it + 1)]);
        if !ends.is_empty() && !near.any(|index| index < ends.len() && is_near(index)) {
            return Err(format!("cycle {cycle}: off the path in segment {at}"));
        }
        if is_braking && planner.is_at_rest() {
            return Ok(());
        } else if ends.len() == path.len() && planner.is_finished() {
            let is_exact = position == planner.end() && step == Vector::ZERO;
            return if is_exact { Ok(()) } else { Err(format!("it ends at {position:?}")) };
        }
    }
    Err("it never ends".into())
}

#[test]
fn any_path_keeps_every_limit_and_its_tolerance_and_ends_exactly() {
    let setting = |name, usual| std::env::var(name).map_or(usual, |it| it.parse().unwrap());
    let (first, count) = (setting("SERVOBUS_SEED", 0), setting("SERVOBUS_SEEDS", 150));
    let failures: Vec<_> = (first..first + count)
        .filter_map(|seed| run(seed).err().map(|cause| format!("seed {seed}, {cause}")))
        .collect();
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

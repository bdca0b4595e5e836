//! An episode in which both axes follow a path as a group.

use crate::dice::Dice;
use crate::machine::{Machine, complain};
use crate::motions::room;
use crate::oracle::{Leave, NEAR, Verdict, require};
use servobus::{Command, GroupConfig, GroupId, Segment};

type Point = [f64; 2];

/// Lines of any length and arcs, in turns of the shafts, and points along them.
fn roll_path(machine: &Machine, dice: &mut Dice) -> (Vec<Segment>, Vec<Point>) {
    let in_units = |point: Point| [0, 1].map(|x| machine.units(x, point[x]));
    let is_inside = |point: Point| (0..2).all(|x| point[x].abs() < room(machine, x));
    let (mut segments, mut points) = (Vec::new(), vec![[0, 1].map(|x| machine.position(x))]);
    // An arc is round in the axes' units. One of those is at most a turn of either shaft.
    let unit = machine.units(0, 1.0).abs().min(machine.units(1, 1.0).abs());
    let (length, bend) = (dice.magnitude(0.003..1.5), dice.magnitude(0.02..4.0));
    let mut heading = dice.within(0.0..6.3);
    for _ in 0..(3.0 / length).min(60.0) as u32 {
        heading += bend * dice.within(-0.3..1.0);
        let (from, (sine, cosine)) = (points[points.len() - 1], heading.sin_cos());
        let mut along = vec![[from[0] + length * cosine, from[1] + length * sine]];
        let mut segment = Segment::line_to(in_units(along[0]));
        if dice.one_in(5) {
            let (radius, angle) = (0.5 * length * unit, dice.within(-5.0..5.0));
            let (centre, toward) = ([-radius * cosine, -radius * sine], [-sine, cosine]);
            segment =
                Segment::helix(centre, [0, 1].map(|x| centre[x] + toward[x]), angle, [0.0; 2])
                    .relative();
            let spokes = (1..=200).map(|it| (heading + angle * f64::from(it) / 200.0).sin_cos());
            let place = |x: usize, spoke: f64| {
                from[x] + (centre[x] + radius * spoke) / machine.units(x, 1.0)
            };
            along = spokes.map(|(sine, cosine)| [place(0, cosine), place(1, sine)]).collect();
        }
        if along.iter().all(|&point| is_inside(point)) {
            segments.push(segment);
            points.extend(along);
        }
    }
    (segments, points)
}

fn distance_from_path(point: Point, points: &[Point]) -> f64 {
    let from_line = |ends: &[Point]| {
        let [way, went] = [ends[1], point].map(|it| [it[0] - ends[0][0], it[1] - ends[0][1]]);
        let share = (went[0] * way[0] + went[1] * way[1]) / (way[0].powi(2) + way[1].powi(2));
        let share = share.clamp(0.0, 1.0);
        (went[0] - share * way[0]).hypot(went[1] - share * way[1])
    };
    points.windows(2).map(from_line).fold(f64::INFINITY, f64::min)
}

/// Returns whether the path has been cut short.
fn disturb(machine: &mut Machine, dice: &mut Dice, id: GroupId) -> Result<bool, String> {
    let (choice, x) = (dice.below(8), dice.below(2) as usize);
    let mut group = machine.bus().axes_mut().group(id);
    match choice {
        0 => group.halt(),
        1 => group.stop(),
        2 => {
            _ = machine
                .ask(x, dice.one_of(&[Command::halt(), Command::stop()]))
                .map_err(complain)?
        }
        3..6 => group.set_speed_override(dice.within(0.4..1.0)).map_err(complain)?,
        _ => {
            group.hold();
            machine.run_for(dice.within(0.0..0.3))?;
            machine.bus().axes_mut().group(id).resume();
        }
    }
    Ok(choice < 3)
}

/// Whatever happens to it, a path ends on the path. Left to run, it ends on its last point.
pub(crate) fn path(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let (segments, points) = roll_path(machine, dice);
    if segments.is_empty() {
        return Ok(());
    }
    let tolerance = if dice.one_in(4) { 0.0 } else { dice.magnitude(0.001..0.05) };
    let unit = machine.units(0, 1.0).abs().min(machine.units(1, 1.0).abs());
    let config = GroupConfig::new([0, 1].map(|x| machine.id(x))).tolerance(tolerance * unit);
    let id = machine
        .bus()
        .axes_mut()
        .add_group(config.capacity(dice.one_of(&[8, 64])))
        .map_err(complain)?;
    for x in 0..2 {
        let ends =
            |pick: fn(f64, f64) -> f64| points.iter().map(|it| it[x]).fold(points[0][x], pick);
        let places = ends(f64::min) - tolerance..=ends(f64::max) + tolerance;
        machine.allow(x, Leave::Move { speed: machine.plan.axes[x].velocity(), places });
    }

    let (mut segments, mut is_cut_short) = (segments.into_iter(), false);
    for _ in 0..3000 {
        let mut group = machine.bus().axes_mut().group(id);
        for segment in segments.by_ref().take(if is_cut_short { 0 } else { group.room() }) {
            group.queue(segment).map_err(complain)?;
        }
        if !group.is_busy() {
            break;
        }
        machine.run_for(dice.within(0.0..0.1))?;
        if machine.bus().axes_mut().group(id).is_busy() && dice.one_in(5) {
            is_cut_short |= disturb(machine, dice, id)?;
        }
    }
    machine.finish(|_| false)?;

    let (here, end) = ([0, 1].map(|x| machine.position(x)), points[points.len() - 1]);
    let is_right = match is_cut_short {
        // A stop on an exact arc goes straight from one planned demand to the next.
        true => distance_from_path(here, &points) < tolerance + 2.0 * NEAR,
        false => (0..2).all(|x| (here[x] - end[x]).abs() < NEAR),
    };
    require(is_right, || format!("they are at {here:?}, and the path ends at {end:?}"))
}

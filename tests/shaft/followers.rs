//! Episodes with gears at a position, cams, overlays, and moves that pass their targets.

use crate::dice::Dice;
use crate::machine::{Machine, complain};
use crate::motions::room;
use crate::oracle::{Leave, NEAR, Verdict, require};
use crate::plan::ACCELERATION;
use servobus::{AxisError, Blending, Cam, Camming, Command, Gear, Status};

/// A move of the master by so many turns, gently enough for any follower here.
fn lead(machine: &Machine, dice: &mut Dice, turns: f64) -> Command {
    let turn = machine.units(0, 1.0).abs();
    Command::move_by(machine.units(0, turns))
        .velocity(dice.within(0.8..1.5) * turn)
        .acceleration(dice.within(10.0..40.0) * turn)
}

/// Both shafts, and for each the way to the middle, in which it has a turn of room.
fn outset(machine: &Machine) -> ([f64; 2], [f64; 2]) {
    let from = [0, 1].map(|x| machine.position(x));
    (from, from.map(|it| -it.signum()))
}

/// Halts the follower, and checks how far the two shafts have come.
fn expect(machine: &mut Machine, from: [f64; 2], expected: [f64; 2]) -> Verdict {
    machine.complete(1, Command::halt(), 1.0)?;
    machine.finish(|_| false)?;
    let went = [0, 1].map(|x| machine.position(x) - from[x]);
    let is_there = (0..2).all(|x| (went[x] - expected[x]).abs() < NEAR);
    require(is_there, || format!("they went {went:?}, not {expected:?}"))
}

/// The master changes its speed, and may back up, on its way to the point and beyond.
pub(crate) fn gear_in(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let (from, ways) = outset(machine);
    let (point, ratio) = ([dice.within(0.4..0.6), dice.within(0.1..0.2)], dice.within(0.6..1.0));
    let [master, follower] = [0, 1].map(|x| machine.units(x, from[x] + ways[x] * point[x]));
    let gain = machine.units(1, ways[1] * ratio) / machine.units(0, ways[0]);
    let gear = Gear::new(machine.id(0), gain).in_step_at(master, follower);
    let id = machine.ask(1, Command::gear_in(gear)).map_err(complain)?;
    machine.run_for(0.02)?;

    machine.allow_all(Leave::Roam);
    let legs = [dice.within(0.1..0.3), dice.within(-0.1..0.1), 0.0];
    for turns in [legs[0], legs[1], 0.8 - legs[0] - legs[1]] {
        let command = lead(machine, dice, ways[0] * turns).pass_through(Blending::Low);
        machine.axis(0).queue(command).map_err(complain)?;
    }
    machine.await_end(id, 3.0)?.map_err(complain)?;
    let (phase, extra) = (dice.within(-0.1..0.1), dice.within(-0.1..0.1));
    let overlays = [
        Command::shift_phase_by(machine.units(0, ways[0] * phase)),
        Command::superimpose(machine.units(1, ways[1] * extra)),
    ];
    for id in overlays.map(|command| machine.ask(1, command)) {
        machine.await_end(id.map_err(complain)?, 2.0)?.map_err(complain)?;
    }
    machine.run_until(3.0, |it| it.axis(0).is_idle())?;
    let went = point[1] + ratio * (0.8 + phase - point[0]) + extra;
    expect(machine, from, [ways[0] * 0.8, ways[1] * went])
}

/// One cam rises, and is swapped in its dwell for another that goes on from there.
pub(crate) fn cam(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let (from, ways) = outset(machine);
    let heights = [dice.within(0.1..0.25), dice.within(-0.1..0.25)];
    // Its rise lies the way that the master goes, in the master's units.
    let way = machine.units(0, ways[0]).signum();
    let rise = Cam::starting_at(0.0, 0.0).dwell_to(0.05).curve_to(0.35, 1.0).dwell_to(0.4);
    let cam = machine.bus().axes_mut().add_cam(rise.periodic().map_err(complain)?);
    let turn = machine.units(0, 1.0).abs();
    let [first, second] = heights.map(|height| {
        Camming::new(machine.id(0), cam)
            .master_scale(turn)
            .follower_scale(machine.units(1, way * ways[1] * height))
            .relative_to_master()
            .relative_to_follower()
            .master_speed(1.5 * turn)
    });
    machine.complete(1, Command::cam_in(first), 1.0)?;
    let swap = second.starting_at(machine.units(0, from[0] + ways[0] * 0.4));
    let swap = machine.ask(1, Command::cam_in(swap)).map_err(complain)?;

    machine.allow(0, Leave::Roam);
    let top = from[1] + ways[1] * (heights[0] + heights[1].max(0.0));
    machine.allow(1, Leave::Move { speed: 2.5, places: from[1].min(top)..=from[1].max(top) });
    let command = lead(machine, dice, ways[0] * 0.8);
    machine.complete(0, command, 3.0)?;
    machine.await_end(swap, 0.0)?.map_err(complain)?;
    expect(machine, from, [ways[0] * 0.8, ways[1] * (heights[0] + heights[1])])?;
    machine.bus().axes_mut().remove_cam(cam).map(drop).map_err(complain)
}

/// A chain of moves, which may end at the edge of the room, under a changing override.
pub(crate) fn pass_through(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    let (from, room, turn) = (machine.position(x), room(machine, x), machine.units(x, 1.0).abs());
    let (way, top) = (-from.signum(), machine.plan.axes[x].velocity());
    let (mut to, mut last) = (from, None);
    for _ in 0..=dice.below(10) {
        to = (to + way * dice.magnitude(0.005..2.0)).clamp(-room, room);
        machine.allow(x, Leave::Move { speed: top, places: from.min(to)..=from.max(to) });
        let blendings = [Blending::Low, Blending::Previous, Blending::Next, Blending::High];
        let command = Command::move_to(machine.units(x, to))
            .velocity(dice.within(0.3..1.0) * top * turn)
            .acceleration(dice.within(30.0..ACCELERATION) * turn)
            .pass_through(dice.one_of(&blendings));
        last = Some(machine.axis(x).queue(command).map_err(complain)?);
        machine.axis(x).set_speed_override(dice.one_of(&[0.0, 0.5, 1.0, 1.0])).map_err(complain)?;
        machine.run_for(dice.one_of(&[0.0, 0.01, 0.06]))?;
    }
    machine.axis(x).set_speed_override(1.0).map_err(complain)?;
    let is_cut_short = dice.one_in(4);
    match last {
        Some(id) if !is_cut_short => machine.await_end(id, 12.0)?.map_err(complain)?,
        _ => machine.complete(x, Command::halt(), 1.0)?,
    }
    machine.finish(|_| false)?;
    let here = machine.position(x);
    require(is_cut_short || (here - to).abs() < NEAR, || format!("it ended at {here}, not {to}"))
}

/// Each command cuts the last one short or waits behind it, while the master swings to and fro.
/// The follower may trip, but it gets no step and stays between its soft limits.
pub(crate) fn storm(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let wave = Cam::starting_at(0.0, 0.0).curve_to(1.0, 1.0).curve_to(2.0, 0.0).periodic();
    let cam = machine.bus().axes_mut().add_cam(wave.map_err(complain)?);
    let (master, turn) = (machine.id(0), machine.units(0, 1.0).abs());
    machine.allow_all(Leave::Roam);
    let mut ids = Vec::new();
    for _ in 0..12 {
        let [at, to] = [0, 1].map(|x| machine.units(x, dice.within(-0.9..0.9) * room(machine, x)));
        if dice.one_in(3) {
            let speed = dice.within(0.1..0.5) * machine.plan.axes[0].velocity() * turn;
            machine
                .ask(0, Command::move_to(at).velocity(speed).acceleration(60.0 * turn))
                .map_err(complain)?;
        }
        let gear = Gear::new(master, machine.units(1, dice.within(-1.5..1.5)) / turn);
        let camming = Camming::new(master, cam)
            .master_scale(turn)
            .follower_scale(to / 2.0)
            .master_speed(turn);
        let command = match dice.below(11) {
            0 => Command::gear_in(gear),
            1 | 2 => Command::gear_in(gear.in_step_at(at, to)),
            3 => Command::cam_in(camming),
            4 => Command::cam_in(camming.relative_to_follower().starting_at(at)),
            5 => Command::cam_in(camming.after_present_cam()),
            6 => Command::shift_phase_by(at / 4.0),
            7 | 8 => Command::superimpose(to / 4.0),
            9 => Command::halt_superimposed(),
            _ => Command::move_to(to).pass_through(Blending::High),
        };
        machine.last_asked = format!("last asked of axis 1: {command:?}");
        let axis = machine.axis(1);
        let _ = (axis.reset(), axis.enable());
        ids.extend(if dice.one_in(4) { axis.queue(command) } else { axis.start(command) });
        machine.run_for(dice.one_of(&[0.004, 0.05, 0.2]) * dice.within(0.0..1.0))?;
    }
    machine.stop(1)?;
    machine.stop(0)?;
    let is_open = |status| matches!(status, Status::Queued | Status::Active);
    machine.run_for(0.02)?;
    require(!ids.iter().any(|&id| is_open(machine.axis(1).status(id))), || {
        "a stop left a command".into()
    })?;
    use AxisError::*;
    machine.finish(|error| {
        matches!(error, SoftLimit(_) | VelocityLimit | AccelerationLimit | Coupling(_))
    })?;
    machine.bus().axes_mut().remove_cam(cam).map(drop).map_err(complain)
}

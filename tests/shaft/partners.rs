//! Episodes in which both axes move as one.

use crate::dice::Dice;
use crate::machine::{Machine, complain};
use crate::motions::room;
use crate::oracle::{Leave, NEAR, Verdict, require};
use servobus::{Command, Line};

pub(crate) fn gear(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let from = [0, 1].map(|x| machine.position(x));
    let [lead, follow] = [0, 1].map(|x| -from[x].signum() * dice.within(0.2..0.9));
    let ratio = machine.units(1, follow) / machine.units(0, lead);
    machine.complete(1, Command::gear_to(machine.id(0), ratio), 1.0)?;

    // The master gets another name for its place, or is refused one.
    let name = machine.units(0, dice.within(-2.0..2.0));
    let homing = machine.plan.axes[0].homing(name);
    if let Ok(id) =
        machine.ask(0, dice.one_of(&[Command::set_position(name), Command::home(homing)]))
    {
        let _ = machine.await_end(id, 2.0)?;
    }
    machine.run_for(0.02)?;

    machine.allow_all(Leave::Roam);
    let speeds = [0, 1].map(|x| machine.plan.axes[x].velocity());
    let share = (lead / follow).abs().min(1.0) * dice.within(0.3..0.8);
    let turn = machine.units(0, 1.0).abs();
    let command = Command::move_by(machine.units(0, lead))
        .velocity(share * speeds[0].min(speeds[1]) * turn)
        .acceleration(share * 100.0 * turn);
    machine.complete(0, command, 6.0)?;
    machine.complete(1, Command::halt(), 1.0)?;
    machine.finish(|_| false)?;
    let went = [0, 1].map(|x| machine.position(x) - from[x]);
    let is_in_step = (went[0] - lead).abs() < NEAR && (went[1] - follow).abs() < NEAR;
    require(is_in_step, || format!("they went {went:?}, not {lead} and {follow}"))
}

/// A line that may be cut short at either axis ends on the line.
pub(crate) fn line(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let from = [0, 1].map(|x| machine.position(x));
    let to = [0, 1]
        .map(|x| (from[x] + dice.within(-2.0..2.0)).clamp(-room(machine, x), room(machine, x)));
    for x in 0..2 {
        let places = from[x].min(to[x])..=from[x].max(to[x]);
        machine.allow(x, Leave::Move { speed: machine.plan.axes[x].velocity(), places });
    }
    let line = Line::to([0, 1].map(|x| (machine.id(x), machine.units(x, to[x]))));
    let id = machine.bus().axes_mut().move_line(line).map_err(complain)?;
    let is_cut_short = dice.one_in(2);
    if is_cut_short {
        for _ in 0..=dice.below(2) {
            machine.run_for(dice.within(0.0..0.1))?;
            let command = dice.one_of(&[Command::halt(), Command::stop()]);
            machine.ask(dice.below(2) as usize, command).map_err(complain)?;
        }
    } else {
        machine.await_end(id, 2.0)?.map_err(complain)?;
    }
    machine.finish(|_| false)?;

    let [way, went] =
        [to, [0, 1].map(|x| machine.position(x))].map(|it| [it[0] - from[0], it[1] - from[1]]);
    let length = way[0].hypot(way[1]);
    let (aside, short) =
        ((went[0] * way[1] - went[1] * way[0]).abs(), length - went[0].hypot(went[1]));
    require(aside <= NEAR * length && (is_cut_short || short.abs() < 2.0 * NEAR), || {
        format!("they went {went:?} on a line of {way:?}")
    })
}

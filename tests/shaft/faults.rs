//! Episodes in which the bus or a drive fails while an axis moves.

use crate::dice::Dice;
use crate::machine::{Machine, complain};
use crate::motions::{LEAD_TIME, roll_velocity_mode};
use crate::oracle::{Leave, Verdict, require};
use servobus::sim::{Fault, Quirk};
use servobus::{AxisError, Command, Mode};
use std::time::Duration;

/// Runs toward the farther limit, and returns the mode and the speed once that is reached.
pub(crate) fn get_going(
    machine: &mut Machine,
    dice: &mut Dice,
    x: usize,
) -> Result<(Mode, f64), String> {
    let mode = match machine.plan.axes[x].wrong_speed {
        Some(_) => machine.plan.position_mode(),
        None => roll_velocity_mode(machine, dice),
    };
    let speed = dice.magnitude(0.1..3.0);
    run_at(machine, x, mode, speed).map(|()| (mode, speed))
}

fn run_at(machine: &mut Machine, x: usize, mode: Mode, speed: f64) -> Verdict {
    let velocity = machine.units(x, -machine.position(x).signum() * speed);
    machine.allow(x, Leave::Roam);
    machine.ask(x, Command::run_at(velocity).mode(mode)).map_err(complain)?;
    let is_up = machine.run_until(LEAD_TIME + 0.2, |it| it.speed(x).abs() > 0.95 * speed)?;
    require(is_up, || "it does not reach its speed".into())
}

/// A cable, the power or an alarm. The motor must stop, and must not start again by itself.
pub(crate) fn loss(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    get_going(machine, dice, x)?;
    let (fault, repair) = dice.one_of(&[
        (Fault::Unplug(x), Some(Fault::Plug(x))),
        (Fault::PowerOff(x), Some(Fault::PowerOn(x))),
        (Fault::Alarm { device: x, lasting: Duration::from_millis(50) }, None),
        (Fault::DropToSafeOp { device: x, code: 0x001B }, None),
    ]);
    machine.last_asked += &format!(", and then {fault:?}");
    machine.allow(x, Leave::Stumble);
    machine.sim.inject(fault);
    let is_reported = machine.run_until(0.5, |it| it.has_error(x))?;
    require(is_reported, || "the axis gives no error".into())?;
    machine.await_stop(x)?;
    machine.come_to_rest()?;
    if let (Fault::PowerOff(_), true) = (fault, dice.one_in(2)) {
        machine.turn_by_hand(x, -machine.position(x))?;
    }
    repair.into_iter().for_each(|repair| machine.sim.inject(repair));
    machine.run_for(0.15)?;
    machine.finish(|_| true)
}

/// The drives get their targets, and the host no replies.
pub(crate) fn blind_travel(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    let plan = machine.plan.axes[x].clone();
    if machine.plan.is_can || plan.switches.is_some() {
        return Ok(());
    }
    let speed = dice.within(0.3..0.8) * plan.velocity();
    run_at(machine, x, Mode::CyclicPosition, speed)?;
    let (before, seconds) = (machine.position(x), dice.within(0.002..0.09));
    // By time, since mailbox traffic would use up some of a fixed count.
    machine.sim.inject(Fault::LoseReplies(u32::MAX));
    machine.last_asked += &format!(", and then no reply for {seconds} s");
    // A quick stop is the drive's own, and may be harder than the axis's.
    machine.allow(x, Leave::Stumble);
    machine.run_for(seconds)?;
    machine.sim.inject(Fault::LoseReplies(0));
    machine.run_for(2.0 * machine.period())?;
    // A quarter of a turn, and the cycles in which the loss is noticed.
    let is_too_far = speed * seconds > 0.25 + speed * 6.0 * machine.period();
    require(machine.has_error(x) || !is_too_far, || {
        format!("it ran {} turns blind", speed * seconds)
    })?;
    machine.stop(x)?;
    machine.come_to_rest()?;
    let (went, most) =
        ((machine.position(x) - before).abs(), speed * (seconds + 0.03) + speed * speed / 400.0);
    require(went < most || plan.has(Quirk::IgnoresQuickStop), || {
        format!("it stopped after {went} turns, not {most}")
    })?;
    machine.finish(|error| matches!(error, AxisError::StoppedByBus | AxisError::SoftLimit(_)))
}

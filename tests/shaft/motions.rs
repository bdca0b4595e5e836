//! Episodes in which one axis is asked to move.

use crate::dice::Dice;
use crate::machine::{Machine, complain};
use crate::oracle::{Leave, NEAR, Verdict, require};
use crate::plan::{ACCELERATION, TRAVEL};
use servobus::{AxisError, Command, Mode};

/// Seconds that a change of mode and its transfers may take.
pub(crate) const LEAD_TIME: f64 = 0.4;
/// Seconds for which a shaft may run at twice or half the speed asked, with no error.
const PATIENCE: f64 = 0.1;

/// How far from the middle an axis can go without meeting a limit.
pub(crate) fn room(machine: &Machine, x: usize) -> f64 {
    machine.plan.axes[x].switches.unwrap_or(TRAVEL) - 0.1
}

/// One of the axis's modes among these.
fn roll_mode(machine: &Machine, dice: &mut Dice, among: &[Mode]) -> Mode {
    let mut modes = machine.plan.modes();
    modes.retain(|mode| among.contains(mode));
    dice.one_of(&modes)
}

pub(crate) fn roll_velocity_mode(machine: &Machine, dice: &mut Dice) -> Mode {
    let position = machine.plan.position_mode();
    roll_mode(machine, dice, &[position, Mode::CyclicVelocity, Mode::ProfileVelocity])
}

pub(crate) fn move_to(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    let (from, room, turn) = (machine.position(x), room(machine, x), machine.units(x, 1.0).abs());
    let speed = dice.magnitude(0.05..machine.plan.axes[x].velocity());
    let to = (from + dice.sign() * speed * dice.within(0.0..0.5)).clamp(-room, room);
    let acceleration = dice.within(50.0..ACCELERATION);
    let mode = dice.one_of(&[machine.plan.position_mode(), Mode::ProfilePosition]);
    let command = match dice.one_in(2) {
        true => Command::move_to(machine.units(x, to)),
        false => Command::move_by(machine.units(x, to - from)),
    };
    machine.allow(x, Leave::Move { speed, places: from.min(to)..=from.max(to) });
    let command = command.velocity(speed * turn).acceleration(acceleration * turn).mode(mode);
    let (began, least) = (machine.bus().now(), (to - from).abs() / speed);
    machine.complete(x, command, 1.02 * least + speed / acceleration + 2.0 * LEAD_TIME)?;
    let taken = (machine.bus().now() - began).as_secs_f64();
    require(taken > 0.95 * least - NEAR / speed, || format!("it took {taken} s, not {least}"))?;
    machine.finish(|_| false)?;
    let here = machine.position(x);
    require((here - to).abs() < NEAR, || format!("it ended at {here}, not {to}"))
}

/// The further seconds that the manual allows for a wrong speed that is hard to see.
pub(crate) fn time_to_show(factor: f64, velocity: f64, mode: Mode) -> f64 {
    let straying = ((factor - 1.0) * velocity).abs();
    match (factor.abs(), mode) {
        (0.25..=4.0, _) if velocity.abs() >= 0.25 => 0.0,
        (0.25..=4.0, _) => 0.015 / straying,
        // A motor that crawls may have yet to start.
        (..0.25, Mode::ProfileVelocity) => 4.5_f64.max(0.15 / straying),
        _ => 0.15 + 0.15 / straying,
    }
}

/// Runs for a while, or into a limit. The speed must be as asked, or an error must come in time.
pub(crate) fn run(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    let (plan, mode) = (machine.plan.axes[x].clone(), roll_velocity_mode(machine, dice));
    let velocity = dice.sign() * dice.magnitude(0.05..plan.velocity());
    let is_wrong = plan.wrong_speed.is_some() && !mode.is_cyclic_position();
    machine.allow(x, if is_wrong { Leave::Stumble } else { Leave::Roam });
    let command = Command::run_at(machine.units(x, velocity)).mode(mode);
    machine.ask(x, command).map_err(complain)?;

    let has_begun =
        machine.run_until(LEAD_TIME, |it| it.speed(x).abs() > 1e-3 || it.has_error(x))?;
    require(has_begun, || "it does not start, and gives no error".into())?;
    // In PV the drive makes the ramp, so the axis learns the speed only at the ramp's end.
    let ramp = velocity.abs() * plan.wrong_speed.filter(|_| is_wrong).map_or(1.0, |it| it.max(1.0));
    let patience = ramp.min(plan.velocity()) / ACCELERATION + 0.03 + PATIENCE;
    let extra =
        plan.wrong_speed.filter(|_| is_wrong).map_or(0.0, |it| time_to_show(it, velocity, mode));
    machine.run_until(patience + extra, |it| it.has_error(x))?;
    let (mut on_switch_for, mut wrong_for) = (0.0, 0.0);
    machine.run_until(dice.within(0.05..0.6), |it| {
        let is_right = (it.speed(x) / velocity - 1.0).abs() < 0.05;
        wrong_for = if is_right || it.has_error(x) { 0.0 } else { wrong_for + it.period() };
        on_switch_for +=
            if it.oracles[x].is_on_switch() && !it.has_error(x) { it.period() } else { 0.0 };
        it.has_error(x) || wrong_for > 0.03 || on_switch_for > 0.03
    })?;
    let speed = machine.speed(x);
    require(on_switch_for <= 0.03, || "it is on a limit switch, and gives no error".into())?;
    require(wrong_for <= 0.03, || format!("it runs at {speed}, not {velocity}, with no error"))?;

    if machine.has_error(x) {
        machine.await_stop(x)?;
    }
    machine
        .ask(x, dice.one_of(&[Command::halt(), Command::stop(), Command::disable()]))
        .map_err(complain)?;
    machine.finish(|error| is_wrong || matches!(error, AxisError::SoftLimit(_)))
}

/// A free shaft under a torque must be stopped before it is too fast or too far.
pub(crate) fn push(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    let mode = roll_mode(machine, dice, &[Mode::CyclicTorque, Mode::ProfileTorque]);
    let percent = dice.sign() * dice.within(2.0..10.0);
    machine.allow(x, Leave::Roam);
    machine.ask(x, Command::apply_torque(percent).mode(mode)).map_err(complain)?;
    machine.run_until(dice.within(0.05..0.8), |it| it.has_error(x))?;
    let heading = machine.speed(x) * machine.units(x, percent);
    require(heading >= 0.0 || machine.has_error(x), || "it turns against its torque".into())?;
    machine.ask(x, Command::halt()).map_err(complain)?;
    machine.finish(|error| matches!(error, AxisError::SoftLimit(_) | AxisError::VelocityLimit))
}

/// The user's own positions: a smooth swing, which may end in a jump or in silence.
pub(crate) fn own_targets(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    let (origin, toward_middle) =
        (machine.axis(x).demand_position(), -machine.position(x).signum());
    let amplitude = machine.units(x, toward_middle * dice.within(0.01..0.2));
    machine.allow(x, Leave::Roam);
    let mut target = origin;
    for cycle in 1..=dice.below(150) {
        target = origin + amplitude * (1.0 - (12.0 * f64::from(cycle) * machine.period()).cos());
        machine.axis(x).set_target_position(target).map_err(complain)?;
        machine.cycle()?;
    }
    if dice.one_in(2) {
        let jump = dice.sign() * dice.magnitude(1e-4..30.0);
        machine.last_asked = format!("last asked of axis {x}: a jump of {jump} turns");
        let target = target + machine.units(x, jump);
        let _ = machine.axis(x).set_target_position(target);
    }
    use AxisError::*;
    machine.finish(|error| {
        matches!(error, TargetMissing | AccelerationLimit | VelocityLimit | SoftLimit(_))
    })
}

/// Commands of every kind, each of which cuts the last one short or waits behind it.
pub(crate) fn storm(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    let plan = machine.plan.axes[x].clone();
    let position_mode = machine.plan.position_mode();
    machine.allow(x, Leave::Roam);
    for _ in 0..10 {
        let signed = dice.within(-1.0..1.0);
        let target = machine.units(x, signed * TRAVEL * 1.02);
        let velocity = machine.units(x, signed * plan.velocity());
        let command = match dice.below(12) {
            0 | 1 => Command::move_to(target),
            2 => Command::move_by(target * signed * signed),
            3 | 4 => Command::move_to(target).mode(Mode::ProfilePosition),
            5 | 6 if plan.wrong_speed.is_some() => Command::run_at(velocity).mode(position_mode),
            5 | 6 => Command::run_at(velocity).mode(roll_velocity_mode(machine, dice)),
            7 => Command::apply_torque(6.0 * signed).mode(roll_mode(
                machine,
                dice,
                &[Mode::CyclicTorque, Mode::ProfileTorque],
            )),
            8 => Command::halt(),
            9 => Command::stop(),
            10 => Command::disable(),
            _ => Command::enable(),
        };
        let command = command
            .velocity(dice.within(0.1..1.0) * plan.velocity() * plan.lead.abs())
            .acceleration(dice.within(0.15..1.0) * ACCELERATION * plan.lead.abs());
        let axis = machine.axis(x);
        if axis.error().is_some_and(|error| !matches!(error, AxisError::SoftLimit(_))) {
            break;
        }
        let _ = (axis.reset(), axis.enable());
        if dice.one_in(6) {
            axis.set_speed_override(dice.within(0.0..1.0)).map_err(complain)?;
        }
        let _ = if dice.one_in(4) { axis.queue(command) } else { machine.ask(x, command) };
        let pause = dice.one_of(&[0.004, 0.05, 0.2]) * dice.within(0.0..1.0);
        machine.run_for(pause)?;
    }
    machine.stop(x)?;
    machine.finish(|error| matches!(error, AxisError::SoftLimit(_) | AxisError::VelocityLimit))
}

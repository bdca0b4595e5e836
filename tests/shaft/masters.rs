//! Episodes in which a shaft follows a virtual axis, or the measured position of the other shaft.
//! Both masters count in turns.

use crate::dice::Dice;
use crate::machine::{Machine, complain};
use crate::oracle::{Leave, NEAR, Verdict, require};
use servobus::sim::Fault;
use servobus::{AxisError, AxisId, Command, HomingMethod, Mode};

fn complete(machine: &mut Machine, axis: AxisId, command: Command) -> Verdict {
    machine.last_asked = format!("last asked of {axis}: {command:?}");
    let id = machine.bus()[axis].start(command).map_err(complain)?;
    machine.await_end(id, 6.0)?.map_err(complain)
}

/// Earlier episodes may have left it with an error.
fn ready(machine: &mut Machine, name: &str) -> Result<AxisId, String> {
    let axis = machine.bus().axes().find(name).ok_or("there is no such master")?;
    machine.run_for(0.02)?;
    complete(machine, axis, Command::reset())?;
    complete(machine, axis, Command::enable()).map(|()| axis)
}

/// Whatever interrupts the master on its way, the shaft goes exactly as far as the master is sent.
pub(crate) fn virtual_master(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let (master, x) = (ready(machine, "virtual")?, dice.below(2) as usize);
    let (from, ratio) = (machine.position(x), dice.within(0.3..1.0) * dice.sign());
    complete(machine, master, Command::home(HomingMethod::CurrentPosition))?;
    machine.complete(x, Command::gear_to(master, machine.units(x, ratio)), 1.0)?;
    let name = dice.within(-1e3..1e3);
    complete(machine, master, Command::set_position(name))?;

    let distance = -(from * ratio).signum() * dice.within(0.5..0.9);
    let speed = dice.within(1.0..2.5);
    let to = from + ratio * distance;
    machine.allow(x, Leave::Move { speed, places: from.min(to)..=from.max(to) });
    for _ in 0..dice.below(4) {
        let mode =
            dice.one_of(&[Mode::CyclicPosition, Mode::CyclicVelocity, Mode::ProfileVelocity]);
        let run = Command::run_at(speed.copysign(distance)).mode(mode);
        machine.bus()[master].start(run).map_err(complain)?;
        machine.run_for(dice.within(0.0..0.03))?;
        complete(
            machine,
            master,
            dice.one_of(&[Command::halt(), Command::stop(), Command::apply_torque(20.0)]),
        )?;
    }
    let mode = dice.one_of(&[Mode::CyclicPosition, Mode::ProfilePosition]);
    complete(machine, master, Command::move_to(name + distance).velocity(speed).mode(mode))?;
    machine.complete(x, Command::halt(), 1.0)?;
    machine.finish(|_| false)?;
    let here = machine.position(x);
    require((here - to).abs() < NEAR, || format!("it is at {here}, not {to}"))
}

/// The second shaft goes as far as the first, and stays where it is if the first one's count jumps.
pub(crate) fn encoder_master(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let master = ready(machine, "encoder")?;
    let from = [0, 1].map(|x| machine.position(x));
    let [lead, follow] = [0, 1].map(|x| -from[x].signum() * dice.within(0.4..0.9));
    machine.complete(1, Command::gear_to(master, machine.units(1, follow / lead)), 1.0)?;
    complete(machine, master, Command::set_position(dice.within(-1e3..1e3)))?;

    let speed = dice.within(0.5..1.2);
    for (x, distance) in [lead, follow].into_iter().enumerate() {
        let places = from[x].min(from[x] + distance)..=from[x].max(from[x] + distance);
        machine.allow(x, Leave::Move { speed: speed * (distance / lead).abs(), places });
    }
    let is_by_drive = machine.plan.axes[0].wrong_speed.is_none() && dice.one_in(2);
    let mode = if is_by_drive { Mode::ProfilePosition } else { machine.plan.position_mode() };
    let turn = machine.units(0, 1.0).abs();
    let command = Command::move_by(machine.units(0, lead)).velocity(speed * turn);
    let id = machine.ask(0, command.acceleration(20.0 * turn).mode(mode)).map_err(complain)?;
    machine.run_for(dice.within(0.0..0.3))?;
    // On CAN that could be the answer to an SDO of the move.
    if !(is_by_drive && machine.plan.is_can) {
        machine.sim.inject(Fault::LoseReplies(dice.below(3)));
    }
    machine.await_end(id, 6.0)?.map_err(complain)?;
    machine.run_for(0.4)?;

    let went = [0, 1].map(|x| machine.position(x) - from[x]);
    let is_in_step =
        (went[1] - went[0] * follow / lead).abs() < NEAR && (went[0] - lead).abs() < NEAR;
    require(is_in_step, || format!("they went {went:?}, not {lead} and {follow}"))?;
    machine.expect_rest();
    let jumps = dice.one_in(2);
    if jumps {
        machine.complete(0, Command::disable(), 12.0)?;
        machine.turn_by_hand(0, -lead)?;
        require(machine.has_error(1), || "the follower has not noticed the jump".into())?;
    } else {
        machine.complete(1, Command::halt(), 1.0)?;
    }
    machine.finish(|error| jumps && error == AxisError::MasterLost(master))
}

//! Episodes in which a motor stops obeying, while its drive says that all is well.

use crate::dice::Dice;
use crate::faults::get_going;
use crate::machine::{Machine, complain};
use crate::motions::time_to_show;
use crate::oracle::{Leave, Verdict, require};
use crate::plan::{ACCELERATION, FOLLOWING_ERROR};
use servobus::sim::Fault;

/// Whether the drive holds a torque limit that is there to be reached, as for pressing.
fn may_press(machine: &Machine, x: usize) -> bool {
    let limits = [0x6072, 0x60E0].map(|index| machine.sim.object(x, index, 0));
    limits.into_iter().flatten().any(|thousandths| thousandths <= 1000)
}

/// The shaft seizes. The axis must say so, and must not make up for it once it is free.
pub(crate) fn jam(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    let (mode, speed) = get_going(machine, dice, x)?;
    let plan = machine.plan.axes[x].clone();
    let has_limit = plan.limits_following_error && mode.is_cyclic_position();
    if has_limit && plan.limits_torque {
        machine.axis(x).set_torque_limit(80.0).map_err(complain)?;
    }
    machine.run_for(0.1 / speed)?;
    if has_limit || !may_press(machine, x) {
        machine.allow(x, Leave::Stumble);
        machine.sim.inject(Fault::Jam { device: x, stuck: true });
        machine.last_asked += ", and then a jam";
        let patience = if has_limit { 0.1 } else { 0.4 };
        let is_reported =
            machine.run_until(FOLLOWING_ERROR / speed + patience, |it| it.has_error(x))?;
        require(is_reported, || "it stands, and gives no error".into())?;
    }
    machine.stop(x)?;
    machine.finish(|_| true)
}

/// The drive begins to misread its velocities, and perhaps its ramps.
pub(crate) fn units_go_wrong(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    let (mode, speed) = get_going(machine, dice, x)?;
    let (factor, ramp) = (dice.one_of(&[2.0, 0.5, -1.0, 8.0]), dice.one_of(&[1.0, 0.002]));
    machine.run_for(0.05 + 0.1 / speed)?;
    if mode.is_cyclic_position() {
        machine.stop(x)?;
        return machine.finish(|_| false);
    }
    machine.allow(x, Leave::Stumble);
    machine.last_asked += &format!(", and then {factor} times the speed, {ramp} times the ramps");
    machine.sim.inject(Fault::WrongUnits { device: x, speed: factor, ramp: 1.0 });
    machine
        .run_until(((factor - 1.0) * speed).abs() / ACCELERATION + 0.015, |it| it.has_error(x))?;
    machine.sim.inject(Fault::WrongUnits { device: x, speed: factor, ramp });
    let patience = 0.1 + time_to_show(factor, speed, mode);
    let is_reported = machine.run_until(patience, |it| it.has_error(x))?;
    let seen = machine.speed(x);
    require(is_reported, || format!("it runs at {seen}, not {speed}, with no error"))?;
    machine.await_stop(x)?;
    machine.sim.inject(Fault::WrongUnits { device: x, speed: 1.0, ramp: 1.0 });
    machine.finish(|_| true)
}

/// A load pulls harder than the motor can.
pub(crate) fn overload(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    get_going(machine, dice, x)?;
    machine.allow(x, Leave::Stumble);
    let torque = dice.sign() * dice.within(3.3..4.0);
    machine.last_asked += &format!(", and then a load of {torque} rated torques");
    machine.sim.inject(Fault::Load { device: x, torque });
    let is_reported = machine.run_until(0.3, |it| it.has_error(x))?;
    require(is_reported, || "it is pulled away, and gives no error".into())?;
    machine.sim.inject(Fault::Load { device: x, torque: 0.0 });
    machine.await_stop(x)?;
    machine.finish(|_| true)
}

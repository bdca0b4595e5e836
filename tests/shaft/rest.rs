//! Episodes in which nothing that is asked should move a shaft.

use crate::dice::Dice;
use crate::faults::get_going;
use crate::machine::{Machine, complain};
use crate::oracle::{Leave, Verdict, require};
use servobus::Command;
use servobus::rt::Clock;
use servobus::sim::Fault;
use std::time::Duration;

/// Limits, ramps and homing speeds, which the next program relies on.
const SETTINGS: [(u16, u8); 11] = [
    (0x6065, 0),
    (0x6072, 0),
    (0x607C, 0),
    (0x6081, 0),
    (0x6083, 0),
    (0x6084, 0),
    (0x6085, 0),
    (0x6087, 0),
    (0x6099, 1),
    (0x60E0, 0),
    (0x60E1, 0),
];

pub(crate) fn settings(sim: &servobus::sim::Simulation) -> [[Option<i64>; 11]; 2] {
    [0, 1].map(|device| SETTINGS.map(|(index, sub_index)| sim.object(device, index, sub_index)))
}

pub(crate) fn extreme_numbers(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    for _ in 0..4 {
        let large = dice.magnitude(1e9..1e19);
        let huge = dice.sign()
            * dice.one_of(&[f64::NAN, f64::INFINITY, f64::MAX, 1e300, large, large, large, large]);
        let bad_rate = dice.one_of(&[huge, 0.0, -1.0]);
        let step = Command::move_by(machine.units(x, 0.05));
        let command = dice.one_of(&[
            Command::set_position(huge),
            Command::set_position(huge),
            Command::home(machine.plan.axes[x].homing(huge)),
            Command::run_at(huge),
            Command::apply_torque(huge),
            Command::move_by(huge),
            Command::move_to(huge),
            Command::halt().acceleration(bad_rate),
            step.velocity(bad_rate),
            step.acceleration(bad_rate),
        ]);
        if let Ok(id) = machine.ask(x, command) {
            let _ = machine.await_end(id, 2.0)?;
        }
        machine.run_for(0.02)?;
        // The name that it has now may be far beyond its soft limits.
        machine.run_until(2.0, |it| it.axis(x).is_idle())?;
        machine.make_ready()?;
    }
    Ok(())
}

pub(crate) fn power_and_homing(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let x = dice.below(2) as usize;
    for _ in 0..3 {
        let name = machine.units(x, dice.within(-3.0..3.0));
        match dice.below(4) {
            0 => {
                machine.complete(x, Command::disable(), 2.0)?;
                machine.turn_by_hand(x, -machine.position(x) + dice.within(-0.9..0.9))?;
                machine.complete(x, Command::enable(), 2.0)?;
            }
            1 => {
                let homing = machine.plan.axes[x].homing(name);
                machine.complete(x, Command::home(homing), 2.0)?;
            }
            2 => machine.complete(x, Command::set_position(name), 1.0)?,
            _ => {
                let mode = crate::motions::roll_velocity_mode(machine, dice);
                machine.complete(x, Command::run_at(0.0).mode(mode), 2.0)?;
                machine.complete(x, Command::halt(), 2.0)?;
            }
        }
    }
    machine.run_for(0.03)?;
    machine.finish(|_| false)
}

/// The program ends or is killed, perhaps in motion, and another one starts.
pub(crate) fn restart(machine: &mut Machine, dice: &mut Dice) -> Verdict {
    let (x, is_killed) = (dice.below(2) as usize, dice.one_in(3));
    if machine.plan.axes[x].limits_torque {
        machine.axis(x).set_torque_limit(dice.within(60.0..100.0)).map_err(complain)?;
    }
    if dice.one_in(2) {
        get_going(machine, dice, x)?;
    }
    // To the drives, a program that is killed is one that falls silent.
    if is_killed {
        machine.allow_all(Leave::Stumble);
        (0..2).for_each(|device| machine.sim.inject(Fault::Unplug(device)));
    }
    machine.end_program()?;
    (0..2).for_each(|device| machine.sim.inject(Fault::Plug(device)));
    for _ in 0..if is_killed { 8 } else { 2 } {
        machine.sim.sleep_until(machine.sim.now() + Duration::from_millis(100));
        machine.look()?;
        machine.brake_free_shafts();
    }
    let is_safe = (0..2).all(|x| machine.speed(x).abs() < 0.01);
    let is_off = machine.oracles.iter().all(|oracle| !oracle.shaft().powered);
    require(is_safe && (is_off || is_killed), || "a motor outlives its program".into())?;
    let found = settings(&machine.sim);
    match is_killed {
        true => machine.settings = None,
        false => require(machine.settings.is_none_or(|it| it == found), || {
            format!("it left {found:?} of {:?}", machine.settings)
        })?,
    }
    machine.expect_rest();
    machine.start_program()
}

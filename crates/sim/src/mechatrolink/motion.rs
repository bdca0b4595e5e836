//! The motion commands, the latch and the signals that follow from them (manual, 2.11 and 3.2).

use super::parameters::Parameters;
use super::payload::{BAD_DATA, CLAMPED, Payload, word};
use crate::machine::Machine;
use crate::shaft::{Goal, Shaft};

/// In turns/s² and rated torques.
const HARDEST: f64 = 3000.0;
const PEAK_TORQUE: f64 = 3.0;
/// Cycles from SV_ON to torque.
const ENERGISING: u32 = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Job {
    None,
    /// POSING, FEED or VELCTRL.
    Plain,
    /// EX_POSING before its latch, at this speed.
    External(f64),
    /// ZRET in this direction, before the DEC switch.
    Seeking(f64),
    /// On the switch, or past it.
    Approaching,
    /// The travel after the latch.
    Finishing,
}

#[derive(Debug)]
pub(super) struct Motion {
    pub(super) shaft: Shaft,
    units_per_turn: f64,
    torque_units: f64,
    /// The turns at which it counts zero.
    origin: f64,
    energising: u32,
    job: Job,
    /// What a pause has interrupted.
    paused: Option<Goal>,
    control: u32,
    latched: [Option<f64>; 2],
    was_at_mark: bool,
}

impl Motion {
    pub(super) fn new(shaft: Shaft, parameters: &Parameters) -> Self {
        let [resolution, numerator, denominator] =
            [0x0A, 0x21, 0x22].map(|it| parameters.get(it) as f64);
        let mut motion = Self {
            shaft,
            units_per_turn: resolution * denominator / numerator,
            torque_units: 0.0,
            origin: 0.0,
            energising: 0,
            job: Job::None,
            paused: None,
            control: 0,
            latched: [None; 2],
            was_at_mark: false,
        };
        motion.configure(parameters);
        motion
    }

    pub(super) fn configure(&mut self, parameters: &Parameters) {
        self.torque_units = 100.0 / 10_f64.powi(parameters.get(0x48) as i32);
    }

    pub(super) fn switch_on(&mut self) {
        if !self.shaft.truth.powered {
            self.energising = ENERGISING;
        }
    }

    pub(super) fn switch_off(&mut self) {
        (self.energising, self.job, self.paused) = (0, Job::None, None);
        self.shaft.set_powered(false);
    }

    fn units(&self, turns: f64) -> i64 {
        ((turns - self.origin) * self.units_per_turn).round() as i64
    }

    /// The turns nearest to the shaft at which it counts `units`, which wrap.
    fn turns(&self, units: u32) -> f64 {
        let here = self.units(self.shaft.truth.position);
        let there = here + i64::from(units.wrapping_sub(here as u32) as i32);
        self.origin + there as f64 / self.units_per_turn
    }

    /// Fails with CMD_ALM, which for a clamped value is only a warning.
    pub(super) fn command(
        &mut self,
        payload: &Payload,
        parameters: &Parameters,
        time: f64,
    ) -> Result<(), u8> {
        let [first, second, acceleration, deceleration] =
            [12, 16, 20, 24].map(|at| word(payload, at));
        let (scale, top) = (self.units_per_turn, parameters.get(0x05) as f64 / 60.0);
        let (speed, velocity) = (f64::from(second) / scale, f64::from(second as i32) / scale);
        let mut is_clamped = false;
        let mut limit = |raw: u32, value: f64, most: f64| {
            is_clamped |= value.abs() > most && raw != u32::MAX;
            if raw == u32::MAX && value > 0.0 { most } else { value.clamp(-most, most) }
        };
        let is_interpolating = matches!(self.shaft.goal, Goal::Jump(_));
        let from =
            if is_interpolating { self.shaft.ramp.position } else { self.shaft.truth.position };
        let direction = if first & 0x80 == 0 { 1.0 } else { -1.0 };
        let (goal, job) = match payload[0] {
            0x34 if (self.turns(first) - from).abs() > top * time * 2.0 => {
                return Err(BAD_DATA);
            }
            0x34 => (Goal::Jump(self.turns(first)), Job::None),
            0x3D => {
                let torque =
                    limit(second, f64::from(second as i32) / self.torque_units, PEAK_TORQUE);
                (
                    Goal::Push { torque, speed: limit(first, f64::from(first) / scale, top) },
                    Job::None,
                )
            }
            0x36 | 0x3C if velocity.abs() <= top => (Goal::Run(velocity), Job::Plain),
            0x35 if speed <= top => (Goal::Move { target: self.turns(first), speed }, Job::Plain),
            0x39 if speed <= top => {
                (Goal::Move { target: self.turns(first), speed }, Job::External(speed))
            }
            0x3A if speed <= top && first & !0x80 == 1 => {
                (Goal::Run(direction * speed), Job::Seeking(direction))
            }
            0x3A if speed <= top && first & !0x80 == 0 => {
                (Goal::Run(direction * parameters.get(0x84) as f64 / 60.0), Job::Approaching)
            }
            _ => return Err(BAD_DATA),
        };
        let rates = match job {
            Job::None => [HARDEST; 2],
            // One section of the manual has the drive ignore such a command.
            _ if acceleration == 0 || deceleration == 0 => return Ok(()),
            _ => {
                [acceleration, deceleration].map(|raw| limit(raw, f64::from(raw) / scale, HARDEST))
            }
        };
        limit(word(payload, 28), f64::from(word(payload, 28)) / self.torque_units, PEAK_TORQUE);
        if matches!(payload[0], 0x39 | 0x3A) {
            self.latched[0] = None;
            self.shaft.truth.set_points += 1;
        }
        (self.job, self.paused) = (job, None);
        self.shaft.aim(goal, rates[0], rates[1]);
        if is_clamped { Err(CLAMPED) } else { Ok(()) }
    }

    /// Takes SVCMD_CTRL.
    pub(super) fn control(&mut self, control: u32) {
        self.control = control;
        for (number, latched) in self.latched.iter_mut().enumerate() {
            *latched = latched.filter(|_| control >> (8 + number) & 1 == 1);
        }
        let rate = if control & 0b100 != 0 { HARDEST } else { self.shaft.rates.deceleration };
        match (control & 0b11, self.paused) {
            _ if self.job == Job::None => {}
            (0b10 | 0b11, _) => {
                (self.job, self.paused) = (Job::None, None);
                self.shaft.stop(rate);
            }
            (0b01, None) => {
                self.paused = Some(self.shaft.goal);
                self.shaft.stop(rate);
            }
            (0b00, Some(goal)) => (self.shaft.goal, self.paused) = (goal, None),
            _ => {}
        }
    }

    /// Carries an interpolation on through a cycle without a command.
    pub(super) fn extrapolate(&mut self, time: f64) {
        if let Goal::Jump(position) = &mut self.shaft.goal {
            *position += self.shaft.ramp.velocity * time;
        }
    }

    pub(super) fn run(&mut self, time: f64, machine: &Machine, parameters: &Parameters) {
        if self.energising == 1 {
            self.shaft.set_powered(true);
        }
        self.energising = self.energising.saturating_sub(1);
        if machine.blocks(self.shaft.truth.position, self.shaft.truth.velocity)
            && self.shaft.truth.powered
        {
            self.job = Job::None;
            self.shaft.stop(HARDEST);
        }
        let pulse = self.shaft.step(time);
        let position = self.shaft.truth.position;
        let is_at_mark = machine.probe_mark.as_ref().is_some_and(|mark| mark.contains(&position));
        let edge = (!std::mem::replace(&mut self.was_at_mark, is_at_mark) && is_at_mark)
            .then_some(position);
        let is_on_switch = machine.switches(position) & 4 != 0;
        let is_waiting =
            matches!(self.job, Job::Seeking(_)) || (self.job == Job::Approaching && is_on_switch);
        if self.control & 1 << 8 != 0 && !is_waiting {
            self.latched[0] =
                self.latched[0].or(if self.control & 1 << 10 != 0 { edge } else { pulse });
        } else if self.control & 1 << 9 != 0 {
            self.latched[1] = self.latched[1].or(pulse);
        }
        let travel = |number| parameters.get(number) as f64 / self.units_per_turn;
        let speed = |number| parameters.get(number) as f64 / 60.0;
        (self.shaft.goal, self.job) = match (self.job, self.latched[0], self.shaft.goal) {
            _ if self.paused.is_some() => return,
            (Job::Seeking(direction), ..) if is_on_switch => {
                (Goal::Run(direction * speed(0x84)), Job::Approaching)
            }
            (Job::Approaching, Some(latch), _) => {
                (Goal::Move { target: latch + travel(0x86), speed: speed(0x85) }, Job::Finishing)
            }
            (Job::External(speed), Some(latch), _) => {
                (Goal::Move { target: latch + travel(0x83), speed }, Job::Plain)
            }
            (Job::Finishing, _, goal @ Goal::Move { target, .. }) if self.shaft.is_there => {
                self.origin = target;
                (goal, Job::None)
            }
            _ => return,
        };
        self.shaft.is_there = self.job == Job::None;
    }

    /// Its part of SVCMD_STAT.
    pub(super) fn status(&self) -> u32 {
        let is_still = self.shaft.truth.velocity == 0.0;
        u32::from(self.paused.is_some() && is_still)
            | u32::from(self.control & 2 != 0 && is_still) << 1
            | u32::from(self.latched[0].is_some()) << 8
            | u32::from(self.latched[1].is_some()) << 9
            | u32::from(self.shaft.truth.powered) << 13
    }

    /// SVCMD_IO.
    pub(super) fn signals(&self, machine: &Machine, parameters: &Parameters) -> u32 {
        let (truth, switches) =
            (&self.shaft.truth, u32::from(machine.switches(self.shaft.truth.position)));
        let is_done = self.shaft.is_there && truth.velocity == 0.0 && self.paused.is_none();
        (switches >> 2 & 1) << 1
            | (switches >> 1 & 1) << 2
            | (switches & 1) << 3
            | u32::from(self.was_at_mark) << 4
            | if is_done { 0b111 << 12 } else { 0 }
            | u32::from(self.units(truth.position).abs() <= parameters.get(0x8B)) << 15
            | u32::from(self.shaft.is_there) << 18
            | u32::from(truth.velocity.abs() * 60.0 <= parameters.get(0x8E) as f64) << 19
    }

    pub(super) fn monitor(&self, choice: u32) -> i32 {
        let truth = &self.shaft.truth;
        (match choice {
            0 | 1 | 9 => self.units(truth.position),
            3 | 4 => self.latched[choice as usize - 3].map_or(0, |turns| self.units(turns)),
            5 | 6 => (self.shaft.ramp.velocity * self.units_per_turn).round() as i64,
            7 => (truth.torque * self.torque_units).round() as i64,
            _ => 0,
        }) as i32
    }
}

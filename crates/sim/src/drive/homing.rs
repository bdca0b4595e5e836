//! Homing mode, with the standard methods and Delta's search for a hard stop.

use super::modes::{ACTIVE, Context, ERROR, REACHED, START, flag};
use super::motor::Demand;
use super::ramp::Rates;
use super::vendor::Vendor;
use super::{Axis, load, objects};
use crate::machine::Machine;

/// The ASDA-A3's P1.087 in per cent, and P1.088 in milliseconds.
const DELTA_STOP_TORQUE: u16 = 0x2157;
const DELTA_STOP_TIME: u16 = 0x2158;
/// It pushes with a tenth of the rated torque more than P1.087.
const DELTA_EXCESS_TORQUE: f64 = 0.1;

/// A search for a hard stop.
#[derive(Debug, Clone, Copy)]
struct Push {
    direction: f64,
    torque: f64,
    /// The seconds for which the torque must stay, and for which it has.
    time: f64,
    held_for: f64,
    uses_index: bool,
}

/// Where a method finds home.
#[derive(Debug, Clone, Copy)]
struct Search {
    /// The switch's edge. It is infinitely far if the machine lacks the switch.
    edge: f64,
    /// The sign of the slow approach.
    direction: f64,
    home: f64,
    uses_limit_switches: bool,
    /// The sign of a search that starts away from the switch, until a limit switch turns it.
    detour: Option<f64>,
}

#[derive(Debug, Clone, Copy, Default)]
enum Phase {
    #[default]
    Idle,
    /// Waits so many ticks with the old status, then starts.
    Starting(u32),
    Seeking(Search),
    Approaching(Search),
    Pushing(Push),
    Settling(f64),
    Failed,
}

#[derive(Debug, Default)]
pub(super) struct Homing {
    phase: Phase,
    is_attained: bool,
    /// The new zero, and the ticks until the drive counts from it.
    next_zero: Option<(f64, u32)>,
}

impl Homing {
    pub(super) fn interrupt(&mut self) {
        self.phase = Phase::Idle;
    }

    pub(super) fn torque_limit(&self) -> f64 {
        match self.phase {
            Phase::Pushing(push) => push.torque + DELTA_EXCESS_TORQUE,
            _ => f64::INFINITY,
        }
    }

    pub(super) fn status(&self) -> u16 {
        match self.phase {
            Phase::Idle | Phase::Starting(_) => REACHED | flag(self.is_attained, ACTIVE),
            Phase::Failed => REACHED | ERROR,
            _ => 0,
        }
    }
}

fn next_index(position: f64, direction: f64) -> f64 {
    ((position * direction).floor() + 1.0) * direction
}

fn search(method: i64, machine: &Machine, position: f64) -> Option<Search> {
    let uses_index = !(17..=32).contains(&method);
    let far =
        if matches!(method % 16, 5 | 6 | 11..=14) { f64::NEG_INFINITY } else { f64::INFINITY };
    let switch = machine.home_switch.clone().unwrap_or(far..far);
    let base = if (17..=30).contains(&method) { method - 16 } else { method };
    let detour = match base {
        7..=10 if position >= switch.end => Some(1.0),
        11..=14 if position < switch.start => Some(-1.0),
        _ => None,
    };
    let (edge, direction) = match base {
        1 => (machine.travel.start, 1.0),
        2 => (machine.travel.end, -1.0),
        3 | 7 | 14 => (switch.start, -1.0),
        4 | 8 | 13 => (switch.start, 1.0),
        5 | 10 | 11 => (switch.end, 1.0),
        6 | 9 | 12 => (switch.end, -1.0),
        33 => (position, -1.0),
        34 => (position, 1.0),
        _ => return None,
    };
    // The switches see the load, and the index pulse is on the shaft.
    let is_switch = !matches!(base, 33 | 34);
    let edge = if is_switch { load::shaft_for(edge, direction, &machine.mechanics) } else { edge };
    let home = if uses_index { next_index(edge, direction) } else { edge };
    Some(Search { edge, direction, home, uses_limit_switches: matches!(base, 1 | 2), detour })
}

impl Axis {
    pub(super) fn run_homing(&mut self, context: &Context) -> Demand {
        if context.controlword & START == 0 || context.is_halted() {
            self.homing.interrupt();
        } else if context.rising & START != 0 {
            self.homing.phase = Phase::Starting(self.quirks.stale_homing);
        }
        self.homing.phase = self.next_homing_phase(context);
        self.mode_status = self.homing.status() & !flag(self.ramp.velocity != 0.0, REACHED);
        match self.homing.phase {
            Phase::Pushing(_) => Demand::Velocity(self.ramp.velocity),
            _ => self.hold_ramp(),
        }
    }

    /// Counts from the new home, once that is due.
    pub(super) fn adopt_home(&mut self) {
        match &mut self.homing.next_zero {
            Some((zero, 0)) => {
                (self.zero, self.homing.next_zero) = (*zero, None);
                self.profile_position.forget_wrap();
                self.store_origin();
            }
            Some((_, ticks)) => *ticks -= 1,
            None => {}
        }
    }

    fn next_homing_phase(&mut self, context: &Context) -> Phase {
        let speed = |sub_index| {
            context
                .units
                .speed(context.objects.entry(objects::HOMING_SPEEDS, sub_index).unwrap_or(0))
        };
        let rates = Rates::both(
            context.units.acceleration(context.objects.get(objects::HOMING_ACCELERATION)),
        );
        let (time, position) = (context.time, self.ramp.position);
        let is_blocked = self.is_blocked(self.ramp.velocity);
        match self.homing.phase {
            Phase::Starting(0) => self.start_homing(context),
            Phase::Seeking(search @ Search { detour: Some(heading), .. }) => {
                let is_at_limit = self.is_blocked(heading);
                let velocity = if is_at_limit { 0.0 } else { speed(1) * heading };
                let has_turned = self.ramp.run_at(velocity, rates, time) && is_at_limit;
                Phase::Seeking(Search { detour: search.detour.filter(|_| !has_turned), ..search })
            }
            Phase::Seeking(search) | Phase::Approaching(search)
                if is_blocked && !search.uses_limit_switches =>
            {
                Phase::Failed
            }
            Phase::Seeking(search) => {
                // At speed to the edge, and at least a little onto the side of the approach.
                let ahead = (search.edge - position) * search.direction;
                let is_near = ahead > 0.0
                    && ahead <= self.ramp.velocity.powi(2) / rates.deceleration + speed(1) * 0.01;
                self.ramp.run_at(speed(1).copysign(search.edge - position), rates, time);
                if is_near || ahead == 0.0 {
                    Phase::Approaching(search)
                } else {
                    Phase::Seeking(search)
                }
            }
            Phase::Approaching(search) => {
                self.ramp.run_at(speed(2) * search.direction, rates, time);
                let has_passed = (self.ramp.position - search.home) * search.direction >= 0.0;
                if has_passed { Phase::Settling(search.home) } else { Phase::Approaching(search) }
            }
            Phase::Pushing(_) if is_blocked => Phase::Failed,
            Phase::Pushing(push) => {
                self.ramp.run_at(speed(1) * push.direction, rates, time);
                self.push_on(push, context)
            }
            Phase::Settling(home) => {
                let is_there = self.ramp.move_to(home, speed(2), rates, time);
                if is_there && (self.motor.position - home).abs() < 1e-5 {
                    self.attain_home(home, context)
                } else {
                    Phase::Settling(home)
                }
            }
            phase => {
                self.ramp.run_at(0.0, rates, time);
                if let Phase::Starting(ticks) = phase { Phase::Starting(ticks - 1) } else { phase }
            }
        }
    }

    /// The ASDA-A3's manual, 7.1.3.1 and P1.087.
    fn push_on(&mut self, push: Push, context: &Context) -> Phase {
        let is_pressing = self.motor.torque * push.direction >= push.torque;
        let held_for = if is_pressing { push.held_for + context.time } else { 0.0 };
        if held_for < push.time {
            return Phase::Pushing(Push { held_for, ..push });
        }
        let (edge, direction) = (self.motor.position, -push.direction);
        (self.ramp.position, self.ramp.velocity) = (edge, 0.0);
        if !push.uses_index {
            return self.attain_home(edge, context);
        }
        let home = next_index(edge, direction);
        Phase::Approaching(Search {
            edge,
            direction,
            home,
            uses_limit_switches: false,
            detour: None,
        })
    }

    fn start_homing(&mut self, context: &Context) -> Phase {
        self.homing.is_attained = false;
        match context.objects.get(objects::HOMING_METHOD) {
            37 if self.vendor == Vendor::Delta => Phase::Failed,
            // The order is assumed: forward comes first, as in the manual's P5.004.
            method @ -4..=-1 if self.has_hard_stop_homing => {
                let read = |index| context.objects.dictionary.read(index, 0).unwrap_or(0) as f64;
                Phase::Pushing(Push {
                    direction: if method % 2 == 0 { -1.0 } else { 1.0 },
                    torque: read(DELTA_STOP_TORQUE) / 100.0,
                    time: read(DELTA_STOP_TIME) / 1e3,
                    held_for: 0.0,
                    uses_index: method >= -2,
                })
            }
            35 | 37 => self.attain_home(self.ramp.position, context),
            method => search(method, &self.machine_as_wired(), self.ramp.position)
                .map_or(Phase::Failed, Phase::Seeking),
        }
    }

    fn attain_home(&mut self, home: f64, context: &Context) -> Phase {
        // Delta's zero lies the offset beyond home. Others give home the offset as its position.
        let offset = context.units.turns(context.objects.get(objects::HOME_OFFSET));
        let zero = if self.vendor == Vendor::Delta { home + offset } else { home - offset };
        self.homing.next_zero = Some((zero, self.quirks.handshake.late_home_position));
        self.homing.is_attained = true;
        Phase::Idle
    }
}

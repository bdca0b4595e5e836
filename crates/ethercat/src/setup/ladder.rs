//! Decides what to try after a device has refused its set-up, without talking to it.

use super::guards::Guards;
use super::rung::Rung;
use super::side::Side;
use super::synchronisation::Synchronisation;
use super::{DIRECTIONS, Direction};
use crate::{Failure, State};
use servobus_profile::Mapping;

/// The part of a set-up that a device objects to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Objection {
    ProcessData(&'static [Direction]),
    Watchdog,
    /// Another kind may do.
    Synchronisation,
    /// It takes the pulses, but has not noticed them or their period.
    Unannounced,
}

impl Objection {
    /// By the AL status codes of ETG.1000.6, table 11.
    pub(super) fn of(failure: Failure) -> Option<Self> {
        let (wanted, code) = match failure {
            Failure::Refused { wanted, code, .. } if wanted > State::PreOp => (wanted, code.0),
            Failure::IgnoresSync0(_) => return Some(Self::Unannounced),
            _ => return None,
        };
        Some(match code {
            0x001D | 0x0025 => Self::ProcessData(&[Direction::Outputs]),
            0x001E | 0x0024 => Self::ProcessData(&[Direction::Inputs]),
            0x0017 | 0x0026 => Self::ProcessData(&DIRECTIONS),
            0x001F => Self::Watchdog,
            0x0027..=0x0029 | 0x0030 => Self::Synchronisation,
            0x0035..=0x0037 => Self::Unannounced,
            // Before any process data has flowed, these can only be about its layout.
            0x0019 if wanted == State::SafeOp => Self::ProcessData(&[Direction::Outputs]),
            0x0018 if wanted == State::SafeOp => Self::ProcessData(&[Direction::Inputs]),
            0x0001..=0x0003 | 0x8000.. if wanted == State::SafeOp => Self::ProcessData(&DIRECTIONS),
            _ => return None,
        })
    }
}

/// The rungs of one direction.
#[derive(Debug)]
pub(super) struct Descent {
    /// The first is the one in use.
    rungs: Vec<Rung>,
    refused: Vec<Side>,
}

impl Descent {
    pub(super) fn rung(&self) -> Rung {
        self.rungs.first().copied().unwrap_or(Rung::AS_FOUND)
    }

    pub(super) fn remaining(&self) -> Vec<Rung> {
        self.rungs.clone()
    }

    pub(super) fn descend_to(&mut self, rung: Rung) {
        self.rungs.drain(..self.rungs.iter().position(|&it| it == rung).unwrap_or(0));
    }

    pub(super) fn refused(&self) -> &[Side] {
        &self.refused
    }
}

#[derive(Debug)]
pub(super) struct Ladder {
    descents: [Descent; 2],
    /// Never empty.
    synchronisations: Vec<Synchronisation>,
    synchronisations_refused: usize,
    guards: Guards,
    has_repeated: bool,
    /// The pairs of outputs and inputs that the device has refused, whatever the guards.
    refused: Vec<[Side; 2]>,
    may_try_default: bool,
}

impl Ladder {
    pub(super) fn new(method: Option<Mapping>, synchronisations: Vec<Synchronisation>) -> Self {
        Self {
            descents: DIRECTIONS.map(|_| Descent { rungs: Rung::all(method), refused: Vec::new() }),
            synchronisations,
            synchronisations_refused: 0,
            guards: Guards::ALL,
            has_repeated: false,
            refused: Vec::new(),
            may_try_default: method.is_none(),
        }
    }

    pub(super) fn descent(&self, direction: Direction) -> &Descent {
        &self.descents[direction as usize]
    }

    pub(super) fn descent_mut(&mut self, direction: Direction) -> &mut Descent {
        &mut self.descents[direction as usize]
    }

    pub(super) fn guards(&self) -> Guards {
        self.guards
    }

    pub(super) fn synchronisation(&self) -> Synchronisation {
        self.synchronisations[self.synchronisations_refused]
    }

    pub(super) fn synchronisations_tried(&self) -> &[Synchronisation] {
        &self.synchronisations[..=self.synchronisations_refused]
    }

    pub(super) fn has_refused(&self, sides: [&Side; 2]) -> bool {
        self.refused.iter().any(|pair| pair.each_ref() == sides)
    }

    /// Goes to the device's own mapping in both directions, once. Some take only matching pairs.
    pub(super) fn go_to_default(&mut self) -> bool {
        if self.may_try_default {
            self.descents.iter_mut().for_each(|descent| descent.rungs = vec![Rung::AS_FOUND]);
        }
        std::mem::take(&mut self.may_try_default)
    }

    /// Takes a step after `failure` with these `sides`. Returns whether there may be more to try.
    pub(super) fn step(&mut self, failure: Failure, sides: &[Side; 2]) -> bool {
        let is_about_mapping =
            matches!(failure, Failure::Refused { code, .. } if matches!(code.0, 0x0024 | 0x0025));
        // After power-on, some drives take a mapping only the second time (SOEM 530).
        if is_about_mapping && !std::mem::replace(&mut self.has_repeated, true) {
            return true;
        }
        match Objection::of(failure) {
            Some(Objection::ProcessData(directions)) => {
                let directions = &self.suspects(directions, sides);
                let may_be_guards = directions.contains(&Direction::Outputs) && !is_about_mapping;
                if !(may_be_guards && self.guards.relax(&sides[0])) {
                    self.refuse(directions, sides);
                }
                true
            }
            Some(Objection::Watchdog) => self.guards.relax(&sides[0]),
            Some(Objection::Unannounced) if self.synchronisation().is_announced => false,
            Some(Objection::Synchronisation | Objection::Unannounced) => {
                let has_next = self.synchronisations_refused + 1 < self.synchronisations.len();
                self.synchronisations_refused += usize::from(has_next);
                has_next
            }
            None => false,
        }
    }

    /// Where a code names no direction, one that is not whole words is the likelier cause.
    fn suspects(&self, directions: &[Direction], sides: &[Side; 2]) -> Vec<Direction> {
        for word_bytes in [2, 4] {
            let mut uneven = directions.to_vec();
            uneven.retain(|&direction| {
                let side = &sides[direction as usize];
                !side.bytes().is_multiple_of(word_bytes)
                    && !self.descent(direction).refused.contains(side)
            });
            if !uneven.is_empty() {
                return uneven;
            }
        }
        directions.to_vec()
    }

    fn refuse(&mut self, directions: &[Direction], sides: &[Side; 2]) {
        self.refused.push(sides.clone());
        for &direction in directions {
            let (descent, side) = (self.descent_mut(direction), &sides[direction as usize]);
            if !descent.refused.contains(side) {
                descent.refused.push(side.clone());
            }
        }
        // The watchdog is given up only for outputs that the device has refused with it.
        if directions.contains(&Direction::Outputs) {
            self.guards = Guards::ALL;
        }
    }
}

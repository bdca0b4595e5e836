//! The ASDA-A3's homing in PR mode, by the digits of P5.004 (manual, 7.1.3.1).

use crate::machine::Machine;
use crate::shaft::{Goal, Shaft};

#[derive(Debug, Clone, Copy, PartialEq)]
enum Stage {
    Switch,
    /// Back from a limit, until the home switch lies ahead again.
    Returning,
    LeavingLimit,
    /// In this direction.
    Index(f64),
}

#[derive(Debug)]
pub(super) struct Search {
    method: i64,
    speeds: [f64; 2],
    rate: f64,
    stage: Stage,
    was_at_home: Option<bool>,
}

impl Search {
    pub(super) fn new(method: i64, speeds: [f64; 2], rate: f64) -> Self {
        Self { method, speeds, rate, stage: Stage::Switch, was_at_home: None }
    }

    /// Steers the shaft, which has just passed `pulse`. Returns home, once that is found.
    pub(super) fn advance(
        &mut self,
        shaft: &mut Shaft,
        machine: &Machine,
        pulse: Option<f64>,
    ) -> Option<f64> {
        let (position, velocity) = (shaft.truth.position, shaft.truth.velocity);
        let [kind, index, at_limit] = [0, 4, 8].map(|shift| self.method >> shift & 15);
        let ahead = if kind % 2 == 0 { 1.0 } else { -1.0 };
        let is_at_home = machine.home_switch.as_ref().is_some_and(|it| it.contains(&position));
        let has_changed = self.was_at_home.replace(is_at_home) == Some(!is_at_home);
        let is_at_limit = machine.blocks(position, ahead);
        let is_edge = has_changed && is_at_home == (kind < 6) && velocity * ahead > 0.0;
        let mut home = None;
        match (self.stage, kind) {
            (_, 8) => home = Some(position),
            (Stage::Switch, 4 | 5) => self.stage = Stage::Index(ahead),
            (Stage::Switch, 0 | 1) if is_at_limit => self.stage = Stage::LeavingLimit,
            (Stage::Switch, _) if is_at_limit && at_limit == 1 => self.stage = Stage::Returning,
            (Stage::Returning, _) if has_changed && !is_at_home => self.stage = Stage::Switch,
            (Stage::Switch, 2 | 3 | 6 | 7) if is_edge && index == 2 => home = Some(position),
            (Stage::Switch, 2 | 3 | 6 | 7) if is_edge => {
                self.stage = Stage::Index(if index == 0 { -ahead } else { ahead });
            }
            (Stage::LeavingLimit, _) if !is_at_limit && index == 2 => home = Some(position),
            (Stage::LeavingLimit, _) if !is_at_limit => self.stage = Stage::Index(-ahead),
            (Stage::Index(direction), _) => home = pulse.filter(|_| velocity * direction > 0.0),
            _ => {}
        }
        let [fast, slow] = self.speeds;
        let wanted = match self.stage {
            _ if home.is_some() => 0.0,
            Stage::Switch if is_at_limit => 0.0,
            Stage::Switch => ahead * fast,
            Stage::Returning if machine.blocks(position, -ahead) => 0.0,
            Stage::Returning => -ahead * fast,
            Stage::LeavingLimit => -ahead * slow,
            Stage::Index(direction) => direction * slow,
        };
        shaft.aim(Goal::Run(wanted), self.rate, self.rate);
        home
    }
}

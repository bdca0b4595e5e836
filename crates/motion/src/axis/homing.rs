//! Homing by the drive, under the speed override.

use super::Axis;
use super::generator::{Activity, Ramps, Target};
use super::guard::Stop;
use crate::command::Kind;
use crate::drive::Task;
use crate::profile::Bounds;
use crate::{AxisError, Direction, Homing, HomingMethod, Reference};
use std::time::Duration;

/// In turns/s. The ASDA-A3 refuses to home much faster.
const SEARCH_VELOCITY: f64 = 2.0;
/// Below this override a search pauses. Drives count speed in steps, and take 0 for no limit.
const LEAST_OVERRIDE: f64 = 0.01;

/// The way that the load is pushed when the drive finds home, if the method tells.
fn last_approach(method: HomingMethod) -> Option<Direction> {
    use HomingMethod::*;
    match method {
        HomeSwitch { approach, .. } | HomeCam { approach, .. } => Some(approach),
        Index(way) | HardStop(way, Reference::Edge) => Some(way),
        LimitSwitch(end, _) | HardStop(end, Reference::Index) => Some(-end),
        _ => None,
    }
}

impl Axis {
    /// Whether the speed override keeps this homing from starting.
    pub(super) fn pauses(&self, homing: Homing) -> bool {
        homing.method().is_some_and(|it| it != HomingMethod::CurrentPosition)
            && self.speed_override() < LEAST_OVERRIDE
    }

    /// That of the search, and that of the final approach.
    pub(super) fn homing_velocities(&self, homing: &Homing, bounds: Bounds) -> [f64; 2] {
        let usual =
            (self.limits().velocity / 10.0).min(SEARCH_VELOCITY * self.config.units.per_turn);
        let (search, creep) = homing.velocities.unwrap_or((usual, usual / 5.0));
        [search, creep].map(|speed| speed.min(bounds.velocity))
    }

    pub(super) fn begin_homing(&mut self, homing: Homing, method: HomingMethod, bounds: Bounds) {
        let is_search = method != HomingMethod::CurrentPosition;
        let factor = if is_search { self.speed_override() } else { 1.0 };
        let [search, creep] = self.homing_velocities(&homing, bounds).map(|speed| speed * factor);
        let timeout = Duration::try_from_secs_f64(homing.timeout.as_secs_f64() / factor);
        let is_reversed = self.reference.sign() < 0.0;
        let task = Task::Home {
            method: if is_reversed { method.mirrored() } else { method },
            search_velocity: self.reference.rate_in_counts(search),
            creep_velocity: self.reference.rate_in_counts(creep),
            acceleration: self.reference.rate_in_counts(bounds.acceleration),
            contact: homing.contact,
            timeout: timeout.unwrap_or(homing.timeout),
        };
        self.reference.lose_home();
        self.reference.expect_home(last_approach(method));
        let target = Target::Home { position: homing.position, speed: search.max(creep) };
        self.start_task(task, target, Ramps::both(bounds.acceleration));
        self.generator.set_search_override(factor);
    }

    /// A drive takes its homing speeds only at the start, so a search that must slow down, or may
    /// go twice as fast, is halted and begun again.
    pub(super) fn apply_override_to_homing(&mut self) {
        let (Some(Kind::Home(homing)), Activity::Task { target: Target::Home { .. }, .. }, true) =
            (self.queue.active_kind(), self.generator.activity(), self.queue.is_under_way())
        else {
            return;
        };
        let change = self.speed_override() / self.generator.search_override();
        let Some(method) = homing.method() else { return };
        match method {
            HomingMethod::CurrentPosition => return,
            // Begun again from elsewhere, these might find another index pulse or mark.
            HomingMethod::Index(_) | HomingMethod::Other(_) if change >= 1.0 => return,
            HomingMethod::Index(_) | HomingMethod::Other(_) => self.end_with(AxisError::Invalid(
                "the speed override fell during a search that cannot be resumed; home again",
            )),
            _ if (1.0..2.0).contains(&change) => return,
            _ => self.queue.begin_again(),
        }
        self.stop_by(Stop::Smooth);
    }
}

//! Passing from one queued move into the next, without a stop.

use super::Axis;
use super::generator::{Outlook, Through};
use super::queue::LENGTH;
use crate::command::Kind;
use crate::passing::Rates;
use crate::profile::Goal;
use crate::{Command, Direction, Status};

/// A queued command that the one before it can pass into.
#[derive(Debug, Clone, Copy)]
struct Leg {
    /// A run's is infinite.
    length: f64,
    rates: Rates,
    /// The speed at its start that the blending asks for.
    wanted: f64,
}

impl Axis {
    /// Ends a move whose demand has passed its target, and begins the next from that target.
    #[inline]
    pub(super) fn hand_over(&mut self) {
        if let Some(passed) = self.generator.passed_target()
            && self.passing_command().is_some()
        {
            self.begin_after(passed);
        }
    }

    fn begin_after(&mut self, (passed, heading): (f64, f64)) {
        self.queue.end_active(Status::Done);
        let Some(&next) = self.queue.active() else { return };
        // Any other begins in the usual way.
        if let Some(target) = self.target_after(passed, &next)
            && self.check_may_move().and(self.check_target(target)).is_ok()
            && self.plan_through(&next, (target, heading))
        {
            self.queue.mark_begun();
        }
    }

    /// Plans the active move anew if it may pass its target, and the queue or the override has changed.
    #[inline]
    pub(super) fn look_ahead(&mut self) {
        if let Some(&command) = self.passing_command()
            && let Some(ahead) = self.generator.target_ahead()
            && self.generator.outlook() != Some(self.outlook(ahead.1))
        {
            self.plan_through(&command, ahead);
        }
    }

    #[inline]
    fn passing_command(&self) -> Option<&Command> {
        let command = self.queue.active().filter(|it| it.blending.is_some())?;
        let is_move = matches!(self.queue.active_kind(), Some(Kind::MoveTo(_) | Kind::MoveBy(_)));
        (is_move && self.queue.is_under_way()).then_some(command)
    }

    fn outlook(&self, heading: f64) -> Outlook {
        Outlook {
            commands_issued: self.queue.issued(),
            speed_override: self.speed_override(),
            heading,
        }
    }

    /// For the first command in the queue. Returns whether it has a plan.
    fn plan_through(&mut self, command: &Command, (target, heading): (f64, f64)) -> bool {
        let (bounds, ramps) = self.bounds_of(command);
        let through = Through { target, heading, bounds, ramps };
        let exit = self.exit_speed(command, &through);
        let is_planned = self.generator.plan_through(&through, exit);
        self.generator.set_outlook(self.outlook(heading));
        is_planned
    }

    /// The highest speed at which `first` may pass its target, unless it has to stop there.
    fn exit_speed(&self, first: &Command, through: &Through) -> Option<f64> {
        let factor = self.speed_override();
        let mut legs = heapless::Vec::<Leg, LENGTH>::new();
        let (mut before, mut speed, mut from) = (first, through.bounds.velocity, through.target);
        for next in self.queue.commands().skip(1) {
            let Some(blending) = before.blending.filter(|_| next.mode == first.mode) else { break };
            let (bounds, ramps) = self.bounds_of(next);
            let (goal, velocity) = match (next.kind, self.target_after(from, next)) {
                (_, Some(target)) if self.check_target(target).is_ok() => {
                    (Goal::Position(target), bounds.velocity)
                }
                (Kind::RunAt(velocity), _) => (Goal::Velocity(velocity), velocity.abs()),
                _ => break,
            };
            let length = through.heading
                * match goal {
                    Goal::Position(target) => target - std::mem::replace(&mut from, target),
                    Goal::Velocity(velocity) => velocity * f64::INFINITY,
                };
            let rates = Through { bounds, ramps, ..*through }.rates(factor);
            let wanted = blending.speed(speed, velocity) * factor;
            let goes_on = length > 0.0 && legs.push(Leg { length, rates, wanted }).is_ok();
            if !goes_on || length.is_infinite() {
                break;
            }
            (before, speed) = (next, velocity);
        }
        let period = self.generator.period();
        let entry = |exit, leg: &Leg| leg.rates.entry_speed(leg.length, exit, leg.wanted, period);
        (!legs.is_empty()).then(|| legs.iter().rev().fold(0.0, entry))
    }

    /// The continuous position at which a move ends that begins at `from`.
    fn target_after(&self, from: f64, command: &Command) -> Option<f64> {
        Some(match (command.kind, self.reference.modulo().zip(command.direction)) {
            (Kind::MoveBy(distance), _) => from + distance,
            (Kind::MoveTo(_), _) if self.reference.needs_homing() => return None,
            (Kind::MoveTo(target), None) => self.reference.nearest(target, from),
            (Kind::MoveTo(target), Some((period, direction))) => {
                let sign = if direction == Direction::Positive { 1.0 } else { -1.0 };
                let turns = (sign * (from - target) - self.limits().window) / period;
                target + sign * turns.ceil() * period
            }
            _ => return None,
        })
    }
}

//! What each activity asks of the motor.

use super::band::Band;
use super::monitor::Asked;
use crate::Mode;
use crate::axis::generator::{Activity, Generator, Target};
use crate::config::Limits;

/// For a motor at `position`, whose drive has `confirmed` a mode.
#[inline]
pub(super) fn asked(
    generator: &Generator,
    confirmed: Option<Mode>,
    position: f64,
    limits: &Limits,
) -> Asked {
    let elapsed = generator.elapsed();
    let unplanned = |band, acceleration| Asked::Planned {
        band,
        acceleration,
        due: 0.0,
        has_begun: true,
        elapsed,
    };
    match *generator.activity() {
        Activity::Task { target, ramps } => {
            let (band, due) = of_task(target, ramps.deceleration, position, limits);
            let reachable = ramps.least() * elapsed;
            Asked::Planned {
                band,
                acceleration: ramps.least(),
                due: Band::either_way(reachable).nearest(due),
                has_begun: confirmed == generator.mode(),
                elapsed,
            }
        }
        Activity::Torque(_) => {
            unplanned(Band::either_way(limits.velocity), limits.stop_deceleration)
        }
        Activity::Halting { deceleration } => unplanned(Band::default(), deceleration),
        _ if generator.is_in_position_mode() => Asked::Step(generator.last_step()),
        _ if generator.mode() == Some(Mode::CyclicVelocity) => {
            Asked::Velocity(generator.demand().velocity)
        }
        _ => unplanned(Band::default(), limits.stop_deceleration),
    }
}

/// The band of a task, and the velocity at which it has to move.
fn of_task(target: Target, deceleration: f64, here: f64, limits: &Limits) -> (Band, f64) {
    match target {
        Target::Velocity(velocity) => (Band::exactly(velocity), velocity),
        Target::Position { position, speed } => {
            let (distance, velocity) = ((position - here).abs(), speed.copysign(position - here));
            // The drive may brake more gently than it was asked to, and creep up to its target.
            let approach = speed * speed / deceleration + speed * limits.response_time;
            match distance > approach + limits.motion_tolerance + limits.window {
                true => (Band::exactly(velocity), velocity),
                // What is left takes moments, so the task's own time limit soon ends a standstill.
                false => (Band::exactly(velocity).with(Band::default()), 0.0),
            }
        }
        // The search turns round, creeps, and may wait at a hard stop.
        Target::Home { speed, .. } => (Band::either_way(speed), 0.0),
        Target::Torque { .. } => (Band::either_way(limits.velocity), 0.0),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::AxisConfig;

    #[test]
    fn a_profile_move_must_cruise_while_it_is_far_and_may_slow_down_near_its_target() {
        let target = Target::Position { position: -10.0, speed: 5.0 };
        let at = |here| of_task(target, 100.0, here, &AxisConfig::new("x").limits());
        assert_eq!(at(0.0), (Band::exactly(-5.0), -5.0));
        assert_eq!(at(-9.8), (Band { low: -5.0, high: 0.0 }, 0.0));
    }
}

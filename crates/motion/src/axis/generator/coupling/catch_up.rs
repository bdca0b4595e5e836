//! The difference between a follower's motion and its new gear or cam, which fades in time.

use crate::AxisError;
use crate::profile::{Bounds, Goal, Profile, State};

/// It ends at zero.
#[derive(Debug, Clone, Default)]
pub(super) struct CatchUp(Option<Profile>);

impl CatchUp {
    /// Also returns the difference of positions that stays, which the gear or cam must take over.
    pub(super) fn plan(
        mut difference: State,
        goal: Goal,
        bounds: Bounds,
    ) -> Result<(Self, f64), AxisError> {
        // From near zero, so that a distant origin costs the profile no precision.
        let (base, goal) = match goal {
            Goal::Position(stays) => (stays, Goal::Position(0.0)),
            Goal::Velocity(_) => (difference.position, goal),
        };
        difference.position -= base;
        let profile = Profile::plan(difference, goal, bounds).ok_or(AxisError::Unplannable)?;
        let stays = base + profile.end().position;
        Ok((Self(Some(profile)), stays))
    }

    #[inline]
    pub(super) fn advance(&mut self, period: f64) -> State {
        let Some(profile) = &mut self.0 else { return State::default() };
        let state = profile.advance(period);
        let position = state.position - profile.end().position;
        if profile.is_finished() {
            self.0 = None;
        }
        State { position, ..state }
    }

    pub(super) fn is_over(&self) -> bool {
        self.0.is_none()
    }

    pub(super) fn seconds_left(&self, period: f64) -> f64 {
        self.0.as_ref().map_or(0.0, |profile| profile.seconds_left(period))
    }
}

//! What a node's heartbeats, or its answers to guarding, say about it.

use crate::State;
use crate::nmt::TOGGLE;
use crate::setup::{ErrorControl, Plan};
use servobus_rt::Instant;
use std::time::Duration;

#[derive(Debug)]
pub(super) struct LifeSigns {
    control: ErrorControl,
    timeout: Duration,
    /// When it last said that it is operational.
    heard_at: Option<Instant>,
    state: Option<State>,
    toggle: Option<u8>,
    /// Some nodes never do. In the others, a repeated bit is a controller whose firmware is dead.
    toggles: bool,
    /// Whether it is taken to send none, although it is set up to.
    is_mute: bool,
    /// Otherwise it says "pre-operational" in operational too.
    tells_state: bool,
}

impl LifeSigns {
    pub(super) fn new(plan: &Plan, watchdog: Duration, tells_state: bool) -> Self {
        Self {
            control: plan.watch.control,
            timeout: watchdog.max(plan.watch.heartbeat * 5 / 2),
            heard_at: None,
            state: None,
            toggle: None,
            toggles: false,
            is_mute: false,
            tells_state,
        }
    }

    /// Begins again, as the node is told to start.
    pub(super) fn forget(&mut self) {
        (self.heard_at, self.state, self.toggle, self.is_mute) = (None, None, None, false);
    }

    /// Returns the node's state, if the byte is news.
    pub(super) fn take(&mut self, byte: u8, now: Instant) -> Option<State> {
        if self.control == ErrorControl::Guarding {
            match self.toggle.replace(byte & TOGGLE).map(|last| last != byte & TOGGLE) {
                Some(true) => self.toggles = true,
                Some(false) if self.toggles => return None,
                _ => {}
            }
        }
        self.state = match State::parse(byte) {
            Some(State::PreOperational) if !self.tells_state => Some(State::Operational),
            state => state,
        };
        if self.state == Some(State::Operational) {
            self.heard_at = Some(now);
        }
        self.state
    }

    /// What it has last said since it was told to start.
    pub(super) fn state(&self) -> Option<State> {
        self.state
    }

    pub(super) fn timeout(&self) -> Duration {
        self.timeout
    }

    pub(super) fn tells_state(&self) -> bool {
        self.tells_state
    }

    pub(super) fn doubt_state(&mut self) {
        self.tells_state = false;
    }

    pub(super) fn do_without(&mut self) {
        self.is_mute = true;
    }

    /// Whether only its PDOs and its SDO replies can show that it is alive.
    #[inline]
    pub(super) fn are_absent(&self) -> bool {
        self.is_mute || self.control == ErrorControl::None
    }

    #[inline]
    pub(super) fn is_alive(&self, now: Instant) -> bool {
        self.are_absent() || self.heard_at.is_some_and(|heard_at| now <= heard_at + self.timeout)
    }
}

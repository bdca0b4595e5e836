//! An axis's readings, as other threads see them.

use crate::absolute::SharedReference;
use crate::requests::Ticket;
use crate::warning::{SharedWarning, Warning};
use crate::{Axis, DigitalInputs, Direction};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

#[derive(Debug, Clone, Copy)]
pub(super) enum Reading {
    Position,
    Velocity,
    TorquePercent,
    DemandPosition,
    FollowingError,
    SpeedOverride,
    LowerSoftLimit,
    UpperSoftLimit,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Flag {
    HasInputs,
    Enabled,
    Homed,
    Fresh,
    Reachable,
    Busy,
    Idle,
    StopHeld,
    StopInput,
    AtHomeSwitch,
    AtNegativeLimit,
    AtPositiveLimit,
    BrakeOpen,
    Saved,
}

impl Flag {
    /// Above the digital inputs.
    fn bit(self) -> u64 {
        1 << (32 + self as u32)
    }
}

/// What the cyclic thread publishes of an axis.
#[derive(Debug, Default)]
pub(super) struct Snapshot {
    name: Arc<str>,
    /// One for each [`Reading`].
    readings: [AtomicU64; 8],
    /// The digital inputs, with the flags above them.
    bits: AtomicU64,
    /// The tickets of the last command that a handle sent, and of the last request that the flags
    /// above take account of.
    last_sent: AtomicU64,
    last_taken: AtomicU64,
    warning: SharedWarning,
    /// Of an axis with an absolute encoder.
    reference: Option<SharedReference>,
}

impl Snapshot {
    pub(super) fn new(axis: &Axis) -> Self {
        let reference = axis.config().has_absolute_encoder().then(SharedReference::default);
        let snapshot = Self { name: axis.name().into(), reference, ..Self::default() };
        snapshot.update(axis, Ticket::default());
        snapshot
    }

    pub(super) fn update(&self, axis: &Axis, last_taken: Ticket) {
        let store = |reading: Reading, value: f64| {
            self.readings[reading as usize].store(value.to_bits(), Relaxed)
        };
        store(Reading::Position, axis.position());
        store(Reading::Velocity, axis.velocity());
        store(Reading::TorquePercent, axis.torque_percent().unwrap_or(f64::NAN));
        store(Reading::DemandPosition, axis.demand_position());
        store(Reading::FollowingError, axis.following_error());
        store(Reading::SpeedOverride, axis.speed_override());
        store(Reading::LowerSoftLimit, *axis.soft_limits().start());
        store(Reading::UpperSoftLimit, *axis.soft_limits().end());
        self.warning.store(axis.warning());
        if let Some(shared) = &self.reference {
            shared.store(axis.reference(), axis.why_not_homed());
        }
        let inputs =
            axis.inputs().map_or(0, |inputs| Flag::HasInputs.bit() | u64::from(inputs.bits()));
        let flag = |is_set, flag: Flag| if is_set { flag.bit() } else { 0 };
        let flags = flag(axis.is_enabled(), Flag::Enabled)
            | flag(axis.is_homed(), Flag::Homed)
            | flag(axis.is_reference_saved(), Flag::Saved)
            | flag(!axis.is_stale(), Flag::Fresh)
            | flag(axis.is_reachable(), Flag::Reachable)
            | flag(axis.is_busy(), Flag::Busy)
            | flag(axis.is_idle(), Flag::Idle)
            | flag(axis.is_stop_held(), Flag::StopHeld)
            | flag(axis.is_stop_input_pressed(), Flag::StopInput)
            | flag(axis.is_at_home_switch(), Flag::AtHomeSwitch)
            | flag(axis.is_at_limit_switch(Direction::Negative), Flag::AtNegativeLimit)
            | flag(axis.is_at_limit_switch(Direction::Positive), Flag::AtPositiveLimit)
            | flag(axis.is_brake_open(), Flag::BrakeOpen);
        self.bits.store(inputs | flags, Relaxed);
        self.last_taken.store(last_taken.0, Release);
    }

    /// The bus has stopped, so nothing is known of the drive any more.
    pub(super) fn close(&self) {
        use Flag::*;
        let unknown = [Enabled, Homed, Fresh, Reachable, Busy, BrakeOpen].map(Flag::bit);
        self.bits.fetch_and(!unknown.iter().sum::<u64>(), Relaxed);
        // No command is on its way, since the stop refuses them all.
        self.last_taken.store(u64::MAX, Release);
    }

    pub(super) fn open(&self, last_taken: Ticket) {
        self.last_taken.store(last_taken.0, Release);
    }

    pub(super) fn name(&self) -> &Arc<str> {
        &self.name
    }

    pub(super) fn get(&self, reading: Reading) -> f64 {
        f64::from_bits(self.readings[reading as usize].load(Relaxed))
    }

    pub(super) fn has(&self, flag: Flag) -> bool {
        self.bits.load(Relaxed) & flag.bit() != 0
    }

    pub(super) fn inputs(&self) -> Option<DigitalInputs> {
        let bits = self.bits.load(Relaxed);
        (bits & Flag::HasInputs.bit() != 0).then(|| DigitalInputs::from_bits_retain(bits as u32))
    }

    pub(super) fn warning(&self) -> Option<Warning> {
        self.warning.load()
    }

    pub(super) fn reference(&self) -> Option<&SharedReference> {
        self.reference.as_ref()
    }

    pub(super) fn note_command(&self, ticket: Ticket) {
        self.last_sent.fetch_max(ticket.0, Relaxed);
    }

    pub(super) fn has_command_on_its_way(&self) -> bool {
        self.last_taken.load(Acquire) < self.last_sent.load(Relaxed)
    }
}

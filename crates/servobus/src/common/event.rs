//! What happens on a bus unasked.

use crate::{Cause, Device};
use servobus_drives::Alarm;
use servobus_od::Emergency;
use servobus_rt::Instant;
use std::fmt;
use std::sync::Arc;

/// The kind of an [`Event`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EventKind {
    /// The device sent an emergency.
    Emergency(Emergency),
    /// It dropped out of the cycle. The bus keeps trying to bring it back.
    Lost(Cause),
    /// An attempt to bring it back failed, for another reason than the last.
    RecoveryFailed(Cause),
    /// It is back. Its axes stay disabled until they are enabled.
    Recovered,
    /// So many frames were damaged in the cable into it.
    CableErrors(u32),
    /// It cannot watch the master, so it will not stop if the controller dies.
    Unguarded,
    /// A CANopen node with this id has booted, and takes no part in the cycle.
    Booted(u16),
    /// The CAN controller has reported so many errors.
    BusErrors(u64),
    /// The CAN controller has left the bus, so every device is lost.
    BusOff,
    /// More replies in a row were lost than the settings allow, so all axes stop.
    Silent,
    /// Replies arrive again.
    Answering,
    /// So many events were dropped because nobody collected them.
    Overflow(u64),
}

#[cfg(any(feature = "canopen", feature = "ethercat"))]
impl EventKind {
    /// A master's event, and the device that it concerns.
    pub(crate) fn of<At, Failure>(
        event: servobus_fieldbus::Event<At, Failure>,
        number: fn(At) -> u16,
        cause: fn(Failure) -> Cause,
    ) -> (Option<At>, Self) {
        use servobus_fieldbus::Event::*;
        match event {
            Emergency(at, emergency) => (Some(at), Self::Emergency(emergency)),
            Lost(at, failure) => (Some(at), Self::Lost(cause(failure))),
            RecoveryFailed(at, failure) => (Some(at), Self::RecoveryFailed(cause(failure))),
            Recovered(at) => (Some(at), Self::Recovered),
            CableErrors(at, count) => (Some(at), Self::CableErrors(count)),
            Unguarded(at) => (Some(at), Self::Unguarded),
            Booted(at) => (None, Self::Booted(number(at))),
            BusErrors(count) => (None, Self::BusErrors(count)),
            BusOff => (None, Self::BusOff),
            Silent => (None, Self::Silent),
            Answering => (None, Self::Answering),
            Overflow(count) => (None, Self::Overflow(count)),
        }
    }
}

/// Something that happened on the bus. It displays as a sentence.
#[derive(Clone)]
pub struct Event {
    pub(crate) kind: EventKind,
    pub(crate) time: Instant,
    pub(crate) device: Option<usize>,
    pub(crate) devices: Arc<[Device]>,
}

impl Event {
    /// What happened.
    pub fn kind(&self) -> EventKind {
        self.kind
    }

    /// When, on the bus's clock.
    pub fn time(&self) -> Instant {
        self.time
    }

    /// The device that it concerns.
    pub fn device(&self) -> Option<&Device> {
        self.devices.get(self.device?)
    }

    /// The vendor's alarm that an emergency stands for, where it can be only one.
    pub fn alarm(&self) -> Option<&'static Alarm> {
        let mut alarms = self.possible_alarms();
        alarms.next().filter(|_| alarms.next().is_none())
    }

    fn possible_alarms(&self) -> impl Iterator<Item = &'static Alarm> {
        let alarms = match (self.kind, self.device().and_then(|device| device.model)) {
            (EventKind::Emergency(Emergency { code, data, .. }), Some(model)) => {
                Some(model.alarms_from_emergency(code, data))
            }
            _ => None,
        };
        alarms.into_iter().flatten()
    }
}

impl fmt::Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let device =
            self.device().map_or_else(|| "the bus".into(), |device| format!("device {device}"));
        match (self.kind, self.alarm()) {
            (_, Some(alarm)) => write!(f, "{device} raised {alarm}"),
            (EventKind::Emergency(Emergency { code: 0, .. }), _) => {
                write!(f, "{device} reports that its error has ended")
            }
            (EventKind::Emergency(emergency), _) => {
                write!(f, "{device} sent {emergency}")?;
                for (place, Alarm { code, name, .. }) in self.possible_alarms().enumerate() {
                    write!(f, ", {} {code} {name}", if place == 0 { "which is" } else { "or" })?;
                }
                Ok(())
            }
            (EventKind::Lost(cause), _) => write!(f, "{device} {cause}"),
            (EventKind::RecoveryFailed(cause), _) => {
                write!(f, "{device} is not back yet: it {cause}")
            }
            (EventKind::Recovered, _) => write!(f, "{device} is back"),
            (EventKind::CableErrors(count), _) => {
                let upstream = self.device().and_then(|device| device.upstream);
                let upstream =
                    upstream.and_then(|(at, _)| self.devices.iter().find(|device| device.at == at));
                let near = upstream.map_or_else(|| "the master".into(), Device::to_string);
                let far = self.device().map(Device::to_string).unwrap_or_default();
                write!(f, "{count} errors on the cable between {near} and {far}")
            }
            (EventKind::Unguarded, _) => {
                write!(f, "{device} cannot watch the master, and will not stop if the master dies")
            }
            (EventKind::Booted(id), _) => write!(f, "node {id} has booted, and is not in use"),
            (EventKind::BusErrors(count), _) => {
                write!(f, "{count} errors on the CAN bus; check the wiring and both terminators")
            }
            (EventKind::BusOff, _) => f.write_str(
                "the CAN controller went bus-off; a SocketCAN interface returns only if it has `restart-ms` set",
            ),
            (EventKind::Silent, _) => f.write_str(
                "no replies come back; check the first cable and the first device's power",
            ),
            (EventKind::Answering, _) => f.write_str("replies come back again"),
            (EventKind::Overflow(count), _) => {
                write!(f, "{count} events were dropped because nobody collected them")
            }
        }
    }
}

impl fmt::Debug for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Event")
            .field("kind", &self.kind)
            .field("device", &self.device().map(|device| device.at))
            .finish()
    }
}

//! Why a CiA 402 drive did not do its part, and the setting that helps.

use crate::Mode;
use servobus_cia402::{Awaited, Overdue, PowerState, Statusword};
use servobus_drives::Alarm;
use servobus_profile::longer_timeout;
use std::fmt;
use std::time::Duration;

const SWITCHED_ON: &str = "set `modes.change = \"switched-on\"` in its profile; the motor then has \
    no torque during each change";

/// How a CiA 402 handshake failed. It displays what the drive showed, and the setting of its
/// profile that helps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct HandshakeError(pub(crate) Cause);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Cause {
    Timeout { overdue: Overdue, limit: Limit, millis: u32 },
    PositionsDiffer { cyclic: i32, by_sdo: i32, millis: u32 },
    FaultOnModeChange { mode: Mode, alarm: Option<&'static Alarm>, code: Option<u16> },
    ModeRefused { mode: Mode, abort_code: u32 },
    NoQuickStopBit(Statusword),
    CountWrapped,
    FellToZero(i32),
}

/// A key of a profile's timeouts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Limit {
    Power,
    ModeChange,
    Acknowledge,
}

impl HandshakeError {
    pub(crate) fn is_timeout(self) -> bool {
        matches!(self.0, Cause::Timeout { .. })
    }

    /// The vendor's alarm if it is known, for an error that is a fault.
    pub(crate) fn fault(self) -> Option<Option<&'static Alarm>> {
        if let Cause::FaultOnModeChange { alarm, .. } = self.0 { Some(alarm) } else { None }
    }
}

impl std::error::Error for HandshakeError {}

impl fmt::Display for HandshakeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Cause::Timeout { overdue, limit, millis } => write_timeout(f, overdue, limit, millis),
            Cause::PositionsDiffer { cyclic, by_sdo, millis } => {
                let waited = Duration::from_millis(millis.into());
                write!(
                    f,
                    "the drive is not enabled, because after {waited:?} its position (0x6064) is \
                     {cyclic} in the process data and {by_sdo} by SDO; "
                )?;
                match cyclic {
                    0 => write!(f, "if it is slow to start, {}", longer_timeout("power", waited)),
                    _ => f.write_str(
                        "check its mapping, and only if the process data is right, set \
                         `handshake.confirm_position = false` in its profile",
                    ),
                }
            }
            Cause::FaultOnModeChange { mode, alarm, code } => {
                write!(f, "the drive raised a fault at the change to {mode}")?;
                match (alarm, code) {
                    (Some(alarm), _) => write!(f, " ({} {})", alarm.code, alarm.name)?,
                    (None, Some(code)) => write!(f, " (code {code:#06X})")?,
                    (None, None) => {}
                }
                write!(f, "; if it takes no new mode while it is enabled, {SWITCHED_ON}")
            }
            Cause::ModeRefused { mode, abort_code } => write!(
                f,
                "the drive refused {mode} in 0x6060 with abort code {abort_code:#010X}; if it takes \
                 no new mode while it is enabled, {SWITCHED_ON}"
            ),
            Cause::NoQuickStopBit(statusword) => write!(
                f,
                "the drive shows a quick stop as soon as it is enabled (statusword {:#06x}); check \
                 its emergency stop and limit inputs, and if it never sets bit 5, set \
                 `handshake.quick_stop_bit = false` in its profile",
                statusword.bits()
            ),
            Cause::FellToZero(from) => write!(
                f,
                "the drive's position (0x6064) fell from {from} to 0 while it ran; check its \
                 encoder. If it gives no position for a while after its start, set \
                 `handshake.step_delay = \"2 s\"` in its profile"
            ),
            Cause::CountWrapped => f.write_str(
                "the drive's 32-bit count has wrapped, after which it faults on an absolute move in \
                 PP; home it or plan the move on the host, or if it takes such moves, set \
                 `handshake.moves_after_wrap = true` in its profile",
            ),
        }
    }
}

fn write_timeout(
    f: &mut fmt::Formatter<'_>,
    Overdue { awaited, statusword, wanted, shown, was_operating }: Overdue,
    limit: Limit,
    millis: u32,
) -> fmt::Result {
    let waited = Duration::from_millis(millis.into());
    let key = match limit {
        Limit::Power => "power",
        Limit::ModeChange => "mode_change",
        Limit::Acknowledge => "acknowledge",
    };
    write!(f, "timed out waiting for {awaited}")?;
    if awaited == Awaited::Mode {
        write!(f, " to {wanted}")?;
    }
    let (bits, advice) = (statusword.bits(), awaited.advice());
    write!(f, " (statusword {bits:#06x}, mode {shown}, timeouts.{key} is {waited:?}); {advice}. ")?;
    write!(f, "If it is only slow, {}", longer_timeout(key, waited))?;
    match (awaited, shown, was_operating) {
        (Awaited::Mode, 0, _) => f.write_str(
            ". If 0x6061 never shows a mode, set `modes.display = \"never\"` in its profile; nothing \
             then confirms a change, so take `modes.delay` and `modes.change` from its manual",
        ),
        (Awaited::Mode, 1.., false) => f.write_str(
            ". If it takes a mode only once it is enabled, and holds no velocity or torque target, \
             set `modes.display = \"when-enabled\"` in its profile",
        ),
        (Awaited::Mode, 1.., true) => {
            write!(f, ". If it takes no new mode while it is enabled or halted, {SWITCHED_ON}")
        }
        (_, 0, _) if limit == Limit::Acknowledge => f.write_str(
            ". If it is slow to enter a mode, set `modes.delay = \"15 s\"`, and then shorten that",
        ),
        _ if limit == Limit::Acknowledge => f.write_str(
            ". If it misses commands while its brake opens, set `brake.release_delay = \"5 s\"`",
        ),
        (Awaited::PowerState(PowerState::OperationEnabled), ..) => f.write_str(
            ". If it misses commands that come too soon, set `handshake.step_delay = \"2 s\"`",
        ),
        _ => Ok(()),
    }
}

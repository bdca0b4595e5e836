//! The watchdog and `OpOnly` on a device's outputs.

use super::side::{Manager, Side};
use crate::buffer::Buffer;

pub(super) const FEEDS_WATCHDOG: u8 = 0x40;

/// What the master adds to a device's sync managers to keep its outputs safe.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Guards {
    /// Some descriptions leave the watchdog off, and then nothing stops a drive whose master dies.
    forces_watchdog: bool,
    /// Outputs that are marked `OpOnly` have no firmware that would hold them back before OP.
    honours_op_only: bool,
}

impl Guards {
    pub(super) const ALL: Self = Self { forces_watchdog: true, honours_op_only: true };

    /// Drops the next guard that makes a difference to these outputs, if there is one.
    pub(super) fn relax(&mut self, outputs: &Side) -> bool {
        // Firmware that can refuse a state also guards its own outputs.
        if outputs.used_managers().any(|manager| self.waits_for_op(manager)) {
            self.honours_op_only = false;
            return true;
        }
        outputs.used_managers().any(|manager| manager.buffer.control & FEEDS_WATCHDOG == 0)
            && std::mem::take(&mut self.forces_watchdog)
    }

    pub(super) fn waits_for_op(self, manager: &Manager) -> bool {
        self.honours_op_only && manager.is_op_only
    }

    pub(super) fn output_buffer(self, Manager { buffer, .. }: &Manager) -> Buffer {
        let flag = if self.forces_watchdog && buffer.length > 0 { FEEDS_WATCHDOG } else { 0 };
        Buffer { control: buffer.control | flag, ..*buffer }
    }

    /// Whether these outputs stay as they are when the master dies.
    pub(super) fn leave_unguarded(self, outputs: &Side) -> bool {
        let feeds = |manager| self.output_buffer(manager).control & FEEDS_WATCHDOG != 0;
        !self.forces_watchdog && !outputs.used_managers().any(feeds)
    }
}

//! How one device keeps time with the cycle.

use crate::value::choice;
use std::time::Duration;

section! {
    SyncSection in sync {
        /// What the device's own cycle follows. By default a drive follows its clock if it has one.
        mode => sync_mode: SyncMode,
        /// Whether a device is refused if it reports another kind of synchronisation (0x1C32:01).
        /// True by default.
        verify => verify_sync: bool,
        /// The only cycles that the device takes. They are suggested when it refuses another, and
        /// replace the minimum that it reports (0x1C32:05). By default any is tried.
        cycles => cycles: Vec<Duration>,
        /// The pulses of an EtherCAT device's clock, as `AssignActivate` in an ESI. By default those
        /// of its description are tried, or else 0x0300 and 0x0700.
        assign_activate => assign_activate: u16,
    }
}

choice! {
    /// What a device's own cycle follows.
    SyncMode {
        /// The distributed clock's SYNC0 pulse on EtherCAT, and the SYNC message on CAN.
        Clock = "clock",
        /// Nothing: it takes outputs as they come.
        FreeRun = "free-run",
    }
}

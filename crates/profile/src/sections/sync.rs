//! How one device keeps time with the cycle.

use crate::value::choice;
use std::time::Duration;

section! {
    SyncSection in sync {
        /// What the device's own cycle follows.
        mode => sync_mode: SyncMode,
        /// Whether a device is refused if it reports another kind of synchronisation (0x1C32:01).
        verify => verify_sync: bool,
        /// The only cycles that the device takes. They are suggested when it refuses another.
        cycles => cycles: Vec<Duration>,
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

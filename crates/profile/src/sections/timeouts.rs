//! How long a device has for each thing that is asked of it.

use std::time::Duration;

section! {
    TimeoutsSection in timeouts {
        /// How long the device may take to boot, or to answer a scan.
        boot => boot_timeout: Duration where not_zero,
        /// How long the device has to answer a request, such as an SDO.
        reply => reply_timeout: Duration where not_zero,
        /// How long the device has to save or restore its parameters (0x1010, 0x1011).
        store => store_timeout: Duration where not_zero,
        /// How long the device has for a change of its EtherCAT or NMT state.
        state_change => state_change_timeout: Duration where not_zero,
        /// How long the drive has to enable, to disable or to reset a fault.
        power => power_timeout: Duration where not_zero,
        /// How long the drive has to confirm a new mode of operation.
        mode_change => mode_change_timeout: Duration where not_zero,
        /// How long the drive has to acknowledge a set-point, a halt or a touch probe.
        acknowledge => acknowledge_timeout: Duration where not_zero,
    }
}

fn not_zero(time: &Duration) -> Result<(), String> {
    if time.is_zero() { Err("needs a time above zero".into()) } else { Ok(()) }
}

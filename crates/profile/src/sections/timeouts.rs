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
        /// How long an EtherCAT device gets steady frames in SAFE-OP before it is asked for OP. By
        /// default it is asked at once, and again after each refusal.
        settle => settle_time: Duration,
        /// How long the drive has for each step of enabling, to disable, and to give a position
        /// that can be confirmed. After half of it, a step is commanded anew. By default 10 s.
        power => power_timeout: Duration where not_zero,
        /// How long a reset waits for the drive's fault to clear. By default 2 s.
        reset => reset_timeout: Duration where not_zero,
        /// How long the drive has to confirm a new mode of operation. By default 10 s.
        mode_change => mode_change_timeout: Duration where not_zero,
        /// How long the first motion in a cyclic mode waits for the drive to say that it follows
        /// (statusword bit 12). Many drives never do, so the motion then starts. By default 1 s.
        following => following_timeout: Duration,
        /// How long the drive has to take a set-point, to start homing or to switch a touch probe.
        /// A move or a halt that it runs has this and twice its own time. By default 5 s.
        acknowledge => acknowledge_timeout: Duration where not_zero,
    }
}

fn not_zero(time: &Duration) -> Result<(), String> {
    if time.is_zero() { Err("needs a time above zero".into()) } else { Ok(()) }
}

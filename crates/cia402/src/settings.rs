use crate::Controlword;
use core::time::Duration;

/// When a drive's mode display (0x6061) tells its mode.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ModeDisplay {
    /// In every state, unless it is 0.
    Always,
    /// Only while the drive is enabled.
    WhenEnabled,
    /// The drive has none that works.
    Never,
}

/// How a [`Drive`](crate::Drive) treats its drive.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    /// For each step of the power state machine.
    pub power_timeout: Duration,
    /// For a fault to clear.
    pub reset_timeout: Duration,
    /// For a new mode to show.
    pub mode_timeout: Duration,
    /// For a set-point to be taken, and for homing to start.
    pub acknowledge_timeout: Duration,
    /// How long a cyclic mode waits for bit 12. Many drives never set it, so the mode then starts.
    pub following_timeout: Duration,
    /// The least time in each state on the way to "operation enabled".
    pub step_delay: Duration,
    /// From "operation enabled" until the brake is open.
    pub brake_release_delay: Duration,
    /// From the end of "operation enabled" until the brake is closed.
    pub brake_engage_delay: Duration,
    /// Whether a step up is commanded anew after half of its timeout.
    pub repeats_steps: bool,
    /// Whether inputs come in every cycle, so that a few cycles without make the statusword old.
    pub expects_inputs_every_cycle: bool,
    /// Whether the mode may change only while the motor has no torque.
    pub changes_mode_switched_on: bool,
    /// When the mode display counts.
    pub mode_display: ModeDisplay,
    /// How long a drive that never shows its mode takes to enter one.
    pub mode_delay: Duration,
    /// What to add to the controlword in CSP, CSV and CST.
    pub cyclic_bits: Controlword,
    /// A motor that stays within so many counts stands still. Noise on the position widens that,
    /// up to eight times.
    pub rest_window: u32,
    /// Whether the home offset (0x607C) is 0, so that the position shows the end of homing.
    pub homes_to_zero: bool,
}

impl Settings {
    /// For a drive that keeps to CiA 402, and has `timeout` for each answer.
    pub fn new(timeout: Duration) -> Self {
        Self {
            power_timeout: timeout,
            reset_timeout: Duration::ZERO,
            mode_timeout: timeout,
            acknowledge_timeout: timeout,
            following_timeout: Duration::ZERO,
            step_delay: Duration::ZERO,
            brake_release_delay: Duration::ZERO,
            brake_engage_delay: Duration::ZERO,
            repeats_steps: false,
            expects_inputs_every_cycle: false,
            changes_mode_switched_on: false,
            mode_display: ModeDisplay::Always,
            mode_delay: Duration::ZERO,
            cyclic_bits: Controlword::empty(),
            rest_window: 1,
            homes_to_zero: false,
        }
    }
}

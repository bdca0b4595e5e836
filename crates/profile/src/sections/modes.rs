//! A drive's modes of operation.

use crate::value::{Value, choice};
use crate::words::choose;
use servobus_cia402::Mode;
use std::time::Duration;

section! {
    ModesSection in modes {
        /// The modes that the drive has. The default is what it says in 0x6502.
        supported => supported_modes: Vec<Mode>,
        /// The state in which the drive takes a new mode. By default `"enabled"`.
        change => mode_change: ModeChange,
        /// When the drive's mode display (0x6061) tells its mode. By default `"always"`.
        display => mode_display: ModeDisplay,
        /// How long a drive that never shows its mode takes to enter one. By default 40 cycles.
        delay => mode_delay: Duration,
    }
}

choice! {
    /// When a drive's mode display (0x6061) tells its mode.
    ModeDisplay {
        /// In every state. A drive that shows 0, PP or homing is still enabled to find out.
        Always = "always",
        /// Only while it is enabled. It is enabled whatever it shows, and must then confirm.
        WhenEnabled = "when-enabled",
        /// Never. A new mode counts 40 cycles after it was sent, or after `modes.delay`.
        Never = "never",
    }
}

choice! {
    /// The state in which a drive takes a new mode of operation.
    ModeChange {
        /// Operation enabled, so the motor keeps its torque.
        Enabled = "enabled",
        /// Switched on. The motor has no torque meanwhile.
        SwitchedOn = "switched-on",
    }
}

const MODES: [(&str, Mode); 8] = [
    ("pp", Mode::ProfilePosition),
    ("pv", Mode::ProfileVelocity),
    ("pt", Mode::ProfileTorque),
    ("homing", Mode::Homing),
    ("ip", Mode::InterpolatedPosition),
    ("csp", Mode::CyclicPosition),
    ("csv", Mode::CyclicVelocity),
    ("cst", Mode::CyclicTorque),
];

impl Value for Mode {
    fn parse(text: &str) -> Result<Self, String> {
        choose(text, &MODES)
    }

    fn emit(&self) -> String {
        let word = MODES.iter().find(|(_, mode)| mode == self).map_or("", |&(word, _)| word);
        format!("\"{word}\"")
    }
}

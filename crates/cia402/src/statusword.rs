use crate::PowerState;

bitflags::bitflags! {
    /// Object 0x6041.
    #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default)]
    pub struct Statusword: u16 {
        /// Bit 0.
        const READY_TO_SWITCH_ON = 1 << 0;
        /// Bit 1.
        const SWITCHED_ON = 1 << 1;
        /// Bit 2.
        const OPERATION_ENABLED = 1 << 2;
        /// Bit 3.
        const FAULT = 1 << 3;
        /// Bit 4: main power is present.
        const VOLTAGE_ENABLED = 1 << 4;
        /// Bit 5. It is clear during a quick stop.
        const NO_QUICK_STOP = 1 << 5;
        /// Bit 6.
        const SWITCH_ON_DISABLED = 1 << 6;
        /// Bit 7.
        const WARNING = 1 << 7;
        /// Bit 9: the drive obeys the controlword.
        const REMOTE = 1 << 9;
        /// Bit 10. During a quick stop it says that the axis has halted.
        const TARGET_REACHED = 1 << 10;
        /// Bit 11.
        const INTERNAL_LIMIT = 1 << 11;
        /// Bit 12: set-point acknowledged in PP, at rest in PV, homing attained in HM, and
        /// following the targets in IP and the cyclic modes.
        const MODE_ACTIVE = 1 << 12;
        /// Bit 13: following error in PP and CSP, slippage in PV, and homing error in HM.
        const MODE_ERROR = 1 << 13;
        // The other bits belong to a mode or to the vendor.
        const _ = !0;
    }
}

impl Statusword {
    /// The power state, or `None` for a pattern that the profile does not define.
    #[inline]
    pub fn state(self) -> Option<PowerState> {
        let running = self.contains(Self::NO_QUICK_STOP);
        Some(match (self.bits() & 0x4F, running) {
            (0x00, _) => PowerState::NotReadyToSwitchOn,
            (0x40, _) => PowerState::SwitchOnDisabled,
            (0x01, true) => PowerState::ReadyToSwitchOn,
            (0x03, true) => PowerState::SwitchedOn,
            (0x07, true) => PowerState::OperationEnabled,
            (0x07, false) => PowerState::QuickStopActive,
            (0x0F, _) => PowerState::FaultReactionActive,
            (0x08, _) => PowerState::Fault,
            _ => return None,
        })
    }

    /// Like [`state`](Self::state), but it also reads the patterns that can mean only one thing:
    /// any with the fault bit, and any without "operation enabled".
    #[doc(hidden)]
    #[inline]
    pub fn meaning(self) -> Option<PowerState> {
        self.state().or(match self.bits() & 0x0F {
            0x0F => Some(PowerState::FaultReactionActive),
            0x08.. => Some(PowerState::Fault),
            0x04.. => None,
            0x02.. => Some(PowerState::SwitchedOn),
            _ => Some(PowerState::ReadyToSwitchOn),
        })
    }

    /// Whether the drive acts on its targets. One that lacks bit 5 shows "quick stop active" then.
    #[doc(hidden)]
    pub fn is_operation_enabled(self, has_quick_stop_bit: bool) -> bool {
        let status = if has_quick_stop_bit { self } else { self | Self::NO_QUICK_STOP };
        status.state() == Some(PowerState::OperationEnabled)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn odd_patterns_are_read_by_their_meaning_but_never_as_enabled() {
        for (bits, state) in [
            (0x0011, Some(PowerState::ReadyToSwitchOn)),
            (0x0013, Some(PowerState::SwitchedOn)),
            (0x0048, Some(PowerState::Fault)),
            (0x003B, Some(PowerState::Fault)),
            (0x0056, None),
            (0x0077, None),
        ] {
            assert_eq!(Statusword::from_bits_retain(bits).meaning(), state, "{bits:#06x}");
        }
    }

    #[test]
    fn every_statusword_decodes_as_the_profile_tabulates() {
        let table = [
            ("x0xx0000", PowerState::NotReadyToSwitchOn),
            ("x1xx0000", PowerState::SwitchOnDisabled),
            ("x01x0001", PowerState::ReadyToSwitchOn),
            ("x01x0011", PowerState::SwitchedOn),
            ("x01x0111", PowerState::OperationEnabled),
            ("x00x0111", PowerState::QuickStopActive),
            ("x0xx1111", PowerState::FaultReactionActive),
            ("x0xx1000", PowerState::Fault),
        ];
        for bits in 0..=u16::MAX {
            let fits = |pattern: &str| {
                let mut digits = pattern.bytes().rev().enumerate();
                digits
                    .all(|(bit, digit)| digit == b'x' || u16::from(digit - b'0') == bits >> bit & 1)
            };
            let expected = table.iter().find(|row| fits(row.0)).map(|row| row.1);
            assert_eq!(Statusword::from_bits_retain(bits).state(), expected, "{bits:#06x}");
        }
    }
}

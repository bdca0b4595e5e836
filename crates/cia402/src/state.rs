use crate::Command;
use core::fmt;

/// A state of the drive's power state machine.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum PowerState {
    /// The drive is still starting.
    NotReadyToSwitchOn,
    /// The drive has started and its power stage is off.
    SwitchOnDisabled,
    /// The power stage may be switched on.
    ReadyToSwitchOn,
    /// The power stage is on and the motor has no torque.
    SwitchedOn,
    /// The motor follows its targets.
    OperationEnabled,
    /// The drive brakes on its own ramp, or holds the axis afterwards.
    QuickStopActive,
    /// The drive brakes because of a fault.
    FaultReactionActive,
    /// The drive has a fault and waits for a reset.
    Fault,
}

impl PowerState {
    /// The state to which `command` takes a drive that obeys it.
    ///
    /// The drive makes transitions 0, 1, 13 and 14 by itself.
    pub fn after(self, command: Command) -> Self {
        use {Command::*, PowerState::*};
        match (self, command) {
            (SwitchOnDisabled | SwitchedOn | OperationEnabled, Shutdown) => ReadyToSwitchOn,
            (ReadyToSwitchOn | OperationEnabled, SwitchOn) => SwitchedOn,
            (ReadyToSwitchOn | SwitchedOn | QuickStopActive, EnableOperation) => OperationEnabled,
            (OperationEnabled, QuickStop) => QuickStopActive,
            (ReadyToSwitchOn | SwitchedOn, DisableVoltage | QuickStop)
            | (OperationEnabled | QuickStopActive, DisableVoltage)
            | (Fault, FaultReset) => SwitchOnDisabled,
            _ => self,
        }
    }

    /// Whether the motor may have torque.
    pub fn has_torque(self) -> bool {
        matches!(self, Self::OperationEnabled | Self::QuickStopActive | Self::FaultReactionActive)
    }

    /// Whether the drive has a fault, or is reacting to one.
    pub fn is_fault(self) -> bool {
        matches!(self, Self::Fault | Self::FaultReactionActive)
    }
}

impl fmt::Display for PowerState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotReadyToSwitchOn => "not ready to switch on",
            Self::SwitchOnDisabled => "switch on disabled",
            Self::ReadyToSwitchOn => "ready to switch on",
            Self::SwitchedOn => "switched on",
            Self::OperationEnabled => "operation enabled",
            Self::QuickStopActive => "quick stop active",
            Self::FaultReactionActive => "fault reaction active",
            Self::Fault => "fault",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use {Command::*, PowerState::*};

    #[test]
    fn commands_make_the_numbered_transitions_and_no_others() {
        let transitions = [
            ("2", SwitchOnDisabled, Shutdown, ReadyToSwitchOn),
            ("3", ReadyToSwitchOn, SwitchOn, SwitchedOn),
            ("3+4", ReadyToSwitchOn, EnableOperation, OperationEnabled),
            ("4", SwitchedOn, EnableOperation, OperationEnabled),
            ("5", OperationEnabled, SwitchOn, SwitchedOn),
            ("6", SwitchedOn, Shutdown, ReadyToSwitchOn),
            ("7", ReadyToSwitchOn, DisableVoltage, SwitchOnDisabled),
            ("7", ReadyToSwitchOn, QuickStop, SwitchOnDisabled),
            ("8", OperationEnabled, Shutdown, ReadyToSwitchOn),
            ("9", OperationEnabled, DisableVoltage, SwitchOnDisabled),
            ("10", SwitchedOn, DisableVoltage, SwitchOnDisabled),
            ("10", SwitchedOn, QuickStop, SwitchOnDisabled),
            ("11", OperationEnabled, QuickStop, QuickStopActive),
            ("12", QuickStopActive, DisableVoltage, SwitchOnDisabled),
            ("15", Fault, FaultReset, SwitchOnDisabled),
            ("16", QuickStopActive, EnableOperation, OperationEnabled),
        ];
        let states = (0..0x80).filter_map(|bits| crate::Statusword::from_bits_retain(bits).state());
        for state in states {
            for command in
                [Shutdown, SwitchOn, EnableOperation, DisableVoltage, QuickStop, FaultReset]
            {
                let listed = transitions.iter().find(|row| (row.1, row.2) == (state, command));
                assert_eq!(state.after(command), listed.map_or(state, |row| row.3), "{listed:?}");
            }
        }
    }
}

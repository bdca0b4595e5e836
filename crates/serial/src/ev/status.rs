//! The monitor registers from 4600h (manual, 10.3.2).

/// What an EV's motor is doing.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum EvState {
    /// It is enabled and at rest, under speed or duty control.
    Stopped,
    /// It follows a speed.
    Running,
    /// Its windings are shorted.
    Braking,
    /// It has no torque, and the brake is released.
    Free,
    /// It has an alarm, and no torque.
    Fault,
    /// It is not enabled, or has no main power.
    Disabled,
    /// It holds a position, or moves to one.
    Positioning,
    /// It holds a position without an encoder.
    Holding,
    /// A state that the manual does not list.
    Other(u16),
}

impl EvState {
    pub(super) fn parse(word: u16) -> Self {
        match word {
            0 => Self::Stopped,
            2 => Self::Running,
            3 => Self::Braking,
            4 => Self::Free,
            5 => Self::Fault,
            6 => Self::Disabled,
            7 => Self::Positioning,
            8 => Self::Holding,
            other => Self::Other(other),
        }
    }

    pub(super) fn is_enabled(self) -> bool {
        matches!(self, Self::Stopped | Self::Running | Self::Positioning | Self::Holding)
    }
}

/// What an EV reports.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct EvStatus {
    /// What the motor is doing.
    pub state: EvState,
    /// The number of its alarm.
    pub alarm: Option<u16>,
    /// Which of the eight sets of operating values is in use.
    pub data_set: u16,
    /// The speed, clockwise if positive.
    pub rpm: i16,
    /// The supply in 0.01 V.
    pub centivolts: u16,
    /// The output in 0.01 A.
    pub centiamperes: u16,
}

impl EvStatus {
    pub(super) fn parse(words: [u16; 10]) -> Self {
        let [state, alarm, data_set, _, rpm, _, _, centivolts, _, centiamperes] = words;
        let state = EvState::parse(state);
        let alarm = Some(alarm).filter(|&number| number != 0);
        Self { state, alarm, data_set, rpm: rpm as i16, centivolts, centiamperes }
    }

    /// Whether the motor takes commands.
    pub fn is_enabled(&self) -> bool {
        self.state.is_enabled()
    }
}

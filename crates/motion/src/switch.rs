use crate::{DigitalInputs, Direction, Input, SignalId};

/// A limit switch, a home switch or a stop button, on a terminal's input or on the axis's drive.
///
/// Give it an `Input<bool>`, or the drive's [`DigitalInputs`]. An input that brings no new value
/// for more than three cycles counts as pressed. It is no safety function.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Switch {
    pub(crate) input: SwitchInput,
    pub(crate) is_pressed_while_on: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum SwitchInput {
    Terminal(SignalId),
    Drive(DigitalInputs),
}

impl Switch {
    /// A switch that is pressed while its input is on. An input by itself means the same.
    pub fn normally_open(input: impl Into<Self>) -> Self {
        Self { is_pressed_while_on: true, ..input.into() }
    }

    /// A switch that is pressed while its input is off, and so also when its wire breaks.
    pub fn normally_closed(input: impl Into<Self>) -> Self {
        Self { is_pressed_while_on: false, ..input.into() }
    }
}

impl From<Input<bool>> for Switch {
    fn from(input: Input<bool>) -> Self {
        Self { input: SwitchInput::Terminal(input.id()), is_pressed_while_on: true }
    }
}

impl From<DigitalInputs> for Switch {
    fn from(inputs: DigitalInputs) -> Self {
        Self { input: SwitchInput::Drive(inputs), is_pressed_while_on: true }
    }
}

/// What a switch is there for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    NegativeLimit,
    PositiveLimit,
    Home,
    Stop,
}

impl Role {
    pub(crate) fn limit(end: Direction) -> Self {
        if end == Direction::Positive { Self::PositiveLimit } else { Self::NegativeLimit }
    }
}

use crate::brake::Brake;
use crate::mechanics::Mechanics;
use std::ops::Range;

/// An absolute encoder as it is at the start.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Absolute {
    pub(crate) origin: Option<f64>,
}

/// What a motor is built into. Positions are turns of its shaft.
#[derive(Debug, Clone)]
pub(crate) struct Machine {
    pub(crate) encoder: Option<u32>,
    pub(crate) start: f64,
    /// Outside of this a limit switch is pressed.
    pub(crate) travel: Range<f64>,
    pub(crate) home_switch: Option<Range<f64>>,
    pub(crate) probe_mark: Option<Range<f64>>,
    pub(crate) mechanics: Mechanics,
    pub(crate) brake: Option<Brake>,
    pub(crate) absolute: Option<Absolute>,
    /// Nothing is connected to the drive's limit and emergency stop inputs.
    pub(crate) is_unwired: bool,
}

impl Default for Machine {
    fn default() -> Self {
        let travel = f64::NEG_INFINITY..f64::INFINITY;
        Self {
            encoder: None,
            start: 0.0,
            travel,
            home_switch: None,
            probe_mark: None,
            mechanics: Mechanics::default(),
            brake: None,
            absolute: None,
            is_unwired: false,
        }
    }
}

impl Machine {
    /// Whether the shaft can move without power. If not, an ideal brake holds it.
    pub(crate) fn can_coast(&self) -> bool {
        self.brake.is_some() || self.mechanics.gravity != 0.0
    }

    /// Bits 0 to 2 of object 0x60FD: the negative limit, the positive limit and the home switch.
    pub(crate) fn switches(&self, position: f64) -> u16 {
        let at_home = self.home_switch.as_ref().is_some_and(|switch| switch.contains(&position));
        u16::from(position < self.travel.start)
            | u16::from(position > self.travel.end) << 1
            | u16::from(at_home) << 2
    }

    /// Whether moving at `velocity` goes further into a pressed limit switch.
    pub(crate) fn blocks(&self, position: f64, velocity: f64) -> bool {
        (velocity < 0.0 && position < self.travel.start)
            || (velocity > 0.0 && position > self.travel.end)
    }
}

/// Gives a simulated device, which has a field `machine`, the methods that build it.
macro_rules! machine_builder {
    () => {
        /// Starts with the shaft this many turns from zero. The index pulse is at every whole turn.
        pub fn shaft_at(mut self, turns: f64) -> Self {
            self.machine.start = turns;
            self
        }

        /// Fits limit switches that are pressed outside this range of turns, if the drive has
        /// inputs for them.
        pub fn limit_switches(mut self, turns: std::ops::Range<f64>) -> Self {
            self.machine.travel = turns;
            self
        }

        /// Fits a home switch that is pressed within this range of turns, if the drive can home.
        pub fn home_switch(mut self, turns: std::ops::Range<f64>) -> Self {
            self.machine.home_switch = Some(turns);
            self
        }

        /// Puts a mark within this range of turns in front of the drive's touch probes, if any.
        pub fn probe_mark(mut self, turns: std::ops::Range<f64>) -> Self {
            self.machine.probe_mark = Some(turns);
            self
        }
    };
}
pub(crate) use machine_builder;

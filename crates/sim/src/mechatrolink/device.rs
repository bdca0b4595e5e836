use crate::machine::{Machine, machine_builder};

/// A HIWIN E1 with an absolute encoder, to put on a simulated network.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct HiwinE {
    pub(super) is_short: bool,
    pub(super) machine: Machine,
    pub(super) presets: Vec<(u16, i64)>,
}

impl HiwinE {
    /// One with the factory's parameters and payloads of 48 bytes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets its switches to payloads of 32 bytes, which have no room for subcommands.
    pub fn short_payloads(self, is_short: bool) -> Self {
        Self { is_short, ..self }
    }

    /// Gives a common parameter another stored value.
    pub fn preset(mut self, number: u16, value: i64) -> Self {
        self.presets.push((number, value));
        self
    }

    machine_builder!();
}

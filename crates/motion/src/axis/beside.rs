//! The commands that run beside the active one: a phase shift, and a superimposed move.

use crate::Command;
use crate::command::Layer;

#[derive(Debug, Clone, Copy)]
pub(super) struct Side {
    pub(super) number: u64,
    pub(super) command: Command,
    pub(super) is_begun: bool,
    /// Queued commands with a higher number wait for it, even before it has begun.
    pub(super) rank: u64,
}

#[derive(Debug, Default)]
pub(super) struct Beside([Option<Side>; 2]);

impl Beside {
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0[0].is_none() && self.0[1].is_none()
    }

    pub(super) fn get(&self, layer: Layer) -> Option<&Side> {
        self.0[layer as usize].as_ref()
    }

    pub(super) fn slot(&mut self, layer: Layer) -> &mut Option<Side> {
        &mut self.0[layer as usize]
    }

    pub(super) fn contains(&self, number: u64) -> bool {
        self.0.iter().flatten().any(|side| side.number == number)
    }

    /// Whether the queued command with this number has to wait.
    #[inline]
    pub(super) fn holds_back(&self, number: u64) -> bool {
        self.0.iter().flatten().any(|side| side.is_begun || side.rank < number)
    }
}

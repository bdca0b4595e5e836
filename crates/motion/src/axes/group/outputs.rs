//! The outputs that switch at places on the path.

use super::segment::MOST_SWITCHES;
use crate::path::{Place, touched_queue};
use crate::{Axes, SwitchedOutput};
use std::collections::VecDeque;

/// Bounds a cycle's work. The rest follow in the next.
const SWITCHED_PER_CYCLE: usize = 16;

/// An output that is off while the group stands.
#[derive(Debug)]
struct Tool {
    output: SwitchedOutput,
    is_wanted: bool,
    is_on: bool,
}

#[derive(Debug)]
pub(super) struct Outputs {
    /// In the order of their places.
    queued: VecDeque<(Place, SwitchedOutput, bool)>,
    tools: Vec<Tool>,
}

impl Outputs {
    /// It allocates.
    pub(super) fn new(segments: usize, tools: &[SwitchedOutput]) -> Self {
        let tools = tools.iter().map(|&output| Tool { output, is_wanted: false, is_on: false });
        Self { queued: touched_queue(MOST_SWITCHES * segments), tools: tools.collect() }
    }

    /// For how many more segments there is room.
    pub(super) fn room(&self) -> usize {
        (self.queued.capacity() - self.queued.len()) / MOST_SWITCHES
    }

    pub(super) fn is_empty(&self) -> bool {
        self.queued.is_empty()
    }

    /// It comes after all that are queued, even if merging has put its place a little before theirs.
    pub(super) fn push(&mut self, place: Place, output: SwitchedOutput, on: bool) {
        let place = self.queued.back().map_or(place, |last| place.or_later(last.0));
        self.queued.push_back((place, output, on));
    }

    /// Switches those that the demand has `reached`.
    pub(super) fn switch(&mut self, reached: Place, is_moving: bool, axes: &mut Axes) {
        // An output was checked when it was queued, so only a bus that has stopped refuses it.
        for _ in 0..SWITCHED_PER_CYCLE {
            let Some(&(_, output, on)) = self.queued.front().filter(|it| it.0 <= reached) else {
                break;
            };
            self.queued.pop_front();
            match self.tools.iter_mut().find(|tool| tool.output == output) {
                // It is sent even if it seems to be so already, since the user can switch it too.
                Some(tool) => (tool.is_wanted, tool.is_on) = (on, !(on && is_moving)),
                None => _ = axes.switch_output(output, on),
            }
        }
        for tool in &mut self.tools {
            let on = tool.is_wanted && is_moving;
            if std::mem::replace(&mut tool.is_on, on) != on {
                let _ = axes.switch_output(tool.output, on);
            }
        }
    }

    /// The path has been cut short.
    pub(super) fn clear(&mut self) {
        self.queued.clear();
        self.tools.iter_mut().for_each(|tool| tool.is_wanted = false);
    }
}

//! The outputs that switch at places on the path.

use super::segment::MOST_SWITCHES;
use crate::path::{Place, touched_queue};
use crate::signals::OutputPlace;
use crate::{Axes, AxisError, SwitchedOutput, Terminals};
use std::collections::VecDeque;

/// Bounds a cycle's work. The rest follow in the next.
const SWITCHED_PER_CYCLE: usize = 16;
/// So many different outputs can be watched for one path.
const MOST_OUTPUTS: usize = 64;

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
    /// All that this path has switched, or will.
    watched: heapless::Vec<SwitchedOutput, MOST_OUTPUTS>,
    /// So many of them were there when the terminals were last read.
    checked: usize,
    is_terminal_lost: bool,
}

impl Outputs {
    /// It allocates.
    pub(super) fn new(segments: usize, tools: &[SwitchedOutput]) -> Self {
        let tools = tools.iter().map(|&output| Tool { output, is_wanted: false, is_on: false });
        Self {
            queued: touched_queue(MOST_SWITCHES * segments),
            tools: tools.collect(),
            watched: heapless::Vec::new(),
            checked: 0,
            is_terminal_lost: false,
        }
    }

    /// For how many more segments there is room.
    pub(super) fn room(&self) -> usize {
        (self.queued.capacity() - self.queued.len()) / MOST_SWITCHES
    }

    /// Whether all have been switched, and their devices have been looked at.
    pub(super) fn is_done(&self) -> bool {
        self.queued.is_empty() && self.checked == self.watched.len()
    }

    /// Watches the devices of these outputs until the path ends, or changes nothing.
    pub(super) fn watch(
        &mut self,
        outputs: impl Iterator<Item = SwitchedOutput>,
    ) -> Result<(), AxisError> {
        let before = self.watched.len();
        for output in outputs {
            if !self.watched.contains(&output) && self.watched.push(output).is_err() {
                self.watched.truncate(before);
                return Err(AxisError::Invalid("a path can switch at most 64 different outputs"));
            }
        }
        Ok(())
    }

    pub(super) fn read_terminals(&mut self, terminals: &dyn Terminals) {
        self.checked = self.watched.len();
        self.is_terminal_lost |= self.watched.iter().any(|output| match output.0 {
            OutputPlace::Terminal(output) => !terminals.is_reachable(output),
            OutputPlace::Drive(..) => false,
        });
    }

    /// As for a cam switch, a drive's output counts as lost while its axis has an error.
    pub(super) fn is_any_lost(&self, axes: &Axes) -> bool {
        self.is_terminal_lost
            || self.watched.iter().any(|output| match output.0 {
                OutputPlace::Terminal(_) => false,
                OutputPlace::Drive(axis, _) => axes[axis].error().is_some(),
            })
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

    /// The path has been cut short or left, so nothing of it may act on the next.
    pub(super) fn clear(&mut self) {
        self.queued.clear();
        self.watched.clear();
        (self.checked, self.is_terminal_lost) = (0, false);
        self.tools.iter_mut().for_each(|tool| tool.is_wanted = false);
    }
}

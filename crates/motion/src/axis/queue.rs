//! Which command is active, which wait, and how the last ones ended.

use super::beside::{Beside, Side};
use crate::command::{Kind, Layer};
use crate::{AxisError, Command, Status};
use heapless::Deque;

pub(super) const LENGTH: usize = 16;
const MEMORY: usize = 64;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    Waiting,
    Begun,
    /// It ends with the axis's error, once the drive has said what that is.
    Failed,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    number: u64,
    command: Command,
    stage: Stage,
}

#[derive(Debug)]
pub(super) struct Queue {
    /// The first is the active one.
    entries: Deque<Entry, { LENGTH + 1 }>,
    beside: Beside,
    ended: Deque<(u64, Status), MEMORY>,
    issued: u64,
}

impl Queue {
    pub(super) fn new() -> Self {
        Self { entries: Deque::new(), beside: Beside::default(), ended: Deque::new(), issued: 0 }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.entries.is_empty() && self.beside.is_empty()
    }

    /// How many commands there have been.
    pub(super) fn issued(&self) -> u64 {
        self.issued
    }

    /// The first entry, unless it still waits for a command that runs beside the queue.
    #[inline]
    fn first(&self) -> Option<&Entry> {
        self.entries
            .front()
            .filter(|it| it.stage != Stage::Waiting || !self.beside.holds_back(it.number))
    }

    /// The active command, if it has yet to begin.
    #[inline]
    pub(super) fn waiting(&self) -> Option<&Command> {
        self.first().filter(|it| it.stage == Stage::Waiting).map(|it| &it.command)
    }

    pub(super) fn active(&self) -> Option<&Command> {
        self.entries.front().map(|it| &it.command)
    }

    /// Whether the active command has begun or failed, and so may be over.
    #[inline]
    pub(super) fn is_under_way(&self) -> bool {
        self.entries.front().is_some_and(|entry| entry.stage != Stage::Waiting)
    }

    /// What the active command does, unless it has failed.
    #[inline]
    pub(super) fn active_kind(&self) -> Option<Kind> {
        self.first().filter(|it| it.stage != Stage::Failed).map(|it| it.command.kind)
    }

    /// Whether a stop or a disable is active, which no motion may replace.
    #[inline]
    pub(super) fn is_stopping(&self) -> bool {
        matches!(self.active_kind(), Some(Kind::Stop | Kind::Disable))
    }

    pub(super) fn commands(&self) -> impl Iterator<Item = &Command> {
        self.entries.iter().map(|entry| &entry.command)
    }

    pub(super) fn find(&self, kind: Kind) -> Option<u64> {
        let is_wanted = |it: &&Entry| it.command.kind == kind && it.stage != Stage::Failed;
        self.entries.iter().find(is_wanted).map(|entry| entry.number)
    }

    /// The number of a command that is the same in all its options.
    pub(super) fn find_equal(&self, command: &Command) -> Option<u64> {
        let is_wanted = |it: &&Entry| it.command == *command && it.stage != Stage::Failed;
        self.entries.iter().find(is_wanted).map(|entry| entry.number)
    }

    /// How many commands there are up to an enable, if only resets come before it.
    pub(super) fn length_to_enable(&self) -> Option<usize> {
        let mut entries = self.entries.iter().enumerate();
        let (place, entry) = entries.find(|(_, it)| it.command.kind != Kind::Reset)?;
        (entry.command.kind == Kind::Enable && entry.stage != Stage::Failed).then_some(place + 1)
    }

    pub(super) fn push(&mut self, command: Command) -> Result<u64, AxisError> {
        let entry = Entry { number: self.issued + 1, command, stage: Stage::Waiting };
        self.entries.push_back(entry).or(Err(AxisError::QueueFull))?;
        self.issued += 1;
        Ok(self.issued)
    }

    /// A number for a command that has nothing to do.
    pub(super) fn push_done(&mut self) -> u64 {
        self.issued += 1;
        self.remember(self.issued, Status::Done);
        self.issued
    }

    pub(super) fn mark_begun(&mut self) {
        if let Some(entry) = self.entries.front_mut().filter(|it| it.stage == Stage::Waiting) {
            entry.stage = Stage::Begun;
        }
    }

    pub(super) fn begin_again(&mut self) {
        if let Some(entry) = self.entries.front_mut().filter(|it| it.stage == Stage::Begun) {
            entry.stage = Stage::Waiting;
        }
    }

    pub(super) fn end_active(&mut self, status: Status) {
        if let Some(entry) = self.entries.pop_front() {
            self.remember(entry.number, status);
        }
    }

    /// Fails the active command and all that counted on it.
    pub(super) fn fail_active(&mut self, error: AxisError) {
        self.end_active(Status::Failed(error));
        self.end_all_beside(Status::Failed(error));
        self.fail_waiting(error);
    }

    fn fail_waiting(&mut self, error: AxisError) {
        let is_still_wanted = |kind| matches!(kind, Kind::Reset | Kind::Disable | Kind::Stop);
        while self.active().is_some_and(|command| !is_still_wanted(command.kind)) {
            self.end_active(Status::Failed(error));
        }
    }

    /// For an error of the axis: fails all but stops and disables. The active command is only
    /// marked, and its kind is returned.
    pub(super) fn fail_all(&mut self, error: AxisError) -> Option<Kind> {
        self.end_all_beside(Status::Failed(error));
        let is_kept = |entry: &Entry| matches!(entry.command.kind, Kind::Disable | Kind::Stop);
        self.end_each(|place, it| (place > 0 && !is_kept(it)).then_some(Status::Failed(error)));
        let active = self.entries.front_mut().filter(|entry| !is_kept(entry))?;
        active.stage = Stage::Failed;
        Some(active.command.kind)
    }

    /// Aborts all but the first `kept`. One that has failed already ends with the axis's `error`.
    pub(super) fn abort(&mut self, kept: usize, error: Option<AxisError>) {
        self.end_all_beside(Status::Aborted);
        self.end_each(|place, entry| {
            let error = error.filter(|_| entry.stage == Stage::Failed);
            (place >= kept).then_some(error.map_or(Status::Aborted, Status::Failed))
        });
    }

    pub(super) fn end_all(&mut self, status: Status) {
        self.end_all_beside(status);
        self.end_each(|_, _| Some(status));
    }

    /// Ends the commands for which `verdict`, given their place and themselves, has a status.
    fn end_each(&mut self, verdict: impl Fn(usize, &Entry) -> Option<Status>) {
        for place in 0..self.entries.len() {
            let Some(entry) = self.entries.pop_front() else { return };
            match verdict(place, &entry) {
                Some(status) => self.remember(entry.number, status),
                None => _ = self.entries.push_back(entry),
            }
        }
    }

    fn remember(&mut self, number: u64, status: Status) {
        if self.ended.is_full() {
            self.ended.pop_front();
        }
        let _ = self.ended.push_back((number, status));
    }

    pub(super) fn status(&self, number: u64) -> Status {
        match self.entries.iter().position(|entry| entry.number == number) {
            Some(0) if self.first().is_some() => Status::Active,
            Some(_) => Status::Queued,
            None if self.beside.contains(number) => Status::Active,
            None => {
                let found = self.ended.iter().rev().find(|ended| ended.0 == number);
                found.map_or(Status::Forgotten, |ended| ended.1)
            }
        }
    }
}

/// The commands that run beside the active one.
impl Queue {
    #[inline]
    pub(super) fn has_beside(&self) -> bool {
        !self.beside.is_empty()
    }

    pub(super) fn push_beside(&mut self, layer: Layer, command: Command) -> u64 {
        self.issued += 1;
        self.put_beside(
            layer,
            Side { number: self.issued, command, is_begun: false, rank: self.issued },
        );
        self.issued
    }

    /// An overlay that was queued runs beside the queue too, once its turn has come.
    #[inline]
    pub(super) fn move_overlay_aside(&mut self) {
        if let Some(&Command { kind: Kind::Overlay(overlay), .. }) = self.waiting()
            && let Some(Entry { number, command, .. }) = self.entries.pop_front()
        {
            self.put_beside(
                overlay.layer(),
                Side { number, command, is_begun: false, rank: number },
            );
        }
    }

    fn put_beside(&mut self, layer: Layer, mut side: Side) {
        if let Some(replaced) = self.beside.slot(layer).take() {
            self.remember(replaced.number, Status::Aborted);
            // What waited for the one waits for the other.
            side.rank = if replaced.is_begun { 0 } else { side.rank.min(replaced.rank) };
        }
        *self.beside.slot(layer) = Some(side);
    }

    /// One that has yet to begin, unless the active command must begin first.
    pub(super) fn waiting_beside(&self, layer: Layer) -> Option<Command> {
        self.beside
            .get(layer)
            .filter(|it| !it.is_begun && self.waiting().is_none())
            .map(|it| it.command)
    }

    pub(super) fn has_begun_beside(&self, layer: Layer) -> bool {
        self.beside.get(layer).is_some_and(|side| side.is_begun)
    }

    pub(super) fn mark_begun_beside(&mut self, layer: Layer) {
        self.beside.slot(layer).iter_mut().for_each(|side| side.is_begun = true);
    }

    /// What waits for one that fails, fails with it.
    pub(super) fn end_beside(&mut self, layer: Layer, status: Status) {
        let is_awaited = self.first().is_none();
        let Some(side) = self.beside.slot(layer).take() else { return };
        self.remember(side.number, status);
        if let (Status::Failed(error), true) = (status, is_awaited) {
            self.fail_waiting(error);
        }
    }

    fn end_all_beside(&mut self, status: Status) {
        for layer in Layer::ALL {
            if let Some(side) = self.beside.slot(layer).take() {
                self.remember(side.number, status);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const ERROR: AxisError = AxisError::FollowingError;
    const FAILED: Status = Status::Failed(ERROR);

    fn queued() -> (Queue, [u64; 4]) {
        let mut queue = Queue::new();
        let go = Command::move_by(1.0);
        let numbers = [go, go, Command::disable(), go].map(|it| queue.push(it).unwrap());
        (queue, numbers)
    }

    #[test]
    fn a_failed_command_takes_its_successors_with_it_up_to_a_disable() {
        let (mut queue, numbers) = queued();
        queue.fail_active(ERROR);
        let expected = [FAILED, FAILED, Status::Active, Status::Queued];
        assert_eq!(numbers.map(|it| queue.status(it)), expected);
    }

    #[test]
    fn an_error_spares_a_disable_and_is_not_hidden_by_a_later_abort() {
        let (mut queue, numbers) = queued();
        assert_eq!(queue.fail_all(ERROR), Some(Kind::MoveBy(1.0)));
        assert!(queue.active_kind().is_none() && queue.waiting().is_none());
        assert_eq!(queue.status(numbers[2]), Status::Queued);
        queue.abort(0, Some(ERROR));
        assert_eq!(numbers.map(|it| queue.status(it)), [FAILED, FAILED, Status::Aborted, FAILED]);
    }

    #[test]
    fn sixteen_commands_wait_and_sixty_four_are_remembered() {
        let mut queue = Queue::new();
        assert_eq!((0..20).filter(|_| queue.push(Command::halt()).is_ok()).count(), 17);
        queue.end_all(Status::Aborted);
        (0..63).for_each(|_| _ = queue.push_done());
        assert_eq!([16, 17].map(|it| queue.status(it)), [Status::Forgotten, Status::Aborted]);
    }
}

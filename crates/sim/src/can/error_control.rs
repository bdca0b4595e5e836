//! A node's heartbeat, and its watch on the master by heartbeat or life guarding.

use crate::Nanos;
use crate::dictionary::Dictionary;
use crate::quirk::Quirks;

const MILLISECOND: Nanos = 1_000_000;
const LENIENT_TIMEOUT: Nanos = 2_000_000_000;

/// A watch begins with the first sign of life, and ends when it trips.
#[derive(Debug, Clone, Copy)]
struct Watch {
    /// The producer, or `None` for life guarding.
    node: Option<u8>,
    timeout: Nanos,
    deadline: Nanos,
}

#[derive(Debug)]
pub(super) struct ErrorControl {
    period: Nanos,
    heartbeat_due: Nanos,
    watches: Vec<Watch>,
    toggle: u8,
    has_tripped: bool,
}

impl ErrorControl {
    pub(super) fn new() -> Self {
        Self {
            period: 0,
            heartbeat_due: Nanos::MAX,
            watches: Vec::new(),
            toggle: 0,
            has_tripped: false,
        }
    }

    pub(super) fn configure(&mut self, dictionary: &Dictionary, now: Nanos, quirks: &Quirks) {
        let is_lenient = quirks.lenient;
        let read = |index| dictionary.read(index, 0).unwrap_or(0) as u16 as Nanos;
        let period = read(0x1017) * MILLISECOND;
        if std::mem::replace(&mut self.period, period) != period {
            self.heartbeat_due = if period == 0 { Nanos::MAX } else { now };
        }
        let consumers = dictionary.object(0x1016).iter().filter(|entry| entry.about.sub_index > 0);
        let consumers =
            consumers.filter_map(|entry| dictionary.read(0x1016, entry.about.sub_index));
        let guarding = (None, if period == 0 { read(0x100C) * read(0x100D) } else { 0 });
        let watch = |(node, millis): (Option<u8>, Nanos)| {
            let timeout = (millis * MILLISECOND).max(if is_lenient { LENIENT_TIMEOUT } else { 0 });
            let same = self.watches.iter().find(|it| (it.node, it.timeout) == (node, timeout));
            let is_early = quirks.can.watches_at_once && node.is_some();
            let first = if is_early { now + timeout } else { Nanos::MAX };
            Watch { node, timeout, deadline: same.map_or(first, |it| it.deadline) }
        };
        self.watches = consumers
            .map(|value| (Some((value >> 16) as u8), value as u16 as Nanos))
            .chain([guarding])
            .filter(|&(_, millis)| millis > 0)
            .map(watch)
            .collect();
    }

    pub(super) fn due(&self) -> Nanos {
        self.watches.iter().map(|watch| watch.deadline).fold(self.heartbeat_due, Nanos::min)
    }

    /// Whether a watch has tripped, and has had no sign of life since.
    pub(super) fn has_tripped(&self) -> bool {
        self.has_tripped && !self.watches.is_empty()
    }

    pub(super) fn feed(&mut self, node: Option<u8>, now: Nanos) {
        for watch in self.watches.iter_mut().filter(|watch| watch.node == node) {
            (watch.deadline, self.has_tripped) = (now + watch.timeout, false);
        }
    }

    /// The toggle bit for the answer to a guarding request. A heartbeat producer gives none.
    pub(super) fn handle_guarding(&mut self, now: Nanos) -> Option<u8> {
        self.feed(None, now);
        self.toggle ^= 0x80;
        (self.period == 0).then_some(self.toggle ^ 0x80)
    }

    pub(super) fn poll_heartbeat(&mut self, now: Nanos) -> bool {
        let is_due = now >= self.heartbeat_due;
        if is_due {
            self.heartbeat_due = now + self.period;
        }
        is_due
    }

    pub(super) fn poll_timeout(&mut self, now: Nanos) -> bool {
        let tripped = self.watches.iter_mut().filter(|watch| now >= watch.deadline);
        let is_new = tripped.map(|watch| watch.deadline = Nanos::MAX).count() > 0;
        self.has_tripped |= is_new;
        is_new
    }
}

//! Whose frame goes next: stops first, then watchdogs and moving axes, then the rest.

use crate::channel::{Exchange, Priority, Repeat, Shared, Slot, lock};
use crate::modbus::GroupOrder;
use crate::timing::{self, Load, REPLY_DELAY, Timing};
use crate::wire::Wire;
use crate::{Channel, Failure, Station};
use servobus_rt::Instant;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

/// How often a frame is sent at most, if it is safe to repeat.
pub(crate) const TRIES: u8 = 3;
/// How long an idle line waits before it looks for work again.
const IDLE_STEP: Duration = Duration::from_millis(2);
/// How long a port that has failed is left alone.
const PORT_REST: Duration = Duration::from_millis(20);

/// What is known of a station from its replies.
#[derive(Debug, Clone, Copy, Default)]
struct StationState {
    heard_at: Instant,
    /// Frames in a row that it has not answered. With any, it is suspect.
    misses: u8,
    /// Until then, a late reply could be taken for that to a new request.
    overdue_until: Instant,
    /// Whether an exchange has been given up, whose reply may come at any time.
    owes_reply: bool,
}

pub(crate) struct Scheduler {
    pub(crate) wire: Wire,
    pub(crate) timing: Timing,
    pub(crate) shared: Arc<Mutex<Shared>>,
    pub(crate) tries: u8,
    /// The stations that have axes.
    pub(crate) loads: BTreeMap<Station, Load>,
    states: BTreeMap<Station, StationState>,
    /// When the last frame of the background ended.
    background_at: Instant,
}

fn waiting(slot: &Slot) -> Option<&Exchange> {
    slot.exchange.as_ref().filter(|exchange| exchange.outcome.is_none())
}

impl Scheduler {
    pub(crate) fn new(wire: Wire, timing: Timing) -> Self {
        let shared = Arc::new(Mutex::new(Shared { now: wire.now(), ..Shared::default() }));
        let (loads, states, background_at) = Default::default();
        Self { wire, timing, shared, tries: TRIES, loads, states, background_at }
    }

    fn state(&self, exchange: &Exchange) -> StationState {
        let station = exchange.replies.first().map(|reply| reply.station);
        station.and_then(|station| self.states.get(&station)).copied().unwrap_or_default()
    }

    /// Sends the most urgent frame that waits in `channels`, or lets a moment pass.
    pub(crate) fn serve(&mut self, channels: &[&Channel]) {
        let now = self.wire.now();
        let loads: Vec<_> = self.loads.values().copied().collect();
        // Any sooner, and feeding the watchdogs could leave no room for the rest.
        let (watchdog, round) = (timing::shortest(&loads), self.timing.round(&loads));
        let mut ready: Vec<_> = channels
            .iter()
            .map(|channel| channel.slot())
            .filter_map(|slot| Some((self.rank(&slot, now, round)?, slot)))
            .collect();
        ready.sort_by_key(|(rank, _)| *rank);
        let mut ready = ready.into_iter().map(|((priority, ..), slot)| (priority, slot));
        match ready.next() {
            Some((priority, first)) => {
                let is_background = self.priority(&first, now, round) == Priority::Background;
                let mut group = vec![first];
                for (other, slot) in ready {
                    // A poll that gets no reply must not hold up the next stop.
                    let fits = priority != Priority::Stop || other == Priority::Stop;
                    if fits && self.may_join(&group, &slot) {
                        group.push(slot);
                    }
                }
                self.send(&mut group, watchdog);
                if is_background {
                    self.background_at = self.wire.now();
                }
            }
            None => self.wire.rest(IDLE_STEP),
        }
        lock(&self.shared).now = self.wire.now();
    }

    /// A suspect station waits with the rest, except for the first tries of what is urgent.
    fn priority(&self, slot: &Slot, now: Instant, round: Duration) -> Priority {
        let Some(exchange) = waiting(slot) else { return Priority::Background };
        let StationState { heard_at, misses, .. } = self.state(exchange);
        let load = exchange.replies.first().and_then(|reply| self.loads.get(&reply.station));
        let is_unheard_for = |share: f64| {
            load.is_some_and(|it| now - heard_at > round.max(it.watchdog.mul_f64(share)))
        };
        match slot.priority {
            _ if misses >= TRIES => Priority::Background,
            Priority::Unbroken | Priority::Stop => slot.priority,
            // The stops of many drives together may take longer than a watchdog.
            _ if misses == 0 && is_unheard_for(0.75) => Priority::Stop,
            _ if is_unheard_for(0.5) => Priority::Watchdog,
            _ if misses > 0 => Priority::Background,
            priority => priority,
        }
    }

    /// The lowest goes first. `None` if it has no frame that may go now.
    fn rank(&self, slot: &Slot, now: Instant, round: Duration) -> Option<(Priority, u8, Instant)> {
        let exchange = waiting(slot)?;
        let mut states = exchange.replies.iter().filter_map(|it| self.states.get(&it.station));
        if exchange.tries == 0 && states.any(|state| now < state.overdue_until) {
            return None;
        }
        // Moving axes poll without a pause, so the rest gets one frame after each round of theirs.
        Some(match self.priority(slot, now, round) {
            // However many stations have fallen silent, the others keep their watchdogs fed.
            urgent if urgent < Priority::Motion && self.state(exchange).misses > 0 => {
                (Priority::Watchdog, 1, slot.time)
            }
            Priority::Motion if slot.time <= self.background_at => (Priority::Motion, 0, slot.time),
            Priority::Background => (Priority::Motion, 1, slot.time),
            Priority::Motion => (Priority::Motion, 2, slot.time),
            Priority::Watchdog => (Priority::Watchdog, 0, self.state(exchange).heard_at),
            urgent => (urgent, 0, slot.time),
        })
    }

    /// Drives in a group frame answer in turn, so a suspect one would silence those behind it.
    fn may_join(&self, group: &[MutexGuard<'_, Slot>], slot: &Slot) -> bool {
        let order = |slot: &Slot| waiting(slot).filter(|it| self.state(it).misses == 0)?.order;
        let goes_with = |new: GroupOrder| {
            group.iter().all(|other| order(other).is_some_and(|it| it.goes_with(new)))
        };
        group.len() < GroupOrder::MOST && order(slot).is_some_and(goes_with)
    }

    /// While other drives need the line, a station gets the long wait only once in a row.
    fn timeout(&self, slot: &Slot, exchange: &Exchange, watchdog: Duration) -> Duration {
        let is_addressed =
            |station| exchange.replies.first().is_some_and(|it| it.station == station);
        let is_alone = self.loads.keys().copied().all(is_addressed);
        let is_hasty = slot.is_poll || slot.priority == Priority::Stop;
        match is_alone || self.state(exchange).misses == u8::from(is_hasty) {
            true => self.timing.long_timeout(watchdog),
            false => self.timing.short_timeout(),
        }
    }

    /// Makes one try for the exchanges of `group`, with one frame.
    fn send(&mut self, group: &mut [MutexGuard<'_, Slot>], watchdog: Duration) {
        let Some(first) = waiting(&group[0]) else { return };
        let (busy, is_first_try) = (first.busy, first.tries == 0);
        let timeout = self.timeout(&group[0], first, watchdog) + first.extra_time;
        let orders: Vec<_> = group.iter().filter_map(|slot| waiting(slot)?.order).collect();
        let frame = match group.len() {
            1 => first.frame.clone(),
            _ => GroupOrder::emit(&orders, self.timing.settings.framing),
        };
        let exchanges = group.iter_mut().filter_map(|slot| slot.exchange.as_mut());
        let mut replies: Vec<_> = exchanges.flat_map(|it| &mut it.replies).collect();
        let length = self.timing.settings.wire_time(replies.iter().map(|it| it.length).sum());
        let allowed = length + REPLY_DELAY * replies.len() as u32 + busy + timeout;

        let mut deadline = self.wire.now();
        let sent = self.wire.send(&frame, self.timing.settings.wire_time(frame.len()));
        let outcome = sent.and_then(|sent| {
            deadline = sent + allowed;
            self.wire.receive(&frame, &mut replies, deadline, &mut lock(&self.shared).echoes)?;
            if replies.len() == 1 && is_first_try && busy.is_zero() {
                self.timing.measure(self.wire.now() - (sent + length));
            }
            Ok(())
        });
        self.wire.hold_off(busy);
        lock(&self.shared).counters.count(outcome);
        if let Err(Failure::Link(_)) = outcome {
            self.wire.rest(PORT_REST);
        }

        let overdue_until = deadline + self.timing.long_timeout(watchdog);
        let mut is_blamed = true;
        for slot in group {
            slot.time = self.wire.now();
            let Some(exchange) = &mut slot.exchange else { continue };
            let is_answered = exchange.replies.iter().all(|reply| reply.outcome.is_ok());
            let outcome = if is_answered && orders.len() > 1 { Ok(()) } else { outcome };
            self.conclude(exchange, outcome, is_blamed, overdue_until);
            is_blamed &= is_answered;
        }
    }

    /// Ends an exchange, or leaves it for another try. A drive that had to wait for a silent one's
    /// reply is not `is_blamed`.
    fn conclude(
        &mut self,
        exchange: &mut Exchange,
        outcome: Result<(), Failure>,
        is_blamed: bool,
        overdue_until: Instant,
    ) {
        // Modbus replies name no register, so the first after a silence may be an old one.
        let is_doubtful = outcome.is_ok()
            && self.state(exchange).owes_reply
            && exchange.repeat == Repeat::Safe
            && exchange.busy.is_zero()
            && exchange.order.is_none();
        for reply in &exchange.replies {
            let state = self.states.entry(reply.station).or_default();
            state.owes_reply &= reply.outcome.is_err();
            // After a repetition, the reply that came may be the first, with the second still due.
            if outcome.is_err() || exchange.tries > 0 {
                state.overdue_until = overdue_until;
            }
            match reply.outcome {
                Ok(_) => (state.heard_at, state.misses) = (self.wire.now(), 0),
                Err(_) => state.misses = state.misses.saturating_add(is_blamed.into()),
            }
        }
        exchange.tries = if is_blamed { exchange.tries + 1 } else { exchange.tries.max(1) };
        let is_absent = !self.loads.is_empty() && self.state(exchange).misses >= TRIES;
        exchange.outcome = match outcome {
            Ok(()) if is_doubtful => None,
            Err(_) if exchange.repeat == Repeat::Never => Some(Err(Failure::Uncertain)),
            Err(_) if exchange.tries < self.tries && !is_absent => None,
            outcome => Some(outcome),
        };
        for reply in &mut exchange.replies {
            match exchange.outcome {
                None if is_doubtful => reply.outcome = Err(Failure::Silent),
                Some(Err(_)) if reply.outcome.is_err() => {
                    self.states.entry(reply.station).or_default().owes_reply = true;
                }
                _ => {}
            }
        }
    }
}

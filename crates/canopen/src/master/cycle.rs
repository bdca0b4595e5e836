//! One cycle: targets, signs of life, background traffic, SYNC, inputs.
//!
//! The targets leave as soon as the controller has them, and the bus is idle when the SYNC is due.

use super::MAX_BURST;
use crate::load::{Load, SDO_BITS};
use crate::node::{Member, Phase};
use crate::wire::Wire;
use crate::{Event, Frame, Master, NodeId, Settings, Timing, nmt};
use servobus_fieldbus::{Cyclic, Exchanged};
use servobus_rt::Instant;
use std::time::Duration;

/// The ASDA-A3 raises AL112 when one PDO comes twice within 1 ms.
const TARGET_SPACING: Duration = Duration::from_micros(1300);
/// While a SYNC is stuck in the queue, another is tried once in this many cycles.
const PROBE_CYCLES: u32 = 4;
const ERROR_REPORT_INTERVAL: Duration = Duration::from_secs(1);

/// Whether inputs that arrive now answer this cycle's SYNC.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Window {
    Closed,
    /// Not until the SYNC has been seen on the bus.
    AwaitingEcho,
    Open,
}

#[derive(Debug)]
pub(crate) struct Exchange {
    pub(crate) timing: Timing,
    pub(crate) window: Window,
    /// Input PDOs that are still to come.
    pub(crate) awaited: u32,
    /// How many segments a node may send in a row.
    pub(crate) block_size: u8,
    master: NodeId,
    period: Duration,
    final_spin: Duration,
    beat: Duration,
    silent_after: u32,
    output_time: Duration,
    input_window: Duration,
    /// Of a request and its reply.
    exchange_time: Duration,
    exchanges_per_cycle: u32,

    sync_due: Instant,
    /// How late the last SYNC was.
    lateness: Duration,
    targets_sent_at: Instant,
    heartbeat_due: Instant,
    /// For how many cycles a SYNC has been sent but not seen.
    unconfirmed: Option<u32>,
    exchanges_left: u32,
    /// Whether background traffic found no room.
    is_backlogged: bool,
    empty_cycles: u32,
    reported_errors: (u64, Instant),
}

impl Exchange {
    pub(crate) fn new(settings: &Settings, load: &Load, master: NodeId, now: Instant) -> Self {
        let exchanges_per_cycle = load.sdo_exchanges(settings);
        Self {
            timing: Timing::default(),
            window: Window::Closed,
            awaited: 0,
            block_size: exchanges_per_cycle.min(8) as u8,
            master,
            period: settings.period,
            // Linux throttles a realtime thread that never sleeps.
            final_spin: settings.final_spin.min(settings.period / 2),
            beat: crate::heartbeat::beat(settings),
            silent_after: settings.silent_after(),
            output_time: load.output_time(),
            input_window: load.input_window(settings.period),
            exchange_time: load.exchange_time(),
            exchanges_per_cycle,
            sync_due: now + settings.period,
            lateness: Duration::ZERO,
            targets_sent_at: Instant::default(),
            heartbeat_due: now,
            unconfirmed: None,
            exchanges_left: 0,
            is_backlogged: false,
            empty_cycles: 0,
            reported_errors: (0, now),
        }
    }

    /// From here on, transfers and heartbeats may hold up inputs that have just been in time.
    pub(crate) fn end_start_up(&mut self) {
        self.input_window += self.exchange_time;
        self.timing.lateness.clear();
        (self.reported_errors.0, self.empty_cycles) = (0, 0);
    }

    pub(crate) fn handle_sync_echo(&mut self) {
        self.unconfirmed = None;
        if self.window == Window::AwaitingEcho {
            self.window = Window::Open;
        }
    }

    /// Whether a request and its reply fit in this cycle without holding up its SYNC.
    pub(crate) fn has_room(&mut self, wire: &Wire, now: Instant) -> bool {
        let end = wire.free_at().max(now) + wire.bit_rate.time_of(SDO_BITS);
        let has_room = self.exchanges_left > 0 && end <= self.sync_due;
        self.is_backlogged |= !has_room;
        has_room
    }

    pub(crate) fn handle_background_sent(&mut self, starts_a_node: bool) {
        self.exchanges_left -= 1;
        // A node begins to watch the master with the first heartbeat that it gets.
        if starts_a_node {
            self.heartbeat_due = Instant::default();
        }
    }

    /// Schedules the SYNC after the one at `now`, and returns how many were skipped.
    fn advance(&mut self, now: Instant) -> u64 {
        let late = now - self.sync_due;
        self.timing.lateness.record(late);
        self.lateness = late;
        if late <= self.period / 4 {
            self.sync_due = self.sync_due + self.period;
            return 0;
        }
        // The nodes follow our time. Catching up would look to them like a SYNC that is too early.
        self.sync_due = now + self.period;
        late.div_duration_f64(self.period).round() as u64
    }
}

impl Master {
    pub(crate) fn run_cycle(&mut self) -> Option<Exchanged> {
        let exchange = self.exchange.as_ref()?;
        let spaced = exchange.targets_sent_at + TARGET_SPACING.min(exchange.period * 3 / 4);
        let mut now = self.now();
        if now < spaced || exchange.unconfirmed.is_some() {
            self.listen(|_| spaced);
            now = self.now();
        }

        let exchange = self.exchange.as_mut()?;
        let cutoff = exchange.sync_due.max(now + exchange.output_time) + exchange.period / 2;
        // Targets queued behind a stuck SYNC would be stale when the bus comes back.
        let (has_targets, is_probing) = match &mut exchange.unconfirmed {
            None => {
                exchange.targets_sent_at = now;
                let has_targets = self.send_targets(now, cutoff);
                self.send_life_signs(now, cutoff);
                (has_targets, false)
            }
            Some(cycles) => {
                *cycles = cycles.wrapping_add(1);
                (false, cycles.is_multiple_of(PROBE_CYCLES))
            }
        };

        let now = self.wait_for_sync()?;
        // Without all its targets a SYNC would move some axes and not others.
        let has_sync = (has_targets || is_probing)
            && self.send_by(&nmt::sync(), now, if has_targets { cutoff } else { now });
        let now = self.now();
        let skipped = self.collect_inputs(has_sync, now)?;
        self.wire.counts.dropped += u64::from(!has_sync || !has_targets);
        self.review(skipped)
    }

    /// Tries until `cutoff` to queue a frame, and returns whether that worked.
    #[inline]
    fn send_by(&mut self, frame: &Frame, mut now: Instant, cutoff: Instant) -> bool {
        while !self.wire.send(frame, now) {
            let retry = now + self.wire.frame_time();
            if retry > cutoff {
                return false;
            }
            self.listen(|_| retry);
            now = self.now();
        }
        true
    }

    fn send_targets(&mut self, now: Instant, cutoff: Instant) -> bool {
        for place in 0..self.nodes.list.len() {
            let Some(member) = &self.nodes.list[place].member else { continue };
            let (count, is_operational) =
                (member.layout.targets.len(), member.phase == Phase::Operational);
            self.images.prepare(&member.layout, is_operational);
            if !member.has_our_pdos() {
                continue;
            }
            for number in 0..count {
                // Zeros go in the reverse order, so that a drive is off before its targets drop.
                let number = if is_operational { number } else { count - 1 - number };
                let Some(member) = &self.nodes.list[place].member else { break };
                let target = member.layout.targets[number];
                if !is_operational && !target.clears {
                    continue;
                }
                let bytes = self.images.outputs[usize::from(target.slot)];
                if !self.send_by(&Frame::of(target.id, bytes, target.length), now, cutoff) {
                    return false;
                }
            }
        }
        true
    }

    fn send_life_signs(&mut self, now: Instant, cutoff: Instant) {
        let Some(exchange) = &mut self.exchange else { return };
        let next = now + exchange.beat.saturating_sub(exchange.period / 2);
        if now >= exchange.heartbeat_due {
            exchange.heartbeat_due = next;
            let heartbeat = nmt::heartbeat(exchange.master);
            self.send_by(&heartbeat, now, cutoff);
        }
        for place in 0..self.nodes.list.len() {
            let member = self.nodes.list[place].member.as_mut();
            if let Some(member) = member.filter(|member| now >= member.guard_due) {
                member.guard_due = next;
                let request = nmt::guard_request(member.id);
                self.send_by(&request, now, cutoff);
            }
        }
    }

    /// Serves the background until the SYNC is due, and returns the time.
    fn wait_for_sync(&mut self) -> Option<Instant> {
        let exchange = self.exchange.as_mut()?;
        exchange.exchanges_left = exchange.exchanges_per_cycle;
        if std::mem::take(&mut exchange.is_backlogged) {
            self.background_due = Instant::default();
        }
        // A controller with several mailboxes would let the SYNC overtake a target.
        let due =
            exchange.sync_due.max(self.wire.free_at().min(self.wire.link.now() + exchange.period));
        let wake = due - exchange.final_spin;
        loop {
            self.attend(wake);
            let now = self.now();
            if now >= due {
                return Some(now);
            }
            if now >= wake {
                self.wire.link.spin_until(due);
                // What came meanwhile is no answer to this SYNC.
                self.listen(|_| due);
                return Some(self.now());
            }
        }
    }

    /// Waits for the answers to the SYNC that left at `now`, and returns the skipped cycles.
    fn collect_inputs(&mut self, has_sync: bool, now: Instant) -> Option<u64> {
        let exchange = self.exchange.as_mut()?;
        let skipped = exchange.advance(now);
        let started = self.nodes.members_mut().filter(|member| member.is_started());
        exchange.awaited = started.map(|member| member.arrivals.begin(has_sync)).sum();
        if has_sync && self.wire.link.echoes() {
            exchange.window = Window::AwaitingEcho;
            exchange.unconfirmed.get_or_insert(0);
        } else if has_sync {
            exchange.window = Window::Open;
        }
        let deadline = now + exchange.input_window;

        // A controller that leaves no time before the SYNC must not starve the transfers.
        if exchange.is_backlogged && exchange.exchanges_left == exchange.exchanges_per_cycle {
            exchange.exchanges_left = 1;
            self.serve(now, Instant::default());
        }
        for _ in 0..2 * MAX_BURST {
            let exchange = self.exchange.as_ref()?;
            if exchange.awaited == 0 && exchange.window != Window::AwaitingEcho {
                break;
            }
            let Some(received) = self.wire.link.receive(deadline) else { break };
            self.dispatch(received);
        }
        self.exchange.as_mut()?.window = Window::Closed;
        Some(skipped)
    }

    fn review(&mut self, skipped: u64) -> Option<Exchanged> {
        let (exchange, counts) = (self.exchange.as_mut()?, &mut self.wire.counts);
        // All that came before the SYNC has been taken in, whatever stalls came after it.
        let now = exchange.sync_due - exchange.period;
        let mut cycle =
            Exchanged { skipped, input_gap: skipped, is_complete: true, ..Exchanged::default() };
        let (mut is_any_fresh, mut is_any_late) = (false, false);
        for (node, is_fresh) in self.nodes.list.iter_mut().zip(&mut self.images.is_fresh) {
            let Some(member) = &mut node.member else { continue };
            member.review(now, exchange.lateness, &mut self.events);
            *is_fresh = member.is_fresh;
            cycle.is_complete &= member.is_fresh;
            cycle.has_changed |= std::mem::take(&mut member.has_changed);
            is_any_fresh |= member.is_fresh;
            is_any_late |= member.health.is_operational && !member.is_fresh;
            if let Phase::Resting(until) = member.phase {
                self.background_due = self.background_due.min(until);
            }
        }
        counts.cycles += 1;
        counts.skipped += skipped;
        counts.lost += u64::from(is_any_late);

        let was_silent = exchange.empty_cycles >= exchange.silent_after;
        let is_due = |member: &Member| member.has_started && member.phase != Phase::Leaving;
        let is_empty = !is_any_fresh && !cycle.is_complete && self.nodes.members().all(is_due);
        exchange.empty_cycles = if is_empty { exchange.empty_cycles.saturating_add(1) } else { 0 };
        cycle.is_silent = exchange.empty_cycles >= exchange.silent_after;
        if cycle.is_silent != was_silent {
            self.events.report(if was_silent { Event::Answering } else { Event::Silent });
        }
        let (reported, next_report) = exchange.reported_errors;
        if counts.bus_errors > reported && now >= next_report {
            self.events.report(Event::BusErrors(counts.bus_errors - reported));
            exchange.reported_errors = (counts.bus_errors, now + ERROR_REPORT_INTERVAL);
        }
        Some(cycle)
    }
}

//! Decides from each cycle's replies which devices are well, and sends the futures after the rest.

use super::Exchange;
use super::exchange::Answer;
use crate::acyclic::{Shared, Tasks};
use crate::master::{watcher_of, worker_of};
use crate::registers::MAILBOX_FULL;
use crate::{Event, Position};
use servobus_fieldbus::Exchanged;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// One device is surveyed this often, each in its turn.
const SURVEY_INTERVAL: Duration = Duration::from_millis(100);
/// A device whose mailbox flag is not in the frame is asked this often.
const MAIL_POLL_CYCLES: u64 = 64;
/// Each device keeps a datagram of its own for this long after the last trouble.
const CYCLES_TO_MERGE: u32 = 100;

#[derive(Debug)]
pub(crate) struct Supervisor {
    is_operational: Vec<bool>,
    pub(crate) is_fresh: Vec<bool>,
    expected_state: u8,
    calm_cycles: u32,
    is_silent: bool,
    silent_after: u32,
    /// By then the devices' watchdogs have stopped them, unless only the replies are lost.
    lost_after: u32,
    survey_cycles: u64,
    last_skipped: u64,
}

impl Supervisor {
    /// Begins with every device in the state that its plan wants.
    pub(crate) fn new(exchange: &Exchange, shared: &Shared) -> Self {
        let members = &exchange.members;
        let mut expected_state = 0;
        for member in members {
            let mut device = shared.device(member.position);
            device.health.is_operational = true;
            expected_state |= device.plan.as_ref().map_or(0, |plan| plan.goal as u8);
        }
        Self {
            expected_state,
            is_operational: vec![true; members.len()],
            is_fresh: vec![false; members.len()],
            calm_cycles: CYCLES_TO_MERGE,
            is_silent: false,
            last_skipped: 0,
            silent_after: exchange.settings.silent_after(),
            lost_after: exchange
                .settings
                .silent_after()
                .saturating_add(exchange.settings.watchdog_cycles()),
            survey_cycles: SURVEY_INTERVAL.div_duration_f64(exchange.settings.period).ceil() as u64,
        }
    }

    pub(crate) fn review(
        &mut self,
        exchange: &mut Exchange,
        shared: &Shared,
        tasks: &mut Tasks,
        skipped: u64,
    ) -> Exchanged {
        let expected = (self.expected_state, self.is_fresh.len() as u16);
        let is_state_odd = exchange.combined_state.is_some_and(|state| state != expected);
        let mut is_troubled = false;
        for (index, member) in exchange.members.iter().enumerate() {
            let (answer, placement) = (exchange.answers[index], member.placement);
            let is_operational = self.is_operational[index];
            self.is_fresh[index] = is_operational
                && (answer == Answer::Right
                    || (placement.bytes() == 0 && exchange.lost_in_a_row == 0));
            is_troubled |= answer == Answer::Wrong || !is_operational;
            if !is_operational {
                continue;
            }
            if (answer == Answer::Wrong && exchange.was_split)
                || exchange.lost_in_a_row >= self.lost_after
            {
                shared.mark_lost(member.position);
            } else if is_state_odd
                && (exchange.counts.cycles + index as u64).is_multiple_of(self.check_interval())
            {
                shared.device(member.position).needs_state_check = true;
                tasks.wake(watcher_of(member.position));
            }
            let has_mail = match placement.has_mail_flag {
                true => {
                    answer == Answer::Right
                        && exchange.inputs[member.offset + placement.input_bytes] & MAILBOX_FULL
                            != 0
                }
                false => exchange.counts.cycles.is_multiple_of(MAIL_POLL_CYCLES),
            };
            if has_mail {
                shared.device(member.position).has_mail = true;
                tasks.wake(worker_of(member.position));
            }
        }
        self.calm_cycles = if is_troubled { 0 } else { self.calm_cycles.saturating_add(1) };
        exchange.wants_split = self.calm_cycles < CYCLES_TO_MERGE;

        let has_changed = shared.has_changed.load(Relaxed);
        if has_changed {
            self.catch_up(exchange, shared, tasks);
        }
        self.note_silence(exchange.lost_in_a_row >= self.silent_after, shared);
        self.survey(exchange.counts.cycles, shared, tasks);
        // Deferred inputs are those of the cycle before.
        let before = std::mem::replace(&mut self.last_skipped, skipped);
        Exchanged {
            skipped,
            input_gap: if exchange.settings.defers_replies { before } else { skipped },
            is_complete: !self.is_fresh.contains(&false),
            is_silent: self.is_silent,
            has_changed,
        }
    }

    /// While a device is out, the combined state stays odd. Checks then leave room for its recovery.
    fn check_interval(&self) -> u64 {
        if self.calm_cycles == 0 { self.is_operational.len() as u64 } else { 1 }
    }

    fn catch_up(&mut self, exchange: &mut Exchange, shared: &Shared, tasks: &mut Tasks) {
        shared.has_changed.store(false, Relaxed);
        for (index, member) in exchange.members.iter().enumerate() {
            let is_operational = shared.device(member.position).health.is_operational;
            if std::mem::replace(&mut self.is_operational[index], is_operational) && !is_operational
            {
                // A valve must not open again because a cable has been put back.
                exchange.outputs[member.offset..][..member.placement.output_bytes].fill(0);
            }
            if !self.is_operational[index] {
                self.is_fresh[index] = false;
                tasks.wake(worker_of(member.position));
            }
        }
    }

    fn note_silence(&mut self, is_silent: bool, shared: &Shared) {
        if std::mem::replace(&mut self.is_silent, is_silent) != is_silent {
            shared.report(if is_silent { Event::Silent } else { Event::Answering });
        }
    }

    fn survey(&self, cycles: u64, shared: &Shared, tasks: &mut Tasks) {
        if cycles.is_multiple_of(self.survey_cycles) {
            let position =
                Position((cycles / self.survey_cycles % self.is_fresh.len() as u64) as u16);
            let mut device = shared.device(position);
            (device.needs_survey, device.needs_sync_count) = (true, device.health.is_operational);
            tasks.wake(watcher_of(position));
            tasks.wake(worker_of(position));
        }
    }
}

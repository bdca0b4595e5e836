//! Decides from each cycle's replies which devices are well, and sends the futures after the rest.

use super::Exchange;
use super::exchange::Answer;
use crate::acyclic::{Shared, Tasks};
use crate::registers::MAILBOX_FULL;
use crate::work::{watcher_of, worker_of};
use crate::{Event, Position};
use servobus_fieldbus::Exchanged;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// The devices are surveyed in turn. A round takes this long, within the limits on one turn.
const SURVEY_ROUND: Duration = Duration::from_secs(2);
const SURVEY_INTERVALS: [Duration; 2] = [Duration::from_millis(100), Duration::from_millis(250)];
/// A device whose mailbox flag is not in the frame is asked this often.
const MAIL_POLL_CYCLES: u64 = 64;
/// Each device keeps a datagram of its own for this long after the last trouble.
const CYCLES_TO_MERGE: u32 = 100;

#[derive(Debug)]
pub(crate) struct Supervisor {
    is_operational: Vec<bool>,
    pub(crate) is_fresh: Vec<bool>,
    /// The state that its plan asks of each device.
    goals: Vec<(Position, u8)>,
    expected_state: u8,
    good_cycles: u32,
    is_silent: bool,
    silent_after: u32,
    /// By then the devices' watchdogs have stopped them, unless only the replies are lost.
    lost_after: u32,
    survey_cycles: u64,
    cycles_to_survey: u64,
    surveyed: usize,
    /// Where the inputs show that a device has mail.
    mail_flags: Vec<(usize, Position)>,
    is_complete: bool,
    last_skipped: u64,
}

/// The OR of the AL status registers while all is well.
fn expected_state(goals: &[(Position, u8)], shared: &Shared) -> u8 {
    goals.iter().fold(0, |states, &(position, goal)| {
        states | shared.device(position).left_out_in.unwrap_or(goal)
    })
}

impl Supervisor {
    /// Begins with every device in the state that its plan wants.
    pub(crate) fn new(exchange: &Exchange, shared: &Shared, goal: impl Fn(Position) -> u8) -> Self {
        let goals: Vec<_> =
            exchange.members.iter().map(|it| (it.position, goal(it.position))).collect();
        let members = &exchange.members;
        for member in members {
            shared.device(member.position).health.is_operational = true;
        }
        let [shortest, longest] = SURVEY_INTERVALS;
        let interval = (SURVEY_ROUND / members.len().max(1) as u32).clamp(shortest, longest);
        let survey_cycles = interval.div_duration_f64(exchange.settings.period).ceil() as u64;
        let flagged = members.iter().filter(|member| member.placement.has_mail_flag);
        Self {
            mail_flags: flagged
                .map(|it| (it.offset + it.placement.input_bytes, it.position))
                .collect(),
            is_complete: false,
            expected_state: expected_state(&goals, shared),
            goals,
            is_operational: vec![true; members.len()],
            is_fresh: vec![false; members.len()],
            good_cycles: CYCLES_TO_MERGE,
            is_silent: false,
            last_skipped: 0,
            silent_after: exchange.settings.silent_after(),
            lost_after: exchange
                .settings
                .silent_after()
                .saturating_add(exchange.settings.watchdog_cycles()),
            survey_cycles,
            cycles_to_survey: survey_cycles,
            surveyed: 0,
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
        let is_as_before = self.is_complete
            && exchange.lost_in_a_row == 0
            && !exchange.has_wrong_answer
            && !is_state_odd;
        let is_troubled =
            !is_as_before && self.judge_devices(exchange, shared, tasks, is_state_odd);
        self.look_for_mail(exchange, shared, tasks);
        self.good_cycles = if is_troubled { 0 } else { self.good_cycles.saturating_add(1) };
        exchange.wants_split = self.good_cycles < CYCLES_TO_MERGE;

        let has_changed = shared.has_changed.load(Relaxed);
        if has_changed {
            self.catch_up(exchange, shared, tasks);
        }
        if has_changed || !is_as_before {
            self.is_complete = !self.is_fresh.contains(&false);
        }
        self.note_silence(exchange.lost_in_a_row >= self.silent_after, shared);
        self.survey(shared, tasks);
        // Deferred inputs are those of the cycle before.
        let before = std::mem::replace(&mut self.last_skipped, skipped);
        Exchanged {
            skipped,
            input_gap: if exchange.settings.defers_replies { before } else { skipped },
            is_complete: self.is_complete,
            is_silent: self.is_silent,
            has_changed,
        }
    }

    /// Returns whether one is out or has answered wrongly.
    fn judge_devices(
        &mut self,
        exchange: &Exchange,
        shared: &Shared,
        tasks: &mut Tasks,
        is_state_odd: bool,
    ) -> bool {
        for (index, member) in exchange.members.iter().enumerate() {
            let (answer, is_operational) = (exchange.answers[index], self.is_operational[index]);
            self.is_fresh[index] = is_operational
                && (answer == Answer::Right
                    || (member.placement.bytes() == 0 && exchange.lost_in_a_row == 0));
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
        }
        exchange.has_wrong_answer || self.is_operational.contains(&false)
    }

    fn look_for_mail(&self, exchange: &Exchange, shared: &Shared, tasks: &mut Tasks) {
        let mut fetch = |position| {
            shared.device(position).has_mail = true;
            tasks.wake(worker_of(position));
        };
        for &(flag, position) in &self.mail_flags {
            if exchange.inputs[flag] & MAILBOX_FULL != 0 && self.is_fresh[position.index()] {
                fetch(position);
            }
        }
        if exchange.counts.cycles.is_multiple_of(MAIL_POLL_CYCLES) {
            let members = exchange.members.iter().zip(&self.is_operational);
            for (member, _) in members.filter(|(it, is_up)| **is_up && !it.placement.has_mail_flag)
            {
                fetch(member.position);
            }
        }
    }

    /// While a device is out, the combined state stays odd. Checks then leave room for its recovery.
    fn check_interval(&self) -> u64 {
        if self.good_cycles == 0 { self.is_operational.len() as u64 } else { 1 }
    }

    fn catch_up(&mut self, exchange: &mut Exchange, shared: &Shared, tasks: &mut Tasks) {
        shared.has_changed.store(false, Relaxed);
        self.expected_state = expected_state(&self.goals, shared);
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

    fn survey(&mut self, shared: &Shared, tasks: &mut Tasks) {
        self.cycles_to_survey -= 1;
        if self.cycles_to_survey == 0 {
            self.cycles_to_survey = self.survey_cycles;
            self.surveyed = (self.surveyed + 1) % self.is_fresh.len();
            let position = Position(self.surveyed as u16);
            let mut device = shared.device(position);
            (device.needs_survey, device.needs_sync_count) = (true, device.health.is_operational);
            tasks.wake(watcher_of(position));
            tasks.wake(worker_of(position));
        }
    }
}

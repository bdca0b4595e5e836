//! The EtherCAT state machine of a device with a processor (ETG.1000.6, section 6.4.1).

use super::al_status::{
    BOOT, ERROR, INIT, INVALID_CHANGE, INVALID_CLOCK_SETUP, INVALID_MAILBOX, INVALID_SYNC0_CYCLE,
    INVALID_SYNC1_CYCLE, NO_BOOTSTRAP, NO_FREE_RUN, NO_SYNC, OP, PRE_OP, SAFE_OP, UNKNOWN_STATE,
    WATCHDOG,
};
use super::clock::{ACTIVATION, SYNC1_CYCLE};
use super::controller::{AL_STATUS, AL_STATUS_CODE};
use super::node::Node;
use super::process_data::{self, ProcessData};
use crate::drive::Alarm;
use crate::{Nanos, little_endian};
use servobus_esi::SyncManagerRole as Role;

const STATE_CHANGE_TIME: Nanos = 2_000_000;
const STEADY_CYCLES: u32 = 20;

impl Node {
    pub(super) fn state(&self) -> u16 {
        self.controller.word(AL_STATUS) & 0x0F
    }

    pub(super) fn take_state_request(&mut self, control: u16, now: Nanos) {
        let (state, wanted) = (self.state(), control & 0x0F);
        if self.controller.emulates_device() {
            // Only firmware can lock a buffer or give a code, so an injected error ends here.
            self.controller.set_word(AL_STATUS_CODE, 0);
            let memory = &mut self.controller.memory;
            for role in [Role::MailboxOut, Role::MailboxIn, Role::Outputs, Role::Inputs] {
                process_data::set_locked(&self.spec.description, memory, role, false);
            }
            let layout = ProcessData::check(&self.spec, &self.dictionary, &self.controller);
            self.process_data.clear_outputs(&mut self.dictionary);
            self.process_data = layout.unwrap_or_default();
            if wanted == PRE_OP {
                self.mailbox.start(&self.spec);
            }
            return;
        }
        let has_error = self.controller.word(AL_STATUS) & ERROR != 0;
        if has_error && control & ERROR == 0 && wanted != INIT {
            return;
        }
        self.pending_state = None;
        self.controller.set_word(AL_STATUS_CODE, 0);
        match (state, wanted) {
            (INIT, BOOT) => self.flag_error(state, NO_BOOTSTRAP),
            (_, BOOT) | (INIT, SAFE_OP | OP) | (PRE_OP, OP) => {
                self.flag_error(state.min(SAFE_OP), INVALID_CHANGE);
            }
            (_, INIT | PRE_OP | SAFE_OP | OP) if wanted <= state => {
                self.enter(wanted, Alarm::LeftOp)
            }
            (_, PRE_OP | SAFE_OP | OP) => {
                self.enter(state, Alarm::LeftOp);
                let time = self.spec.quirks.state_change_time.unwrap_or(STATE_CHANGE_TIME);
                self.pending_state = Some((wanted, now + time));
                // A change that takes no time does not wait for the next tick.
                self.finish_state_change(now);
            }
            _ => self.flag_error(state.min(SAFE_OP), UNKNOWN_STATE),
        }
    }

    pub(super) fn finish_state_change(&mut self, now: Nanos) {
        let Some((wanted, _)) = self.pending_state.filter(|&(_, due)| now >= due) else { return };
        let outcome = match wanted {
            PRE_OP => self.start_mailbox(),
            SAFE_OP => self.start_process_data(now),
            _ if self.is_ready_for_op() => Ok(()),
            _ if self.spec.quirks.refuses_early_op => Err(NO_SYNC),
            _ => return,
        };
        self.pending_state = None;
        match outcome {
            Ok(()) => self.enter(wanted, Alarm::LeftOp),
            Err(code) => self.flag_error(self.state(), code),
        }
    }

    fn start_mailbox(&mut self) -> Result<(), u16> {
        let described = self.spec.description.sync_managers.iter();
        for (described, channel) in described.zip(&self.controller.sync_managers.channels) {
            let start = usize::from(described.start);
            let fits = channel.enabled
                && channel.buffer == (start..start + usize::from(described.length))
                && channel.buffer.len() >= 16
                && channel.buffer.end <= self.controller.memory.len()
                && (channel.control ^ described.control) & 0x0F == 0;
            if matches!(described.role, Role::MailboxOut | Role::MailboxIn) && !fits {
                return Err(INVALID_MAILBOX);
            }
        }
        self.mailbox.start(&self.spec);
        Ok(())
    }

    fn start_process_data(&mut self, now: Nanos) -> Result<(), u16> {
        self.check_set_up()?;
        let layout = ProcessData::check(&self.spec, &self.dictionary, &self.controller)?;
        self.sync0_cycle = self.choose_synchronisation()?;
        let quirks = self.spec.quirks;
        let reports_sync0 = self.sync0_cycle.is_some() && !quirks.reports_free_run;
        let is_left_to_master =
            quirks.keeps_sync_type && !quirks.reports_free_run && !quirks.ignores_sync0;
        for sync_type in [0x1C32, 0x1C33].into_iter().filter(|_| !is_left_to_master) {
            self.dictionary.write(sync_type, 1, if reports_sync0 { 2 } else { 0 });
            self.dictionary.write(sync_type, 2, self.sync0_cycle.unwrap_or(0) as i64);
        }
        layout.give_inputs(&self.dictionary, &mut self.controller.memory);
        self.process_data = layout;
        self.monitor.restart();
        self.watchdog_fed_at = None;
        self.timer_due = now + self.timer_period();
        Ok(())
    }

    /// The mode is chosen once, here, from what the clock's registers hold.
    fn choose_synchronisation(&self) -> Result<Option<Nanos>, u16> {
        let quirks = &self.spec.quirks;
        let Some(cycle) = self.controller.clock.sync0_cycle().filter(|_| !quirks.ignores_sync0)
        else {
            return if quirks.refuses_free_run { Err(NO_FREE_RUN) } else { Ok(None) };
        };
        let memory = &self.controller.memory;
        let modes = &self.spec.description.clock_modes;
        let pulses = u16::from(memory[ACTIVATION] & 0x07);
        let is_described = modes.iter().any(|mode| mode.assign_activate >> 8 & 0x07 == pulses);
        if !is_described || (quirks.refuses_sync0 && pulses & 0x02 != 0) {
            Err(INVALID_CLOCK_SETUP)
        } else if !self.axes.iter().all(|axis| axis.supports_cycle(cycle)) {
            Err(INVALID_SYNC0_CYCLE)
        } else if pulses & 0x04 != 0 && little_endian(&memory[SYNC1_CYCLE..][..4]) > 1 << 30 {
            Err(INVALID_SYNC1_CYCLE)
        } else {
            Ok(Some(cycle))
        }
    }

    fn is_ready_for_op(&self) -> bool {
        let quirks = &self.spec.quirks;
        let needed = quirks.steady_cycles_before_op.unwrap_or(STEADY_CYCLES);
        match self.sync0_cycle {
            _ if !self.process_data.has_outputs => true,
            Some(_) if !quirks.lenient => self.monitor.steady_cycles >= needed,
            _ => self.monitor.last_frame.is_some(),
        }
    }

    pub(super) fn enter(&mut self, state: u16, alarm: Alarm) {
        if self.state() == OP && state != OP {
            self.axes.iter_mut().for_each(|axis| axis.lose_master(alarm));
            if self.axes.is_empty() {
                self.process_data.clear_outputs(&mut self.dictionary);
            }
        }
        if state < SAFE_OP {
            self.sync0_cycle = None;
            self.process_data = ProcessData::default();
        }
        self.controller.set_word(AL_STATUS, state);
        let memory = &mut self.controller.memory;
        for (role, lowest_state) in [
            (Role::MailboxOut, PRE_OP),
            (Role::MailboxIn, PRE_OP),
            (Role::Outputs, SAFE_OP),
            (Role::Inputs, SAFE_OP),
        ] {
            process_data::set_locked(&self.spec.description, memory, role, state < lowest_state);
        }
    }

    /// Falls to `state` with the error flag. Outputs stay locked until the master acknowledges.
    pub(super) fn flag_error(&mut self, state: u16, code: u16) {
        self.enter(state, if code == WATCHDOG { Alarm::Watchdog } else { Alarm::Synchronisation });
        self.pending_state = None;
        self.monitor.restart();
        self.watchdog_fed_at = None;
        self.controller.set_word(AL_STATUS, state | ERROR);
        self.controller.set_word(AL_STATUS_CODE, code);
        let memory = &mut self.controller.memory;
        process_data::set_locked(&self.spec.description, memory, Role::Outputs, true);
        self.errors += 1;
        self.last_error = code;
    }
}

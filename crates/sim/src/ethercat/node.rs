//! One device: its parts, and the order in which time and frames act on them.

use super::al_status::{FATAL_SYNC_ERROR, INIT, OP, PRE_OP, SAFE_OP, SYNC_ERROR, WATCHDOG};
use super::application::Application;
use super::clock::DistributedClock;
use super::controller::{AL_STATUS, AL_STATUS_CODE, Controller};
use super::eeprom::{self, Eeprom};
use super::mailbox::Mailbox;
use super::process_data::ProcessData;
use super::processor::Processor;
use super::sync_monitor::SyncMonitor;
use super::{datagram, objects, odd_eeprom};
use crate::dictionary::Dictionary;
use crate::drive::{self, Alarm, Axis, Tick};
use crate::{ClockKind, Device, DeviceSnapshot, Nanos, sii};
use fastrand::Rng;
use servobus_esi::SyncManagerRole as Role;
use std::sync::Arc;
use std::time::Duration;

const FREE_RUN_PERIOD: Nanos = 1_000_000;
const LENIENT_WATCHDOG: Nanos = 2_000_000_000;
const SAFE_OP_WITH_ERROR: u16 = 0x14;
const NO_EEPROM_ACCESS: u16 = 0x0050;

#[derive(Debug)]
pub(crate) struct Node {
    pub(super) spec: Device,
    pub(super) controller: Controller,
    pub(super) dictionary: Dictionary,
    pub(super) axes: Vec<Axis>,
    pub(super) mailbox: Mailbox,
    pub(super) process_data: ProcessData,
    pub(super) monitor: SyncMonitor,
    /// The state that the master asked for, and the earliest time to enter it.
    pub(super) pending_state: Option<(u16, Nanos)>,
    /// Set while the application runs on SYNC0.
    pub(super) sync0_cycle: Option<Nanos>,
    /// The next tick in free run. On SYNC0, when the pulses count as lost.
    pub(super) timer_due: Nanos,
    pub(super) watchdog_fed_at: Option<Nanos>,
    pub(super) errors: u64,
    pub(super) last_error: u16,
    processor: Processor,
    /// The entry of 0x1C32 that counts cycles without a frame.
    missed_events: u8,
    last_tick: Nanos,
    is_powered: bool,
}

impl Node {
    pub(super) fn new(mut spec: Device, now: Nanos, random: &mut Rng) -> Self {
        if let Some(size) = spec.quirks.mailbox_size {
            for manager in &mut Arc::make_mut(&mut spec.description).sync_managers {
                if matches!(manager.role, Role::MailboxOut | Role::MailboxIn) {
                    manager.length = manager.length.min(size.max(16));
                }
            }
        }
        let (description, quirks) = (&spec.description, &spec.quirks);
        let has_sync = description.clock_modes.iter().any(|mode| mode.assign_activate != 0);
        let is_coupler = description.sync_managers.is_empty();
        let usual =
            if has_sync || is_coupler { ClockKind::Bits64 } else { ClockKind::PortTimesOnly };
        let (drift, uptime) = (random.f64() * 100.0 - 50.0, random.u64(..100_000_000_000));
        let mut clock = DistributedClock::new(
            quirks.clock.unwrap_or(usual),
            quirks.drift_ppm.unwrap_or(drift),
            quirks.uptime.unwrap_or(uptime),
            now,
        );
        clock.compares_whole_time = quirks.compares_whole_time;
        clock.ignores_reference = quirks.clock_ignores_reference;
        let built = || sii::build(description, !quirks.eeprom_without_process_data);
        let mut image = spec.eeprom.clone().unwrap_or_else(built);
        if let Some(alias) = spec.alias {
            sii::set_alias(&mut image, alias);
        }
        if let Some(serial) = spec.serial {
            sii::set_serial(&mut image, serial);
        }
        odd_eeprom::alter(&mut image, quirks);
        let controller = Controller::new(Eeprom::new(image, *quirks), clock, *quirks);
        let mut node = Self::power_on(spec, controller);
        node.controller.inherit_registers();
        node
    }

    fn power_on(spec: Device, controller: Controller) -> Self {
        let mut node = Self::with_fresh_firmware(spec, controller);
        node.run_firmware(node.controller.clock.now());
        node
    }

    fn with_fresh_firmware(spec: Device, mut controller: Controller) -> Self {
        let now = controller.clock.now();
        let processor = Processor::new(&spec.quirks, now);
        controller.eeprom.firmware_from = processor.running_from();
        // ETG.1020 has the count in entry 11, and the SDP and the A3-E have it in 12.
        let entries = spec.description.object(0x1C32).into_iter().flat_map(|it| &it.entries);
        let mut counters = entries.filter(|entry| entry.name.to_lowercase().contains("event miss"));
        let missed_events = counters.next().map_or(11, |entry| entry.sub_index);
        let mut dictionary = objects::dictionary(&spec.description);
        spec.serial.into_iter().for_each(|serial| dictionary.write(0x1018, 4, serial.into()));
        let axes = drive::axes(&spec, &mut dictionary);
        Self {
            spec,
            controller,
            dictionary,
            axes,
            mailbox: Mailbox::default(),
            process_data: ProcessData::default(),
            monitor: SyncMonitor::default(),
            pending_state: None,
            sync0_cycle: None,
            timer_due: now,
            watchdog_fed_at: None,
            errors: 0,
            last_error: 0,
            processor,
            missed_events,
            last_tick: now,
            is_powered: true,
        }
    }

    /// The firmware's main loop, as far as it concerns AL control.
    fn run_firmware(&mut self, now: Nanos) {
        if self.processor.finishes_booting(now) && !self.controller.emulates_device() {
            self.controller.state_request = None;
            let was_running = self.state() >= SAFE_OP;
            self.controller.set_word(AL_STATUS, INIT);
            self.controller.set_word(AL_STATUS_CODE, 0);
            // After a restart the process data buffers stay open, with the last inputs in them.
            if !was_running {
                self.enter(INIT, Alarm::LeftOp);
            }
        }
        if !self.processor.begins_loop(now) && !self.controller.emulates_device() {
            return;
        }
        let Some(control) = self.controller.state_request.take() else { return };
        // A change that is under way does not start again.
        let is_under_way = self.pending_state.is_some_and(|(wanted, _)| wanted == control);
        let is_ignored = self.spec.quirks.ignores_acknowledge
            && self.controller.word(AL_STATUS) == SAFE_OP_WITH_ERROR
            && control & 0x0F != INIT;
        if !is_under_way && !is_ignored {
            self.take_state_request(control, now);
        }
    }

    pub(crate) fn restart_processor(&mut self) {
        if self.controller.emulates_device() {
            return;
        }
        let Controller { eeprom, clock, .. } = &self.controller;
        let spare = Controller::new(eeprom.clone(), clock.clone(), self.spec.quirks);
        let controller = std::mem::replace(&mut self.controller, spare);
        self.become_fresh(Self::with_fresh_firmware(self.spec.clone(), controller));
    }

    /// Becomes another device of the same kind, on the same machine.
    pub(crate) fn exchange(&mut self, serial: u32, random: &mut Rng) {
        let spec = self.spec.clone().serial_number(serial);
        self.become_fresh(Self::new(spec, self.controller.clock.now(), random));
    }

    /// Keeps only what outlasts the firmware.
    fn become_fresh(&mut self, mut fresh: Self) {
        for (axis, before) in fresh.axes.iter_mut().zip(&self.axes) {
            axis.inherit_shaft(before, &mut fresh.dictionary);
        }
        *self = Self { is_powered: self.is_powered, errors: self.errors, ..fresh };
        self.spec.port.restart_counter(self.last_tick);
        self.switch_outputs();
    }

    pub(super) fn is_powered(&self) -> bool {
        self.is_powered
    }

    pub(super) fn set_powered(&mut self, is_powered: bool) {
        if is_powered != self.is_powered {
            self.axes.iter_mut().for_each(|axis| axis.set_supply(is_powered));
            let Controller { eeprom, clock, .. } = &self.controller;
            let controller = Controller::new(eeprom.clone(), clock.restarted(), self.spec.quirks);
            self.become_fresh(Self::power_on(self.spec.clone(), controller));
            self.is_powered = is_powered;
        }
    }

    pub(super) fn controller(&mut self) -> &mut Controller {
        &mut self.controller
    }

    pub(crate) fn axes(&mut self) -> &mut [Axis] {
        &mut self.axes
    }

    pub(crate) fn dictionary(&mut self) -> &mut Dictionary {
        &mut self.dictionary
    }

    pub(crate) fn drop_to_safe_op(&mut self, code: u16) {
        self.flag_error(self.state().min(SAFE_OP), code);
    }

    pub(super) fn timer_period(&self) -> Nanos {
        self.sync0_cycle.map_or(FREE_RUN_PERIOD, |cycle| 4 * cycle)
    }

    pub(super) fn next_event(&self) -> Nanos {
        self.controller.clock.next_pulse_at().map_or(self.timer_due, |at| at.min(self.timer_due))
    }

    pub(crate) fn switch_outputs(&mut self) {
        let (is_operational, now) = (self.state() == OP, self.controller.clock.now());
        self.spec.port.switch_outputs(&mut self.dictionary, is_operational, now);
    }

    fn sample_inputs(&mut self, now: Nanos) {
        self.spec.port.sample_inputs(&mut self.dictionary, now);
        self.process_data.give_inputs(&self.dictionary, &mut self.controller.memory);
    }

    /// Whether it is an encoder terminal that has only the frames to keep time by.
    fn samples_after_frames(&self) -> bool {
        self.spec.counter.is_some() && self.sync0_cycle.is_none() && self.state() >= SAFE_OP
    }

    pub(super) fn advance(&mut self, to: Nanos) {
        loop {
            let pulse = self.controller.clock.next_pulse_at().filter(|&at| at <= self.timer_due);
            let now = pulse.unwrap_or(self.timer_due);
            if now > to {
                break self.controller.clock.advance(to);
            }
            self.controller.clock.advance(now);
            if pulse.is_some() {
                self.controller.clock.pulse();
            }
            if pulse.is_none() || self.sync0_cycle.is_some() {
                self.supervise(now, pulse.is_some());
                self.tick(now);
            }
        }
    }

    fn supervise(&mut self, now: Nanos, is_pulse: bool) {
        let (state, quirks) = (self.state(), &self.spec.quirks);
        let has_run_out = |since: Option<Nanos>, time: Option<Nanos>| {
            let least = if quirks.lenient { LENIENT_WATCHDOG } else { 0 };
            since.zip(time).is_some_and(|(since, time)| now > since + time.max(least))
        };
        let chip_watchdog =
            state == OP && has_run_out(self.watchdog_fed_at, self.controller.watchdog());
        let own_watchdog =
            state >= SAFE_OP && has_run_out(self.monitor.last_frame, quirks.firmware_watchdog);
        let is_strict = !quirks.lenient;
        let is_out_of_step = is_pulse
            && self.process_data.has_outputs
            && self.monitor.pulse(now, state == OP, quirks.sync_error_limit);
        if self.controller.emulates_device() {
            if chip_watchdog {
                self.process_data.clear_outputs(&mut self.dictionary);
            }
        } else if chip_watchdog || own_watchdog {
            self.flag_error(SAFE_OP, WATCHDOG);
        } else if is_out_of_step && is_strict {
            self.flag_error(SAFE_OP, SYNC_ERROR);
        } else if state == OP && self.sync0_cycle.is_some() && !is_pulse {
            self.flag_error(SAFE_OP, FATAL_SYNC_ERROR);
        }
        if is_pulse && self.monitor.steady_cycles == 0 {
            self.dictionary.write(0x1C32, self.missed_events, self.monitor.repeated as i64);
        }
    }

    fn tick(&mut self, now: Nanos) {
        self.run_firmware(now);
        if self.spec.quirks.needs_eeprom_for_pre_op
            && matches!(self.pending_state, Some((PRE_OP, _)))
            && eeprom::is_masters(&self.controller.memory)
        {
            self.flag_error(INIT, NO_EEPROM_ACCESS);
        }
        self.finish_state_change(now);
        let is_operational = self.state() == OP;
        if is_operational && self.sync0_cycle.is_some() {
            self.process_data.take_outputs(&self.controller.memory, &mut self.dictionary);
        }
        self.switch_outputs();
        let elapsed = now - self.last_tick;
        let tick = Tick { elapsed, end: now, sync_period: self.sync0_cycle, is_operational };
        for axis in &mut self.axes {
            if let Some(emergency) = axis.tick(&mut self.dictionary, tick) {
                objects::log_diagnosis(&mut self.dictionary, emergency);
                self.mailbox.send_emergency(emergency);
            }
        }
        if !self.samples_after_frames() {
            self.sample_inputs(now);
        }
        self.last_tick = now;
        self.timer_due = now + self.timer_period();
    }

    fn serve_mailbox(&mut self, now: Nanos) {
        let state = self.state();
        if state >= PRE_OP {
            let Self { spec, dictionary, axes, .. } = self;
            let mut application =
                Application { spec, dictionary, axes, is_pre_op: state == PRE_OP };
            self.mailbox.serve(&mut self.controller, &mut application, now);
        }
    }

    /// Lets a frame through that reaches the ports at these times.
    pub(super) fn pass(&mut self, frame: &mut [u8], entry: Nanos, ports: [Option<Nanos>; 4]) {
        self.advance(entry);
        self.controller.clock.frame_enters(entry, ports);
        // Without a processor, the controller latches its pins as the frame begins.
        if self.spec.port.field.is_wired() && self.controller.emulates_device() {
            self.sample_inputs(entry);
        }
        // Nothing takes effect before the frame's checksum has passed.
        self.advance(entry + datagram::wire_time(frame.len()));
        let now = self.controller.clock.now();
        self.serve_mailbox(now);
        datagram::process_frame(&mut self.controller, frame);
        self.serve_mailbox(now);

        self.run_firmware(now);
        let sync_managers = &mut self.controller.sync_managers;
        if std::mem::take(&mut sync_managers.has_fed_watchdog) {
            self.watchdog_fed_at = Some(now);
        }
        if std::mem::take(&mut sync_managers.has_new_outputs) {
            self.monitor.frame(now);
            if self.state() == OP && self.sync0_cycle.is_none() {
                self.process_data.take_outputs(&self.controller.memory, &mut self.dictionary);
            }
        }
        self.switch_outputs();
        if self.samples_after_frames() && datagram::has_process_data(frame) {
            self.sample_inputs(now);
        }
    }

    pub(crate) fn probe(&self) -> DeviceSnapshot {
        DeviceSnapshot {
            al_status: self.controller.word(AL_STATUS),
            errors: self.errors,
            last_error: self.last_error,
            follows_sync0: self.sync0_cycle.is_some(),
            system_time: self.controller.clock.system_time(),
            repeated_outputs: self.monitor.repeated,
            skipped_outputs: self.monitor.skipped,
            frame_lead: Duration::from_nanos(self.monitor.lead),
            emergencies: self.mailbox.emergencies_sent,
        }
    }
}

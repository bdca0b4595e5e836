//! One node, and the order in which time and frames act on its parts.

mod nmt;
mod spelling;
mod store;

use super::error_control::ErrorControl;
use super::pacer::Pacer;
use super::pdo::{self, Pdo};
use super::sdo_server::Server;
use super::{CanFrame, objects};
use crate::dictionary::Dictionary;
use crate::drive::{self, Alarm, Axis, Tick};
use crate::{Device, DeviceSnapshot, Nanos};
use spelling::Spelling;

const BOOT_TIME: Nanos = 30_000_000;
const ANNOUNCEMENT_PERIOD: Nanos = 100_000_000;
const SDO_TIME: Nanos = 200_000;
/// The ASDA-A3 empties its receive buffers this often (manual, AL111 and AL112).
const BUFFER_PERIOD: Nanos = 1_000_000;
/// A whole SDO block, and some room.
const MAX_WAITING: usize = 160;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Initialising = 0,
    Stopped = 4,
    Operational = 5,
    PreOperational = 127,
}

#[derive(Debug)]
pub(super) struct Node {
    pub(super) id: u8,
    pub(super) state: State,
    pub(super) dictionary: Dictionary,
    pub(super) axes: Vec<Axis>,
    pub(super) pacer: Pacer,
    pub(super) record: DeviceSnapshot,
    pub(super) is_plugged: bool,
    /// The share of all frames that its cable destroys.
    pub(super) corruption: f64,
    /// Added to the time of its next SDO reply.
    pub(super) extra_delay: Nanos,
    spec: Device,
    is_delta: bool,
    /// When it will have booted, which is never without power.
    boots_at: Nanos,
    /// When it next says that it is still initialising.
    announces_at: Nanos,
    /// Frames with the time from which they can be sent.
    outbox: Vec<(Nanos, CanFrame)>,
    /// When it will obey the start command that it has got.
    starts_at: Nanos,
    heartbeat_toggle: u8,
    spelling: Spelling,
    error_control: ErrorControl,
    server: Server,
    server_free_at: Nanos,
    last_request_at: Option<Nanos>,
    receive_pdos: Vec<Pdo>,
    transmit_pdos: Vec<Pdo>,
    sync_id: u16,
}

impl Node {
    pub(super) fn new(id: u8, mut spec: Device, now: Nanos) -> Self {
        let is_delta =
            (spec.description.vendor_id, spec.description.product_code) == (0x1DD, 0x6000);
        // Manual, 12.3.2: 0x60C2 must equal 0x1006.
        spec.quirks.needs_interpolation_period |= is_delta;
        let mut dictionary = objects::dictionary(&spec, id);
        let awake_at =
            now + spec.quirks.boot_time.or(spec.quirks.state_change_time).unwrap_or(BOOT_TIME);
        Self {
            id,
            state: State::Initialising,
            axes: drive::axes(&spec, &mut dictionary),
            dictionary,
            pacer: Pacer::new(now),
            record: DeviceSnapshot::default(),
            is_plugged: true,
            corruption: 0.0,
            extra_delay: 0,
            is_delta,
            boots_at: awake_at + spec.quirks.can.boots_aloud,
            announces_at: awake_at,
            spec,
            outbox: Vec::with_capacity(MAX_WAITING),
            starts_at: Nanos::MAX,
            heartbeat_toggle: 0,
            spelling: Spelling::default(),
            error_control: ErrorControl::new(),
            server: Server::default(),
            server_free_at: 0,
            last_request_at: None,
            receive_pdos: Vec::new(),
            transmit_pdos: Vec::new(),
            sync_id: 0x80,
        }
    }

    fn read_configuration(&mut self, now: Nanos) {
        self.receive_pdos = pdo::enabled(&self.dictionary, 0x1400..0x1600);
        self.transmit_pdos = pdo::enabled(&self.dictionary, 0x1800..0x1A00);
        self.sync_id = self.dictionary.read(0x1005, 0).map_or(0x80, |id| id as u16 & 0x7FF);
        self.error_control.configure(&self.dictionary, now, &self.spec.quirks);
        let quirks = &self.spec.quirks.can;
        if quirks.ignores_transmission_type {
            self.receive_pdos.iter_mut().chain(&mut self.transmit_pdos).for_each(Pdo::ignore_sync);
        }
        if quirks.full_length_pdos {
            self.transmit_pdos.iter_mut().for_each(|pdo| pdo.length = 8);
        }
        if quirks.event_driven_pdos {
            self.transmit_pdos.iter_mut().for_each(|pdo| pdo.await_change(&self.dictionary));
        }
    }

    pub(super) fn is_on_bus(&self) -> bool {
        self.is_plugged && self.state != State::Initialising
    }

    fn send(&mut self, ready: Nanos, frame: CanFrame) {
        if self.outbox.len() < MAX_WAITING {
            self.outbox.push((ready, frame));
        }
    }

    /// Cyclic frames have a mailbox each, in which the new one replaces one that is still there.
    fn post(outbox: &mut Vec<(Nanos, CanFrame)>, now: Nanos, frame: CanFrame) {
        let is_boot_up = |it: &CanFrame| it.id >= 0x700 && it.bytes[0] == 0;
        let waiting = outbox.iter().filter(|(_, it)| it.id == frame.id).count();
        // The first may be on the wire already.
        match outbox.iter_mut().rfind(|(_, it)| it.id == frame.id && !is_boot_up(it)) {
            Some((_, last)) if waiting > 1 => *last = frame,
            _ => outbox.push((now, frame)),
        }
    }

    pub(super) fn next_ready(&self) -> Option<Nanos> {
        self.outbox.iter().map(|&(ready, _)| ready).min().filter(|_| self.is_plugged)
    }

    /// The frame with which it enters arbitration.
    pub(super) fn offer(&self, now: Nanos) -> Option<CanFrame> {
        let ready = self.outbox.iter().filter(|&&(ready, _)| self.is_plugged && ready <= now);
        ready.map(|&(_, frame)| frame).min_by_key(CanFrame::priority)
    }

    /// Returns whether it has sent `frame` to its end.
    pub(super) fn handle_sent(&mut self, frame: &CanFrame) -> bool {
        let at = self.outbox.iter().position(|(_, it)| it == frame && self.is_plugged);
        at.map(|at| self.outbox.remove(at)).is_some()
    }

    /// When the shaft moves on, while the firmware does not run.
    fn coasts_at(&self) -> Nanos {
        let is_watched = self.spec.machine.can_coast() || self.spec.port.field.is_wired();
        if is_watched { self.pacer.due } else { Nanos::MAX }
    }

    pub(super) fn switch_outputs(&mut self, now: Nanos) {
        self.spec.port.switch_outputs(&mut self.dictionary, self.state == State::Operational, now);
    }

    pub(super) fn due(&self) -> Nanos {
        match self.state {
            State::Initialising if self.boots_at == Nanos::MAX => self.coasts_at(),
            State::Initialising => self.boots_at.min(self.announces_at).min(self.coasts_at()),
            _ => self.pacer.due.min(self.error_control.due()).min(self.starts_at),
        }
    }

    pub(super) fn handle_time(&mut self, now: Nanos) {
        if self.state == State::Initialising && now >= self.coasts_at() {
            let tick = self.pacer.handle_time(now, false);
            return self.axes.iter_mut().for_each(|axis| axis.coast(tick));
        } else if self.state == State::Initialising && now < self.boots_at {
            self.announces_at = now + ANNOUNCEMENT_PERIOD;
            return self.send(now, self.heartbeat(0));
        } else if self.state == State::Initialising {
            self.pacer = Pacer::new(now);
            return self.boot_up(now);
        }
        if self.error_control.poll_timeout(now) {
            self.miss_master(now);
        }
        if now >= self.starts_at {
            self.start(now);
        }
        if self.spec.quirks.can.watches_sync && self.has_communication_error(now) {
            self.drop_to_pre_operational();
        }
        if self.error_control.poll_heartbeat(now) {
            self.heartbeat_toggle ^= u8::from(self.spec.quirks.can.heartbeat_toggles) << 7;
            let is_stuck = self.spec.quirks.can.heartbeat_stays_pre_operational;
            let state = if is_stuck { State::PreOperational } else { self.state };
            let heartbeat = self.heartbeat(self.heartbeat_toggle | state as u8);
            Self::post(&mut self.outbox, now, heartbeat);
        }
        if now >= self.pacer.due {
            let tick = self.pacer.handle_time(now, self.spec.quirks.lenient);
            self.run_application(tick, now);
        }
    }

    fn send_emergency(&mut self, message: [u8; 8], now: Nanos) {
        let cob_id = self.dictionary.read(0x1014, 0).unwrap_or(0x80 + i64::from(self.id));
        if self.state != State::Stopped && cob_id & crate::sdo::INVALID_COB_ID == 0 {
            self.record.emergencies += 1;
            self.send(now, CanFrame::new(cob_id as u16, &message));
        }
    }

    fn run_application(&mut self, tick: Tick, now: Nanos) {
        self.switch_outputs(now);
        for at in 0..self.axes.len() {
            if let Some(message) = self.axes[at].tick(&mut self.dictionary, tick) {
                self.send_emergency(message, now);
            }
        }
        self.spec.port.sample_inputs(&mut self.dictionary, now);
        for pdo in self.transmit_pdos.iter_mut().filter(|_| self.state == State::Operational) {
            if let Some(frame) = pdo.poll_event(&self.dictionary, now) {
                Self::post(&mut self.outbox, now, frame);
            }
        }
    }

    /// Raises one of the ASDA-A3's communication alarms. Other drives are not known to have them.
    fn raise_on_delta(&mut self, alarm: Alarm) {
        self.axes.iter_mut().filter(|_| self.is_delta).for_each(|axis| axis.raise(alarm));
    }

    /// The same for those that a stalling host causes.
    fn raise_if_strict(&mut self, alarm: Alarm) {
        if !self.spec.quirks.lenient {
            self.raise_on_delta(alarm);
        }
    }

    pub(super) fn handle_frame(&mut self, frame: &CanFrame, now: Nanos) {
        let own = |base: u16| base + u16::from(self.id);
        match (frame.id, frame.is_remote, frame.data()) {
            (0, false, &[command, id]) if id == 0 || id == self.id => self.obey(command, now),
            (id, true, _) if id == own(0x700) => {
                if let Some(toggle) = self.error_control.handle_guarding(now) {
                    let toggle =
                        if self.spec.quirks.can.guarding_without_toggle { 0 } else { toggle };
                    self.send(now, CanFrame::new(id, &[toggle | self.state as u8]));
                }
            }
            (0x701..=0x77F, false, &[1..=255]) => {
                self.error_control.feed(Some(frame.id as u8 & 0x7F), now);
            }
            _ if self.state == State::Stopped => {}
            (id, false, data) if id == own(0x600) && data.len() == 8 => {
                self.serve(frame.bytes, now)
            }
            (id, false, data) if id == self.sync_id => {
                let has_counter = self.dictionary.read(0x1019, 0).is_some_and(|most| most > 1);
                match data.len() == usize::from(has_counter) {
                    true => self.handle_sync(now),
                    false => self.send_emergency([0x40, 0x82, 0x11, 0, 0, 0, 0, 0], now),
                }
            }
            _ if self.state != State::Operational => {}
            (id, true, _) => {
                if let Some(pdo) = self.transmit_pdos.iter_mut().find(|pdo| pdo.id == id) {
                    Self::post(&mut self.outbox, now, pdo.emit(&self.dictionary, now));
                }
            }
            (_, false, _) => self.handle_pdo(frame, now),
        }
    }

    fn handle_pdo(&mut self, frame: &CanFrame, now: Nanos) {
        let is_outside = self.since_sync(0x1007, now).is_some_and(|(window, since)| since > window);
        let Some(pdo) = self.receive_pdos.iter_mut().find(|pdo| pdo.id == frame.id) else { return };
        if is_outside && pdo.is_synchronous() {
            return;
        }
        if frame.length != pdo.length && self.is_delta {
            return self.raise_on_delta(Alarm::PdoLength);
        } else if frame.length < pdo.length {
            return self.send_emergency([0x10, 0x82, 0x11, 0, 0, 0, 0, 0], now);
        }
        let is_close = pdo.last_at.replace(now).is_some_and(|last| now - last < BUFFER_PERIOD);
        let data = u64::from_le_bytes(frame.bytes);

        if pdo.is_synchronous() {
            let is_overwritten = pdo.buffered.replace(data).is_some();
            self.record.skipped_outputs += u64::from(is_overwritten);
        } else if !pdo.apply(data, &mut self.dictionary) {
            self.raise_on_delta(Alarm::PdoRange);
        }
        if is_close {
            self.raise_if_strict(Alarm::PdoOverflow);
        }
    }

    /// Inputs are sampled at the SYNC, and the outputs that came before it then take effect.
    fn handle_sync(&mut self, now: Nanos) {
        self.spec.port.sample_inputs(&mut self.dictionary, now);
        if self.state == State::Operational {
            for pdo in &mut self.transmit_pdos {
                if let Some(frame) = pdo.poll_sync(&self.dictionary, now) {
                    Self::post(&mut self.outbox, now + self.spec.quirks.can.input_delay, frame);
                }
            }
            let (mut is_complete, mut is_in_range) = (true, true);
            for pdo in self.receive_pdos.iter_mut().filter(|pdo| pdo.is_synchronous()) {
                match pdo.buffered.take() {
                    Some(data) => is_in_range &= pdo.apply(data, &mut self.dictionary),
                    None => is_complete = false,
                }
            }
            self.record.repeated_outputs += u64::from(!is_complete);
            if !is_in_range {
                self.raise_on_delta(Alarm::PdoRange);
            }
        }
        let period = Nanos::from(self.dictionary.read(0x1006, 0).unwrap_or(0) as u32) * 1000;
        let (tick, is_early) = self.pacer.handle_sync(now, period);
        let is_interpolating = |axis: &Axis| axis.probe().powered && axis.probe().mode == 7;
        if (is_early || period == 0) && self.axes.iter().any(is_interpolating) {
            match period {
                0 => self.raise_on_delta(Alarm::NoSyncPeriod),
                _ => self.raise_if_strict(Alarm::EarlySync),
            }
        }
        self.run_application(tick, now);
    }

    fn serve(&mut self, request: [u8; 8], now: Nanos) {
        let is_close = self.last_request_at.replace(now).is_some_and(|it| now - it < BUFFER_PERIOD);
        if is_close && !self.server.is_within_block() {
            self.raise_if_strict(Alarm::SdoOverflow);
        }
        let is_plain = !self.server.is_within_block() && request[0] >> 5 < 4;
        let place = (u16::from_le_bytes([request[1], request[2]]), request[3]);
        let quirks = &mut self.spec.quirks.can;
        let starts_transfer = is_plain && matches!(request[0] >> 5, 1 | 2);
        if starts_transfer
            && (quirks.is_silent_on(place)
                || quirks.misses_first_request_for.take_if(|index| *index == place.0).is_some())
        {
            return;
        }
        let download_time =
            if starts_transfer && request[0] >> 5 == 1 { quirks.download_time } else { 0 };
        let copies = if starts_transfer && quirks.replies_twice { 2 } else { 1 };
        let mut server = std::mem::take(&mut self.server);
        let replies = server.serve(request, &mut store::Access { node: self, now });
        self.server = server;
        if replies.is_empty() {
            return;
        }
        let time = self.spec.quirks.mailbox_time.unwrap_or(SDO_TIME).max(download_time);
        self.server_free_at =
            self.server_free_at.max(now) + time + std::mem::take(&mut self.extra_delay);
        for number in 0..self.spec.quirks.emergencies_before_reply {
            self.send_emergency([number, 0xFF, 0x81, 0, 0, 0, 0, 0], now);
        }
        for mut reply in replies {
            let length = match is_plain {
                true => self.spelling.spell(&self.spec.quirks, request, &mut reply),
                false => 8,
            };
            let frame = CanFrame::new(0x580 + u16::from(self.id), &reply[..length]);
            (0..copies).for_each(|_| self.send(self.server_free_at, frame));
        }
    }
}

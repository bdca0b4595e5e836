//! A node's way through its NMT states.

use super::{Node, State};
use crate::Nanos;
use crate::can::CanFrame;
use crate::can::error_control::ErrorControl;
use crate::can::sdo_server::Server;
use crate::drive::Alarm;

impl Node {
    pub(in crate::can) fn set_powered(&mut self, is_powered: bool, now: Nanos) {
        if is_powered != (self.boots_at != Nanos::MAX) {
            self.axes.iter_mut().for_each(|axis| axis.set_supply(is_powered));
            self.restart(now);
            self.spec.port.restart_counter(now);
            self.boots_at = if is_powered { self.boots_at } else { Nanos::MAX };
        }
    }

    /// It shows the new number from its next start on.
    pub(in crate::can) fn set_serial(&mut self, serial: u32) {
        self.spec.serial = Some(serial);
    }

    fn restart(&mut self, now: Nanos) {
        let mut fresh = Self::new(self.id, self.spec.clone(), now);
        for (axis, before) in fresh.axes.iter_mut().zip(&self.axes) {
            axis.inherit_shaft(before, &mut fresh.dictionary);
        }
        let (is_plugged, corruption, record) =
            (self.is_plugged, self.corruption, self.record.clone());
        *self = Self { is_plugged, corruption, record, ..fresh };
    }

    fn reset_communication(&mut self, now: Nanos) {
        let fresh = Self::new(self.id, self.spec.clone(), now).dictionary;
        for entry in fresh.entries().iter().filter(|entry| (0x1005..0x2000).contains(&entry.index))
        {
            if let Some(slot) = self.dictionary.find(entry.index, entry.about.sub_index) {
                *self.dictionary.entry_mut(slot) = entry.clone();
            }
        }
        self.outbox.clear();
        (self.server, self.error_control) = (Server::default(), ErrorControl::new());
        self.boot_up(now);
    }

    pub(super) fn boot_up(&mut self, now: Nanos) {
        self.state = State::PreOperational;
        if !self.spec.quirks.can.no_boot_up {
            self.send(now, self.heartbeat(0));
        }
        self.read_configuration(now);
        if self.spec.quirks.can.starts_by_itself {
            self.start(now);
        }
    }

    pub(super) fn heartbeat(&self, state: u8) -> CanFrame {
        let length = self.spec.quirks.can.heartbeat_length.map_or(1, |it| it.min(8).into());
        CanFrame::new(0x700 + u16::from(self.id), &[state, 0, 0, 0, 0, 0, 0, 0][..length])
    }

    pub(super) fn start(&mut self, now: Nanos) {
        self.starts_at = Nanos::MAX;
        if !self.has_communication_error(now) {
            self.state = State::Operational;
            self.read_configuration(now);
        }
    }

    /// The microseconds in the object at `index`, unless they are 0, and the time since the SYNC.
    pub(super) fn since_sync(&self, index: u16, now: Nanos) -> Option<(Nanos, Nanos)> {
        let micros = self.dictionary.read(index, 0).filter(|&micros| micros > 0)?;
        Some((Nanos::from(micros as u32) * 1000, now.saturating_sub(self.pacer.last_sync()?)))
    }

    pub(super) fn has_communication_error(&self, now: Nanos) -> bool {
        let quirks = &self.spec.quirks.can;
        let is_late = |(period, since): (Nanos, Nanos)| since > period + period / 2;
        (quirks.holds_heartbeat_error && self.error_control.has_tripped())
            || (quirks.watches_sync && self.since_sync(0x1006, now).is_some_and(is_late))
    }

    pub(in crate::can) fn drop_to_pre_operational(&mut self) {
        if self.state == State::Operational {
            self.state = State::PreOperational;
            self.axes.iter_mut().for_each(|axis| axis.lose_master(Alarm::LeftOp));
        }
    }

    pub(super) fn miss_master(&mut self, now: Nanos) {
        self.record.errors += 1;
        self.spec.port.switch_outputs(&mut self.dictionary, false, now);
        let mut has_reported = false;
        for (number, axis) in (0..).zip(&mut self.axes) {
            let is_ignored = self.dictionary.read(0x6007 + 0x800 * number, 0) == Some(0);
            if self.is_delta || (!is_ignored && axis.probe().powered) {
                axis.raise(Alarm::Watchdog);
                has_reported = true;
            }
        }
        if !has_reported {
            self.send_emergency([0x30, 0x81, 0x11, 0, 0, 0, 0, 0], now);
        }
        self.state = match (self.dictionary.read(0x1029, 1), self.state) {
            (Some(2), _) => State::Stopped,
            (None | Some(0), State::Operational) => State::PreOperational,
            (_, state) => state,
        };
    }

    pub(super) fn obey(&mut self, command: u8, now: Nanos) {
        let is_powered = self.axes.iter().any(|axis| axis.probe().powered);
        if command != 0x01 {
            self.starts_at = Nanos::MAX;
        }
        match command {
            0x01 if self.state != State::Operational => match self.spec.quirks.can.start_time {
                0 => self.start(now),
                time => self.starts_at = self.starts_at.min(now + time),
            },
            0x02 => {
                self.drop_to_pre_operational();
                self.state = State::Stopped;
            }
            0x80 => self.state = State::PreOperational,
            0x81 => self.restart(now),
            0x82 => self.reset_communication(now),
            _ => {}
        }
        if is_powered && matches!(command, 0x81 | 0x82) {
            self.raise_on_delta(Alarm::ResetWhileEnabled);
        }
    }
}

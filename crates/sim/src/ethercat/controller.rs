//! The memory and registers of an EtherCAT controller chip, as the master reaches them.

use super::clock::{self, DistributedClock};
use super::eeprom::{self, Eeprom};
use super::fmmu::{self, Fmmu};
use super::sync_manager::{self, SyncManagers};
use crate::quirk::Quirks;
use crate::{ClockKind, Nanos, little_endian};
use std::ops::Range;

const STATION_ADDRESS: usize = 0x0010;
const ALIAS: usize = 0x0012;
const FORWARDING_RULE: usize = 0x0100;
const LOOP_CONTROL: usize = 0x0101;
const ALIAS_ENABLE: usize = 0x0103;
const DL_STATUS: usize = 0x0110;
const AL_CONTROL: usize = 0x0120;
pub(super) const AL_STATUS: usize = 0x0130;
pub(super) const AL_STATUS_CODE: usize = 0x0134;
const PDI_CONTROL: usize = 0x0140;
const ERROR_COUNTERS: Range<usize> = 0x0300..0x0314;
const FORWARDED_ERRORS: usize = 0x0308;
const LOST_LINKS: usize = 0x0310;
const WATCHDOG_DIVIDER: usize = 0x0400;
const WATCHDOG_TIME: usize = 0x0420;
const ACKNOWLEDGE: u8 = 0x10;
const MEMORY: usize = 0x1_0000;
/// Digital outputs and user RAM are here, and process RAM follows.
const FIRST_BUFFER: usize = 0x0F00;

#[derive(Debug)]
pub(super) struct Controller {
    pub(super) memory: Vec<u8>,
    pub(super) sync_managers: SyncManagers,
    pub(super) clock: DistributedClock,
    pub(super) eeprom: Eeprom,
    /// Set when the master writes AL control, until the firmware takes it.
    pub(super) state_request: Option<u16>,
    fmmus: Vec<Fmmu>,
    links: [bool; 4],
    quirks: Quirks,
}

fn overlaps(bytes: &Range<usize>, registers: &Range<usize>) -> bool {
    bytes.start < registers.end && registers.start < bytes.end
}

impl Controller {
    pub(super) fn new(eeprom: Eeprom, clock: DistributedClock, quirks: Quirks) -> Self {
        let mut controller = Self {
            memory: vec![0; MEMORY],
            sync_managers: SyncManagers::default(),
            clock,
            eeprom,
            state_request: None,
            fmmus: Vec::with_capacity(fmmu::COUNT),
            links: [false; 4],
            quirks,
        };
        let features = match controller.clock.kind() {
            ClockKind::None => 0x00F0,
            ClockKind::Bits32 => 0x00F4,
            ClockKind::PortTimesOnly | ClockKind::Bits64 | ClockKind::WithoutSyncUnit => 0x00FC,
        };
        let counts = [fmmu::COUNT as u8, sync_manager::COUNT as u8];
        controller.memory[..8].copy_from_slice(&[0x11, 0, 2, 0, counts[0], counts[1], 60, 0xFF]);
        for (register, value) in [
            (0x0008, features),
            (ALIAS, controller.eeprom.word(4)),
            (PDI_CONTROL, controller.eeprom.word(0)),
            (FORWARDING_RULE, 1),
            (AL_CONTROL, 1),
            (AL_STATUS, 1),
            (WATCHDOG_DIVIDER, 2498),
            (0x0410, 1000),
            (WATCHDOG_TIME, 1000),
        ] {
            controller.set_word(register, value);
        }
        controller
    }

    pub(super) fn word(&self, register: usize) -> u16 {
        little_endian(&self.memory[register..register + 2]) as u16
    }

    pub(super) fn set_word(&mut self, register: usize, value: u16) {
        self.memory[register..register + 2].copy_from_slice(&value.to_le_bytes());
    }

    pub(super) fn answers_to(&self, address: u16) -> bool {
        address == self.word(STATION_ADDRESS)
            || (self.memory[ALIAS_ENABLE] & 1 == 1 && address == self.word(ALIAS))
    }

    /// Whether the chip copies AL control to AL status, because no firmware is behind it.
    pub(super) fn emulates_device(&self) -> bool {
        self.word(PDI_CONTROL) & 0x0100 != 0
    }

    /// Whether it marks the frames that pass, by a bit of their source address.
    pub(super) fn marks_frames(&self) -> bool {
        self.memory[FORWARDING_RULE] & 1 == 1 && !self.quirks.keeps_source_address
    }

    /// Whether an outgoing port opens when it has a link. On auto close it waits for the master.
    pub(super) fn opens(&self, port: u8) -> bool {
        matches!(self.memory[LOOP_CONTROL] >> (2 * port) & 3, 0 | 2)
    }

    /// The port that has the cable from the master.
    pub(super) fn entry_port(&self) -> usize {
        self.quirks.is_wired_backwards.into()
    }

    /// Sets the registers as an earlier master has left them.
    pub(super) fn inherit_registers(&mut self) {
        if self.quirks.forwarding_rule_off {
            self.memory[FORWARDING_RULE] = 0;
        }
        if self.quirks.ports_left_closed {
            self.memory[LOOP_CONTROL] = 0b0101_0100;
        }
        if self.quirks.eeprom_held_by_firmware || self.quirks.left_in_state.is_some() {
            self.write(eeprom::OFFER, &[1]);
        }
        if let Some(status) = self.quirks.left_in_state {
            self.set_word(STATION_ADDRESS, 0x1001);
            for (number, control) in (0..).zip([0x26, 0x22, 0x64, 0x20]) {
                let registers = [0, 0x10 + number, 0x30, 0, control, 0, 1, 0];
                self.write(sync_manager::REGISTERS.start + 8 * usize::from(number), &registers);
            }
            let over_all_outputs = [0, 0, 0, 0, 0x30, 0, 0, 7, 0, 0x13, 0, 1, 1];
            self.write(fmmu::REGISTERS.start + 16 * 5, &over_all_outputs);
            self.set_word(AL_CONTROL, status & 0x0F);
            self.set_word(AL_STATUS, status);
            self.set_word(AL_STATUS_CODE, if status & 0x10 == 0 { 0 } else { 0x001B });
        }
    }

    /// The process data watchdog's time, unless it is off.
    pub(super) fn watchdog(&self) -> Option<Nanos> {
        let tick = (Nanos::from(self.word(WATCHDOG_DIVIDER)) + 2) * 40;
        Some(tick * Nanos::from(self.word(WATCHDOG_TIME))).filter(|&time| time > 0)
    }

    pub(super) fn set_links(&mut self, links: [bool; 4]) {
        let mut status = 0x0001;
        for (port, &has_link) in links.iter().enumerate() {
            // An open port shows its link and communication; any other shows a closed loop.
            status |=
                if has_link { 0x10 << port | 0x200 << (2 * port) } else { 0x100 << (2 * port) };
            if self.links[port] && !has_link {
                self.count(LOST_LINKS + port);
            }
        }
        self.links = links;
        self.set_word(DL_STATUS, status);
    }

    fn count(&mut self, register: usize) {
        self.memory[register] = self.memory[register].saturating_add(1);
    }

    pub(super) fn count_receive_error(&mut self) {
        self.count(ERROR_COUNTERS.start + 2 * self.entry_port());
    }

    pub(super) fn count_forwarded_error(&mut self) {
        self.count(FORWARDED_ERRORS);
    }

    fn exists(&self, register: usize) -> bool {
        match register {
            0x0600..0x0800 => fmmu::REGISTERS.contains(&register),
            0x0800..0x0900 => sync_manager::REGISTERS.contains(&register),
            0x0900..0x0A00 => self.clock.has_register(register),
            _ => true,
        }
    }

    fn is_writable(&self, register: usize) -> bool {
        let is_kind_writable = match register {
            // The status and the application's side of each sync manager.
            0x0800..0x0900 => !matches!(register % 8, 5 | 7),
            0x0900..0x0A00 => clock::is_writable(register),
            // AL control is a mailbox, which is full until the firmware reads it.
            0x0120..0x0122 => self.state_request.is_none() || self.emulates_device(),
            0x0502..0x0510 => eeprom::is_masters(&self.memory),
            0x0010..0x0012 | 0x0100..0x0104 | 0x0108..0x010A => true,
            0x0200..0x0202 | 0x0300..0x0314 | 0x0400..0x0402 | 0x0410..0x0412 => true,
            0x0420..0x0422 | 0x0442..0x0444 | 0x0500 | 0x0600..0x0800 => true,
            _ => register >= FIRST_BUFFER,
        };
        is_kind_writable && self.exists(register)
    }

    /// Reads into `data`, or ORs into it for a broadcast. Returns whether the access counts.
    pub(super) fn read(&mut self, register: usize, data: &mut [u8], merge: bool) -> bool {
        let bytes = register..(register + data.len()).min(MEMORY);
        if register >= FIRST_BUFFER {
            if !self.sync_managers.allow_read(&mut self.memory, &bytes) {
                return false;
            }
        } else if !bytes.clone().any(|register| self.exists(register)) {
            return false;
        }
        if overlaps(&bytes, &clock::REGISTERS) {
            self.clock.show(&mut self.memory);
        }
        if overlaps(&bytes, &eeprom::REGISTERS) {
            self.eeprom.show(&mut self.memory, self.clock.now());
        }
        for (byte, register) in data.iter_mut().zip(bytes) {
            if self.exists(register) {
                *byte = self.memory[register] | if merge { *byte } else { 0 };
            }
            if register == AL_STATUS && self.quirks.echoes_acknowledge {
                *byte |= self.memory[AL_CONTROL] & ACKNOWLEDGE;
            }
        }
        true
    }

    /// Returns whether the access counts.
    pub(super) fn write(&mut self, register: usize, data: &[u8]) -> bool {
        let bytes = register..(register + data.len()).min(MEMORY);
        if register >= FIRST_BUFFER {
            let allowed = self.sync_managers.allow_write(&mut self.memory, &bytes);
            if allowed {
                self.memory[bytes.clone()].copy_from_slice(&data[..bytes.len()]);
            }
            return allowed;
        }
        let mut counts = false;
        for (&byte, register) in data.iter().zip(bytes.clone()) {
            if self.is_writable(register) {
                self.memory[register] = byte;
                counts = true;
            }
        }
        if counts {
            self.react_to_write(&bytes);
        }
        counts
    }

    fn react_to_write(&mut self, bytes: &Range<usize>) {
        if bytes.contains(&AL_CONTROL) {
            self.state_request = Some(self.word(AL_CONTROL));
            if self.emulates_device() {
                self.set_word(AL_STATUS, self.word(AL_CONTROL));
            }
        }
        if overlaps(bytes, &ERROR_COUNTERS) {
            self.memory[ERROR_COUNTERS].fill(0);
        }
        if bytes.contains(&eeprom::OFFER) {
            self.eeprom.hand_over(&mut self.memory);
        }
        if bytes.contains(&eeprom::COMMAND) {
            self.eeprom.command(&self.memory, self.clock.now());
        }
        if overlaps(bytes, &fmmu::REGISTERS) {
            self.fmmus.clear();
            self.fmmus.extend(self.memory[fmmu::REGISTERS].chunks(16).filter_map(Fmmu::parse));
        }
        if overlaps(bytes, &sync_manager::REGISTERS) {
            self.sync_managers.reload(&mut self.memory);
        }
        if overlaps(bytes, &clock::REGISTERS) {
            self.clock.react_to_write(&mut self.memory, bytes);
        }
    }

    /// Returns what to add to the working counter.
    pub(super) fn access_logically(
        &mut self,
        address: u64,
        data: &mut [u8],
        reads: bool,
        writes: bool,
    ) -> u16 {
        let (mut was_read, mut was_written) = (false, false);
        let Self { fmmus, memory, sync_managers, .. } = self;
        // Outputs go first, because inputs may take their place in the frame.
        for fmmu in fmmus.iter().filter(|fmmu| writes && fmmu.writes) {
            if let Some(window) = fmmu.window(address, data.len(), MEMORY) {
                let bytes = window.physical_bytes();
                if bytes.start >= FIRST_BUFFER && sync_managers.allow_write(memory, &bytes) {
                    window.copy_to_memory(data, memory);
                    was_written = true;
                }
            }
        }
        for fmmu in fmmus.iter().filter(|fmmu| reads && fmmu.reads) {
            if let Some(window) = fmmu.window(address, data.len(), MEMORY)
                && sync_managers.allow_read(memory, &window.physical_bytes())
            {
                window.copy_to_frame(memory, data);
                was_read = true;
            }
        }
        u16::from(was_read) + u16::from(was_written) * if reads { 2 } else { 1 }
    }
}

//! The drive's limit switches and home switch, whether fitted, wired later or left open.

use super::Axis;
use super::modes::Context;
use super::vendor::Vendor;
use crate::dictionary::Dictionary;
use crate::machine::Machine;

const NEGATIVE_LIMIT: u32 = 1;
const POSITIVE_LIMIT: u32 = 2;
/// The ASDA-A3's P2.010 to P2.017. Each holds a function, and 0x100 more if it is normally open.
const DELTA_INPUTS: std::ops::Range<u16> = 0x220A..0x2212;
/// The SDP's PD01, whose digits close its inputs within the drive.
const SHIHLIN_FORCED_INPUTS: u16 = 0x2301;
/// Its warnings AL.12 and AL.13.
const SHIHLIN_EMERGENCY_STOP: u16 = 0x12;
const SHIHLIN_LIMIT: u16 = 0x13;
const ENABLE_VOLTAGE: u16 = 1 << 1;

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct OpenInputs {
    /// As in 0x60FD.
    limits: u32,
    emergency_stop: bool,
}

impl OpenInputs {
    fn new([negative_limit, positive_limit, emergency_stop]: [bool; 3]) -> Self {
        Self { limits: u32::from(negative_limit) | u32::from(positive_limit) << 1, emergency_stop }
    }
}

impl Axis {
    /// The SDP reads PD01 only as it starts.
    pub(super) fn read_forced_inputs(&mut self, dictionary: &Dictionary) {
        let is_shihlin = self.vendor == Vendor::Shihlin;
        let forced = dictionary.read(SHIHLIN_FORCED_INPUTS, 0).filter(|_| is_shihlin).unwrap_or(0);
        let is_open = |digit: i64| self.machine.is_unwired && forced & digit == 0;
        self.open_inputs = OpenInputs::new([0x0100, 0x0010, 0x1000].map(is_open));
    }

    /// Keeps an unwired drive from enabling. Returns the warning that stands.
    pub(super) fn heed_open_inputs(&mut self, context: &mut Context) -> Option<u16> {
        if !self.machine.is_unwired {
            return None;
        }
        let read = |index| context.objects.dictionary.read(index, 0);
        if self.vendor == Vendor::Delta && read(DELTA_INPUTS.start).is_some() {
            let is_open = |function| { DELTA_INPUTS }.any(|index| read(index) == Some(function));
            self.open_inputs = OpenInputs::new([0x22, 0x23, 0x21].map(is_open));
        }
        match (self.vendor, self.open_inputs) {
            // For the SDP both are warnings (manual, 6.1).
            (Vendor::Shihlin, OpenInputs { emergency_stop: true, .. }) => {
                context.controlword &= !ENABLE_VOLTAGE;
                Some(SHIHLIN_EMERGENCY_STOP)
            }
            (Vendor::Shihlin, OpenInputs { limits: 1.., .. }) => Some(SHIHLIN_LIMIT),
            (_, OpenInputs { emergency_stop: true, .. }) => {
                self.press_emergency_stop(context.tick.elapsed + 1);
                None
            }
            _ => None,
        }
    }

    /// The pressed switches, as the bits of 0x60FD.
    pub(super) fn switches(&self) -> u32 {
        let (wired, on) = self.wired_inputs;
        let fitted = u32::from(self.machine.switches(self.motor.load_position()));
        (fitted | self.open_inputs.limits) & !wired | on
    }

    /// Whether moving at `velocity` goes further into a pressed limit switch.
    pub(super) fn is_blocked(&self, velocity: f64) -> bool {
        let switches = self.switches();
        (velocity < 0.0 && switches & NEGATIVE_LIMIT != 0)
            || (velocity > 0.0 && switches & POSITIVE_LIMIT != 0)
    }

    /// The machine with the switches that have been wired since.
    pub(super) fn machine_as_wired(&self) -> Machine {
        let mut machine = self.machine.clone();
        let switch = |input| self.port.as_ref().and_then(|port| port.own_switch(input));
        machine.travel.start = switch(0).map_or(machine.travel.start, |range| range.end);
        machine.travel.end = switch(1).map_or(machine.travel.end, |range| range.start);
        machine.home_switch = switch(2).or(machine.home_switch);
        machine
    }
}

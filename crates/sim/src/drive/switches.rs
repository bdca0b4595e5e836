//! The drive's limit switches and home switch, whether fitted with it or wired later.

use super::Axis;
use crate::machine::Machine;

pub(super) const NEGATIVE_LIMIT: u32 = 1;
pub(super) const POSITIVE_LIMIT: u32 = 2;

impl Axis {
    /// The pressed switches, as the bits of 0x60FD.
    pub(super) fn switches(&self) -> u32 {
        let (wired, on) = self.wired_inputs;
        u32::from(self.machine.switches(self.motor.load_position())) & !wired | on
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

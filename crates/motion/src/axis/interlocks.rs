//! The declared switches, and a stop that is held.

use crate::switch::{Role, Switch, SwitchInput};
use crate::{AxisError, DigitalInputs, Terminals};

/// An input that has brought no value for more cycles than this counts as pressed.
pub(super) const STALE_CYCLES: u32 = 3;

#[derive(Debug)]
struct Wired {
    role: Role,
    switch: Switch,
    /// `None` until it has brought a value.
    level: Option<bool>,
    stale_cycles: u32,
}

impl Wired {
    fn see(&mut self, level: Option<bool>) {
        self.stale_cycles = if level.is_some() { 0 } else { self.stale_cycles.saturating_add(1) };
        self.level = level.or(self.level);
    }
}

#[derive(Debug)]
pub(super) struct Interlocks {
    switches: Vec<Wired>,
    /// The cycles that an input may stay away.
    patience: u32,
    /// For each role.
    is_pressed: [bool; 4],
    is_stop_held: bool,
}

impl Interlocks {
    pub(super) fn new(switches: &[(Role, Switch)]) -> Self {
        let wired = |&(role, switch)| Wired { role, switch, level: None, stale_cycles: 0 };
        let switches = switches.iter().map(wired).collect();
        Self { switches, patience: STALE_CYCLES, is_pressed: [false; 4], is_stop_held: false }
    }

    /// For a start of the bus, on a link that needs so many more cycles for each poll.
    pub(super) fn attach(&mut self, poll_cycles: u32) {
        self.patience = STALE_CYCLES.saturating_add(poll_cycles);
        self.switches.iter_mut().for_each(|it| it.level = None);
        self.update();
    }

    #[inline]
    pub(super) fn has_switches(&self) -> bool {
        !self.switches.is_empty()
    }

    pub(super) fn has(&self, role: Role) -> bool {
        self.switches.iter().any(|it| it.role == role)
    }

    pub(super) fn read_terminals(&mut self, terminals: &dyn Terminals) {
        for wired in &mut self.switches {
            if let SwitchInput::Terminal(input) = wired.switch.input {
                wired.see(terminals.get(input));
            }
        }
    }

    /// Takes the drive's inputs, if this cycle has brought them. It follows the terminals'.
    pub(super) fn read_drive(&mut self, inputs: Option<DigitalInputs>) {
        for wired in &mut self.switches {
            if let SwitchInput::Drive(bits) = wired.switch.input {
                wired.see(inputs.map(|inputs| inputs.intersects(bits)));
            }
        }
        self.update();
    }

    fn update(&mut self) {
        self.is_pressed = [false; 4];
        for wired in &self.switches {
            let is_free = wired.level == Some(!wired.switch.is_pressed_while_on);
            self.is_pressed[wired.role as usize] |= !is_free || wired.stale_cycles > self.patience;
        }
    }

    #[inline]
    pub(super) fn is_pressed(&self, role: Role) -> bool {
        self.is_pressed[role as usize]
    }

    /// Whether a switch counts as pressed only because its input is not known.
    pub(super) fn is_stale(&self, role: Role) -> bool {
        let is_unknown = |it: &Wired| it.level.is_none() || it.stale_cycles > self.patience;
        self.switches.iter().any(|it| it.role == role && is_unknown(it))
    }

    /// The error that a stop input latches. One that has yet to bring its first value only blocks.
    pub(super) fn stop_to_latch(&self) -> Option<AxisError> {
        let is_known = self.switches.iter().all(|it| it.role != Role::Stop || it.level.is_some());
        self.check_stop_input().err().filter(|_| is_known)
    }

    #[inline]
    pub(super) fn check_stop_input(&self) -> Result<(), AxisError> {
        if self.is_pressed(Role::Stop) { Err(AxisError::StopInput) } else { Ok(()) }
    }

    /// Checks that nothing here keeps the axis from moving.
    #[inline]
    pub(super) fn check(&self) -> Result<(), AxisError> {
        if self.is_stop_held { Err(AxisError::StopHeld) } else { self.check_stop_input() }
    }

    pub(super) fn hold_stop(&mut self, is_held: bool) {
        self.is_stop_held = is_held;
    }

    pub(super) fn is_stop_held(&self) -> bool {
        self.is_stop_held
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BIT: DigitalInputs = DigitalInputs::INTERLOCK;

    fn with(switch: Switch) -> Interlocks {
        let mut interlocks = Interlocks::new(&[(Role::Stop, switch)]);
        interlocks.attach(0);
        interlocks
    }

    #[test]
    fn a_switch_is_pressed_at_its_own_level_and_after_three_cycles_without_any() {
        let (on, off) = (Some(BIT), Some(DigitalInputs::empty()));
        for (switch, free, pressed) in
            [(Switch::normally_open(BIT), off, on), (Switch::normally_closed(BIT), on, off)]
        {
            let mut interlocks = with(switch);
            let seen = [pressed, free, None, None, None, None, free].map(|inputs| {
                interlocks.read_drive(inputs);
                interlocks.is_pressed(Role::Stop)
            });
            assert_eq!(seen, [true, false, false, false, false, true, false]);
        }
    }

    #[test]
    fn a_stop_input_blocks_before_its_first_value_and_latches_only_after_it() {
        let mut interlocks = with(BIT.into());
        assert_eq!(
            (interlocks.check(), interlocks.stop_to_latch()),
            (Err(AxisError::StopInput), None)
        );
        interlocks.read_drive(Some(BIT));
        assert_eq!(interlocks.stop_to_latch(), Some(AxisError::StopInput));
    }
}

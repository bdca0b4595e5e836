//! What a model's handling says of its parameters and its wiring.

use crate::handling::{Role, Span};
use crate::{Model, Parameter};

impl Model {
    fn spans(&self, [first, last]: Span, parameter: &Parameter) -> bool {
        let key = |name| self.parameter(name).map(|end| end.id.key);
        key(first).zip(key(last)).is_some_and(|(from, to)| (from..=to).contains(&parameter.id.key))
    }

    /// The parameter that makes it obey CiA 402 commands, with a mask and the value under it.
    pub fn bus_mode(&self) -> Option<(&'static Parameter, u16, u16)> {
        let (name, mask, value) = self.handling.bus_mode?;
        Some((self.parameter(name)?, mask, value))
    }

    /// What one of its parameters is to a backup.
    pub fn role(&self, parameter: &Parameter) -> Role {
        match self.handling.roles.iter().find(|(span, _)| self.spans(*span, parameter)) {
            Some(&(_, role)) => role,
            None if parameter.read_only || parameter.volatile => Role::State,
            None => Role::Setting,
        }
    }

    /// Why it is dangerous to write this value, in words that follow "this".
    pub fn hazard(&self, parameter: &Parameter, value: i64) -> Option<&'static str> {
        let mut hazards = self.handling.hazards.iter();
        let found = hazards.find(|(span, is_bad, _)| is_bad(value) && self.spans(*span, parameter));
        found.map(|&(_, _, reason)| reason)
    }

    /// The sub-index of 0x1010 that saves its parameters, if writing them is not enough.
    pub fn store_entry(&self) -> Option<u8> {
        self.handling.store_entry
    }

    /// The only cycles at which it is said to follow SYNC0. There are none if it has no such list.
    pub fn ethercat_cycles(&self) -> impl Iterator<Item = core::time::Duration> {
        let cycles = self.handling.ethercat_cycles_us.iter();
        cycles.map(|&micros| core::time::Duration::from_micros(micros.into()))
    }

    /// What to know of any parameter that has been written, as a sentence.
    pub fn after_writing(&self) -> Option<&'static str> {
        self.handling.after_writing
    }

    /// The parameters whose low words hold its past alarms, newest first.
    pub fn history_parameters(&self) -> impl Iterator<Item = &'static Parameter> {
        let is_history =
            |it: &&Parameter| self.handling.history.is_some_and(|span| self.spans(span, it));
        self.parameters.iter().filter(is_history)
    }

    /// How to wire its emergency stop and limit inputs, as sentences.
    pub fn wiring_advice(&self) -> Option<&'static str> {
        self.handling.wiring.map(|(_, advice)| advice)
    }

    /// Whether a limit switch's bit in 0x60FD is set while the switch is free.
    pub fn inverts_limit_inputs(&self) -> bool {
        self.handling.inverts_limit_inputs
    }

    /// Whether it raises the alarm with this number when those inputs are not wired.
    pub fn is_wiring_alarm(&self, number: u16) -> bool {
        self.handling.wiring.is_some_and(|(alarms, _)| alarms.contains(&number))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::handling::Handling;

    #[test]
    fn every_span_names_two_parameters_in_order() {
        for model in Model::ALL {
            let Handling { roles, hazards, history, .. } = model.handling;
            let spans = roles.iter().map(|it| it.0).chain(hazards.iter().map(|it| it.0));
            for span in spans.chain(*history) {
                let first = model.parameter(span[0]);
                assert!(first.is_some_and(|it| model.spans(span, it)), "{span:?}");
            }
        }
    }
}

//! The order in which a PDO is changed (CiA 301, 7.5.2.36).

use super::{Setting, Step};
use servobus_od::Address;

/// The bit of a COB-ID that switches its PDO off.
pub(crate) const INVALID: u32 = 1 << 31;

#[derive(Debug, Clone)]
pub(crate) struct PdoSettings {
    /// The index of its communication parameters.
    pub(crate) index: u16,
    /// The entries, and then their count.
    pub(crate) mapping: Vec<Setting>,
    /// The transmission type and the timers, and then the COB-ID.
    pub(crate) communication: Vec<Setting>,
}

impl PdoSettings {
    pub(crate) fn new(index: u16) -> Self {
        Self { index, mapping: Vec::new(), communication: Vec::new() }
    }

    /// Steps that change nothing on a node that has these settings. `set` makes each write's step.
    pub(crate) fn steps(&self, set: fn(Setting) -> Step) -> Vec<Step> {
        let switch_off = Step::SwitchOff(Address::new(self.index, 1));
        let clear = Step::Try(Setting::u8(Address::new(self.index + 0x200, 0), 0));
        let parts = [
            (&self.mapping, vec![switch_off.clone(), clear]),
            (&self.communication, vec![switch_off]),
        ];
        let part = |(settings, mut steps): (&Vec<Setting>, Vec<Step>)| {
            steps.extend(settings.iter().copied().map(set));
            Step::unless_held(settings, steps)
        };
        parts.into_iter().filter(|(settings, _)| !settings.is_empty()).flat_map(part).collect()
    }
}

//! The registers that an axis changes in a Modbus drive's RAM, and puts back at shutdown.

use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy)]
struct Register {
    original: u16,
    /// What the drive holds, if that is known.
    present: Option<u16>,
}

/// One drive's borrowed registers.
#[derive(Debug, Default)]
pub(crate) struct Borrowed {
    registers: BTreeMap<u16, Register>,
    /// What the user has written to an ASDA-A3's RAM meanwhile, for a save to store.
    pub(crate) unsaved: BTreeMap<u16, Vec<u16>>,
    /// An ASDA-A3's P3.006 and P4.007, unless putting them back would switch the servo on.
    pub(crate) found_inputs: Option<[u16; 2]>,
    /// Whether a VPV's volatile timeout is ours.
    pub(crate) is_armed: bool,
}

impl Borrowed {
    /// Takes what registers hold before they are changed.
    pub(crate) fn add(&mut self, first: u16, words: Vec<u16>) {
        let register = |word| Register { original: word, present: Some(word) };
        self.registers.extend((first..).zip(words.into_iter().map(register)));
    }

    fn each(&mut self, first: u16, words: &[u16], visit: impl Fn(&mut Register, u16)) {
        for (address, &word) in (first..=u16::MAX).zip(words) {
            self.registers.entry(address).and_modify(|register| visit(register, word));
        }
    }

    /// What a register will be put back to.
    pub(crate) fn original(&self, address: u16) -> Option<u16> {
        Some(self.registers.get(&address)?.original)
    }

    /// Whether registers are known to hold these words.
    pub(crate) fn holds(&self, first: u16, words: &[u16]) -> bool {
        let present = |address| self.registers.get(&address)?.present;
        (first..).zip(words).all(|(address, &word)| present(address) == Some(word))
    }

    /// Takes note of any write, and of whether it is known to have arrived.
    pub(crate) fn note_write(&mut self, first: u16, words: &[u16], has_arrived: bool) {
        self.each(first, words, |register, word| register.present = has_arrived.then_some(word));
    }

    /// The user has written these words, so a shutdown must leave them.
    pub(crate) fn keep(&mut self, first: u16, words: &[u16]) {
        self.each(first, words, |register, word| register.original = word);
    }

    /// The drive may have restarted, so what differs from its original must be written again.
    pub(crate) fn invalidate(&mut self) {
        for register in self.registers.values_mut() {
            register.present = register.present.filter(|&present| present == register.original);
        }
    }

    /// The words that registers must get back, unless they hold them.
    pub(crate) fn to_restore(&self, first: u16, count: u8) -> Option<Vec<u16>> {
        let words: Option<Vec<_>> =
            (first..).take(count.into()).map(|it| self.original(it)).collect();
        words.filter(|words| !self.holds(first, words))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_may_differ_is_restored_and_the_users_value_is_kept() {
        let mut borrowed = Borrowed::default();
        borrowed.add(10, vec![1, 2]);
        borrowed.invalidate();
        assert_eq!(borrowed.to_restore(10, 2), None);
        borrowed.note_write(11, &[2], false);
        assert_eq!(borrowed.to_restore(10, 2), Some(vec![1, 2]));
        borrowed.note_write(11, &[7], true);
        borrowed.keep(11, &[7]);
        assert_eq!(borrowed.to_restore(10, 2), None);
    }
}

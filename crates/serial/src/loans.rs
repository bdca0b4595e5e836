//! The registers that an axis changes in a Modbus drive's RAM, and puts back at shutdown.

use crate::{Channel, Error};
use std::collections::BTreeMap;

#[derive(Debug, Clone, Copy)]
struct Loan {
    original: u16,
    /// What the drive holds, if that is known.
    present: Option<u16>,
}

/// One drive's borrowed registers.
#[derive(Debug, Default)]
pub(crate) struct Loans {
    registers: BTreeMap<u16, Loan>,
    /// What the user has written to an ASDA-A3's RAM meanwhile, for a save to store.
    pub(crate) unsaved: BTreeMap<u16, Vec<u16>>,
}

impl Channel {
    pub(crate) fn loans<T>(&self, visit: impl FnOnce(&mut Loans) -> T) -> Option<T> {
        self.shared().loans.get_mut(&self.station).map(visit)
    }

    fn each_loan(&self, first: u16, words: &[u16], mut visit: impl FnMut(&mut Loan, u16)) {
        self.loans(|loans| {
            for (address, &word) in (first..=u16::MAX).zip(words) {
                loans.registers.entry(address).and_modify(|loan| visit(loan, word));
            }
        });
    }

    /// What a borrowed register will be put back to.
    pub(crate) fn original(&self, address: u16) -> Option<u16> {
        self.loans(|loans| Some(loans.registers.get(&address)?.original))?
    }

    /// Notes what registers hold, unless they are borrowed already.
    pub(crate) async fn borrow(&self, first: u16, count: u8) -> Result<(), Error> {
        if self.original(first).is_none() {
            let words = self.read_registers(first, count).await?;
            let loan = |word| Loan { original: word, present: Some(word) };
            let loans = (first..).zip(words.into_iter().map(loan));
            self.shared().loans.entry(self.station).or_default().registers.extend(loans);
        }
        Ok(())
    }

    /// Whether borrowed registers are known to hold these words.
    pub(crate) fn holds(&self, first: u16, words: &[u16]) -> bool {
        let mut equal = 0;
        self.each_loan(first, words, |loan, word| equal += usize::from(loan.present == Some(word)));
        equal == words.len()
    }

    /// Takes note of any write, and of whether it is known to have arrived.
    pub(crate) fn note_write(&self, first: u16, words: &[u16], has_arrived: bool) {
        self.each_loan(first, words, |loan, word| loan.present = has_arrived.then_some(word));
    }

    /// The user has written these words, so a shutdown must leave them.
    pub(crate) fn adopt(&self, first: u16, words: &[u16]) {
        self.each_loan(first, words, |loan, word| loan.original = word);
    }

    /// The drive may have restarted, so what differs from its original must be written again.
    pub(crate) fn doubt_loans(&self) {
        self.loans(|loans| {
            for loan in loans.registers.values_mut() {
                loan.present = loan.present.filter(|&present| present == loan.original);
            }
        });
    }

    /// The words that borrowed registers must get back, unless they hold them.
    pub(crate) fn owed(&self, first: u16, count: u8) -> Option<Vec<u16>> {
        let words: Option<Vec<_>> =
            (first..).take(count.into()).map(|it| self.original(it)).collect();
        words.filter(|words| !self.holds(first, words))
    }
}

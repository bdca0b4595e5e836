//! Passes an axis's reference to other threads.

use super::reason::WhyNotHomed;
use super::reference::{AxisReference, WORDS};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize, fence};

/// A sequence lock. Only the cyclic thread stores, so it never waits.
#[derive(Debug, Default)]
pub(crate) struct SharedReference {
    /// Odd during a store.
    sequence: AtomicU64,
    words: [AtomicU64; WORDS],
    /// Why there is no reference, and why the axis is not homed.
    reasons: [AtomicUsize; 2],
}

fn encode(reason: Option<WhyNotHomed>) -> usize {
    reason.map_or(usize::MAX, |it| it as usize)
}

impl SharedReference {
    #[inline]
    pub(crate) fn store(
        &self,
        reference: Result<AxisReference, WhyNotHomed>,
        why_not_homed: Option<WhyNotHomed>,
    ) {
        let sequence = self.sequence.load(Relaxed);
        self.sequence.store(sequence + 1, Relaxed);
        fence(Release);
        if let Ok(reference) = reference {
            self.words.iter().zip(reference.to_words()).for_each(|(to, it)| to.store(it, Relaxed));
        }
        self.reasons[0].store(encode(reference.err()), Relaxed);
        self.reasons[1].store(encode(why_not_homed), Relaxed);
        self.sequence.store(sequence + 2, Release);
    }

    fn reason(&self, which: usize) -> Option<WhyNotHomed> {
        WhyNotHomed::ALL.get(self.reasons[which].load(Relaxed)).copied()
    }

    pub(crate) fn why_not_homed(&self) -> Option<WhyNotHomed> {
        self.reason(1)
    }

    pub(crate) fn reference(&self) -> Result<AxisReference, WhyNotHomed> {
        loop {
            let before = self.sequence.load(Acquire);
            let (words, reason) =
                (self.words.each_ref().map(|it| it.load(Relaxed)), self.reason(0));
            fence(Acquire);
            if before.is_multiple_of(2) && self.sequence.load(Relaxed) == before {
                return reason.map_or(Ok(AxisReference::from_words(words)), Err);
            }
            std::thread::yield_now();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reader_never_sees_half_of_each_of_two_references() {
        let shared = SharedReference::default();
        let numbered = |number: i64| AxisReference::example(number as f64, number);
        shared.store(Ok(numbered(0)), None);
        std::thread::scope(|scope| {
            let writer =
                scope.spawn(|| (1..200_000).for_each(|it| shared.store(Ok(numbered(it)), None)));
            while !writer.is_finished() {
                let seen = shared.reference().unwrap();
                assert_eq!(seen, numbered(seen.count));
            }
        });
        shared.store(Err(WhyNotHomed::Overflow), None);
        assert_eq!(
            (shared.reference(), shared.why_not_homed()),
            (Err(WhyNotHomed::Overflow), None)
        );
    }
}

//! Sees a drive's count leap to zero, as when its origin is set from its panel.

/// No motor makes a step that is so many times its last step, with the window added.
const LEAP: u32 = 100;

#[derive(Debug, Clone, Copy)]
pub(super) struct LeapWatch {
    /// The counts within which a motor stands still.
    window: u32,
    /// The last count that could be believed, and the size of the step to it.
    last: Option<(i32, u32)>,
}

impl LeapWatch {
    pub(super) fn new(window: u32) -> Self {
        Self { window, last: None }
    }

    /// The next count has nothing to do with the last.
    pub(super) fn forget(&mut self) {
        self.last = None;
    }

    /// Takes a count that can be believed, and returns whether it has leapt to zero.
    pub(super) fn see(&mut self, count: i32) -> bool {
        let step = self.last.map_or(0, |(last, _)| count.wrapping_sub(last).unsigned_abs());
        let Some((_, last_step)) = self.last.replace((count, step)) else { return false };
        count.unsigned_abs() <= self.window
            && step > last_step.saturating_add(self.window).saturating_mul(LEAP)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fast_pass_through_zero_is_no_leap_and_a_jump_from_rest_is() {
        let leaps = |counts: [i32; 4]| {
            let mut watch = LeapWatch::new(10);
            counts.map(|count| watch.see(count))
        };
        assert_eq!(leaps([15_000, 10_000, 5000, 0]), [false; 4]);
        assert_eq!(leaps([5000, 5001, 3, 0]), [false, false, true, false]);
    }
}

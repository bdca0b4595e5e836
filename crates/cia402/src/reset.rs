//! The edges of the fault reset bit.

use crate::failure::RESET_EDGES;
use crate::wait::Timer;
use core::time::Duration;

/// Each level of the bit lasts this long, so that a drive that samples slowly sees it.
const LEVEL: Duration = Duration::from_millis(50);

/// The bit's level, `elapsed` after a reset of a fault began, or `None` once that has failed.
///
/// The last edge stays high until `timeout`, for drives that need the bit held or clear slowly.
pub(crate) fn level_in_fault(elapsed: Duration, timeout: Duration) -> Option<bool> {
    let levels = elapsed.as_millis() / LEVEL.as_millis();
    let is_high = levels % 2 == 1 || levels >= (2 * RESET_EDGES).into();
    (elapsed < timeout.max(LEVEL * (2 * RESET_EDGES + 1))).then_some(is_high)
}

/// One edge for a drive without a fault, which clears its latched warnings.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Pulse {
    is_wanted: bool,
    /// The present level, until it has lasted.
    level: Option<(bool, Timer)>,
}

impl Pulse {
    pub(crate) fn request(&mut self) {
        self.is_wanted = true;
    }

    /// A drive takes no command while the bit is high.
    pub(crate) fn cancel(&mut self) {
        *self = Self { is_wanted: false, level: self.level.map(|_| (false, Timer::default())) };
    }

    #[inline]
    pub(crate) fn advance(&mut self, now: Duration) {
        if let Some((is_high, timer)) = &mut self.level
            && timer.has_run(LEVEL, now)
        {
            self.level = is_high.then_some((false, Timer::default()));
        }
        if self.is_wanted && self.level.is_none() {
            *self = Self { is_wanted: false, level: Some((true, Timer::default())) };
        }
    }

    pub(crate) fn is_high(&self) -> bool {
        matches!(self.level, Some((true, _)))
    }

    pub(crate) fn is_busy(&self) -> bool {
        self.is_wanted || self.is_high()
    }
}

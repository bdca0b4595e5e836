//! How often the master and the nodes give a sign of life.

use crate::{Error, Settings};
use std::time::Duration;

/// Signs of life in one watchdog time.
pub(crate) const BEATS: u32 = 4;

pub(crate) fn check_watchdog(settings: &Settings) -> Result<(), Error> {
    let (asked, shortest) = (settings.watchdog_time(), settings.period.saturating_mul(BEATS));
    let works = (shortest..=Duration::from_secs(65)).contains(&asked);
    if works || settings.watchdog.is_none() {
        Ok(())
    } else {
        Err(Error::Watchdog { asked, shortest })
    }
}

/// The time between two signs of life, in the nodes' unit.
pub(crate) fn beat_millis(settings: &Settings) -> u16 {
    (settings.watchdog_time() / BEATS).as_millis().clamp(1, (u16::MAX / 4).into()) as u16
}

pub(crate) fn beat(settings: &Settings) -> Duration {
    Duration::from_millis(beat_millis(settings).into())
}

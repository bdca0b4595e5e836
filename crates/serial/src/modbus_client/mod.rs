//! Modbus requests on a channel.

mod group;
mod registers;

pub(crate) use registers::Access;

use std::time::Duration;

/// What devices get to carry out a frame that none answers. An EV takes 5 ms (manual, 7.4).
const TURNAROUND: Duration = Duration::from_millis(10);

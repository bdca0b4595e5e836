//! How late a realtime thread wakes up.

use super::Finding;
use crate::thread::DEFAULT_PRIORITY;
use crate::{Clock, Histogram, MonotonicClock, Realtime, Schedule, Spread};
use std::time::Duration;

const CHECK: &str = "wake-up latency";
const PERIOD: Duration = Duration::from_millis(1);
/// A tenth of the period leaves most of a cycle to the frame and the controller.
const LONGEST: Duration = Duration::from_micros(100);

/// Wakes a thread of the cycle's priority every millisecond for `time`, and reports how late.
///
/// A short measurement can show that a host is unfit, but not that it is fit.
pub fn measure_latency(time: Duration) -> (Finding, Option<Spread>) {
    let measure = move || {
        let is_realtime =
            Realtime::none().priority(DEFAULT_PRIORITY).required(true).apply().is_ok();
        let (mut histogram, start) = (Histogram::default(), MonotonicClock.now());
        let mut schedule = Schedule::new(start + PERIOD, PERIOD);
        loop {
            let due = schedule.due();
            let woke = schedule.wait(&mut MonotonicClock).woke;
            histogram.record(woke - due);
            if woke >= start + time {
                break Some((histogram.spread()?, is_realtime));
            }
        }
    };
    let thread = std::thread::Builder::new().spawn(measure);
    let Some((spread, is_realtime)) = thread.ok().and_then(|thread| thread.join().ok()?) else {
        return (Finding::unknown(CHECK, "no thread could be started"), None);
    };
    let found = format!("{spread}{}", if is_realtime { "" } else { ", without realtime priority" });
    let fix = "sudo rtla timerlat top --auto 100  # names the cause; mend the other findings first";
    (Finding::new(CHECK, found, (spread.max > LONGEST).then(|| fix.into())), Some(spread))
}

//! Sets the devices' distributed clocks, and starts their SYNC pulses.

use crate::acyclic::Port;
use crate::registers::*;
use crate::{DeviceInfo, Failure, Position, Settings, little_endian};
use ethercrab::Command;
use servobus_esi::ClockMode;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// A clock has converged when it stays this close to the reference.
const TOLERANCE_NS: u32 = 1000;
/// One that never does is still used up to this. Users see its deviation in the health.
const LOOSE_TOLERANCE_NS: u32 = 10_000;
const STEADY_READINGS: u32 = 5;
const FRAMES_PER_READING: u32 = 100;
const MAX_READINGS: u32 = 300;
const SETTING_ROUNDS: u32 = 8;
const HOST_TOLERANCE_NS: u32 = 50_000;
/// The factory value. Writing it restarts the clock's control loop.
const SPEED_COUNTER: u16 = 0x1000;

/// No filter on the time difference (ETG.1020, 22.2.4). A loss of power undoes that.
const FILTER_DEPTHS: u16 = 0x0C00;

/// The time nearest to `near` that ends in the 32 bits `low`, which is all that some clocks have.
pub(crate) fn unwrap(low: u32, near: u64) -> u64 {
    near.wrapping_add_signed((low.wrapping_sub(near as u32) as i32).into())
}

async fn read_time(port: &Port, register: u16) -> Result<u64, Failure> {
    port.read(register).await.map(u64::from_le_bytes)
}

/// Undoes what an earlier master has set. A clock that lacks one of these registers works without.
pub(crate) async fn reset(port: &Port) {
    let _ = port.write(TIME_DELAY, &[0; 4]).await;
    let _ = port.write(CLOCK_FILTERS, &FILTER_DEPTHS.to_le_bytes()).await;
}

/// Makes a clock's control loop forget the rate that it has learned.
pub(crate) async fn restart_loop(port: &Port) -> Result<(), Failure> {
    port.write(SPEED_COUNTER_START, &SPEED_COUNTER.to_le_bytes()).await
}

/// Sets a clock to the host's idea of the bus's time, give or take a frame's delay.
pub(crate) async fn set_from_host(port: &Port) -> Result<(), Failure> {
    // A host that stalls before the frame leaves sets a wrong time, which the next round shows.
    for _ in 0..SETTING_ROUNDS {
        let offset = read_time(port, TIME_OFFSET).await?;
        let sent = port.bus_time();
        let behind = sent.wrapping_sub(read_time(port, SYSTEM_TIME).await?);
        port.write(TIME_OFFSET, &offset.wrapping_add(behind).to_le_bytes()).await?;
        if (behind as i32).unsigned_abs() <= HOST_TOLERANCE_NS {
            break;
        }
    }
    restart_loop(port).await
}

/// Sets a clock to the reference's time, from one frame that both have seen.
pub(crate) async fn set_from_reference(
    port: &Port,
    reference: Position,
    delay_ns: u32,
) -> Result<(), Failure> {
    let reference = port.to(reference);
    while port.shared.is_latch_in_use.swap(true, Relaxed) {
        port.sleep(Duration::from_millis(1)).await;
    }
    let latched = async {
        latch_times(port).await?;
        Ok((read_time(&reference, RECEIVE_TIME).await?, read_time(port, RECEIVE_TIME).await?))
    };
    let latched = latched.await;
    port.shared.is_latch_in_use.store(false, Relaxed);
    let (at_reference, here) = latched?;

    let system_time = at_reference.wrapping_add(read_time(&reference, TIME_OFFSET).await?);
    reset(port).await;
    set_from_latch(port, system_time, here, delay_ns).await
}

/// One frame passed the reference at `system_time`, and this device at its local time `here`.
async fn set_from_latch(
    port: &Port,
    system_time: u64,
    here: u64,
    delay_ns: u32,
) -> Result<(), Failure> {
    let offset = unwrap(system_time as u32, port.bus_time())
        .wrapping_add(delay_ns.into())
        .wrapping_sub(here);
    port.write(TIME_OFFSET, &offset.to_le_bytes()).await?;
    port.write(TIME_DELAY, &delay_ns.to_le_bytes()).await?;
    restart_loop(port).await
}

/// How far a clock was from the reference at the last comparison. A broadcast gives an upper bound.
pub(crate) async fn deviation_ns(port: &Port) -> Result<u32, Failure> {
    Ok(little_endian(&port.read::<4>(TIME_DIFFERENCE).await?) as u32 & 0x7FFF_FFFF)
}

/// Alternates `distribute` with readings until those stay within the tolerance, and returns the last.
async fn converge<F: Future>(port: &Port, distribute: impl Fn() -> F) -> Result<u32, Failure> {
    let (mut steady, mut deviation) = (0, 0);
    for _ in 0..MAX_READINGS {
        distribute().await;
        deviation = deviation_ns(port).await?;
        steady = if deviation <= TOLERANCE_NS { steady + 1 } else { 0 };
        if steady == STEADY_READINGS {
            break;
        }
    }
    Ok(deviation)
}

/// Waits until one clock keeps to the time that the cyclic frames bring.
pub(crate) async fn converge_in_cycle(port: &Port, period: Duration) -> Result<(), Failure> {
    let deviation = converge(port, || port.sleep(4 * period)).await?;
    port.state().settled_deviation_ns = deviation;
    Ok(())
}

/// Sets the reference, lets one frame pass all clocks, and returns the reference's time for that.
pub(crate) async fn set_reference(port: Port) -> Result<u64, Failure> {
    port.shared.bus_ahead.store(0, Relaxed);
    set_from_host(&port).await?;
    latch_times(&port).await?;
    Ok(read_time(&port, RECEIVE_TIME).await?.wrapping_add(read_time(&port, TIME_OFFSET).await?))
}

/// Sets a clock from what [`set_reference`] has returned.
pub(crate) async fn set_follower(
    port: Port,
    system_time: u64,
    delay_ns: u32,
) -> Result<(), Failure> {
    set_from_latch(&port, system_time, read_time(&port, RECEIVE_TIME).await?, delay_ns).await
}

/// Sends the time of the reference, which is at `port`, until the followers keep to it.
///
/// A clock that stays off is refused only when its pulses are to start.
pub(crate) async fn compensate_drift(
    port: Port,
    followers: Vec<Position>,
) -> Result<(), (Position, Failure)> {
    let reference = port.position;
    let burst = || async {
        for _ in 0..FRAMES_PER_READING {
            let distribute = Command::frmw(reference.station(), SYSTEM_TIME).ignore_wkc();
            if distribute.receive::<u64>(port.main()).await.is_err() {
                break;
            }
        }
    };
    let has_converged = followers.is_empty()
        || matches!(converge(&port.broadcast(), burst).await, Ok(0..=LOOSE_TOLERANCE_NS));
    for position in followers {
        let follower = port.to(position);
        let deviation = if has_converged { Ok(0) } else { deviation_ns(&follower).await };
        follower.state().settled_deviation_ns = deviation.map_err(|failure| (position, failure))?;
    }
    Ok(())
}

/// The first device on the wire that has a clock. Only devices after it would receive its time.
pub(crate) fn reference(devices: &[DeviceInfo]) -> Option<Position> {
    devices.iter().find(|device| device.has_clock).map(|device| device.position)
}

/// How much of the time the cyclic frame carries. Controllers compare its low four bytes, and some
/// emulated ones with a clock of 64 bits compare all eight.
pub(crate) fn time_bytes(devices: &[DeviceInfo], settings: Settings) -> usize {
    let clocks = devices.iter().filter(|device| device.has_clock);
    let mut steered = clocks.skip(usize::from(!settings.follows_host));
    if steered.any(|device| device.has_wide_clock) { 8 } else { 4 }
}

/// A device's SYNC pulses, as its registers take them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pulses {
    activation: u16,
    sync0_ns: u32,
    /// From one SYNC0 to the SYNC1 that follows it.
    sync1_ns: u32,
}

impl Pulses {
    pub(crate) fn of(mode: &ClockMode, period_ns: u64) -> Self {
        let period = period_ns as i64;
        let sync0 = match (mode.sync0_cycle_ns, i64::from(mode.sync0_factor)) {
            (0, factor @ ..0) => period / -factor,
            (0, factor) => period * factor.max(1),
            (fixed, _) => fixed.into(),
        };
        let sync1 = match (mode.sync1.cycle_ns, i64::from(mode.sync1.factor)) {
            (0, factor @ ..0) => period * -factor,
            (0, factor) => sync0.saturating_mul(factor.max(1)),
            (fixed, _) => fixed.into(),
        };
        let sync1_ns =
            ((sync1 - sync0).max(0).saturating_add(mode.sync1.shift_ns.max(0).into())) as u32;
        Self { activation: mode.assign_activate, sync0_ns: sync0 as u32, sync1_ns }
    }

    /// Starts the pulses on a multiple of the bus's period, and waits for the first.
    pub(crate) async fn start(self, port: &Port, period_ns: u64) -> Result<(), Failure> {
        let deviation = port.state().settled_deviation_ns;
        if deviation > LOOSE_TOLERANCE_NS {
            return Err(Failure::ClockOff(deviation));
        }
        let cycles = u64::from(self.sync0_ns) | u64::from(self.sync1_ns) << 32;
        // A start time that has passed by the time it is written gives no pulse and no error.
        for lead in [1, 4, 16].map(|factor| {
            factor * (10 * period_ns).clamp(20_000_000, 100_000_000).max(4 * period_ns)
        }) {
            stop_pulses(port).await?;
            port.write(SYNC_CYCLES, &cycles.to_le_bytes()).await?;
            let start =
                (port.bus_time().wrapping_add(lead) / period_ns + 1).wrapping_mul(period_ns);
            port.write(SYNC_START_TIME, &start.to_le_bytes()).await?;
            port.write(SYNC_ACTIVATION, &self.activation.to_le_bytes()).await?;
            let now = unwrap(read_time(port, SYSTEM_TIME).await? as u32, port.bus_time());
            if let Some(wait) = start.checked_sub(now) {
                port.sleep(Duration::from_nanos(wait)).await;
                return Ok(());
            }
        }
        Err(Failure::PulsesTooLate)
    }
}

pub(crate) async fn stop_pulses(port: &Port) -> Result<(), Failure> {
    port.write(SYNC_ACTIVATION, &[0, 0]).await
}

/// Makes every device note when one and the same frame passes its ports.
pub(crate) async fn latch_times(port: &Port) -> Result<(), Failure> {
    port.broadcast().write(PORT_TIMES, &[0; 4]).await
}

//! A drive's state and alarms, and the reset of a fault, without an axis.

pub(crate) mod alarms;
mod drive;
#[cfg(test)]
mod tests;

pub use alarms::AlarmRecord;
pub use drive::DriveStatus;

use crate::objects::ObjectClient;
use crate::{At, AxisConfig, Bus, Error, Settings};
use servobus_od::standard;

const FAULT_RESET: u16 = 0x80;
/// Each level of the reset bit lasts so many reads of the statusword, for drives that sample slowly.
const RESET_READS: u32 = 25;

pub(crate) fn read(bus: &mut Bus, at: At) -> Result<DriveStatus, Error> {
    let client = bus.client(at)?;
    let has_axis = bus.declaration().axes().iter().any(|axis| client.device().is_at(axis.at));
    bus.wait_for(drive::read(&client, has_axis && bus.is_running()))
}

pub(crate) fn reset_fault(bus: &mut Bus, at: At) -> Result<DriveStatus, Error> {
    bus.check_stopped()?;
    let mut status = read(bus, at)?;
    let needs_reset = status.has_fault() || status.alarm.is_some() && !status.has_torque();
    if needs_reset && status.statusword.is_some() {
        bus.wait_for(pulse_fault_reset(&bus.client(at)?))?;
        status = read(bus, at)?;
    }
    // Some drives heed their controlword only in the cycle, and others have none.
    let needs_cycle =
        if status.statusword.is_some() { status.has_fault() } else { status.alarm.is_some() };
    if needs_cycle {
        bus.without_axes(|bus| reset_in_a_cycle(bus, at))?;
        status = read(bus, at)?;
    }
    Ok(status)
}

async fn pulse_fault_reset(client: &ObjectClient) -> Result<(), Error> {
    for controlword in [0, FAULT_RESET, 0] {
        match client.write(standard::CONTROLWORD, controlword).await {
            Err(error) if error.is_aborted() => break,
            outcome => outcome?,
        }
        for _ in 0..RESET_READS {
            client.read(standard::STATUSWORD).await?;
        }
    }
    Ok(())
}

fn reset_in_a_cycle(bus: &mut Bus, at: At) -> Result<(), Error> {
    // Nothing moves, so any scale will do.
    bus.add_axis(at, AxisConfig::new("reset").counts_per_turn(10_000.0))?;
    bus.start(Settings::default())?;
    // The status tells of a fault that stays.
    let _ = bus.reset_all();
    bus.shut_down()
}

//! Makes a node listen to the master's SYNC.

use crate::dialogue::Port;
use crate::nmt::SYNC;
use crate::script::{CYCLE_PERIOD, SYNC_COUNTER, SYNC_ID, Setting, Step};
use crate::{Failure, Setup};
use servobus_od::Address;
use std::time::Duration;

const SYNC_WINDOW: Address = Address::new(0x1007, 0);

/// Adds the steps that the node takes, and returns whether it then hears the SYNC.
pub(super) async fn follow(
    port: &Port,
    setup: &Setup,
    period: Duration,
    steps: &mut Vec<Step>,
) -> Result<bool, Failure> {
    let mut hears = true;
    // Bit 31 of the identifier means nothing, and our SYNC has no counter.
    let identifier = Setting::u32(SYNC_ID, SYNC.into()).but_for(1 << 31);
    for setting in [identifier, Setting::u8(SYNC_COUNTER, 0)] {
        if port.read(setting.address).await?.is_none() {
            continue;
        }
        let change = Step::change_sync(setting);
        port.run(&change).await?;
        steps.extend(change);
        if let Some(held) =
            port.held(setting).await?.filter(|it| !setting.is_met_by(it.value.into()))
        {
            let (node, address, value) = (port.node, held.address, held.value);
            log::warn!("node {node} keeps {value:#X} in {address}, so it does not hear the SYNC");
            hears = false;
        }
    }
    // A node that produces the SYNC would begin to as soon as it had a period.
    let tells = hears && setup.profile.canopen.tell_cycle != Some(false);
    let micros = if tells { period.as_micros() as u32 } else { 0 };
    // The targets leave whenever the controller has them, and so outside any window.
    for setting in [Setting::u32(SYNC_WINDOW, 0), Setting::u32(CYCLE_PERIOD, micros)] {
        if port.set(setting).await? {
            steps.push(Step::Set(setting));
        }
    }
    Ok(hears)
}

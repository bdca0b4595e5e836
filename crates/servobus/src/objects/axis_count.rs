//! How many axes a device has.

use super::ObjectClient;
use crate::common::Protocol;
use crate::{At, Error, ErrorKind};
use servobus_od::standard::{CONTROLWORD, STATUSWORD};
use servobus_od::{AbortCode, Address};

const MAX_AXES: u8 = 8;

fn on_axis(channel: u8, address: Address) -> Address {
    At::from(0).channel(channel).shift(address)
}

/// Some drives have their axes in fixed PDOs only, and not in their dictionary.
fn described_axes(description: &servobus_esi::Device) -> u8 {
    let has_controlword = |&channel: &u8| {
        let wanted = (on_axis(channel, CONTROLWORD.address()).index, 0, 16);
        let mut outputs = description.rx_pdos.iter().flat_map(|pdo| &pdo.entries);
        outputs.any(|entry| (entry.index, entry.sub_index, entry.bits) == wanted)
    };
    (0..MAX_AXES).take_while(has_controlword).count() as u8
}

/// It asks the device for no more than `most`.
pub(crate) async fn count_axes(
    client: &ObjectClient,
    description: Option<&servobus_esi::Device>,
    most: u8,
) -> Result<u8, Error> {
    let (described, most) = (description.map_or(0, described_axes), most.min(MAX_AXES));
    match client.device() {
        device if device.protocol == Protocol::Vendor => return Ok(1),
        device if !device.has_dictionary => return Ok(described),
        _ => {}
    }
    // Modular drives give the profile 5001 in 0x1000, so go by the objects that an axis has.
    for channel in described..most {
        for address in [CONTROLWORD.address(), STATUSWORD.address()] {
            match client.read_bytes(on_axis(channel, address)).await {
                Ok(word) if matches!(word.len(), 2 | 4) => {}
                // Some drives do not answer for an object that they lack.
                Err(error) if !error.is_aborted() => {
                    let is_alive =
                        channel > 0 && client.read_bytes(STATUSWORD.address()).await.is_ok();
                    return if is_alive { Ok(channel) } else { Err(error) };
                }
                // A controlword need not be readable.
                Err(error) if address == CONTROLWORD.address() && !error.is_absent_object() => {}
                // The device may still be booting.
                Err(error)
                    if error.kind() == ErrorKind::Aborted(AbortCode::WRONG_STATE)
                        && channel == 0 =>
                {
                    return Err(error);
                }
                _ => return Ok(channel),
            }
        }
    }
    Ok(most.max(described))
}

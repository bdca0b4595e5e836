//! A CiA 402 drive that has stayed enabled through INIT, as the SSC's core and SOES can.

use crate::Failure;
use crate::coe::Mailbox;
use servobus_cia402::Statusword;
use servobus_od::Address;
use servobus_od::standard::{
    CONTROLWORD, POSITION, STATUSWORD, TARGET_POSITION, TARGET_TORQUE, TARGET_VELOCITY,
};

/// Disables each such axis whose controlword is among `outputs`. It would act on its old targets
/// as soon as its SYNC0 starts, which is before any new output counts.
pub(crate) async fn disable(
    mailbox: &mut Mailbox,
    outputs: impl Iterator<Item = Address>,
    has_quick_stop_bit: bool,
) -> Result<(), Failure> {
    let offsets = outputs.filter_map(|it| it.index.checked_sub(CONTROLWORD.address().index));
    for offset in offsets.filter(|it| it % Address::AXIS_SPAN == 0 && it / Address::AXIS_SPAN < 8) {
        let of_axis = |address: Address| Address::new(address.index + offset, 0);
        let status = if_possible(mailbox.read_number(of_axis(STATUSWORD.address())).await)?;
        let status = Statusword::from_bits_retain(status.flatten().unwrap_or(0) as u16);
        if !status.is_operation_enabled(has_quick_stop_bit) {
            continue;
        }
        for (address, bytes) in [
            (CONTROLWORD.address(), 2),
            (TARGET_VELOCITY.address(), 4),
            (TARGET_TORQUE.address(), 2),
        ] {
            if_possible(mailbox.download(of_axis(address), false, &[0; 4][..bytes]).await)?;
        }
        // It may take its targets once more before it takes the controlword.
        let position = if_possible(mailbox.read_number(of_axis(POSITION.address())).await)?;
        if let Some(counts) = position.flatten() {
            let (address, bytes) = (of_axis(TARGET_POSITION.address()), counts.to_le_bytes());
            if_possible(mailbox.download(address, false, &bytes[..4]).await)?;
        }
    }
    Ok(())
}

/// A drive may lack these objects, or take them only in a PDO.
fn if_possible<T>(outcome: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match outcome {
        Err(Failure::Aborted { .. } | Failure::NoDictionary | Failure::NoReply { .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}

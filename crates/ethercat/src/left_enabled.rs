//! A CiA 402 drive that has stayed enabled through INIT, as the SSC's core and SOES can.

use crate::Failure;
use crate::coe::Mailbox;
use servobus_od::Address;
use servobus_od::standard::{CONTROLWORD, STATUSWORD, TARGET_TORQUE, TARGET_VELOCITY};

/// Each further axis has its objects so many indices on.
const AXIS_STEP: u16 = 0x800;
const STATE_BITS: u64 = 0x6F;
const OPERATION_ENABLED: u64 = 0x27;

/// Disables each such axis whose controlword is among `outputs`. It would act on its old targets
/// as soon as its SYNC0 starts, which is before any new output counts.
pub(crate) async fn disable(
    mailbox: &mut Mailbox,
    outputs: impl Iterator<Item = Address>,
) -> Result<(), Failure> {
    let offsets = outputs.filter_map(|it| it.index.checked_sub(CONTROLWORD.address().index));
    for offset in offsets.filter(|it| it % AXIS_STEP == 0 && it / AXIS_STEP < 8) {
        let of_axis = |address: Address| Address::new(address.index + offset, 0);
        let status = if_possible(mailbox.read_number(of_axis(STATUSWORD.address())).await)?;
        if status.flatten().is_some_and(|it| it & STATE_BITS == OPERATION_ENABLED) {
            for (address, bytes) in [
                (CONTROLWORD.address(), 2),
                (TARGET_VELOCITY.address(), 4),
                (TARGET_TORQUE.address(), 2),
            ] {
                if_possible(mailbox.download(of_axis(address), false, &[0; 4][..bytes]).await)?;
            }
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

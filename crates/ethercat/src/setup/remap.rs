//! Fills one PDO with as much of what is wanted as its device takes.

use super::Wanted;
use super::list::Refusal;
use super::pdo::{Pdo, is_padding};
use super::pdo_choice::is_carried;
use super::pdos::Pdos;
use super::rung::Shape;
use crate::Failure;
use servobus_od::{AbortCode, Address};

/// Whether a list has no room: no such sub-index, the PDO too long, or the count too high.
fn is_full(code: AbortCode) -> bool {
    matches!(code, AbortCode::NO_SUCH_SUB_INDEX | AbortCode::PDO_TOO_LONG | AbortCode::TOO_HIGH)
}

/// Those of a channel's objects that a PDO can be given, each with the width that it has.
///
/// Beckhoff's stack stores any entry, so an abort is not enough to learn this.
pub(super) async fn mappable(
    pdos: &mut Pdos<'_>,
    channel: &[Wanted],
    known: &[Pdo],
) -> Result<Vec<Wanted>, Failure> {
    let (mut mappable, mut has_flags) = (Vec::new(), false);
    for mut wanted in channel.iter().copied() {
        let address = wanted.entry.address;
        let object = pdos.object(address).await?;
        let Some(object) = object else { continue };
        let is_marked = object.is_marked_mappable(pdos.direction);
        // Some vendors mark nothing, not even the controlword that comes first.
        has_flags |= is_marked == Some(true);
        let is_ruled_out = has_flags && is_marked == Some(false) && !wanted.is_required();
        if !is_ruled_out || is_carried(known, &wanted) {
            // A drive may take a width that it does not send (linuxcnc-ethercat 503).
            wanted.entry.bits = wanted.entry.bits.min(object.uploaded_bits.unwrap_or(u16::MAX));
            mappable.push(wanted);
        }
    }
    Ok(mappable)
}

/// Gives a PDO as much of `wanted`, from its start, as the device takes. That may be nothing.
pub(super) async fn rewrite(
    pdos: &mut Pdos<'_>,
    manager: u8,
    mut pdo: Pdo,
    mut wanted: Vec<Wanted>,
    mut shape: Shape,
) -> Result<Option<Pdo>, Failure> {
    while !shape.fits(&wanted) {
        wanted.pop();
    }
    while !wanted.is_empty() {
        pdo.entries = shape.arrange(&wanted);
        match pdos.set(manager, &pdo.list()).await? {
            None => return Ok(Some(pdo)),
            Some(Refusal::Locked(_) | Refusal::Ignored) => break,
            Some(Refusal::Item(sub_index, code)) => match pdo.entries[usize::from(sub_index) - 1] {
                entry if is_padding(&entry) => shape = shape.unpadded(),
                _ if is_full(code) => _ = wanted.pop(),
                entry => widen_or_drop(pdos, &mut wanted, entry.address).await?,
            },
            Some(Refusal::Whole(code)) if is_full(code) && wanted.len() > 1 => _ = wanted.pop(),
            Some(refusal) => return Err(refusal.failure(pdo.index)),
        }
    }
    Ok(None)
}

/// Vendors differ from the standard on some widths. Others only pad their uploads.
async fn widen_or_drop(
    pdos: &mut Pdos<'_>,
    wanted: &mut Vec<Wanted>,
    address: Address,
) -> Result<(), Failure> {
    let object = pdos.object(address).await?;
    let uploaded_bits = object.and_then(|object| object.uploaded_bits).unwrap_or(0);
    wanted.retain_mut(|Wanted { entry, .. }| {
        entry.address != address
            || std::mem::replace(&mut entry.bits, uploaded_bits) < uploaded_bits
    });
    Ok(())
}

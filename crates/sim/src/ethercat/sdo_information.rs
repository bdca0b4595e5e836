//! The service that lists and describes a dictionary (ETG.1000.6, section 5.6.3).

use super::application::Application;
use crate::dictionary::Entry;
use crate::sdo::{self, Abort};
use crate::sii::type_code;
use servobus_esi::{Access, ObjectKind};

const LIST: u8 = 1;
const OBJECT: u8 = 3;
const ENTRY: u8 = 5;
const ERROR: u8 = 7;
const MORE_FRAGMENTS: u8 = 0x80;

/// The fragments of the reply, or nothing if the request is cut short.
pub(super) fn answer(
    body: &[u8],
    capacity: usize,
    application: &Application,
) -> Option<Vec<Vec<u8>>> {
    let &[opcode, _, _, _, low, high, ref rest @ ..] = body else { return None };
    let argument = u16::from_le_bytes([low, high]);
    let reply = match opcode & !MORE_FRAGMENTS {
        LIST => Ok(list(argument, application.dictionary.entries())),
        OBJECT => object(argument, application),
        ENTRY => sdo::locate(application.dictionary, argument, *rest.first()?)
            .map(|slot| entry(application.dictionary.entry(slot))),
        _ => Err(sdo::UNKNOWN_COMMAND),
    };
    let (opcode, data) = match reply {
        Ok(data) => (opcode % MORE_FRAGMENTS + 1, [&[low, high][..], &data].concat()),
        Err(code) => (ERROR, code.to_le_bytes().to_vec()),
    };
    let fragments = data.chunks((capacity - 6) & !1);
    let numbered = (0..fragments.len() as u16).rev().zip(fragments);
    let message = |(left, fragment): (u16, &[u8])| {
        let opcode = if left > 0 { opcode | MORE_FRAGMENTS } else { opcode };
        [&[0, 0x80, opcode, 0][..], &left.to_le_bytes(), fragment].concat()
    };
    Some(numbered.map(message).collect())
}

fn list(kind: u16, entries: &[Entry]) -> Vec<u8> {
    let indices = |kind| {
        let is_listed = |entry: &&Entry| match kind {
            1 => true,
            2 => entry.about.rx_mappable,
            3 => entry.about.tx_mappable,
            _ => false,
        };
        let mut indices: Vec<u16> =
            entries.iter().filter(is_listed).map(|entry| entry.index).collect();
        indices.dedup();
        indices
    };
    let words = match kind {
        0 => (1..=5).map(|kind| indices(kind).len() as u16).collect(),
        _ => indices(kind),
    };
    words.into_iter().flat_map(u16::to_le_bytes).collect()
}

fn object(index: u16, application: &Application) -> Result<Vec<u8>, Abort> {
    let last = application.dictionary.object(index).last().ok_or(sdo::NO_OBJECT)?;
    let code = match last.kind {
        ObjectKind::Array => 8,
        ObjectKind::Record => 9,
        _ => 7,
    };
    let name =
        application.spec.description.object(index).map_or(&last.about.name, |object| &object.name);
    let data_type = type_code(last.about.data_type, last.about.bits).to_le_bytes();
    Ok([&data_type[..], &[last.about.sub_index, code], name.as_bytes()].concat())
}

fn entry(entry: &Entry) -> Vec<u8> {
    let about = &entry.about;
    let writes = if about.written_in_pre_op_only { 0x08 } else { 0x38 };
    let access = match about.access {
        Access::ReadOnly => 0x07,
        Access::WriteOnly => writes,
        Access::ReadWrite => 0x07 | writes,
    };
    let access = access | u16::from(about.rx_mappable) << 6 | u16::from(about.tx_mappable) << 7;
    let words = [type_code(about.data_type, about.bits), about.bits as u16, access];
    [&[about.sub_index, 0], words.map(u16::to_le_bytes).as_flattened(), about.name.as_bytes()]
        .concat()
}

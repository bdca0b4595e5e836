//! Short ways to write a description in code.

use servobus_esi::SyncManagerRole as Role;
use servobus_esi::{self as esi, Access, DataType, FmmuRole, ObjectKind};

/// A data type and its width in bits.
pub(super) type Kind = (DataType, u32);

pub(super) const BOOL: Kind = (DataType::Bool, 1);
pub(super) const U8: Kind = (DataType::Unsigned, 8);
pub(super) const U16: Kind = (DataType::Unsigned, 16);
pub(super) const U32: Kind = (DataType::Unsigned, 32);
pub(super) const I8: Kind = (DataType::Signed, 8);
pub(super) const I16: Kind = (DataType::Signed, 16);
pub(super) const I32: Kind = (DataType::Signed, 32);

/// Who may write an entry, and whether it can be mapped.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    ReadOnly,
    Writable,
    WritableInPreOp,
    Input,
    Output,
    /// Only the process data writes it.
    ReadOnlyOutput,
}

/// The name, type, use and power-on value of an entry.
pub(super) type Row = (&'static str, Kind, Use, i64);

fn entry(sub_index: u8, (name, (data_type, bits), usage, value): Row) -> esi::Entry {
    let is_writable = matches!(usage, Use::Writable | Use::WritableInPreOp | Use::Output);
    let mut entry = esi::Entry::default();
    (entry.sub_index, entry.name) = (sub_index, name.into());
    (entry.data_type, entry.bits) = (data_type, bits);
    entry.access = if is_writable { Access::ReadWrite } else { Access::ReadOnly };
    entry.written_in_pre_op_only = usage == Use::WritableInPreOp;
    entry.rx_mappable = matches!(usage, Use::Output | Use::ReadOnlyOutput);
    entry.tx_mappable = usage == Use::Input;
    entry.default = Some(value.to_le_bytes()[..bits.div_ceil(8) as usize].to_vec());
    entry
}

fn object(index: u16, name: &str, kind: ObjectKind, entries: Vec<esi::Entry>) -> esi::Object {
    let mut object = esi::Object::default();
    (object.index, object.name, object.kind, object.entries) = (index, name.into(), kind, entries);
    object
}

pub(super) fn variable((index, row): (u16, Row)) -> esi::Object {
    object(index, row.0, ObjectKind::Variable, vec![entry(0, row)])
}

pub(super) fn text(index: u16, name: &'static str, value: &str) -> esi::Object {
    let mut entry = entry(0, (name, U8, Use::ReadOnly, 0));
    (entry.data_type, entry.bits) = (DataType::Text, 8 * value.len() as u32);
    entry.default = Some(value.into());
    object(index, name, ObjectKind::Variable, vec![entry])
}

pub(super) fn record(index: u16, name: &str, rows: &[(u8, Row)]) -> esi::Object {
    let highest = rows.last().map_or(0, |&(sub_index, _)| sub_index.into());
    let mut entries = vec![entry(0, ("Highest sub-index", U8, Use::ReadOnly, highest))];
    entries.extend(rows.iter().map(|&(sub_index, row)| entry(sub_index, row)));
    object(index, name, ObjectKind::Record, entries)
}

/// A PDO assignment with room for two PDOs.
pub(super) fn assignment(index: u16, name: &str, usage: Use) -> esi::Object {
    let (count, pdo) = (("Count", U8, usage, 0), ("PDO", U16, usage, 0));
    object(index, name, ObjectKind::Array, vec![entry(0, count), entry(1, pdo), entry(2, pdo)])
}

/// A PDO that cannot be changed, from the index and bits of each entry. Index 0 is padding.
pub(super) fn fixed_pdo(index: u16, sync_manager: Option<u8>, entries: &[(u16, u16)]) -> esi::Pdo {
    let mut pdo = esi::Pdo::default();
    (pdo.index, pdo.sync_manager, pdo.fixed) = (index, sync_manager, true);
    for &(index, bits) in entries {
        let mut entry = esi::PdoEntry::default();
        (entry.index, entry.bits) = (index, bits);
        pdo.entries.push(entry);
    }
    pdo
}

/// A device with CoE and SYNC0, from the start, length and control byte of its sync managers.
pub(super) fn drive(sync_managers: [(u16, u16, u8); 4], coe: esi::Coe) -> esi::Device {
    let mut device = esi::Device::default();
    let roles = [Role::MailboxOut, Role::MailboxIn, Role::Outputs, Role::Inputs];
    for (role, (start, length, control)) in roles.into_iter().zip(sync_managers) {
        let mut manager = esi::SyncManager::default();
        (manager.role, manager.enabled) = (role, true);
        (manager.start, manager.length, manager.control) = (start, length, control);
        device.sync_managers.push(manager);
    }
    device.fmmus = vec![FmmuRole::Outputs, FmmuRole::Inputs, FmmuRole::MailboxState];
    device.coe = Some(coe);
    for (name, assign_activate) in [("Synchronous", 0), ("DC", 0x0300)] {
        let mut mode = esi::ClockMode::default();
        (mode.name, mode.assign_activate) = (name.into(), assign_activate);
        device.clock_modes.push(mode);
    }
    // The firmware reaches its controller by SPI, and runs the state machine itself.
    (device.eeprom.size, device.eeprom.data) = (2048, vec![0x05, 0x06, 0x00, 0x44, 0x64]);
    device
}

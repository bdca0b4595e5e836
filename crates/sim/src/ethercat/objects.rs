//! Completes a description's dictionary with what its other parts imply.

use crate::dictionary::Dictionary;
use servobus_esi::Access::{self, ReadOnly, ReadWrite};
use servobus_esi::DataType::{Signed, Text, Unsigned};
use servobus_esi::{self as esi, SyncManagerRole as Role};

/// The PDO assignment of sync manager 0. The others follow.
pub(super) const ASSIGNMENTS: u16 = 0x1C10;
/// The entries in a list whose length no dictionary gives.
const LIST_LENGTH: usize = 8;

pub(super) fn dictionary(device: &esi::Device) -> Dictionary {
    let mut dictionary = Dictionary::new(&device.objects);
    for (pdos, access) in [(&device.rx_pdos, ReadWrite), (&device.tx_pdos, ReadOnly)] {
        for pdo in pdos {
            add_pdo(&mut dictionary, device, pdo, access);
        }
    }
    add_sync_managers(&mut dictionary, device);
    add_identity(&mut dictionary, device);
    if device.coe.is_some() {
        add_mandatory_drive_objects(&mut dictionary);
        if device.objects.is_empty() {
            add_profile_objects(&mut dictionary);
        }
    }
    dictionary
}

fn set_list(dictionary: &mut Dictionary, index: u16, bits: u32, items: &[i64], access: Access) {
    let is_open = dictionary.object(index).is_empty() && access == ReadWrite;
    let length = if is_open { items.len().max(LIST_LENGTH) } else { items.len() };
    for sub_index in 0..=length.min(255) as u8 {
        let bits = if sub_index == 0 { 8 } else { bits };
        // The standard fixes these widths, whatever a description says.
        dictionary.ensure((index, sub_index), (Unsigned, bits), access).about.bits = bits;
    }
    dictionary.write(index, 0, items.len().min(255) as i64);
    for (sub_index, &item) in (1..=255).zip(items) {
        dictionary.write(index, sub_index, item);
    }
}

fn add_pdo(dictionary: &mut Dictionary, device: &esi::Device, pdo: &esi::Pdo, access: Access) {
    for entry in pdo.entries.iter().filter(|entry| entry.index >= 0x1000) {
        let kind = (entry.data_type, entry.bits.into());
        let about = &mut dictionary.ensure((entry.index, entry.sub_index), kind, access).about;
        about.rx_mappable |= access == ReadWrite;
        about.tx_mappable |= access == ReadOnly;
    }
    let mapping = |entry: &esi::PdoEntry| {
        i64::from(entry.index) << 16 | i64::from(entry.sub_index) << 8 | i64::from(entry.bits as u8)
    };
    let mappings: Vec<_> = pdo.entries.iter().map(mapping).collect();
    let can_change = !pdo.fixed && device.coe.as_ref().is_some_and(|coe| coe.pdo_config);
    set_list(dictionary, pdo.index, 32, &mappings, if can_change { ReadWrite } else { ReadOnly });
}

fn add_sync_managers(dictionary: &mut Dictionary, device: &esi::Device) {
    let can_assign = device.coe.as_ref().is_some_and(|coe| coe.pdo_assign);
    let mut kinds = Vec::new();
    for (number, manager) in (0..32).zip(&device.sync_managers) {
        let (kind, pdos) = match manager.role {
            Role::MailboxOut => (1, None),
            Role::MailboxIn => (2, None),
            Role::Outputs => (3, Some(&device.rx_pdos)),
            Role::Inputs => (4, Some(&device.tx_pdos)),
            _ => (0, None),
        };
        kinds.push(kind);
        if let Some(pdos) = pdos {
            let assigned = pdos.iter().filter(|pdo| pdo.sync_manager == Some(number));
            let assigned: Vec<_> = assigned.map(|pdo| pdo.index.into()).collect();
            let access = if can_assign { ReadWrite } else { ReadOnly };
            set_list(dictionary, ASSIGNMENTS + u16::from(number), 16, &assigned, access);
        }
    }
    set_list(dictionary, 0x1C00, 8, &kinds, ReadOnly);
}

fn add_identity(dictionary: &mut Dictionary, device: &esi::Device) {
    let identity = [device.vendor_id, device.product_code, device.revision, 0].map(i64::from);
    set_list(dictionary, 0x1018, 32, &identity, ReadOnly);

    dictionary.ensure((0x1000, 0), (Unsigned, 32), ReadOnly);
    if dictionary.read(0x1000, 0) == Some(0) {
        let implied = dictionary.find(0x6040, 0).map(|_| 402);
        let profile = device.profiles.first().copied().or(implied).unwrap_or(0);
        dictionary.write(0x1000, 0, profile.into());
    }
    let name = dictionary.ensure((0x1008, 0), (Text, 8 * device.name.len() as u32), ReadOnly);
    if name.to_bytes().iter().all(|&byte| byte == 0) {
        name.set_bytes(device.name.as_bytes());
    }
}

/// A drive whose file leaves these out still has them, and can map them.
fn add_mandatory_drive_objects(dictionary: &mut Dictionary) {
    for offset in crate::drive::axis_offsets(dictionary) {
        for (index, kind, access) in [
            (0x6060, (Signed, 8), ReadWrite),
            (0x6061, (Signed, 8), ReadOnly),
            (0x6064, (Signed, 32), ReadOnly),
            (0x607A, (Signed, 32), ReadWrite),
        ] {
            if dictionary.find(index + offset, 0).is_none() {
                let about = &mut dictionary.ensure((index + offset, 0), kind, access).about;
                (about.rx_mappable, about.tx_mappable) = (access == ReadWrite, access == ReadOnly);
            }
        }
    }
}

/// A file with no dictionary at all does not say what a drive lacks. This one has profile position.
fn add_profile_objects(dictionary: &mut Dictionary) {
    let (velocity, acceleration, deceleration) = (0x6081, 0x6083, 0x6084);
    for offset in crate::drive::axis_offsets(dictionary) {
        for index in [velocity, acceleration, deceleration] {
            let entry = dictionary.ensure((index + offset, 0), (Unsigned, 32), ReadWrite);
            entry.about.rx_mappable = true;
        }
    }
}

/// Puts an emergency into the ring of the diagnosis history, where the device has one (ETG.1020).
pub(super) fn log_diagnosis(dictionary: &mut Dictionary, emergency: [u8; 8]) {
    const HISTORY: u16 = 0x10F3;
    const FIRST: u8 = 6;
    let next = (dictionary.read(HISTORY, 2).unwrap_or(0) as u8).saturating_add(1).max(FIRST);
    let next = if dictionary.find(HISTORY, next).is_some() { next } else { FIRST };
    if let Some(slot) = dictionary.find(HISTORY, next).filter(|_| emergency[..2] != [0, 0]) {
        let error_message = [0x00, 0xE8, emergency[0], emergency[1], 0x02, 0x00];
        dictionary.entry_mut(slot).set_bytes(&error_message);
        dictionary.write(HISTORY, 2, next.into());
    }
}

//! Makes the access of PDO lists agree with what the `CoE` element offers.
//!
//! Many files give the elements of an array no flags, which elsewhere means read-only.

use crate::{Access, Device, Object};

fn is_assignment(object: &Object) -> bool {
    (0x1C10..0x1C30).contains(&object.index)
}

fn has_writable_entry(object: &Object) -> bool {
    object.entries.iter().any(|entry| entry.access != Access::ReadOnly)
}

pub(super) fn open(device: &mut Device) {
    let Some(coe) = &device.coe else { return };
    let has_flags = device.objects.iter().filter(|it| is_assignment(it)).any(has_writable_entry);
    for object in &mut device.objects {
        let mut pdos = device.rx_pdos.iter().chain(&device.tx_pdos);
        let is_open = if is_assignment(object) {
            coe.pdo_assign && (!has_flags || has_writable_entry(object))
        } else {
            coe.pdo_config
                && has_writable_entry(object)
                && pdos.any(|pdo| pdo.index == object.index && !pdo.fixed)
        };
        for entry in object.entries.iter_mut().filter(|it| is_open && it.access == Access::ReadOnly)
        {
            (entry.access, entry.written_in_pre_op_only) = (Access::ReadWrite, true);
        }
    }
}

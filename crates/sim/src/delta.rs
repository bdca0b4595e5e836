//! Delta's other EtherCAT drives, as changes to our description of the ASDA-A3-E.
//!
//! The differences are those between the vendor's ESI files: ASDA-x3-E rev 0.04 and ASDA2-E rev 4.

use crate::Device;
use servobus_esi::{self as esi, Access, DataType, ObjectKind};

/// The entries of the A2-E's PDOs 0x1600 to 0x1603, and 0x1A00 to 0x1A03.
const A2_OUTPUTS: [&[u16]; 4] = [
    &[0x6040, 0x607A, 0x60FF, 0x6071, 0x6060],
    &[0x6040, 0x607A],
    &[0x6040, 0x60FF],
    &[0x6040, 0x6071],
];
const A2_INPUTS: [&[u16]; 4] = [
    &[0x6041, 0x6064, 0x606C, 0x6077, 0x6061],
    &[0x6041, 0x6064],
    &[0x6041, 0x6064, 0x606C],
    &[0x6041, 0x6064, 0x6077],
];

fn renamed(series: &str, product_code: u32) -> esi::Device {
    let mut device = Device::a3e().description().clone();
    device.product_code = product_code;
    device.name = device.name.replace("A3", series);
    device.display_name = device.display_name.replace("A3", series);
    device
}

fn entry(sub_index: u8, name: &str, bits: u32) -> esi::Entry {
    let mut entry = esi::Entry::default();
    (entry.sub_index, entry.name, entry.bits) = (sub_index, name.into(), bits);
    (entry.data_type, entry.access) = (DataType::Unsigned, Access::ReadWrite);
    (entry.rx_mappable, entry.tx_mappable) = (true, true);
    entry
}

fn object(index: u16, name: &str, kind: ObjectKind, entries: Vec<esi::Entry>) -> esi::Object {
    let mut object = esi::Object::default();
    (object.index, object.name, object.kind, object.entries) = (index, name.into(), kind, entries);
    object
}

fn digital_outputs() -> esi::Object {
    let mut count = entry(0, "Count", 8);
    (count.access, count.default) = (Access::ReadOnly, Some(vec![2]));
    let entries = vec![count, entry(1, "Physical outputs", 32), entry(2, "Bit mask", 32)];
    object(0x60FE, "Digital outputs", ObjectKind::Record, entries)
}

fn fill(pdos: &mut [esi::Pdo], indices: [&[u16]; 4]) {
    let known: Vec<_> = pdos.iter().flat_map(|pdo| pdo.entries.clone()).collect();
    let find = |index: &u16| known.iter().find(|entry| entry.index == *index).cloned();
    for (pdo, indices) in pdos.iter_mut().zip(indices) {
        pdo.entries = indices.iter().filter_map(find).collect();
    }
}

impl Device {
    /// A Delta ASDA-B3-E. Its ESI differs from the A3-E's only in its identity.
    pub fn b3e() -> Self {
        Self::from_description(renamed("B3", 0x6080))
    }

    /// A Delta ASDA-A2-E, geared to 100,000 counts a turn.
    pub fn a2e() -> Self {
        let mut device = renamed("A2", 0x1030_5070);
        device.revision = 0x0204_0608;
        fill(&mut device.rx_pdos, A2_OUTPUTS);
        fill(&mut device.tx_pdos, A2_INPUTS);
        let polarity = vec![entry(0, "Polarity", 8)];
        device.objects.push(object(0x607E, "Polarity", ObjectKind::Variable, polarity));
        device.objects.push(digital_outputs());
        device.objects.sort_by_key(|object| object.index);
        let gearing = device.objects.iter_mut().filter(|object| object.index == 0x6093);
        gearing.flat_map(|it| it.entries.iter_mut().skip(1)).for_each(|it| it.default = None);
        Self::from_description(device)
    }
}

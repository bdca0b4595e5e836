//! The contents of a device's EEPROM (ETG.2010), to and from a description.

use crate::little_endian;
use servobus_esi::{self as esi, DataType, FmmuRole, SyncManagerRole as Role};

pub(crate) const HEADER_BYTES: usize = 128;
pub(crate) const STRINGS: u16 = 10;
pub(crate) const GENERAL: u16 = 30;
const FMMUS: u16 = 40;
pub(crate) const SYNC_MANAGERS: u16 = 41;
const TX_PDOS: u16 = 50;
const RX_PDOS: u16 = 51;
const CLOCK_MODES: u16 = 60;
pub(crate) const END: u16 = 0xFFFF;
const ROLES: [Role; 5] =
    [Role::Unused, Role::MailboxOut, Role::MailboxIn, Role::Outputs, Role::Inputs];
const PROTOCOLS: usize = 0x38;
const COE: u8 = 0x04;

fn put(image: &mut [u8], at: usize, bytes: &[u8]) {
    image[at..at + bytes.len()].copy_from_slice(bytes);
}

pub(crate) fn push_category(image: &mut Vec<u8>, kind: u16, mut data: Vec<u8>) {
    if !data.is_empty() {
        data.resize(data.len().next_multiple_of(2).min(0x1_FFFE), 0);
        image.extend(kind.to_le_bytes());
        image.extend(((data.len() / 2) as u16).to_le_bytes());
        image.extend(data);
    }
}

/// The image that a vendor would program from `device`.
pub(crate) fn build(device: &esi::Device, with_process_data: bool) -> Vec<u8> {
    let mut image = vec![0; HEADER_BYTES];
    put(&mut image, 0, &device.eeprom.data[..device.eeprom.data.len().min(14)]);
    for (at, value) in [(16, device.vendor_id), (20, device.product_code), (24, device.revision)] {
        put(&mut image, at, &value.to_le_bytes());
    }
    for (at, role) in [(0x30, Role::MailboxOut), (0x34, Role::MailboxIn)] {
        if let Some(mailbox) = device.sync_managers.iter().find(|manager| manager.role == role) {
            put(&mut image, at, &mailbox.start.to_le_bytes());
            put(&mut image, at + 2, &mailbox.length.to_le_bytes());
        }
    }
    image[PROTOCOLS] = if device.coe.is_some() { COE } else { 0 };

    push_category(&mut image, STRINGS, strings(&[&device.name, &device.display_name]));
    push_category(&mut image, GENERAL, general(device));
    let fmmu = |role: &FmmuRole| match role {
        FmmuRole::Outputs => 1,
        FmmuRole::Inputs => 2,
        FmmuRole::MailboxState => 3,
        _ => 0,
    };
    push_category(&mut image, FMMUS, device.fmmus.iter().map(fmmu).collect());
    let managers = device.sync_managers.iter();
    let is_mailbox = |role| matches!(role, Role::MailboxOut | Role::MailboxIn);
    let managers = managers.filter(|manager| with_process_data || is_mailbox(manager.role));
    push_category(&mut image, SYNC_MANAGERS, managers.flat_map(sync_manager).collect());
    // Drives whose mapping can change leave it to their dictionary.
    if with_process_data && !device.coe.as_ref().is_some_and(|coe| coe.pdo_config) {
        push_category(&mut image, TX_PDOS, device.tx_pdos.iter().flat_map(pdo).collect());
        push_category(&mut image, RX_PDOS, device.rx_pdos.iter().flat_map(pdo).collect());
    }
    push_category(
        &mut image,
        CLOCK_MODES,
        device.clock_modes.iter().flat_map(clock_mode).collect(),
    );
    image.extend(END.to_le_bytes());

    let size = image.len().max(device.eeprom.size.min(1 << 19) as usize).next_power_of_two();
    image.resize(size, 0xFF);
    put(&mut image, 0x7C, &((size / 128 - 1) as u16).to_le_bytes());
    put(&mut image, 0x7E, &[1, 0]);
    seal(&mut image);
    image
}

pub(crate) fn set_alias(image: &mut [u8], alias: u16) {
    put(image, 8, &alias.to_le_bytes());
    seal(image);
}

pub(crate) fn set_serial(image: &mut [u8], serial: u32) {
    put(image, 28, &serial.to_le_bytes());
}

fn seal(image: &mut [u8]) {
    const SII: crc::Algorithm<u8> = crc::Algorithm { init: 0xFF, ..crc::CRC_8_SMBUS };
    let checksum = crc::Crc::<u8>::new(&SII).checksum(&image[..14]);
    put(image, 14, &[checksum, 0]);
}

fn strings(texts: &[&str]) -> Vec<u8> {
    let mut data = vec![texts.len() as u8];
    for text in texts {
        let latin1 = text.chars().take(255).map(|letter| u8::try_from(letter).unwrap_or(b'?'));
        data.push(latin1.clone().count() as u8);
        data.extend(latin1);
    }
    data
}

fn general(device: &esi::Device) -> Vec<u8> {
    let mut data = vec![0; 32];
    (data[2], data[3]) = (1, 2);
    if let Some(coe) = &device.coe {
        let flags =
            [true, coe.sdo_info, coe.pdo_assign, coe.pdo_config, false, coe.complete_access];
        data[5] = flags.iter().rev().fold(0, |bits, &flag| bits << 1 | u8::from(flag));
    }
    data[9] = device.profiles.iter().filter(|&&profile| profile == 402).count() as u8;
    data[11] = u8::from(device.forbids_lrw) << 1;
    data
}

fn sync_manager(manager: &esi::SyncManager) -> Vec<u8> {
    let role = ROLES.iter().position(|&role| role == manager.role).unwrap_or(0) as u8;
    let enable = u8::from(manager.enabled)
        | u8::from(manager.is_virtual) << 2
        | u8::from(manager.is_op_only) << 3;
    let flags = [manager.control, 0, enable, role];
    [&manager.start.to_le_bytes()[..], &manager.length.to_le_bytes(), &flags].concat()
}

fn pdo(pdo: &esi::Pdo) -> Vec<u8> {
    let entries = &pdo.entries[..pdo.entries.len().min(255)];
    let flags = u8::from(pdo.mandatory) | u8::from(pdo.fixed) << 4;
    let mut data = pdo.index.to_le_bytes().to_vec();
    data.extend([entries.len() as u8, pdo.sync_manager.unwrap_or(0xFF), 0, 0, flags, 0]);
    for entry in entries {
        let data_type = type_code(entry.data_type, entry.bits.into());
        data.extend(entry.index.to_le_bytes());
        data.extend([entry.sub_index, 0, data_type as u8, entry.bits as u8, 0, 0]);
    }
    data
}

fn clock_mode(mode: &esi::ClockMode) -> Vec<u8> {
    let mut data = vec![0; 24];
    put(&mut data, 0, &mode.sync0_cycle_ns.to_le_bytes());
    put(&mut data, 4, &mode.sync0_shift_ns.to_le_bytes());
    put(&mut data, 8, &mode.sync1.shift_ns.to_le_bytes());
    put(&mut data, 12, &(mode.sync1.factor as i16).to_le_bytes());
    put(&mut data, 14, &mode.assign_activate.to_le_bytes());
    put(&mut data, 16, &(mode.sync0_factor as i16).to_le_bytes());
    data
}

/// The device that `image` describes, or nothing if even its header is cut short.
pub(crate) fn describe(image: &[u8]) -> Option<esi::Device> {
    let (header, mut rest) = image.split_at_checked(HEADER_BYTES)?;
    let mut device = esi::Device::default();
    [device.vendor_id, device.product_code, device.revision] =
        [16, 20, 24].map(|at| little_endian(&header[at..at + 4]) as u32);
    device.coe = (header[PROTOCOLS] & COE != 0).then(esi::Coe::default);
    while let [kind_low, kind_high, low, high, tail @ ..] = rest {
        let length = 2 * usize::from(u16::from_le_bytes([*low, *high]));
        let Some((data, tail)) = tail.split_at_checked(length) else { break };
        rest = tail;
        match u16::from_le_bytes([*kind_low, *kind_high]) {
            SYNC_MANAGERS => device.sync_managers.extend(data.chunks_exact(8).map(read_manager)),
            TX_PDOS => read_pdos(data, &mut device.tx_pdos),
            RX_PDOS => read_pdos(data, &mut device.rx_pdos),
            CLOCK_MODES => device.clock_modes.extend(data.chunks_exact(24).map(|data| {
                let mut mode = esi::ClockMode::default();
                mode.assign_activate = little_endian(&data[14..16]) as u16;
                mode
            })),
            END => break,
            _ => {}
        }
    }
    Some(device)
}

fn read_manager(data: &[u8]) -> esi::SyncManager {
    let mut manager = esi::SyncManager::default();
    [manager.start, manager.length] = [0, 2].map(|at| little_endian(&data[at..at + 2]) as u16);
    (manager.control, manager.enabled) = (data[4], data[6] & 1 == 1);
    (manager.is_virtual, manager.is_op_only) = (data[6] & 0x04 != 0, data[6] & 0x08 != 0);
    manager.role = ROLES.get(usize::from(data[7])).copied().unwrap_or_default();
    manager
}

fn read_pdos(data: &[u8], pdos: &mut Vec<esi::Pdo>) {
    let mut rows = data.chunks_exact(8);
    while let Some(header) = rows.next() {
        let mut pdo = esi::Pdo::default();
        (pdo.index, pdo.fixed) = (little_endian(&header[..2]) as u16, true);
        pdo.sync_manager = Some(header[3]).filter(|&number| number != 0xFF);
        for row in rows.by_ref().take(header[2].into()) {
            let mut entry = esi::PdoEntry::default();
            (entry.index, entry.sub_index) = (little_endian(&row[..2]) as u16, row[2]);
            entry.bits = row[5].into();
            entry.data_type =
                if matches!(row[4], 2..=4) { DataType::Signed } else { DataType::Unsigned };
            pdo.entries.push(entry);
        }
        pdos.push(pdo);
    }
}

/// The number of a data type in CiA 301.
pub(crate) fn type_code(data_type: DataType, bits: u32) -> u16 {
    match (data_type, bits) {
        (DataType::Bool, _) => 0x01,
        (DataType::Signed, 8) => 0x02,
        (DataType::Signed, 16) => 0x03,
        (DataType::Signed, 32) => 0x04,
        (DataType::Signed, 64) => 0x15,
        (DataType::Unsigned, 1..8) => 0x2F + bits as u16,
        (DataType::Unsigned, 8) => 0x05,
        (DataType::Unsigned, 16) => 0x06,
        (DataType::Unsigned, 32) => 0x07,
        (DataType::Unsigned, 64) => 0x1B,
        (DataType::Real, 32) => 0x08,
        (DataType::Real, 64) => 0x11,
        (DataType::Text, _) => 0x09,
        _ => 0x0A,
    }
}

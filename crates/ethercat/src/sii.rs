//! What a device's EEPROM says of its identity, mailboxes and process data (ETG.2010).

use crate::acyclic::Port;
use crate::eeprom::Eeprom;
use crate::mailbox_layout::Mailboxes;
use crate::{DeviceInfo, Failure, little_endian};
use servobus_esi::{self as esi, SyncManagerRole as Role};
use servobus_od::Identity;
use std::ops::Range;

// These addresses count bytes, where the standard counts words.
const IDENTITY: u32 = 0x10;
const SERIAL_NUMBER: u32 = 0x1C;
const MAILBOXES: u32 = 0x30;
const FIRST_CATEGORY: u32 = 0x80;
/// No category that we read lies beyond this.
const LAST_BYTE: u32 = 0x1_0000;
const MAX_CATEGORIES: usize = 64;
const STRINGS: u16 = 10;
const GENERAL: u16 = 30;
const SYNC_MANAGERS: u16 = 41;
const TX_PDOS: u16 = 50;
const RX_PDOS: u16 = 51;
const CLOCK_MODES: u16 = 60;
const END: u16 = 0xFFFF;
const COE: u8 = 0x04;

fn word(bytes: &[u8], at: usize) -> u16 {
    little_endian(&bytes[at..at + 2]) as u16
}

pub(crate) async fn identity(eeprom: &mut Eeprom<'_>) -> Result<Identity, Failure> {
    let bytes: [u8; 12] = eeprom.bytes(IDENTITY).await?;
    let [vendor_id, product_code, revision] =
        [0, 4, 8].map(|at| little_endian(&bytes[at..at + 4]) as u32);
    Ok(Identity { vendor_id, product_code, revision })
}

/// Fills in the device's identity, name, description and mailboxes.
pub(crate) async fn read(port: &Port, device: &mut DeviceInfo) -> Result<(), Failure> {
    let eeprom = &mut Eeprom::take(port).await?;
    device.identity = identity(eeprom).await?;
    let serial_number = u32::from_le_bytes(eeprom.bytes(SERIAL_NUMBER).await?);
    let Identity { vendor_id, product_code, .. } = device.identity;
    device.name = format!(
        "manu. {vendor_id:#010x}, device {product_code:#010x}, serial {serial_number:#010x}"
    );
    let header: [u8; 10] = eeprom.bytes(MAILBOXES).await?;
    let description = &mut device.description;
    description.coe = (header[8] & COE != 0).then(esi::Coe::default);

    let mut names = Names::default();
    match read_categories(eeprom, description, &mut names).await {
        // Without an end marker the walk may run past the end of the chip.
        Ok(()) | Err(Failure::Eeprom) => {}
        Err(failure) => return Err(failure),
    }
    if let Ok(Some(name)) = names.read(eeprom).await {
        device.name = name;
    }

    let words = [0, 4].map(|at| (word(&header, at), word(&header, at + 2)));
    let mut candidates = Mailboxes::candidates(words, &description.sync_managers).into_iter();
    (device.mailboxes, device.other_mailboxes) = (candidates.next(), candidates.collect());
    if description.sync_managers.is_empty() {
        description.sync_managers.extend(device.mailboxes.iter().flat_map(|it| it.sync_managers()));
    }
    Ok(())
}

async fn read_categories(
    eeprom: &mut Eeprom<'_>,
    device: &mut esi::Device,
    names: &mut Names,
) -> Result<(), Failure> {
    let mut address = FIRST_CATEGORY;
    for _ in 0..MAX_CATEGORIES {
        let head: [u8; 4] = eeprom.bytes(address).await?;
        let kind = word(&head, 0);
        let body = address + 4..address + 4 + 2 * u32::from(word(&head, 2));
        if kind == END || body.end > LAST_BYTE {
            break;
        }
        address = body.end;
        if kind == STRINGS {
            names.strings = body;
        } else if matches!(kind, GENERAL | SYNC_MANAGERS | TX_PDOS | RX_PDOS | CLOCK_MODES) {
            let mut data = vec![0; body.len()];
            eeprom.read(body.start, &mut data).await?;
            parse_category(kind, &data, device);
            if let (GENERAL, &[_, _, order, name, ..]) = (kind, &data[..]) {
                names.numbers = [order, name];
            }
        }
    }
    Ok(())
}

/// Where a device's names are.
#[derive(Default)]
struct Names {
    /// A count, and then each string behind its length.
    strings: Range<u32>,
    /// Of the order number and of the name, counted from 1.
    numbers: [u8; 2],
}

impl Names {
    /// The first of the two that exists and can be shown.
    async fn read(&self, eeprom: &mut Eeprom<'_>) -> Result<Option<String>, Failure> {
        for number in self.numbers {
            let bytes = self.string(eeprom, number).await?;
            let text = String::from_utf8(bytes)
                .unwrap_or_else(|latin1| latin1.into_bytes().into_iter().map(char::from).collect());
            let name: String = text.chars().filter(|&it| servobus_od::is_printable(it)).collect();
            if !name.trim().is_empty() {
                return Ok(Some(name.trim().into()));
            }
        }
        Ok(None)
    }

    /// It is empty if there is no such string.
    async fn string(&self, eeprom: &mut Eeprom<'_>, number: u8) -> Result<Vec<u8>, Failure> {
        if self.strings.is_empty() || [number] > eeprom.bytes(self.strings.start).await? {
            return Ok(Vec::new());
        }
        let mut text = self.strings.start + 1..self.strings.start + 1;
        for _ in 0..number {
            let [length] = eeprom.bytes(text.end).await?;
            text = text.end + 1..text.end + 1 + u32::from(length);
            if text.end > self.strings.end {
                return Ok(Vec::new());
            }
        }
        let mut bytes = vec![0; text.len()];
        eeprom.read(text.start, &mut bytes).await.map(|()| bytes)
    }
}

fn parse_category(kind: u16, data: &[u8], device: &mut esi::Device) {
    match kind {
        GENERAL if data.len() >= 12 => {
            device.forbids_lrw = data[11] & 0x02 != 0;
            // Some images name CoE only here.
            if data[5] & 0x01 != 0 {
                device.coe.get_or_insert_default();
            }
            if let Some(coe) = &mut device.coe {
                [coe.sdo_info, coe.pdo_assign, coe.pdo_config, coe.complete_access] =
                    [1, 2, 3, 5].map(|bit| data[5] >> bit & 1 == 1);
            }
        }
        SYNC_MANAGERS => device.sync_managers.extend(data.chunks_exact(8).map(sync_manager)),
        TX_PDOS => device.tx_pdos.extend(pdos(data)),
        RX_PDOS => device.rx_pdos.extend(pdos(data)),
        CLOCK_MODES => device.clock_modes.extend(data.chunks_exact(24).map(clock_mode)),
        _ => {}
    }
}

fn sync_manager(row: &[u8]) -> esi::SyncManager {
    let mut manager = esi::SyncManager::default();
    (manager.start, manager.length) = (word(row, 0), word(row, 2));
    (manager.control, manager.enabled) = (row[4], row[6] & 1 == 1);
    (manager.is_virtual, manager.is_op_only) = (row[6] & 0x04 != 0, row[6] & 0x08 != 0);
    // Old images leave the type at 0, and the control byte tells the same.
    manager.role = match (row[7], row[4] & 0x0F) {
        (0, _) if manager.start == 0 => Role::Unused,
        (1, _) | (0, 0x06) => Role::MailboxOut,
        (2, _) | (0, 0x02) => Role::MailboxIn,
        (3, _) | (0, 0x04) => Role::Outputs,
        (4, _) | (0, 0x00) => Role::Inputs,
        _ => Role::Unused,
    };
    manager
}

fn pdos(data: &[u8]) -> impl Iterator<Item = esi::Pdo> {
    let entry = |row: &[u8]| {
        let mut entry = esi::PdoEntry::default();
        (entry.index, entry.sub_index, entry.bits) = (word(row, 0), row[2], row[5].into());
        entry
    };
    let mut rows = data.chunks_exact(8);
    std::iter::from_fn(move || {
        let head = rows.next()?;
        let mut pdo = esi::Pdo::default();
        (pdo.index, pdo.sync_manager) =
            (word(head, 0), Some(head[3]).filter(|&number| number < 16));
        (pdo.mandatory, pdo.fixed) = (head[6] & 0x01 != 0, head[6] & 0x10 != 0);
        pdo.entries = rows.by_ref().take(head[2].into()).map(entry).collect();
        Some(pdo)
    })
}

fn clock_mode(row: &[u8]) -> esi::ClockMode {
    let mut mode = esi::ClockMode::default();
    mode.sync0_cycle_ns = little_endian(&row[..4]) as u32;
    mode.sync1.shift_ns = little_endian(&row[8..12]) as i32;
    mode.sync1.factor = (word(row, 12) as i16).into();
    mode.assign_activate = word(row, 14);
    mode.sync0_factor = (word(row, 16) as i16).into();
    mode
}

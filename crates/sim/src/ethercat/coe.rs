//! The SDO server of CANopen over EtherCAT (ETG.1000.6, section 5.6.2).

use super::application::Application;
use super::objects::ASSIGNMENTS;
use super::{mapping_checks, sdo_information};
use crate::little_endian;
use crate::sdo::{self, Abort};
use servobus_esi::SyncManagerRole as Role;

const SDO_REQUEST: u8 = 2;
const SDO_RESPONSE: u8 = 3;
const SDO_INFORMATION: u8 = 8;
const COMPLETE_ACCESS: u8 = 0x10;
const TOGGLE: u8 = 0x10;
const MAX_DOWNLOAD: usize = 1 << 16;

type Address = (u16, u8);

impl Application<'_> {
    fn download(&mut self, address: Address, data: &[u8]) -> Result<(), Abort> {
        let slot = sdo::check_download(self.dictionary, address, data)?;
        let entry = self.dictionary.entry(slot);
        let (index, value) = (address.0, entry.extend(little_endian(data)));
        let is_assignment = (ASSIGNMENTS..ASSIGNMENTS + 32).contains(&index);
        let needs_pre_op =
            entry.about.written_in_pre_op_only || is_assignment || sdo::is_mapping(index);
        if self.spec.quirks.refuses_writes_to == Some(index) {
            return Err(sdo::CANNOT_STORE);
        } else if needs_pre_op && !self.is_pre_op {
            return Err(sdo::WRONG_STATE);
        } else if is_assignment {
            self.check_assignment(address, value)?;
        } else if sdo::is_mapping(index) {
            let device = &self.spec.description;
            let mut pdos = device.rx_pdos.iter().chain(&device.tx_pdos);
            if pdos.any(|pdo| pdo.index == index && pdo.fixed) {
                return Err(sdo::READ_ONLY);
            }
            let quirks = &self.spec.quirks;
            if quirks.ignores_mapping_writes {
                return Ok(());
            }
            let check = |mapping| match quirks.judges_mapping_at_safe_op {
                true => Ok(()),
                false => mapping_checks::check_entry(self.spec, self.dictionary, index, mapping),
            };
            sdo::check_list(self.dictionary, address, value, check)?;
            if address.1 == 0 {
                mapping_checks::check_length(self.spec, self.dictionary, index, value as u8)?;
            }
        } else if self.spec.quirks.assigns_inputs_on_write_to == Some(index) {
            self.assign_further_inputs();
        }
        self.axes.iter().try_for_each(|axis| axis.check_write(self.dictionary, index, value))?;
        self.dictionary.entry_mut(slot).download(data);
        Ok(())
    }

    fn assign_further_inputs(&mut self) {
        let (inputs, pdos) = (ASSIGNMENTS + 3, &self.spec.description.tx_pdos);
        let count = self.dictionary.list(inputs).count() as u8;
        let is_free = |index: &i64| self.dictionary.list(inputs).all(|other| other != *index);
        if let Some(index) = pdos.iter().map(|pdo| pdo.index.into()).rfind(is_free) {
            self.dictionary.write(inputs, 0, i64::from(count) + 1);
            self.dictionary.write(inputs, count.saturating_add(1), index);
        }
    }

    fn upload(&self, (index, sub_index): Address) -> Result<Vec<u8>, Abort> {
        let device = &self.spec.description;
        let mut pdos = device.rx_pdos.iter().chain(&device.tx_pdos);
        if !self.spec.quirks.hides_padding || !pdos.any(|pdo| pdo.index == index && pdo.fixed) {
            return sdo::upload(self.dictionary, index, sub_index);
        }
        let mut objects = self.dictionary.list(index).filter(|mapping| mapping >> 16 != 0);
        match usize::from(sub_index).checked_sub(1) {
            None => Ok(vec![objects.count() as u8]),
            Some(at) => Ok((objects.nth(at).ok_or(sdo::NO_SUB_INDEX)? as u32).to_le_bytes().into()),
        }
    }

    fn check_assignment(&self, address: Address, value: i64) -> Result<(), Abort> {
        let device = &self.spec.description;
        let manager = device.sync_managers.get(usize::from(address.0 - ASSIGNMENTS));
        let (pdos, indices) = match manager.map(|manager| manager.role) {
            Some(Role::Outputs) => (&device.rx_pdos, 0x1600..0x1800),
            _ => (&device.tx_pdos, 0x1A00..0x1C00),
        };
        let count = if address.1 == 0 { value as u8 } else { 0 };
        let chosen: Vec<_> =
            (1..=count).filter_map(|at| self.dictionary.read(address.0, at)).collect();
        sdo::check_list(self.dictionary, address, value, |index| {
            let pdo = pdos.iter().find(|pdo| i64::from(pdo.index) == index);
            let mut excluded = pdo.iter().flat_map(|pdo| &pdo.excludes).map(|&other| other.into());
            if !indices.contains(&index) || self.dictionary.object(index as u16).is_empty() {
                Err(sdo::OUT_OF_RANGE)
            } else if excluded.any(|other| other != index && chosen.contains(&other)) {
                Err(sdo::CONFLICT)
            } else {
                Ok(())
            }
        })
    }

    fn check_complete_access(&self, (index, first): Address) -> Result<(), Abort> {
        let is_offered = self.spec.description.coe.as_ref().is_some_and(|coe| coe.complete_access);
        sdo::locate(self.dictionary, index, 0)?;
        if is_offered && first <= 1 { Ok(()) } else { Err(sdo::UNSUPPORTED_ACCESS) }
    }

    /// The count travels in two bytes, and the entries follow it.
    fn upload_whole(&self, address: Address) -> Result<Vec<u8>, Abort> {
        self.check_complete_access(address)?;
        let count = self.dictionary.read(address.0, 0).unwrap_or(0) as u8;
        let mut data = if address.1 == 0 { vec![count, 0] } else { Vec::new() };
        let entries = self.dictionary.object(address.0).iter();
        for entry in entries.filter(|entry| (1..=count).contains(&entry.about.sub_index)) {
            data.extend(entry.to_bytes());
        }
        Ok(data)
    }

    fn download_whole(&mut self, (index, first): Address, data: &[u8]) -> Result<(), Abort> {
        self.check_complete_access((index, first))?;
        let skipped = if first == 0 { 2 } else { 0 };
        let (count, mut rest) = data.split_at_checked(skipped).ok_or(sdo::WRONG_LENGTH)?;
        let is_counted = first == 0 && self.download((index, 0), &[0]).is_ok();
        for sub_index in 1..=count.first().copied().unwrap_or(u8::MAX) {
            if !rest.is_empty() {
                let entry = self.dictionary.entry(sdo::locate(self.dictionary, index, sub_index)?);
                let (value, tail) = rest.split_at_checked(entry.size()).ok_or(sdo::WRONG_LENGTH)?;
                self.download((index, sub_index), value)?;
                rest = tail;
            }
        }
        if is_counted { self.download((index, 0), &count[..1]) } else { Ok(()) }
    }
}

#[derive(Debug)]
struct Transfer {
    address: Address,
    /// The total size of a download, and whether it covers the whole object.
    download: Option<(usize, bool)>,
    data: Vec<u8>,
    toggle: u8,
}

#[derive(Debug, Default)]
pub(super) struct SdoServer {
    transfer: Option<Transfer>,
}

fn message(service: u8, command: u8, (index, sub_index): Address, data: &[u8]) -> Vec<u8> {
    let [low, high] = index.to_le_bytes();
    let mut message = [&[0, service << 4, command, low, high, sub_index], data].concat();
    message.resize(message.len().max(10), 0);
    message
}

impl SdoServer {
    /// The replies to `request`, each of at most `capacity` bytes, or a mailbox error.
    pub(super) fn answer(
        &mut self,
        request: &[u8],
        capacity: usize,
        application: &mut Application,
    ) -> Result<Vec<Vec<u8>>, u8> {
        let has_information =
            application.spec.description.coe.as_ref().is_some_and(|coe| coe.sdo_info);
        let (service, body) = match request {
            [_, service, body @ ..] => (service >> 4, body),
            _ => return Err(TOO_SHORT),
        };
        match (service, body) {
            (SDO_INFORMATION, _) if has_information => {
                sdo_information::answer(body, capacity, application).ok_or(TOO_SHORT)
            }
            (SDO_REQUEST, &[command, low, high, sub_index, _, _, _, _, ..]) => {
                let mut address = (u16::from_le_bytes([low, high]), sub_index);
                let transfer = self.transfer.take();
                let reply = match (command >> 5, transfer) {
                    (1, _) => self.start_download(address, body, application),
                    (2, _) => self.start_upload(address, command, capacity, application),
                    (0 | 3, Some(transfer)) => {
                        address = transfer.address;
                        self.continue_transfer(transfer, body, capacity, application)
                    }
                    (4, _) => return Ok(Vec::new()),
                    _ => Err(sdo::UNKNOWN_COMMAND),
                };
                if reply == Err(sdo::NO_REPLY) {
                    return Ok(Vec::new());
                }
                if application.spec.quirks.silent_on_absent_communication_objects
                    && address.0 < 0x2000
                    && reply == Err(sdo::NO_OBJECT)
                {
                    return Ok(Vec::new());
                }
                let abort = |code: Abort| message(SDO_REQUEST, 0x80, address, &code.to_le_bytes());
                Ok(vec![reply.unwrap_or_else(abort)])
            }
            (SDO_REQUEST, _) => Err(TOO_SHORT),
            _ => Err(UNSUPPORTED_SERVICE),
        }
    }

    fn start_upload(
        &mut self,
        address: Address,
        command: u8,
        capacity: usize,
        application: &Application,
    ) -> Result<Vec<u8>, Abort> {
        let whole = command & COMPLETE_ACCESS;
        let mut data = match whole {
            0 => application.upload(address)?,
            _ => application.upload_whole(address)?,
        };
        if (1..=4).contains(&data.len()) {
            let command = 0x43 | whole | (4 - data.len() as u8) << 2;
            return Ok(message(SDO_RESPONSE, command, address, &data));
        }
        let size = (data.len() as u32).to_le_bytes();
        let rest = data.split_off(data.len().min(capacity - 10));
        if !rest.is_empty() {
            self.transfer = Some(Transfer { address, download: None, data: rest, toggle: 0 });
        }
        Ok(message(SDO_RESPONSE, 0x41 | whole, address, &[&size[..], &data].concat()))
    }

    fn start_download(
        &mut self,
        address: Address,
        body: &[u8],
        application: &mut Application,
    ) -> Result<Vec<u8>, Abort> {
        let command = body[0];
        let (size, data) = match command & 0x02 {
            0 => (little_endian(&body[4..8]) as usize, &body[8..]),
            _ => (usize::from(4 - (command >> 2 & 3)), &body[4..8]),
        };
        if size > MAX_DOWNLOAD {
            return Err(sdo::TOO_LONG);
        }
        let download = Some((size, command & COMPLETE_ACCESS != 0));
        let data = data[..size.min(data.len())].to_vec();
        let transfer = Transfer { address, download, data, toggle: 0 };
        match transfer.data.len() == size {
            true => transfer.store(application)?,
            false => self.transfer = Some(transfer),
        }
        Ok(message(SDO_RESPONSE, 0x60, address, &[]))
    }

    fn continue_transfer(
        &mut self,
        mut transfer: Transfer,
        body: &[u8],
        capacity: usize,
        application: &mut Application,
    ) -> Result<Vec<u8>, Abort> {
        let (command, toggle) = (body[0], transfer.toggle);
        if (command >> 5 == 0) != transfer.download.is_some() {
            return Err(sdo::UNKNOWN_COMMAND);
        } else if command & TOGGLE != toggle {
            return Err(sdo::TOGGLE);
        }
        let mut reply = vec![0, SDO_RESPONSE << 4];
        let is_last;
        if let Some((size, _)) = transfer.download {
            let unused = if body.len() == 8 { usize::from(command >> 1 & 7) } else { 0 };
            transfer.data.extend(&body[1..body.len() - unused]);
            is_last = command & 1 == 1;
            if transfer.data.len() > size || is_last != (transfer.data.len() == size) {
                return Err(sdo::WRONG_LENGTH);
            } else if is_last {
                transfer.store(application)?;
            }
            reply.push(0x20 | toggle);
        } else {
            let length = transfer.data.len().min(capacity - 3);
            is_last = length == transfer.data.len();
            reply.push(toggle | (7usize.saturating_sub(length) as u8) << 1 | u8::from(is_last));
            reply.extend(transfer.data.drain(..length));
        }
        reply.resize(reply.len().max(10), 0);
        transfer.toggle ^= TOGGLE;
        self.transfer = (!is_last).then_some(transfer);
        Ok(reply)
    }
}

impl Transfer {
    fn store(&self, application: &mut Application) -> Result<(), Abort> {
        let index = self.address.0;
        let is_list = sdo::is_mapping(index) || (ASSIGNMENTS..ASSIGNMENTS + 32).contains(&index);
        let outcome = match self.download {
            Some((_, true)) => application.download_whole(self.address, &self.data),
            _ if is_list && application.spec.quirks.maps_by_complete_access_only => {
                Err(sdo::UNSUPPORTED_ACCESS)
            }
            _ => application.download(self.address, &self.data),
        };
        // A device takes its own start-up commands, even where its file leaves their objects out.
        let mut commands = application.spec.description.coe.iter().flat_map(|coe| &coe.startup);
        let is_own = commands.any(|command| {
            (command.index, command.sub_index) == self.address && command.data == self.data
        });
        match outcome {
            Err(sdo::NO_OBJECT | sdo::NO_SUB_INDEX) if is_own => Ok(()),
            _ => outcome,
        }
    }
}

pub(super) const UNSUPPORTED_SERVICE: u8 = 4;

pub(super) const TOO_SHORT: u8 = 6;

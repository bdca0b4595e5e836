//! What the user declares a device to be.

use crate::Device;
#[cfg(feature = "files")]
use crate::{Error, ErrorKind};
use servobus_esi as esi;
use servobus_od::{self as od, Identity, description as generated};
use std::sync::Arc;

/// What a device is declared to be: any of the devices in a file, or a generated description.
#[derive(Debug, Clone)]
pub struct Description {
    devices: Arc<[esi::Device]>,
}

impl Description {
    /// Reads an ESI, EDS or DCF file. Its warnings go to the log.
    #[cfg(feature = "files")]
    pub fn load(path: impl AsRef<std::path::Path>) -> Result<Self, Error> {
        let file = esi::DescriptionFile::load(path)
            .map_err(|error| Error::new(ErrorKind::Description, error))?;
        file.warnings.iter().for_each(|warning| log::info!("{warning}"));
        Ok(Self { devices: file.devices.into() })
    }

    /// Whether it describes this device's model, so that the device can be declared with it.
    pub fn describes(&self, device: &Device) -> bool {
        self.select(device.identity).is_some()
    }

    /// The entry for the device's model: its own revision, else the nearest older, else the oldest.
    pub(crate) fn select(&self, found: Identity) -> Option<&esi::Device> {
        // An EDS may leave out a part of the identity.
        let same_model = self.devices.iter().filter(|device| {
            (device.unstated.vendor_id || device.vendor_id == found.vendor_id)
                && (device.unstated.product_code || device.product_code == found.product_code)
        });
        same_model.min_by_key(|device| {
            (device.revision > found.revision, device.revision.abs_diff(found.revision))
        })
    }

    pub(crate) fn summary(&self) -> String {
        match &*self.devices {
            [device] => {
                format!("{}, product {:#X}", device.name.escape_debug(), device.product_code)
            }
            devices => format!("one of {} devices in a file", devices.len()),
        }
    }
}

impl From<esi::Device> for Description {
    fn from(device: esi::Device) -> Self {
        Self { devices: [device].into() }
    }
}

impl From<&od::Description> for Description {
    fn from(generated: &od::Description) -> Self {
        let mut device = esi::Device::default();
        Identity {
            vendor_id: device.vendor_id,
            product_code: device.product_code,
            revision: device.revision,
        } = generated.identity();
        device.name = generated.name().into();
        device.profiles = generated.profiles().into();
        device.sync_managers = generated.sync_managers().iter().map(sync_manager).collect();
        device.rx_pdos = generated.rx_pdos().iter().map(pdo).collect();
        device.tx_pdos = generated.tx_pdos().iter().map(pdo).collect();
        device.coe = generated.coe().map(coe);
        device.clock_modes = generated.clock_modes().iter().map(clock_mode).collect();
        device.timeouts.safe_op_and_op = generated.timeouts().safe_op_and_op();
        device.timeouts.mailbox_response = generated.timeouts().mailbox_response();
        device.forbids_lrw = generated.forbids_lrw();
        device.into()
    }
}

fn sync_manager(generated: &generated::SyncManager) -> esi::SyncManager {
    let mut manager = esi::SyncManager::default();
    manager.role = match generated.role() {
        generated::SyncManagerRole::MailboxOut => esi::SyncManagerRole::MailboxOut,
        generated::SyncManagerRole::MailboxIn => esi::SyncManagerRole::MailboxIn,
        generated::SyncManagerRole::Outputs => esi::SyncManagerRole::Outputs,
        generated::SyncManagerRole::Inputs => esi::SyncManagerRole::Inputs,
        _ => esi::SyncManagerRole::Unused,
    };
    (manager.start, manager.length, manager.control) =
        (generated.start(), generated.length(), generated.control());
    (manager.enabled, manager.is_virtual) = (generated.enabled(), generated.is_virtual());
    manager.is_op_only = generated.is_op_only();
    manager
}

fn pdo(generated: &od::Pdo) -> esi::Pdo {
    let mut pdo = esi::Pdo::default();
    (pdo.index, pdo.sync_manager, pdo.excludes) =
        (generated.index(), generated.sync_manager(), generated.excludes().into());
    (pdo.fixed, pdo.mandatory) = (generated.is_fixed(), generated.is_mandatory());
    for od::PdoEntry { address, bits } in generated.entries() {
        let mut entry = esi::PdoEntry::default();
        (entry.index, entry.sub_index, entry.bits) = (address.index, address.sub_index, *bits);
        pdo.entries.push(entry);
    }
    pdo
}

fn coe(generated: generated::Coe) -> esi::Coe {
    let mut coe = esi::Coe::default();
    (coe.pdo_assign, coe.pdo_config) = (generated.pdo_assign(), generated.pdo_config());
    (coe.sdo_info, coe.complete_access) = (generated.sdo_info(), generated.complete_access());
    let transition = |transition: &generated::Transition| match transition {
        generated::Transition::ToPreOp => esi::Transition::ToPreOp,
        generated::Transition::ToSafeOp => esi::Transition::ToSafeOp,
        generated::Transition::ToOp => esi::Transition::ToOp,
        _ => esi::Transition::Down,
    };
    for generated in generated.startup() {
        let mut command = esi::StartupCommand::default();
        od::Address { index: command.index, sub_index: command.sub_index } = generated.address();
        (command.complete_access, command.data) =
            (generated.complete_access(), generated.data().into());
        command.transitions = generated.transitions().iter().map(transition).collect();
        coe.startup.push(command);
    }
    coe
}

fn clock_mode(generated: &generated::ClockMode) -> esi::ClockMode {
    let (mut mode, sync0, sync1) =
        (esi::ClockMode::default(), generated.sync0(), generated.sync1());
    mode.assign_activate = generated.assign_activate();
    (mode.sync0_cycle_ns, mode.sync0_factor, mode.sync0_shift_ns) =
        (sync0.cycle_ns(), sync0.factor(), sync0.shift_ns());
    (mode.sync1.cycle_ns, mode.sync1.factor, mode.sync1.shift_ns) =
        (sync1.cycle_ns(), sync1.factor(), sync1.shift_ns());
    mode
}

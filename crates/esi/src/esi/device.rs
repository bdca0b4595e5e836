//! The `Device` element.

use super::library::Library;
use super::shift::Shift;
use super::xml::Element;
use super::{assignments, drive_entries, mailbox, pdo, profiles, slots};
use crate::error::Result;
use crate::{
    ClockMode, Counts, Device, Eeprom, FmmuRole, Sync1, SyncManager, SyncManagerRole, Timeouts,
    Unstated,
};
use std::time::Duration;

pub(super) fn read(element: Element<'_>, library: &mut Library<'_>) -> Result<Device> {
    let kind = element.required("Type")?;
    let (product_code, revision) = (kind.code_in("ProductCode")?, kind.code_in("RevisionNo")?);
    if product_code.is_none() {
        kind.place().warn("the device has no ProductCode");
    }
    let dictionaries = element.items("Profile", "Dictionary");
    let mut device = Device {
        product_code: product_code.unwrap_or(0),
        revision: revision.unwrap_or(0),
        unstated: Unstated {
            vendor_id: false,
            product_code: product_code.is_none(),
            revision: revision.is_none(),
        },
        name: kind.text().into_owned(),
        display_name: element.english("Name"),
        profiles: profiles::read(element)?,
        rx_pdos: pdo::read_all(element, "RxPdo", Shift::NONE)?,
        tx_pdos: pdo::read_all(element, "TxPdo", Shift::NONE)?,
        sync_managers: element.children("Sm").map(sync_manager).collect::<Result<_>>()?,
        fmmus: element.children("Fmmu").map(fmmu).collect(),
        coe: mailbox::coe(element)?,
        clock_modes: element.items("Dc", "OpMode").map(clock_mode).collect::<Result<_>>()?,
        timeouts: timeouts(element)?,
        eeprom: element.child("Eeprom").map(eeprom).transpose()?.unwrap_or_default(),
        forbids_lrw: kind.flag("UseLrdLwr")?,
        declared: Counts {
            objects: dictionaries.flat_map(|each| each.items("Objects", "Object")).count(),
            rx_pdos: element.children("RxPdo").count(),
            tx_pdos: element.children("TxPdo").count(),
            sync_managers: element.children("Sm").count(),
        },
        ..Device::default()
    };
    for profile in element.children("Profile") {
        device.objects.extend(library.objects(profile, Shift::NONE)?);
    }
    slots::plug_defaults(element, &mut device, library)?;
    mark_op_only(element, &mut device)?;

    // Of several objects at one index the last stays: a module's rather than the device's.
    device.objects.reverse();
    device.objects.sort_by_key(|object| object.index);
    device.objects.dedup_by_key(|object| object.index);
    drive_entries::correct(element, &mut device);
    pdo::complete(element, &mut device);
    assignments::open(&mut device);
    Ok(device)
}

fn sync_manager(element: Element<'_>) -> Result<SyncManager> {
    use SyncManagerRole::{Inputs, MailboxIn, MailboxOut, Outputs, Unused};
    let control: Option<u8> = element.number_in("ControlByte")?;
    let role = match (element.text().to_ascii_lowercase().as_str(), control.map(|all| all & 0xF)) {
        ("mboxout", _) => MailboxOut,
        ("mboxin", _) => MailboxIn,
        ("outputs", _) => Outputs,
        ("inputs", _) => Inputs,
        ("dynamicoutputs" | "dynamicinputs", _) => Unused,
        // Without a standard name, the control byte's mode and direction tell.
        (_, Some(0b0110)) => MailboxOut,
        (_, Some(0b0010)) => MailboxIn,
        (_, Some(0b0100)) => Outputs,
        (_, Some(0b0000)) => Inputs,
        _ => Unused,
    };
    let mut length = element.number_in("DefaultSize")?;
    if matches!(role, MailboxOut | MailboxIn) {
        length = length.or(element.number_in("MinSize")?).or(element.number_in("MaxSize")?);
    }
    let (start, enabled) = (element.number_in("StartAddress")?, element.flag("Enable")?);
    if enabled && (start.is_none() || control.is_none()) {
        element.place().warn("an enabled sync manager lacks its StartAddress or ControlByte");
    }
    Ok(SyncManager {
        role,
        start: start.unwrap_or(0),
        length: length.unwrap_or(0),
        control: control.unwrap_or(0),
        enabled,
        is_virtual: element.flag("Virtual")?,
        is_op_only: element.flag("OpOnly")?,
    })
}

/// Older files have `OpOnly` on the FMMU of the outputs, and not on their sync manager.
fn mark_op_only(element: Element<'_>, device: &mut Device) -> Result<()> {
    for outputs in element.children("Fmmu").filter(|&each| fmmu(each) == FmmuRole::Outputs) {
        let (is_op_only, only) = (outputs.flag("OpOnly")?, outputs.number_in::<usize>("Sm")?);
        for (number, manager) in device.sync_managers.iter_mut().enumerate() {
            let is_meant = only.is_none_or(|only| only == number);
            manager.is_op_only |=
                is_op_only && is_meant && manager.role == SyncManagerRole::Outputs;
        }
    }
    Ok(())
}

fn fmmu(element: Element<'_>) -> FmmuRole {
    match element.text().to_ascii_lowercase().as_str() {
        "outputs" => FmmuRole::Outputs,
        "inputs" => FmmuRole::Inputs,
        "mboxstate" => FmmuRole::MailboxState,
        _ => FmmuRole::Unused,
    }
}

fn clock_mode(mode: Element<'_>) -> Result<ClockMode> {
    let factor = |tag| -> Result<i32> {
        Ok(mode.child(tag).map_or(Ok(None), |time| time.number_in("Factor"))?.unwrap_or(0))
    };
    Ok(ClockMode {
        name: mode.english("Name"),
        assign_activate: mode.required("AssignActivate")?.number()?,
        sync0_cycle_ns: mode.number_of("CycleTimeSync0")?.unwrap_or(0),
        sync0_factor: factor("CycleTimeSync0")?,
        sync0_shift_ns: mode.number_of("ShiftTimeSync0")?.unwrap_or(0),
        sync1: Sync1 {
            cycle_ns: mode.number_of("CycleTimeSync1")?.unwrap_or(0),
            factor: factor("CycleTimeSync1")?,
            shift_ns: mode.number_of("ShiftTimeSync1")?.unwrap_or(0),
        },
    })
}

fn timeouts(device: Element<'_>) -> Result<Timeouts> {
    let timeout = |of, tag| -> Result<Option<Duration>> {
        let list = device.items("Info", of).find_map(|of| of.child("Timeout"));
        let millis: Option<u32> = list.map_or(Ok(None), |list| list.number_of(tag))?;
        Ok(millis.map(|millis| Duration::from_millis(millis.into())))
    };
    Ok(Timeouts {
        pre_op: timeout("StateMachine", "PreopTimeout")?,
        safe_op_and_op: timeout("StateMachine", "SafeopOpTimeout")?,
        back_to_init: timeout("StateMachine", "BackToInitTimeout")?,
        mailbox_response: timeout("Mailbox", "ResponseTimeout")?,
    })
}

fn eeprom(element: Element<'_>) -> Result<Eeprom> {
    if let Some(data) = element.filled("Data") {
        let data = data.bytes()?;
        return Ok(Eeprom { size: data.len() as u32, data });
    }
    Ok(Eeprom {
        size: element.number_of("ByteSize")?.unwrap_or(0),
        data: element.child("ConfigData").map(Element::bytes).transpose()?.unwrap_or_default(),
    })
}

//! Plugs the default module into each slot (ETG.5001).

use super::library::Library;
use super::shift::Shift;
use super::xml::Element;
use super::{mailbox, pdo, profiles};
use crate::error::Result;
use crate::{Device, Module, Pdo, StartupCommand, Transition};
use std::collections::{HashMap, HashSet};

/// Object 0xF030 lists the modules, so there cannot be more than it has sub-indices.
const MAX_SLOTS: u8 = 255;
/// As many as there are mapping objects in one direction.
const MAX_PDOS: usize = 512;

pub(super) fn plug_defaults(
    element: Element<'_>,
    device: &mut Device,
    library: &mut Library<'_>,
) -> Result<()> {
    let Some(slots) = element.child("Slots") else { return Ok(()) };
    let mut plugged = Device::default();
    // A drive that is not told its modules goes by the PDOs that are assigned.
    let offers_choice = device.coe.as_ref().is_some_and(|coe| coe.pdo_assign)
        && slots.number_in::<u16>("SlotIndexIncrement")? == Some(0x800)
        && !slots.flag("DownloadModuleIdentList")?;
    let mut startup = Vec::new();
    let mut position = 0usize;
    let mut group_sizes = HashMap::new();
    for slot in slots.children("Slot") {
        let least: u16 = slot.number_in("MinInstances")?.unwrap_or(0);
        let group: u16 = slot.number_in("SlotGroup")?.unwrap_or(0);
        let instances = usize::from(least.max(1));
        let in_group = group_sizes.entry(group).or_insert(0usize);
        let (first, first_in_group) = (position, *in_group);
        position = position.saturating_add(instances);
        *in_group = in_group.saturating_add(instances);

        let Some(ident) = default_ident(slot, least)? else { continue };
        let Some(module) = library.module(ident) else {
            slot.place().warn(format_args!("the slot's module {ident:#X} is not described"));
            continue;
        };
        if position > usize::from(MAX_SLOTS) {
            return Err(slot.place().error(format!("more than {MAX_SLOTS} slots")));
        }
        for instance in 0..instances {
            slot.place().spend(module.size())?;
            let shift =
                Shift::of_slot(slots, slot, (first_in_group + instance) as u32, group.into())?;
            let name = module.text_of("Type").into_owned();
            device.modules.push(Module { slot: (first + instance) as u8, ident, name });
            plugged.profiles.extend(profiles::read(module)?);
            plugged.rx_pdos.extend(pdo::read_all(module, "RxPdo", shift)?);
            plugged.tx_pdos.extend(pdo::read_all(module, "TxPdo", shift)?);
            if offers_choice {
                add_alternatives(slot, ident, shift, library, &mut plugged)?;
            }
            startup.extend(mailbox::startup(module, shift)?);
            for profile in module.children("Profile") {
                device.objects.extend(library.objects(profile, shift)?);
            }
        }
    }
    if device.modules.is_empty() {
        return Ok(());
    }
    if slots.child("ModulePdoGroup").is_some() {
        slots.place().warn("ModulePdoGroup is ignored: modules follow in slot order, unpadded");
    }
    merge_profiles(device, &plugged);
    merge_pdos(&mut device.rx_pdos, plugged.rx_pdos);
    merge_pdos(&mut device.tx_pdos, plugged.tx_pdos);
    merge_startup(element, device, startup)?;
    if let Some(coe) = &mut device.coe
        && slots.flag("DownloadModuleIdentList")?
    {
        coe.startup.splice(..0, ident_list(&device.modules));
    }
    Ok(())
}

/// Adds the PDOs of a slot's other modules, unassigned, where their indices are free.
fn add_alternatives(
    slot: Element<'_>,
    default: u32,
    shift: Shift,
    library: &Library<'_>,
    plugged: &mut Device,
) -> Result<()> {
    for ident in slot.children("ModuleIdent") {
        let Some(module) =
            library.module(ident.number()?).filter(|_| ident.number().ok() != Some(default))
        else {
            continue;
        };
        slot.place().spend(module.size())?;
        for (kind, pdos) in [("RxPdo", &mut plugged.rx_pdos), ("TxPdo", &mut plugged.tx_pdos)] {
            for pdo in pdo::read_all(module, kind, shift)? {
                if pdos.len() < MAX_PDOS && pdos.iter().all(|other| other.index != pdo.index) {
                    pdos.push(Pdo { sync_manager: None, mandatory: false, ..pdo });
                }
            }
        }
    }
    Ok(())
}

fn default_ident(slot: Element<'_>, least: u16) -> Result<Option<u32>> {
    for ident in slot.children("ModuleIdent") {
        if ident.flag("Default")? {
            return ident.number().map(Some);
        }
    }
    let mut idents = slot.children("ModuleIdent");
    match (least, idents.next(), idents.next()) {
        (0, ..) => Ok(None),
        (_, Some(only), None) => only.number().map(Some),
        _ => {
            slot.place().warn("the slot needs a module but names no default, and stays empty");
            Ok(None)
        }
    }
}

fn merge_profiles(device: &mut Device, plugged: &Device) {
    if !plugged.profiles.is_empty() {
        device.profiles.clone_from(&plugged.profiles);
    } else if device.profiles == [402] {
        // A drive whose modules name no profile has an axis for each controlword that they map.
        let mapped = |index| {
            plugged.rx_pdos.iter().flat_map(|pdo| &pdo.entries).any(|entry| entry.index == index)
        };
        let axes = (0..8).take_while(|axis| mapped(0x6040 + 0x800 * axis)).count();
        device.profiles.resize(axes.max(1), 402);
    }
}

fn merge_pdos(own: &mut Vec<Pdo>, plugged: Vec<Pdo>) {
    let replaced: HashSet<u16> = plugged.iter().map(|pdo| pdo.index).collect();
    own.retain(|pdo| !replaced.contains(&pdo.index));
    own.extend(plugged);
}

fn merge_startup(
    element: Element<'_>,
    device: &mut Device,
    plugged: Vec<StartupCommand>,
) -> Result<()> {
    let Some(coe) = &mut device.coe else {
        if !plugged.is_empty() {
            element.place().warn("its modules have start-up commands, but the device has no CoE");
        }
        return Ok(());
    };
    let written: HashSet<_> = plugged.iter().map(|each| (each.index, each.sub_index)).collect();
    for (own, element) in
        std::mem::take(&mut coe.startup).into_iter().zip(mailbox::commands(element))
    {
        if !(element.flag("OverwrittenByModule")? && written.contains(&(own.index, own.sub_index)))
        {
            coe.startup.push(own);
        }
    }
    coe.startup.extend(plugged);
    Ok(())
}

/// The downloads that tell the device which modules to expect.
fn ident_list(modules: &[Module]) -> Vec<StartupCommand> {
    let write = |sub_index, data: &[u8]| StartupCommand {
        transitions: vec![Transition::ToSafeOp],
        index: 0xF030,
        sub_index,
        complete_access: false,
        data: data.to_vec(),
    };
    let count = modules.last().map_or(0, |last| last.slot + 1);
    let idents = (0..count).map(|slot| {
        let ident = modules.iter().find(|module| module.slot == slot).map_or(0, |it| it.ident);
        write(slot + 1, &ident.to_le_bytes())
    });
    [write(0, &[0])].into_iter().chain(idents).chain([write(0, &[count])]).collect()
}

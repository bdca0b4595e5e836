//! What a device or module says of CANopen over EtherCAT.

use super::shift::Shift;
use super::xml::Element;
use crate::error::{Quoted, Result};
use crate::{Coe, StartupCommand, Transition};

pub(super) fn coe(device: Element<'_>) -> Result<Option<Coe>> {
    let Some(coe) = device.items("Mailbox", "CoE").next() else { return Ok(None) };
    Ok(Some(Coe {
        sdo_info: coe.flag("SdoInfo")?,
        pdo_assign: coe.flag("PdoAssign")?,
        pdo_config: coe.flag("PdoConfig")?,
        complete_access: coe.flag("CompleteAccess")?,
        startup: startup(device, Shift::NONE)?,
    }))
}

/// The `InitCmd` elements of a device or module, in the order of [`startup`].
pub(super) fn commands(owner: Element<'_>) -> impl Iterator<Item = Element<'_>> {
    owner.items("Mailbox", "CoE").flat_map(|coe| coe.children("InitCmd"))
}

pub(super) fn startup(owner: Element<'_>, shift: Shift) -> Result<Vec<StartupCommand>> {
    let command = |command: Element<'_>| {
        Ok(StartupCommand {
            transitions: transitions(command)?,
            index: shift.index(command.required("Index")?)?,
            sub_index: command.required("SubIndex")?.number()?,
            complete_access: command.flag("CompleteAccess")?,
            data: command.required("Data")?.bytes()?,
        })
    };
    commands(owner).map(command).collect()
}

fn transitions(command: Element<'_>) -> Result<Vec<Transition>> {
    command.required("Transition")?;
    let mut transitions = Vec::new();
    for element in command.children("Transition") {
        let text = element.text();
        let transition = match text.to_ascii_uppercase().as_str() {
            "IP" => Transition::ToPreOp,
            "PS" => Transition::ToSafeOp,
            "SO" => Transition::ToOp,
            "PI" | "SP" | "SI" | "OS" | "OP" | "OI" => Transition::Down,
            "II" | "PP" | "SS" | "IB" | "BI" => {
                element.place().warn(format_args!("the transition {text} is ignored"));
                continue;
            }
            _ => return Err(element.place().error(format!("{} is no transition", Quoted(&text)))),
        };
        if !transitions.contains(&transition) {
            transitions.push(transition);
        }
    }
    Ok(transitions)
}

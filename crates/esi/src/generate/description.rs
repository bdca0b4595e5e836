//! The static `DESCRIPTION`, and the constants for its PDOs.

use super::Item;
use super::names::Names;
use super::tokens::{address, decimal, hex, span, string};
use crate::{
    ClockMode, Coe, Device, Pdo, StartupCommand, SyncManager, SyncManagerRole, Timeouts, Transition,
};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

pub(super) fn items(device: &Device, names: &mut Names) -> Vec<Item> {
    let ident = names.claim("DESCRIPTION");
    let mut items = Vec::new();
    let mut declare = |prefix, direction, pdos: &[Pdo]| -> Vec<_> {
        let mut idents = Vec::new();
        for pdo in pdos {
            let ident = names.claim(&format!("{prefix}_PDO_{:04X}", pdo.index));
            let value = layout(pdo);
            items
                .push((docs(pdo, direction), quote!(pub const #ident: servobus_od::Pdo = #value;)));
            idents.push(ident);
        }
        idents
    };
    let calls = [
        list("with_profiles", device.profiles.iter().copied().map(decimal)),
        list("with_sync_managers", device.sync_managers.iter().map(sync_manager)),
        list("with_rx_pdos", declare("RX", "to", &device.rx_pdos)),
        list("with_tx_pdos", declare("TX", "from", &device.tx_pdos)),
        device.coe.as_ref().map(coe).map(|coe| quote!(.with_coe(#coe))),
        list("with_clock_modes", device.clock_modes.iter().map(clock_mode)),
        timeouts(device.timeouts),
        flag("with_forbids_lrw", device.forbids_lrw),
    ];
    let [vendor_id, product_code, revision] =
        [device.vendor_id, device.product_code, device.revision].map(|code| hex(code, 8));
    let name = string(&device.name);
    let code = quote! {
        pub static #ident: servobus_od::Description = servobus_od::Description::new(
            servobus_od::Identity {
                vendor_id: #vendor_id,
                product_code: #product_code,
                revision: #revision,
            },
            #name,
        ) #(#calls)*;
    };
    let (name, vendor) = (span(&device.name), span(&device.vendor_name));
    items
        .insert(0, (vec![format!("What a master needs to start {name}, made by {vendor}.")], code));
    items
}

/// A builder call with a slice, unless that is empty.
fn list(method: &str, items: impl IntoIterator<Item: ToTokens>) -> Option<TokenStream> {
    let (method, items) = (format_ident!("{method}"), Vec::from_iter(items));
    (!items.is_empty()).then(|| quote!(.#method(&[#(#items),*])))
}

/// A builder call with `true`, unless the flag is off.
fn flag(method: &str, on: bool) -> Option<TokenStream> {
    let method = format_ident!("{method}");
    on.then(|| quote!(.#method(true)))
}

fn docs(pdo: &Pdo, direction: &str) -> Vec<String> {
    let mut lines =
        vec![format!("PDO {:#06X} {direction} the device, {}.", pdo.index, span(&pdo.name))];
    if !pdo.entries.is_empty() {
        lines.push(String::new());
    }
    let mut offset = 0u64;
    for entry in &pdo.entries {
        let what = match entry.index {
            ..0x1000 => "padding".to_owned(),
            index => format!("{index:#06X}:{:02X}, {}", entry.sub_index, span(&entry.name)),
        };
        lines.push(format!("- Bit {offset}, width {}: {what}", entry.bits));
        offset += u64::from(entry.bits);
    }
    lines
}

fn layout(pdo: &Pdo) -> TokenStream {
    let entries = pdo.entries.iter().map(|entry| {
        let (address, bits) = (address(entry.index, entry.sub_index), decimal(entry.bits));
        quote!(servobus_od::PdoEntry::new(#address, #bits))
    });
    let calls = [
        pdo.sync_manager.map(decimal).map(|number| quote!(.with_sync_manager(#number))),
        pdo.fixed.then(|| quote!(.fixed())),
        pdo.mandatory.then(|| quote!(.mandatory())),
        list("with_excludes", pdo.excludes.iter().map(|&index| hex(index, 4))),
    ];
    let (index, name) = (hex(pdo.index, 4), string(&pdo.name));
    quote!(servobus_od::Pdo::new(#index, #name, &[#(#entries),*]) #(#calls)*)
}

fn sync_manager(buffer: &SyncManager) -> TokenStream {
    let role = match buffer.role {
        SyncManagerRole::Unused => quote!(Unused),
        SyncManagerRole::MailboxOut => quote!(MailboxOut),
        SyncManagerRole::MailboxIn => quote!(MailboxIn),
        SyncManagerRole::Outputs => quote!(Outputs),
        SyncManagerRole::Inputs => quote!(Inputs),
    };
    let (start, length) = (hex(buffer.start, 4), decimal(buffer.length));
    let control = hex(buffer.control, 2);
    let calls = [
        flag("with_enabled", buffer.enabled),
        flag("with_virtual", buffer.is_virtual),
        flag("with_op_only", buffer.is_op_only),
    ];
    quote! {
        servobus_od::description::SyncManager::new(
            servobus_od::description::SyncManagerRole::#role, #start, #length, #control,
        ) #(#calls)*
    }
}

fn coe(coe: &Coe) -> TokenStream {
    let calls = [
        flag("with_sdo_info", coe.sdo_info),
        flag("with_pdo_assign", coe.pdo_assign),
        flag("with_pdo_config", coe.pdo_config),
        flag("with_complete_access", coe.complete_access),
        list("with_startup", coe.startup.iter().map(startup_command)),
    ];
    quote!(servobus_od::description::Coe::new() #(#calls)*)
}

fn startup_command(command: &StartupCommand) -> TokenStream {
    let transitions = command.transitions.iter().map(|transition| match transition {
        Transition::ToPreOp => quote!(ToPreOp),
        Transition::ToSafeOp => quote!(ToSafeOp),
        Transition::ToOp => quote!(ToOp),
        Transition::Down => quote!(Down),
    });
    let address = address(command.index, command.sub_index);
    let data = command.data.iter().map(|&byte| hex(byte, 2));
    let call = flag("with_complete_access", command.complete_access);
    quote! {
        servobus_od::description::StartupCommand::new(
            &[#(servobus_od::description::Transition::#transitions),*], #address, &[#(#data),*],
        ) #call
    }
}

fn clock_mode(mode: &ClockMode) -> TokenStream {
    let pulse = |method, cycle_ns: u32, factor: i32, shift_ns: i32| {
        ((cycle_ns, factor, shift_ns) != (0, 0, 0)).then(|| {
            let timing = [decimal(cycle_ns), decimal(factor), decimal(shift_ns)];
            quote!(.#method(servobus_od::description::Pulse::new(#(#timing),*)))
        })
    };
    let calls = [
        pulse(quote!(with_sync0), mode.sync0_cycle_ns, mode.sync0_factor, mode.sync0_shift_ns),
        pulse(quote!(with_sync1), mode.sync1.cycle_ns, mode.sync1.factor, mode.sync1.shift_ns),
    ];
    let (name, assign_activate) = (string(&mode.name), hex(mode.assign_activate, 4));
    quote!(servobus_od::description::ClockMode::new(#name, #assign_activate) #(#calls)*)
}

fn timeouts(timeouts: Timeouts) -> Option<TokenStream> {
    let calls = [
        (quote!(with_pre_op), timeouts.pre_op),
        (quote!(with_safe_op_and_op), timeouts.safe_op_and_op),
        (quote!(with_back_to_init), timeouts.back_to_init),
        (quote!(with_mailbox_response), timeouts.mailbox_response),
    ];
    let calls = calls.into_iter().filter_map(|(method, timeout)| {
        let millis = decimal(u64::try_from(timeout?.as_millis()).unwrap_or(u64::MAX));
        Some(quote!(.#method(::core::time::Duration::from_millis(#millis))))
    });
    (timeouts != Timeouts::default())
        .then(|| quote!(.with_timeouts(servobus_od::description::Timeouts::new() #(#calls)*)))
}

//! `servobus describe`: what a description file holds.

use crate::Outcome;
use crate::output::{DOUBTFUL, HEADING, Output, note, or_dash, paint};
use serde_json::{Value as Json, json};
use servobus::dictionary::{Entry, printable};
use servobus_esi::{DescriptionFile, Device, Pdo};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  servobus describe esi/shihlin-sdp.xml
  servobus describe drive.eds --objects | grep -i limit")]
pub(crate) struct Arguments {
    /// An ESI, EDS or DCF file
    file: PathBuf,
    /// List each device's dictionary too
    #[arg(long)]
    objects: bool,
}

pub(crate) fn load(file: &Path) -> Outcome<DescriptionFile> {
    let description = DescriptionFile::load(file)?;
    for warning in &description.warnings {
        note(format_args!("{} {}", paint(DOUBTFUL, "warning:"), printable(&warning.to_string())));
    }
    Ok(description)
}

pub(crate) fn run(arguments: &Arguments, output: Output) -> Outcome {
    let description = load(&arguments.file)?;
    let (mut lines, mut devices) = (Vec::new(), Vec::new());
    for device in &description.devices {
        let (mut object, mut own) = (summary(device), overview(device));
        if arguments.objects {
            let entries: Vec<_> = Entry::described_by(device).collect();
            object["entries"] = entries.iter().map(crate::objects::facts).collect();
            own.push(String::new());
            own.extend(entries.iter().map(|entry| format!("  {}", crate::objects::row(entry))));
        }
        lines.extend((!lines.is_empty()).then(String::new).into_iter().chain(own));
        devices.push(object);
    }
    output.print(&json!({ "devices": devices }), &lines)
}

/// The vendor id, the product code and the revision, where the file states them.
fn identity(device: &Device) -> [Option<u32>; 3] {
    [
        (!device.unstated.vendor_id).then_some(device.vendor_id),
        (!device.unstated.product_code).then_some(device.product_code),
        (!device.unstated.revision).then_some(device.revision),
    ]
}

fn summary(device: &Device) -> Json {
    let [vendor_id, product_code, revision] = identity(device);
    json!({
        "vendor_id": vendor_id,
        "product_code": product_code,
        "revision": revision,
        "name": device.name,
        "display_name": device.display_name,
        "vendor_name": device.vendor_name,
        "profiles": device.profiles,
        "objects": device.declared.objects,
        "rx_pdos": device.declared.rx_pdos,
        "tx_pdos": device.declared.tx_pdos,
        "sync_managers": device.declared.sync_managers,
    })
}

fn overview(device: &Device) -> Vec<String> {
    let [vendor, product, revision] =
        identity(device).map(|code| or_dash(code.map(|code| format!("{code:#X}"))));
    let counts = device.declared;
    let mut lines = vec![
        paint(HEADING, printable(&device.name)),
        format!("  vendor\t{vendor} {}", printable(&device.vendor_name)),
        format!("  product\t{product} {}", printable(&device.display_name)),
        format!("  revision\t{revision}"),
        format!(
            "  declares\t{} objects, {} RxPDOs, {} TxPDOs, {} sync managers",
            counts.objects, counts.rx_pdos, counts.tx_pdos, counts.sync_managers
        ),
    ];
    let mut list = |title: &str, items: Vec<String>| {
        lines.extend((!items.is_empty()).then(|| format!("  {title}\t{}", items.join(", "))));
    };
    list("profiles", device.profiles.iter().map(u16::to_string).collect());
    list("modules", device.modules.iter().map(|module| printable(&module.name)).collect());
    let clock_modes = device.clock_modes.iter();
    list("clock modes", clock_modes.map(|mode| format!("{:#06X}", mode.assign_activate)).collect());
    for (kind, pdos) in [("RxPDO", &device.rx_pdos), ("TxPDO", &device.tx_pdos)] {
        lines.extend(pdos.iter().map(|pdo| format!("  {kind} {}", contents(pdo))));
    }
    lines
}

fn contents(pdo: &Pdo) -> String {
    let entries = pdo.entries.iter().map(|entry| match (entry.index, entry.name.as_str()) {
        (0, _) => format!("{} bits of padding", entry.bits),
        (index, "") => format!("{index:#06X}:{:02X}", entry.sub_index),
        (_, name) => printable(name),
    });
    let assigned = if pdo.sync_manager.is_some() { " (assigned)" } else { "" };
    format!("{:#06X}\t{}{assigned}", pdo.index, entries.collect::<Vec<_>>().join(", "))
}

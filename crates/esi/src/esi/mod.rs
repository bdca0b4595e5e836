//! EtherCAT slave information (ETG.2000).

mod assignments;
mod device;
mod drive_entries;
mod guard;
mod library;
mod mailbox;
mod objects;
mod pdo;
mod profiles;
mod shift;
mod slots;
mod types;
mod values;
mod xml;

use crate::Device;
use crate::error::{Quoted, Result};
use crate::input::{Folder, Source};
use library::Library;
use typed_arena::Arena;
use xml::Xml;

pub(crate) fn read(source: &Source, folder: Option<Folder>) -> Result<Vec<Device>> {
    let xml = Xml::parse(source)?;
    let root = xml.root();
    // IgH's `ethercat xml` puts one EtherCATInfo for each device into a list.
    let is_list = root.tag().eq_ignore_ascii_case("EtherCATInfoList");
    let part = match root.tag() {
        "EtherCATModule" => Some("modules"),
        "EtherCATDict" => Some("a dictionary"),
        tag if tag.eq_ignore_ascii_case("EtherCATInfo") || is_list => None,
        tag => {
            let cause = format!("this is no ESI: its root is {}, not EtherCATInfo", Quoted(tag));
            return Err(root.place().error(cause));
        }
    };
    if let Some(part) = part {
        let cause = format!("the file holds {part} and no device; use the ESI that refers to it");
        return Err(root.place().error(cause));
    }
    let (sources, documents) = (Arena::new(), Arena::new());
    let mut library = Library::new(folder);
    let mut devices = Vec::new();
    for info in if is_list { root.children("EtherCATInfo").collect() } else { vec![root] } {
        let vendor = info.required("Vendor")?;
        let (vendor_id, vendor_name) = (vendor.required("Id")?.number()?, vendor.english("Name"));
        library.collect_modules(info, &sources, &documents)?;
        let lists = info.items("Descriptions", "Devices");
        for element in lists.flat_map(|list| list.children("Device")) {
            element.place().spend(size_of::<Device>() + vendor_name.len())?;
            let device = device::read(element, &mut library)?;
            devices.push(Device { vendor_id, vendor_name: vendor_name.clone(), ..device });
        }
    }
    if devices.is_empty() {
        return Err(root.place().error("the file describes no device"));
    }
    Ok(devices)
}

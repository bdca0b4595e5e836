//! Gathers a device's entries from its file, its model and the device itself.

use super::{Dictionary, Entry, units};
use crate::common::Protocol;
use crate::{Device, Error, ErrorKind};
use servobus_esi::{self as esi, Access};
use servobus_od::{Address, standard};
use std::collections::BTreeMap;
use std::sync::LazyLock;

pub(crate) type Entries = BTreeMap<Address, Entry>;

type BuiltIn = LazyLock<esi::Device>;

static SDP: BuiltIn = LazyLock::new(|| parse(include_bytes!("../../esi/shihlin-sdp.xml")));
static A3E: BuiltIn = LazyLock::new(|| parse(include_bytes!("../../esi/delta-asda-a3-e.xml")));
static A3M: BuiltIn = LazyLock::new(|| parse(include_bytes!("../../esi/delta-asda-a3-m.eds")));

fn parse(file: &[u8]) -> esi::Device {
    let description = esi::DescriptionFile::parse(file).ok();
    description.and_then(|file| file.devices.into_iter().next()).unwrap_or_default()
}

fn built_in(device: &Device) -> Option<&'static esi::Device> {
    let model = device.model?;
    let fits = |file: &&esi::Device| {
        let of_file =
            servobus_drives::Model::recognise(file.vendor_id, file.product_code, &file.name);
        of_file.is_some_and(|of_file| std::ptr::eq(of_file, model))
    };
    let files = || [&SDP, &A3E, &A3M].into_iter().map(|file| &**file).filter(fits);
    files().find(|file| file.product_code == device.identity.product_code).or(files().next())
}

fn entries_of(objects: &[esi::Object]) -> impl Iterator<Item = (Address, Entry)> {
    objects.iter().flat_map(Entry::all_of).map(|entry| (entry.address, entry))
}

/// The names and types of CiA 301 and CiA 402, which our files use, without any drive's limits.
pub(super) fn standard(is_drive: bool) -> Entries {
    let all = entries_of(&A3M.objects).chain(entries_of(&SDP.objects));
    let is_standard = |index| index < 0x2000 || is_drive && index >= 0x6000;
    let plain = |(address, mut entry): (Address, Entry)| {
        (entry.about.min, entry.about.max, entry.about.access) = (None, None, Access::ReadWrite);
        (address, entry)
    };
    all.filter(|(address, _)| is_standard(address.index)).map(plain).collect()
}

/// Whether the error only says that the device cannot do or does not have what was asked for.
fn is_refusal(error: &Error) -> bool {
    matches!(error.kind(), ErrorKind::Usage | ErrorKind::Aborted(_) | ErrorKind::Device)
}

impl Dictionary<'_> {
    /// Whether its objects from 0x6000 on are CiA 402's. Some drives cannot read their statusword
    /// back before they have run.
    pub(super) fn is_drive(&mut self) -> Result<bool, Error> {
        let client = self.bus.client(self.at)?;
        if self.bus.wait_for(client.has_statusword())? {
            return Ok(true);
        }
        let device_type =
            self.bus.wait_for(client.read_if_offered(standard::DEVICE_TYPE.address()))?;
        Ok(device_type.is_some_and(|it| it as u16 == 402))
    }

    /// The entries in the device's file, and its parameters. It asks the device nothing.
    pub(crate) fn described_entries(&self) -> Result<Entries, Error> {
        let device = &self.device;
        let has_objects = device.protocol == Protocol::Objects;
        if has_objects && !device.has_dictionary {
            return Err(Error::usage(format_args!("device {device} has no object dictionary")));
        }
        let declared = self.bus.declaration().description(device);
        let file = declared.filter(|file| !file.objects.is_empty()).or_else(|| built_in(device));
        let file = file.filter(|_| has_objects);
        let mut entries: Entries = file.iter().flat_map(|file| entries_of(&file.objects)).collect();
        entries.values_mut().for_each(|entry| add_unit(entry, device));

        let Some(model) = device.model else { return Ok(entries) };
        for parameter in model.parameters() {
            let id = parameter.id();
            if let Some(index) = if has_objects { id.index() } else { id.register() } {
                let entry = Entry::of_parameter(Address::new(index, 0), model, parameter);
                entries.insert(entry.address, Entry { is_register: !has_objects, ..entry });
            }
        }
        Ok(entries)
    }

    /// The entries of one object as the device describes them, if it does.
    pub(super) fn live_object(&mut self, index: u16) -> Result<Option<Entries>, Error> {
        match self.bus.describe_object(self.at, index) {
            Ok(object) => Ok(Some(entries_of(&[object]).collect())),
            Err(error) if is_refusal(&error) => Ok(None),
            Err(error) => Err(error),
        }
    }

    /// Adds the objects that the device lists and `entries` lacks. Returns whether it lists any.
    pub(super) fn add_live_entries(
        &mut self,
        entries: &mut Entries,
        progress: &mut dyn FnMut(usize, usize),
    ) -> Result<bool, Error> {
        let indices = match self.bus.object_list(self.at) {
            Ok(indices) => indices,
            Err(error) if is_refusal(&error) => return Ok(false),
            Err(error) => return Err(error),
        };
        for (done, &index) in indices.iter().enumerate() {
            progress(done, indices.len());
            if !entries.contains_key(&Address::new(index, 0)) {
                match self.bus.describe_object(self.at, index) {
                    Ok(object) => entries.extend(entries_of(&[object])),
                    Err(error) if error.is_aborted() => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(!indices.is_empty())
    }

    pub(crate) fn entries(
        &mut self,
        mut progress: impl FnMut(usize, usize),
    ) -> Result<Vec<Entry>, Error> {
        let mut entries = self.described_entries()?;
        if !self.add_live_entries(&mut entries, &mut progress)? && entries.is_empty() {
            let candidates = standard(self.is_drive()?);
            let total = candidates.len();
            for (done, (address, entry)) in candidates.into_iter().enumerate() {
                progress(done, total);
                match self.bus.read_bytes(self.at, address) {
                    Ok(_) => drop(entries.insert(address, entry)),
                    Err(error) if error.is_aborted() => {}
                    Err(error) => return Err(error),
                }
            }
        }
        Ok(entries.into_values().collect())
    }
}

fn add_unit(entry: &mut Entry, device: &Device) {
    let is_count = entry.about.bits == 8 && entry.address.sub_index == 0;
    entry.unit = units::of(entry.first_axis_index(), device.model).filter(|_| !is_count);
}

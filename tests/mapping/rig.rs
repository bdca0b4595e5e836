//! A simulated bus with an axis on each drive, and a look at what its devices were sent.

pub(crate) use servobus::od::{Object, ReadOnly, standard};
pub(crate) use servobus::profile::{Mapping, SyncMode};
pub(crate) use servobus::sim::{ClockKind, Device, Fault, Quirk, Simulation};
pub(crate) use servobus::{AxisConfig, Bus, EventKind, Mode, Profile, Settings};
use servobus::{AxisId, Options};
pub(crate) use servobus_esi as esi;
pub(crate) use std::time::Duration;

pub(crate) const OUTPUTS: u16 = 0x1C12;
pub(crate) const INPUTS: u16 = 0x1C13;

pub(crate) struct Rig {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    axes: Vec<(usize, AxisId)>,
}

impl Rig {
    /// With no axes yet.
    pub(crate) fn bare(devices: impl IntoIterator<Item = Device>, profile: Profile) -> Self {
        let sim = Simulation::builder().devices(devices).recording(true).build();
        let bus = Bus::simulate_with(&sim, Options::default().profile(profile)).unwrap();
        Self { sim, bus, axes: Vec::new() }
    }

    pub(crate) fn axis(mut self, device: u16, config: AxisConfig) -> Self {
        self.axes.push((device.into(), self.bus.add_axis(device, config).unwrap()));
        self
    }

    pub(crate) fn with_profile(drive: Device, profile: Profile) -> Self {
        Self::bare([drive], profile).axis(0, AxisConfig::new("x"))
    }

    pub(crate) fn new(drive: Device) -> Self {
        Self::with_profile(drive, Profile::new())
    }

    #[track_caller]
    pub(crate) fn started(mut self) -> Self {
        self.bus.start(Settings::default()).unwrap_or_else(|error| panic!("{error}"));
        self
    }

    /// Starts, and sees each shaft make the half turn that it is asked for.
    #[track_caller]
    pub(crate) fn moved(self) -> Self {
        let mut rig = self.started();
        rig.turn();
        rig
    }

    #[track_caller]
    pub(crate) fn turn(&mut self) {
        self.bus.reset_all().unwrap();
        self.bus.enable_all().unwrap();
        let before: Vec<_> = self.axes.iter().map(|&(at, _)| self.sim.axis(at).position).collect();
        self.axes.iter().for_each(|&(_, axis)| _ = self.bus[axis].move_by(0.5).unwrap());
        self.run(1000);
        for (&(device, _), before) in self.axes.iter().zip(before) {
            let shaft = self.sim.axis(device);
            assert!((shaft.position - before - 0.5).abs() < 1e-3, "{shaft:?}");
        }
    }

    pub(crate) fn run(&mut self, cycles: u32) {
        (0..cycles).for_each(|_| _ = self.bus.cycle().unwrap());
    }

    #[track_caller]
    pub(crate) fn assert_refused(&mut self, parts: &[&str]) {
        assert_says(self.bus.start(Settings::default()).unwrap_err(), parts);
    }

    pub(crate) fn is_unguarded(&self) -> bool {
        std::iter::from_fn(|| self.bus.next_event()).any(|it| it.kind() == EventKind::Unguarded)
    }

    /// The items of a list in the first device.
    pub(crate) fn list(&self, index: u16) -> Vec<i64> {
        let item = |sub_index| self.sim.object(0, index, sub_index).unwrap();
        (1..=item(0) as u8).map(item).collect()
    }

    /// The indices of the objects that an assignment of the first device carries. Padding is 0.
    pub(crate) fn mapped(&self, assignment: u16) -> Vec<i64> {
        let entries = self.list(assignment).into_iter().flat_map(|pdo| self.list(pdo as u16));
        entries.map(|mapping| mapping >> 16).collect()
    }

    /// Every entry of the first device's PDOs and assignments, also beyond their counts.
    pub(crate) fn lists(&self) -> Vec<(u16, u8, i64)> {
        let indices = (0x1600..0x1604).chain(0x1A00..0x1A04).chain([OUTPUTS, INPUTS]);
        let addresses = indices.flat_map(|index| (0..=16).map(move |sub| (index, sub)));
        addresses.filter_map(|(at, sub)| Some((at, sub, self.sim.object(0, at, sub)?))).collect()
    }

    /// The addresses and data of the FPWR datagrams that were answered since the last call.
    pub(crate) fn register_writes(&self) -> Vec<(u16, Vec<u8>)> {
        let mut writes = Vec::new();
        for (_, frame) in self.sim.take_frames() {
            let word = |at: usize| u16::from_le_bytes([frame[at], frame[at + 1]]);
            let (mut at, mut has_more) = (16, true);
            while has_more {
                let end = at + 10 + usize::from(word(at + 6) & 0x07FF);
                if frame[at] == 5 && word(end) == 1 {
                    writes.push((word(at + 4), frame[at + 10..end].to_vec()));
                }
                (at, has_more) = (end + 2, word(at + 6) & 0x8000 != 0);
            }
        }
        writes
    }

    /// The indices of the SDO downloads since the last call.
    pub(crate) fn downloads(&self) -> Vec<u16> {
        let index = |(register, data): (u16, Vec<u8>)| match data[..] {
            [_, _, _, _, _, _, _, 0x20, 0x20..0x40, low, high, ..] if register == 0x1000 => {
                Some(u16::from_le_bytes([low, high]))
            }
            _ => None,
        };
        self.register_writes().into_iter().filter_map(index).collect()
    }
}

#[track_caller]
pub(crate) fn assert_says(text: impl std::fmt::Display, parts: &[&str]) {
    let text = text.to_string();
    assert!(parts.iter().all(|part| text.contains(part)), "{text:?} lacks some of {parts:?}");
}

pub(crate) fn with(device: Device, quirks: &[Quirk]) -> Device {
    quirks.iter().fold(device, |device, &quirk| device.quirk(quirk))
}

pub(crate) fn altered(device: Device, alter: impl FnOnce(&mut esi::Device)) -> Device {
    let mut description = device.description().clone();
    alter(&mut description);
    Device::from_description(description)
}

/// A device with these elements in its ESI.
pub(crate) fn described(body: &str) -> esi::Device {
    let file = format!(
        "<EtherCATInfo><Vendor><Id>7</Id></Vendor><Descriptions><Devices><Device>\
         <Type ProductCode='1' RevisionNo='1'>Terminal</Type>{body}</Device></Devices>\
         </Descriptions></EtherCATInfo>"
    );
    esi::DescriptionFile::parse(file.as_bytes()).unwrap().devices.remove(0)
}

/// The mailboxes and sync managers of a device with firmware.
pub(crate) const SYNC_MANAGERS: &str = "\
    <Sm DefaultSize='128' StartAddress='#x1000' ControlByte='#x26' Enable='1'>MBoxOut</Sm>\
    <Sm DefaultSize='128' StartAddress='#x1080' ControlByte='#x22' Enable='1'>MBoxIn</Sm>\
    <Sm StartAddress='#x1100' ControlByte='#x24' Enable='1'>Outputs</Sm>\
    <Sm StartAddress='#x1180' ControlByte='#x20' Enable='1'>Inputs</Sm>";

/// A fixed PDO with these indices and widths.
pub(crate) fn pdo(tag: &str, index: u16, manager: u8, entries: &[(u16, u8)]) -> String {
    let mut text = format!("<{tag} Fixed='1' Sm='{manager}'><Index>{index}</Index>");
    for (index, bits) in entries {
        text += &format!(
            "<Entry><Index>{index}</Index><SubIndex>0</SubIndex><BitLen>{bits}</BitLen></Entry>"
        );
    }
    format!("{text}</{tag}>")
}

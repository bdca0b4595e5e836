use crate::field::{Field, Layout, Port};
use crate::machine::{Absolute, Machine, machine_builder};
use crate::quirk::Quirks;
use crate::{Brake, Counter, Mechanics, Nanos, Pin, Quirk, sii};
use servobus_esi::{self as esi, DescriptionFile};
use std::path::Path;
use std::sync::{Arc, LazyLock};

/// Why a [`Device`] cannot be made.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum DeviceError {
    /// The name is neither a built-in device nor a file.
    #[error(
        "no simulated device is called {0:?}; use sdp, a2e, a3e, a3m, b3e, ssc, soes, io, io-node or the path of an ESI or EDS file"
    )]
    Unknown(String),
    /// The file has no device of the name after its `#`.
    #[error("the file describes no model {name:?}; it has {}", some_of(models))]
    UnknownModel {
        /// What was asked for.
        name: String,
        /// The names of the file's devices.
        models: Vec<String>,
    },
    /// The file cannot be read.
    #[error(transparent)]
    Description(#[from] esi::Error),
    /// The EEPROM image lacks its header.
    #[error("an EEPROM image has at least 128 bytes, and this one has {0}")]
    ShortEeprom(usize),
}

fn some_of(names: &[String]) -> String {
    const SHOWN: usize = 20;
    let shown: Vec<_> = names.iter().take(SHOWN).map(|name| format!("{name:?}")).collect();
    let more = if names.len() > SHOWN { " and more, which `servobus describe` lists" } else { "" };
    shown.join(", ") + more
}

/// A device to simulate, and the machine behind it if it is a drive.
#[derive(Debug, Clone)]
pub struct Device {
    pub(crate) description: Arc<esi::Device>,
    pub(crate) eeprom: Option<Vec<u8>>,
    pub(crate) alias: Option<u16>,
    pub(crate) node_id: Option<u8>,
    pub(crate) upstream: Option<(usize, u8)>,
    pub(crate) quirks: Quirks,
    pub(crate) machine: Machine,
    pub(crate) presets: Vec<(u16, u8, i64)>,
    pub(crate) counter: Option<Counter>,
    pub(crate) serial: Option<u32>,
    pub(crate) has_hard_stop_homing: bool,
    /// It leads nowhere until the device is part of a simulation.
    pub(crate) port: Port,
}

type Change = fn(Device) -> Device;

/// What may follow a device's name.
const OPTIONS: [(&str, Change); 4] = [
    ("absolute", |device| device.absolute_origin(0.0)),
    ("stops", |device| {
        let mechanics = device.machine.mechanics.hard_stops(-10.0..10.0);
        device.mechanics(mechanics)
    }),
    ("unwired", Device::unwired),
    ("vertical", |device| {
        let mechanics = device.machine.mechanics.gravity(-0.2);
        // Set up to hold until its brake does. A Delta drive has P1.043 for that.
        let brake = Brake::by_drive().servo_off_delay(std::time::Duration::from_millis(30));
        device.mechanics(mechanics).brake(brake).preset(0x212B, 0, -30)
    }),
];

fn built_in(file: &[u8]) -> Arc<esi::Device> {
    let description = DescriptionFile::parse(file).expect("the project's own files are tested");
    Arc::new(description.devices.into_iter().next().unwrap_or_default())
}

impl Device {
    /// Gives a drive's motor a load, other gains or a noisy encoder.
    pub fn mechanics(mut self, mechanics: Mechanics) -> Self {
        self.machine.mechanics = mechanics;
        self
    }

    /// Gives a drive's motor a holding brake.
    pub fn brake(mut self, brake: Brake) -> Self {
        self.machine.brake = Some(brake);
        self
    }

    /// Gives a drive's motor an absolute multi-turn encoder with a battery, and no origin yet.
    ///
    /// An ASDA-A3 gets P2.069 = 1, and an SDP PA28 = 1. Any other drive gets the objects 0x2F00
    /// (16 bits; bit 0 says that the position is valid, and bit 1 that the battery is low) and
    /// 0x2F01 (the encoder's serial number).
    pub fn absolute_encoder(mut self) -> Self {
        self.machine.absolute = Some(Absolute { origin: None });
        self
    }

    /// Gives it an [absolute encoder](Self::absolute_encoder) that has been homed, and counts
    /// zero where the shaft is at so many turns.
    pub fn absolute_origin(mut self, turns: f64) -> Self {
        self.machine.absolute = Some(Absolute { origin: Some(turns) });
        self
    }

    /// Gives it a serial number, in its EEPROM and in 0x1018:04. The ASDA-A3-M has neither.
    pub fn serial_number(mut self, serial: u32) -> Self {
        self.serial = Some(serial);
        self
    }

    /// Leaves a drive as it comes from the factory. Its limit and emergency stop inputs are
    /// normally closed and nothing is wired to them, so it does not enable.
    ///
    /// Parameters switch those inputs off: P2.015 to P2.017 on an ASDA-A3, and a
    /// [preset](Self::preset) PD01 on an SDP.
    pub fn unwired(mut self) -> Self {
        self.machine.is_unwired = true;
        self
    }

    /// Gives an ASDA-A3-M the homing methods -1 to -4, which its manual does not list.
    ///
    /// The A3-E and the B3-E always have them.
    pub fn hard_stop_homing(mut self) -> Self {
        self.has_hard_stop_homing = true;
        self
    }

    /// A Shihlin SDP.
    pub fn sdp() -> Self {
        static SDP: LazyLock<Arc<esi::Device>> =
            LazyLock::new(|| built_in(include_bytes!("../esi/shihlin-sdp.xml")));
        Self::new(SDP.clone())
    }

    /// A Delta ASDA-A3-E.
    pub fn a3e() -> Self {
        static A3E: LazyLock<Arc<esi::Device>> =
            LazyLock::new(|| built_in(include_bytes!("../esi/delta-asda-a3-e.xml")));
        Self::new(A3E.clone())
    }

    /// A Delta ASDA-A3-M, on CAN.
    pub fn a3m() -> Self {
        static A3M: LazyLock<Arc<esi::Device>> =
            LazyLock::new(|| built_in(include_bytes!("../esi/delta-asda-a3-m.eds")));
        Self::new(A3M.clone())
    }

    /// `sdp`, `a2e`, `a3e`, `a3m`, `b3e`, `ssc`, `soes`, `io`, `io-node`, or the first device of
    /// the description file at that path.
    ///
    /// `FILE#MODEL` is the latest revision of the device with that name in the file.
    ///
    /// These may follow any drive, as in `a3e+vertical+absolute`:
    ///
    /// | Option | Gives it |
    /// |---|---|
    /// | `+absolute` | An [absolute encoder](Self::absolute_origin) with its origin at zero |
    /// | `+stops` | [Hard stops](Mechanics::hard_stops) at ±10 turns |
    /// | `+unwired` | [Open inputs](Self::unwired) |
    /// | `+vertical` | [Gravity](Mechanics::gravity) of -0.2, and a [brake](Brake::by_drive) that closes 30 ms before the torque goes |
    pub fn named(name: &str) -> Result<Self, DeviceError> {
        let (mut base, mut options) = (name, Vec::new());
        while let Some((rest, option)) = base.rsplit_once('+') {
            let known = OPTIONS.iter().find(|(known, _)| known.eq_ignore_ascii_case(option));
            let Some((_, add)) = known.filter(|_| !Path::new(base).exists()) else { break };
            options.push(add);
            base = rest;
        }
        Ok(options.into_iter().fold(Self::without_options(base)?, |device, add| add(device)))
    }

    fn without_options(name: &str) -> Result<Self, DeviceError> {
        match name.to_ascii_lowercase().as_str() {
            "sdp" => Ok(Self::sdp()),
            "a3e" => Ok(Self::a3e()),
            "a2e" => Ok(Self::a2e()),
            "b3e" => Ok(Self::b3e()),
            "a3m" => Ok(Self::a3m()),
            "ssc" => Ok(Self::ssc()),
            "soes" => Ok(Self::soes()),
            "io" => Ok(Self::io_terminal()),
            "io-node" => Ok(Self::io_node()),
            _ if !Path::new(name).exists() => {
                let unknown = || DeviceError::Unknown(name.into());
                let (file, model) = name
                    .rsplit_once('#')
                    .filter(|(file, _)| Path::new(file).exists())
                    .ok_or_else(unknown)?;
                let devices = DescriptionFile::load(file)?.devices;
                let mut models: Vec<_> = devices.iter().map(|it| it.name.clone()).collect();
                models.dedup();
                let revisions =
                    devices.into_iter().filter(|it| it.name.eq_ignore_ascii_case(model));
                revisions
                    .max_by_key(|device| device.revision)
                    .map(Self::from_description)
                    .ok_or_else(|| DeviceError::UnknownModel { name: model.into(), models })
            }
            _ => {
                let first = DescriptionFile::load(name)?.devices.into_iter().next();
                Ok(Self::from_description(first.unwrap_or_default()))
            }
        }
    }

    /// The device that `description` describes.
    pub fn from_description(description: esi::Device) -> Self {
        Self::new(Arc::new(description))
    }

    /// A device with this image in its EEPROM, and the process data that the image lists.
    pub fn from_eeprom(image: &[u8]) -> Result<Self, DeviceError> {
        let description = sii::describe(image).ok_or(DeviceError::ShortEeprom(image.len()))?;
        Ok(Self { eeprom: Some(image.to_vec()), ..Self::from_description(description) })
    }

    fn new(description: Arc<esi::Device>) -> Self {
        Self {
            description,
            eeprom: None,
            alias: None,
            node_id: None,
            upstream: None,
            quirks: Quirks::default(),
            machine: Machine::default(),
            presets: Vec::new(),
            counter: None,
            serial: None,
            has_hard_stop_homing: false,
            port: Port::default(),
        }
    }

    /// Makes it the device with this number in the field wiring.
    pub(crate) fn attach(&mut self, field: &Field, number: usize, now: Nanos) {
        let description = &self.description;
        let mut mapped = description.rx_pdos.iter().flat_map(|pdo| &pdo.entries);
        let is_controlword = |index, sub_index| (index, sub_index) == (0x6040, 0);
        let is_drive = description.entry(0x6040, 0).is_some_and(|entry| entry.bits == 16)
            || mapped.any(|entry| is_controlword(entry.index, entry.sub_index));
        let kind = match is_drive {
            true => (Layout::Drive, Some(self.machine.start)),
            false if self.is_canopen() => (Layout::Node, None),
            false => (Layout::Terminal, None),
        };
        self.port = field.attach(number, kind, self.counter, now);
    }

    /// The output that opens its brake, once it is attached.
    pub(crate) fn brake_output(&self) -> Option<Pin> {
        self.machine.brake?.output(self.port.device)
    }

    /// The name in its description.
    pub fn name(&self) -> &str {
        &self.description.name
    }

    /// What it is built from.
    pub fn description(&self) -> &esi::Device {
        &self.description
    }

    /// Whether it belongs on a CAN bus, as a device from an EDS or DCF file does.
    pub fn is_canopen(&self) -> bool {
        let description = &self.description;
        let is_ethercat = description.coe.is_some() || !description.sync_managers.is_empty();
        !is_ethercat && description.object(0x1000).is_some()
    }

    /// Gives it this CANopen node id, from 1 to 127. By default nodes count from 1.
    pub fn node_id(mut self, id: u8) -> Self {
        self.node_id = Some(id.clamp(1, 127));
        self
    }

    /// Gives it a quirk.
    pub fn quirk(mut self, quirk: Quirk) -> Self {
        self.quirks.add(quirk);
        self
    }

    /// Stores a station alias in its EEPROM.
    pub fn alias(mut self, alias: u16) -> Self {
        self.alias = Some(alias);
        self
    }

    /// Plugs it into `port` (1 to 3) of an earlier device, instead of port 1 of the one before.
    ///
    /// A frame visits ports in the order 3, 1, 2. Add devices in that order too, so that their
    /// numbers here are their positions on the bus.
    pub fn plugged_into(mut self, device: usize, port: u8) -> Self {
        self.upstream = Some((device, port));
        self
    }

    /// Gives an object another value at power-on, as if it had been saved.
    pub fn preset(mut self, index: u16, sub_index: u8, value: i64) -> Self {
        self.presets.push((index, sub_index, value));
        self
    }

    /// Removes an object from its dictionary.
    pub fn without_object(mut self, index: u16) -> Self {
        Arc::make_mut(&mut self.description).objects.retain(|object| object.index != index);
        self
    }

    /// Gives the motor an encoder with this many increments per turn.
    pub fn encoder(mut self, increments_per_turn: u32) -> Self {
        self.machine.encoder = Some(increments_per_turn.max(1));
        self
    }

    machine_builder!();
}

use crate::machine::{Machine, machine_builder};

/// Why these devices make no line.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SerialLineError {
    /// The name is not that of a serial drive.
    #[error("{0:?} is no serial drive; use a3-modbus, ev, ev-lite or vpv")]
    Unknown(String),
    /// The devices speak different protocols.
    #[error("a VPV cannot share a line with Modbus drives")]
    Mixed,
    /// A device would be beyond the last station of its kind.
    #[error("a drive of this kind cannot come after station {0}")]
    TooMany(u8),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    A3,
    Ev { has_encoder: bool },
    Vpv { is_high_word_first: bool },
}

/// A drive to put on a simulated serial line. Its watchdog is off, as from the factory.
#[derive(Debug, Clone)]
#[must_use]
pub struct SerialDevice {
    pub(super) kind: Kind,
    pub(super) station: Option<u8>,
    pub(super) is_ascii: bool,
    pub(super) presets: Vec<(u16, i64)>,
    pub(super) machine: Machine,
}

impl SerialDevice {
    fn new(kind: Kind) -> Self {
        Self {
            kind,
            station: None,
            is_ascii: false,
            presets: Vec::new(),
            machine: Machine::default(),
        }
    }

    /// A Delta ASDA-A3 in PR mode.
    pub fn asda_a3() -> Self {
        Self::new(Kind::A3).preset(0x0102, 1)
    }

    /// A Trumman EV with an encoder, set up for Multi-drive and to wait for an enable.
    pub fn ev() -> Self {
        Self::new(Kind::Ev { has_encoder: true }).preset(0x0800, 2).preset(0x020D, 1)
    }

    /// A Trumman EV with Hall sensors, set up for Multi-drive Lite and to wait for an enable.
    pub fn ev_lite() -> Self {
        let drive = Self::new(Kind::Ev { has_encoder: false });
        drive.preset(0x0202, 1).preset(0x0209, 3).preset(0x020D, 1)
    }

    /// A VPV that sends the low word first.
    pub fn vpv() -> Self {
        Self::new(Kind::Vpv { is_high_word_first: false })
    }

    /// A VPV that sends the high word first.
    pub fn vpv_high_word_first() -> Self {
        Self::new(Kind::Vpv { is_high_word_first: true })
    }

    /// `a3-modbus`, `ev`, `ev-lite` or `vpv`.
    pub fn named(name: &str) -> Option<Self> {
        match name.to_ascii_lowercase().as_str() {
            "a3-modbus" => Some(Self::asda_a3()),
            "ev" => Some(Self::ev()),
            "ev-lite" => Some(Self::ev_lite()),
            "vpv" => Some(Self::vpv()),
            _ => None,
        }
    }

    /// The devices with these [names](Self::named), if they can share a line from station 1.
    pub fn line(names: &[impl AsRef<str>]) -> Result<Vec<Self>, SerialLineError> {
        let named = |name: &str| Self::named(name).ok_or(SerialLineError::Unknown(name.into()));
        let devices: Vec<_> =
            names.iter().map(|it| named(it.as_ref())).collect::<Result<_, _>>()?;
        for (device, station) in devices.iter().zip(1..) {
            let last = match device.kind {
                Kind::A3 => 127,
                Kind::Ev { .. } => 15,
                Kind::Vpv { .. } => 16,
            };
            if device.is_modbus() != devices[0].is_modbus() {
                return Err(SerialLineError::Mixed);
            } else if station > last {
                return Err(SerialLineError::TooMany(last));
            }
        }
        Ok(devices)
    }

    /// Whether it speaks Modbus, and not the VPV's protocol.
    pub fn is_modbus(&self) -> bool {
        !matches!(self.kind, Kind::Vpv { .. })
    }

    /// Its station. By default, stations count from 1 along the line.
    pub fn station(self, station: u8) -> Self {
        Self { station: Some(station), ..self }
    }

    /// Makes it speak Modbus ASCII.
    pub fn ascii(self, is_ascii: bool) -> Self {
        Self { is_ascii, ..self }
    }

    /// Gives the parameter at a Modbus address or R number another stored value.
    pub fn preset(mut self, register: u16, value: i64) -> Self {
        self.presets.push((register, value));
        self
    }

    machine_builder!();
}

//! What is known of one value in a device.

use super::{Value, printable};
use crate::backend::request::{NamedValue, ValueKind};
use servobus_drives::{Model, Parameter};
use servobus_esi::{self as esi, Access, DataType, ObjectKind};
use servobus_od::Address;
use std::fmt;

const RESTORE_DEFAULTS: u16 = 0x1011;
const ENABLE_OPERATION: i128 = 1 << 3;

/// One value in a device: an entry of its dictionary, or a vendor's parameter.
///
/// It displays as `PA01 (Control mode)` or `0x6041:00 (Statusword)`.
#[derive(Debug, Clone)]
pub struct Entry {
    pub(crate) address: Address,
    /// Its width is 0 if nothing describes it.
    pub(crate) about: esi::Entry,
    pub(crate) parameter: Option<(&'static Model, &'static Parameter)>,
    pub(crate) unit: Option<&'static str>,
    /// Whether `address` is a register of a drive without a dictionary.
    pub(crate) is_register: bool,
}

impl Entry {
    pub(crate) fn unknown(address: Address) -> Self {
        let mut about = esi::Entry::default();
        about.access = Access::ReadWrite;
        Self { address, about, parameter: None, unit: None, is_register: false }
    }

    pub(crate) fn all_of(object: &esi::Object) -> impl Iterator<Item = Self> {
        object.entries.iter().map(|entry| {
            let mut about = entry.clone();
            about.name = printable(&match object.kind {
                ObjectKind::Variable => object.name.clone(),
                _ => format!("{}: {}", object.name, entry.name),
            });
            // Vendors write 0 for both ends when they mean no range.
            if (about.min, about.max) == (Some(0), Some(0)) {
                (about.min, about.max) = (None, None);
            }
            Self { about, ..Self::unknown(Address::new(object.index, entry.sub_index)) }
        })
    }

    pub(crate) fn of_parameter(
        address: Address,
        model: &'static Model,
        parameter: &'static Parameter,
    ) -> Self {
        let mut about = esi::Entry::default();
        about.name = parameter.name().unwrap_or_default().into();
        about.data_type = if parameter.is_signed() { DataType::Signed } else { DataType::Unsigned };
        about.bits = parameter.bits().into();
        about.access = if parameter.is_read_only() { Access::ReadOnly } else { Access::ReadWrite };
        (about.min, about.max) = (parameter.min().map(i128::from), parameter.max().map(i128::from));
        let parameter = Some((model, parameter));
        Self {
            about,
            parameter,
            unit: parameter.and_then(|it| it.1.unit()),
            ..Self::unknown(address)
        }
    }

    pub(crate) fn of_named_value(NamedValue { address, name, kind }: NamedValue) -> Self {
        let mut entry = Self::unknown(address);
        entry.about.name = name;
        if kind != ValueKind::Parameter {
            (entry.is_register, entry.about.data_type, entry.about.bits) =
                (true, DataType::Signed, 32);
        }
        if kind == ValueKind::Reading {
            entry.about.access = Access::ReadOnly;
        }
        entry
    }

    /// The entries of the dictionary in a description.
    pub fn described_by(device: &esi::Device) -> impl Iterator<Item = Self> {
        device.objects.iter().flat_map(Self::all_of)
    }

    /// Where it is. On a bus without a dictionary, the index is its register.
    pub fn address(&self) -> Address {
        self.address
    }

    /// What [`Bus::find_entry`](crate::Bus::find_entry) takes for it: `PA01` or `0x6041:00`.
    pub fn key(&self) -> String {
        self.parameter().map_or(self.address.to_string(), |parameter| parameter.id().to_string())
    }

    /// A few words for it, if any are known.
    pub fn name(&self) -> Option<&str> {
        Some(self.about.name.as_str()).filter(|name| !name.is_empty())
    }

    /// The vendor's parameter that it is.
    pub fn parameter(&self) -> Option<&'static Parameter> {
        self.parameter.map(|(_, parameter)| parameter)
    }

    /// Its type, such as `u16`, `i32`, `f32`, `bool`, `text` or `bytes`, if that is known.
    pub fn type_name(&self) -> Option<String> {
        let bits = self.about.bits;
        Some(match self.about.data_type {
            DataType::Bool => "bool".into(),
            DataType::Unsigned => format!("u{bits}"),
            DataType::Signed => format!("i{bits}"),
            DataType::Real => format!("f{bits}"),
            DataType::Text => "text".into(),
            _ if bits == 0 => return None,
            _ => "bytes".into(),
        })
    }

    /// What one count stands for.
    pub fn unit(&self) -> Option<&'static str> {
        self.unit
    }

    /// The least and the greatest value of an integer, from its description or else its type.
    pub fn range(&self) -> Option<(i128, i128)> {
        let (least, greatest) = self.type_range()?;
        let within = |end: i128| end.clamp(least, greatest);
        Some((self.about.min.map_or(least, within), self.about.max.map_or(greatest, within)))
    }

    pub(crate) fn type_range(&self) -> Option<(i128, i128)> {
        let values = (1..=64).contains(&self.about.bits).then(|| 1_i128 << self.about.bits)?;
        match self.about.data_type {
            DataType::Bool => Some((0, 1)),
            DataType::Unsigned => Some((0, values - 1)),
            DataType::Signed => Some((-values / 2, values / 2 - 1)),
            _ => None,
        }
    }

    /// Whether it may be read, as far as is known.
    pub fn is_readable(&self) -> bool {
        self.about.access != Access::WriteOnly
    }

    /// Whether it may be written, as far as is known.
    pub fn is_writable(&self) -> bool {
        self.about.access != Access::ReadOnly
    }

    /// Why it is dangerous to write this value, in words that follow "this".
    pub fn hazard(&self, value: &Value) -> Option<&'static str> {
        match (self.parameter, self.first_axis_index(), value) {
            (Some((model, parameter)), _, &Value::Integer(number)) => {
                model.hazard(parameter, number as i64)
            }
            _ if self.is_register && self.name().is_some() => Some("can move the motor"),
            _ if self.is_register => Some("writes a register that is no known parameter"),
            (_, RESTORE_DEFAULTS, _) => Some("restores the factory settings"),
            (_, 0x6040, Value::Integer(word)) if word & ENABLE_OPERATION == 0 => None,
            (_, 0x6040, _) => Some("forces the servo on"),
            _ => None,
        }
    }

    /// Its index, as it would be on a drive's first axis.
    pub(crate) fn first_axis_index(&self) -> u16 {
        match self.address.index {
            index @ 0x6000..0xA000 => 0x6000 + index % Address::AXIS_SPAN,
            index => index,
        }
    }

    /// Whether people know it by its bits or its hexadecimal digits.
    pub fn is_hexadecimal(&self) -> bool {
        let is_standard_word = matches!(
            self.first_axis_index(),
            0x1000..=0x1003 | 0x1010 | 0x1011 | 0x1014 | 0x1018 | 0x1400..=0x1C1F
                | 0x603F..=0x6041 | 0x60B8 | 0x60B9 | 0x60FD | 0x60FE | 0x6502
        );
        self.parameter().map_or(is_standard_word && self.about.bits > 8, Parameter::is_hexadecimal)
    }

    /// A value as the manual or the drive's panel would show it.
    pub fn show(&self, value: &Value) -> String {
        match value {
            Value::Integer(number @ 0..) if self.is_hexadecimal() => format!("{number:#06X}"),
            _ => value.to_string(),
        }
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.key())?;
        self.name().map_or(Ok(()), |name| write!(f, " ({name})"))
    }
}

use servobus_od::Address;
use std::fmt;

/// Where a device is, and for a drive with several axes which one is meant.
///
/// A number converts to it: the position from 0 on EtherCAT, the node id on CAN, and the station
/// on a serial line.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct At {
    pub(crate) number: u16,
    pub(crate) is_alias: bool,
    pub(crate) channel: u8,
}

impl At {
    /// The EtherCAT device with this station alias, wherever it is wired.
    pub fn alias(alias: u16) -> Self {
        Self { is_alias: true, ..alias.into() }
    }

    /// This axis of the device, counted from 0.
    pub fn channel(self, channel: u8) -> Self {
        Self { channel, ..self }
    }

    /// How far this axis's objects are from those of the first.
    pub(crate) fn offset(self) -> u16 {
        u16::from(self.channel).wrapping_mul(Address::AXIS_SPAN)
    }

    /// Moves an object of a drive's first axis to this one.
    pub(crate) fn shift(self, address: Address) -> Address {
        let offset = if (0x6000..0x6800).contains(&address.index) { self.offset() } else { 0 };
        Address::new(address.index.wrapping_add(offset), address.sub_index)
    }
}

impl From<u16> for At {
    fn from(number: u16) -> Self {
        Self { number, is_alias: false, channel: 0 }
    }
}

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.is_alias { "alias " } else { "" }, self.number)?;
        if self.channel > 0 { write!(f, ", axis {}", self.channel) } else { Ok(()) }
    }
}

use crate::modbus::Framing;
use crate::{Failure, Station};
use std::fmt;
use std::str::FromStr;
use std::time::Duration;

/// A character's data bits, parity and stop bits. It parses from and prints as `8N2` or `7E1`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Format {
    pub(crate) data_bits: u8,
    /// `N`, `E` or `O`.
    pub(crate) parity: u8,
    pub(crate) stop_bits: u8,
}

impl FromStr for Format {
    type Err = Failure;

    fn from_str(text: &str) -> Result<Self, Failure> {
        match *text.to_ascii_uppercase().as_bytes() {
            [data @ (b'7' | b'8'), parity @ (b'N' | b'E' | b'O'), stop @ (b'1' | b'2')] => {
                Ok(Self { data_bits: data - b'0', parity, stop_bits: stop - b'0' })
            }
            _ => Err(Failure::Invalid("a format is data bits, parity and stop bits, such as 8N2")),
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}{}", self.data_bits, char::from(self.parity), self.stop_bits)
    }
}

/// How to talk on a line. It prints as `38400 bit/s, 8N2`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[must_use]
pub struct Settings {
    pub(crate) bit_rate: u32,
    pub(crate) format: Format,
    pub(crate) framing: Framing,
    pub(crate) timeout: Option<Duration>,
    pub(crate) stations: Vec<Station>,
    pub(crate) is_vpv: bool,
}

impl Settings {
    /// An ASDA-A3 from the factory: 38400 bit/s, 8N2, RTU. A scan tries stations 1 to 127.
    pub fn asda_a3() -> Self {
        Self {
            bit_rate: 38_400,
            format: Format { data_bits: 8, parity: b'N', stop_bits: 2 },
            framing: Framing::Rtu,
            timeout: None,
            stations: (1..=0x7F).map(Station::new).collect(),
            is_vpv: false,
        }
    }

    /// An EV with its switches off: 9600 bit/s, 8N1, RTU. A scan tries stations 1 to 15.
    pub fn ev() -> Self {
        let format = Format { data_bits: 8, parity: b'N', stop_bits: 1 };
        Self::asda_a3().bit_rate(9600).format(format).stations((1..=15).map(Station::new))
    }

    /// 38400 bit/s and 8N2, since the VPV's serial manual gives no factory setting. A scan tries
    /// stations 0 to 247.
    pub fn vpv() -> Self {
        Self { is_vpv: true, ..Self::asda_a3() }.stations((0..=247).map(Station::new))
    }

    /// In bits per second.
    pub fn bit_rate(self, bit_rate: u32) -> Self {
        Self { bit_rate: bit_rate.max(1), ..self }
    }

    /// The format of a character.
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// RTU or ASCII, for Modbus.
    pub fn framing(self, framing: Framing) -> Self {
        Self { framing, ..self }
    }

    /// How long a reply may take, beyond its time on the wire.
    ///
    /// The default is 100 ms, and 30 ms for each station of a scan of more than 16.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout: Some(timeout.min(Duration::from_secs(60))), ..self }
    }

    /// The stations that a scan tries.
    pub fn stations(self, stations: impl IntoIterator<Item = Station>) -> Self {
        let mut stations: Vec<_> = stations.into_iter().collect();
        stations.sort_unstable();
        stations.dedup();
        Self { stations, ..self }
    }

    pub(crate) fn wire_time(&self, characters: usize) -> Duration {
        let Format { data_bits, parity, stop_bits } = self.format;
        let bits = u64::from(1 + data_bits + u8::from(parity != b'N') + stop_bits);
        Duration::from_nanos(characters as u64 * bits * 1_000_000_000 / u64::from(self.bit_rate))
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bit/s, {}", self.bit_rate, self.format)
    }
}

use core::fmt;
use core::time::Duration;

/// A drive's address, as its rotary switches set it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Station(u8);

impl Station {
    /// Nothing, unless `address` is from 03h to EFh.
    pub const fn new(address: u8) -> Option<Self> {
        if matches!(address, 0x03..=0xEF) { Some(Self(address)) } else { None }
    }

    /// Its address.
    pub const fn address(self) -> u8 {
        self.0
    }
}

impl fmt::Display for Station {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The length of a station's payloads, as its switches set it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum PayloadSize {
    /// 32 bytes.
    Short = 32,
    /// 48 bytes, which leaves room for a subcommand.
    Long = 48,
}

/// One station's command and response in one cycle.
#[derive(Debug, Clone)]
pub struct Slot {
    station: Station,
    size: PayloadSize,
    command: [u8; 48],
    response: Option<[u8; 48]>,
}

impl Slot {
    /// A slot that holds a NOP.
    pub fn new(station: Station, size: PayloadSize) -> Self {
        Self { station, size, command: [0; 48], response: None }
    }

    /// Whose it is.
    pub fn station(&self) -> Station {
        self.station
    }

    /// The 32 or 48 bytes to send.
    pub fn command(&self) -> &[u8] {
        &self.command[..self.size as usize]
    }

    /// For a link: passes on what the station sent. A payload that is too short is dropped.
    pub fn set_response(&mut self, payload: &[u8]) {
        self.response = payload.get(..self.size as usize).map(padded);
    }

    /// For a master: loads the next command, and forgets the last response.
    pub fn set_command(&mut self, payload: &[u8]) {
        (self.command, self.response) = (padded(payload), None);
    }

    /// What came back in this cycle.
    pub fn response(&self) -> Option<&[u8]> {
        self.response.as_ref().map(|payload| &payload[..self.size as usize])
    }
}

pub(crate) fn padded(bytes: &[u8]) -> [u8; 48] {
    core::array::from_fn(|index| bytes.get(index).copied().unwrap_or(0))
}

/// A master chip or card, whose cyclic communication its own driver has set up and started.
///
/// ```
/// use core::time::Duration;
/// use servobus_mechatrolink::{Link, PayloadSize, Slot, Station};
/// # struct Card;
/// # impl Card {
/// #     fn write_command(&mut self, _: u8, _: &[u8]) {}
/// #     fn wait_for_interrupt(&mut self) {}
/// #     fn read_response(&mut self, _: u8) -> Option<[u8; 48]> { None }
/// # }
///
/// struct MyLink {
///     card: Card, // the vendor's driver
///     stations: Vec<(Station, PayloadSize)>,
/// }
///
/// impl Link for MyLink {
///     fn stations(&self) -> &[(Station, PayloadSize)] {
///         &self.stations
///     }
///
///     fn period(&self) -> Duration {
///         Duration::from_millis(1)
///     }
///
///     fn exchange(&mut self, slots: &mut [Slot]) {
///         for slot in slots.iter() {
///             self.card.write_command(slot.station().address(), slot.command());
///         }
///         self.card.wait_for_interrupt();
///         for slot in slots {
///             if let Some(payload) = self.card.read_response(slot.station().address()) {
///                 slot.set_response(&payload);
///             }
///         }
///     }
/// }
/// ```
pub trait Link: Send {
    /// The stations that the chip is set up for.
    fn stations(&self) -> &[(Station, PayloadSize)];

    /// The transmission cycle: 250, 500 or 750 µs, or 1 to 4 ms in steps of 0.5 ms.
    fn period(&self) -> Duration;

    /// Changes the cycle if the chip can, and returns whether it now is `cycle`.
    fn set_period(&mut self, cycle: Duration) -> bool {
        cycle == self.period()
    }

    /// Hands over each command, waits for the next cycle, and sets the response of each station
    /// whose frame arrived intact. A response may answer an earlier command.
    ///
    /// It must return within about a cycle even if the chip has failed, and should not allocate.
    fn exchange(&mut self, slots: &mut [Slot]);
}

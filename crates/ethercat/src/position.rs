use std::fmt;

/// A device's place on the bus, counted from 0 at the master.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub u16);

impl Position {
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }

    /// The address that the scan assigns.
    pub(crate) fn station(self) -> u16 {
        self.0.wrapping_add(0x1000)
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

use core::fmt;

/// The place of a value in an object dictionary.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Address {
    /// The object's index.
    pub index: u16,
    /// The entry within the object.
    pub sub_index: u8,
}

impl Address {
    /// From an object of one CiA 402 axis to the same object of the drive's next.
    #[doc(hidden)]
    pub const AXIS_SPAN: u16 = 0x800;

    /// The entry `sub_index` of the object at `index`.
    pub const fn new(index: u16, sub_index: u8) -> Self {
        Self { index, sub_index }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#06X}:{:02X}", self.index, self.sub_index)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

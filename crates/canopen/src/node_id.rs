use std::fmt;

/// A node's number on the bus, from 1 to 127.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u8);

impl NodeId {
    /// The id with this number, if it is from 1 to 127.
    pub const fn new(number: u8) -> Option<Self> {
        if matches!(number, 1..=127) { Some(Self(number)) } else { None }
    }

    /// Its number.
    pub const fn get(self) -> u8 {
        self.0
    }

    pub(crate) fn all() -> impl DoubleEndedIterator<Item = Self> {
        (1..=127).map(Self)
    }

    /// Its identifier for the service at `base`, in the pre-defined connection set.
    pub(crate) fn cob_id(self, base: u16) -> u16 {
        base + u16::from(self.0)
    }
}

impl fmt::Display for NodeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

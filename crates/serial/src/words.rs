//! A value of 32 bits in two registers.

pub(crate) fn join(low: u16, high: u16) -> u32 {
    u32::from(high) << 16 | u32::from(low)
}

/// The low word, then the high word.
pub(crate) fn split(value: u32) -> [u16; 2] {
    [value as u16, (value >> 16) as u16]
}

//! The standard objects that are shorter than four bytes, for replies that give no size.

use servobus_od::Address;

/// How many of an expedited reply's four bytes belong to this object, as far as standards tell.
pub(super) fn standard_bytes(Address { index, sub_index }: Address) -> usize {
    // CiA 402 repeats its objects for each of eight axes.
    let index = match index {
        0x6000..0xA000 => 0x6000 + index % Address::AXIS_SPAN,
        _ => index,
    };
    match (index, sub_index) {
        // The counts of records and arrays.
        (0x1003 | 0x1010 | 0x1011 | 0x1018 | 0x10F1 | 0x10F3 | 0x1600..0x1C50, 0) => 1,
        (0x607B | 0x607D | 0x608F..=0x6096 | 0x6099 | 0x60C1 | 0x60C4 | 0x60E3 | 0x60FE, 0) => 1,
        (0x1001 | 0x1C00 | 0x6060 | 0x6061 | 0x607E | 0x6098 | 0x60C2 | 0x60E3, _) => 1,
        (0x10F3, 1..=4) => 1,
        (0x10F1, 2) | (0x10F3, 5) | (0x1C10..0x1C30, _) => 2,
        (0x1C30..0x1C50, 1 | 4 | 8 | 11..=14) => 2,
        (0x6007 | 0x603F..=0x6044 | 0x605A..=0x605E | 0x6066 | 0x6068 | 0x606A, _) => 2,
        (0x606D..=0x6074 | 0x6077 | 0x6078 | 0x6086 | 0x6088 | 0x60B2 | 0x60B8 | 0x60B9, _) => 2,
        (0x60C0 | 0x60D0 | 0x60D5..=0x60D8 | 0x60E0 | 0x60E1 | 0x60F2, _) => 2,
        _ => 4,
    }
}

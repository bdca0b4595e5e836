//! How a device's process data is laid out.

use crate::value::choice;

section! {
    MappingSection in mapping {
        /// The only way of mapping to try. Without it, each is tried until the device takes one.
        method => mapping: Mapping,
        /// The indices of optional objects that are never mapped, such as 0x60F4. None by default.
        leave_out => leave_unmapped: Vec<u16>,
    }
}

choice! {
    /// A way to map a device's PDOs.
    Mapping {
        /// Write the entries that the axes need, even to PDOs that an EEPROM calls fixed.
        Remap = "remap",
        /// The same, padded to whole 16-bit words.
        Pad = "pad",
        /// Write nothing, and use the PDOs that the device has.
        AsFound = "as-found",
    }
}

//! How a device's process data is laid out.

use crate::value::choice;

section! {
    MappingSection in mapping {
        /// The only way of mapping to try. Without it, each is tried until the device takes one.
        method => mapping: Mapping,
    }
}

choice! {
    /// A way to map a device's PDOs.
    Mapping {
        /// Write the entries that the axes need.
        Remap = "remap",
        /// The same, padded to whole 16-bit words.
        Pad = "pad",
        /// Write nothing, and use the PDOs that the device has.
        AsFound = "as-found",
    }
}

//! Writing files whole, and off the cyclic thread.

#[cfg(feature = "record")]
pub(crate) mod capture;
mod destination;
#[cfg(feature = "record")]
pub(crate) mod tapped;
pub(crate) mod whole_file;
#[cfg(feature = "record")]
pub(crate) mod writer;

pub use destination::Destination;

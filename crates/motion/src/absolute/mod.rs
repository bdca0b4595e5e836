//! The plain values that keep an axis homed on an absolute encoder.

mod reason;
mod reference;
mod report;
mod shared;

pub use reason::WhyNotHomed;
pub use reference::AxisReference;
pub(crate) use reference::{Scale, Window, checksum};
pub use report::{DriveIdentity, EncoderReport, Validity};
pub(crate) use shared::SharedReference;

/// An axis's reference, or why it has none. A store keeps either.
pub type Entry = Result<AxisReference, WhyNotHomed>;

/// What a store has made of an axis's [`Entry`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Saved {
    /// The store has it.
    Written,
    /// The store could not write, and now holds nothing.
    Removed,
    /// The store could not write, and may hold what it held before.
    Stuck,
}

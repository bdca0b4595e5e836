//! The field wiring: what joins one device's shaft or output to another device's input.

mod belt;
mod counter;
mod history;
mod marks;
mod pin;
mod port;
mod sensor;

pub use counter::Counter;
pub use marks::Marks;
pub use pin::Pin;
pub use sensor::{Sensor, Track};

pub(crate) use pin::Layout;
pub(crate) use port::{Field, Port};
pub(crate) use sensor::Edge;

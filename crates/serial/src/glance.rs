//! A look at a drive that has no axis.

use crate::{AsdaA3, Error, Ev, Failure, Found, Kind, Line, Vpv};

/// Where a drive's motor is, and whether it has power.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Glance {
    /// In the drive's own counts.
    pub position: i32,
    /// If its parameters tell.
    pub counts_per_turn: Option<f64>,
    /// Whether its power stage is on.
    pub is_powered: bool,
}

impl Line {
    /// Looks at a drive, and changes none of its settings.
    #[doc(hidden)]
    pub fn glance(&mut self, Found { station, kind }: Found) -> Result<Glance, Error> {
        match kind {
            Kind::AsdaA3 => AsdaA3::new(station).glance(self),
            Kind::Ev => Ev::new(station).glance(self),
            Kind::Vpv => Vpv::new(station).glance(self),
            Kind::Modbus => {
                Err(Failure::Declined("it is no known drive").of(station, "the status"))
            }
        }
    }
}

//! The state of a drive that needs no axis.

use crate::{A3Client, Channel, Error, EvClient, Failure, Kind, VpvClient};

/// Where a drive's motor is, and whether it has power.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct MotorStatus {
    /// In the drive's own counts.
    pub position: i32,
    /// If its parameters tell.
    pub counts_per_turn: Option<f64>,
    /// Whether its power stage is on.
    pub is_powered: bool,
}

impl MotorStatus {
    /// Reads a drive, and leaves its settings as they are.
    pub async fn read(channel: Channel, kind: Kind) -> Result<Self, Error> {
        match kind {
            Kind::AsdaA3 => A3Client::new(channel).motor_status().await,
            Kind::Ev => EvClient::new(channel).motor_status().await,
            Kind::Vpv => VpvClient::new(channel).motor_status().await,
            Kind::Modbus => {
                Err(Failure::Declined("it is no known drive").of(channel.station, "the status"))
            }
        }
    }
}

//! The state of a drive that needs no axis.

use crate::{A3Client, Channel, Error, EvClient, Failure, Kind, MotorStatus, VpvClient};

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

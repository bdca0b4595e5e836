//! The state of a drive that needs no axis, or that an axis hides.

use crate::ev::RAM as EV_RAM;
use crate::{A3Client, Channel, Error, EvClient, Failure, Kind, MotorStatus, VpvClient};
use servobus_drives::Parameter;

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

impl Channel {
    /// The value that a parameter gets back at shutdown, if an axis has borrowed it.
    pub fn borrowed_value(&self, kind: Kind, parameter: &Parameter) -> Option<Vec<u8>> {
        let first = parameter.id().register()? + if kind == Kind::Ev { EV_RAM } else { 0 };
        let words = (first..).take(usize::from(parameter.bits() / 16));
        let words: Option<Vec<_>> = words.map(|at| self.borrowed(|it| it.original(at))).collect();
        Some(words?.into_iter().flat_map(u16::to_le_bytes).collect())
    }
}

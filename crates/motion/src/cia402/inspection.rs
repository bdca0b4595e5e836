//! A look at a drive that is no axis's.

use super::objects::Objects;
use super::wiring::LimitSwitches;
use super::{Sdo, SetUpError, scale, unit_sources};
use servobus_profile::DeviceProfile;

/// What it takes to make sense of a drive's position and statusword.
#[derive(Debug, Clone, Copy)]
pub struct Inspection {
    /// Its position units in a turn of its motor, if it or its profile tells.
    pub counts_per_turn: Option<f64>,
    /// The statusword bits of its negative and its positive limit switch.
    pub limit_switch_bits: Option<[u8; 2]>,
    /// Whether the switches' bits in 0x60FD are usually set while they are free.
    pub inverts_limit_inputs: bool,
}

impl Inspection {
    /// Reads the axis whose objects are `offset` indices on, and writes nothing.
    pub async fn of(
        offset: u16,
        profile: &DeviceProfile,
        sdo: &mut dyn Sdo,
    ) -> Result<Self, SetUpError> {
        let objects = &mut Objects::new(sdo, offset);
        let switches = LimitSwitches::learn(objects, profile).await?;
        let counts_per_turn = match unit_sources::position_unit(objects).await {
            Ok(unit) => scale::counts_per_turn(objects, profile, unit).await.ok(),
            Err(_) => None,
        };
        Ok(Self {
            counts_per_turn,
            limit_switch_bits: switches.statusword_bits,
            inverts_limit_inputs: switches.is_inverted,
        })
    }
}

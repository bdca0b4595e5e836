//! The drive's own limits on speed, acceleration and travel. They protect the machine, so we
//! compare them with the axis's and never write them.

use super::SetUpError;
use super::objects::Objects;
use super::refusal::advise;
use super::registers::{Register, Registers};
use super::units::{DriveUnits, Trust};
use crate::AxisConfig;
use servobus_profile::Profile;

const POSITION_LIMITS: u16 = 0x607D;
/// Vendors write a number such as 2,000,000,000 for "no limit".
const NO_LIMIT: i64 = 1_500_000_000;
/// A cap below this share of a limit that the program chose is refused.
const LEAST_SHARE: f64 = 0.25;

pub(super) struct Caps<'a> {
    pub(super) config: &'a AxisConfig,
    pub(super) units: &'a DriveUnits,
    pub(super) counts_per_unit: f64,
    /// Whether the drive plans motions, as in PP and PV.
    pub(super) is_profiled: bool,
}

impl Caps<'_> {
    pub(super) async fn check(
        &self,
        objects: &mut Objects<'_>,
        registers: &Registers,
    ) -> Result<(), SetUpError> {
        use Register::{MaxAcceleration, MaxMotorSpeed, MaxProfileVelocity};
        let (units, limits) = (self.units, self.config.limits());
        let defaults = AxisConfig::new("").units(self.config.units).limits();
        let velocity = ("velocity", "/s", limits.velocity, defaults.velocity);
        let acceleration = ("acceleration", "/s²", limits.speeding_up, defaults.acceleration);
        // A cap of 0 is unused.
        let found = |register| registers.found(register).filter(|&value| value > 0);
        let profiled = |register| found(register).filter(|_| self.is_profiled);
        let caps = [
            (MaxMotorSpeed, found(MaxMotorSpeed).map(|it| units.max_motor_speed(it)), velocity),
            (
                MaxProfileVelocity,
                profiled(MaxProfileVelocity).map(|it| units.max_profile_velocity(it)),
                velocity,
            ),
            (
                MaxAcceleration,
                profiled(MaxAcceleration).and_then(|it| units.rate(it)),
                acceleration,
            ),
        ];
        for (register, cap, (name, per, wanted, default)) in caps {
            let Some(cap) = cap.map(|counts| counts / self.counts_per_unit) else { continue };
            if cap >= 0.99 * wanted {
                continue;
            }
            let text = format!(
                "the drive limits the {name} to {cap:.3} {symbol}{per} ({} is {}), and the axis may \
                 ask for {wanted}; lower the axis's maximum {name}, or raise the drive's",
                registers.address(register),
                registers.get(register),
                symbol = self.config.units.symbol(),
            );
            let is_sure = match register {
                MaxAcceleration => units.ramp_trust() == Trust::Known,
                _ => units.velocity_trust() == Trust::Known,
            };
            if is_sure && wanted != default && cap < LEAST_SHARE * wanted {
                let advice = advise(Profile::new().check_caps(false));
                return Err(SetUpError::Unsuitable(format!("{text}, or {advice}")));
            }
            objects.warn(text);
        }
        self.check_travel(objects, registers).await
    }

    /// Only a warning: many drives apply 0x607D only once homed, and homing moves the origin.
    async fn check_travel(
        &self,
        objects: &mut Objects<'_>,
        registers: &Registers,
    ) -> Result<(), SetUpError> {
        let Some(lowest) = objects.read(POSITION_LIMITS, 1, 4).await? else { return Ok(()) };
        let Some(highest) = objects.read(POSITION_LIMITS, 2, 4).await? else { return Ok(()) };
        let (lowest, highest) = (i64::from(lowest as i32), i64::from(highest as i32));
        if lowest >= highest || (lowest <= -NO_LIMIT && highest >= NO_LIMIT) {
            return Ok(());
        }
        let limits = self.config.limits();
        let travel = (limits.highest - limits.lowest) * self.counts_per_unit;
        let why = match registers.found(Register::Position) {
            Some(here) if !(lowest..=highest).contains(&here) => format!("it stands at {here}"),
            _ if travel > (highest - lowest) as f64 => "the axis may travel further".into(),
            _ => return Ok(()),
        };
        objects.warn(format!(
            "the drive keeps its position between {lowest} and {highest} counts (0x607D), but {why}"
        ));
        Ok(())
    }
}

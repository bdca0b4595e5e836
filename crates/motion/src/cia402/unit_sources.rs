//! Learning a drive's units: from the user's profile, the drive, the built-in profile or CiA 402,
//! in that order.

use super::SetUpError;
use super::objects::Objects;
use super::refusal::advise;
use super::scale::GEAR_RATIO;
use super::si_unit::{Distance, SiUnit, power_of_ten};
use super::units::{Trust, UnitChoice};
use servobus_profile::{AccelerationUnit, DeviceProfile, Profile, SpeedUnit, TorqueSlopeUnit};

const POLARITY: u16 = 0x607E;
const POSITION_UNIT: u16 = 0x60A8;

/// The objects that declare the unit of velocities, or of accelerations.
struct Quantity {
    key: &'static str,
    order: u8,
    si_unit: u16,
    /// From the second edition of CiA 402. The object before it holds the power of ten.
    dimension: u16,
    factors: &'static [u16],
}

const VELOCITY: Quantity = Quantity {
    key: "velocity",
    order: 1,
    si_unit: 0x60A9,
    dimension: 0x608C,
    factors: &[0x6094, 0x6096],
};
const ACCELERATION: Quantity = Quantity {
    key: "acceleration",
    order: 2,
    si_unit: 0x60AA,
    dimension: 0x608E,
    factors: &[0x6097],
};

/// What a drive says of a unit. An acceleration's is a speed per second.
enum Declared {
    Nothing,
    Unit(SpeedUnit),
    /// Why we cannot rely on it, and the likeliest unit.
    Unclear(String, Option<SpeedUnit>),
}

/// The units without which an axis cannot run.
#[derive(Debug, Clone, Copy)]
pub(super) struct Needs {
    /// A velocity with a sign, as in CSV.
    pub(super) velocity: bool,
    pub(super) profile_speed: bool,
    pub(super) homing_speed: bool,
    pub(super) ramps: bool,
}

fn per_second(unit: SpeedUnit) -> AccelerationUnit {
    match unit {
        SpeedUnit::Rpm(factor) => AccelerationUnit::RpmPerSecond(factor),
        SpeedUnit::CountsPerSecond(factor) => AccelerationUnit::CountsPerSecondSquared(factor),
        _ => AccelerationUnit::CountsPerSecondSquared(1.0),
    }
}

fn scaled(unit: SpeedUnit, by: f64) -> SpeedUnit {
    match unit {
        SpeedUnit::Rpm(factor) => SpeedUnit::Rpm(factor * by),
        SpeedUnit::CountsPerSecond(factor) => SpeedUnit::CountsPerSecond(factor * by),
        other => other,
    }
}

/// A ratio that is in use: present, without a zero, and not 1.
async fn factor(objects: &mut Objects<'_>, index: u16) -> Result<Option<f64>, SetUpError> {
    let Some(over @ 1..) = objects.read(index, 1, 4).await? else { return Ok(None) };
    let under = objects.read(index, 2, 4).await?.filter(|&under| under != 0 && under != over);
    Ok(under.map(|under| f64::from(over) / f64::from(under)))
}

pub(super) async fn position_unit(objects: &mut Objects<'_>) -> Result<Option<SiUnit>, SetUpError> {
    Ok(objects.read_basis(POSITION_UNIT, 0, 4).await?.and_then(SiUnit::new))
}

impl Quantity {
    /// `plain` is the unit that a factor applies to.
    async fn read(
        &self,
        objects: &mut Objects<'_>,
        position: Option<SiUnit>,
        plain: SpeedUnit,
    ) -> Result<Declared, SetUpError> {
        let unit = match objects.read_basis(self.si_unit, 0, 4).await?.and_then(SiUnit::new) {
            Some(code) => {
                let position =
                    position.map_or(Some(Distance::Increments(1.0)), |it| it.distance(0));
                let unit = match (code.distance(self.order), position) {
                    (Some(Distance::Turns(turns)), _) => SpeedUnit::Rpm(60.0 * turns),
                    (Some(Distance::Increments(own)), Some(Distance::Increments(count)))
                    | (Some(Distance::Metres(own)), Some(Distance::Metres(count))) => {
                        SpeedUnit::CountsPerSecond(own / count)
                    }
                    _ => {
                        let (index, code) = (self.si_unit, code.code());
                        let why =
                            format!("{index:#06X} holds {code:#010X}, which we cannot convert");
                        return Ok(Declared::Unclear(why, None));
                    }
                };
                Some(unit)
            }
            None => self.read_dimension(objects).await?,
        };
        for &index in self.factors {
            if let Some(factor) = factor(objects, index).await? {
                let why =
                    format!("{index:#06X} is {factor}, and vendors apply it in different ways");
                return Ok(Declared::Unclear(
                    why,
                    Some(unit.unwrap_or(scaled(plain, 1.0 / factor))),
                ));
            }
        }
        if matches!(unit, Some(SpeedUnit::Rpm(_)))
            && let Some(gear) = factor(objects, GEAR_RATIO).await?
        {
            let why = format!("it may count turns before or after its gear of {gear} (0x6091)");
            return Ok(Declared::Unclear(why, unit));
        }
        Ok(unit.map_or(Declared::Nothing, Declared::Unit))
    }

    async fn read_dimension(
        &self,
        objects: &mut Objects<'_>,
    ) -> Result<Option<SpeedUnit>, SetUpError> {
        /// "Turns per minute", which maxon's EPOS2 also gives for its ramps in rpm/s.
        const RPM: u32 = 0xA4;
        if objects.read_basis(self.dimension, 0, 1).await? != Some(RPM) {
            return Ok(None);
        }
        let exponent = objects.read_basis(self.dimension - 1, 0, 1).await?.unwrap_or(0);
        Ok(power_of_ten(exponent as u8).map(SpeedUnit::Rpm))
    }

    fn ask(&self, why: &str, likely: Option<Profile>) -> SetUpError {
        let key = self.key;
        let advice = match likely {
            Some(profile) => format!("if its manual agrees, {}", advise(profile)),
            None => format!("set `units.{key}` in its profile to the unit in its manual"),
        };
        SetUpError::Unsuitable(format!("cannot tell the drive's unit of {key}: {why}; {advice}"))
    }
}

/// Whether velocities count against positions. `None` if the polarity says so and no profile
/// confirms it, since many drives ignore its bit 6.
async fn inversion(
    objects: &mut Objects<'_>,
    profile: &DeviceProfile,
) -> Result<Option<bool>, SetUpError> {
    if let Some(is_inverted) = profile.units.inverted_velocity {
        return Ok(Some(is_inverted));
    }
    let polarity = objects.read_basis(POLARITY, 0, 1).await?.unwrap_or(0);
    Ok(matches!(polarity >> 6, 0b00 | 0b11).then_some(false))
}

pub(super) async fn choose(
    objects: &mut Objects<'_>,
    profile: &DeviceProfile,
    position: Option<SiUnit>,
    needs: Needs,
) -> Result<UnitChoice, SetUpError> {
    const STANDARD: SpeedUnit = SpeedUnit::CountsPerSecond(1.0);
    let (given, built_in) = (&profile.given.units, &profile.built_in.units);

    let declared = match given.velocity {
        Some(unit) => Declared::Unit(unit),
        None => VELOCITY.read(objects, position, STANDARD).await?,
    };
    let needs_speed = needs.velocity
        || needs.homing_speed
        || (needs.profile_speed && profile.units.profile_velocity.is_none());
    let (speed, mut velocity_trust) = match (declared, built_in.velocity) {
        (Declared::Unit(unit), _) | (Declared::Nothing, Some(unit)) => (unit, Trust::Known),
        (Declared::Nothing, None) => (STANDARD, Trust::Assumed),
        (Declared::Unclear(why, likely), _) if needs_speed => {
            return Err(VELOCITY.ask(&why, likely.map(|it| Profile::new().velocity_unit(it))));
        }
        (Declared::Unclear(..), _) => (STANDARD, Trust::Unusable),
    };
    let is_switched =
        given.velocity.is_none() && objects.is_set(profile.units.counts_per_second_if).await?;

    let declared = match given.acceleration {
        Some(_) => Declared::Nothing,
        None => ACCELERATION.read(objects, position, speed).await?,
    };
    let (ramp, ramp_trust) = match (declared, profile.units.acceleration) {
        (Declared::Unit(unit), _) => (per_second(unit), Trust::Known),
        (Declared::Nothing, Some(unit)) => (unit, Trust::Known),
        (Declared::Unclear(why, likely), _) if needs.ramps => {
            let likely = likely.map(|it| Profile::new().acceleration_unit(per_second(it)));
            return Err(ACCELERATION.ask(&why, likely));
        }
        (Declared::Nothing, None) if velocity_trust != Trust::Unusable => {
            (per_second(speed), Trust::Assumed)
        }
        _ if needs.ramps => return Err(ACCELERATION.ask("it rests on that of velocity", None)),
        _ => (per_second(STANDARD), Trust::Unusable),
    };

    let is_inverted = inversion(objects, profile).await?;
    if is_inverted.is_none() {
        if needs.velocity {
            return Err(SetUpError::Unsuitable(format!(
                "the drive's polarity (0x607E) reverses only one of position and velocity; make its \
                 bits 6 and 7 equal, or if the drive honours both bits, {}",
                advise(Profile::new().inverted_velocity(true))
            )));
        }
        velocity_trust = Trust::Unusable;
    }
    Ok(UnitChoice {
        velocity: if is_switched { STANDARD } else { speed },
        speed,
        profile_speed: profile.units.profile_velocity.unwrap_or(speed),
        is_velocity_inverted: is_inverted.unwrap_or(false),
        velocity_trust,
        ramp,
        ramp_trust,
        torque_slope: profile.units.torque_slope.unwrap_or(TorqueSlopeUnit::Rate),
        longest_ramp: profile.units.longest_ramp.unwrap_or(u32::MAX),
    })
}

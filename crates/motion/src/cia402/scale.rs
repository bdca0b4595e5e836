//! Learning a drive's counts per turn of its motor.

use super::SetUpError;
use super::objects::Objects;
use super::refusal::advise;
use super::si_unit::{Distance, SiUnit};
use servobus_profile::{DeviceProfile, Profile, ScaleSource};

const ENCODER: u16 = 0x608F;
pub(super) const GEAR_RATIO: u16 = 0x6091;
const FEED: u16 = 0x6092;
const POSITION_FACTOR: u16 = 0x6093;

fn unknown(why: impl std::fmt::Display) -> SetUpError {
    SetUpError::UnknownScale(format!("{why}; set `scale.counts_per_turn` in its profile"))
}

fn in_doubt(index: u16, value: f64, likely: ScaleSource) -> SetUpError {
    SetUpError::UnknownScale(format!(
        "{index:#06X} is {value}, and vendors apply it in different ways; if it divides the \
         increments in a turn, {}",
        advise(Profile::new().gearing(likely))
    ))
}

/// Sub-index 1 over sub-index 2.
async fn ratio(objects: &mut Objects<'_>, index: u16) -> Result<Option<f64>, SetUpError> {
    let mut part = async |sub_index| match objects.read_basis(index, sub_index, 4).await {
        Err(SetUpError::Sdo(address, super::SdoError::Aborted(code))) => {
            Err(unknown(format_args!("it refuses to give {address}: {code}")))
        }
        outcome => outcome,
    };
    match (part(1).await?, part(2).await?) {
        (Some(0), _) | (_, Some(0)) => Err(unknown(format_args!("{index:#06X} holds a zero"))),
        (Some(over), Some(under)) => Ok(Some(f64::from(over) / f64::from(under))),
        (None, None) => Ok(None),
        _ => Err(unknown(format_args!("only half of the ratio {index:#06X} can be read"))),
    }
}

/// `unit` is what the drive declares in 0x60A8.
pub(super) async fn counts_per_turn(
    objects: &mut Objects<'_>,
    profile: &DeviceProfile,
    unit: Option<SiUnit>,
) -> Result<f64, SetUpError> {
    let (given, built_in) = (&profile.given.scale, &profile.built_in.scale);
    let counts = match (given.counts_per_turn, given.gearing, unit.and_then(|it| it.distance(0))) {
        (Some(counts), ..) => counts,
        (_, None, Some(Distance::Turns(turns))) => {
            1.0 / turns / ratio(objects, GEAR_RATIO).await?.unwrap_or(1.0)
        }
        _ => match (profile.scale.gearing, built_in.counts_per_turn) {
            (None, Some(counts)) => counts,
            (Some(ScaleSource::GearRatio), _) => geared(objects, profile, GEAR_RATIO).await?,
            (Some(ScaleSource::PositionFactor), _) => {
                geared(objects, profile, POSITION_FACTOR).await?
            }
            _ => by_factor_group(objects, profile).await?,
        },
    };
    // Dividing by a quotient can miss a whole number by the last bit.
    Ok(if (counts - counts.round()).abs() < counts * 1e-14 { counts.round() } else { counts })
}

async fn encoder(
    objects: &mut Objects<'_>,
    profile: &DeviceProfile,
) -> Result<Option<f64>, SetUpError> {
    // A built-in number is what the drive counts with any encoder, so 0x608F is not asked.
    match profile.scale.increments_per_turn {
        Some(increments) => Ok(Some(increments)),
        None => Ok(ratio(objects, ENCODER).await?.filter(|&increments| increments > 1.0)),
    }
}

async fn geared(
    objects: &mut Objects<'_>,
    profile: &DeviceProfile,
    gear: u16,
) -> Result<f64, SetUpError> {
    let increments = encoder(objects, profile).await?;
    let increments = increments.ok_or_else(|| unknown("0x608F gives no encoder resolution"))?;
    Ok(increments
        / ratio(objects, gear).await?.ok_or_else(|| unknown(format!("it lacks {gear:#06X}")))?)
}

async fn by_factor_group(
    objects: &mut Objects<'_>,
    profile: &DeviceProfile,
) -> Result<f64, SetUpError> {
    let is_chosen = profile.scale.gearing.is_some();
    let encoder = encoder(objects, profile).await?;
    let gear = ratio(objects, GEAR_RATIO).await?.unwrap_or(1.0);
    let feed = ratio(objects, FEED).await?;
    if !is_chosen
        && let Some(factor) = ratio(objects, POSITION_FACTOR).await?.filter(|&it| it != 1.0)
    {
        return Err(in_doubt(POSITION_FACTOR, factor, ScaleSource::PositionFactor));
    }
    match (encoder, feed) {
        (_, Some(..=1.0)) => Err(unknown("its feed constant (0x6092) looks unused")),
        // The profile's formula, for a drive that has the whole factor group.
        (Some(_), Some(feed)) => Ok(feed / gear),
        (Some(counts), None) | (None, Some(counts)) if gear == 1.0 || is_chosen => {
            Ok(counts / gear)
        }
        (None, None) => Err(unknown("it has neither 0x608F nor 0x6092")),
        _ => Err(in_doubt(GEAR_RATIO, gear, ScaleSource::FactorGroup)),
    }
}

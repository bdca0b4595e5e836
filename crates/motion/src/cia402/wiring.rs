//! How a drive reports its limit switches, and how long its brake takes.

use super::SetUpError;
use super::objects::Objects;
use crate::Brake;
use servobus_profile::DeviceProfile;
use std::time::Duration;

/// Where a drive shows its limit switches.
#[derive(Debug, Clone, Copy)]
pub(super) struct LimitSwitches {
    /// The statusword bits of the negative and the positive switch.
    pub(super) statusword_bits: Option<[u8; 2]>,
    /// Whether its profile speaks of the switches, so that 0x60FD can be believed.
    pub(super) is_described: bool,
    /// Whether their bits in 0x60FD are usually set while they are free.
    pub(super) is_inverted: bool,
}

impl LimitSwitches {
    pub(super) async fn learn(
        objects: &mut Objects<'_>,
        profile: &DeviceProfile,
    ) -> Result<Self, SetUpError> {
        let limits = &profile.limits;
        let bits = limits.statusword_bits.as_deref().and_then(|bits| bits.try_into().ok());
        let are_reassigned = bits.is_some()
            && profile.given.limits.statusword_bits.is_none()
            && objects.is_set(limits.no_statusword_bits_if).await?;
        Ok(Self {
            statusword_bits: bits.filter(|_| !are_reassigned),
            is_described: limits.statusword_bits.is_some() || limits.inverted.is_some(),
            is_inverted: limits.inverted.unwrap_or(false),
        })
    }
}

/// How long a holding brake that the drive runs takes to open and to close.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct BrakeDelays {
    /// After the drive is enabled.
    pub release: Duration,
    /// After the drive is disabled.
    pub engage: Duration,
}

impl BrakeDelays {
    pub(super) async fn learn(
        objects: &mut Objects<'_>,
        profile: &DeviceProfile,
        declared: Option<Brake>,
    ) -> Result<Self, SetUpError> {
        let closing = declared.filter(|it| !it.is_run_by_host()).map(|it| it.closing_time);
        if let Some(closing) = closing {
            warn_of_early_let_go(objects, profile.brake.engage_delay_object, closing).await?;
        }
        let (own, all) = (&profile.given.brake, &profile.brake);
        let mut delay = async |given: Option<Duration>, index, usual: Option<Duration>| {
            let value = match (given, index) {
                (None, Some(index)) => objects.read(index, 0, 2).await?,
                _ => None,
            };
            let is_users =
                |it| [own.release_delay_object, own.engage_delay_object].contains(&Some(it));
            if let Some(index) =
                index.filter(|&it| given.is_none() && value.is_none() && is_users(it))
            {
                objects.warn(format!("the brake delay {index:#06X} of its profile cannot be read"));
            }
            // With a negative P1.043 an ASDA-A3 closes its brake before the torque goes.
            let live = value.map(|it| Duration::from_millis((it as i16).max(0) as u64));
            Ok::<_, SetUpError>(given.or(live).or(usual).unwrap_or_default())
        };
        Ok(Self {
            release: delay(own.release_delay, all.release_delay_object, all.release_delay).await?,
            engage: delay(own.engage_delay, all.engage_delay_object, all.engage_delay).await?
                + closing.unwrap_or_default(),
        })
    }
}

/// Only a negative delay in the object at `index` keeps the torque on while the brake closes.
async fn warn_of_early_let_go(
    objects: &mut Objects<'_>,
    index: Option<u16>,
    closing: Duration,
) -> Result<(), SetUpError> {
    let Some(index) = index else { return Ok(()) };
    let needed = -(closing.as_millis() as i64);
    if let Some(delay) = objects.read(index, 0, 2).await?.map(|it| i64::from(it as i16))
        && delay > needed
    {
        objects.warn(format!(
            "the drive takes the torque away before its brake holds, so the axis sags at a disable; \
             set the brake's delay {index:#06X} (P1.043 on a Delta drive) from {delay} to {needed} or less"
        ));
    }
    Ok(())
}

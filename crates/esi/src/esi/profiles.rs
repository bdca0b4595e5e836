//! The `Profile` elements.

use super::xml::Element;
use crate::error::Result;

/// The profile of each channel of a device or module.
pub(super) fn read(owner: Element<'_>) -> Result<Vec<u16>> {
    // Some vendors write the whole device type, whose low word is the profile.
    let number = |of: Element<'_>| -> Result<_> {
        Ok(of.number_of::<u32>("ProfileNo")?.map(|all| all as u16))
    };
    let mut profiles = Vec::new();
    for profile in owner.children("Profile") {
        let (own, before) = (number(profile)?, profiles.len());
        for channel in profile.children("ChannelInfo") {
            profiles.extend(number(channel)?.or(own));
        }
        if let Some(own) = own.filter(|_| profiles.len() == before) {
            let channels = profile.number_of::<u8>("ChannelCount")?.unwrap_or(1).max(1);
            profiles.resize(before + usize::from(channels), own);
        }
    }
    Ok(profiles)
}

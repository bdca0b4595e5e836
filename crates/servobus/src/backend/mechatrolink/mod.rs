//! MECHATROLINK-III behind a [`Bus`], on a link that the user supplies.

mod backend;
mod node;
#[cfg(feature = "sim")]
mod simulated;

#[cfg(feature = "sim")]
pub(crate) use simulated::simulate;

use crate::{Bus, Error, Options};
use servobus_mechatrolink::Link;

impl Bus {
    /// Connects to the drives behind a MECHATROLINK-III master chip.
    ///
    /// An ordinary network card cannot be such a master, so there is no bus string for it.
    pub fn on_mechatrolink(link: impl Link + 'static) -> Result<Self, Error> {
        on_link(link, &Options::default(), false)
    }

    /// [`Self::on_mechatrolink`] with other options, such as profiles.
    pub fn on_mechatrolink_with(
        link: impl Link + 'static,
        options: Options,
    ) -> Result<Self, Error> {
        on_link(link, &options, false)
    }
}

fn on_link(link: impl Link + 'static, options: &Options, is_simulated: bool) -> Result<Bus, Error> {
    Bus::new(
        backend::Network::scan(Box::new(link), &options.profiles)?,
        &options.profiles,
        is_simulated,
    )
}

//! MECHATROLINK-III, on a link that the user supplies.

mod backend;
mod node;
#[cfg(feature = "sim")]
mod simulated;

#[cfg(feature = "sim")]
pub(crate) use simulated::{attach, simulate};

use crate::Error;
use crate::backend::{Options, Scanned};
use servobus_mechatrolink::Link;

pub(crate) fn on_link(
    link: impl Link + 'static,
    options: &Options,
    is_simulated: bool,
) -> Result<Scanned, Error> {
    Ok(Scanned::new(backend::Network::scan(Box::new(link), &options.profiles)?, is_simulated))
}

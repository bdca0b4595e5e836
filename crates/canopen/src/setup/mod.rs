//! From what the user wants of a node to what is written into it.

mod dcf;
mod mapping;
mod packing;
mod plan;
mod survey;
mod watch;

pub(crate) use mapping::Identifiers;
pub(crate) use plan::{Pdo, Plan, Step};
pub(crate) use watch::ErrorControl;

use crate::Setup;
pub(crate) use servobus_fieldbus::Direction;
use servobus_od::{Need, Wanted};

//! From what the user wants of a device to what is written into it.

mod mapping;
mod pdo_choice;
mod plan;
mod registers;

pub(crate) use plan::{Placement, Plan};

use crate::{Setup, Wanted};
pub(crate) use servobus_fieldbus::Direction;

//! From what the user wants of a node to what is written into it.

mod approach;
mod context;
mod dcf;
mod mapping;
mod outputs;
mod packing;
mod pdo;
mod plan;
mod survey;
mod sync;
mod watch;

pub(crate) use approach::Ladder;
pub(crate) use context::Context;
pub(crate) use pdo::{Identifiers, Pdo};
pub(crate) use plan::{Plan, first_steps};
pub(crate) use watch::ErrorControl;

use crate::Setup;
use approach::Approach;
use servobus_od::{Need, Wanted};

pub(crate) use servobus_fieldbus::Direction;

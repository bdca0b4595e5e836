//! From what the user wants of a device to what is written into it, and back.

mod diagnosis;
mod dictionary;
mod download;
mod guards;
mod journal;
mod ladder;
mod list;
mod mapping;
mod negotiation;
mod pdo;
mod pdo_choice;
mod pdos;
mod plan;
mod registers;
mod remap;
mod rung;
mod selection;
mod side;
mod synchronisation;

pub(crate) use negotiation::{Negotiation, Withdrawal};
pub(crate) use plan::{Placement, Plan};

use crate::{Setup, Wanted};
pub(crate) use servobus_fieldbus::Direction;

const DIRECTIONS: [Direction; 2] = [Direction::Outputs, Direction::Inputs];

//! The drives on serial lines, against their simulations.

mod axes;
mod faults;
mod guard;
mod hostile;
mod judge;
mod lines;
mod mutation;
mod profiles;
mod random;
mod restarts;
mod scheduling;
mod support;
mod traces;
mod values;
mod vectors;

//! The drives on serial lines, against their simulations.

mod axes;
mod faults;
mod hostile;
mod lines;
mod mutation;
mod profiles;
mod restarts;
mod scheduling;
mod support;
mod traces;
mod values;
mod vectors;

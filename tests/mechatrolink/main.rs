//! MECHATROLINK-III against the simulated HIWIN E.

mod axes;
mod commands;
mod damage;
mod guard;
mod hostile;
#[path = "../serial/judge.rs"]
mod judge;
mod parameters;
mod random;
mod support;

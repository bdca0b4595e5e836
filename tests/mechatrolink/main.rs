//! MECHATROLINK-III against the simulated HIWIN E.

mod axes;
mod commands;
mod damage;
mod hostile;
mod parameters;
mod support;

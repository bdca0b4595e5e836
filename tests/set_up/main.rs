//! What start-up learns from a drive, checks in it and writes to it, judged inside the simulator.

mod limits;
mod modes;
mod objects;
mod reports;
mod rig;
mod trace;
mod units;

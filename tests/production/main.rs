//! Brakes, homing by the host, jog and interlocks, judged by the simulated shaft.

mod brakes;
mod gantry;
mod homing;
mod interlocks;
mod jog;
mod options;
mod random;
mod rig;
#[path = "../common/uncounted.rs"]
mod uncounted;

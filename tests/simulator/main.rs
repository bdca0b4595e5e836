//! The simulated machine behind the drives, checked against figures from physics and the manuals.

mod absolute;
mod brakes;
mod factory;
mod mechanics;
mod rig;
mod terminals;

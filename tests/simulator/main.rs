//! The simulated machine behind the drives, checked against figures from physics and the manuals.

mod brakes;
mod mechanics;
mod rig;
mod terminals;

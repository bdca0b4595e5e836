//! Gears, cams, superimposed moves and passing through targets, judged by the simulated shafts.

mod gear_in;
mod rig;

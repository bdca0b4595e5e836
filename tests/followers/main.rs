//! Gears, cams, superimposed moves and passing through targets, judged by the simulated shafts.

mod cams;
mod engaging;
mod gear_in;
mod overlays;
mod passing;
mod plots;
mod rig;
mod together;
#[path = "../common/uncounted.rs"]
mod uncounted;

//! Virtual axes, encoder axes, cam switches and probes that repeat, judged by the simulated belt,
//! shafts and outputs.

mod allocation;
mod cam_switches;
mod encoders;
mod losses;
mod marks;
mod plots;
mod rig;
mod shear;
mod virtual_axes;

#[path = "../common/uncounted.rs"]
mod uncounted;

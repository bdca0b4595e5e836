//! Absolute encoders, compensation and the drive's hard-stop homing, judged by the simulated shaft
//! and load.

mod allocation;
mod backlash;
mod file;
mod hard_stop;
mod identity;
mod own_store;
mod pitch;
mod restarts;
mod rig;
mod validity;
mod wraps;

#[path = "../common/uncounted.rs"]
mod uncounted;

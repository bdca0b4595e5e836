//! Drives that depart from CiA 402 in their handshakes, on EtherCAT and on CANopen, judged by the
//! simulated shaft.

mod first_motion;
mod homing;
mod modes;
mod outputs;
mod power;
mod rig;
mod set_points;
mod warnings;

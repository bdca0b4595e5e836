//! Drives that depart from CiA 402 in their handshakes, on EtherCAT and on CANopen, judged by the
//! simulated shaft.

mod power;
mod rig;

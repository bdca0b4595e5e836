//! An EtherCAT device's set-up from PRE-OP to OP, on firmware that refuses the usual one.

mod descriptions;
mod ladder;
mod logs;
mod reports;
mod rig;
mod sync_managers;
mod synchronisation;
mod traces;

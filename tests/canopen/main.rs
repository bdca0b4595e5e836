//! CANopen, from the master's frames up to the axes, judged by the truth inside the simulated nodes
//! and by software that others wrote.

mod allocation;
mod axes;
mod campaign;
mod cycle;
mod hostile;
mod mutation;
mod nodes;
mod odd_buses;
mod odd_nodes;
mod peers;
mod recovery;
mod sdo;
mod start_up;
mod support;
mod traces;
mod vendors;

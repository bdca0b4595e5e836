//! The EtherCAT master against the simulator, through the public API.

mod allocation;
mod campaign;
mod captures;
mod clocks;
mod descriptions;
mod hostile;
mod left_enabled;
mod mailbox;
mod odd_links;
mod recovery;
mod samples;
mod start_up;
mod supervision;
mod support;
mod terminals;
mod vendors;
mod wireshark;

#[path = "../common/uncounted.rs"]
mod uncounted;

//! EtherCAT devices: a controller chip, the firmware behind it, and the cables between them.

mod al_status;
mod application;
mod clock;
mod coe;
mod controller;
mod datagram;
mod eeprom;
mod firmware;
mod fmmu;
mod mailbox;
mod mapping_checks;
mod node;
mod objects;
mod odd_eeprom;
mod odd_replies;
mod process_data;
mod processor;
mod sdo_information;
mod segment;
mod set_up_checks;
mod sync_manager;
mod sync_monitor;

pub(crate) use datagram::wire_time;
pub(crate) use node::Node;
pub(crate) use segment::Segment;

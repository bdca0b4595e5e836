//! What a CiA 402 drive learns from its objects, and what it asks of the bus.

mod brake;
mod device;
mod process_data;
mod scale;

//! Devices that behave as the CiA 402 samples of two device stacks do, and plain terminals.
//!
//! Their descriptions are ours, written from what each firmware answers. `tests/firmware.rs`
//! compares them with captures of that firmware.

mod parts;
mod soes;
mod ssc;
mod terminals;

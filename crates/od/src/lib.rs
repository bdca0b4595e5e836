//! Typed objects, and the encodings that CANopen and CANopen over EtherCAT share.

#![no_std]
#![forbid(unsafe_code)]

// Generated code names this crate as its users do.
extern crate self as servobus_od;

mod abort;
mod address;
pub mod description;
mod emergency;
mod field;
mod identity;
mod object;
mod pdo;
mod scalar;
pub mod standard;
mod text;

pub use abort::AbortCode;
pub use address::Address;
pub use description::Description;
pub use emergency::Emergency;
pub use identity::Identity;
pub use object::{Bytes, Object, ReadOnly, ReadWrite, Readable, Text, Writable, WriteOnly};
pub use pdo::{Pdo, PdoEntry};
pub use scalar::Scalar;
#[doc(hidden)]
pub use {
    field::Field,
    pdo::{Need, Wanted},
    scalar::little_endian,
    text::is_printable,
};

/// The dictionary and description of the Delta ASDA-A3-E.
pub mod a3e {
    include!(concat!(env!("OUT_DIR"), "/a3e.rs"));
}

/// The dictionary and description of the Delta ASDA-A3-M.
pub mod a3m {
    include!(concat!(env!("OUT_DIR"), "/a3m.rs"));
}

/// The dictionary and description of the Shihlin SDP-E.
pub mod sdp {
    include!(concat!(env!("OUT_DIR"), "/sdp.rs"));
}

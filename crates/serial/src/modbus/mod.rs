//! Modbus RTU and ASCII, with the Trumman EV's 16-bit exception codes and its group frames.

mod framing;
mod group;
mod lite;
mod multi_drive;
mod registers;

pub use framing::Framing;
pub(crate) use group::GroupOrder;
pub use lite::{LiteCommand, LiteFields, LiteOrder, LiteReply};
pub use multi_drive::{MultiCommand, MultiOrder, MultiReply, PositionFormat};
pub use registers::Exception;
#[doc(hidden)]
pub use registers::{Reply, Request};

use crate::Station;

/// The body of a frame to up to four drives, each with a command and two words.
fn group_body(function: u8, orders: impl Iterator<Item = (Station, u8, [u16; 2])>) -> Vec<u8> {
    let mut body = vec![Station::BROADCAST.0, function, 0];
    for (station, command, words) in orders {
        body[2] = body[2].wrapping_add(1);
        body.extend([station.0, command]);
        body.extend(words.into_iter().flat_map(u16::to_be_bytes));
    }
    body
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u16> {
    bytes.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]]))
}

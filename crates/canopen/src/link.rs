use crate::{BitRate, Frame};
use servobus_rt::{Clock, Instant};
use std::io;

/// What a [`Link`] has to report.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Received {
    /// A frame has crossed the bus.
    Frame(Frame),
    /// The controller saw a damaged frame, or had no room for one.
    Error,
    /// The controller has left the bus after too many errors, and its queue is dropped.
    BusOff,
}

/// A way to exchange frames with a CAN bus, and the time that passes meanwhile.
pub trait Link: Clock + Send {
    /// The speed of the bus.
    fn bit_rate(&self) -> BitRate;

    /// Whether frames that were sent are received too, once they have crossed the bus.
    ///
    /// The master then knows which inputs follow which SYNC, and when the bus is blocked.
    /// Without the echo it sends no faster than the bus can carry, as the link's queue is unknown.
    fn echoes(&self) -> bool;

    /// Queues a frame behind the earlier ones, without waiting. After an error the master tries
    /// again for as long as the frame is of use.
    fn send(&mut self, frame: &Frame) -> io::Result<()>;

    /// Waits for news until `deadline`.
    ///
    /// With a deadline in the past it still returns what has already arrived.
    fn receive(&mut self, deadline: Instant) -> Option<Received>;
}

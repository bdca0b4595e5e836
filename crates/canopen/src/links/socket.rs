use super::read_by;
use crate::{BitRate, Error, Frame, Link, Received};
use servobus_rt::{Clock, Instant, MonotonicClock};
use socketcan::{
    CanFrame, CanInterface, CanSocket, EmbeddedFrame, Socket, SocketOptions, StandardId,
};
use std::io;

/// A [`Link`] on a Linux CAN interface. It needs no privileges.
#[derive(Debug)]
pub struct SocketCan {
    socket: CanSocket,
    bit_rate: BitRate,
    echoes: bool,
}

impl SocketCan {
    /// Opens `interface`, which must be up. `assumed` counts only if it has no bit rate of its
    /// own, as a `vcan` has not.
    pub fn open(interface: &str, assumed: BitRate) -> Result<Self, Error> {
        Self::open_with(interface, assumed, true)
    }

    /// Opens `interface` for a simulator, which must not hear its own frames.
    pub fn open_for_nodes(interface: &str) -> Result<Self, Error> {
        Self::open_with(interface, BitRate::default(), false)
    }

    fn open_with(interface: &str, assumed: BitRate, echoes: bool) -> Result<Self, Error> {
        let to_error = |cause: io::Error| match cause.raw_os_error() {
            Some(libc::ENODEV) => Error::NoInterface(interface.into()),
            Some(libc::EAFNOSUPPORT | libc::EPROTONOSUPPORT) => Error::NoSocketCan,
            _ => Error::Open { name: interface.into(), cause },
        };
        let socket = CanSocket::open(interface).map_err(to_error)?;
        socket.set_nonblocking(true).map_err(to_error)?;
        socket.set_error_filter_accept_all().map_err(to_error)?;
        socket.set_recv_own_msgs(echoes).map_err(to_error)?;
        // A socket that is bound to an interface that is down has this error waiting.
        if socket.as_raw_socket().take_error().map_err(to_error)?.is_some() {
            return Err(Error::InterfaceDown(interface.into()));
        }
        let configured = CanInterface::open(interface).ok().and_then(|it| it.bit_rate().ok()?);
        Ok(Self { socket, bit_rate: configured.and_then(BitRate::new).unwrap_or(assumed), echoes })
    }
}

/// `None` for what is no part of CANopen, such as an extended frame.
fn decode(id: u32, data: &[u8]) -> Option<Received> {
    if id & libc::CAN_ERR_FLAG != 0 {
        return match id & libc::CAN_ERR_MASK {
            class if class & libc::CAN_ERR_BUSOFF != 0 => Some(Received::BusOff),
            libc::CAN_ERR_RESTARTED | libc::CAN_ERR_LOSTARB => None,
            _ => Some(Received::Error),
        };
    }
    let number = u16::try_from(id & !libc::CAN_RTR_FLAG).ok()?;
    let is_remote = id & libc::CAN_RTR_FLAG != 0;
    let frame =
        if is_remote { Frame::remote(number, data.len()) } else { Frame::new(number, data) };
    frame.map(Received::Frame)
}

impl Clock for SocketCan {
    fn now(&self) -> Instant {
        MonotonicClock.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        MonotonicClock.sleep_until(deadline);
    }

    fn spin_until(&mut self, deadline: Instant) {
        MonotonicClock.spin_until(deadline);
    }
}

impl Link for SocketCan {
    fn bit_rate(&self) -> BitRate {
        self.bit_rate
    }

    fn echoes(&self) -> bool {
        self.echoes
    }

    fn send(&mut self, frame: &Frame) -> io::Result<()> {
        let raw = StandardId::new(frame.id()).and_then(|id| match frame.is_remote() {
            true => CanFrame::new_remote(id, frame.data().len()),
            false => CanFrame::new(id, frame.data()),
        });
        self.socket.write_frame(&raw.ok_or(io::ErrorKind::InvalidInput)?)
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        loop {
            let raw = read_by(&self.socket, deadline, CanSocket::read_raw_frame)?;
            let received = decode(raw.can_id, &raw.data[..usize::from(raw.can_dlc).min(8)]);
            if received.is_some() || self.now() >= deadline {
                return received;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernels_flags_tell_errors_and_foreign_frames_apart() {
        assert_eq!(decode(0x2000_0040, &[0; 8]), Some(Received::BusOff));
        assert_eq!(decode(0x2000_0088, &[0; 8]), Some(Received::Error));
        assert_eq!(decode(0x2000_0100, &[0; 8]), None);
        assert_eq!(decode(0x8000_0181, &[1]), None);
        assert_eq!(decode(0x4000_0701, &[9]), Frame::remote(0x701, 1).map(Received::Frame));
        assert_eq!(decode(0x181, &[9]), Frame::new(0x181, &[9]).map(Received::Frame));
    }
}

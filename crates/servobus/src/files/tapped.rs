//! Links that copy their frames to a capture.

#![cfg_attr(not(any(feature = "canopen", feature = "ethercat")), allow(dead_code, unused_imports))]

use super::capture::Tap;
use pcap_file::DataLink;
use servobus_rt::{Clock, Instant};
use std::io;

pub(crate) struct Tapped<L> {
    link: L,
    tap: Tap,
    is_simulated: bool,
}

impl<L: Clock> Tapped<L> {
    fn new(link: L, tap: &Tap, kind: DataLink, is_simulated: bool) -> Self {
        tap.attach(kind, link.now());
        Self { link, tap: tap.clone(), is_simulated }
    }

    fn copy(&self, frame: &[u8]) {
        self.tap.copy(self.link.now(), frame, self.is_simulated);
    }
}

impl<L: Clock> Clock for Tapped<L> {
    fn now(&self) -> Instant {
        self.link.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.link.sleep_until(deadline);
    }

    fn spin_until(&mut self, deadline: Instant) {
        self.link.spin_until(deadline);
    }
}

#[cfg(feature = "ethercat")]
impl<L: servobus_ethercat::Link> Tapped<L> {
    pub(crate) fn ethernet(link: L, tap: &Tap, is_simulated: bool) -> Self {
        Self::new(link, tap, DataLink::ETHERNET, is_simulated)
    }
}

#[cfg(feature = "ethercat")]
impl<L: servobus_ethercat::Link> servobus_ethercat::Link for Tapped<L> {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.link.send(frame).inspect(|()| self.copy(frame))
    }

    fn send_all(&mut self, frames: &mut dyn Iterator<Item = &[u8]>) {
        let (now, tap, is_simulated) = (self.link.now(), &self.tap, self.is_simulated);
        self.link.send_all(&mut frames.inspect(|frame| tap.copy(now, frame, is_simulated)));
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        let length = self.link.receive(buffer, deadline)?;
        self.copy(&buffer[..length.min(buffer.len())]);
        Some(length)
    }
}

#[cfg(feature = "canopen")]
mod can {
    use super::*;
    use servobus_canopen::{BitRate, Frame, Link, Received};

    const REMOTE: u32 = 1 << 30;

    impl<L: Link> Tapped<L> {
        pub(crate) fn can(link: L, tap: &Tap, is_simulated: bool) -> Self {
            Self::new(link, tap, DataLink::CAN_SOCKETCAN, is_simulated)
        }

        /// As SocketCAN lays a frame out, with a big-endian id.
        fn copy_can(&self, frame: &Frame) {
            let (mut bytes, data) = ([0; 16], frame.data());
            let id = u32::from(frame.id()) | if frame.is_remote() { REMOTE } else { 0 };
            bytes[..4].copy_from_slice(&id.to_be_bytes());
            bytes[4] = data.len() as u8;
            bytes[8..8 + data.len()].copy_from_slice(data);
            self.copy(&bytes);
        }
    }

    impl<L: Link> Link for Tapped<L> {
        fn bit_rate(&self) -> BitRate {
            self.link.bit_rate()
        }

        fn echoes(&self) -> bool {
            self.link.echoes()
        }

        fn send(&mut self, frame: &Frame) -> io::Result<()> {
            self.link.send(frame)?;
            if !self.link.echoes() {
                self.copy_can(frame);
            }
            Ok(())
        }

        fn receive(&mut self, deadline: Instant) -> Option<Received> {
            let received = self.link.receive(deadline)?;
            if let Received::Frame(frame) = &received {
                self.copy_can(frame);
            }
            Some(received)
        }
    }
}

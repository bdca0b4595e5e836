use super::read_by;
use super::slcan_text::{self as text, MAX_LINE};
use crate::{BitRate, Error, Frame, Link, Received};
use nix::fcntl::{OFlag, open};
use nix::sys::stat::Mode;
use serialport::{ClearBuffer, SerialPort, TTYPort};
use servobus_rt::{Clock, Instant, MonotonicClock};
use std::fs::File;
use std::io::{self, Read, Write};
use std::ops::Range;

/// USB adapters ignore it.
const BAUD: u32 = 115_200;
const BELL: u8 = 7;

/// A [`Link`] through a USB adapter that speaks SLCAN.
#[derive(Debug)]
pub struct Slcan {
    port: TTYPort,
    /// The same port. `TTYPort` can only block, and allocates its errors.
    file: File,
    bit_rate: BitRate,
    /// The digit that sets the bit rate, or `None` if this end plays the adapter.
    rate_code: Option<u8>,
    input: [u8; 512],
    unread: Range<usize>,
    line: Vec<u8>,
    /// The rest of a line that the port took only in part.
    unsent: Vec<u8>,
}

impl Slcan {
    /// Opens the adapter on the serial port at `path`, and joins the bus.
    pub fn open(path: &str, bit_rate: BitRate) -> Result<Self, Error> {
        let code = text::rate_code(bit_rate).ok_or(Error::SlcanBitRate(bit_rate))?;
        let mut link = Self::open_for_nodes(path)?;
        (link.bit_rate, link.rate_code) = (bit_rate, Some(code));
        link.join().map_err(|cause| Error::Open { name: path.into(), cause })?;
        Ok(link)
    }

    /// Plays the adapter for a simulator, with a master at the far end of the port at `path`.
    pub fn open_for_nodes(path: &str) -> Result<Self, Error> {
        let to_error = |cause: io::Error| Error::Open { name: path.into(), cause };
        let flags = OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_NONBLOCK | OFlag::O_CLOEXEC;
        // First, because `TTYPort` takes the port for itself alone.
        let file = File::from(open(path, flags, Mode::empty()).map_err(|it| to_error(it.into()))?);
        let port = serialport::new(path, BAUD).open_native().map_err(|it| to_error(it.into()))?;
        port.clear(ClearBuffer::All).map_err(|it| to_error(it.into()))?;
        Ok(Self {
            port,
            file,
            bit_rate: BitRate::default(),
            rate_code: None,
            input: [0; 512],
            unread: 0..0,
            line: Vec::with_capacity(MAX_LINE + 1),
            unsent: Vec::with_capacity(MAX_LINE),
        })
    }

    /// Closing the channel empties the adapter's queue and ends a bus-off.
    fn join(&mut self) -> io::Result<()> {
        let Some(code) = self.rate_code else { return Ok(()) };
        self.unsent.clear();
        let _ = self.port.clear(ClearBuffer::Output);
        self.write(&[b'\r', b'C', b'\r', b'S', code, b'\r', b'O', b'\r'])
    }

    fn flush(&mut self) -> io::Result<()> {
        if !self.unsent.is_empty() {
            let written = self.file.write(&self.unsent)?;
            self.unsent.drain(..written);
        }
        if self.unsent.is_empty() { Ok(()) } else { Err(io::ErrorKind::WouldBlock.into()) }
    }

    fn write(&mut self, line: &[u8]) -> io::Result<()> {
        self.flush()?;
        let written = self.file.write(line)?;
        self.unsent.extend_from_slice(&line[written..]);
        Ok(())
    }

    /// The next report in what has been read.
    fn parse(&mut self) -> Option<Received> {
        while let Some(at) = self.unread.next() {
            let byte = self.input[at];
            if !matches!(byte, b'\r' | b'\n' | BELL) {
                // A line that is too long is kept too long, so that it is no frame.
                self.line.extend(Some(byte).filter(|_| self.line.len() <= MAX_LINE));
                continue;
            }
            let received = text::parse(&self.line);
            let is_command = matches!(self.line.first(), Some(b'C' | b'O' | b'S'));
            self.line.clear();
            if received == Some(Received::BusOff) {
                let _ = self.join();
            } else if is_command && self.rate_code.is_none() {
                let _ = self.write(b"\r");
            }
            if received.is_some() {
                return received;
            }
        }
        None
    }
}

impl Drop for Slcan {
    fn drop(&mut self) {
        if self.rate_code.is_some() {
            let _ = self.write(b"C\r");
        }
    }
}

impl Clock for Slcan {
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

impl Link for Slcan {
    fn bit_rate(&self) -> BitRate {
        self.bit_rate
    }

    fn echoes(&self) -> bool {
        false
    }

    fn send(&mut self, frame: &Frame) -> io::Result<()> {
        let (line, length) = text::emit(frame);
        self.write(&line[..length])
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        let _ = self.flush();
        let mut received = self.parse();
        while received.is_none() {
            let input = &mut self.input;
            self.unread = 0..read_by(&self.file, deadline, |mut file| match file.read(input) {
                Ok(0) => Err(io::ErrorKind::UnexpectedEof.into()),
                other => other,
            })?;
            received = self.parse();
            if self.now() >= deadline {
                break;
            }
        }
        received
    }
}

use crate::Settings;
use serialport::{DataBits, Parity, SerialPort, StopBits};
use servobus_rt::{Clock, Instant, MonotonicClock};
use std::time::Duration;
use std::{fmt, io};

/// A full output buffer means that the port is stuck: no frame is as long as the buffer.
const WRITE_TIMEOUT: Duration = Duration::from_secs(1);

/// Bytes and time: all that differs between a real line and a simulated one.
pub trait Link: Send {
    /// The present.
    fn now(&self) -> Instant;

    /// Starts to send a frame.
    fn send(&mut self, frame: &[u8]) -> io::Result<()>;

    /// Waits for bytes and returns their number, which is zero only once `deadline` has passed.
    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize>;
}

/// A serial port of the operating system.
pub struct SystemPort(Box<dyn SerialPort>);

impl SystemPort {
    /// Opens the port at `path` for this process alone.
    pub fn open(path: &str, settings: &Settings) -> io::Result<Self> {
        let format = settings.format;
        let port = serialport::new(path, settings.bit_rate)
            .data_bits(if format.data_bits == 7 { DataBits::Seven } else { DataBits::Eight })
            .stop_bits(if format.stop_bits == 2 { StopBits::Two } else { StopBits::One })
            .parity(match format.parity {
                b'E' => Parity::Even,
                b'O' => Parity::Odd,
                _ => Parity::None,
            });
        Ok(Self(port.open()?))
    }
}

impl Link for SystemPort {
    fn now(&self) -> Instant {
        MonotonicClock.now()
    }

    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.0.set_timeout(WRITE_TIMEOUT)?;
        self.0.write_all(frame)
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        use io::ErrorKind::{Interrupted, TimedOut, UnexpectedEof};
        loop {
            self.0.set_timeout(deadline - self.now())?;
            match self.0.read(buffer) {
                Ok(0) => return Err(UnexpectedEof.into()),
                Err(error) if matches!(error.kind(), TimedOut | Interrupted) => {}
                outcome => return outcome,
            }
            if self.now() >= deadline {
                return Ok(0);
            }
        }
    }
}

impl fmt::Debug for SystemPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SystemPort").field(&self.0.name()).finish()
    }
}

use crate::Settings;
use serialport::{DataBits, Parity, SerialPort, StopBits};
use servobus_rt::{Clock, Instant, MonotonicClock};
use std::time::Duration;
use std::{fmt, io};

/// A full output buffer means that the port is stuck: no frame is as long as the buffer.
const WRITE_TIMEOUT: Duration = Duration::from_secs(1);
/// How long a port that has failed stays closed.
const REOPEN_AFTER: Duration = Duration::from_millis(200);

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
///
/// When it fails, as when a USB adapter is unplugged, it closes, so that the adapter gets its name
/// back. Later calls open it again.
pub struct SystemPort(Reopening);

struct Reopening {
    path: String,
    settings: Settings,
    /// Or when to open it again.
    port: Result<Box<dyn SerialPort>, Instant>,
}

impl SystemPort {
    /// Opens the port at `path` for this process alone.
    pub fn open(path: &str, settings: &Settings) -> io::Result<Self> {
        let port = Ok(open(path, settings)?);
        Ok(Self(Reopening { path: path.into(), settings: settings.clone(), port }))
    }
}

impl Reopening {
    fn with_port<T>(
        &mut self,
        work: impl FnOnce(&mut dyn SerialPort) -> io::Result<T>,
    ) -> io::Result<T> {
        let later = || MonotonicClock.now() + REOPEN_AFTER;
        if self.port.as_ref().is_err_and(|&time| MonotonicClock.now() >= time) {
            self.port = open(&self.path, &self.settings).map_err(|_| later());
        }
        let port = self.port.as_mut().map_err(|_| io::ErrorKind::NotConnected)?;
        work(&mut **port).inspect_err(|_| self.port = Err(later()))
    }
}

fn open(path: &str, settings: &Settings) -> io::Result<Box<dyn SerialPort>> {
    let format = settings.format;
    let port = serialport::new(path, settings.bit_rate)
        .data_bits(if format.data_bits == 7 { DataBits::Seven } else { DataBits::Eight })
        .stop_bits(if format.stop_bits == 2 { StopBits::Two } else { StopBits::One })
        .parity(match format.parity {
            b'E' => Parity::Even,
            b'O' => Parity::Odd,
            _ => Parity::None,
        });
    Ok(port.open()?)
}

impl Link for SystemPort {
    fn now(&self) -> Instant {
        MonotonicClock.now()
    }

    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.0.with_port(|port| {
            port.set_timeout(WRITE_TIMEOUT)?;
            port.write_all(frame)
        })
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        use io::ErrorKind::{Interrupted, TimedOut, UnexpectedEof};
        self.0.with_port(|port| {
            loop {
                port.set_timeout(deadline - MonotonicClock.now())?;
                match port.read(buffer) {
                    Ok(0) => return Err(UnexpectedEof.into()),
                    Err(error) if matches!(error.kind(), TimedOut | Interrupted) => {}
                    outcome => return outcome,
                }
                if MonotonicClock.now() >= deadline {
                    return Ok(0);
                }
            }
        })
    }
}

impl fmt::Debug for SystemPort {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SystemPort").field(&self.0.path).finish()
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;
    use serialport::TTYPort;
    use std::io::Read;

    /// Makes `path` the name of a new pseudo-terminal, and returns its far end.
    fn plug_in(path: &std::path::Path) -> TTYPort {
        let (mut far, near) = TTYPort::pair().unwrap();
        std::os::unix::fs::symlink(near.name().unwrap(), path).unwrap();
        far.set_timeout(Duration::from_secs(30)).unwrap();
        far
    }

    #[test]
    fn an_adapter_that_comes_back_is_opened_again() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("adapter");
        let far = plug_in(&path);
        let mut port = SystemPort::open(path.to_str().unwrap(), &Settings::ev()).unwrap();
        std::fs::remove_file(&path).unwrap();
        drop(far);
        assert!(port.receive(&mut [0], port.now() + Duration::from_secs(30)).is_err());
        assert!(port.0.port.is_err(), "it is closed");

        let (mut far, mut byte) = (plug_in(&path), [0]);
        port.0.port = Err(port.now());
        port.send(&[7]).unwrap();
        far.read_exact(&mut byte).unwrap();
        assert_eq!(byte, [7]);
    }
}

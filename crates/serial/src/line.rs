//! A line, and its blocking calls.

use crate::channel::{advance, lock};
use crate::scheduler::Scheduler;
use crate::timing::Timing;
use crate::wire::Wire;
use crate::{Channel, Counters, Error, Link, Settings, Station};
use servobus_rt::Instant;
use std::fmt;

/// A serial line, of which this is the master.
pub struct Line {
    pub(crate) scheduler: Scheduler,
}

impl Line {
    /// A line on `port`, which is set up as `settings` say.
    ///
    /// It keeps an ASDA-A3's long silences until a scan has shown that there is none.
    pub fn new(port: impl Link + 'static, settings: Settings) -> Self {
        let timing = Timing::new(settings);
        Self { scheduler: Scheduler::new(Wire::new(Box::new(port), timing.silence()), timing) }
    }

    /// The present, on the port's clock.
    pub fn now(&self) -> Instant {
        self.scheduler.wire.now()
    }

    /// What has become of the frames so far.
    #[doc(hidden)]
    pub fn counters(&self) -> Counters {
        lock(&self.scheduler.shared).counters
    }

    /// A way to `station` for a new operation.
    #[doc(hidden)]
    pub fn channel(&self, station: Station) -> Channel {
        let Scheduler { timing, shared, .. } = &self.scheduler;
        lock(shared).now = self.now();
        Channel::new(station, timing.settings.framing, shared.clone())
    }

    /// Runs one operation to its end, with the line to itself.
    #[doc(hidden)]
    pub fn run<T>(&mut self, station: Station, operation: impl AsyncFnOnce(Channel) -> T) -> T {
        let channel = self.channel(station);
        let mut future = std::pin::pin!(operation(channel.clone()));
        loop {
            match advance(future.as_mut()) {
                Some(outcome) => return outcome,
                None => self.scheduler.serve(&[&channel]),
            }
        }
    }

    /// Reads up to 125 registers with Modbus function 03h.
    pub fn read_registers(
        &mut self,
        station: Station,
        address: u16,
        count: u8,
    ) -> Result<Vec<u16>, Error> {
        self.run(station, async |channel| channel.read_registers(address, count).await)
    }

    /// Writes one register with Modbus function 06h, or up to 123 with 10h.
    ///
    /// A register may be a command, so this is sent once: without a reply it is
    /// [`Uncertain`](crate::Failure::Uncertain). Nobody answers [`Station::BROADCAST`].
    pub fn write_registers(
        &mut self,
        station: Station,
        address: u16,
        values: &[u16],
    ) -> Result<(), Error> {
        self.run(station, async |channel| channel.write_registers(address, values).await)
    }
}

impl fmt::Debug for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Line").field("counters", &self.counters()).finish_non_exhaustive()
    }
}

/// Gives a drive the blocking form of each of its client's operations.
macro_rules! blocking {
    ($($(#[$doc:meta])* fn $name:ident($($argument:ident: $type:ty),*) -> $output:ty;)*) => {$(
        $(#[$doc])*
        pub fn $name(self, line: &mut Line $(, $argument: $type)*) -> Result<$output, Error> {
            line.run(self.station, async |channel| self.client(channel).$name($($argument),*).await)
        }
    )*};
}
pub(crate) use blocking;

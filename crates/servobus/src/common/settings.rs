use servobus_rt::Realtime;
use std::time::Duration;

/// How a [`Bus`](crate::Bus) runs its cycle.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[must_use]
pub struct Settings {
    pub(crate) period: Option<Duration>,
    /// What a failed start has shown the default period to need.
    pub(crate) least_period: Option<Duration>,
    pub(crate) of_master: servobus_fieldbus::Settings,
    pub(crate) realtime: Option<Realtime>,
}

impl Settings {
    /// One cycle every `period`. The default is 1 ms on EtherCAT, and on CAN the fewest whole
    /// milliseconds that fit the bit rate, from 2 on.
    pub fn period(self, period: Duration) -> Self {
        Self { period: Some(period), ..self }
    }

    /// Runs EtherCAT without distributed clocks. Cyclic motion then knocks, and some drives refuse it.
    pub fn free_run(mut self, is_on: bool) -> Self {
        self.of_master.is_free_run = is_on;
        self
    }

    /// Makes EtherCAT's clocks follow the host's, instead of the cycle following theirs.
    ///
    /// Buses on one host then pulse together, and [`Bus::due`](crate::Bus::due) gives them one time
    /// base. The host's jitter reaches the devices' clocks, so leave it off for a single bus.
    pub fn follow_host_clock(mut self, is_on: bool) -> Self {
        self.of_master.follows_host = is_on;
        self
    }

    /// Wakes up `time` before each EtherCAT cycle and spins through the rest, to send on time.
    ///
    /// Choose a little more than the host's wake-up latency. It is cut to three quarters of a cycle.
    pub fn final_spin(mut self, time: Duration) -> Self {
        self.of_master.final_spin = time;
        self
    }

    /// Collects each reply at the next wake-up instead of waiting for it.
    ///
    /// That saves a wake-up per cycle. Outputs then answer inputs after two cycles instead of one.
    pub fn deferred_replies(mut self, is_on: bool) -> Self {
        self.of_master.defers_replies = is_on;
        self
    }

    /// How long a device goes without the master before it stops by itself.
    ///
    /// The default is 100 ms, or ten cycles if that is longer.
    pub fn watchdog(mut self, time: Duration) -> Self {
        self.of_master.watchdog = Some(time);
        self
    }

    /// Watches CANopen nodes by node guarding, even those that offer a heartbeat.
    pub fn node_guarding(mut self, is_on: bool) -> Self {
        self.of_master.prefers_guarding = is_on;
        self
    }

    /// How many replies in a row must be lost for the axes to be stopped.
    ///
    /// The default is as many as fit in the watchdog's time.
    pub fn lost_frame_limit(mut self, frames: u32) -> Self {
        self.of_master.lost_frame_limit = Some(frames);
        self
    }

    /// What to make of the thread that starts the bus.
    ///
    /// The default is [`Realtime::default`], and [`Realtime::none`] in a simulation.
    pub fn realtime(self, realtime: Realtime) -> Self {
        Self { realtime: Some(realtime), ..self }
    }
}

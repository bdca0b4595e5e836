use std::time::Duration;

/// How a master runs its cycle. `servobus::Settings` explains the fields.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Settings {
    /// From one cycle to the next.
    pub period: Duration,
    /// On EtherCAT.
    pub is_free_run: bool,
    /// On EtherCAT.
    pub follows_host: bool,
    /// On EtherCAT.
    pub defers_replies: bool,
    /// On EtherCAT.
    pub final_spin: Duration,
    /// On CAN.
    pub prefers_guarding: bool,
    /// Unless it is the default.
    pub watchdog: Option<Duration>,
    /// Unless it is the default.
    pub lost_frame_limit: Option<u32>,
}

impl Settings {
    /// The defaults, with one cycle every `period`.
    pub fn new(period: Duration) -> Self {
        Self { period, ..Self::default() }
    }

    /// The period in nanoseconds.
    #[inline]
    pub fn period_nanos(&self) -> u64 {
        self.period.as_nanos() as u64
    }

    /// With a watchdog that closes a brake as soon as the drives let go, unless one is given.
    #[doc(hidden)]
    #[must_use]
    pub fn for_brake(self) -> Self {
        /// A drive lets go of its motor after about as many missed cycles.
        const CYCLES: u32 = 4;
        let watchdog = self.watchdog.or(Some(self.period.saturating_mul(CYCLES)));
        Self {
            watchdog,
            lost_frame_limit: self.lost_frame_limit.or(Some(self.watchdog_cycles())),
            ..self
        }
    }

    /// How long a device goes without the master before it stops.
    pub fn watchdog_time(&self) -> Duration {
        self.watchdog.unwrap_or(Duration::from_millis(100).max(self.period.saturating_mul(10)))
    }

    /// That time in cycles.
    pub fn watchdog_cycles(&self) -> u32 {
        (self.watchdog_time().div_duration_f64(self.period) as u32).max(1)
    }

    /// How many replies in a row must be lost for the bus to count as silent.
    pub fn silent_after(&self) -> u32 {
        self.lost_frame_limit.unwrap_or(self.watchdog_cycles()).max(1)
    }
}

use crate::{Nanos, nanos};
use std::time::Duration;

/// A way in which one device differs from the usual.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Quirk {
    /// Has this kind of distributed clock.
    Clock(ClockKind),
    /// Its oscillator runs this many parts per million faster than the host's.
    DriftPpm(f64),
    /// Its own clock reads this when the simulation starts.
    Uptime(Duration),
    /// Takes this long for each change of EtherCAT state.
    StateChangeTime(Duration),
    /// Takes this long to answer each mailbox request.
    MailboxTime(Duration),
    /// Runs free whatever the master does with SYNC0.
    IgnoresSync0,
    /// Refuses SAFE-OP without SYNC0, with status code 0x0027.
    RefusesFreeRun,
    /// Enters OP only after this many SYNC0 periods in a row with one frame each.
    SteadyCyclesBeforeOp(u32),
    /// Refuses an early request for OP with status code 0x002D, where others keep it waiting.
    RefusesEarlyOp,
    /// Its firmware has a watchdog of its own, from SAFE-OP on.
    FirmwareWatchdog(Duration),
    /// Its EEPROM lists neither process data sync managers nor PDOs.
    EepromWithoutProcessData,
    /// Its mailbox still holds a reply from an earlier run when it enters PRE-OP.
    StaleMailbox,
    /// Sends this many emergencies before each SDO reply.
    EmergenciesBeforeReply(u8),
    /// Aborts every download to this index.
    RefusesWritesTo(u16),
    /// Ignores cyclic targets unless object 0x60C2 equals the cycle.
    NeedsInterpolationPeriod,
    /// Lists in 0x6502 only the cyclic synchronous modes whose targets were mapped when its
    /// process data last started, and CSV before that, as Beckhoff's CiA 402 sample does.
    ModesFollowMapping,
    /// Confirms a new mode of operation this many cycles late.
    ModeDelay(u32),
    /// Keeps "homing attained" from the last run for this many cycles.
    StaleHoming(u32),
    /// Says "target reached" whenever its following error is small, as the SDP's manual reads.
    ReachedUnderWay,
    /// Its limit inputs read 1 while the switches are free.
    NormallyClosedLimits,
    /// Acknowledges a set-point this many cycles late.
    AcknowledgeDelay(u32),
    /// Looks at the fault reset bit only once in this many cycles.
    ResetSampling(u32),
    /// Goes on from "switch on disabled" to "ready to switch on" unasked, as the CiA 402 samples of
    /// the SSC and of SOES do.
    SkipsSwitchOnDisabled,
    /// Shows statusword 0 until it is first operational, as those samples do.
    NotReadyUntilOperational,
    /// Raises a fault if 0x6060 is 0 while it is operational.
    FaultsOnModeZero,
}

/// What a device has of a distributed clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClockKind {
    /// Nothing.
    None,
    /// It latches when a frame passes its ports, but keeps no system time.
    PortTimesOnly,
    /// A system time that wraps every 4.29 s.
    Bits32,
    /// A full system time.
    Bits64,
}

/// All quirks of one device.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Quirks {
    pub(crate) clock: Option<ClockKind>,
    pub(crate) drift_ppm: Option<f64>,
    pub(crate) uptime: Option<Nanos>,
    pub(crate) state_change_time: Option<Nanos>,
    pub(crate) mailbox_time: Option<Nanos>,
    pub(crate) ignores_sync0: bool,
    pub(crate) refuses_free_run: bool,
    pub(crate) steady_cycles_before_op: Option<u32>,
    pub(crate) refuses_early_op: bool,
    pub(crate) firmware_watchdog: Option<Nanos>,
    pub(crate) eeprom_without_process_data: bool,
    pub(crate) stale_mailbox: bool,
    pub(crate) emergencies_before_reply: u8,
    pub(crate) refuses_writes_to: Option<u16>,
    pub(crate) needs_interpolation_period: bool,
    pub(crate) modes_follow_mapping: bool,
    pub(crate) mode_delay: u32,
    pub(crate) stale_homing: u32,
    pub(crate) reached_under_way: bool,
    pub(crate) normally_closed_limits: bool,
    pub(crate) acknowledge_delay: u32,
    pub(crate) reset_sampling: u32,
    pub(crate) skips_switch_on_disabled: bool,
    pub(crate) not_ready_until_operational: bool,
    pub(crate) faults_on_mode_zero: bool,
    /// Rides out the stalls of a real host.
    pub(crate) lenient: bool,
}

impl Quirks {
    pub(crate) fn add(&mut self, quirk: Quirk) {
        match quirk {
            Quirk::Clock(kind) => self.clock = Some(kind),
            Quirk::DriftPpm(ppm) => self.drift_ppm = Some(ppm.clamp(-1000.0, 1000.0)),
            Quirk::Uptime(time) => self.uptime = Some(nanos(time)),
            Quirk::StateChangeTime(time) => self.state_change_time = Some(nanos(time)),
            Quirk::MailboxTime(time) => self.mailbox_time = Some(nanos(time)),
            Quirk::IgnoresSync0 => self.ignores_sync0 = true,
            Quirk::RefusesFreeRun => self.refuses_free_run = true,
            Quirk::SteadyCyclesBeforeOp(cycles) => self.steady_cycles_before_op = Some(cycles),
            Quirk::RefusesEarlyOp => self.refuses_early_op = true,
            Quirk::FirmwareWatchdog(time) => self.firmware_watchdog = Some(nanos(time)),
            Quirk::EepromWithoutProcessData => self.eeprom_without_process_data = true,
            Quirk::StaleMailbox => self.stale_mailbox = true,
            Quirk::EmergenciesBeforeReply(count) => self.emergencies_before_reply = count,
            Quirk::RefusesWritesTo(index) => self.refuses_writes_to = Some(index),
            Quirk::NeedsInterpolationPeriod => self.needs_interpolation_period = true,
            Quirk::ModesFollowMapping => self.modes_follow_mapping = true,
            Quirk::ModeDelay(cycles) => self.mode_delay = cycles,
            Quirk::StaleHoming(cycles) => self.stale_homing = cycles,
            Quirk::ReachedUnderWay => self.reached_under_way = true,
            Quirk::NormallyClosedLimits => self.normally_closed_limits = true,
            Quirk::AcknowledgeDelay(cycles) => self.acknowledge_delay = cycles,
            Quirk::ResetSampling(cycles) => self.reset_sampling = cycles,
            Quirk::SkipsSwitchOnDisabled => self.skips_switch_on_disabled = true,
            Quirk::NotReadyUntilOperational => self.not_ready_until_operational = true,
            Quirk::FaultsOnModeZero => self.faults_on_mode_zero = true,
        }
    }
}

use std::time::Duration;

/// Something that happens to a running simulation. Devices are numbered in the order of adding.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Fault {
    /// The cable into this device is pulled. On CAN the other nodes stay connected.
    Unplug(usize),
    /// The cable into this device is put back.
    Plug(usize),
    /// This device loses power.
    PowerOff(usize),
    /// This device gets power again, and has forgotten all that the master set.
    PowerOn(usize),
    /// The cable into a device corrupts a share of its frames from now on.
    BadCable {
        /// The device at the cable's far end.
        device: usize,
        /// From 0 to 1.
        share: f64,
    },
    /// A device drops to SAFE-OP with an error, or on CAN to pre-operational.
    ///
    /// A real terminal without a processor cannot do that. A simulated one stays there until the
    /// master next asks for a state.
    DropToSafeOp {
        /// The device.
        device: usize,
        /// Its AL status code.
        code: u16,
    },
    /// A drive raises its emergency stop alarm, which no reset clears while the cause lasts.
    Alarm {
        /// The drive.
        device: usize,
        /// How long the cause lasts.
        lasting: Duration,
    },
    /// A drive raises a warning, which stays until an edge of the fault reset bit.
    Warning {
        /// The drive.
        device: usize,
        /// The vendor's number, such as 0x3E3 for an ASDA-A3's AL3E3.
        number: u16,
    },
    /// Somebody turns a drive's shaft.
    TurnByHand {
        /// The drive.
        device: usize,
        /// How far.
        turns: f64,
    },
    /// A drive's shaft seizes or comes free.
    Jam {
        /// The drive.
        device: usize,
        /// Whether it is stuck from now on.
        stuck: bool,
    },
    /// The steady load on a drive's shaft changes at once.
    Load {
        /// The drive.
        device: usize,
        /// The new load, signed, where 1 is rated torque.
        torque: f64,
    },
    /// A drive's units are not what it declares from now on, in what it takes and what it reports.
    WrongUnits {
        /// The drive.
        device: usize,
        /// It runs this many times as fast as asked. A negative factor also reverses PV and CSV.
        speed: f64,
        /// Its ramps, that of its quick stop too, are this many times as steep.
        ramp: f64,
    },
    /// The next so many frames never reach the bus.
    LoseFrames(u32),
    /// The replies to the next so many frames never reach the host.
    LoseReplies(u32),
    /// The host's next sleep lasts this much longer.
    StallHost(Duration),
    /// The host's CAN controller goes bus-off, and restarts after this long.
    BusOff(Duration),
    /// A CANopen node takes longer over its next SDO request.
    SlowAnswer {
        /// The node.
        device: usize,
        /// How much longer.
        delay: Duration,
    },
    /// Frames meet this noise from now on.
    Noise(Noise),
    /// An EtherCAT device's processor restarts, while its controller keeps links and registers.
    ///
    /// Nothing happens to a terminal without a processor.
    RestartProcessor(usize),
    /// The battery of a drive's [absolute encoder](crate::Device::absolute_encoder) changes.
    Battery {
        /// The drive.
        device: usize,
        /// Its state from now on.
        state: Battery,
    },
    /// An absolute encoder miscounts its turns, and says so.
    Miscount {
        /// The drive.
        device: usize,
        /// The position that it reports grows by so many turns.
        turns: i32,
    },
    /// A drive is switched off, gets another motor, and is switched on. The load stays where it is.
    ExchangeMotor {
        /// The drive.
        device: usize,
        /// An absolute encoder then reports a position that is greater by so many turns.
        shift: f64,
        /// Whether that encoder has been homed elsewhere, so that the drive takes it to be valid.
        has_origin: bool,
    },
    /// A drive is switched off, and one with the same saved settings takes its place.
    ExchangeDrive {
        /// The drive.
        device: usize,
        /// The new [serial number](crate::Device::serial_number).
        serial: u32,
        /// With an absolute encoder it reports a position that is greater by so many turns, and
        /// does not notice.
        shift: f64,
    },
}

/// The state of an absolute encoder's battery.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Battery {
    /// As at the start, or newly replaced.
    Good,
    /// The drive warns, and the position is kept.
    Low,
    /// Empty or unplugged. The position is lost once the drive is without power too.
    Dead,
}

/// Seeded, random trouble between the host and the bus. Each share is from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Noise {
    pub(crate) lost: f64,
    pub(crate) duplicated: f64,
    pub(crate) truncated: f64,
    pub(crate) foreign: f64,
    pub(crate) held: f64,
    pub(crate) hold: Duration,
}

impl Noise {
    /// Loses a share of the frames, half on their way out and half on their way back.
    pub fn lose(self, share: f64) -> Self {
        Self { lost: share, ..self }
    }

    /// Delivers a share of the replies twice.
    pub fn duplicate(self, share: f64) -> Self {
        Self { duplicated: share, ..self }
    }

    /// Cuts a share of the replies short.
    pub fn truncate(self, share: f64) -> Self {
        Self { truncated: share, ..self }
    }

    /// Sends random bytes ahead of a share of the replies.
    pub fn foreign(self, share: f64) -> Self {
        Self { foreign: share, ..self }
    }

    /// Holds a share of the replies back for `time`, so that later ones may overtake them.
    pub fn hold(self, share: f64, time: Duration) -> Self {
        Self { held: share, hold: time, ..self }
    }
}

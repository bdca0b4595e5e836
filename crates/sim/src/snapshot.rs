use std::time::Duration;

/// The truth about a simulated device, which no master can see.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct DeviceSnapshot {
    /// The AL status register: 1 is INIT, 2 PRE-OP, 4 SAFE-OP and 8 OP; 0x10 flags an error.
    pub al_status: u16,
    /// How many errors it has flagged since the simulation began.
    pub errors: u64,
    /// The AL status code of the latest of them.
    pub last_error: u16,
    /// Whether its application runs on SYNC0.
    pub follows_sync0: bool,
    /// Its system time now, in nanoseconds.
    pub system_time: u64,
    /// SYNC0 periods in OP without a frame.
    pub repeated_outputs: u64,
    /// Frames in OP that the next overwrote before SYNC0.
    pub skipped_outputs: u64,
    /// How long before the latest SYNC0 its outputs had arrived.
    pub frame_lead: Duration,
    /// How many emergencies it has sent.
    pub emergencies: u64,
}

/// The truth about a simulated axis. Positions are turns of the shaft, whatever the drive counts.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct AxisSnapshot {
    /// Where the shaft is.
    pub position: f64,
    /// Its speed in turns/s.
    pub velocity: f64,
    /// The motor's torque, where 1 is rated torque.
    pub torque: f64,
    /// Whether the power stage is on.
    pub powered: bool,
    /// The vendor's number of the present alarm.
    pub alarm: Option<u16>,
    /// The vendor's number of the present warning.
    pub warning: Option<u16>,
    /// The mode of operation in effect.
    pub mode: i8,
    /// The lowest position so far.
    pub lowest: f64,
    /// The highest position so far.
    pub highest: f64,
    /// The distance that the motor has driven the shaft, in both directions.
    pub driven: f64,
    /// The greatest speed that the drive has demanded of its motor, in turns/s.
    pub peak_demand_velocity: f64,
    /// The greatest acceleration that it has demanded, in turns/s².
    pub peak_demand_acceleration: f64,
    /// How many profile set-points it has latched.
    pub set_points: u64,
    /// How many rising edges of the fault reset bit it has seen.
    pub reset_edges: u64,
    /// Where the load is, behind the backlash and the pitch error. Sensors and hard stops see this.
    pub load_position: f64,
    /// Whether the axis has a [`Brake`](crate::Brake), and that grips.
    pub brake_closed: bool,
    /// The distance that the shaft has moved while that brake gripped, in both directions.
    pub moved_against_brake: f64,
    /// The distance that it has moved with neither torque nor a brake, in both directions.
    pub moved_freely: f64,
}

/// The truth about one entry of a simulated device's dictionary.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct EntrySnapshot {
    /// Its object's index.
    pub index: u16,
    /// Its sub-index.
    pub sub_index: u8,
    /// Whether a master may write it.
    pub is_writable: bool,
    /// Its value, with the lowest byte first.
    pub data: Vec<u8>,
    /// How often an SDO has written it since power-on. On many drives each such write wears EEPROM.
    pub downloads: u32,
    /// How many of those writes left it as it was.
    pub unchanged_downloads: u32,
}

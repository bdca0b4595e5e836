use servobus_od::{Address, Wanted};
use servobus_profile::DeviceProfile;
use std::time::Duration;

/// The way that process data travels. It indexes a pair.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    /// To the device.
    Outputs,
    /// From it.
    Inputs,
}

/// How one device takes part in the cycle. By default it keeps its own PDOs.
#[derive(Debug, Clone, Default)]
pub struct Setup {
    /// Counts for more than what the device says of itself. A DCF's values are also written.
    pub description: Option<servobus_esi::Device>,
    /// What else is known of the device.
    pub profile: DeviceProfile,
    /// The outputs and the inputs of each channel, such as an axis, in order of priority.
    ///
    /// On CAN the first output is sent last, so that a controlword follows its targets.
    pub channels: Vec<[Vec<Wanted>; 2]>,
    /// To be written before every start and recovery of the device.
    pub writes: Vec<(Address, Vec<u8>)>,
    /// What mapped outputs carry in place of zero until the program's first cycle, such as a mode.
    pub resting_outputs: Vec<(Address, i64)>,
    /// What the axes' scale rests on. A device that comes back with other values is refused.
    pub expectations: Vec<(Address, u64)>,
    /// Whether it must run on SYNC0, even if its description prefers free run.
    pub needs_sync0: bool,
    /// Whether one of its outputs works a brake, which must close as soon as the drives let go.
    pub has_brake: bool,
    /// The cycles to suggest if it refuses one. Its objects can tell only a minimum.
    pub known_cycles: Vec<Duration>,
}

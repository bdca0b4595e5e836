use crate::{DeviceHealth, Direction, Frames, Timing};
use servobus_od::{Address, Field};
use servobus_rt::Instant;

/// What happened in one cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Exchanged {
    /// Cycles before this one that the host was too late for.
    pub skipped: u64,
    /// Periods that went by unsampled between the last cycle's inputs and this one's.
    pub input_gap: u64,
    /// Whether every device is operational and its inputs are new.
    pub is_complete: bool,
    /// Whether more replies in a row have been lost than the settings allow.
    pub is_silent: bool,
    /// Whether a device may have dropped out or come back since the last cycle.
    pub has_changed: bool,
}

/// When a device samples and acts, in cycles from the exchange that has brought the latest inputs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Delay {
    /// Its inputs were sampled this long before.
    pub input: f64,
    /// An output that is set now changes this long after.
    pub output: f64,
    /// A drive's own demand is at a position target that is set now this long after.
    pub target: f64,
}

impl Delay {
    /// For a device that samples and acts at each exchange.
    pub const AT_EXCHANGE: Self = Self { input: 0.0, output: 1.0, target: 1.0 };
}

/// What the last cycle brought.
#[derive(Debug, Clone, Copy, Default)]
pub struct Inputs<'a> {
    /// The input image.
    pub image: &'a [u8],
    /// For each device, whether its part is new.
    pub fresh: &'a [bool],
}

impl<'a> Inputs<'a> {
    /// The whole image, if this device's part of it is new.
    #[inline]
    pub fn of(self, device: usize) -> Option<&'a [u8]> {
        self.fresh.get(device)?.then_some(self.image)
    }
}

/// The cycle of a master. Devices go by their index in the scan.
///
/// The defaults suit a bus without a process image. Only [`Self::fields`] may allocate.
pub trait Cyclic: Send {
    /// The link's time.
    fn now(&self) -> Instant;

    /// When the last cycle was due, on a bus that keeps that.
    fn due(&self) -> Instant {
        self.now()
    }

    /// Sleeps until the next cycle, sends the outputs and takes in the inputs, if it is running.
    fn cycle(&mut self) -> Option<Exchanged>;

    /// Lets transfers make progress. If it is running, that is by one cycle.
    fn poll(&mut self);

    /// The inputs, which are empty unless it is running.
    fn inputs(&self) -> Inputs<'_> {
        Inputs::default()
    }

    /// The output image, which is empty unless it is running.
    fn outputs(&mut self) -> &mut [u8] {
        &mut []
    }

    /// Where each of a device's outputs or inputs is in that image.
    fn fields(&self, _device: usize, _direction: Direction) -> Vec<(Address, Field)> {
        Vec::new()
    }

    /// Gives those of these objects that are among a device's outputs their values. It allocates.
    fn set_outputs(&mut self, device: usize, values: &[(Address, i64)]) {
        for (address, field) in self.fields(device, Direction::Outputs) {
            if let Some(&(_, value)) = values.iter().find(|(it, _)| *it == address) {
                field.write(self.outputs(), value as u64);
            }
        }
    }

    /// When a device samples and acts, while it is running.
    fn delay(&self, _device: usize) -> Delay {
        Delay::AT_EXCHANGE
    }

    /// The condition of a device.
    fn health(&self, device: usize) -> DeviceHealth;

    /// What has become of the frames since the start, while it is running.
    fn frames(&self) -> Option<Frames>;

    /// How steady the cycle has been since the start, while it is running.
    fn timing(&self) -> Option<&Timing> {
        None
    }
}

use crate::{ConfigError, DigitalOutputs, Output, SignalId};
use std::time::Duration;

const USUAL_TIME: Duration = Duration::from_millis(100);
const USUAL_TORQUE_TIME: Duration = Duration::from_millis(20);
const LONGEST_TIME: Duration = Duration::from_secs(10);

/// A holding brake, which closes when its output is off. It is no safety function.
///
/// ```
/// use servobus_motion::{AxisConfig, Brake, DigitalOutputs};
/// use std::time::Duration;
///
/// let brake = Brake::on_drive_output(DigitalOutputs::BRAKE)
///     .opening_time(Duration::from_millis(60))
///     .closing_time(Duration::from_millis(30));
/// assert!(AxisConfig::new("z").brake(brake).check().is_ok());
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[must_use]
pub struct Brake {
    pub(crate) control: BrakeControl,
    pub(crate) torque_time: Duration,
    pub(crate) opening_time: Duration,
    pub(crate) closing_time: Duration,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum BrakeControl {
    Drive,
    DriveOutput(DigitalOutputs),
    Terminal(SignalId),
}

impl Brake {
    fn new(control: BrakeControl) -> Self {
        let (opening_time, closing_time) = (USUAL_TIME, USUAL_TIME);
        Self { control, torque_time: USUAL_TORQUE_TIME, opening_time, closing_time }
    }

    /// A brake that the drive opens and closes by itself. The axis waits for it.
    pub fn run_by_drive() -> Self {
        Self::new(BrakeControl::Drive)
    }

    /// A brake that the axis opens by switching on these outputs of its drive (0x60FE).
    pub fn on_drive_output(outputs: DigitalOutputs) -> Self {
        Self::new(BrakeControl::DriveOutput(outputs))
    }

    /// A brake that the axis opens by switching on this output of a terminal.
    pub fn on_terminal(output: Output<bool>) -> Self {
        Self::new(BrakeControl::Terminal(output.id()))
    }

    /// How long the motor has torque before the axis opens the brake. The default is 20 ms.
    pub fn torque_time(self, time: Duration) -> Self {
        Self { torque_time: time, ..self }
    }

    /// How long the brake takes to open. No motion starts before. The default is 100 ms.
    pub fn opening_time(self, time: Duration) -> Self {
        Self { opening_time: time, ..self }
    }

    /// How long the brake takes to hold the load. The torque stays until then. The default is
    /// 100 ms.
    pub fn closing_time(self, time: Duration) -> Self {
        Self { closing_time: time, ..self }
    }

    pub(crate) fn is_run_by_host(self) -> bool {
        self.control != BrakeControl::Drive
    }

    pub(crate) fn drive_outputs(self) -> DigitalOutputs {
        match self.control {
            BrakeControl::DriveOutput(outputs) => outputs,
            _ => DigitalOutputs::empty(),
        }
    }

    pub(crate) fn terminal(self) -> Option<SignalId> {
        if let BrakeControl::Terminal(output) = self.control { Some(output) } else { None }
    }

    pub(crate) fn check(self) -> Result<(), ConfigError> {
        if self.control == BrakeControl::DriveOutput(DigitalOutputs::empty()) {
            Err(ConfigError::Conflict("the brake names no output of the drive"))
        } else if self.torque_time.max(self.opening_time).max(self.closing_time) > LONGEST_TIME {
            Err(ConfigError::Conflict("a time of the brake is longer than 10 s"))
        } else {
            Ok(())
        }
    }
}

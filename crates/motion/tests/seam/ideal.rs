use servobus_motion::drive::{Capabilities, Drive, Feedback, Order, Power, Progress, Request};
use servobus_motion::drive::{SetPoint, Task};
use servobus_motion::{Axes, AxisConfig, AxisId, ConfigError, Mode};
use std::time::Duration;

pub(crate) const PERIOD: Duration = Duration::from_millis(1);

/// A drive of 1000 counts a turn that does everything at once.
pub(crate) struct Ideal {
    modes: Vec<Mode>,
    feedback: Feedback,
    pub(crate) tasks: Vec<Task>,
}

impl Drive for Ideal {
    fn capabilities(&self) -> Capabilities {
        Capabilities::new(1000.0, self.modes.iter().copied().collect())
    }

    fn feedback(&self) -> Feedback {
        self.feedback
    }

    fn obey(&mut self, order: Order) {
        self.feedback.progress = Progress::Done;
        match order {
            Order::Power(Request::Enable) => self.feedback.power = Power::Enabled,
            Order::Power(Request::ResetFault) => {}
            Order::Start(task) => self.tasks.push(task),
            _ => self.feedback.power = Power::Disabled,
        }
    }

    fn follow(&mut self, set_point: &SetPoint) {
        assert!(self.modes.contains(&set_point.mode));
        (self.feedback.position, self.feedback.mode) = (set_point.position, Some(set_point.mode));
    }
}

pub(crate) struct Rig {
    pub(crate) axes: Axes,
    pub(crate) x: AxisId,
    pub(crate) drive: Ideal,
}

impl Rig {
    pub(crate) fn new(config: AxisConfig, modes: &[Mode]) -> Result<Self, ConfigError> {
        let mut drive = Ideal { modes: modes.into(), feedback: Feedback::default(), tasks: vec![] };
        drive.feedback.is_fresh = true;
        let mut axes = Axes::new();
        let x = axes.add(config);
        axes[x].attach(&drive, PERIOD)?;
        Ok(Self { axes, x, drive })
    }

    pub(crate) fn run(&mut self, cycles: u32) {
        for _ in 0..cycles {
            self.axes[self.x].handle_feedback(&self.drive, 0);
            self.axes.advance();
            self.axes[self.x].apply(&mut self.drive);
        }
    }
}

//! What a handle asks of the cyclic thread, and the future of its outcome.

use crate::requests::{Pending, Refusal};
use crate::{
    AxisError, AxisId, Command, CommandError, DigitalOutputs, Homing, Line, Probe, Trigger,
};
use crate::{Cam, CamId, CamSwitchId, Camming, CouplingError, MarkProbe};
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};

#[derive(Debug)]
pub(super) enum Action {
    Start(Command),
    Queue(Command),
    Line(Line),
    Check,
    HomeGantry(AxisId, Homing),
    HoldStop,
    ReleaseStop,
    SoftLimits(f64, f64),
    GravityTorque(f64),
    TorqueSpeedLimit(f64),
    Restore(crate::AxisReference),
    SpeedOverride(f64),
    TorqueLimit(f64),
    Outputs(DigitalOutputs, bool),
    Probe(Probe, Trigger),
    AddCam(Cam),
    RemoveCam(CamId),
    CheckCam(Camming),
    DisarmProbe(Probe),
    LatchMarks(MarkProbe),
    NextMark(Probe),
    EnableCamSwitch(CamSwitchId, bool),
    CamSwitchOffset(CamSwitchId, f64),
}

pub(super) type Request = (AxisId, Action);

/// The number is the axis's position, or the one that a probe latched.
pub(super) type Outcome = Result<f64, AxisError>;

#[derive(Debug)]
pub(super) struct Reply {
    pub(super) outcome: Outcome,
    pub(super) added: Option<CamId>,
    /// It travels back only so that the cyclic thread need not free it.
    pub(super) _spent: Option<Cam>,
}

impl From<Outcome> for Reply {
    fn from(outcome: Outcome) -> Self {
        Self { outcome, added: None, _spent: None }
    }
}

/// What a future makes of its reply.
#[derive(Debug)]
pub(super) enum Output<T> {
    Number(fn(f64) -> T),
    Cam(fn(CamId) -> T),
}

#[derive(Debug)]
enum Progress {
    Sent(Pending<Request, Reply>),
    Ended(Outcome, Option<CamId>),
}

fn refused(refusal: Refusal) -> Outcome {
    Err(match refusal {
        Refusal::Closed => AxisError::NotRunning,
        Refusal::Full => AxisError::QueueFull,
    })
}

/// The end of a command given through an [`AxisHandle`](crate::AxisHandle), on any executor.
///
/// The command is on its way already. Dropping this does not stop it.
#[derive(Debug)]
#[must_use = "the command runs anyway, but its error would go unseen"]
pub struct Completion<T = ()> {
    progress: Progress,
    sender: (AxisId, Arc<str>),
    output: Output<T>,
}

impl<T> Completion<T> {
    pub(super) fn new(
        sent: Result<Pending<Request, Reply>, Refusal>,
        sender: (AxisId, Arc<str>),
        output: Output<T>,
    ) -> Self {
        let progress = sent.map_or_else(|it| Progress::Ended(refused(it), None), Progress::Sent);
        Self { progress, sender, output }
    }
}

// `Pending` gives up its place by itself. This only keeps the trait, which is in the released API.
impl<T> Drop for Completion<T> {
    fn drop(&mut self) {}
}

impl<T> Future for Completion<T> {
    type Output = Result<T, CommandError>;

    fn poll(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Self::Output> {
        let (outcome, added) = match &mut self.progress {
            Progress::Sent(reply) => match ready!(Pin::new(reply).poll(context)) {
                Ok(reply) => (reply.outcome, reply.added),
                Err(refusal) => (refused(refusal), None),
            },
            Progress::Ended(outcome, added) => (*outcome, *added),
        };
        self.progress = Progress::Ended(outcome, added);
        let output = outcome.and_then(|number| match self.output {
            Output::Number(output) => Ok(output(number)),
            Output::Cam(output) => added.map(output).ok_or(CouplingError::NoSuchCam.into()),
        });
        Poll::Ready(output.map_err(|cause| CommandError::new(self.sender.clone(), cause)))
    }
}

//! A group from other threads.

use super::server::{Batch, Reply, Request};
use super::{Segment, SegmentId};
use crate::axis::PathStop;
use crate::requests::{Client, Refusal};
use crate::{AxisError, AxisId, CommandError};
use std::sync::Arc;

/// Places for requests that only a halt, a stop or a hold may take.
const RESERVE: usize = 8;
/// So many segments cross to the cyclic thread at a time.
const BATCH: usize = 256;

/// Commands a [`Group`](crate::Group) from any thread, while another runs the cycle.
///
/// Its futures work on any executor. Segments are sent when their future is awaited, and every other
/// call is sent at once. An error names the group's first axis.
///
/// ```
/// use servobus_motion::{CommandError, GroupHandle, Segment};
///
/// async fn trace(table: &GroupHandle, points: &[[f64; 2]]) -> Result<(), CommandError> {
///     let last = table.queue_all(points.iter().map(Segment::line_to)).await?;
///     table.complete(last).await
/// }
/// ```
#[derive(Debug, Clone)]
pub struct GroupHandle {
    client: Client<Request, Reply>,
    first_axis: (AxisId, Arc<str>),
}

impl GroupHandle {
    pub(super) fn new(client: Client<Request, Reply>, first_axis: (AxisId, Arc<str>)) -> Self {
        Self { client, first_axis }
    }

    fn error(&self, cause: AxisError) -> CommandError {
        CommandError::new(self.first_axis.clone(), cause)
    }

    fn send(
        &self,
        request: Request,
    ) -> impl Future<Output = Result<Option<Batch>, CommandError>> + use<> {
        let is_urgent = matches!(request, Request::Cut(_) | Request::Hold);
        let (sent, handle) =
            (self.client.send(request, if is_urgent { 0 } else { RESERVE }), self.clone());
        async move {
            let cause = match async { sent?.await }.await {
                Ok((Ok(()), batch)) => return Ok(batch),
                Ok((Err(cause), _)) => cause,
                Err(Refusal::Closed) => AxisError::NotRunning,
                Err(Refusal::Full) => AxisError::QueueFull,
            };
            Err(handle.error(cause))
        }
    }

    fn ask(&self, request: Request) -> impl Future<Output = Result<(), CommandError>> + use<> {
        let sent = self.send(request);
        async { sent.await.map(drop) }
    }

    /// Waits for room, and [queues](crate::Group::queue) a segment. That takes at least a cycle, so
    /// use [`Self::queue_all`] for many short ones.
    pub async fn queue(&self, segment: Segment) -> Result<SegmentId, CommandError> {
        self.queue_all([segment]).await
    }

    /// Queues segments as room comes free, and returns the last. It reads at most 256 ahead.
    ///
    /// If one is refused, those before it are run and none after it is queued. If the queue runs
    /// dry and an axis is moved or disabled meanwhile, it ends with [`AxisError::PathCutShort`].
    pub async fn queue_all(
        &self,
        segments: impl IntoIterator<Item = Segment>,
    ) -> Result<SegmentId, CommandError> {
        let (mut segments, mut batch) = (segments.into_iter().fuse(), Batch::default());
        loop {
            batch.taken = 0;
            batch.segments.clear();
            batch.segments.extend(segments.by_ref().take(BATCH));
            if batch.segments.is_empty() {
                return batch
                    .last
                    .ok_or_else(|| self.error(AxisError::Invalid("there is no segment")));
            }
            batch = self.send(Request::Queue(batch)).await?.unwrap_or_default();
        }
    }

    /// Ends when the segment does. See [`Group::status`](crate::Group::status).
    pub fn complete(
        &self,
        segment: SegmentId,
    ) -> impl Future<Output = Result<(), CommandError>> + use<> {
        self.ask(Request::Await(segment))
    }

    /// See [`Group::set_speed_override`](crate::Group::set_speed_override).
    pub fn set_speed_override(
        &self,
        factor: f64,
    ) -> impl Future<Output = Result<(), CommandError>> + use<> {
        self.ask(Request::SpeedOverride(factor))
    }

    /// See [`Group::hold`](crate::Group::hold). It ends once the demand stands.
    pub fn hold(&self) -> impl Future<Output = Result<(), CommandError>> + use<> {
        self.ask(Request::Hold)
    }

    /// See [`Group::resume`](crate::Group::resume).
    pub fn resume(&self) -> impl Future<Output = Result<(), CommandError>> + use<> {
        self.ask(Request::Resume)
    }

    /// See [`Group::halt`](crate::Group::halt). It ends once the axes are free.
    pub fn halt(&self) -> impl Future<Output = Result<(), CommandError>> + use<> {
        self.ask(Request::Cut(PathStop::Halt))
    }

    /// See [`Group::stop`](crate::Group::stop). It ends once the axes are free.
    pub fn stop(&self) -> impl Future<Output = Result<(), CommandError>> + use<> {
        self.ask(Request::Cut(PathStop::Stop))
    }

    /// See [`Group::reset`](crate::Group::reset).
    pub fn reset(&self) -> impl Future<Output = Result<(), CommandError>> + use<> {
        self.ask(Request::Reset)
    }
}

//! What the master hands to each device's worker, and what comes back.

use crate::acyclic::TaskId;
use crate::setup::{Negotiation, Plan, Withdrawal};
use crate::{Failure, Position, Settings, Setup, Transfer};
use atomic_refcell::AtomicRefCell;
use std::sync::Arc;

/// A step of start-up or shutdown, which all devices take at the same time.
#[derive(Debug)]
pub(crate) enum Job {
    /// Goes to PRE-OP if it is not there. A failure counts only once the device is needed.
    Wake,
    Plan {
        setup: Option<Box<Setup>>,
        settings: Settings,
        prefers_free_run: bool,
    },
    /// Makes a plainer plan, after a refusal.
    Replan,
    /// Joins the process image at this byte.
    Connect(usize),
    EnterSafeOp,
    EnterOp,
    /// Goes back to PRE-OP.
    Withdraw(Withdrawal),
    ShutDown,
}

pub(crate) fn worker_of(position: Position) -> TaskId {
    2 * position.index()
}

pub(crate) fn watcher_of(position: Position) -> TaskId {
    2 * position.index() + 1
}

#[derive(Debug, Default)]
pub(crate) struct Work {
    pub(crate) job: Option<Job>,
    pub(crate) outcome: Option<Result<(), Failure>>,
    pub(crate) plan: Option<Arc<Plan>>,
    /// From a start to its shutdown, for a device that has a setup.
    pub(crate) negotiation: Option<Box<Negotiation>>,
    pub(crate) submitted: Option<Transfer>,
    pub(crate) finished: Option<Transfer>,
    pub(crate) is_transferring: bool,
}

/// Never hold it across an `await`.
pub(crate) type SharedWork = Arc<AtomicRefCell<Work>>;

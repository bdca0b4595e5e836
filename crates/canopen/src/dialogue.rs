//! The sequential SDO dialogue with one node, for scanning and set-up.

use crate::script::{Journal, Script, Setting, Step};
use crate::{Failure, NodeId, Transfer, little_endian};
use servobus_od::Address;
use std::cell::{Cell, RefCell};
use std::future::poll_fn;
use std::task::Poll;

/// A dialogue's access to its node.
pub(crate) struct Port {
    pub(crate) node: NodeId,
    request: Cell<Option<Transfer>>,
    reply: Cell<Option<Transfer>>,
    journal: RefCell<Journal>,
}

impl Port {
    pub(crate) fn new(node: NodeId) -> Self {
        Self { node, request: Cell::new(None), reply: Cell::new(None), journal: RefCell::default() }
    }

    /// The transfer that the dialogue waits for, for the master to run.
    pub(crate) fn take_request(&self) -> Option<Transfer> {
        self.request.take()
    }

    pub(crate) fn set_reply(&self, reply: Option<Transfer>) {
        self.reply.set(reply);
    }

    pub(crate) async fn transfer(&self, transfer: Transfer) -> Result<Vec<u8>, Failure> {
        let (data, outcome) = self.exchange(transfer).await.into_parts();
        outcome.map(|()| data)
    }

    async fn exchange(&self, transfer: Transfer) -> Transfer {
        self.request.set(Some(transfer));
        poll_fn(|_| self.reply.take().map_or(Poll::Pending, Poll::Ready)).await
    }

    /// The number in an object, unless the node refuses. It may do so with all kinds of codes.
    pub(crate) async fn read(&self, address: Address) -> Result<Option<u32>, Failure> {
        match self.transfer(Transfer::upload(address, Vec::with_capacity(8)).patient()).await {
            Err(failure) if failure.is_refusal() => Ok(None),
            outcome => Ok(Some(little_endian(&outcome?) as u32)),
        }
    }

    /// What the node has in the object of `setting`.
    pub(crate) async fn held(&self, setting: Setting) -> Result<Option<Setting>, Failure> {
        Ok(self.read(setting.address).await?.map(|value| setting.with(value.into())))
    }

    /// Returns whether the node has or takes `setting`.
    pub(crate) async fn set(&self, setting: Setting) -> Result<bool, Failure> {
        self.run(&[Step::Set(setting)]).await
    }

    /// Runs `steps` until the node refuses one, and returns whether it took all.
    pub(crate) async fn run(&self, steps: &[Step]) -> Result<bool, Failure> {
        let (mut script, mut buffer) = (Script::default(), Some(Script::buffer(steps)));
        while let Some(step) = script.step(steps) {
            let Some(transfer) = script.transfer(step, &mut buffer) else { break };
            let is_read = transfer.is_upload;
            let (data, outcome) = self.exchange(transfer).await.into_parts();
            let outcome = outcome.map(|()| &data[..]);
            let exists = outcome.err().is_none_or(|it| it.is_refusal() && !it.is_absence());
            if let Some(setting) = step.setting().filter(|_| is_read && exists) {
                self.journal.borrow_mut().note(setting, outcome.ok().map(little_endian));
            }
            match script.advance(steps, outcome) {
                Ok(()) => buffer = Some(data),
                Err(Failure::Mismatch(_) | Failure::WrongModel(_)) => return Ok(false),
                Err(failure) if failure.is_refusal() => return Ok(false),
                Err(failure) => return Err(failure),
            }
        }
        Ok(true)
    }

    /// Records a value that the node was found with.
    pub(crate) fn note(&self, found: Setting) {
        self.journal.borrow_mut().note(found, Some(found.value.into()));
    }

    /// Whether the node was found with another value.
    pub(crate) fn is_change(&self, setting: Setting) -> bool {
        self.journal.borrow().is_change(setting)
    }

    /// What the node had in the objects that this dialogue's steps have touched.
    pub(crate) fn take_journal(&self) -> Journal {
        self.journal.take()
    }
}

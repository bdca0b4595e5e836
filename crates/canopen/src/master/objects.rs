//! The master's access to the nodes' dictionaries.

use crate::node::UserTransfer;
use crate::{Error, Master, NodeId, Transfer};
use servobus_fieldbus::Cyclic;
use servobus_rt::Instant;
use std::time::Duration;

impl Master {
    /// Changes how long a node has for each answer.
    pub fn set_sdo_timeout(&mut self, timeout: Duration) {
        self.sdo_timing.timeout = timeout;
    }

    /// Makes the submitted uploads use block transfer.
    pub fn upload_in_blocks(&mut self) {
        self.uploads_in_blocks = true;
    }

    /// Starts a transfer beside the cycle.
    ///
    /// It is handed back if there is no such node, or its last transfer has not been collected.
    pub fn submit(&mut self, node: NodeId, transfer: Transfer) -> Result<(), Transfer> {
        let is_in_blocks = self.uploads_in_blocks && transfer.is_upload;
        let transfer = if is_in_blocks { transfer.in_blocks() } else { transfer };
        match self.nodes.get_mut(node).map(|node| &mut node.user_transfer) {
            Some(user_transfer @ UserTransfer::None) => {
                *user_transfer = UserTransfer::Submitted(transfer)
            }
            _ => return Err(transfer),
        }
        self.background_due = Instant::default();
        Ok(())
    }

    /// The transfer that was submitted for this node, once it has ended.
    #[inline]
    pub fn collect(&mut self, node: NodeId) -> Option<Transfer> {
        self.nodes.get_mut(node)?.user_transfer.take_finished()
    }

    /// Runs a transfer to its end and returns its data. A running bus repeats its outputs meanwhile.
    pub fn transfer(&mut self, node: NodeId, transfer: Transfer) -> Result<Vec<u8>, Error> {
        let device = self.device(node)?.clone();
        let earlier = self.set_aside(node);
        let _ = self.submit(node, transfer);
        let ended = self.set_aside(node);
        while self.nodes.get(node).is_some_and(|node| node.client.has_last_word()) {
            self.poll();
        }
        self.put_back(node, earlier);
        let (data, outcome) = ended.map_or((Vec::new(), Ok(())), Transfer::into_parts);
        outcome.map(|()| data).map_err(|failure| device.error(failure))
    }

    /// Waits for the node's submitted transfer, if it has one, and takes it out of the way.
    pub(crate) fn set_aside(&mut self, node: NodeId) -> Option<Transfer> {
        while !matches!(
            self.nodes.get(node)?.user_transfer,
            UserTransfer::None | UserTransfer::Finished(_)
        ) {
            self.poll();
        }
        self.collect(node)
    }

    pub(crate) fn put_back(&mut self, node: NodeId, transfer: Option<Transfer>) {
        if let Some((node, transfer)) = self.nodes.get_mut(node).zip(transfer) {
            node.user_transfer = UserTransfer::Finished(transfer);
        }
    }
}

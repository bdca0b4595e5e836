//! Lets the sequential SDO dialogues of scanning and set-up run with all nodes at once.

use crate::{Failure, Master, NodeId, Transfer, little_endian};
use servobus_fieldbus::Cyclic;
use servobus_od::Address;
use std::cell::Cell;
use std::future::poll_fn;
use std::task::{Context, Poll, Waker};

/// A dialogue's access to its node.
pub(crate) struct Port {
    pub(crate) node: NodeId,
    request: Cell<Option<Transfer>>,
    reply: Cell<Option<Transfer>>,
}

/// `None` for a refusal. Nodes refuse what they lack with all kinds of codes.
fn unless_aborted<T>(outcome: Result<T, Failure>) -> Result<Option<T>, Failure> {
    match outcome {
        Err(Failure::Aborted { .. }) => Ok(None),
        other => other.map(Some),
    }
}

impl Port {
    pub(crate) async fn transfer(&self, transfer: Transfer) -> Result<Vec<u8>, Failure> {
        self.request.set(Some(transfer));
        let ended = poll_fn(|_| self.reply.take().map_or(Poll::Pending, Poll::Ready)).await;
        let (data, outcome) = ended.into_parts();
        outcome.map(|()| data)
    }

    /// The number in an object, unless the node refuses.
    pub(crate) async fn read(&self, index: u16, sub_index: u8) -> Result<Option<u32>, Failure> {
        let upload = Transfer::upload(Address::new(index, sub_index), Vec::with_capacity(8));
        Ok(unless_aborted(self.transfer(upload).await)?.map(|data| little_endian(&data) as u32))
    }

    /// Returns whether the node accepts `data`.
    pub(crate) async fn try_write(&self, address: Address, data: &[u8]) -> Result<bool, Failure> {
        let download = Transfer::download(address, data.to_vec());
        Ok(unless_aborted(self.transfer(download).await)?.is_some())
    }
}

impl Master {
    /// Holds `dialogue` with each of `nodes`, and returns the results in the same order.
    pub(crate) fn converse<T>(
        &mut self,
        nodes: &[NodeId],
        dialogue: impl AsyncFn(&Port) -> T,
    ) -> Vec<T> {
        // Transfers that the user submitted keep their results.
        let earlier: Vec<_> = nodes.iter().map(|&node| self.set_aside(node)).collect();
        let port = |&node| Port { node, request: Cell::new(None), reply: Cell::new(None) };
        let ports: Vec<_> = nodes.iter().map(port).collect();
        let mut futures: Vec<_> = ports.iter().map(|port| Box::pin(dialogue(port))).collect();
        let mut results: Vec<_> = nodes.iter().map(|_| None).collect();
        let mut context = Context::from_waker(Waker::noop());
        loop {
            for ((port, future), result) in ports.iter().zip(&mut futures).zip(&mut results) {
                if result.is_some() {
                    continue;
                }
                port.reply.set(self.collect(port.node));
                if let Poll::Ready(output) = future.as_mut().poll(&mut context) {
                    *result = Some(output);
                } else if let Some(request) = port.request.take() {
                    // The node exists and its last transfer was just collected.
                    let _ = self.submit(port.node, request);
                }
            }
            if results.iter().all(Option::is_some) {
                break;
            }
            self.poll();
        }
        for (&node, transfer) in nodes.iter().zip(earlier) {
            self.put_back(node, transfer);
        }
        results.into_iter().flatten().collect()
    }
}

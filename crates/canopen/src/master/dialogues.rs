//! Lets the sequential SDO dialogues of scanning and set-up run with all nodes at once.

use crate::dialogue::Port;
use crate::{Master, NodeId};
use servobus_fieldbus::Cyclic;
use std::task::{Context, Poll, Waker};

impl Master {
    /// Holds `dialogue` with each of `nodes`, and returns the results in the same order.
    pub(crate) fn converse<T>(
        &mut self,
        nodes: &[NodeId],
        dialogue: impl AsyncFn(&Port) -> T,
    ) -> Vec<T> {
        // Transfers that the user submitted keep their results.
        let earlier: Vec<_> = nodes.iter().map(|&node| self.set_aside(node)).collect();
        let ports: Vec<_> = nodes.iter().copied().map(Port::new).collect();
        let mut futures: Vec<_> = ports.iter().map(|port| Box::pin(dialogue(port))).collect();
        let mut results: Vec<_> = nodes.iter().map(|_| None).collect();
        let mut context = Context::from_waker(Waker::noop());
        loop {
            for ((port, future), result) in ports.iter().zip(&mut futures).zip(&mut results) {
                if result.is_some() {
                    continue;
                }
                port.set_reply(self.collect(port.node));
                if let Poll::Ready(output) = future.as_mut().poll(&mut context) {
                    *result = Some(output);
                } else if let Some(request) = port.take_request() {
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

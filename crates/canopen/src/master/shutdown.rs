//! The order of shutdown, which leaves each node's communication as it was found.

use crate::dialogue::Port;
use crate::image::Images;
use crate::nmt::Command;
use crate::node::Phase;
use crate::script::Step;
use crate::setup::first_steps;
use crate::{Error, Failure, Master, NodeId};
use servobus_fieldbus::Cyclic;
use servobus_rt::Instant;
use std::collections::BTreeMap;

/// Cycles of cleared outputs before the nodes stop listening to PDOs.
const CLEARING_CYCLES: usize = 3;

type Scripts = BTreeMap<NodeId, Vec<Step>>;

impl Master {
    /// Clears the outputs, makes the nodes pre-operational and releases them from watching the
    /// master, stops the cycle, and puts back what it borrowed. The bus can be started again.
    ///
    /// A controlword of 0 switches a drive's power stage off at once, so stop the axes first.
    pub fn shut_down(&mut self) -> Result<(), Error> {
        let (mut disarming, mut restoring, mut lost) = (Scripts::new(), Scripts::new(), Vec::new());
        for (node, device) in self.nodes.list.iter_mut().zip(&self.devices) {
            let journal = std::mem::take(&mut node.journal);
            let steps = match &node.member {
                _ if journal.is_empty() => Vec::new(),
                // One that is lost may still be moving, and then only its watchdog will stop it.
                // It is changed only after the master's heartbeat has ended, and if it answers.
                Some(member) if member.trouble.is_some() && member.has_started => {
                    lost.push(node.id);
                    let first = first_steps(device, &member.plan.controlwords());
                    [first, journal.disarming(), journal.restoring()].concat()
                }
                _ => {
                    disarming.insert(node.id, journal.disarming());
                    journal.restoring()
                }
            };
            restoring.extend((!steps.is_empty()).then_some((node.id, steps)));
            node.member.iter_mut().for_each(|member| member.stop(Phase::Leaving));
        }
        if self.exchange.is_some() {
            (0..CLEARING_CYCLES).for_each(|_| self.poll());
            self.command(Command::EnterPreOperational, None);
        }
        let mut failures = self.run_scripts(&disarming);
        self.exchange = None;
        restoring.retain(|id, _| failures.iter().all(|(failed, _)| failed != id));
        failures.extend(self.run_scripts(&restoring));

        self.images = Images::default();
        self.nodes.list.iter_mut().for_each(|node| node.member = None);
        self.background_due = Instant::default();
        match failures.into_iter().find(|(id, _)| !lost.contains(id)) {
            Some((id, failure)) => Err(self.device(id)?.error(failure)),
            None => Ok(()),
        }
    }

    /// Returns the nodes that stopped answering. What a node refuses cannot be helped.
    fn run_scripts(&mut self, scripts: &Scripts) -> Vec<(NodeId, Failure)> {
        let ids: Vec<_> = scripts.keys().copied().collect();
        let failures = self.converse(&ids, async |port: &Port| {
            Some((port.node, port.run(&scripts[&port.node]).await.err()?))
        });
        failures.into_iter().flatten().collect()
    }
}

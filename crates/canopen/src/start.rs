//! The order of start-up and shutdown.

use crate::cycle::Exchange;
use crate::dialogue::Port;
use crate::image::Images;
use crate::load::Load;
use crate::nmt::Command;
use crate::node::{Member, Phase};
use crate::setup::{Identifiers, Plan};
use crate::{Error, Event, Failure, Frames, Master, NodeId, Settings, Setup, Transfer};
use servobus_fieldbus::Cyclic;
use servobus_rt::Instant;
use std::collections::BTreeMap;

/// Cycles of zeros before the nodes stop listening to PDOs.
const CLEARING_CYCLES: usize = 3;

impl Master {
    /// Configures and starts the nodes that have a setup, with all outputs at zero.
    ///
    /// Other nodes become pre-operational. From here on, call [`Cyclic::cycle`] without a pause.
    /// After an error the bus is as after [`Self::shut_down`].
    pub fn start(
        &mut self,
        setups: BTreeMap<NodeId, Setup>,
        settings: Settings,
    ) -> Result<(), Error> {
        if self.exchange.is_some() {
            return Err(Error::Running);
        }
        setups.keys().try_for_each(|&node| self.device(node).map(drop))?;
        let outcome = self.bring_up(&setups, &settings);
        if outcome.is_err() {
            let _ = self.shut_down();
        }
        outcome
    }

    fn bring_up(
        &mut self,
        setups: &BTreeMap<NodeId, Setup>,
        settings: &Settings,
    ) -> Result<(), Error> {
        let master = NodeId::all().rfind(|&id| self.nodes.get(id).is_none());
        let master = master.ok_or(Error::NoFreeId)?;

        // If the link takes nothing, the first transfer says so and names a node.
        self.command(Command::EnterPreOperational, None);
        let plans = self.plan(setups, settings, master)?;
        let load = Load::of(plans.iter(), self.bit_rate());
        load.check(settings)?;
        crate::heartbeat::check_watchdog(settings)?;
        for (&id, plan) in setups.keys().zip(plans) {
            let place = self.nodes.place(id);
            let layout =
                self.images.add(place, &plan).map_err(|it| self.devices[place].error(it))?;
            self.nodes.list[place].member = Some(Member::new(id, plan, layout, settings));
        }
        self.wait_for(Phase::Configured)?;

        self.exchange = Some(Exchange::new(settings, &load, master, self.now()));
        self.wait_for(Phase::Operational)?;
        self.wire.counts = Frames::default();
        self.exchange.iter_mut().for_each(Exchange::restart_counts);
        for member in self.nodes.members() {
            if !member.plan.watch.watches_master && !member.layout.targets.is_empty() {
                self.events.report(Event::Unguarded(member.id));
            }
        }
        Ok(())
    }

    fn plan(
        &mut self,
        setups: &BTreeMap<NodeId, Setup>,
        settings: &Settings,
        master: NodeId,
    ) -> Result<Vec<Plan>, Error> {
        let identifiers = Identifiers::new(&self.devices);
        let devices: BTreeMap<_, _> = self.devices.iter().map(|it| (it.node, it.clone())).collect();
        let ids: Vec<_> = setups.keys().copied().collect();
        let plans = self.converse(&ids, async |port: &Port| {
            let (device, setup) = (&devices[&port.node], &setups[&port.node]);
            let plan = Plan::make(port, device, setup, (settings, master), &identifiers).await;
            plan.map_err(|failure| device.error(failure))
        });
        plans.into_iter().collect()
    }

    /// Runs until every member is in `phase`, or one has failed.
    fn wait_for(&mut self, phase: Phase) -> Result<(), Error> {
        self.background_due = Instant::default();
        let deadline = self.now() + self.sdo_timing.timeout;
        while self.nodes.members().any(|member| member.phase != phase) {
            self.poll();
            let is_blocked = self
                .wire
                .refused_since
                .is_some_and(|since| self.now() > deadline.max(since + self.sdo_timing.timeout));
            for member in self.nodes.members() {
                if let Some(failure) = member.trouble.or(is_blocked.then_some(Failure::Blocked)) {
                    return Err(self.device(member.id)?.error(failure));
                }
            }
        }
        Ok(())
    }

    /// Clears the outputs, makes the nodes pre-operational and releases them from watching the
    /// master, and then stops the cycle. The bus can be started again.
    ///
    /// Zeros switch a drive's power stage off at once, so stop the axes first.
    pub fn shut_down(&mut self) -> Result<(), Error> {
        let mut disarming = BTreeMap::new();
        for member in self.nodes.members_mut() {
            // One that is lost may still be moving, and then only its watchdog will stop it.
            if member.trouble.is_none() || !member.has_started {
                disarming.insert(member.id, member.plan.watch.disarming.clone());
            }
            member.stop(Phase::Leaving);
        }
        if self.exchange.is_some() {
            (0..CLEARING_CYCLES).for_each(|_| self.poll());
            self.command(Command::EnterPreOperational, None);
        }
        let ids: Vec<_> = disarming.keys().copied().collect();
        let outcomes = self.converse(&ids, async |port: &Port| {
            for (address, data) in &disarming[&port.node] {
                port.transfer(Transfer::download(*address, data.clone())).await?;
            }
            Ok(())
        });
        self.exchange = None;
        self.images = Images::default();
        self.nodes.list.iter_mut().for_each(|node| node.member = None);
        self.background_due = Instant::default();
        ids.into_iter().zip(outcomes).try_for_each(|(id, outcome)| match outcome {
            Ok(()) => Ok(()),
            Err(failure) => Err(self.device(id)?.error(failure)),
        })
    }
}

//! The order of start-up.

use crate::dialogue::Port;
use crate::heartbeat::check_watchdog;
use crate::load::{LONGEST_CYCLE, Load};
use crate::master::cycle::Exchange;
use crate::nmt::Command;
use crate::node::{Member, Phase};
use crate::setup::{Context, Identifiers, Ladder, Plan};
use crate::{Error, Event, Failure, Frames, Master, NodeId, Settings, Setup};
use servobus_fieldbus::Cyclic;
use servobus_rt::Instant;
use std::collections::BTreeMap;
use std::time::Duration;

type Setups = BTreeMap<NodeId, Setup>;
type Ladders = BTreeMap<NodeId, Ladder>;

impl Master {
    /// Configures and starts the nodes that have a setup, with their outputs cleared.
    ///
    /// Other nodes become pre-operational. From here on, call [`Cyclic::cycle`] without a pause.
    /// After an error the bus is as after [`Self::shut_down`].
    pub fn start(&mut self, setups: Setups, settings: Settings) -> Result<(), Error> {
        if self.exchange.is_some() {
            return Err(Error::Running);
        }
        for &id in setups.keys() {
            let device = self.device(id)?;
            // Without its identity it would be taken for a drive with the standard's units.
            if let Some(failure) = self.nodes.get(id).and_then(|node| node.scan_failure) {
                return Err(device.error(failure));
            }
        }
        let mut ladders: Ladders = setups.iter().map(|(&id, it)| (id, Ladder::new(it))).collect();
        loop {
            let Err(error) = self.try_start(&setups, &ladders, &settings) else { return Ok(()) };
            let _ = self.shut_down();
            if let Error::LateInputs { node, name, asked, longer } = error {
                let longer = self.find_slow_enough(&setups, &ladders, settings, longer);
                return Err(Error::LateInputs { node, name, asked, longer });
            }
            let Error::Device { node, name, failure } = error else { return Err(error) };
            let Some(ladder) = ladders.get_mut(&node) else {
                return Err(Error::Device { node, name, failure });
            };
            let tried = ladder.approach();
            if let Err(failure) = ladder.step_down(failure) {
                return Err(Error::Device { node, name, failure });
            }
            log::warn!(
                "node {node} ({name}) does not work with {tried}; trying {}",
                ladder.approach()
            );
        }
    }

    /// Tries ever longer cycles from `period` on, and returns the first without late inputs.
    fn find_slow_enough(
        &mut self,
        setups: &Setups,
        ladders: &Ladders,
        settings: Settings,
        mut period: Duration,
    ) -> Duration {
        loop {
            let outcome = self.try_start(setups, ladders, &Settings { period, ..settings });
            let _ = self.shut_down();
            let Err(Error::LateInputs { longer, .. }) = outcome else { return period };
            period = longer;
        }
    }

    fn try_start(
        &mut self,
        setups: &Setups,
        ladders: &Ladders,
        settings: &Settings,
    ) -> Result<(), Error> {
        let master = NodeId::all().rfind(|id| !self.taken_ids.contains(id));
        let master = master.ok_or(Error::NoFreeId)?;

        // If the link takes nothing, the first transfer says so and names a node.
        self.command(Command::EnterPreOperational, None);
        let plans = self.plan(setups, ladders, settings, master)?;
        let load = Load::of(plans.iter(), self.bit_rate());
        load.check(settings)?;
        check_watchdog(settings)?;
        for ((&id, setup), plan) in setups.iter().zip(plans) {
            let place = self.nodes.place(id);
            let layout =
                self.images.add(place, &plan).map_err(|it| self.devices[place].error(it))?;
            self.nodes.list[place].member = Some(Member::new(id, (plan, layout), setup, settings));
        }
        self.wait_for(Member::awaits_cycle, settings)?;

        self.exchange = Some(Exchange::new(settings, &load, master, self.now()));
        self.wait_for(|member| member.phase == Phase::Operational, settings)?;
        self.wire.counts = Frames::default();
        self.exchange.iter_mut().for_each(Exchange::end_start_up);
        for member in self.nodes.members_mut() {
            member.health.missed_syncs = member.health.missed_syncs.map(|_| 0);
            if !member.is_guarded() && !member.layout.targets.is_empty() {
                self.events.report(Event::Unguarded(member.id));
            }
        }
        Ok(())
    }

    fn plan(
        &mut self,
        setups: &Setups,
        ladders: &Ladders,
        settings: &Settings,
        master: NodeId,
    ) -> Result<Vec<Plan>, Error> {
        let (others, identifiers) = (&self.taken_ids.clone(), Identifiers::new(&self.devices));
        let context = Context { settings, master, others, identifiers };
        let devices: BTreeMap<_, _> = self.devices.iter().map(|it| (it.node, it.clone())).collect();
        let ids: Vec<_> = setups.keys().copied().collect();
        let outcomes = self.converse(&ids, async |port: &Port| {
            let (device, approach) = (&devices[&port.node], ladders[&port.node].approach());
            let plan = Plan::make(port, (device, &setups[&port.node]), approach, &context).await;
            (plan.map_err(|failure| device.error(failure)), port.take_journal())
        });
        let (plans, journals): (Vec<_>, Vec<_>) = outcomes.into_iter().unzip();
        for (id, journal) in ids.into_iter().zip(journals) {
            let place = self.nodes.place(id);
            self.nodes.list[place].journal = journal;
        }
        plans.into_iter().collect()
    }

    /// Runs until every member is ready, or one has failed.
    fn wait_for(
        &mut self,
        is_ready: fn(&Member) -> bool,
        settings: &Settings,
    ) -> Result<(), Error> {
        self.background_due = Instant::default();
        let deadline = self.now() + self.sdo_timing.timeout;
        while !self.nodes.members().all(is_ready) {
            self.poll();
            let is_blocked = self
                .wire
                .refused_since
                .is_some_and(|since| self.now() > deadline.max(since + self.sdo_timing.timeout));
            for member in self.nodes.members() {
                let Some(failure) = member.trouble.or(is_blocked.then_some(Failure::Blocked))
                else {
                    continue;
                };
                let (device, asked) = (self.device(member.id)?, settings.period);
                let is_late = matches!(failure, Failure::NoProcessData | Failure::NotStarted)
                    && member.is_too_slow();
                return Err(match is_late && asked * 2 <= LONGEST_CYCLE {
                    true => Error::LateInputs {
                        node: member.id,
                        name: device.name.clone(),
                        asked,
                        longer: asked * 2,
                    },
                    false => device.error(failure),
                });
            }
        }
        Ok(())
    }
}

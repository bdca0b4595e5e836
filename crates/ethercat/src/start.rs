//! The order of start-up and shutdown.

use crate::cyclic::{Exchange, Layout, Member, Supervisor};
use crate::setup::Withdrawal;
use crate::topology::Wiring;
use crate::work::{Job, worker_of};
use crate::{Error, Event, Failure, Frames, Master, Position, Settings, Setup, State, clocks};
use servobus_fieldbus::Cyclic;
use servobus_profile::SyncMode;
use std::collections::BTreeMap;
use std::time::Duration;

/// A longer `timeouts.state_change` in any profile extends it.
const LOCK_TIMEOUT: Duration = Duration::from_secs(5);
/// Frames count as steady when this many cycles in a row are answered in time.
const STEADY_CYCLES: u64 = 10;

impl Master {
    /// Takes the devices that have a setup to OP, with their resting outputs, and zero in the rest.
    ///
    /// Couplers go along, and other devices stay in PRE-OP. A device that refuses its set-up is
    /// offered ever plainer ones. From here on, call [`Cyclic::cycle`] without a pause. After an
    /// error the devices are in INIT, with all that the start had written put back.
    pub fn start(
        &mut self,
        setups: BTreeMap<Position, Setup>,
        settings: Settings,
    ) -> Result<(), Error> {
        if self.exchange.is_some() {
            return Err(Error::Running);
        }
        setups.keys().try_for_each(|&position| self.device(position).map(drop))?;
        // An axis that is declared by its position would move another motor.
        if let Some(device) = self.devices.iter().find(|it| it.wiring == Wiring::Backwards) {
            return Err(device.error(Failure::WiredBackwards));
        }
        self.needs_shutdown = true;
        let outcome = self.try_start(setups, settings);
        if outcome.is_err() {
            let _ = self.leave(Withdrawal::FailedStart);
        }
        outcome
    }

    fn try_start(
        &mut self,
        mut setups: BTreeMap<Position, Setup>,
        asked: Settings,
    ) -> Result<(), Error> {
        for device in &self.devices {
            if device.description.sync_managers.is_empty() {
                setups.entry(device.position).or_default();
            }
        }
        let needs_clock = setups.values().any(|it| it.profile.sync.mode == Some(SyncMode::Clock));
        let settings = Settings { is_free_run: asked.is_free_run && !needs_clock, ..asked };
        self.run_jobs(self.all_positions().map(|position| (position, Job::Wake)))?;

        // Each refusal takes a device one step down its ladder, so this ends.
        let first_plan = |position| {
            let setup = setups.get(&position).cloned().map(Box::new);
            (position, Job::Plan { setup, settings, prefers_free_run: asked.is_free_run })
        };
        let mut plans: Vec<_> = self.all_positions().map(first_plan).collect();
        loop {
            if let Some(&(position, failure)) = self.failures(plans.into_iter()).first() {
                return Err(self.diagnose(position, failure));
            }
            let layout = self.lay_out(settings);
            let limits = self.read_limits(&setups, layout.shortest_cycle());
            self.check_cycle(settings.period, &limits)?;
            let refusals = self.try_plans(&setups, settings, layout)?;
            if refusals.is_empty() {
                break;
            }
            for &(position, failure) in &refusals {
                if !self.reconsider(position, failure) {
                    let error = limits.explain(self.diagnose(position, failure), settings.period);
                    return Err(self.explain(error));
                }
            }
            self.run_jobs(setups.keys().map(|&at| (at, Job::Withdraw(Withdrawal::Retry))))?;
            self.exchange = None;
            for &(position, failure) in &refusals {
                log::info!(
                    "{}; trying another set-up",
                    self.devices[position.index()].error(failure)
                );
            }
            plans = refusals.into_iter().map(|(position, _)| (position, Job::Replan)).collect();
        }

        self.take_counts();
        self.exchange.iter_mut().for_each(Exchange::narrow_budget);
        let goal = |position| self.work(position).plan.as_ref().map_or(0, |plan| plan.goal as u8);
        self.supervisor =
            self.exchange.as_ref().map(|exchange| Supervisor::new(exchange, &self.shared, goal));
        for &position in setups.keys() {
            if self.work(position).plan.as_ref().is_some_and(|plan| plan.is_unguarded()) {
                self.shared.report(Event::Unguarded(position));
            }
        }
        Ok(())
    }

    /// Starts the cycle with the plans as they are, and returns the devices that do not reach OP.
    fn try_plans(
        &mut self,
        setups: &BTreeMap<Position, Setup>,
        settings: Settings,
        layout: Layout,
    ) -> Result<Vec<(Position, Failure)>, Error> {
        self.run_jobs(
            layout.members.iter().map(|member| (member.position, Job::Connect(member.offset))),
        )?;
        if let Some(reference) = self.reference(settings) {
            self.synchronise(reference)
                .map_err(|(position, failure)| self.devices[position.index()].error(failure))?;
        }

        // The cycle runs without a pause from here on, so no watchdog trips on the way up.
        self.exchange = Some(Exchange::new(settings, layout, self.now()));
        for (position, setup) in setups {
            self.set_outputs(position.index(), &setup.resting_outputs);
        }
        let given = setups.values().filter_map(|setup| setup.profile.timeouts.state_change);
        self.wait_for_lock(given.fold(LOCK_TIMEOUT.max(500 * settings.period), Duration::max))?;
        let refusals = self.failures(setups.keys().map(|&position| (position, Job::EnterSafeOp)));
        if !refusals.is_empty() {
            return Ok(refusals);
        }
        // A slow logger does no harm yet: drives count missed cycles only in OP.
        for device in &self.devices {
            let work = self.work(device.position);
            if let (Some(negotiation), Some(plan)) = (&work.negotiation, &work.plan) {
                negotiation.diagnosis(device).log(plan);
            }
        }
        self.take_counts();
        Ok(self.failures(setups.keys().map(|&position| (position, Job::EnterOp))))
    }

    fn reference(&self, settings: Settings) -> Option<Position> {
        clocks::reference(&self.devices).filter(|_| !settings.is_free_run)
    }

    fn reconsider(&self, position: Position, failure: Failure) -> bool {
        self.work(position)
            .negotiation
            .as_mut()
            .is_some_and(|negotiation| negotiation.reconsider(failure))
    }

    fn diagnose(&self, position: Position, failure: Failure) -> Error {
        let device = &self.devices[position.index()];
        match &self.work(position).negotiation {
            Some(negotiation) => negotiation.diagnosis(device).error(failure),
            None => device.error(failure),
        }
    }

    fn synchronise(&mut self, reference: Position) -> Result<(), (Position, Failure)> {
        let time = self.block_on(clocks::set_reference(self.port(reference)));
        let time = time.map_err(|failure| (reference, failure))?;
        let followers = self.devices.iter().filter(|it| it.has_clock && it.position != reference);
        let (followers, settings): (Vec<_>, Vec<_>) = followers
            .map(|it| {
                (it.position, clocks::set_follower(self.port(it.position), time, it.delay_ns))
            })
            .unzip();
        for (&position, outcome) in followers.iter().zip(self.block_on_all(settings)) {
            outcome.map_err(|failure| (position, failure))?;
        }
        self.block_on(clocks::compensate_drift(self.port(reference), followers))
    }

    fn all_positions(&self) -> impl Iterator<Item = Position> + use<> {
        (0..self.devices.len() as u16).map(Position)
    }

    fn lay_out(&self, settings: Settings) -> Layout {
        let mut end = 0;
        let place = |position| {
            let placement = self.work(position).plan.as_ref()?.placement;
            end += placement.bytes();
            Some(Member { position, offset: end - placement.bytes(), placement })
        };
        let members = self.all_positions().filter_map(place).collect();
        let longest_delay = self.devices.iter().map(|device| device.delay_ns).max().unwrap_or(0);
        let time_bytes = clocks::time_bytes(&self.devices, settings);
        Layout::new(members, self.reference(settings), time_bytes, longest_delay.into(), settings)
    }

    /// Runs the jobs side by side, and returns the first failure along the wire.
    fn run_jobs(&mut self, jobs: impl Iterator<Item = (Position, Job)>) -> Result<(), Error> {
        match self.failures(jobs).first() {
            Some(&(position, failure)) => Err(self.devices[position.index()].error(failure)),
            None => Ok(()),
        }
    }

    /// Runs the jobs side by side, and returns those that fail.
    fn failures(
        &mut self,
        jobs: impl Iterator<Item = (Position, Job)>,
    ) -> Vec<(Position, Failure)> {
        let hand_out = |(position, job)| {
            self.work(position).job = Some(job);
            self.tasks.wake(worker_of(position));
            position
        };
        let positions: Vec<_> = jobs.map(hand_out).collect();
        let mut failures = Vec::new();
        for position in positions {
            let outcome = loop {
                let outcome = self.work(position).outcome.take();
                match outcome {
                    Some(outcome) => break outcome,
                    None => self.poll(),
                }
            };
            failures.extend(outcome.err().map(|failure| (position, failure)));
        }
        failures
    }

    fn take_counts(&mut self) -> Frames {
        self.exchange.as_mut().map_or_else(Frames::default, |exchange| {
            exchange.timing.clear();
            std::mem::take(&mut exchange.counts)
        })
    }

    fn wait_for_lock(&mut self, timeout: Duration) -> Result<(), Error> {
        let began = self.now();
        let mut troubled_at = Frames::default();
        while let Some(exchange) = self.exchange.as_ref().filter(|_| self.now() - began < timeout) {
            let counts = exchange.counts;
            if (counts.lost, counts.skipped) != (troubled_at.lost, troubled_at.skipped) {
                troubled_at = counts;
            } else if exchange.is_locked() && counts.cycles >= troubled_at.cycles + STEADY_CYCLES {
                return Ok(());
            }
            self.poll();
        }
        let frames = self.take_counts();
        let condition = match frames.lost + frames.skipped {
            0 => "the host's cycle did not lock to the reference clock",
            _ => "frames did not flow steadily enough to start",
        };
        Err(Error::Unsteady { condition: format!("{condition} in {timeout:?}"), frames })
    }

    /// A drive that waits in SAFE-OP gives no reason, so say what it has been getting.
    fn explain(&mut self, error: Error) -> Error {
        let condition = match &error {
            Error::Device { failure: Failure::Stuck { wanted: State::Op, .. }, .. } => {
                format!(
                    "{error}; drives wait for a run of cycles with one frame ahead of each SYNC0"
                )
            }
            Error::Device { failure: Failure::Refused { wanted: State::Op, code }, .. }
                if code.awaits_steady_frames() =>
            {
                format!(
                    "{error} (if it must not be asked early, set `timeouts.settle = \"5 s\"` in its profile)"
                )
            }
            _ => return error,
        };
        Error::Unsteady { condition, frames: self.take_counts() }
    }

    /// Puts back each device's mapping and synchronisation, returns it to INIT, and then stops the
    /// cycle. The bus can be started again.
    pub fn shut_down(&mut self) -> Result<(), Error> {
        self.leave(Withdrawal::Shutdown)
    }

    fn leave(&mut self, why: Withdrawal) -> Result<(), Error> {
        if !std::mem::take(&mut self.needs_shutdown) {
            return Ok(());
        }
        self.supervisor = None;
        for position in self.all_positions() {
            let mut device = self.shared.device(position);
            (device.needs_recovery, device.health.is_operational) = (false, false);
        }
        let left_changed = self.failures(self.all_positions().map(|at| (at, Job::Withdraw(why))));
        let outcome = self.run_jobs(self.all_positions().map(|position| (position, Job::ShutDown)));
        self.exchange = None;
        for position in self.all_positions() {
            self.work(position).negotiation = None;
        }
        for (position, failure) in left_changed {
            let error = self.devices[position.index()].error(failure);
            log::warn!("{error}, so it may keep this run's set-up until its power is cycled");
        }
        outcome
    }
}

//! The order of start-up and shutdown.

use crate::cyclic::{Exchange, Layout, Member, Supervisor};
use crate::master::worker_of;
use crate::worker::Job;
use crate::{Error, Failure, Frames, Master, Position, Settings, Setup, State, clocks};
use servobus_fieldbus::Cyclic;
use std::collections::BTreeMap;
use std::time::Duration;

const LOCK_TIMEOUT: Duration = Duration::from_secs(5);
/// Frames count as steady when this many cycles in a row are answered in time.
const STEADY_CYCLES: u64 = 10;

impl Master {
    /// Takes the devices that have a setup to OP, with their resting outputs, and zero in the rest.
    ///
    /// Couplers go along, and other devices stay in PRE-OP. From here on, call [`Cyclic::cycle`]
    /// without a pause. After an error the bus is as after [`Self::shut_down`].
    pub fn start(
        &mut self,
        setups: BTreeMap<Position, Setup>,
        settings: Settings,
    ) -> Result<(), Error> {
        if self.exchange.is_some() {
            return Err(Error::Running);
        }
        setups.keys().try_for_each(|&position| self.device(position).map(drop))?;
        self.needs_shutdown = true;
        let outcome = self.bring_up(setups, settings);
        if outcome.is_err() {
            let _ = self.shut_down();
        }
        outcome
    }

    fn bring_up(
        &mut self,
        mut setups: BTreeMap<Position, Setup>,
        settings: Settings,
    ) -> Result<(), Error> {
        let reference = clocks::reference(&self.devices).filter(|_| !settings.is_free_run);
        for device in &self.devices {
            if device.description.sync_managers.is_empty() {
                setups.entry(device.position).or_default();
            }
        }
        let positions: Vec<_> = setups.keys().copied().collect();
        let cycles = setups.iter().map(|(&at, setup)| (at, setup.known_cycles.clone())).collect();
        let resting: Vec<_> = setups.values().map(|setup| setup.resting_outputs.clone()).collect();
        self.run_jobs(self.all_positions().map(|position| (position, Job::Wake)))?;
        self.run_jobs(self.all_positions().map(|position| {
            (position, Job::Plan(setups.remove(&position).map(Box::new), settings))
        }))?;
        let members = self.lay_out();
        let longest_delay = self.devices.iter().map(|device| device.delay_ns).max().unwrap_or(0);
        let layout = Layout::new(
            members,
            reference,
            clocks::time_bytes(&self.devices, settings),
            longest_delay.into(),
            settings,
        );
        let limits = self.read_limits(cycles, layout.shortest_cycle());
        self.check_cycle(settings.period, &limits)?;
        self.run_jobs(
            layout.members.iter().map(|member| (member.position, Job::Connect(member.offset))),
        )?;

        if let Some(reference) = reference {
            self.synchronise(reference)
                .map_err(|(position, failure)| self.devices[position.index()].error(failure))?;
        }

        // The cycle runs without a pause from here on, so no watchdog trips on the way up.
        self.exchange = Some(Exchange::new(settings, layout, self.now()));
        for (position, values) in positions.iter().zip(&resting) {
            self.set_outputs(position.index(), values);
        }
        self.wait_for_lock(settings)?;
        self.run_jobs(positions.iter().map(|&position| (position, Job::EnterSafeOp)))
            .map_err(|error| limits.explain(error, settings.period))?;
        self.take_counts();
        self.run_jobs(positions.iter().map(|&position| (position, Job::EnterOp)))
            .map_err(|error| self.explain(error))?;

        self.take_counts();
        self.exchange.iter_mut().for_each(Exchange::narrow_budget);
        self.supervisor =
            self.exchange.as_ref().map(|exchange| Supervisor::new(exchange, &self.shared));
        Ok(())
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

    fn lay_out(&self) -> Vec<Member> {
        let mut end = 0;
        let place = |position| {
            let placement = self.shared.device(position).plan.as_ref()?.placement;
            end += placement.bytes();
            Some(Member { position, offset: end - placement.bytes(), placement })
        };
        self.all_positions().filter_map(place).collect()
    }

    /// Runs the jobs side by side, and returns the first failure along the wire.
    fn run_jobs(&mut self, jobs: impl Iterator<Item = (Position, Job)>) -> Result<(), Error> {
        let hand_out = |(position, job)| {
            self.shared.device(position).job = Some(job);
            self.tasks.wake(worker_of(position));
            position
        };
        let positions: Vec<_> = jobs.map(hand_out).collect();
        let mut result = Ok(());
        for position in positions {
            let outcome = loop {
                let outcome = self.shared.device(position).outcome.take();
                match outcome {
                    Some(outcome) => break outcome,
                    None => self.poll(),
                }
            };
            result = result
                .and(outcome.map_err(|failure| self.devices[position.index()].error(failure)));
        }
        result
    }

    fn take_counts(&mut self) -> Frames {
        self.exchange.as_mut().map_or_else(Frames::default, |exchange| {
            exchange.timing.clear();
            std::mem::take(&mut exchange.counts)
        })
    }

    fn wait_for_lock(&mut self, settings: Settings) -> Result<(), Error> {
        let deadline = self.now() + LOCK_TIMEOUT.max(500 * settings.period);
        let mut troubled_at = Frames::default();
        while let Some(exchange) = self.exchange.as_ref().filter(|_| self.now() < deadline) {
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
        Err(Error::Unsteady { condition: condition.into(), frames })
    }

    /// A drive that waits in SAFE-OP gives no reason, so say what it has been getting.
    fn explain(&mut self, error: Error) -> Error {
        let condition = match &error {
            Error::Device { failure: Failure::Stuck { wanted: State::Op, .. }, .. } => {
                format!(
                    "{error}; drives wait for a run of cycles with one frame ahead of each SYNC0"
                )
            }
            Error::Device { failure: Failure::Refused { code, .. }, .. }
                if code.awaits_steady_frames() =>
            {
                error.to_string()
            }
            _ => return error,
        };
        Error::Unsteady { condition, frames: self.take_counts() }
    }

    /// Returns every device to INIT, and then stops the cycle. The bus can be started again.
    pub fn shut_down(&mut self) -> Result<(), Error> {
        if !std::mem::take(&mut self.needs_shutdown) {
            return Ok(());
        }
        self.supervisor = None;
        for position in self.all_positions() {
            let mut device = self.shared.device(position);
            (device.needs_recovery, device.health.is_operational) = (false, false);
        }
        let outcome = self.run_jobs(self.all_positions().map(|position| (position, Job::ShutDown)));
        self.exchange = None;
        outcome
    }
}

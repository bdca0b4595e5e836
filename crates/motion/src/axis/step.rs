//! Making one cycle's demand: the generator proposes, and the guard passes or stops.

use super::Axis;
use super::generator::{Activity, Lead, SpeedLimit, Target};
use super::guard::{Stop, Switches};
use crate::drive::{Order, Task};
use crate::profile::State;
use crate::{AxisError, Command};

impl Axis {
    /// The first half of a cycle, which decides whose master an axis needs for the second.
    #[inline]
    pub(crate) fn prepare(&mut self) {
        if self.search.is_some() {
            self.run_search();
        }
        if !self.queue.is_empty() {
            self.hand_over();
            self.queue.move_overlay_aside();
            self.begin_active();
            self.look_ahead();
        }
        self.generator.begin_cycle();
    }

    /// Makes this cycle's demand. A coupled axis needs its `master`'s, and the cams.
    #[inline]
    pub(crate) fn step(&mut self, master: Option<&Lead<'_>>) {
        // The user's position was checked when it was set.
        if self.generator.take_target() {
            return;
        }
        if self.queue.has_beside() {
            self.begin_overlays(master);
        }
        match self.next_demand(master) {
            Ok(Some(next)) => return self.generator.accept(next),
            Ok(None) => {}
            Err(error) => self.fail(error, Stop::Controlled),
        }
        let is_awaited = self.queue.waiting().is_some_and(Command::is_motion);
        self.generator.carry_on(&self.feedback, &self.estimator, is_awaited);
    }

    #[inline]
    fn next_demand(&mut self, master: Option<&Lead<'_>>) -> Result<Option<State>, AxisError> {
        if matches!(self.generator.activity(), Activity::Follow(_)) {
            return self.hold_without_target().map(Some);
        } else if self.is_on_path() {
            return self.demand_on_path().map(Some);
        }
        if let Some(limit) = self.generator.speed_limit() {
            self.limit_speed(limit);
        }
        let own = self.search.as_ref().map_or(self.speed_override(), |it| it.speed_override());
        let factor = self.partners.line().map_or(own, |line| line.speed_override);
        let Some(next) = self.generator.propose(factor, master)? else { return Ok(None) };
        self.check_step(next).map(|()| Some(next))
    }

    fn limit_speed(&mut self, mut limit: SpeedLimit) {
        let (motor, period) = (self.estimator.actual(), self.generator.period());
        match *self.generator.activity() {
            Activity::Task { target: Target::Torque { percent }, .. } => {
                let velocity =
                    limit.foresee(motor, period, self.torque_percent().or(Some(percent)));
                if limit.switch(velocity) {
                    let torque_percent = percent * limit.share() * self.reference.sign();
                    let task = Task::Push { torque_percent, percent_per_second: limit.slope() };
                    self.outbox.put(Order::Start(task));
                }
            }
            _ => {
                let velocity = limit.foresee(motor, period, None);
                limit.fade(velocity);
            }
        }
        self.generator.set_speed_limit(Some(limit));
    }

    /// An axis may do without the user's position only if it can stand at once.
    fn hold_without_target(&mut self) -> Result<State, AxisError> {
        let hold = self.generator.toward(self.generator.demand().position);
        self.check_step(hold).map_err(|_| AxisError::TargetMissing)?;
        self.generator.enter(Activity::Hold);
        Ok(hold)
    }

    #[inline]
    pub(super) fn check_step(&self, next: State) -> Result<(), AxisError> {
        // A search minds the declared switches itself.
        let switches = if self.search.is_none() { self.switches() } else { self.drives_switches() };
        self.guard.check_step(&self.generator.step_to(next), switches)
    }

    #[inline]
    pub(super) fn switches(&self) -> Switches {
        self.drives_switches().with(self.declared_switches())
    }

    #[inline]
    fn drives_switches(&self) -> Switches {
        Switches::new(self.feedback.limit_switches, self.reference.sign())
    }
}

//! One cycle: outputs go down once, inputs come up once.

use crate::cia402::Cia402Axis;
use crate::{Bus, BusEvent, Error, Event};
use servobus_fieldbus::Exchanged;
use servobus_rt::Instant;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

/// Other threads get a new snapshot of the health this often.
const HEALTH_INTERVAL: Duration = Duration::from_millis(100);

/// What happened in one cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// The cycles so far, times the period. Base motion on it: a late host does not make it jump.
    pub time: Duration,
    /// Cycles before this one that the host was too late for.
    pub skipped: u64,
    /// Whether every device is operational and all inputs are new.
    pub is_complete: bool,
}

impl Bus {
    /// Sleeps until the next cycle, sends the axes' targets and takes in their feedback.
    ///
    /// It neither allocates nor locks, and fails only if the bus is not running or a
    /// [signal](Self::stop_on_signals) has stopped it. A lost frame or device shows in the axes, the
    /// [`Cycle`] and the [events](Self::next_event).
    pub fn cycle(&mut self) -> Result<Cycle, Error> {
        if !self.is_running() {
            return Err(Error::usage("the bus is not running; start it first"));
        }
        if self.is_interrupted() {
            self.obey_signal()?;
        }
        if self.stop_request.take_if(|request| request.load(Relaxed)).is_some() {
            return self.last_cycle();
        }
        self.axes.advance();
        self.send_down();
        let exchanged = self.backend.cycle().unwrap_or_default();
        self.tell_axes(exchanged);
        let (time, is_health_due) = self.bring_up(exchanged.input_gap);
        if self.has_transfers() {
            self.serve_transfers();
        }
        self.publish_events();
        if is_health_due || exchanged.has_changed {
            self.publish_health();
        }
        Ok(Cycle { time, skipped: exchanged.skipped, is_complete: exchanged.is_complete })
    }

    /// Shuts down from within the user's cyclic code. That ends its commands, and so its waits.
    #[cold]
    fn last_cycle(&mut self) -> Result<Cycle, Error> {
        let time = self.run.as_ref().map_or(Duration::ZERO, |run| {
            Duration::from_nanos((run.cycles + 1).saturating_mul(run.period.as_nanos() as u64))
        });
        self.shut_down()?;
        Ok(Cycle { time, skipped: 0, is_complete: false })
    }

    /// When the last EtherCAT cycle was due on the bus's clock. On other buses it is the present.
    ///
    /// Buses that [follow the host's clock](crate::Settings::follow_host_clock) at the same period
    /// are due at the same instants, so motion that is a function of this is in step across them.
    pub fn due(&self) -> Instant {
        self.backend.due()
    }

    fn send_down(&mut self) {
        let Some(run) = &mut self.run else { return };
        let image = self.backend.outputs();
        for (axis, Cia402Axis { drive, .. }) in self.axes.iter_mut().zip(&mut run.drives) {
            axis.apply(drive);
            drive.write_outputs(image);
        }
        for (index, axis) in self.axes.iter_mut().enumerate().skip(run.drives.len()) {
            if let Some(drive) = self.backend.own_drive(index) {
                axis.apply(drive);
            }
        }
    }

    /// Returns the motion time, and whether it has passed a multiple of [`HEALTH_INTERVAL`].
    fn bring_up(&mut self, gap: u64) -> (Duration, bool) {
        let Some(run) = &mut self.run else { return Default::default() };
        run.cycles += 1;
        let period = run.period.as_nanos() as u64;
        let nanos = run.cycles.saturating_mul(period);
        let (time, gap) = (Duration::from_nanos(nanos), gap.try_into().unwrap_or(u32::MAX));
        let inputs = self.backend.inputs();
        run.may_request = false;
        for (axis, Cia402Axis { drive, device, .. }) in self.axes.iter_mut().zip(&mut run.drives) {
            drive.handle_inputs(inputs.of(*device), time);
            axis.handle_feedback(drive, gap);
            run.may_request |= drive.may_request();
        }
        for (index, axis) in self.axes.iter_mut().enumerate().skip(run.drives.len()) {
            if let Some(drive) = self.backend.own_drive(index) {
                axis.handle_feedback(drive, gap);
            }
        }
        (time, nanos % (HEALTH_INTERVAL.as_nanos() as u64) < period)
    }

    fn tell_axes(&mut self, exchanged: Exchanged) {
        let Some(run) = &mut self.run else { return };
        let has_fallen_silent =
            !std::mem::replace(&mut run.is_silent, exchanged.is_silent) && exchanged.is_silent;
        if !has_fallen_silent && !exchanged.has_changed {
            return;
        }
        for (index, (axis, running)) in self.axes.iter_mut().zip(&mut run.axes).enumerate() {
            let health = self.backend.health(running.device);
            let has_recovered =
                std::mem::replace(&mut running.recoveries, health.recoveries) != health.recoveries;
            let was_reachable = std::mem::replace(&mut running.is_reachable, health.is_operational);
            match (was_reachable && !has_recovered, health.is_operational) {
                (true, true) if has_fallen_silent => axis.handle_event(BusEvent::Stop),
                (true, true) | (false, false) => continue,
                (true, false) => axis.handle_event(BusEvent::Unreachable),
                (false, true) => axis.handle_event(BusEvent::Back),
            }
            if let Some(cia402) =
                run.drives.get_mut(index).filter(|_| !health.is_operational || has_recovered)
            {
                cia402.awaits_reply = false;
            }
        }
    }

    pub(crate) fn publish_events(&mut self) {
        while let Some((device, kind)) = self.backend.next_event() {
            let event = Event { kind, time: self.now(), device, devices: self.devices.clone() };
            self.log.iter().for_each(|log| log.queue.push(event.clone()));
            self.events.push(event);
        }
    }

    pub(crate) fn publish_health(&self) {
        if let Some(crossing) = &self.crossing {
            crossing.publish(self.now(), |health| self.fill_health(health));
        }
    }
}

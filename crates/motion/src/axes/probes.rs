//! Joins each probe that repeats to its axes, and keeps its marks until they are taken.

use super::Axes;
use crate::marks::{History, Sieve};
use crate::{Axis, AxisError, AxisId, Delays, Feature, MarkProbe, Probe};

/// So many marks can wait to be taken.
const CAPACITY: usize = 256;
const NOT_LATCHING: AxisError =
    AxisError::Invalid("the probe latches no marks; start it with `latch_marks`");

#[derive(Debug)]
struct RepeatingProbe {
    place: (AxisId, Probe),
    /// What it latches or did last, and why that has ended.
    marks: Option<MarkProbe>,
    end: Option<AxisError>,
    /// The axis's count of orders to the probe, after the last one from here.
    orders: u32,
    /// The count of the last trigger of a probe in continuous mode.
    last_trigger: Option<i64>,
    /// Of the probe's axis, and of the one whose positions the marks have. Like the marks, they
    /// count from the axis's origin, so that a new name for its position renames them too.
    histories: [History; 2],
    sieve: Sieve,
    waiting: heapless::Deque<f64, CAPACITY>,
}

impl RepeatingProbe {
    fn arm(&mut self, marks: &MarkProbe, axis: &mut Axis) -> Result<(), AxisError> {
        match marks.is_continuous {
            true => axis.arm_probe_continuously(marks.probe, marks.trigger)?,
            false => axis.arm_probe(marks.probe, marks.trigger)?,
        }
        (self.orders, self.last_trigger) = (axis.probe_orders(marks.probe), None);
        Ok(())
    }

    fn is_still_ours(&self, axis: &Axis) -> bool {
        axis.probe_orders(self.place.1) == self.orders
    }

    fn collect(
        &mut self,
        marks: &MarkProbe,
        axes: &mut [Axis],
        now: f64,
        delays: &Delays,
    ) -> Result<(), AxisError> {
        let [axis, scale] = [marks.axis, marks.scale].map(|id| &axes[id.index()]);
        if !self.is_still_ours(axis) {
            return Err(AxisError::Aborted);
        }
        for (history, axis) in self.histories.iter_mut().zip([axis, scale]) {
            axis.check_position_holds()?;
            if !axis.is_stale() {
                let sampled = now - delays.of_axis(axis.id().index()).input;
                history.push(sampled, axis.unwrapped_position() - axis.origin());
            }
        }
        let trigger =
            axis.latched(marks.probe).filter(|&(count, _)| Some(count) != self.last_trigger);
        let found =
            trigger.and_then(|(_, at)| self.locate(marks, at - axis.origin(), axis.count()));
        if let Some((position, step)) = found
            && self.sieve.admits(marks, position, scale.origin(), step)
        {
            self.waiting.push_back(position).map_err(|_| AxisError::MarksLost)?;
        }
        self.sieve.follow(scale.unwrapped_position() - scale.origin());
        match found {
            Some(_) if marks.is_continuous => self.last_trigger = trigger.map(|(count, _)| count),
            Some(_) => self.arm(marks, &mut axes[marks.axis.index()])?,
            None => {}
        }
        Ok(())
    }

    /// The position of a trigger on the marks' axis, and how far that moved in a cycle then.
    fn locate(&self, marks: &MarkProbe, trigger: f64, count: f64) -> Option<(f64, f64)> {
        let (position, step) = self.histories[1].at(self.histories[0].time_at(trigger, count)?)?;
        Some((if marks.axis == marks.scale { trigger } else { position }, step))
    }
}

#[derive(Debug, Default)]
pub(super) struct Probes {
    /// One for each probe that an axis declares.
    probes: Vec<RepeatingProbe>,
    delays: Delays,
    /// Periods since the start, with those that had no cycle.
    now: f64,
}

impl Probes {
    /// Makes room for the marks of a new axis. It allocates.
    pub(super) fn add(&mut self, axis: &Axis) {
        let is_declared = |probe: &Probe| axis.config().declares(Feature::TouchProbe(*probe));
        let probes = [Probe::First, Probe::Second].into_iter().filter(is_declared);
        self.probes.extend(probes.map(|probe| RepeatingProbe {
            place: (axis.id(), probe),
            marks: None,
            end: Some(NOT_LATCHING),
            orders: 0,
            last_trigger: None,
            histories: Default::default(),
            sieve: Sieve::default(),
            waiting: heapless::Deque::new(),
        }));
    }

    /// At a start, which ends all latching.
    pub(super) fn attach(&mut self, delays: Delays) {
        (self.delays, self.now) = (delays, 0.0);
        for probe in &mut self.probes {
            probe.end = Some(NOT_LATCHING);
            probe.waiting.clear();
        }
    }

    /// After the axes have got their feedback.
    #[inline]
    pub(super) fn collect(&mut self, axes: &mut [Axis], gap: u32) {
        self.now += f64::from(gap) + 1.0;
        for probe in self.probes.iter_mut().filter(|probe| probe.end.is_none()) {
            let Some(marks) = probe.marks else { continue };
            probe.end = probe.collect(&marks, axes, self.now, &self.delays).err();
            let axis = &mut axes[marks.axis.index()];
            if probe.end.is_some() && probe.is_still_ours(axis) {
                // It was armed, so this is not refused.
                let _ = axis.disarm_probe(marks.probe);
            }
        }
    }

    fn find(&mut self, axis: AxisId, probe: Probe) -> Result<&mut RepeatingProbe, AxisError> {
        let found = self.probes.iter_mut().find(|it| it.place == (axis, probe));
        found.ok_or(AxisError::FeatureMissing(Feature::TouchProbe(probe)))
    }
}

impl Axes {
    /// Has a touch probe latch again and again, for [`next_mark`](Self::next_mark). Its axis needs
    /// [`Feature::TouchProbe`], or an encoder's [latch](crate::Encoder::latch).
    ///
    /// If the probe latches by the same trigger already, only the window and the distances change,
    /// and no mark is lost. Otherwise the marks that wait are dropped. The latching ends at
    /// [`Axis::disarm_probe`] or [`Axis::arm_probe`], and when one of its axes homes or has an error.
    pub fn latch_marks(&mut self, marks: MarkProbe) -> Result<(), AxisError> {
        let foreign = AxisError::Invalid("the axis belongs to another bus");
        let (axis, scale) = self.get(marks.axis).zip(self.get(marks.scale)).ok_or(foreign)?;
        let marks =
            marks.checked(scale.modulo(), scale.limits().window).map_err(AxisError::Invalid)?;
        axis.check_position_holds().and(scale.check_position_holds())?;
        let (probe, axis) =
            (self.probes.find(marks.axis, marks.probe)?, &mut self.axes[marks.axis.index()]);
        let goes_on = probe.end.is_none()
            && probe.is_still_ours(axis)
            && probe.marks.is_some_and(|it| it.has_same_source(&marks));
        if !goes_on {
            probe.arm(&marks, axis)?;
            probe.histories.iter_mut().for_each(History::clear);
            probe.waiting.clear();
            probe.sieve = Sieve::default();
        }
        (probe.marks, probe.end) = (Some(marks), None);
        Ok(())
    }

    /// Takes the oldest mark that this probe of `axis` has [latched](Self::latch_marks), if one
    /// waits. Up to 256 can.
    ///
    /// Once the latching has ended and all its marks are taken, it fails with the cause.
    pub fn next_mark(&mut self, axis: AxisId, probe: Probe) -> Result<Option<f64>, AxisError> {
        let probe = self.probes.find(axis, probe)?;
        match probe.waiting.pop_front().zip(probe.marks) {
            Some((position, marks)) => {
                let scale = &self.axes[marks.scale.index()];
                Ok(Some(scale.wrapped(position + scale.origin())))
            }
            None => probe.end.map_or(Ok(None), Err),
        }
    }
}

//! Virtual axes and encoder axes, whose drives the axes keep themselves.

use super::Axes;
use crate::axis::Role;
use crate::masters::{Count, Counter, EncoderDrive, Source, Timing, VIRTUAL_MODES, VirtualDrive};
use crate::{Axis, AxisConfig, AxisId, ConfigError, Delays, Encoder, Feature, Probe};
use crate::{SignalId, Terminals};
use std::time::Duration;

#[derive(Debug)]
struct EncoderAxis {
    id: AxisId,
    encoder: Encoder,
    /// From the first start on.
    drive: Option<EncoderDrive>,
}

#[derive(Debug, Default)]
pub(super) struct Masters {
    virtuals: Vec<(AxisId, VirtualDrive)>,
    encoders: Vec<EncoderAxis>,
}

/// Where an encoder axis gets its counts.
#[doc(hidden)]
#[derive(Debug, Clone, Copy)]
pub enum EncoderSource {
    /// From this input.
    Signal(SignalId),
    /// From the drive of this axis.
    Drive(AxisId),
}

impl Axes {
    fn check_without_drive(&self, config: &AxisConfig) -> Result<(), ConfigError> {
        config.check()?;
        config.check_without_motor()?;
        Err(ConfigError::Conflict(if config.brake.is_some() {
            "an axis without a drive has no brake"
        } else if config.signals().any(|signal| signal.owner != self.owner) {
            "its switch belongs to another bus"
        } else {
            return Ok(());
        }))
    }

    /// Adds an axis without a drive. It allocates.
    #[doc(hidden)]
    pub fn add_virtual(&mut self, config: AxisConfig) -> Result<AxisId, ConfigError> {
        self.check_without_drive(&config)?;
        if let Some(&probe) = config.features.iter().find(|it| matches!(it, Feature::TouchProbe(_)))
        {
            return Err(ConfigError::UnsupportedFeature(probe));
        }
        let id = self.add(config.modes(VIRTUAL_MODES));
        self[id].set_role(Role::Virtual);
        self.masters.virtuals.push((id, VirtualDrive::default()));
        Ok(id)
    }

    /// Adds an axis that only measures. It allocates.
    #[doc(hidden)]
    pub fn add_encoder(
        &mut self,
        encoder: Encoder,
        mut config: AxisConfig,
    ) -> Result<AxisId, ConfigError> {
        self.check_without_drive(&config)?;
        encoder.check()?;
        let refusal = match encoder.source {
            _ if encoder.signals().any(|it| it.owner != self.owner) => {
                Some("the encoder's input or output belongs to another bus")
            }
            Source::Counter(_) if config.counts_per_turn.is_none() => {
                Some("an encoder on a counter needs its counts per turn")
            }
            Source::Drive(axis) if !self.get(axis).is_some_and(Axis::has_drive) => {
                Some("an encoder can only read an axis of this bus that has a drive")
            }
            _ => None,
        };
        refusal.map_or(Ok(()), |it| Err(ConfigError::Conflict(it)))?;
        config.modes.clear();
        config.features =
            encoder.latch.map(|_| Feature::TouchProbe(Probe::First)).into_iter().collect();
        let id = self.add(config);
        self[id].set_role(Role::Encoder {
            trigger: encoder.latch.map(|it| it.trigger),
            is_settled: false,
        });
        self.masters.encoders.push(EncoderAxis { id, encoder, drive: None });
        Ok(id)
    }

    /// The axes that have a drive on the bus, in the order of adding.
    #[doc(hidden)]
    #[inline]
    pub fn with_drives(&self) -> impl Iterator<Item = &Axis> {
        self.axes.iter().filter(|axis| axis.has_drive())
    }

    /// The axes that have a drive on the bus, in the order of adding.
    #[doc(hidden)]
    #[inline]
    pub fn with_drives_mut(&mut self) -> impl Iterator<Item = &mut Axis> {
        self.axes.iter_mut().filter(|axis| axis.has_drive())
    }

    /// Each encoder axis, with where its counts come from.
    #[doc(hidden)]
    pub fn encoder_sources(&self) -> impl Iterator<Item = (AxisId, EncoderSource)> {
        self.masters.encoders.iter().map(|axis| match axis.encoder.source {
            Source::Counter(counter) => (axis.id, EncoderSource::Signal(counter.signal)),
            Source::Drive(source) => (axis.id, EncoderSource::Drive(source)),
        })
    }

    /// Starts all that has no drive on the bus, after the axes that have one are attached.
    #[doc(hidden)]
    pub fn attach_masters(
        &mut self,
        period: Duration,
        delays: Delays,
    ) -> Result<(), (AxisId, ConfigError)> {
        for (id, drive) in &mut self.masters.virtuals {
            let axis = &mut self.axes[id.index()];
            drive.start(axis.config(), delays.period);
            axis.attach(drive, period).map_err(|cause| (*id, cause))?;
        }
        for EncoderAxis { id, encoder, drive } in &mut self.masters.encoders {
            let (counts_per_turn, latency) = match encoder.source {
                Source::Drive(it) => {
                    (self.axes[it.index()].counts_per_turn(), self.axes[it.index()].latency())
                }
                Source::Counter(_) => (0.0, 0.0),
            };
            let axis = &mut self.axes[id.index()];
            let config = axis.config();
            let counts_per_turn = config.counts_per_turn.unwrap_or(counts_per_turn);
            let longest_step = config.max_turns_per_second() * counts_per_turn * delays.period;
            if encoder.range().is_some_and(|range| longest_step >= range / 2.0) {
                let cause =
                    "at the maximum velocity, the counter would pass half its range in a cycle";
                return Err((*id, ConfigError::Conflict(cause)));
            }
            let delay = (delays.of_axis(id.index()).input + delays.target) * delays.period;
            let timing = Timing { period: delays.period, delay, latency };
            let drive = drive.insert(EncoderDrive::new(encoder, config, counts_per_turn, timing));
            axis.attach(drive, period).map_err(|cause| (*id, cause))?;
        }
        self.cam_switches.attach(&self.axes, &delays);
        self.probes.attach(delays);
        Ok(())
    }

    /// Gives them their feedback, after the axes that have a drive. `gap` periods went by without
    /// a cycle.
    #[doc(hidden)]
    #[inline]
    pub fn read_masters(&mut self, terminals: &dyn Terminals, gap: u32) {
        // Their time is the cycles', so no period goes by without one.
        for (id, drive) in &self.masters.virtuals {
            self.axes[id.index()].handle_feedback(drive, 0);
        }
        for index in 0..self.masters.encoders.len() {
            self.read_encoder(index, terminals, gap);
        }
        self.cam_switches.watch(&self.axes, terminals, gap);
        self.probes.collect(&mut self.axes, gap);
    }

    fn read_encoder(&mut self, index: usize, terminals: &dyn Terminals, gap: u32) {
        let acceleration = self.weakest_follower(self.masters.encoders[index].id);
        let EncoderAxis { id, encoder, drive: Some(drive) } = &mut self.masters.encoders[index]
        else {
            return;
        };
        drive.serve(acceleration);
        let read = |counter: Counter| {
            encoder
                .read(counter, terminals)
                .map(|(value, range)| Count { value, range: Some(range) })
        };
        let (count, is_homing) = match encoder.source {
            Source::Counter(counter) => (read(counter), false),
            Source::Drive(source) => {
                let source = &self.axes[source.index()];
                (
                    source.fresh_count().map(|value| Count { value, range: None }),
                    source.is_drive_homing(),
                )
            }
        };
        let demand = drive.handle_count(count, gap);
        if is_homing {
            drive.expect_jump();
        }
        if let Some(latch) = encoder.latch
            && let (Some(is_valid), Some(count)) =
                (terminals.get(latch.is_valid), read(latch.count))
        {
            drive.handle_latch(is_valid, count);
        }
        let axis = &mut self.axes[id.index()];
        axis.handle_feedback(drive, gap);
        axis.take_encoder_demand(demand, drive.is_settled(), drive.take_loss());
    }

    /// Holds back, for this cycle, each coupling to an encoder whose demand is behind its counts.
    #[inline]
    pub(super) fn wait_for_encoders(&mut self) {
        for EncoderAxis { id, drive, .. } in &self.masters.encoders {
            if drive.as_ref().is_some_and(EncoderDrive::is_catching_up) {
                self.axes.iter_mut().for_each(|axis| axis.wait_for_master(*id));
            }
        }
    }

    /// The greatest acceleration of `master` that all axes can take which move with it, if any does.
    fn weakest_follower(&self, master: AxisId) -> Option<f64> {
        let share = |follower: &Axis| {
            let (mut leader, mut acceleration) = (follower, follower.limits().acceleration);
            // The bound ends a ring of followers.
            for _ in 0..self.axes.len() {
                let next = leader.master()?;
                acceleration /= leader.steepest_gain(&self.cams).unwrap_or(1.0);
                if next == master {
                    return Some(acceleration);
                }
                leader = self.get(next)?;
            }
            None
        };
        self.axes.iter().filter_map(share).reduce(f64::min)
    }

    /// Hands over their orders and set-points, at the end of a cycle.
    #[inline]
    pub(super) fn apply_masters(&mut self) {
        for (id, drive) in &mut self.masters.virtuals {
            self.axes[id.index()].apply(drive);
        }
        for index in 0..self.masters.encoders.len() {
            let EncoderAxis { id, encoder, drive: Some(drive) } = &mut self.masters.encoders[index]
            else {
                continue;
            };
            self.axes[id.index()].apply(drive);
            if let Some(latch) = encoder.latch {
                let is_on = drive.enables_latch();
                // There is room for every output while the bus runs.
                let _ = self.switch_output(latch.enable.into(), is_on);
            }
        }
    }
}

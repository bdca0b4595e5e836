//! Joins each cam switch to its axis and its output.

use super::Axes;
use crate::cam_switch::{Scale, Track};
use crate::signals::OutputPlace;
use crate::{Axis, AxisError, CamSwitch, CamSwitchId, Delays, SwitchedOutput, Terminals};

/// Missing positions are bridged for so many seconds, or so many cycles if that is more.
const TIMEOUT: (f64, f64) = (0.02, 5.0);

#[derive(Debug)]
struct Switch {
    config: CamSwitch,
    /// While the bus runs.
    track: Option<Track>,
    is_enabled: bool,
    is_on: bool,
    offset: f64,
    /// The axis's origin less the offset, as the track knows them.
    shift: f64,
    /// Cycles since the last position, and the most that are bridged.
    age: u64,
    timeout: f64,
    /// The cycles that the last exchange has stood for.
    cycles: u64,
    is_output_reachable: bool,
}

impl Switch {
    fn is_by_demand(&self, axis: &Axis) -> bool {
        self.config.is_by_demand || axis.is_virtual()
    }

    /// Checks that the position can be trusted, and that the output can be switched.
    fn check(&self, axes: &[Axis]) -> Result<(), AxisError> {
        axes[self.config.axis.index()].check_position_is_known()?;
        if let OutputPlace::Drive(axis, _) = self.config.output.0 {
            axes[axis.index()].error().map_or(Ok(()), Err)?;
        }
        match self.is_output_reachable && self.age as f64 <= self.timeout {
            true => Ok(()),
            false => {
                Err(AxisError::Invalid("the cam switch has no contact with its axis or its output"))
            }
        }
    }

    /// Returns the level of the output, if that changes.
    fn advance(&mut self, axes: &[Axis]) -> Option<bool> {
        let axis = &axes[self.config.axis.index()];
        self.is_enabled = self.is_enabled && self.check(axes).is_ok();
        let (position, cycles) = match self.is_by_demand(axis) {
            true => (Some(axis.demand().position), 1),
            false => ((!axis.is_stale()).then(|| axis.unwrapped_position()), self.cycles),
        };
        let track = self.track.as_mut()?;
        let shift = axis.origin() - self.offset;
        let before = std::mem::replace(&mut self.shift, shift);
        if shift != before {
            track.relabel(shift - before);
        }
        // It observes also while it is disabled, so that it can be enabled at speed.
        track.observe(position.map(|it| it - self.offset), cycles);
        if self.age as f64 > self.timeout || axis.is_drive_homing() || !axis.is_reachable() {
            track.forget();
        } else if !self.is_enabled {
            track.restart();
        }
        let is_on = self.is_enabled && track.level();
        (std::mem::replace(&mut self.is_on, is_on) != is_on).then_some(is_on)
    }
}

#[derive(Debug, Default)]
pub(super) struct CamSwitches {
    switches: Vec<Switch>,
    /// From the first start on.
    delays: Option<Delays>,
}

impl CamSwitches {
    /// At a start, which disables them all. It allocates.
    pub(super) fn attach(&mut self, axes: &[Axis], delays: &Delays) {
        self.switches.iter_mut().for_each(|switch| attach(switch, axes, delays));
        self.delays = Some(delays.clone());
    }

    /// After the axes have got their feedback.
    #[inline]
    pub(super) fn watch(&mut self, axes: &[Axis], terminals: &dyn Terminals, gap: u32) {
        for switch in &mut self.switches {
            switch.cycles = u64::from(gap) + 1;
            let is_stale = axes[switch.config.axis.index()].is_stale();
            switch.age = if is_stale { switch.age.saturating_add(switch.cycles) } else { 0 };
            if let OutputPlace::Terminal(output) = switch.config.output.0 {
                switch.is_output_reachable = terminals.is_reachable(output);
            }
        }
    }
}

fn attach(switch: &mut Switch, axes: &[Axis], delays: &Delays) {
    let axis = &axes[switch.config.axis.index()];
    let output = match switch.config.output.0 {
        OutputPlace::Terminal(output) => delays.of_signal(output),
        OutputPlace::Drive(axis, _) => delays.of_axis(axis.index()),
    };
    let (age, count) = match switch.is_by_demand(axis) {
        true => (-delays.target, 0.0),
        false => (delays.of_axis(axis.id().index()).input, axis.count()),
    };
    let (period, limits) = (delays.period, axis.limits());
    let (window, acceleration) = (limits.window, limits.acceleration);
    let scale = Scale { period, delay: age + output.output, count, window, acceleration };
    switch.track = Some(Track::new(&switch.config, scale));
    switch.timeout = (TIMEOUT.0 / period).max(TIMEOUT.1) + 2.0 * axis.latency() / period;
    (switch.is_enabled, switch.is_on) = (false, false);
}

fn overlap(SwitchedOutput(one): SwitchedOutput, SwitchedOutput(other): SwitchedOutput) -> bool {
    match (one, other) {
        (OutputPlace::Drive(axis, bits), OutputPlace::Drive(other_axis, other_bits)) => {
            axis == other_axis && bits.intersects(other_bits)
        }
        _ => one == other,
    }
}

impl Axes {
    /// Keeps a cam switch, which is disabled at first. It allocates.
    ///
    /// It refuses values that make no sense, and an output that another cam switch has.
    pub fn add_cam_switch(&mut self, switch: CamSwitch) -> Result<CamSwitchId, AxisError> {
        let axis =
            self.get(switch.axis).ok_or(AxisError::Invalid("the axis belongs to another bus"))?;
        let config = switch.checked(axis.modulo()).map_err(AxisError::Invalid)?;
        self.check_output(config.output)?;
        let CamSwitches { switches, delays } = &mut self.cam_switches;
        if switches.iter().any(|other| overlap(other.config.output, config.output)) {
            return Err(AxisError::Invalid(
                "another cam switch has that output; give that one more cams",
            ));
        }
        let mut switch = Switch {
            config,
            track: None,
            is_enabled: false,
            is_on: false,
            offset: 0.0,
            shift: 0.0,
            age: 0,
            timeout: 0.0,
            cycles: 1,
            is_output_reachable: true,
        };
        delays.iter().for_each(|delays| attach(&mut switch, &self.axes, delays));
        switches.push(switch);
        Ok(CamSwitchId { owner: self.owner, index: switches.len() - 1 })
    }

    fn cam_switch_index(&self, id: CamSwitchId) -> Result<usize, AxisError> {
        let foreign = AxisError::Invalid("the cam switch belongs to another bus");
        (id.owner == self.owner).then_some(id.index).ok_or(foreign)
    }

    /// Lets a cam switch work its output, or switches that off.
    ///
    /// An error of its axis or of its output's device disables it, and so do homing, a loss of the
    /// position and a shutdown. It cannot be enabled while one of these lasts.
    pub fn enable_cam_switch(
        &mut self,
        id: CamSwitchId,
        is_enabled: bool,
    ) -> Result<(), AxisError> {
        let index = self.cam_switch_index(id)?;
        let switch = &mut self.cam_switches.switches[index];
        if is_enabled {
            switch.check(&self.axes)?;
        }
        switch.is_enabled = is_enabled;
        Ok(())
    }

    /// Whether a cam switch works its output.
    pub fn is_cam_switch_enabled(&self, id: CamSwitchId) -> bool {
        self.cam_switch_index(id).is_ok_and(|index| self.cam_switches.switches[index].is_enabled)
    }

    /// Moves all cams of a switch by `offset` from where they were declared, as to a mark. The
    /// move itself starts no pulse.
    pub fn set_cam_switch_offset(&mut self, id: CamSwitchId, offset: f64) -> Result<(), AxisError> {
        let index = self.cam_switch_index(id)?;
        if !offset.is_finite() {
            return Err(AxisError::Invalid("a cam switch's offset must be finite"));
        }
        self.cam_switches.switches[index].offset = offset;
        Ok(())
    }

    /// After the axes have made their demands.
    #[inline]
    pub(super) fn work_cam_switches(&mut self) {
        for index in 0..self.cam_switches.switches.len() {
            let switch = &mut self.cam_switches.switches[index];
            if let Some(is_on) = switch.advance(&self.axes) {
                let output = switch.config.output;
                // The output was checked when the switch was added.
                let _ = self.switch_output(output, is_on);
            }
        }
    }
}

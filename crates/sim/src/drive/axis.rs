//! One axis of a drive, from its objects to its shaft and back.

use super::absolute::AbsoluteSystem;
use super::brake_output::BrakeOutput;
use super::homing::Homing;
use super::listed_modes::{self, ListedModes};
use super::modes::{Context, ModeChange};
use super::motor::{Demand, FeedForward, Motor, PEAK_TORQUE};
use super::objects::{self, Objects, Slots};
use super::power::Power;
use super::profile_position::ProfilePosition;
use super::ramp::Ramp;
use super::switches::OpenInputs;
use super::touch_probe::{Sweep, TouchProbes};
use super::units::{Misreading, Units};
use super::vendor::{Series, Vendor};
use super::warning::Warning;
use super::{Axis, Tick, factory};
use crate::dictionary::Dictionary;
use crate::sdo::{self, Abort};
use crate::{AxisSnapshot, Device, Nanos, little_endian};
use std::sync::Arc;

/// Every mode but the velocity mode of frequency inverters.
const ALL_MODES: i64 = 0x3ED;

impl Axis {
    pub(super) fn new(spec: &Device, dictionary: &mut Dictionary, offset: u16) -> Self {
        let (vendor, series) = (Vendor::of(&spec.description), Series::of(&spec.description));
        let slots = Arc::new(Slots::new(dictionary, offset));
        let mut objects = Objects { slots: &slots, dictionary };
        let described = objects.entry(objects::ENCODER, 1).filter(|&increments| increments > 1);
        let encoder = spec.machine.encoder.or(described.map(|increments| increments as u32));
        let encoder = encoder.unwrap_or(factory::usual_encoder(vendor, series, &objects));
        objects.set_entry(objects::ENCODER, 1, encoder.into());
        objects.set_entry(objects::ENCODER, 2, 1);
        factory::fill_in_blanks(spec, &mut objects, encoder);

        let modes = objects::SUPPORTED_MODES + offset;
        if dictionary.read(modes, 0) == Some(0) {
            dictionary.write(modes, 0, ALL_MODES);
        }
        let follows = spec.quirks.modes_follow_mapping;
        let listed_modes = follows.then(|| ListedModes::new(dictionary, offset)).flatten();
        let is_on_ethercat = !spec.is_canopen();
        let has_hard_stop_homing = (vendor, series) == (Vendor::Delta, Series::X3)
            && (is_on_ethercat || spec.has_hard_stop_homing);
        if let Some(slot) = dictionary.find(objects::HOMING_METHOD + offset, 0) {
            let lowest = &mut dictionary.entry_mut(slot).about.min;
            *lowest = lowest.map(|it| if has_hard_stop_homing { it.min(-4) } else { it });
        }
        let position = spec.machine.start;
        Self {
            vendor,
            quirks: spec.quirks,
            machine: spec.machine.clone(),
            encoder,
            motor: Motor::new(position, spec.machine.mechanics).with_brake(spec.machine.brake),
            power: Power::default(),
            ramp: Ramp { position, velocity: 0.0 },
            torque_demand: 0.0,
            zero: 0.0,
            mode: 0,
            mode_change: ModeChange::default(),
            supported_modes: ALL_MODES,
            mode_status: 0,
            profile_position: ProfilePosition::default(),
            homing: Homing::default(),
            touch_probes: TouchProbes::default(),
            warning: Warning::default(),
            cycles: 0,
            is_canopen: spec.is_canopen(),
            lagging_for: 0.0,
            record: AxisSnapshot { lowest: position, highest: position, ..AxisSnapshot::default() },
            listed_modes,
            series,
            is_operational: false,
            offset,
            slots,
            misreading: Misreading::NONE,
            last_controlword: 0,
            reported_alarm: None,
            port: (offset == 0).then(|| spec.port.clone()),
            wired_inputs: (0, 0),
            open_inputs: OpenInputs::default(),
            absolute: spec.machine.absolute.map(AbsoluteSystem::new),
            has_hard_stop_homing,
            brake_output: BrakeOutput::default(),
            torque_offset: 0.0,
        }
    }

    /// Takes over the shaft after a loss of power. An incremental encoder's zero is here.
    pub(crate) fn inherit_shaft(&mut self, before: &Self, dictionary: &mut Dictionary) {
        self.motor.inherit(&before.motor);
        self.ramp.position = before.motor.position;
        self.zero = before.motor.position;
        self.record = before.record.clone();
        self.absolute = before.absolute.clone();
        self.read_absolute_encoder(dictionary);
    }

    pub(crate) fn supports_cycle(&self, cycle: Nanos) -> bool {
        self.vendor.supports_cycle(cycle)
    }

    pub(crate) fn turn(&mut self, turns: f64) {
        self.motor.move_by(turns);
    }

    pub(crate) fn set_load(&mut self, torque: f64) {
        self.motor.set_load(torque);
    }

    pub(crate) fn misread_units(&mut self, speed: f64, ramp: f64) {
        self.misreading = Misreading::new(speed, ramp);
    }

    pub(crate) fn jam(&mut self, is_jammed: bool) {
        self.motor.is_jammed = is_jammed;
    }

    /// Refuses values that the object's range allows but the drive does not.
    pub(crate) fn check_write(
        &self,
        dictionary: &Dictionary,
        index: u16,
        value: i64,
    ) -> Result<(), Abort> {
        let modes = dictionary.read(objects::SUPPORTED_MODES + self.offset, 0).unwrap_or(ALL_MODES);
        if self.quirks.refuses_mapped_writes && listed_modes::is_mapped(dictionary, index) {
            return Err(sdo::MAPPED);
        }
        let is_too_early = self.quirks.takes_commands_only_in_op && !self.is_operational;
        let is_refused = match index.wrapping_sub(self.offset) {
            objects::CONTROLWORD | objects::MODE | objects::TARGET_VELOCITY if is_too_early => {
                return Err(sdo::WRONG_STATE);
            }
            objects::MODE => value != 0 && !super::modes::is_supported(value as i8, modes),
            objects::HOMING_METHOD => self.vendor == Vendor::Delta && value == 37,
            objects::GEAR_RATIO | objects::POSITION_FACTOR if self.power.has_torque() => {
                return Err(sdo::WRONG_STATE);
            }
            _ => false,
        };
        if is_refused { Err(sdo::OUT_OF_RANGE) } else { Ok(()) }
    }

    /// Returns an emergency message when an alarm begins or ends.
    pub(crate) fn tick(&mut self, dictionary: &mut Dictionary, tick: Tick) -> Option<[u8; 8]> {
        if tick.elapsed == 0 {
            return None;
        }
        self.is_operational = tick.is_operational;
        if let Some(listed) = &mut self.listed_modes {
            listed.update(dictionary, tick.is_operational);
        }
        let slots = Arc::clone(&self.slots);
        let objects = Objects { slots: &slots, dictionary };
        let received = objects.get(objects::CONTROLWORD) as u16;
        let controlword = self.take_controlword(received, tick.is_operational);
        let mut units = Units::of(self.vendor, self.series, &objects, self.encoder);
        if self.quirks.has_undeclared_rpm {
            units = units.with_velocities_in_rpm();
        }
        let mut context = Context {
            units: units.misread(self.misreading),
            objects,
            tick,
            time: tick.elapsed as f64 / 1e9,
            controlword,
            rising: controlword & !self.last_controlword,
        };
        self.last_controlword = controlword;
        if context.objects.get(objects::MODE) != i64::from(self.mode) {
            let modes = context.objects.dictionary.read(objects::SUPPORTED_MODES + self.offset, 0);
            // A drive that lists no modes still has some.
            self.supported_modes = modes.filter(|&modes| modes != 0).unwrap_or(ALL_MODES);
        }

        let before = (self.ramp, self.motor.position);
        let load_before = self.motor.load_position();
        let open_input = self.heed_open_inputs(&mut context);
        self.warning.standing = open_input.or(self.serve_absolute_encoder(&mut context));
        self.obey_controlword(&context);
        self.select_mode(&context);
        let demand = self.demand(&context);
        let demand = self.keep_within_travel(demand, before.0, &context);
        let demand = self.work_brake(demand, &mut context);
        self.adopt_home();
        if self.is_braked(&context) {
            self.motor.velocity = 0.0;
        } else {
            self.drive_motor(demand, &context);
        }
        self.update_record(demand, before, context.time);
        self.report_load(tick);
        let sweep = Sweep {
            shaft: before.1..self.motor.position,
            load: load_before..self.motor.load_position(),
            mark: self.machine.probe_mark.clone(),
            port: self.port.as_ref(),
        };
        let stale_ticks = self.quirks.handshake.stale_probe_edge;
        self.touch_probes.sense(&sweep, self.zero, stale_ticks, &mut context);
        self.publish(demand, &mut context);
        if self.vendor == Vendor::Delta {
            super::parameters::adjust_delta_statusword(self.series, &mut context);
        }
        self.emergency(dictionary).or_else(|| self.report_warning(dictionary))
    }

    /// Moves the shaft of a drive whose firmware does not run.
    pub(crate) fn coast(&mut self, tick: Tick) {
        let (before, time) = ((self.ramp, self.motor.position), tick.elapsed as f64 / 1e9);
        self.motor.switch_brake(self.has_brake_current_from_output());
        self.motor.run(Demand::Off, FeedForward::default(), 0.0..=0.0, time);
        self.ramp.position = self.motor.position;
        self.update_record(Demand::Off, before, time);
        self.report_load(tick);
    }

    /// Shows the load to all sensors, and reads the drive's own.
    fn report_load(&mut self, tick: Tick) {
        if let Some(port) = &self.port {
            port.report_load(tick.end, self.motor.load_position(), self.motor.load_speed());
            self.wired_inputs = port.drive_inputs(tick.end);
        }
    }

    fn drive_motor(&mut self, demand: Demand, context: &Context) {
        let limit = |index| {
            let limit = context.objects.entry(index, 0).filter(|_| !self.quirks.has_unused_limits);
            // Some drives give their negative limit with its sign.
            limit.map_or(PEAK_TORQUE, |limit| (limit as f64 / 1e3).abs().min(PEAK_TORQUE))
        };
        let most = limit(objects::MAX_TORQUE).min(self.homing.torque_limit());
        let limits = -limit(objects::NEGATIVE_TORQUE_LIMIT).min(most)
            ..=limit(objects::POSITIVE_TORQUE_LIMIT).min(most);
        let is_cyclic = self.mode >= 8 && self.power.is_operating();
        let offset = |index| if is_cyclic { context.objects.get(index) } else { 0 };
        // A drive that holds a weight by itself does not drop the torque that has carried it.
        let is_stopping = !self.power.is_operating()
            && matches!(demand, Demand::Position { .. } | Demand::Velocity(_));
        if !(is_stopping && self.machine.can_coast()) {
            self.torque_offset = offset(objects::TORQUE_OFFSET) as f64 / 1e3;
        }
        let velocity = context.units.speed(offset(objects::VELOCITY_OFFSET));
        let added = FeedForward { velocity, torque: self.torque_offset };
        self.motor.speed_limit = context.max_motor_speed();
        self.motor.run(demand, added, limits, context.time);

        // What is not being controlled follows the shaft, so that the next mode starts from there.
        match demand {
            Demand::Off => self.ramp = Ramp { position: self.motor.position, velocity: 0.0 },
            Demand::Position { .. } => {}
            Demand::Velocity(_) => self.ramp.position = self.motor.position,
            Demand::Torque(_) => {
                self.ramp = Ramp { position: self.motor.position, velocity: self.motor.velocity }
            }
        }
        if !matches!(demand, Demand::Torque(_)) {
            // The torque with which the drive brakes by itself is no demand of a torque mode.
            self.torque_demand = if matches!(self.mode, 4 | 10) { 0.0 } else { self.motor.torque };
        }
    }

    fn update_record(&mut self, demand: Demand, (ramp, shaft): (Ramp, f64), time: f64) {
        let record = &mut self.record;
        record.lowest = record.lowest.min(self.motor.position);
        record.highest = record.highest.max(self.motor.position);
        if demand != Demand::Off {
            record.driven += (self.motor.position - shaft).abs();
        }
        if matches!(demand, Demand::Position { .. } | Demand::Velocity(_)) {
            let acceleration = (self.ramp.velocity - ramp.velocity).abs() / time;
            record.peak_demand_velocity = record.peak_demand_velocity.max(self.ramp.velocity.abs());
            record.peak_demand_acceleration = record.peak_demand_acceleration.max(acceleration);
        }
    }

    fn emergency(&mut self, dictionary: &mut Dictionary) -> Option<[u8; 8]> {
        let alarm = self.power.alarm;
        if std::mem::replace(&mut self.reported_alarm, alarm) == alarm {
            return None;
        }
        let (number, code) = alarm.map_or((0, 0), |alarm| self.vendor.codes(alarm));
        let ([low, high], [first, second]) = (code.to_le_bytes(), number.to_le_bytes());
        if self.vendor == Vendor::Delta {
            dictionary.write(objects::DELTA_ALARM, 0, number.into());
        }
        dictionary.write(0x1001, 0, alarm.is_some().into());
        if alarm.is_some() {
            super::parameters::remember(self.vendor, (number, code), dictionary);
            dictionary.write(0x1003, 0, 1);
            dictionary.write(0x1003, 1, little_endian(&[low, high, first, second]) as i64);
        }
        let message = [low, high, alarm.is_some().into(), first, second, 0, 0, 0];
        (!self.quirks.handshake.no_emergency_for_faults).then_some(message)
    }

    pub(crate) fn probe(&self) -> AxisSnapshot {
        AxisSnapshot {
            position: self.motor.position,
            velocity: self.motor.velocity,
            torque: self.motor.torque,
            powered: self.power.has_torque() || self.brake_output.holds_shaft(),
            load_position: self.motor.load_position(),
            brake_closed: self.motor.is_brake_closed(),
            moved_against_brake: self.motor.moved_against_brake,
            moved_freely: self.motor.moved_freely,
            alarm: self.power.alarm.map(|alarm| self.vendor.codes(alarm).0),
            warning: self.warning.number(),
            mode: self.mode,
            ..self.record.clone()
        }
    }
}

//! Learning about a drive, checking it against the axis, and preparing it.

use super::caps::Caps;
use super::handshakes::Handshakes;
use super::hard_stop::{self, HardStop};
use super::objects::{Notes, Objects};
use super::offered_modes::{AfterMapping, ModeChoice};
use super::position_check::PositionCheck;
use super::ramps::Ramps;
use super::registers::{Register, Registers};
use super::start_up_writes::{StartUpWrites, Writer};
use super::torque_limits::{self, TorqueLimits};
use super::unit_sources::{self, Needs};
use super::units::DriveUnits;
use super::wiring::{BrakeDelays, LimitSwitches};
use super::{Cia402Drive, Diagnosis, Sdo, SdoWrite, SetUpError, scale};
use crate::config::{first_of, resting_mode};
use crate::drive::Capabilities;
use crate::{AxisConfig, Brake, ConfigError, Feature, Mode, Probe};
use servobus_cia402::TouchProbe;
use servobus_od::Address;
use servobus_profile::DeviceProfile;
use std::time::Duration;

/// The objects without which a drive lacks `feature`. Either torque limit will do.
fn has_feature(registers: &Registers, feature: Feature) -> bool {
    use Register::*;
    let has = |needed: &[Register]| needed.iter().all(|&register| registers.has(register));
    match feature {
        Feature::FeedForward => has(&[VelocityOffset, TorqueOffset]),
        Feature::TorqueLimit => torque_limits::has_both_directions(registers) || has(&[MaxTorque]),
        Feature::TouchProbe(Probe::First) => has(&[ProbeFunction, ProbeStatus, FirstRising]),
        Feature::TouchProbe(Probe::Second) => has(&[ProbeFunction, ProbeStatus, SecondRising]),
        Feature::DigitalInputs => has(&[Inputs]),
        Feature::DigitalOutputs => has(&[OutputLevels]),
    }
}

/// The mode in which the drive waits. A torque mode would leave the motor free.
fn first_mode(modes: ModeChoice) -> Mode {
    resting_mode(modes.used())
        .or(first_of(modes.used(), &[Mode::ProfilePosition, Mode::ProfileVelocity, Mode::Homing]))
        .or(first_of(modes.offered(), &[Mode::ProfileVelocity]))
        .or(first_of(modes.used(), Mode::ALL))
        .unwrap_or(Mode::CyclicPosition)
}

fn needed_units(config: &AxisConfig, modes: ModeChoice) -> Needs {
    Needs {
        velocity: modes.uses(&[Mode::CyclicVelocity, Mode::ProfileVelocity])
            || config.features.contains(&Feature::FeedForward),
        profile_speed: modes.uses(&[Mode::ProfilePosition]),
        homing_speed: modes.uses(&[Mode::Homing]),
        ramps: modes.uses_profile_ramps()
            || modes.uses(&[Mode::Homing])
            || config.stop_deceleration.is_some(),
    }
}

impl Cia402Drive {
    /// Learns about the axis whose objects are `offset` indices on: 0x800 for each further axis.
    ///
    /// It tries the [start-up writes](Self::start_up_writes), so the drive must not be enabled.
    /// After an error the drive is as it was. Otherwise the caller gives back its
    /// [loans](Self::loans) in the end.
    pub async fn set_up(
        config: &AxisConfig,
        period: Duration,
        offset: u16,
        profile: &DeviceProfile,
        sdo: &mut dyn Sdo,
    ) -> Result<Self, SetUpError> {
        config.check()?;
        let mut objects = Objects::new(sdo, offset);
        let mut drive = Self::learn(config, offset, profile, &mut objects).await?;
        drive.check_speeds(config, profile, &mut objects).await?;
        if config.is_absolute {
            drive.learn_encoder(&mut objects, profile, offset).await?;
        }
        let outcome = drive.prepare(config, period, profile, &mut objects).await;
        drive.notes = objects.into_notes();
        if let Err(error) = outcome {
            // The first failure is the one to report.
            drive.loans().give_back(sdo).await;
            return Err(error);
        }
        drive.choose_entries(config);
        drive.assume_start_up_state();
        Ok(drive)
    }

    /// Only reads.
    async fn learn(
        config: &AxisConfig,
        offset: u16,
        profile: &DeviceProfile,
        objects: &mut Objects<'_>,
    ) -> Result<Self, SetUpError> {
        // A vendor's objects are those of the drive's first axis.
        let homes = config.modes.contains(&Mode::Homing) && offset == 0;
        let own =
            hard_stop::objects(&profile.homing).map(|(it, index)| (it, index.filter(|_| homes)));
        let registers = Registers::read_from(objects, offset, own).await?;
        let modes = ModeChoice::make(config, profile, objects, &registers).await?;
        let position_unit = unit_sources::position_unit(objects).await?;
        let counts_per_turn = match config.counts_per_turn {
            Some(counts) => counts,
            None => scale::counts_per_turn(objects, profile, position_unit).await?,
        };
        let units =
            unit_sources::choose(objects, profile, position_unit, needed_units(config, modes))
                .await?;

        let mut capabilities = Capabilities::new(counts_per_turn, modes.used()).with_two_ramps();
        capabilities.has_continuous_probes = true;
        for &feature in &config.features {
            if !has_feature(&registers, feature) {
                return Err(ConfigError::UnsupportedFeature(feature).into());
            }
            capabilities = capabilities.with(feature);
        }
        let limit_switches = LimitSwitches::learn(objects, profile).await?;
        let has_limit_inputs =
            limit_switches.is_described || capabilities.has(Feature::DigitalInputs);
        let first_mode = first_mode(modes);
        let counts_per_unit = counts_per_turn / config.units.per_turn;
        let brake = BrakeDelays::learn(objects, profile, config.brake).await?;
        let mut handshakes = Handshakes::new(profile, brake, counts_per_turn);
        let settings = *handshakes.settings();
        let changes_mode = Mode::ALL.iter().filter(|&&it| modes.uses(&[it])).count() > 1;
        if settings.changes_mode_switched_on
            && changes_mode
            && config.brake.is_some_and(Brake::is_run_by_host)
        {
            let why = "the drive lets go of its motor to change its mode, before the brake could close; \
                       give the axis only one mode, or let the drive run the brake";
            return Err(SetUpError::Unsuitable(why.into()));
        }
        let position = registers.found(Register::Position).map(|counts| counts as i32);
        let position = position.filter(|_| profile.handshake.confirm_position != Some(false));
        Ok(Self {
            logic: handshakes.start(first_mode, &registers),
            handshakes,
            position_check: PositionCheck::new(position, settings.rest_window)
                .with_delay(profile.handshake.position_delay),
            encoder: None,
            hard_stop: HardStop::new(&profile.homing, counts_per_turn),
            target_watch: Default::default(),
            outputs: Default::default(),
            warning: None,
            model: profile.model,
            capabilities,
            offered_modes: modes.offered(),
            after_mapping: AfterMapping { modes, offset },
            first_mode,
            units: DriveUnits::new(units, counts_per_turn),
            stop_deceleration: config.limits().stop_deceleration * counts_per_unit,
            max_velocity: config.limits().velocity * counts_per_unit,
            braking_time: Duration::ZERO,
            registers,
            wanted_outputs: Vec::new(),
            wanted_inputs: Vec::new(),
            start_up_writes: StartUpWrites::default(),
            notes: Notes::default(),
            torque_limits: TorqueLimits::default(),
            brake,
            limit_switches,
            now: Duration::ZERO,
            is_fresh: false,
            in_flight: None,
            last_polled: 0,
            diagnosis: Diagnosis::None,
            error: None,
            task_error: None,
            task: None,
            follows_torque: false,
            velocity_rest: 0.0,
            probes: [Probe::First, Probe::Second]
                .map(|probe| TouchProbe::new(probe, settings.acknowledge_timeout)),
            probed: [None; 2],
            reads_limit_inputs: has_limit_inputs && limit_switches.statusword_bits.is_none(),
            free_limit_levels: profile.given.limits.inverted.map(|is_on| if is_on { 3 } else { 0 }),
        })
    }

    pub(super) fn uses(&self, modes: &[Mode]) -> bool {
        self.after_mapping.modes.uses(modes)
    }

    pub(super) fn is_cyclic(&self) -> bool {
        Mode::ALL.iter().any(|&mode| mode.is_cyclic() && self.uses(&[mode]))
    }

    fn counts_per_unit(&self, config: &AxisConfig) -> f64 {
        self.capabilities.counts_per_turn / config.units.per_turn
    }

    /// Whether the axis's maximum velocity fits the drive's objects, and its caps.
    async fn check_speeds(
        &self,
        config: &AxisConfig,
        profile: &DeviceProfile,
        objects: &mut Objects<'_>,
    ) -> Result<(), SetUpError> {
        let fits = |register, value: i64| self.registers.fits(register, value.abs());
        let target = self.units.checked_velocity(self.max_velocity);
        let fits_target = target.is_some_and(|it| fits(Register::TargetVelocity, it.into()));
        let speed = self.units.profile_velocity(self.max_velocity).unwrap_or(u32::MAX);
        if (!fits_target && self.uses(&[Mode::CyclicVelocity, Mode::ProfileVelocity]))
            || (!fits(Register::ProfileVelocity, speed.into())
                && self.uses(&[Mode::ProfilePosition]))
        {
            return Err(ConfigError::OutOfRange("maximum velocity").into());
        }
        if profile.limits.check_caps == Some(false) {
            return Ok(());
        }
        let caps = Caps {
            config,
            units: &self.units,
            counts_per_unit: self.counts_per_unit(config),
            is_profiled: self.uses(&[Mode::ProfilePosition, Mode::ProfileVelocity]),
        };
        caps.check(objects, &self.registers).await
    }

    /// Makes the start-up writes.
    async fn prepare(
        &mut self,
        config: &AxisConfig,
        period: Duration,
        profile: &DeviceProfile,
        objects: &mut Objects<'_>,
    ) -> Result<(), SetUpError> {
        let (modes, is_cyclic, limits) =
            (self.after_mapping.modes, self.is_cyclic(), config.limits());
        let ramps = Ramps {
            units: &self.units,
            acceleration: limits.speeding_up * self.counts_per_unit(config),
            deceleration: self.stop_deceleration,
            is_given: config.stop_deceleration.is_some(),
            has_soft_limits: limits.lowest.is_finite() || limits.highest.is_finite(),
            keeps_own_stop: profile.limits.own_stop == Some(true),
            holds_after_stop: config.brake.is_some_and(Brake::is_run_by_host),
        };
        let writer = &mut Writer {
            objects,
            registers: &mut self.registers,
            list: &mut self.start_up_writes,
        };
        writer.disable_if_left_enabled(profile).await?;
        if modes.uses_profile_ramps() {
            ramps.set_profile_ramps(writer).await?;
        }
        ramps.set_quick_stop(writer).await?;
        self.torque_limits = TorqueLimits::check(writer, profile).await?;

        if modes.uses_profile_velocity() {
            writer.clear_target(Register::TargetVelocity).await?;
        }
        if modes.uses(&[Mode::ProfileTorque]) {
            writer.clear_target(Register::TargetTorque).await?;
        }
        // A torque offset may carry a hanging load, so it stays where a position loop holds the motor.
        let torque_offset = writer.registers.get(Register::TorqueOffset);
        if torque_offset != 0 && modes.uses(&[Mode::CyclicVelocity, Mode::CyclicTorque]) {
            writer.clear_target(Register::TorqueOffset).await?;
            writer.objects.warn(format!(
                "the drive's torque offset (0x60B2) was {torque_offset}, which would move the motor \
                 in CSV and CST; it is now 0"
            ));
        }
        for offset in [Register::PositionOffset, Register::VelocityOffset] {
            if is_cyclic && writer.registers.get(offset) != 0 {
                writer.clear_target(offset).await?;
            }
        }
        // A drive may refuse a mode that it does not list yet.
        match modes.is_provisional() {
            true => writer.defer(Register::Mode, self.first_mode.code().into()),
            false => writer.set_mode(self.first_mode).await?,
        }
        if is_cyclic { writer.set_period(period).await } else { Ok(()) }
    }

    /// Records what the drive holds after its start-up writes, and clears every target.
    pub(super) fn assume_start_up_state(&mut self) {
        use Register::*;
        for register in [TargetVelocity, TargetTorque, VelocityOffset, TorqueOffset, ProbeFunction]
        {
            self.registers.assume(register, 0);
        }
        let mode = self.first_mode.code().into();
        self.registers.assume(Mode, mode);
        let is_unconfirmed = self.start_up_writes.is_late(Mode) && self.registers.has(ModeDisplay);
        self.registers.store(ModeDisplay, if is_unconfirmed { 0 } else { mode });
        self.start_up_writes.apply(&mut self.registers);
    }

    /// What the drive must hold, in this order, each time that the bus starts it.
    pub fn start_up_writes(&self) -> &[SdoWrite] {
        self.start_up_writes.early()
    }

    /// Whether downloads are waiting. After a start, the axis should not be enabled before they end.
    pub fn has_downloads(&self) -> bool {
        self.is_writing()
    }

    /// The values on which the axis's scale and units rest.
    pub fn expectations(&self) -> &[(Address, u64)] {
        &self.notes.expectations
    }

    /// What set-up found amiss and went on with, as sentences.
    pub fn start_up_warnings(&self) -> &[String] {
        &self.notes.warnings
    }

    /// The delays of the drive's holding brake.
    pub fn brake_delays(&self) -> BrakeDelays {
        self.brake
    }

    /// What the bus must still check once it has started the device.
    pub fn after_mapping(&self) -> AfterMapping {
        self.after_mapping
    }
}

//! Learning about a drive, and agreeing on its process data.

use super::offered_modes::{AfterMapping, ModeChoice};
use super::registers::{Register, Registers};
use super::units::DriveUnits;
use super::{Cia402Drive, Diagnosis, Sdo, SdoError, SdoWrite, SetUpError, TIMEOUT, scale};
use crate::config::{first_of, resting_mode};
use crate::drive::Capabilities;
use crate::{AxisConfig, ConfigError, Feature, Mode, Probe};
use servobus_cia402::TouchProbe;
use servobus_od::{AbortCode, Address, Field, Need, PdoEntry, Wanted};
use servobus_profile::DeviceProfile;
use std::time::Duration;

const INTERPOLATION_PERIOD: u16 = 0x60C2;
const READ_ONLY: AbortCode = AbortCode(0x0601_0002);

/// Access to the objects of one axis, where an absent one is no error.
pub(super) struct Reader<'a> {
    sdo: &'a mut dyn Sdo,
    offset: u16,
}

impl<'a> Reader<'a> {
    pub(super) fn new(sdo: &'a mut dyn Sdo, offset: u16) -> Self {
        Self { sdo, offset }
    }

    fn address(&self, index: u16, sub_index: u8) -> Address {
        Address::new(index.wrapping_add(self.offset), sub_index)
    }

    /// The value and its size in bytes. Drives refuse absent objects with all kinds of codes.
    pub(super) fn read(&mut self, index: u16, sub: u8) -> Result<Option<(u64, u8)>, SetUpError> {
        let address = self.address(index, sub);
        match self.sdo.read(address) {
            Ok(data) if (1..=4).contains(&data.len()) => {
                Ok(Some((servobus_od::little_endian(&data), data.len() as u8)))
            }
            Err(SdoError::Aborted(code)) if is_transient(code) => {
                Err(SetUpError::Sdo(address, SdoError::Aborted(code)))
            }
            Ok(_) | Err(SdoError::Aborted(_)) => Ok(None),
            Err(error) => Err(SetUpError::Sdo(address, error)),
        }
    }

    /// Makes `write` once, and returns it unless the object is read-only.
    fn try_write(&mut self, write: SdoWrite) -> Result<Option<SdoWrite>, SetUpError> {
        match self.sdo.write(write.address(), write.data()) {
            Ok(()) => Ok(Some(write)),
            Err(SdoError::Aborted(READ_ONLY)) => Ok(None),
            Err(error) => Err(SetUpError::Sdo(write.address(), error)),
        }
    }
}

/// Taking such a refusal for an absent gear ratio would give a wrong scale.
fn is_transient(code: AbortCode) -> bool {
    code.0 >> 24 == 0x05 || matches!(code.0, 0x0606_0000 | 0x0800_0021 | 0x0800_0022)
}

/// The value and the power of ten for 0x60C2, in milliseconds where that is possible.
fn interpolation_period(period: Duration) -> Option<(u8, i8)> {
    [-3, -4, -5, -6, -2, -1, -7].into_iter().find_map(|exponent: i8| {
        let unit = 10u128.pow((9 + exponent) as u32);
        let value = u8::try_from(period.as_nanos() / unit).ok();
        Some((value.filter(|_| period.as_nanos().is_multiple_of(unit))?, exponent))
    })
}

/// The objects without which a drive lacks `feature`. Either torque limit will do.
fn has_feature(registers: &Registers, feature: Feature) -> bool {
    use Register::*;
    let has = |needed: &[Register]| needed.iter().all(|&register| registers.has(register));
    match feature {
        Feature::FeedForward => has(&[VelocityOffset, TorqueOffset]),
        Feature::TorqueLimit => {
            has(&[PositiveTorqueLimit, NegativeTorqueLimit]) || has(&[MaxTorque])
        }
        Feature::TouchProbe(Probe::First) => has(&[ProbeFunction, ProbeStatus, FirstRising]),
        Feature::TouchProbe(Probe::Second) => has(&[ProbeFunction, ProbeStatus, SecondRising]),
        Feature::DigitalInputs => has(&[Inputs]),
        Feature::DigitalOutputs => has(&[OutputLevels]),
    }
}

impl Cia402Drive {
    /// Learns about the axis whose objects are `offset` indices on: 0x800 for each further axis.
    ///
    /// It tries the [start-up writes](Self::start_up_writes), so the drive must not be enabled.
    pub fn set_up(
        config: &AxisConfig,
        period: Duration,
        offset: u16,
        profile: &DeviceProfile,
        sdo: &mut dyn Sdo,
    ) -> Result<Self, SetUpError> {
        config.check()?;
        let model = profile.model;
        let reader = &mut Reader::new(sdo, offset);
        let choice = ModeChoice::make(config, reader)?;
        let (modes, offered_modes) = (choice.used(), choice.offered());
        let counts_per_turn = match config.counts_per_turn {
            Some(counts) => counts,
            None => scale::counts_per_turn(reader, model)?,
        };

        let mut registers = Registers::new(offset);
        for &register in Register::ALL {
            let address = registers.address(register);
            if let Some((raw, size)) = reader.read(register.index(), address.sub_index)? {
                registers.learn(register, raw, size);
            }
        }
        let mut capabilities = Capabilities::new(counts_per_turn, modes);
        for &feature in &config.features {
            if !has_feature(&registers, feature) {
                return Err(ConfigError::UnsupportedFeature(feature).into());
            }
            capabilities = capabilities.with(feature);
        }

        // A torque mode would leave the motor free until the first command.
        let first_mode = resting_mode(modes)
            .or(first_of(modes, &[Mode::ProfilePosition, Mode::ProfileVelocity, Mode::Homing]))
            .or(first_of(offered_modes, &[Mode::ProfileVelocity]))
            .or(first_of(modes, Mode::ALL))
            .unwrap_or(Mode::CyclicPosition);
        let counts_per_unit = counts_per_turn / config.units.per_turn;
        let mut drive = Self {
            logic: servobus_cia402::Drive::new(first_mode, TIMEOUT),
            model,
            capabilities,
            offered_modes,
            after_mapping: AfterMapping { modes: choice, offset },
            first_mode,
            units: DriveUnits::new(model, counts_per_turn),
            stop_deceleration: config.limits().stop_deceleration * counts_per_unit,
            max_velocity: config.limits().velocity * counts_per_unit,
            braking_time: Duration::ZERO,
            registers,
            wanted_outputs: Vec::new(),
            wanted_inputs: Vec::new(),
            start_up_writes: Vec::new(),
            now: Duration::ZERO,
            is_fresh: false,
            in_flight: None,
            last_polled: 0,
            diagnosis: Diagnosis::None,
            error: None,
            task_error: None,
            task: None,
            follows_torque: false,
            probes: [Probe::First, Probe::Second].map(|probe| TouchProbe::new(probe, TIMEOUT)),
            probed: [None; 2],
            reads_limit_inputs: match model {
                Some(model) => model.limit_switch_bits.is_none(),
                None => capabilities.has(Feature::DigitalInputs),
            },
            free_limit_levels: None,
        };
        drive.choose_start_up_writes(config, period, reader)?;
        drive.choose_entries();
        drive.assume_start_up_state();
        Ok(drive)
    }

    fn uses(&self, modes: &[Mode]) -> bool {
        first_of(self.capabilities.modes, modes).is_some()
    }

    fn is_cyclic(&self) -> bool {
        Mode::ALL.iter().any(|&mode| mode.is_cyclic() && self.uses(&[mode]))
    }

    /// Whether it may be in PV, which is also how it brakes from a torque mode.
    fn uses_profile_velocity(&self) -> bool {
        self.uses(&[Mode::ProfileVelocity, Mode::ProfileTorque, Mode::CyclicTorque])
            && self.offered_modes.contains(Mode::ProfileVelocity)
    }

    fn choose_start_up_writes(
        &mut self,
        config: &AxisConfig,
        period: Duration,
        reader: &mut Reader<'_>,
    ) -> Result<(), SetUpError> {
        let is_too_fast = self.units.checked_velocity(self.max_velocity).is_none();
        if is_too_fast && self.uses(&[Mode::CyclicVelocity, Mode::ProfileVelocity]) {
            return Err(ConfigError::OutOfRange("maximum velocity").into());
        }
        let deceleration = self.units.acceleration(self.stop_deceleration).map(i64::from);
        let deceleration = deceleration.ok_or(ConfigError::OutOfRange("stop deceleration"));
        let mut values = Vec::new();
        if config.stop_deceleration.is_some() {
            values.push((Register::QuickStopDeceleration, deceleration?));
        }
        if self.uses_profile_velocity() || self.uses(&[Mode::ProfilePosition]) {
            values.push((Register::ProfileDeceleration, deceleration?));
        }
        // A target left by an earlier program must not move the motor.
        if self.uses_profile_velocity() {
            values.push((Register::TargetVelocity, 0));
        }
        if self.uses(&[Mode::ProfileTorque]) {
            values.push((Register::TargetTorque, 0));
        }
        // A drive may refuse a mode that it does not list yet. It then gets the mode in the cycle.
        if !self.after_mapping.modes.is_provisional() {
            values.push((Register::Mode, self.first_mode.code().into()));
        }
        for (register, value) in values {
            if self.registers.has(register) {
                self.registers.store(register, value);
                self.start_up_writes.extend(reader.try_write(self.write_of(register))?);
            }
        }

        if self.is_cyclic() && reader.read(INTERPOLATION_PERIOD, 1)?.is_some() {
            let (value, exponent) = interpolation_period(period).ok_or(SetUpError::Period)?;
            for (sub_index, value) in [(1, value.into()), (2, exponent.into())] {
                if reader.read(INTERPOLATION_PERIOD, sub_index)?.is_some() {
                    let address = reader.address(INTERPOLATION_PERIOD, sub_index);
                    self.start_up_writes
                        .extend(reader.try_write(SdoWrite::new(address, value, 1))?);
                }
            }
        }
        Ok(())
    }

    /// Records what the drive holds after its start-up writes, and clears every target.
    pub(super) fn assume_start_up_state(&mut self) {
        use Register::*;
        for register in [TargetVelocity, TargetTorque, VelocityOffset, TorqueOffset, ProbeFunction]
        {
            self.registers.assume(register, 0);
        }
        for write in &self.start_up_writes {
            let is_it =
                |&&register: &&Register| self.registers.address(register) == write.address();
            if let Some(&register) = Register::ALL.iter().find(is_it) {
                let raw = servobus_od::little_endian(write.data());
                self.registers.assume(register, register.decode(raw, 32));
            }
        }
        self.registers.assume(Mode, self.first_mode.code().into());
        self.registers.store(ModeDisplay, self.first_mode.code().into());
        if self.after_mapping.modes.is_provisional() {
            self.registers.forget(Mode);
        }
    }

    fn choose_entries(&mut self) {
        use crate::Mode::*;
        use Register::*;
        let has = |feature| self.capabilities.has(feature);
        let [first, second] = [Probe::First, Probe::Second].map(|it| has(Feature::TouchProbe(it)));
        let has_both_limits = self.registers.has(PositiveTorqueLimit);
        // Positions in every cycle tell the velocity too.
        let follows_only_positions = self.uses(&[CyclicPosition, InterpolatedPosition])
            && !self.uses(&[
                CyclicVelocity,
                self::Mode::ProfileVelocity,
                CyclicTorque,
                ProfileTorque,
            ]);
        // Each with whether it is required, and whether it is wanted otherwise.
        let entries = [
            (Controlword, true, true),
            (TargetPosition, self.uses(&[CyclicPosition]), self.uses(&[ProfilePosition])),
            (InterpolationData, self.uses(&[InterpolatedPosition]), false),
            (
                TargetVelocity,
                self.uses(&[CyclicVelocity]),
                self.uses(&[self::Mode::ProfileVelocity]),
            ),
            (TargetTorque, self.uses(&[CyclicTorque]), self.uses(&[ProfileTorque])),
            (VelocityOffset, has(Feature::FeedForward), false),
            (TorqueOffset, has(Feature::FeedForward), false),
            (Register::Mode, false, true),
            (ProbeFunction, false, first || second),
            (OutputLevels, false, has(Feature::DigitalOutputs)),
            (PositiveTorqueLimit, false, has(Feature::TorqueLimit)),
            (NegativeTorqueLimit, false, has(Feature::TorqueLimit)),
            (MaxTorque, false, has(Feature::TorqueLimit) && !has_both_limits),
            (Register::ProfileVelocity, false, self.uses(&[ProfilePosition])),
            (Statusword, true, true),
            (Position, true, true),
            (ModeDisplay, false, true),
            (Inputs, false, self.reads_limit_inputs || has(Feature::DigitalInputs)),
            (Velocity, false, !follows_only_positions),
            (Torque, false, true),
            (ProbeStatus, false, first || second),
            (FollowingError, false, true),
            (FirstRising, false, first),
            (SecondRising, false, second),
        ];
        for pass_is_required in [true, false] {
            for (register, is_required, is_wanted) in entries {
                let is_wanted = is_required || (is_wanted && self.registers.has(register));
                if is_wanted && is_required == pass_is_required {
                    let bits = 8 * u16::from(self.registers.size(register));
                    let entry = PdoEntry::new(self.registers.address(register), bits);
                    let need = match is_required {
                        // A drive that plans every move itself can do with an older position.
                        true if register == Position && !self.is_cyclic() => Need::MappedOrPolled,
                        true => Need::Required,
                        false => Need::Optional,
                    };
                    match register.is_output() {
                        true => self.wanted_outputs.push(Wanted { entry, need }),
                        false => self.wanted_inputs.push(Wanted { entry, need }),
                    }
                }
            }
        }
    }

    /// What the bus must write, in this order, each time that it starts the device.
    pub fn start_up_writes(&self) -> &[SdoWrite] {
        &self.start_up_writes
    }

    /// What the bus must still check once it has started the device.
    pub fn after_mapping(&self) -> AfterMapping {
        self.after_mapping
    }

    /// What it would like in its RxPDOs, the most important first.
    pub fn wanted_outputs(&self) -> &[Wanted] {
        &self.wanted_outputs
    }

    /// What it would like in its TxPDOs, the most important first.
    pub fn wanted_inputs(&self) -> &[Wanted] {
        &self.wanted_inputs
    }

    /// Learns where objects are in the input and the output image.
    ///
    /// Answer for every mapped object, wanted or not: a fixed PDO may carry a limit, which is then
    /// sent with the value that the drive had and not as zero.
    pub fn bind(
        &mut self,
        mut inputs: impl FnMut(Address) -> Option<Field>,
        mut outputs: impl FnMut(Address) -> Option<Field>,
    ) -> Result<(), SetUpError> {
        self.registers.bind(|register, address| match register.is_output() {
            true => outputs(address),
            false => inputs(address),
        });
        let mut missing = Vec::new();
        for &register in Register::ALL.iter().filter(|&&it| !self.registers.is_mapped(it)) {
            let address = self.registers.address(register);
            let mut wanted = self.wanted_outputs.iter().chain(&self.wanted_inputs);
            if wanted.any(|wanted| wanted.is_required() && wanted.entry.address == address) {
                missing.push(address);
            }
        }
        if missing.is_empty() { Ok(()) } else { Err(SetUpError::NotMapped(missing)) }
    }
}

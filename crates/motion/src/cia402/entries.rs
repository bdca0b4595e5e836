//! Agreeing on a drive's process data.

use super::registers::Register;
use super::units::Trust;
use super::{Cia402Drive, SetUpError, offered_modes, torque_limits};
use crate::{Feature, Mode, Probe};
use servobus_od::{Address, Field, Need, PdoEntry, Wanted};

impl Cia402Drive {
    /// Whether it gets a position in every cycle. Its positions then tell its velocity too.
    fn follows_only_positions(&self) -> bool {
        use Mode::*;
        self.uses(&[CyclicPosition, InterpolatedPosition])
            && !self.uses(&[CyclicVelocity, ProfileVelocity, CyclicTorque, ProfileTorque])
    }

    fn believes_velocity(&self) -> bool {
        match self.units.velocity_trust() {
            Trust::Known => true,
            Trust::Assumed => !self.follows_only_positions(),
            Trust::Unusable => false,
        }
    }

    pub(super) fn choose_entries(&mut self, config: &crate::AxisConfig) {
        use crate::Mode::*;
        use Register::*;
        let has = |feature| self.capabilities.has(feature);
        let [first, second] = [Probe::First, Probe::Second].map(|it| has(Feature::TouchProbe(it)));
        let has_both_limits = torque_limits::has_both_directions(&self.registers);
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
            // A brake must not wait for the mailbox.
            (OutputLevels, !config.brake_outputs().is_empty(), has(Feature::DigitalOutputs)),
            (PositiveTorqueLimit, false, has(Feature::TorqueLimit) && has_both_limits),
            (NegativeTorqueLimit, false, has(Feature::TorqueLimit) && has_both_limits),
            (MaxTorque, false, has(Feature::TorqueLimit) && !has_both_limits),
            (Register::ProfileVelocity, false, self.uses(&[ProfilePosition])),
            (Statusword, true, true),
            (Position, true, true),
            (ModeDisplay, false, true),
            (Inputs, false, self.reads_limit_inputs || has(Feature::DigitalInputs)),
            (Velocity, false, !self.follows_only_positions() && self.believes_velocity()),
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
        let believes_velocity = self.believes_velocity();
        self.registers.bind(|register, address| match register {
            Register::Velocity if !believes_velocity => None,
            _ if register.is_output() => outputs(address),
            _ => inputs(address),
        });
        // The mode display may be one of the objects that only the process data has.
        self.logic = self.handshakes.start(self.first_mode, &self.registers);
        let mut missing = Vec::new();
        for &register in Register::ALL.iter().filter(|&&it| !self.registers.is_mapped(it)) {
            let address = self.registers.address(register);
            let mut wanted = self.wanted_outputs.iter().chain(&self.wanted_inputs);
            if wanted.any(|wanted| wanted.is_required() && wanted.entry.address == address) {
                missing.push(address);
            }
        }
        if !missing.is_empty() {
            return Err(SetUpError::NotMapped(missing));
        }
        // Some drives have objects in their fixed PDOs that no SDO reaches, so this is judged late.
        for &mode in Mode::ALL.iter().filter(|&&mode| self.uses(&[mode])) {
            if let Some(register) = offered_modes::lacking(mode, &self.registers) {
                return Err(SetUpError::Lacks(mode, self.registers.address(register)));
            }
        }
        Ok(())
    }
}

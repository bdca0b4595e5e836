//! The drive's settings that an axis changes while it runs, and gives back at the end.

use super::registers::Register;
use super::{Cia402Drive, Sdo, SdoError, SdoWrite};
use servobus_cia402::PowerState;
use servobus_od::{Address, little_endian};

pub(super) const LEFT_AT_ZERO: [Register; 3] =
    [Register::Controlword, Register::TargetVelocity, Register::TargetTorque];

/// The values that one axis found in its drive.
#[derive(Debug, Clone, Default)]
pub struct Loans(Vec<(Register, SdoWrite)>);

impl Loans {
    /// Whether there is nothing to give back.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Each setting, with the value that it gets back.
    pub fn values(self) -> impl Iterator<Item = (Address, Vec<u8>)> {
        self.0.into_iter().map(|(_, found)| (found.address(), found.data().to_vec()))
    }

    /// Writes each value that the drive no longer holds, and returns a sentence for each failure.
    ///
    /// The drive must be disabled, and get no more PDOs.
    pub async fn give_back(&self, sdo: &mut dyn Sdo) -> Vec<String> {
        let mut failures = Vec::new();
        for &(register, found) in &self.0 {
            let (address, value) = (found.address(), found.data());
            let outcome = match sdo.read(address).await {
                Ok(held) if held.iter().zip(value).all(|(a, b)| a == b) => continue,
                Err(error @ SdoError::Failed(_)) => Err(error),
                _ => sdo.write(address, value).await,
            };
            match outcome {
                Ok(()) => {}
                Err(SdoError::Aborted(_)) if LEFT_AT_ZERO.contains(&register) => {}
                // Many drives start with "no mode", and do not take it.
                Err(SdoError::Aborted(_)) if register == Register::Mode && value[0] == 0 => {}
                Err(error @ SdoError::Aborted(_)) => {
                    let value = register.decode(little_endian(value), 32);
                    failures.push(format!("cannot put {value} back in {address}: {error}"));
                }
                Err(error) => {
                    failures
                        .push(format!("cannot put back {address} and what follows it: {error}"));
                    break;
                }
            }
        }
        failures
    }
}

impl Cia402Drive {
    /// What the axis, or a PDO, may have changed in the drive.
    pub fn loans(&self) -> Loans {
        let registers = &self.registers;
        // After a start that failed, we cannot tell what the PDOs carried.
        let is_bound = registers.is_mapped(Register::Controlword);
        let loan = |&register: &Register| {
            let found = registers.found(register)?;
            let value = match register {
                // Outputs that the axis has switched off stay off.
                Register::OutputLevels => found & registers.get(register),
                _ if register.is_setting() => found,
                _ => return None,
            };
            let may_differ = registers.is_touched(register) || registers.is_mapped(register);
            (may_differ || !is_bound).then(|| (register, registers.write_of(register, value)))
        };
        // A drive that the cycle has lost may have kept its targets, and its torque in a quick stop.
        let has_torque = self.logic.statusword().meaning().is_some_and(PowerState::has_torque);
        let is_in_doubt = has_torque || (is_bound && !self.is_fresh);
        let zeros = LEFT_AT_ZERO.into_iter().filter(|&it| is_in_doubt && registers.has(it));
        let zeros = zeros.map(|register| (register, registers.write_of(register, 0)));
        Loans(zeros.chain(Register::ALL.iter().filter_map(loan)).collect())
    }

    /// Has the PDOs of a disabled drive carry the settings that were found, which spares its EEPROM
    /// a download. Returns whether that changes any.
    pub fn give_back_in_process_data(&mut self) -> bool {
        if self.logic.is_enabled() || self.logic.is_busy() {
            return false;
        }
        let mut has_changed = false;
        for &register in Register::ALL.iter().filter(|it| it.is_setting() && !it.is_command()) {
            if let (Some(sent), Some(found)) =
                (self.registers.mapped(register), self.registers.found(register))
            {
                self.registers.store(register, found);
                has_changed |= sent != found;
            }
        }
        has_changed
    }

    /// Learns that the program has written an object itself. That value is then the one to keep.
    pub fn note_download(&mut self, address: Address, raw: u64) {
        self.encoder.iter_mut().for_each(|it| it.note_download(address));
        let is_it = |it: &&Register| self.registers.address(**it) == address;
        let register = Register::ALL.iter().find(is_it);
        if let Some(&register) = register.filter(|it| it.is_setting() && !it.is_command()) {
            self.registers.adopt(register, register.decode(raw, 32));
        }
    }
}

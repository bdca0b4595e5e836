//! The drive's torque limits: 0x6072, and 0x60E0 with 0x60E1.

use super::SetUpError;
use super::registers::{Register, Registers};
use super::start_up_writes::Writer;
use super::units::thousandths;
use servobus_od::Address;
use servobus_profile::DeviceProfile;

const ALL: [Register; 3] =
    [Register::MaxTorque, Register::PositiveTorqueLimit, Register::NegativeTorqueLimit];

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct TorqueLimits {
    /// Whether a limit of 0 means no torque. Sample firmware leaves the objects unused, at 0.
    are_zeros_real: bool,
    /// What the limits return to, while they are lowered.
    usual: Option<[i64; 2]>,
}

/// Whether an axis limits its torque by 0x60E0 and 0x60E1, and not by 0x6072.
pub(super) fn has_both_directions(registers: &Registers) -> bool {
    registers.has(Register::PositiveTorqueLimit) && registers.has(Register::NegativeTorqueLimit)
}

/// The limits that the axis writes.
fn chosen(registers: &Registers) -> &'static [Register] {
    if has_both_directions(registers) { &ALL[1..] } else { &ALL[..1] }
}

/// The limits whose values we know, in thousandths of rated torque.
#[inline]
fn known(registers: &Registers) -> impl Iterator<Item = (Register, i64)> {
    let is_known = |it: &Register| registers.found(*it).is_some() || registers.is_touched(*it);
    ALL.into_iter().filter(is_known).map(|register| (register, registers.get(register)))
}

/// The least limit that is in use, in percent of rated torque.
#[inline]
pub(super) fn least(registers: &Registers) -> Option<f64> {
    let used = known(registers).map(|(_, limit)| limit).filter(|&limit| limit > 0);
    used.min().map(|limit| limit as f64 / 10.0)
}

impl TorqueLimits {
    pub(super) async fn check(
        writer: &mut Writer<'_, '_>,
        profile: &DeviceProfile,
    ) -> Result<Self, SetUpError> {
        if let Some(percent) = profile.limits.torque_percent {
            let limit = thousandths(percent).max(1).into();
            for register in ALL {
                let is_zero = writer.registers.found(register).unwrap_or(0) == 0;
                if is_zero && writer.settle(register, limit).await?.is_err() {
                    // A fixed PDO may carry what no SDO can write.
                    writer.registers.store(register, limit);
                }
            }
            return Ok(Self { are_zeros_real: false, usual: None });
        }
        let is_known_drive = profile.built_in.units.velocity.is_some();
        let are_zeros_real = is_known_drive || least(writer.registers).is_some();
        if !are_zeros_real && known(writer.registers).next().is_some() {
            let why = "the drive's torque limits are all 0, which we take for unused; if the motor \
                       has no torque, set `limits.torque_percent = 100` in its profile";
            writer.objects.warn(why.into());
        }
        Ok(Self { are_zeros_real, usual: None })
    }

    pub(super) fn set(&mut self, registers: &mut Registers, percent: f64) {
        let limit = thousandths(percent).max(1).into();
        for &register in chosen(registers) {
            let lowered = self.usual.map(|_| registers.get(register));
            registers.set(register, lowered.map_or(limit, |it| it.min(limit)));
        }
        self.usual = self.usual.map(|_| [limit; 2]);
    }

    /// Lowers the limits to `percent`, or puts them back.
    pub(super) fn lower(&mut self, registers: &mut Registers, percent: Option<f64>) {
        let chosen = chosen(registers);
        let held = [0, chosen.len() - 1].map(|it| registers.get(chosen[it]));
        let usual = self.usual.take().unwrap_or(held);
        for (&register, usual) in chosen.iter().zip(usual) {
            let limit = percent.map(|it| i64::from(thousandths(it).max(1)));
            // A limit of 0 is unused, on a drive that is enabled with it.
            registers.set(register, limit.filter(|&it| it < usual || usual == 0).unwrap_or(usual));
        }
        self.usual = percent.map(|_| usual);
    }

    /// A limit that leaves the motor without torque.
    pub(super) fn zero(self, registers: &Registers) -> Option<Address> {
        let (register, _) =
            known(registers).find(|&(_, limit)| self.are_zeros_real && limit == 0)?;
        Some(registers.address(register))
    }
}

//! Which modes a drive offers (0x6502), before its PDOs are mapped and after.
//!
//! Beckhoff's CiA 402 sample, and firmware built on it, lists only the cyclic synchronous modes
//! whose targets are in the assigned PDO. So the lack of one is final only after mapping.

use super::SetUpError;
use super::objects::Objects;
use super::refusal::advise;
use super::registers::{Register, Registers};
use crate::config::first_of;
use crate::{AxisConfig, ConfigError, Mode};
use servobus_cia402::SupportedModes;
use servobus_profile::{DeviceProfile, Profile};

const SUPPORTED_MODES: u16 = 0x6502;
/// Each cyclic synchronous mode, with its target.
const SYNCHRONOUS: [(Mode, Register); 3] = [
    (Mode::CyclicPosition, Register::TargetPosition),
    (Mode::CyclicVelocity, Register::TargetVelocity),
    (Mode::CyclicTorque, Register::TargetTorque),
];

/// The modes that an axis uses, and what its drive said of them before mapping.
#[derive(Debug, Clone, Copy)]
pub(super) struct ModeChoice {
    used: SupportedModes,
    listed: Option<SupportedModes>,
    is_declared: bool,
}

/// Descriptions often leave the list at zero, and so may a drive.
async fn read_list(objects: &mut Objects<'_>) -> Result<Option<SupportedModes>, SetUpError> {
    let list = objects.read(SUPPORTED_MODES, 0, 4).await?.map(SupportedModes);
    Ok(list.filter(|&list| members(list).next().is_some()))
}

/// An object without which a mode that the drive plans would move otherwise than asked.
pub(super) fn lacking(mode: Mode, registers: &Registers) -> Option<Register> {
    let needed: &[Register] = match mode {
        Mode::ProfilePosition => &[Register::TargetPosition, Register::ProfileVelocity],
        Mode::ProfileVelocity => &[Register::TargetVelocity],
        Mode::ProfileTorque => &[Register::TargetTorque],
        Mode::Homing => &[Register::HomingMethod],
        _ => &[],
    };
    needed.iter().copied().find(|&register| !registers.has(register))
}

fn not_listed(wanted: SupportedModes, listed: SupportedModes, mode: Mode) -> SetUpError {
    let all = members(SupportedModes(listed.0 | wanted.0)).collect();
    SetUpError::Unsuitable(format!(
        "{}: its list of modes is {:#X}; if it has that mode all the same, {}",
        ConfigError::UnsupportedMode(mode),
        listed.0,
        advise(Profile::new().supported_modes(all))
    ))
}

fn members(modes: SupportedModes) -> impl Iterator<Item = Mode> {
    Mode::ALL.iter().copied().filter(move |&mode| modes.contains(mode))
}

fn is_synchronous(mode: Mode) -> bool {
    SYNCHRONOUS.iter().any(|&(synchronous, _)| synchronous == mode)
}

impl ModeChoice {
    pub(super) async fn make(
        config: &AxisConfig,
        profile: &DeviceProfile,
        objects: &mut Objects<'_>,
        registers: &Registers,
    ) -> Result<Self, SetUpError> {
        let set = |modes: &Vec<Mode>| modes.iter().copied().collect::<SupportedModes>();
        let given = profile.given.modes.supported.as_ref().map(set);
        let live = if given.is_none() { read_list(objects).await? } else { None };
        let listed = given.or(live).or(profile.built_in.modes.supported.as_ref().map(set));
        let is_declared = !config.modes.is_empty();
        let mut possible = listed.unwrap_or(SupportedModes(u32::MAX));
        if live.is_some_and(|live| members(live).any(is_synchronous)) {
            let is_wanted = |mode| {
                config.modes.contains(&mode) || (!is_declared && mode == Mode::CyclicPosition)
            };
            let hoped = SYNCHRONOUS.into_iter().filter(|it| is_wanted(it.0) && registers.has(it.1));
            possible = members(possible).chain(hoped.map(|(mode, _)| mode)).collect();
        }
        let used = config.select_modes(possible).map_err(|error| match (error, listed) {
            (ConfigError::UnsupportedMode(mode), Some(listed)) => {
                not_listed(set(&config.modes), listed, mode)
            }
            _ => error.into(),
        })?;
        // A mode that nobody asked for must not stop the start.
        let complete = members(used).filter(|&mode| lacking(mode, registers).is_none()).collect();
        let used = if is_declared || complete == SupportedModes(0) { used } else { complete };
        Ok(Self { used, listed, is_declared })
    }

    pub(super) fn uses(self, modes: &[Mode]) -> bool {
        first_of(self.used, modes).is_some()
    }

    /// Whether the drive may be in PV, which is also how it brakes from a torque mode.
    pub(super) fn uses_profile_velocity(self) -> bool {
        self.uses(&[Mode::ProfileVelocity, Mode::ProfileTorque, Mode::CyclicTorque])
            && self.offered().contains(Mode::ProfileVelocity)
    }

    pub(super) fn uses_profile_ramps(self) -> bool {
        self.uses_profile_velocity() || self.uses(&[Mode::ProfilePosition])
    }

    pub(super) fn used(self) -> SupportedModes {
        self.used
    }

    /// The modes in use, and those that the drive lists beside them.
    pub(super) fn offered(self) -> SupportedModes {
        SupportedModes(self.used.0 | self.listed.unwrap_or_default().0)
    }

    /// Whether a mode in use is one that the drive has yet to list.
    pub(super) fn is_provisional(self) -> bool {
        self.listed.is_some_and(|listed| members(self.used).any(|mode| !listed.contains(mode)))
    }

    /// The default modes by the drive's first list, if we chose others in the hope of CSP.
    pub(super) fn fallback(self, config: &AxisConfig) -> Option<Vec<Mode>> {
        let listed = self.listed.filter(|_| !self.is_declared && self.is_provisional())?;
        Some(members(config.select_modes(listed).ok()?).collect())
    }

    /// Judges a provisional choice by the list that the drive gives after mapping.
    pub(super) async fn confirm(self, objects: &mut Objects<'_>) -> Result<(), SetUpError> {
        if !self.is_provisional() {
            return Ok(());
        }
        let listed = read_list(objects).await?.unwrap_or(self.used);
        match members(self.used).find(|&mode| !listed.contains(mode)) {
            Some(mode) => Err(not_listed(self.used, listed, mode)),
            None => Ok(()),
        }
    }
}

/// What is left to ask of a drive once its PDOs are mapped.
#[derive(Debug, Clone, Copy)]
pub struct AfterMapping {
    pub(super) modes: ModeChoice,
    pub(super) offset: u16,
}

impl AfterMapping {
    /// Refuses a drive that still does not list a mode of the axis.
    pub async fn check(self, sdo: &mut dyn super::Sdo) -> Result<(), SetUpError> {
        self.modes.confirm(&mut Objects::new(sdo, self.offset)).await
    }

    /// The modes to declare instead if the start fails, for an axis that declares none.
    pub fn fallback_modes(self, config: &AxisConfig) -> Option<Vec<Mode>> {
        self.modes.fallback(config)
    }
}

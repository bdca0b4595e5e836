//! Which modes a drive offers (0x6502), before its PDOs are mapped and after.
//!
//! Beckhoff's CiA 402 sample, and firmware built on it, lists only the cyclic synchronous modes
//! whose targets are in the assigned PDO. So the lack of one is final only after mapping.

use super::SetUpError;
use super::set_up::Reader;
use crate::{AxisConfig, ConfigError, Mode};
use servobus_cia402::SupportedModes;

const SUPPORTED_MODES: u16 = 0x6502;
/// Each cyclic synchronous mode, with the index of its target.
const SYNCHRONOUS: [(Mode, u16); 3] =
    [(Mode::CyclicPosition, 0x607A), (Mode::CyclicVelocity, 0x60FF), (Mode::CyclicTorque, 0x6071)];

/// The modes that an axis uses, and what its drive said of them before mapping.
#[derive(Debug, Clone, Copy)]
pub(super) struct ModeChoice {
    used: SupportedModes,
    listed: Option<SupportedModes>,
    is_declared: bool,
}

/// Descriptions often leave the list at zero, and so may a drive.
fn read_list(reader: &mut Reader<'_>) -> Result<Option<SupportedModes>, SetUpError> {
    let bits = reader.read(SUPPORTED_MODES, 0)?.map(|(bits, _)| SupportedModes(bits as u32));
    Ok(bits.filter(|&list| members(list).next().is_some()))
}

fn members(modes: SupportedModes) -> impl Iterator<Item = Mode> {
    Mode::ALL.iter().copied().filter(move |&mode| modes.contains(mode))
}

fn is_synchronous(mode: Mode) -> bool {
    SYNCHRONOUS.iter().any(|&(synchronous, _)| synchronous == mode)
}

impl ModeChoice {
    pub(super) fn make(config: &AxisConfig, reader: &mut Reader<'_>) -> Result<Self, SetUpError> {
        let listed = read_list(reader)?;
        let is_declared = !config.modes.is_empty();
        let mut possible = listed.unwrap_or(SupportedModes(u32::MAX));
        if members(possible).any(is_synchronous) {
            for (mode, target) in SYNCHRONOUS {
                let is_wanted =
                    config.modes.contains(&mode) || (!is_declared && mode == Mode::CyclicPosition);
                if is_wanted && !possible.contains(mode) && reader.read(target, 0)?.is_some() {
                    possible = members(possible).chain([mode]).collect();
                }
            }
        }
        Ok(Self { used: config.select_modes(possible)?, listed, is_declared })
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
    pub(super) fn confirm(self, reader: &mut Reader<'_>) -> Result<(), SetUpError> {
        if !self.is_provisional() {
            return Ok(());
        }
        let listed = read_list(reader)?.unwrap_or(self.used);
        match members(self.used).find(|&mode| !listed.contains(mode)) {
            Some(mode) => Err(ConfigError::UnsupportedMode(mode).into()),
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
    pub fn check(self, sdo: &mut dyn super::Sdo) -> Result<(), SetUpError> {
        self.modes.confirm(&mut Reader::new(sdo, self.offset))
    }

    /// The modes to declare instead if the start fails, for an axis that declares none.
    pub fn fallback_modes(self, config: &AxisConfig) -> Option<Vec<Mode>> {
        self.modes.fallback(config)
    }
}

//! What a seed stands for: a bus of drives, and what each is asked to do.

use crate::catalogue;
use crate::contradictions::contradiction;
use crate::kind::Kind;
use fastrand::Rng;
use servobus::sim::{Device, Quirk, Simulation};
use servobus::{AxisConfig, Mode};

/// Of the drives that cannot tell it. An ASDA-E has it from the factory.
pub(crate) const COUNTS_PER_TURN: u32 = 100_000;

#[derive(Debug, Clone)]
pub(crate) struct Drive {
    pub(crate) kind: Kind,
    pub(crate) quirks: Vec<Quirk>,
    /// The axis declares these, and moves in each. Without any, the master chooses.
    pub(crate) modes: Vec<Mode>,
    /// In turns.
    pub(crate) shaft_at: f64,
    /// Whether the program declares its description.
    pub(crate) has_esi: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct Case {
    pub(crate) seed: u64,
    pub(crate) drives: Vec<Drive>,
    /// Replies are lost at speed, which asks the drive for a quick stop.
    pub(crate) loses_replies: bool,
    /// A second program follows the first on the same drives.
    pub(crate) runs_twice: bool,
}

impl Drive {
    fn draw(random: &mut Rng, kinds: &[Kind]) -> Self {
        let kind = kinds[random.usize(..kinds.len())];
        let of_bus = if kind.is_on_can() { catalogue::of_canopen } else { catalogue::of_ethercat };
        let (of_bus, of_any_bus) = (of_bus(random), catalogue::of_any_bus(random));
        let (first, second, modes) =
            (random.usize(0..=4), random.usize(1..=4), random.usize(0..=2));
        let mut quirks = random.choose_multiple(of_bus, first);
        quirks.extend(random.choose_multiple(of_any_bus, second));
        let mut modes = random.choose_multiple(kind.modes().iter().copied(), modes);
        // An axis leaves a torque mode or homing for one that can hold it.
        if modes
            .iter()
            .any(|it| matches!(it, Mode::Homing | Mode::CyclicTorque | Mode::ProfileTorque))
        {
            let holding =
                if modes.contains(&Mode::Homing) { kind.modes()[0] } else { Mode::ProfileVelocity };
            if !modes.contains(&holding) {
                modes.push(holding);
            }
        }
        Self { kind, quirks, modes, shaft_at: random.f64() * 80.0 - 40.0, has_esi: false }
    }

    pub(crate) fn device(&self) -> Device {
        let mut device = self.kind.device();
        if self.quirks.contains(&Quirk::MapsByCompleteAccessOnly) && !self.kind.is_sample() {
            let mut description = device.description().clone();
            description.coe.iter_mut().for_each(|coe| coe.complete_access = true);
            device = Device::from_description(description);
        }
        if self.kind.is_plain() || self.kind.is_sample() {
            device = device.encoder(COUNTS_PER_TURN);
        }
        self.quirks.iter().copied().fold(device.shaft_at(self.shaft_at), Device::quirk)
    }

    pub(crate) fn config(&self, number: usize) -> AxisConfig {
        let config = AxisConfig::new(format!("axis{number}"));
        config.max_velocity(20.0).max_acceleration(100.0).modes(self.modes.iter().copied())
    }
}

impl Case {
    pub(crate) fn of(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let kinds = if random.bool() { Kind::ON_ETHERCAT } else { Kind::ON_CAN };
        let count = [1, 1, 1, 1, 2, 2, 3][random.usize(..7)];
        let drives = std::iter::repeat_with(|| Drive::draw(random, kinds));
        let drives = drives.filter(|it| contradiction(it).is_none()).take(count).collect();
        Self { seed, drives, loses_replies: random.u8(..4) == 0, runs_twice: random.u8(..4) == 0 }
    }

    pub(crate) fn simulation(&self) -> Simulation {
        Simulation::builder().devices(self.drives.iter().map(Drive::device)).seed(self.seed).build()
    }
}

//! What a machine is made of. Lengths are turns of the shaft.

use crate::dice::Dice;
use servobus::profile::SpeedUnit;
use servobus::sim::{Device, Quirk};
use servobus::{AxisConfig, Direction, Feature, Homing, HomingMethod, Mode, Profile, Units};
use std::time::Duration;

pub(crate) const VELOCITY: f64 = 20.0;
pub(crate) const ACCELERATION: f64 = 200.0;
/// From the middle to either soft limit.
pub(crate) const TRAVEL: f64 = 4.0;
/// Where an axis has one of its own.
pub(crate) const FOLLOWING_ERROR: f64 = 0.25;

#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub(crate) axes: Vec<AxisPlan>,
    pub(crate) is_can: bool,
    pub(crate) period: Duration,
    /// Whether a virtual axis and an encoder axis are declared among the two.
    pub(crate) has_masters: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct AxisPlan {
    drive: &'static str,
    quirks: Vec<Quirk>,
    /// Where the shaft starts, between the soft limits.
    pub(crate) middle: f64,
    /// The axis's units in one turn of the shaft. It is negative on a reversed axis.
    pub(crate) lead: f64,
    /// How many times too fast its profile makes it run in CSV and PV.
    pub(crate) wrong_speed: Option<f64>,
    /// The distance from the middle of limit switches that come before the soft limits.
    pub(crate) switches: Option<f64>,
    pub(crate) limits_following_error: bool,
    pub(crate) limits_torque: bool,
}

/// Ways of drives that need no setting.
fn roll_quirk(dice: &mut Dice) -> Quirk {
    let (cycles, time) = (1 + dice.below(12), Duration::from_millis(dice.below(60).into()));
    dice.one_of(&[
        Quirk::ModeDelay(cycles.min(5)),
        Quirk::AcknowledgeDelay(cycles),
        Quirk::StaleHoming(cycles),
        Quirk::ResetSampling(cycles),
        Quirk::SkipsSwitchOnDisabled,
        Quirk::SkipsSwitchedOn,
        Quirk::NotReadyUntilOperational,
        Quirk::FaultsOnModeZero,
        Quirk::StartsInFault,
        Quirk::PowerStepTime(time),
        Quirk::BrakeOpeningTime(3 * time),
        Quirk::BrakeClosingTime(time),
        Quirk::ShowsModeOnlyWhenEnabled,
        Quirk::AcknowledgesFromEnable,
        Quirk::LateHomePosition(cycles),
        Quirk::LateCyclicPosition(4 * cycles),
        Quirk::IgnoresQuickStop,
    ])
}

impl Plan {
    pub(crate) fn roll(dice: &mut Dice) -> Self {
        let is_can = dice.one_in(4);
        let axis = |_| AxisPlan {
            drive: if is_can { "a3m" } else { dice.one_of(&["sdp", "sdp", "a3e", "b3e"]) },
            quirks: (0..dice.below(3)).map(|_| roll_quirk(dice)).collect(),
            // An A3-M's count wraps at 128 turns, and the drive then refuses PP until it is homed.
            middle: dice.one_of(&[0.0, 37.3, if is_can { -100.7 } else { -300.7 }]),
            lead: dice.one_of(&[1.0, 10.0, 360.0, 0.005]) * dice.sign(),
            wrong_speed: dice.one_in(5).then(|| dice.one_of(&[0.1, 0.5, 2.0, 10.0, 167.0])),
            switches: dice.one_in(6).then(|| dice.within(1.0..3.0)),
            limits_following_error: dice.one_in(3),
            limits_torque: dice.one_in(3),
        };
        let axes = (0..2).map(axis).collect();
        Self {
            axes,
            is_can,
            has_masters: false,
            period: Duration::from_millis(if is_can { 4 } else { dice.one_of(&[1, 2, 2]) }),
        }
    }

    /// The mode in which the host sends positions.
    pub(crate) fn position_mode(&self) -> Mode {
        if self.is_can { Mode::InterpolatedPosition } else { Mode::CyclicPosition }
    }

    pub(crate) fn modes(&self) -> Vec<Mode> {
        use Mode::*;
        let mut modes =
            vec![self.position_mode(), ProfilePosition, ProfileVelocity, ProfileTorque, Homing];
        modes.extend([CyclicVelocity, CyclicTorque].into_iter().filter(|_| !self.is_can));
        modes
    }
}

impl AxisPlan {
    pub(crate) fn has(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }

    /// The finest step of its drive's positions, by the manuals' factory settings.
    pub(crate) fn count(&self) -> f64 {
        match self.drive {
            "sdp" => 1.0 / f64::from(1 << 22),
            "a3m" => 1.0 / f64::from(1 << 24),
            _ => 1e-5,
        }
    }

    pub(crate) fn device(&self) -> Device {
        let mut device = Device::named(self.drive).unwrap().shaft_at(self.middle);
        if let Some(distance) = self.switches {
            device = device.limit_switches(self.middle - distance..self.middle + distance);
        }
        self.quirks.iter().copied().fold(device, Device::quirk)
    }

    pub(crate) fn profile(&self) -> Profile {
        match (self.wrong_speed, self.drive) {
            (None, _) => Profile::new(),
            (Some(factor), "sdp") => Profile::new()
                .velocity_unit(SpeedUnit::CountsPerSecond(1.0 / factor))
                .profile_velocity_unit(SpeedUnit::CountsPerSecond(1.0)),
            // In a unit that is much too small, the drive's own caps would refuse the start.
            (Some(factor), _) => {
                Profile::new().velocity_unit(SpeedUnit::Rpm(0.1 / factor)).check_caps(false)
            }
        }
    }

    /// Homing where it stands. The drive checks the speeds all the same, and their unit may be wrong.
    pub(crate) fn homing(&self, position: f64) -> Homing {
        let speed = 0.2 * self.lead.abs() / self.wrong_speed.unwrap_or(1.0);
        Homing::new(HomingMethod::CurrentPosition).position(position).velocities(speed, speed)
    }

    /// The SDP's 32 bits hold 512 turns/s, so a unit that is much too small leaves less.
    pub(crate) fn velocity(&self) -> f64 {
        if self.drive == "sdp" && self.wrong_speed > Some(10.0) { 3.0 } else { VELOCITY }
    }

    pub(crate) fn config(&self, name: &str, modes: Vec<Mode>) -> AxisConfig {
        let turn = self.lead.abs();
        let mut config = AxisConfig::new(name)
            .units(Units::millimetres(turn))
            .direction(if self.lead > 0.0 { Direction::Positive } else { Direction::Negative })
            .max_velocity(self.velocity() * turn)
            .max_acceleration(ACCELERATION * turn)
            .soft_limits(-TRAVEL * turn..=TRAVEL * turn)
            .modes(modes);
        if self.limits_following_error {
            config = config.max_following_error(FOLLOWING_ERROR * turn);
        }
        if self.limits_torque { config.feature(Feature::TorqueLimit) } else { config }
    }
}

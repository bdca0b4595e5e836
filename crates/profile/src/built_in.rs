//! The profiles that come with servobus.

use crate::words::{choose, letters};
use crate::{
    AccelerationUnit, ObjectBits, Profile, ScaleSource, Sections, SpeedUnit, TorqueSlopeUnit,
};
use servobus_drives::{ASDA_A3, HIWIN_E, Model, SDP, TRUMMAN_EV, VPV};
use servobus_od::Identity;
use std::fmt;

const DELTA: u32 = 0x1DD;

pub(crate) struct BuiltIn {
    pub(crate) name: &'static str,
    other_names: &'static [&'static str],
    /// Its alarms and parameters, if we have their tables. It is then recognised as its model is.
    pub(crate) model: Option<&'static Model>,
    /// The vendor and the product code, for a drive without a model.
    identity: Option<(u32, u32)>,
    settings: fn() -> Profile,
}

impl BuiltIn {
    pub(crate) const ALL: &[Self] = &[
        Self { model: Some(&SDP), ..Self::new("sdp", &[], sdp) },
        Self { model: Some(&ASDA_A3), ..Self::new("asda-a3", &[], asda_a3) },
        Self {
            identity: Some((DELTA, 0x1030_5070)),
            ..Self::new("asda-a2", &["a2", "a2-e", "asda-a2-e"], asda_a2)
        },
        Self {
            identity: Some((DELTA, 0x6080)),
            ..Self::new("asda-b3", &["b3", "b3-e", "asda-b3-e"], asda_a3)
        },
        Self { model: Some(&TRUMMAN_EV), ..Self::new("trumman-ev", &[], Profile::new) },
        Self { model: Some(&VPV), ..Self::new("vpv", &[], Profile::new) },
        Self { model: Some(&HIWIN_E), ..Self::new("hiwin-e", &[], Profile::new) },
        // For a drive that is taken for one of the above and is not.
        Self::new("standard", &["cia402"], Profile::new),
    ];

    const fn new(
        name: &'static str,
        other_names: &'static [&'static str],
        settings: fn() -> Profile,
    ) -> Self {
        Self { name, other_names, model: None, identity: None, settings }
    }

    pub(crate) fn named(name: &str) -> Result<&'static Self, String> {
        let is_it = |other: &&str| letters(other) == letters(name);
        let by_other_name = Self::ALL.iter().find(|it| it.other_names.iter().any(is_it));
        let names: Vec<_> = Self::ALL.iter().map(|it| (it.name, it)).collect();
        let found = by_other_name.or_else(|| Self::of_model(Model::named(name)?));
        found.map_or_else(|| choose(name, &names), Ok)
    }

    pub(crate) fn of_model(model: &Model) -> Option<&'static Self> {
        Self::ALL.iter().find(|it| it.model.is_some_and(|own| own.name == model.name))
    }

    pub(crate) fn of_identity(identity: Identity) -> Option<&'static Self> {
        Self::ALL.iter().find(|it| it.identity == Some((identity.vendor_id, identity.product_code)))
    }

    pub(crate) fn sections(&self) -> Sections {
        (self.settings)().sections
    }
}

impl fmt::Debug for BuiltIn {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)
    }
}

/// The manual (3.2) lists the feed constant 0x6092 as not fully supported.
///
/// PA28 switches the absolute system on, and PA29 sets its origin. Only the alarms of 6.2 tell of
/// the position: AL.24, 26, 27, 2A and 2B of a loss, AL.2C of no origin, AL.29 of an overflow, and
/// AL.2D of a low battery.
fn sdp() -> Profile {
    Profile::new()
        .velocity_unit(SpeedUnit::CountsPerSecond(1.0))
        .acceleration_unit(AccelerationUnit::CountsPerSecondSquared(1.0))
        .gearing(ScaleSource::GearRatio)
        .inverted_limit_inputs(SDP.inverts_limit_inputs())
        .absolute_enabled_if(ObjectBits::new(0x201C, 0x000F))
        .absolute_lost_alarms(vec![0xFF24, 0xFF26, 0xFF27, 0xFF2A, 0xFF2B])
        .absolute_no_origin_alarms(vec![0xFF2C])
        .absolute_overflow_alarms(vec![0xFF29])
        .absolute_harmless_alarms(vec![0xFF2D])
        .absolute_turns(1 << 16)
        .absolute_homing_sets_origin(true)
        .absolute_origin_object(0x201D)
}

/// What Delta's ASDA drives share: the A3's manual, 12.4.3.3, and LinuxCNC's driver for the
/// A2-E, A3-E and B3-E. The brake's delays are P1.042 and P1.043.
fn asda() -> Profile {
    Profile::new()
        .velocity_unit(SpeedUnit::Rpm(0.1))
        .profile_velocity_unit(SpeedUnit::CountsPerSecond(1.0))
        .acceleration_unit(AccelerationUnit::MillisecondsToRpm(3000.0))
        .torque_slope_unit(TorqueSlopeUnit::Milliseconds)
        .longest_ramp(65_500)
        .gearing(ScaleSource::PositionFactor)
        .brake_release_delay_object(0x212A)
        .brake_engage_delay_object(0x212B)
}

/// The gear ratio P1-44 applies to 1,280,000 pulses a turn. The limit switches are only in 0x60FD.
fn asda_a2() -> Profile {
    asda().increments_per_turn(1_280_000.0).limit_switch_bits(Vec::new())
}

/// The gear ratio P1.044 applies to 16,777,216 pulses a turn, on the B3 too. On EtherCAT,
/// P3.018.X changes the unit of velocity, and P3.019.Z takes bit 14 for "SYNC is good". An
/// absolute move after a wrap of the count raises AL3F1.
///
/// The absolute system is in the manual's chapter 10: P2.069.X switches it on, P0.049 = 1 brings
/// P0.050 up to date, and P2.071 sets the origin. P1.001.Z reverses the position, and P6.001 shifts
/// it. P0.001 has the alarm. Homing to a hard stop takes its torque and time from P1.087 and P1.088.
fn asda_a3() -> Profile {
    asda()
        .counts_per_second_if(ObjectBits::new(0x2312, 0x000F))
        .limit_switch_bits(vec![15, 14])
        .no_limit_switch_bits_if(ObjectBits::new(0x2313, 0x0F00))
        // On CAN, with the factory's P3.009.
        .sync_window(std::time::Duration::from_micros(50))
        .moves_after_wrap(false)
        .increments_per_turn(16_777_216.0)
        .cycles(ASDA_A3.ethercat_cycles().collect())
        .hard_stop_methods(vec![-1, -2, -3, -4])
        .hard_stop_torque_object(0x2157)
        .hard_stop_time_object(0x2158)
        .absolute_enabled_if(ObjectBits::new(0x2245, 0x000F))
        .absolute_refresh_object(0x2031)
        .absolute_lost_if(ObjectBits::new(0x2032, 0x0001))
        .absolute_no_origin_if(ObjectBits::new(0x2032, 0x0010))
        .absolute_overflow_if(ObjectBits::new(0x2032, 0x000C))
        .absolute_alarm_object(0x2001)
        .absolute_lost_alarms(vec![0x060, 0x069, 0x072, 0x073, 0x074, 0x075, 0x077])
        .absolute_no_origin_alarms(vec![0x06A])
        .absolute_overflow_alarms(vec![0x062, 0x289])
        .absolute_turns(1 << 16)
        .absolute_homing_sets_origin(true)
        .absolute_origin_object(0x2247)
        .absolute_origin_settings(vec![
            ObjectBits::new(0x2101, 0x0F00),
            ObjectBits::new(0x2601, u32::MAX),
        ])
}

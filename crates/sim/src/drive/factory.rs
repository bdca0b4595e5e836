//! What a real drive holds at power-on, where its description file is silent.

use super::motor::PEAK_TORQUE;
use super::objects::{self, Objects};
use super::vendor::{Series, Vendor};
use crate::Device;
use crate::dictionary::Dictionary;
use servobus_esi::{Access, DataType};

/// Increments, rpm and rpm/s, as maxon's EPOS4 gives them.
const RPM_UNITS: [(u16, i64); 3] = [
    (objects::POSITION_UNIT, 0x00B5_0000),
    (objects::VELOCITY_UNIT, 0x00B4_4700),
    (objects::ACCELERATION_UNIT, 0x00C0_0300),
];
const TORQUE_LIMITS: [u16; 3] =
    [objects::MAX_TORQUE, objects::POSITIVE_TORQUE_LIMIT, objects::NEGATIVE_TORQUE_LIMIT];
/// The ASDA-A3's manual, 12.4.3.3. The two speeds are those of a motor for 6000 rpm.
const DELTA_DEFAULTS: [(u16, i64); 9] = [
    (objects::MAX_PROFILE_VELOCITY, 60_000),
    (objects::MAX_MOTOR_SPEED, 6000),
    (objects::PROFILE_VELOCITY, 10_000),
    (objects::PROFILE_ACCELERATION, 200),
    (objects::PROFILE_DECELERATION, 200),
    (objects::QUICK_STOP_DECELERATION, 200),
    (objects::TORQUE_SLOPE, 200),
    (objects::MAX_ACCELERATION, 200),
    (objects::MAX_DECELERATION, 200),
];

/// Adds the objects of one axis that its file leaves out.
pub(super) fn add_objects(spec: &Device, vendor: Vendor, dictionary: &mut Dictionary, offset: u16) {
    let mut add = |index, value| {
        dictionary.ensure((index + offset, 0), (DataType::Unsigned, 32), Access::ReadWrite);
        dictionary.write(index + offset, 0, value);
    };
    // An ESI need not have a dictionary. The simulated drive has PP, and so the objects of PP.
    if spec.description.objects.is_empty() && spec.description.coe.is_some() {
        add(objects::PROFILE_VELOCITY, 0);
        add(objects::PROFILE_ACCELERATION, 0);
        add(objects::PROFILE_DECELERATION, 0);
    }
    if spec.quirks.has_units_in_rpm && vendor != Vendor::Delta {
        RPM_UNITS.into_iter().for_each(|(index, code)| add(index, code));
    }
}

/// The increments in a turn of a motor that nobody has described.
pub(super) fn usual_encoder(vendor: Vendor, series: Series, objects: &Objects) -> u32 {
    match vendor {
        Vendor::Shihlin => 1 << 22,
        Vendor::Delta => series.pulses(),
        // Drives that count speeds in rpm are small ones, with an encoder such as 2500 lines.
        Vendor::Other if objects.get(objects::VELOCITY_UNIT) != 0 => 10_000,
        Vendor::Other => 1 << 20,
    }
}

/// Files leave out the defaults that depend on the motor. A real drive has values there.
pub(super) fn fill_in_blanks(spec: &Device, objects: &mut Objects, encoder: u32) {
    let (vendor, series) = (Vendor::of(&spec.description), Series::of(&spec.description));
    let mut fill = |index, sub_index, value| {
        if objects.entry(index, sub_index) == Some(0) {
            objects.set_entry(index, sub_index, value);
        }
    };
    TORQUE_LIMITS.into_iter().for_each(|index| fill(index, 0, (PEAK_TORQUE * 1e3) as i64));
    if vendor == Vendor::Delta {
        DELTA_DEFAULTS.into_iter().for_each(|(index, value)| fill(index, 0, value));
        if !spec.is_canopen() {
            // 100,000 counts a turn, as the A3's P1.044 and P1.045.
            fill(objects::POSITION_FACTOR, 1, series.pulses().into());
            fill(objects::POSITION_FACTOR, 2, 100_000);
        }
    }
    for index in [objects::GEAR_RATIO, objects::FEED, objects::POSITION_FACTOR] {
        fill(index, 1, 1);
        fill(index, 2, 1);
    }
    // The encoder is our assumption, so a window in its counts has to be set to suit it.
    let window = objects.get(objects::FOLLOWING_WINDOW);
    if vendor == Vendor::Other && window != 0 {
        objects.set(objects::FOLLOWING_WINDOW, window.max(encoder.into()));
    }
    if vendor == Vendor::Other && objects.entry(objects::FEED, 1) == Some(1) {
        objects.set_entry(objects::FEED, 1, encoder.into());
    }
    if spec.quirks.has_unused_limits {
        let speeds = [objects::MAX_PROFILE_VELOCITY, objects::MAX_MOTOR_SPEED];
        let ramps = [
            objects::QUICK_STOP_DECELERATION,
            objects::MAX_ACCELERATION,
            objects::MAX_DECELERATION,
        ];
        TORQUE_LIMITS.into_iter().chain(speeds).chain(ramps).for_each(|it| objects.set(it, 0));
    }
}

//! A CiA 402 drive with its motor, behind any bus.

mod axis;
mod caps;
mod factory;
mod feedback;
mod homing;
mod listed_modes;
mod machine;
mod mechanics;
mod modes;
mod motor;
mod objects;
mod parameters;
mod power;
mod profile_position;
mod quirks;
mod ramp;
mod touch_probe;
mod units;
mod vendor;
mod warning;

pub(crate) use axis::Axis;
pub(crate) use machine::{Machine, machine_builder};
pub use mechanics::Mechanics;
pub(crate) use quirks::{HandshakeQuirks, LeavingOp};
pub(crate) use ramp::{Ramp, Rates};
pub(crate) use vendor::Alarm;

use crate::dictionary::Dictionary;
use crate::{Device, Nanos};
use servobus_esi::{Access, DataType};
use vendor::Vendor;

/// One run of a drive's control loop.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tick {
    pub(crate) elapsed: Nanos,
    /// The period of the bus's clock, if the loop runs on it.
    pub(crate) sync_period: Option<Nanos>,
    /// Whether the bus lets the drive be enabled.
    pub(crate) is_operational: bool,
}

/// How far the objects of each axis are from those of the first.
pub(crate) fn axis_offsets(dictionary: &Dictionary) -> Vec<u16> {
    let is_word = |index| {
        dictionary.find(index, 0).is_some_and(|slot| dictionary.entry(slot).about.bits == 16)
    };
    let is_axis = |offset: &u16| {
        is_word(objects::CONTROLWORD + offset) && is_word(objects::STATUSWORD + offset)
    };
    (0..8).map(|axis| axis * 0x800).take_while(is_axis).collect()
}

/// The axes of a device at power-on.
pub(crate) fn axes(spec: &Device, dictionary: &mut Dictionary) -> Vec<Axis> {
    let vendor = Vendor::of(&spec.description);
    parameters::add(spec, dictionary);
    if vendor == Vendor::Delta {
        dictionary.ensure((objects::DELTA_ALARM, 0), (DataType::Unsigned, 16), Access::ReadWrite);
    }
    let offsets = axis_offsets(dictionary);
    offsets.iter().for_each(|&offset| factory::add_objects(spec, vendor, dictionary, offset));
    let axes = offsets.iter().map(|&offset| Axis::new(spec, dictionary, offset)).collect();
    spec.quirks.objects.apply(dictionary);
    for &(index, sub_index, value) in &spec.presets {
        dictionary.write(index, sub_index, value);
    }
    axes
}

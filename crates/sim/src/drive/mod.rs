//! A CiA 402 drive with its motor, behind any bus.

mod absolute;
mod axis;
mod brake_output;
mod caps;
mod factory;
mod feedback;
mod homing;
mod listed_modes;
mod load;
mod modes;
mod motor;
mod objects;
mod parameters;
mod power;
mod profile_position;
mod ramp;
mod switches;
mod touch_probe;
mod units;
mod vendor;
mod warning;

pub(crate) use ramp::{Ramp, Rates};
pub(crate) use vendor::Alarm;

use crate::dictionary::Dictionary;
use crate::field::Port;
use crate::machine::Machine;
use crate::quirk::Quirks;
use crate::{AxisSnapshot, Device, Nanos};
use absolute::AbsoluteSystem;
use brake_output::BrakeOutput;
use homing::Homing;
use listed_modes::ListedModes;
use modes::ModeChange;
use motor::Motor;
use objects::Slots;
use power::Power;
use profile_position::ProfilePosition;
use servobus_esi::{Access, DataType};
use std::sync::Arc;
use switches::OpenInputs;
use touch_probe::TouchProbes;
use units::Misreading;
use vendor::{Series, Vendor};
use warning::Warning;

/// One run of a drive's control loop.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tick {
    pub(crate) elapsed: Nanos,
    /// The time at which the shaft is where this run leaves it.
    pub(crate) end: Nanos,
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
    brake_output::commission(vendor, spec.machine.brake, dictionary);
    let offsets = axis_offsets(dictionary);
    offsets.iter().for_each(|&offset| factory::add_objects(spec, vendor, dictionary, offset));
    for &offset in offsets.iter().filter(|_| spec.machine.absolute.is_some()) {
        absolute::commission(vendor, dictionary, offset);
    }
    let mut axes: Vec<_> = offsets.iter().map(|&it| Axis::new(spec, dictionary, it)).collect();
    spec.quirks.objects.apply(dictionary);
    for &(index, sub_index, value) in &spec.presets {
        dictionary.write(index, sub_index, value);
    }
    for axis in &mut axes {
        axis.read_absolute_encoder(dictionary);
        axis.read_forced_inputs(dictionary);
    }
    axes
}

#[derive(Debug)]
pub(crate) struct Axis {
    vendor: Vendor,
    quirks: Quirks,
    machine: Machine,
    encoder: u32,
    motor: Motor,
    power: Power,
    /// The position and velocity demand.
    ramp: Ramp,
    torque_demand: f64,
    /// Where the drive counts zero, in turns of the shaft.
    zero: f64,
    mode: i8,
    mode_change: ModeChange,
    supported_modes: i64,
    /// Statusword bits 10, 12 and 13.
    mode_status: u16,
    profile_position: ProfilePosition,
    homing: Homing,
    touch_probes: TouchProbes,
    warning: Warning,
    /// How many ticks the process data has run for.
    cycles: u32,
    is_canopen: bool,
    lagging_for: f64,
    record: AxisSnapshot,
    listed_modes: Option<ListedModes>,
    series: Series,
    is_operational: bool,
    offset: u16,
    slots: Arc<Slots>,
    misreading: Misreading,
    last_controlword: u16,
    reported_alarm: Option<Alarm>,
    /// Only a device's first axis is wired.
    port: Option<Port>,
    /// The bits of 0x60FD that have a sensor, and those of them that are on.
    wired_inputs: (u32, u32),
    /// The normally closed inputs that are open, and that the drive heeds.
    open_inputs: OpenInputs,
    absolute: Option<AbsoluteSystem>,
    has_hard_stop_homing: bool,
    brake_output: BrakeOutput,
    /// The latest value of 0x60B2 that was in effect, in rated torques.
    torque_offset: f64,
}

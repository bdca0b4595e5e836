//! What the user has said of a bus before its start, and the plan for each device that follows.

mod mismatch;
#[cfg(test)]
mod tests;

use crate::backend::DevicePlan;
use crate::common::find;
use crate::{At, Description, Device, Error};
use servobus_fieldbus::Direction;
use servobus_motion::AxisConfig;
use servobus_motion::cia402::Cia402Drive;
use servobus_od::{Address, PdoEntry};
use std::sync::Arc;

/// Where an axis is, and its device's index.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Place {
    pub(crate) at: At,
    pub(crate) device: usize,
}

/// An entry of the process data that the user reads or sets.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Signal {
    pub(crate) place: Place,
    pub(crate) entry: PdoEntry,
    pub(crate) direction: Direction,
}

#[derive(Debug, Clone)]
pub(crate) struct Declaration {
    devices: Arc<[Device]>,
    /// Every place that has been named, with what should be there.
    named: Vec<(At, Option<Description>)>,
    start_up_writes: Vec<(usize, Address, Vec<u8>)>,
    /// Of the axes that have a drive. Here an axis's index is its place among these.
    axes: Vec<Place>,
    signals: Vec<Signal>,
    /// The devices whose counters are encoder axes.
    encoders: Vec<usize>,
}

impl Declaration {
    pub(crate) fn new(devices: Arc<[Device]>) -> Self {
        let (named, start_up_writes) = Default::default();
        Self {
            devices,
            named,
            start_up_writes,
            axes: Vec::new(),
            signals: Vec::new(),
            encoders: Vec::new(),
        }
    }

    /// The same devices take part, but with no axis and no signal.
    pub(crate) fn devices_only(&self) -> Self {
        Self { axes: Vec::new(), signals: Vec::new(), encoders: Vec::new(), ..self.clone() }
    }

    pub(crate) fn describe(&mut self, at: At, description: Description) {
        self.named.push((at, Some(description)));
    }

    /// The last description that fits a device.
    pub(crate) fn description(&self, device: &Device) -> Option<&servobus_esi::Device> {
        let mut here = self.named.iter().rev().filter(|(at, _)| device.is_at(*at));
        here.find_map(|(_, description)| description.as_ref()?.select(device.identity))
    }

    pub(crate) fn add_start_up_write(&mut self, device: usize, address: Address, data: Vec<u8>) {
        self.start_up_writes.push((device, address, data));
    }

    fn add_place(&mut self, at: At) -> Result<Place, Error> {
        let device = find(&self.devices, at)?;
        self.named.push((at, None));
        Ok(Place { at, device })
    }

    /// The index of the axis at `at`, however its place was spelled.
    pub(crate) fn axis_at(&self, at: At) -> Option<usize> {
        let device = &self.devices[find(&self.devices, at).ok()?];
        self.axes.iter().position(|axis| device.is_at(axis.at) && axis.at.channel == at.channel)
    }

    pub(crate) fn add_axis(&mut self, at: At) -> Result<(), Error> {
        self.add_place(at).map(|place| self.axes.push(place))
    }

    pub(crate) fn axes(&self) -> &[Place] {
        &self.axes
    }

    /// Returns its index. A CiA 402 object is that of the axis at `at`.
    pub(crate) fn add_signal(
        &mut self,
        at: At,
        entry: PdoEntry,
        direction: Direction,
    ) -> Result<usize, Error> {
        let (place, entry) =
            (self.add_place(at)?, PdoEntry::new(at.shift(entry.address), entry.bits));
        self.signals.push(Signal { place, entry, direction });
        Ok(self.signals.len() - 1)
    }

    /// Has the device of this signal sample on SYNC0 if it can, so that the instant is known.
    pub(crate) fn sample_on_clock(&mut self, signal: usize) {
        self.encoders.extend(self.signals.get(signal).map(|signal| signal.place.device));
    }

    pub(crate) fn signals(&self) -> &[Signal] {
        &self.signals
    }

    /// Refuses a bus whose devices are not those that were declared.
    pub(crate) fn check(&self) -> Result<(), Error> {
        mismatch::check(&self.named, &self.devices)
    }

    /// A plan for each device that takes part. `configs` and any `drives` are one for each axis.
    pub(crate) fn plan<'a>(
        &self,
        configs: &[AxisConfig],
        mut drives: impl Iterator<Item = &'a Cia402Drive>,
    ) -> Result<Vec<Option<DevicePlan>>, Error> {
        let mut plans: Vec<Option<DevicePlan>> = self.devices.iter().map(|_| None).collect();
        for (at, _) in &self.named {
            plans[find(&self.devices, *at)?].get_or_insert_default();
        }
        for (device, address, data) in &self.start_up_writes {
            plans[*device].get_or_insert_default().setup.writes.push((*address, data.clone()));
        }
        for (index, (axis, config)) in self.axes.iter().zip(configs).enumerate() {
            let (plan, profile) =
                (plans[axis.device].get_or_insert_default(), &self.devices[axis.device].profile);
            plan.axes.push((index, config.clone()));
            plan.setup.needs_sync0 = true;
            plan.setup.has_brake |= config.has_brake_on_drive_output();
            plan.setup.known_cycles = profile.sync.cycles.clone().unwrap_or_default();
            if let Some(drive) = drives.next() {
                plan.add_drive(drive);
            }
        }
        for &Signal { place: Place { at, device }, entry, direction } in &self.signals {
            if !plans[device].get_or_insert_default().require(at.channel, direction, entry) {
                return Err(Error::usage(format_args!(
                    "output {} at {at} is in use by an axis or another output",
                    entry.address
                )));
            }
        }
        for &device in &self.encoders {
            plans[device].get_or_insert_default().setup.needs_sync0 = true;
        }
        for brake in configs.iter().filter_map(AxisConfig::brake_terminal) {
            plans[self.signals[brake.index].place.device].get_or_insert_default().setup.has_brake =
                true;
        }
        for (plan, device) in plans.iter_mut().zip(self.devices.iter()) {
            if let Some(DevicePlan { setup, .. }) = plan {
                setup.description = self.description(device).cloned();
                setup.profile = (*device.profile).clone();
            }
        }
        Ok(plans)
    }
}

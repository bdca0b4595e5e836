//! What exists only while a bus runs: it joins each axis to its drive and to the process image.

use super::contact::Contact;
use super::masters::Masters;
use super::signals::{Image, Signals};
use crate::backend::Backend;
use crate::declaration::{Place, Signal};
use crate::objects::{AxisNews, Transfers};
use crate::{Device, Error, ErrorKind};
use servobus_fieldbus::{Direction, Exchanged};
use servobus_motion::cia402::Cia402Drive;
use servobus_motion::drive::Drive;
use servobus_motion::{Axes, SignalId};
use servobus_od::{Address, Field, PdoEntry};
use std::time::Duration;

/// What happened in one cycle.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cycle {
    /// The cycles so far, times the period. Base motion on it: a late host does not make it jump.
    pub time: Duration,
    /// Cycles before this one that the host was too late for.
    pub skipped: u64,
    /// Whether every device is operational and all inputs are new.
    pub is_complete: bool,
}

struct Cia402Axis {
    device: usize,
    drive: Cia402Drive,
    /// Whether the drive still waits for the reply to the request that is under way for it.
    awaits_reply: bool,
}

pub(crate) struct Running {
    period: Duration,
    cycles: u64,
    /// One for each axis that has a drive, with its device. Here an axis's index is its place among
    /// these.
    contacts: Vec<(usize, Contact)>,
    /// One for each of those axes, or none if the backend has the drives.
    drives: Vec<Cia402Axis>,
    /// Whether one of those may have a transfer to make.
    may_request: bool,
    is_silent: bool,
    signals: Signals,
    masters: Masters,
}

fn field_of(fields: &[(Address, Field)], address: Address) -> Option<Field> {
    fields.iter().find(|(mapped, _)| *mapped == address).map(|&(_, field)| field)
}

impl Running {
    /// For a backend that is about to start.
    pub(crate) fn new(
        period: Duration,
        places: &[Place],
        drives: Vec<Cia402Drive>,
        backend: &dyn Backend,
    ) -> Self {
        let devices = || places.iter().map(|place| place.device);
        let axis = |(device, drive)| Cia402Axis { device, drive, awaits_reply: false };
        Self {
            period,
            cycles: 0,
            contacts: devices().map(|it| (it, Contact::new(backend.health(it)))).collect(),
            drives: devices().zip(drives).map(axis).collect(),
            may_request: true,
            is_silent: false,
            signals: Signals::default(),
            masters: Masters::default(),
        }
    }

    pub(crate) fn period(&self) -> Duration {
        self.period
    }

    /// The motion time once `ahead` more cycles have run.
    pub(crate) fn time(&self, ahead: u64) -> Duration {
        Duration::from_nanos((self.cycles + ahead).saturating_mul(self.period.as_nanos() as u64))
    }

    /// Whether the last cycle has passed a multiple of `interval`.
    #[inline]
    pub(crate) fn has_passed(&self, interval: Duration) -> bool {
        let period = self.period.as_nanos() as u64;
        self.cycles.saturating_mul(period) % (interval.as_nanos() as u64) < period
    }

    /// The CiA 402 drives, in the order of the axes.
    pub(crate) fn drives(&self) -> impl Iterator<Item = &Cia402Drive> {
        self.drives.iter().map(|axis| &axis.drive)
    }

    #[inline]
    pub(crate) fn signal(&self, id: SignalId) -> Option<(usize, Field)> {
        self.signals.find(id)
    }

    pub(crate) fn bind_signals(
        &mut self,
        signals: &[Signal],
        devices: &[Device],
        backend: &dyn Backend,
    ) -> Result<(), Error> {
        for &Signal { place, entry: PdoEntry { address, bits }, direction } in signals {
            let field = field_of(&backend.fields(place.device, direction), address);
            let field = field.filter(|field| field.bits() <= bits).ok_or_else(|| {
                let message = format!(
                    "device {} has no entry {address} of {bits} bits in its process data",
                    devices[place.device]
                );
                Error::new(ErrorKind::Device, message)
            })?;
            self.signals.push(place.device, field);
        }
        Ok(())
    }

    pub(crate) fn bind_axes(
        &mut self,
        axes: &mut Axes,
        devices: &[Device],
        backend: &mut dyn Backend,
    ) -> Result<(), Error> {
        axes.reserve_outputs(self.signals.bits());
        for (index, (axis, &(device, _))) in axes.with_drives_mut().zip(&self.contacts).enumerate()
        {
            let name = axis.name().to_owned();
            let refuse =
                |cause: &dyn std::fmt::Display| Error::of_axis(&name, &devices[device], cause);
            let drive: &mut dyn Drive = match self.drives.get_mut(index) {
                Some(Cia402Axis { drive, .. }) => {
                    let outputs = backend.fields(device, Direction::Outputs);
                    let inputs = backend.fields(device, Direction::Inputs);
                    let bound = drive.bind(|it| field_of(&inputs, it), |it| field_of(&outputs, it));
                    bound.map_err(|cause| refuse(&cause))?;
                    drive
                }
                None => {
                    backend.own_drive(index).ok_or_else(|| refuse(&"the device is no drive"))?
                }
            };
            axis.attach(drive, self.period).map_err(|cause| refuse(&cause))?;
        }
        let drives: Vec<_> = self.contacts.iter().map(|&(device, _)| device).collect();
        self.masters =
            Masters::attach(axes, (&drives, &self.signals.devices()), self.period, backend)?;
        Ok(())
    }

    /// One cycle: outputs go down once, inputs come up once.
    #[inline]
    pub(crate) fn exchange(&mut self, axes: &mut Axes, backend: &mut dyn Backend) -> Exchanged {
        axes.advance();
        self.write_outputs(axes, backend);
        axes.write_terminals(&mut Image(&self.signals, backend));
        let exchanged = backend.cycle().unwrap_or_default();
        self.cycles += 1;
        let has_fallen_silent = exchanged.is_silent && !self.is_silent;
        self.is_silent = exchanged.is_silent;
        if has_fallen_silent || exchanged.has_changed {
            self.update_contacts(axes, backend, has_fallen_silent);
            self.masters.update_contacts(axes, backend, has_fallen_silent);
        }
        axes.read_terminals(&Image(&self.signals, backend));
        self.read_inputs(axes, backend, exchanged.input_gap.try_into().unwrap_or(u32::MAX));
        exchanged
    }

    fn write_outputs(&mut self, axes: &mut Axes, backend: &mut dyn Backend) {
        let image = backend.outputs();
        for (axis, Cia402Axis { drive, .. }) in axes.with_drives_mut().zip(&mut self.drives) {
            axis.apply(drive);
            drive.write_outputs(image);
        }
        for (index, axis) in axes.with_drives_mut().enumerate().skip(self.drives.len()) {
            if let Some(drive) = backend.own_drive(index) {
                axis.apply(drive);
            }
        }
    }

    fn update_contacts(&mut self, axes: &mut Axes, backend: &dyn Backend, has_fallen_silent: bool) {
        for (index, (axis, (device, contact))) in
            axes.with_drives_mut().zip(&mut self.contacts).enumerate()
        {
            if let Some((event, voids_reply)) =
                contact.update(backend.health(*device), has_fallen_silent)
            {
                axis.handle_event(event);
                if let Some(cia402) = self.drives.get_mut(index) {
                    cia402.awaits_reply &= !voids_reply;
                }
            }
        }
    }

    fn read_inputs(&mut self, axes: &mut Axes, backend: &mut dyn Backend, gap: u32) {
        let (time, inputs) = (self.time(0), backend.inputs());
        self.may_request = false;
        for (axis, Cia402Axis { drive, device, .. }) in axes.with_drives_mut().zip(&mut self.drives)
        {
            drive.handle_inputs(inputs.of(*device), time);
            axis.handle_feedback(drive, gap);
            self.may_request |= drive.may_request();
        }
        for (index, axis) in axes.with_drives_mut().enumerate().skip(self.drives.len()) {
            if let Some(drive) = backend.own_drive(index) {
                axis.handle_feedback(drive, gap);
            }
        }
        axes.read_masters(&Image(&self.signals, backend), gap);
    }

    #[inline]
    pub(crate) fn may_request(&self) -> bool {
        self.may_request
    }

    /// Starts the requests of the axes and of other threads.
    pub(crate) fn start_transfers(&mut self, transfers: &mut Transfers, backend: &mut dyn Backend) {
        // Axes may poll without end, so other threads come first in every other cycle.
        if self.cycles.is_multiple_of(2) {
            transfers.start_remote(backend);
        }
        if self.may_request {
            for (index, (axis, (_, contact))) in
                self.drives.iter_mut().zip(&self.contacts).enumerate()
            {
                if contact.is_reachable()
                    && transfers.is_free(axis.device)
                    && let Some(request) = axis.drive.poll_request()
                {
                    transfers.start_for_axis(backend, index, axis.device, request);
                    axis.awaits_reply = true;
                }
            }
        }
        transfers.start_remote(backend);
    }

    pub(crate) fn handle_news(&mut self, news: AxisNews<'_>) {
        match news {
            AxisNews::Reply(index, reply) => {
                if let Some(axis) = self.drives.get_mut(index).filter(|axis| axis.awaits_reply) {
                    axis.drive.handle_reply(reply);
                }
            }
            AxisNews::Written { device, address, raw } => {
                for axis in self.drives.iter_mut().filter(|axis| axis.device == device) {
                    axis.drive.note_download(address, raw);
                }
            }
        }
    }

    /// Has the PDOs carry the settings that were found. Returns whether that changes any.
    pub(crate) fn give_back_in_process_data(&mut self) -> bool {
        let mut has_changed = false;
        for axis in &mut self.drives {
            has_changed |= axis.drive.give_back_in_process_data();
        }
        has_changed
    }
}

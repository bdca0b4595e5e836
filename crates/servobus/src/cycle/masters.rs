//! Joins the axes without a drive to the bus: when devices sample and act, and whether they are there.

use super::contact::Contact;
use crate::backend::Backend;
use crate::{Axes, AxisId, Error, ErrorKind};
use servobus_motion::{BusEvent, Delay, Delays, EncoderSource};
use std::time::Duration;

/// Each encoder axis, with the device that it reads.
#[derive(Debug, Default)]
pub(super) struct Masters(Vec<(AxisId, usize, Contact)>);

impl Masters {
    /// Takes the device of each axis that has a drive, and of each signal, in their orders.
    pub(super) fn attach(
        axes: &mut Axes,
        (drives, signals): (&[usize], &[usize]),
        period: Duration,
        backend: &dyn Backend,
    ) -> Result<Self, Error> {
        let mut devices = vec![None; axes.len()];
        for (axis, &device) in axes.with_drives().zip(drives) {
            devices[axis.id().index()] = Some(device);
        }
        let mut contacts = Vec::new();
        for (id, source) in axes.encoder_sources() {
            let device = match source {
                EncoderSource::Signal(counter) => signals.get(counter.index).copied(),
                EncoderSource::Drive(axis) => devices[axis.index()],
            };
            devices[id.index()] = device;
            contacts.extend(device.map(|it| (id, it, Contact::new(backend.health(it)))));
        }
        let delay = |device: usize| {
            let servobus_fieldbus::Delay { input, output, target } = backend.delay(device);
            Delay { input, output, target }
        };
        let delays = Delays {
            period: period.as_secs_f64(),
            axes: devices.into_iter().map(|device| device.map(delay)).collect(),
            signals: signals.iter().copied().map(delay).collect(),
            target: drives.iter().map(|&device| delay(device).target).fold(1.0, f64::max),
        };
        axes.attach_masters(period, delays).map_err(|(axis, cause)| {
            Error::new(ErrorKind::Axis, format_args!("{axis}: {cause}"))
        })?;
        Ok(Self(contacts))
    }

    pub(super) fn update_contacts(
        &mut self,
        axes: &mut Axes,
        backend: &dyn Backend,
        has_fallen_silent: bool,
    ) {
        for (id, device, contact) in &mut self.0 {
            if let Some((event, _)) = contact.update(backend.health(*device), has_fallen_silent) {
                axes[*id].handle_event(event);
            }
        }
        // A master must not run on while the bus stops all that could follow it.
        for axis in axes.iter_mut().filter(|axis| has_fallen_silent && axis.is_virtual()) {
            axis.handle_event(BusEvent::Stop);
        }
    }
}

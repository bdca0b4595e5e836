//! Joins an axis's CiA 402 logic to a bus that has objects and a process image.

use crate::{At, AxisConfig, Bus, Error, ErrorKind};
use servobus_fieldbus::{Cyclic, Direction, Setup};
use servobus_motion::cia402::{Cia402Drive, Sdo, SdoError, SetUpError};
use servobus_od::{AbortCode, Address, Field, standard};
use std::time::Duration;

const MAX_AXES: u8 = 8;

pub(crate) struct Cia402Axis {
    pub(crate) device: usize,
    pub(crate) drive: Cia402Drive,
    /// Whether the drive still waits for the reply to the request that is under way for it.
    pub(crate) awaits_reply: bool,
}

impl Cia402Axis {
    pub(crate) fn bind(&mut self, bus: &dyn Cyclic) -> Result<(), SetUpError> {
        let [outputs, inputs] =
            &[Direction::Outputs, Direction::Inputs].map(|way| bus.fields(self.device, way));
        self.drive.bind(|address| field_of(inputs, address), |address| field_of(outputs, address))
    }
}

pub(crate) fn field_of(fields: &[(Address, Field)], address: Address) -> Option<Field> {
    fields.iter().find(|(mapped, _)| *mapped == address).map(|&(_, field)| field)
}

pub(crate) struct DeviceSdo<'a> {
    bus: &'a mut Bus,
    device: usize,
}

impl<'a> DeviceSdo<'a> {
    pub(crate) fn new(bus: &'a mut Bus, device: usize) -> Self {
        Self { bus, device }
    }

    fn run<T>(
        &mut self,
        transfer: impl FnOnce(&mut Bus, u16) -> Result<T, Error>,
    ) -> Result<T, SdoError> {
        let device = &self.bus.devices[self.device];
        let (at, has_dictionary) = (device.at, device.has_dictionary);
        if !has_dictionary {
            return Err(SdoError::Aborted(AbortCode(0x0602_0000)));
        }
        transfer(self.bus, at).map_err(sdo_error)
    }
}

fn sdo_error(error: Error) -> SdoError {
    match error.kind() {
        ErrorKind::Aborted(code) => SdoError::Aborted(code),
        _ => SdoError::Failed(error.into()),
    }
}

impl Sdo for DeviceSdo<'_> {
    fn read(&mut self, address: Address) -> Result<Vec<u8>, SdoError> {
        self.run(|bus, at| bus.read_bytes(at, address))
    }

    fn write(&mut self, address: Address, data: &[u8]) -> Result<(), SdoError> {
        self.run(|bus, at| bus.write_bytes(at, address, data))
    }
}

impl Bus {
    /// The place of every axis that the devices offer.
    pub fn find_axes(&mut self) -> Result<Vec<At>, Error> {
        self.find_axes_of(&self.devices.clone())
    }

    /// The place of every axis of one device. The other devices are not asked.
    pub fn find_axes_at(&mut self, at: impl Into<At>) -> Result<Vec<At>, Error> {
        self.find_axes_of(&[self.device(at)?.clone()])
    }

    fn find_axes_of(&mut self, devices: &[crate::Device]) -> Result<Vec<At>, Error> {
        let counts = self.side_by_side(devices, |bus, device| {
            if bus.backend.speaks_cia402() {
                bus.count_cia402_axes(device.at, MAX_AXES)
            } else {
                Ok(1)
            }
        });
        let mut places = Vec::new();
        for (device, axes) in devices.iter().zip(counts) {
            let axes = axes?;
            places.extend((0..axes).map(|channel| At::from(device.at).channel(channel)));
        }
        Ok(places)
    }

    /// It asks for no more than `most`.
    fn count_cia402_axes(&mut self, at: u16, most: u8) -> Result<u8, Error> {
        let device = self.device(at)?;
        let declared = self.declared.iter().filter(|(place, _)| device.is_at(*place));
        let description =
            declared.filter_map(|(_, it)| it.as_ref()?.select(device.identity)).next_back();
        let outputs = || description.iter().flat_map(|it| &it.rx_pdos).flat_map(|pdo| &pdo.entries);
        let has_controlword = |channel: &u8| {
            outputs().any(|entry| {
                (entry.index, entry.sub_index, entry.bits)
                    == (
                        standard::CONTROLWORD.address().index
                            + Address::AXIS_SPAN * u16::from(*channel),
                        0,
                        16,
                    )
            })
        };
        // Some drives have their axes in fixed PDOs only, and not in their dictionary.
        let described = (0..MAX_AXES).take_while(has_controlword).count() as u8;
        if !device.has_dictionary {
            return Ok(described);
        }
        // Modular drives give the profile 5001 in 0x1000, so go by the objects that an axis has.
        let most = most.min(MAX_AXES);
        for channel in described..most {
            for address in [standard::CONTROLWORD.address(), standard::STATUSWORD.address()] {
                match self.read_bytes(
                    at,
                    Address::new(address.index + Address::AXIS_SPAN * u16::from(channel), 0),
                ) {
                    Ok(word) if matches!(word.len(), 2 | 4) => {}
                    // A controlword need not be readable.
                    Err(error)
                        if address == standard::CONTROLWORD.address()
                            && matches!(error.kind(), ErrorKind::Aborted(code) if !code.is_absent()) =>
                        {}
                    Err(error) if !matches!(error.kind(), ErrorKind::Aborted(_)) => {
                        // Some drives do not answer for an object that they lack.
                        let first = standard::STATUSWORD.address();
                        let is_alive = channel > 0 && self.read_bytes(at, first).is_ok();
                        return if is_alive { Ok(channel) } else { Err(error) };
                    }
                    _ => return Ok(channel),
                }
            }
        }
        Ok(most.max(described))
    }

    pub(crate) fn set_up_cia402(
        &mut self,
        device: usize,
        channel: u8,
        config: &AxisConfig,
        period: Duration,
        plan: &mut Setup,
    ) -> Result<Cia402Axis, Error> {
        let info = self.devices[device].clone();
        let name = config.name();
        if channel >= self.count_cia402_axes(info.at, channel.saturating_add(1))? {
            let what = if channel == 0 {
                "is no CiA 402 drive".into()
            } else {
                format!("has no axis {channel}")
            };
            return Err(Error::new(
                ErrorKind::WrongDevices,
                format_args!("axis {name:?}: device {info} {what}"),
            ));
        }
        let offset = Address::AXIS_SPAN * u16::from(channel);
        let mut sdo = DeviceSdo::new(self, device);
        let drive = Cia402Drive::set_up(config, period, offset, &info.profile, &mut sdo).map_err(
            |cause| {
                Error::new(ErrorKind::Axis, format_args!("axis {name:?} on device {info}: {cause}"))
            },
        )?;

        plan.channels.push([drive.wanted_outputs().to_vec(), drive.wanted_inputs().to_vec()]);
        plan.resting_outputs.extend(drive.resting_outputs());
        plan.expectations.extend(drive.expectations());
        plan.writes.extend(
            drive.start_up_writes().iter().map(|write| (write.address(), write.data().to_vec())),
        );
        Ok(Cia402Axis { device, drive, awaits_reply: false })
    }

    /// What the start found amiss in the drives and went on with, while the bus is running.
    ///
    /// Each is a sentence that names its axis. They also go to the log.
    pub fn start_up_warnings(&self) -> Vec<String> {
        let drives = self.run.iter().flat_map(|run| &run.drives);
        let mut warnings = Vec::new();
        for (axis, Cia402Axis { device, drive, .. }) in self.axes.iter().zip(drives) {
            let (name, device) = (axis.name(), &self.devices[*device]);
            let named = |warning| format!("axis {name:?} on device {device}: {warning}");
            warnings.extend(drive.start_up_warnings().iter().map(named));
        }
        warnings
    }

    /// Asks each drive of a running bus what it can tell only once its PDOs are mapped.
    pub(crate) fn check_after_mapping(&mut self) -> Result<(), Error> {
        let drives = self.run.iter().flat_map(|run| &run.drives);
        let checks: Vec<_> = (self.axes.iter().zip(drives))
            .map(|(axis, it)| (axis.name().to_owned(), it.device, it.drive.after_mapping()))
            .collect();
        for (name, device, check) in checks {
            let mut sdo = DeviceSdo::new(self, device);
            check.check(&mut sdo).map_err(|cause| {
                let info = &self.devices[device];
                Error::new(ErrorKind::Axis, format_args!("axis {name:?} on device {info}: {cause}"))
            })?;
        }
        Ok(())
    }
}

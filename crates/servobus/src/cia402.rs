//! Joins an axis's CiA 402 logic to a bus that has objects and a process image.

use crate::{At, AxisConfig, Bus, Error, ErrorKind};
use servobus_fieldbus::{Cyclic, Direction, Setup};
use servobus_motion::cia402::{Cia402Drive, Sdo, SdoError, SetUpError};
use servobus_od::{AbortCode, Address, Field, standard};
use std::time::Duration;

const MAX_AXES: u8 = 8;
/// The objects from which a drive's scale is learned.
const SCALE_OBJECTS: std::ops::RangeInclusive<u16> = 0x608F..=0x6093;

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

struct DeviceSdo<'a> {
    bus: &'a mut Bus,
    device: usize,
    offset: u16,
    scale: &'a mut Vec<(Address, u64)>,
}

impl DeviceSdo<'_> {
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

pub(crate) fn sdo_error(error: Error) -> SdoError {
    match error.kind() {
        ErrorKind::Aborted(code) => SdoError::Aborted(code),
        _ => SdoError::Failed(error.into()),
    }
}

impl Sdo for DeviceSdo<'_> {
    fn read(&mut self, address: Address) -> Result<Vec<u8>, SdoError> {
        let data = self.run(|bus, at| bus.read_bytes(at, address))?;
        if SCALE_OBJECTS.contains(&address.index.wrapping_sub(self.offset)) {
            self.scale.push((address, servobus_od::little_endian(&data)));
        }
        Ok(data)
    }

    fn write(&mut self, address: Address, data: &[u8]) -> Result<(), SdoError> {
        self.run(|bus, at| bus.write_bytes(at, address, data))
    }
}

impl Bus {
    /// The place of every axis that the devices offer.
    pub fn find_axes(&mut self) -> Result<Vec<At>, Error> {
        let devices = self.devices.clone();
        let counts = self.side_by_side(&devices, |bus, device| {
            if bus.backend.speaks_cia402() { bus.count_cia402_axes(device.at) } else { Ok(1) }
        });
        let mut places = Vec::new();
        for (device, axes) in devices.iter().zip(counts) {
            let axes = axes?;
            places.extend((0..axes).map(|channel| At::from(device.at).channel(channel)));
        }
        Ok(places)
    }

    fn count_cia402_axes(&mut self, at: u16) -> Result<u8, Error> {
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
        for channel in described..MAX_AXES {
            for address in [standard::CONTROLWORD.address(), standard::STATUSWORD.address()] {
                match self.read_bytes(
                    at,
                    Address::new(address.index + Address::AXIS_SPAN * u16::from(channel), 0),
                ) {
                    Ok(word) if matches!(word.len(), 2 | 4) => {}
                    Err(error) if error.kind() == ErrorKind::Aborted(AbortCode(0x0601_0001)) => {}
                    Err(error) if !matches!(error.kind(), ErrorKind::Aborted(_)) => {
                        return Err(error);
                    }
                    _ => return Ok(channel),
                }
            }
        }
        Ok(MAX_AXES)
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
        if channel >= self.count_cia402_axes(info.at)? {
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
        let mut sdo = DeviceSdo { bus: self, device, offset, scale: &mut plan.expectations };
        let drive = Cia402Drive::set_up(config, period, offset, &info.profile, &mut sdo).map_err(
            |cause| {
                Error::new(ErrorKind::Axis, format_args!("axis {name:?} on device {info}: {cause}"))
            },
        )?;

        plan.channels.push([drive.wanted_outputs().to_vec(), drive.wanted_inputs().to_vec()]);
        plan.resting_outputs.extend(drive.resting_outputs());
        plan.writes.extend(
            drive.start_up_writes().iter().map(|write| (write.address(), write.data().to_vec())),
        );
        Ok(Cia402Axis { device, drive, awaits_reply: false })
    }

    /// Asks each drive of a running bus what it can tell only once its PDOs are mapped.
    pub(crate) fn check_after_mapping(&mut self) -> Result<(), Error> {
        let drives = self.run.iter().flat_map(|run| &run.drives);
        let checks: Vec<_> = (self.axes.iter().zip(drives))
            .map(|(axis, it)| (axis.name().to_owned(), it.device, it.drive.after_mapping()))
            .collect();
        for (name, device, check) in checks {
            let mut sdo = DeviceSdo { bus: self, device, offset: 0, scale: &mut Vec::new() };
            check.check(&mut sdo).map_err(|cause| {
                let info = &self.devices[device];
                Error::new(ErrorKind::Axis, format_args!("axis {name:?} on device {info}: {cause}"))
            })?;
        }
        Ok(())
    }
}

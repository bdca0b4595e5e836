//! Simulated EtherCAT and CANopen devices, by name.

use crate::{Bus, Description, Error, ErrorKind};
use servobus_rt::{Clock, Instant};
use servobus_sim::{Device, DeviceError, Simulation};

/// The one seam between a master and the simulator.
pub(super) struct SimulatedLink(pub(super) Simulation);

impl Clock for SimulatedLink {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.0.sleep_until(deadline);
    }
}

pub(super) fn all_known(
    devices: impl IntoIterator<Item = Result<Device, DeviceError>>,
) -> Result<Vec<Device>, Error> {
    devices.into_iter().collect::<Result<_, _>>().map_err(|error| match error {
        DeviceError::Unknown(_) | DeviceError::UnknownModel { .. } => Error::usage(error),
        _ => Error::new(ErrorKind::Description, error),
    })
}

/// Whoever names a file has the device's description, so the master gets it too.
pub(super) fn declare_files(
    bus: &mut Bus,
    names: &[&str],
    devices: &[Device],
) -> Result<(), Error> {
    for ((found, device), name) in bus.devices.clone().iter().zip(devices).zip(names) {
        let description = Description::from(device.description().clone());
        // Some files give one identity in their header and another in their dictionary.
        let is_consistent = description.select(found.identity).is_some();
        if is_consistent && (name.contains('#') || std::path::Path::new(name).is_file()) {
            bus.declare(found.at, description)?;
        }
    }
    Ok(())
}

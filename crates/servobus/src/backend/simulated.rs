//! Simulated EtherCAT and CANopen devices, by name.

use super::Scanned;
use crate::{Error, ErrorKind};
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
pub(super) fn with_files(scanned: Scanned, names: &[&str], devices: &[Device]) -> Scanned {
    let is_file = |name: &str| name.contains('#') || std::path::Path::new(name).is_file();
    let named = devices.iter().zip(names).enumerate().filter(|(_, (_, name))| is_file(name));
    let files = named.map(|(index, (device, _))| (index, device.description().clone().into()));
    Scanned { files: files.collect(), ..scanned }
}

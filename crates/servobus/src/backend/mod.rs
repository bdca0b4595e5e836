//! What each kind of bus does for [`Bus`](crate::Bus). Devices go by their index in the scan.

#[cfg(feature = "canopen")]
pub(crate) mod canopen;
#[cfg(feature = "ethercat")]
pub(crate) mod ethercat;
#[cfg(test)]
pub(crate) mod fake;
#[cfg(feature = "mechatrolink")]
pub(crate) mod mechatrolink;
pub(crate) mod open;
mod options;
mod plan;
pub(crate) mod request;
#[cfg(feature = "serial")]
pub(crate) mod serial;
#[cfg(all(feature = "sim", any(feature = "canopen", feature = "ethercat")))]
mod simulated;

pub use options::Options;
pub(crate) use plan::DevicePlan;
pub(crate) use request::{MotorStatus, Reply, Request, Transfer};

use crate::{Description, Device, Error, EventKind};
use servobus_fieldbus::{Cyclic, Settings};
use servobus_motion::drive::Drive;
use std::time::Duration;

/// A backend whose scan is done.
pub(crate) struct Scanned {
    pub(crate) backend: Box<dyn Backend>,
    pub(crate) is_simulated: bool,
    /// Whether its cycles keep to real time, as on a real bus or in a paced simulation.
    pub(crate) is_in_real_time: bool,
    /// The files that simulated devices were made from, each with its device.
    pub(crate) files: Vec<(usize, Description)>,
}

impl Scanned {
    fn new(backend: impl Backend + 'static, is_simulated: bool) -> Self {
        Self {
            backend: Box::new(backend),
            is_simulated,
            is_in_real_time: !is_simulated,
            files: Vec::new(),
        }
    }
}

pub(crate) trait Backend: Cyclic {
    fn devices(&self) -> Vec<Device>;

    fn default_period(&self) -> Duration;

    fn has_complete_access(&self) -> bool {
        false
    }

    /// The drive of an axis, by the axis's index, if its device has its vendor's own protocol.
    fn own_drive(&mut self, _axis: usize) -> Option<&mut dyn Drive> {
        None
    }

    /// A value or command that a drive without a dictionary has beside its parameters.
    #[cfg(feature = "files")]
    fn named_value(&self, _device: usize, _name: &str) -> Option<request::NamedValue> {
        None
    }

    /// Learns what the user has declared a device to be, such as how long it may take to answer.
    fn describe(&mut self, _device: usize, _description: &servobus_esi::Device) {}

    /// Starts the cycle, with a plan for each device that takes part. After an error it is stopped.
    fn start(&mut self, plans: Vec<Option<DevicePlan>>, settings: Settings) -> Result<(), Error>;

    /// Stops the cycle. The bus can be started again.
    fn shut_down(&mut self) -> Result<(), Error>;

    /// Starts a request, which must end in bounded time. A device gets one at a time.
    ///
    /// It returns a reply that needs no bus. All others come through [`Self::collect`].
    fn submit(&mut self, device: usize, request: Request) -> Option<Reply>;

    fn collect(&mut self, device: usize) -> Option<Reply>;

    /// Makes a device boot again, and waits for it.
    fn restart(&mut self, _device: usize) -> Result<(), Error> {
        Err(Error::usage("only CANopen nodes can be restarted through their bus"))
    }

    /// The indices of a device's objects, from the device itself.
    fn object_list(&mut self, _device: usize) -> Result<Vec<u16>, Error> {
        Err(Error::usage("devices on this bus cannot list their objects; use a description file"))
    }

    /// One object with its entries, from the device itself.
    fn describe_object(
        &mut self,
        _device: usize,
        _index: u16,
    ) -> Result<servobus_esi::Object, Error> {
        Err(Error::usage(
            "devices on this bus cannot describe their objects; use a description file",
        ))
    }

    /// Each device's state and link errors, on a bus that has such things.
    fn survey(&mut self) -> Result<Vec<crate::Survey>, Error> {
        Ok(Vec::new())
    }

    /// The oldest event, with its device.
    fn next_event(&mut self) -> Option<(Option<usize>, EventKind)>;
}

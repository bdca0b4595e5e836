//! What each kind of bus does for [`Bus`](crate::Bus). Devices go by their index in the scan.

#[cfg(feature = "canopen")]
pub(crate) mod canopen;
#[cfg(feature = "ethercat")]
pub(crate) mod ethercat;
#[cfg(feature = "mechatrolink")]
pub(crate) mod mechatrolink;
#[cfg(feature = "serial")]
pub(crate) mod serial;
#[cfg(all(feature = "sim", any(feature = "canopen", feature = "ethercat")))]
mod simulated;

use crate::{Cause, Device, Error, EventKind};
use servobus_fieldbus::{Cyclic, Settings, Setup};
use servobus_motion::AxisConfig;
use servobus_motion::drive::Drive;
use servobus_od::Address;
use std::time::Duration;

/// On a bus without dictionaries: the numbers of a drive's alarms in two bytes each, newest first,
/// and the command to save its parameters.
pub(crate) const PRESENT_ALARM: Address = Address::new(0, 0xFF);
pub(crate) const ALARM_HISTORY: Address = Address::new(1, 0xFF);
#[cfg(feature = "files")]
pub(crate) const SAVE: Address = Address::new(2, 0xFF);
/// Likewise: whether it has torque, its position, and its counts per turn. Each is an `f64`, and
/// not a number if it is unknown.
pub(crate) const GLANCE: Address = Address::new(3, 0xFF);

#[cfg(any(feature = "serial", feature = "mechatrolink"))]
pub(crate) fn glance(is_powered: bool, position: Option<i64>, turn: Option<f64>) -> [[u8; 8]; 3] {
    let values = [Some(is_powered.into()), position.map(|counts| counts as f64), turn];
    values.map(|value| value.unwrap_or(f64::NAN).to_le_bytes())
}

/// All that has been declared for one device.
#[derive(Debug, Default)]
pub(crate) struct DevicePlan {
    pub(crate) setup: Setup,
    /// Each axis on it, with its index on the bus.
    pub(crate) axes: Vec<(usize, AxisConfig)>,
}

/// A read or a write of one object. It brings its buffer, so that running it allocates nothing.
#[derive(Debug)]
pub(crate) struct Request {
    pub(crate) address: Address,
    pub(crate) is_write: bool,
    pub(crate) is_complete_access: bool,
    /// For a read, its capacity is the limit.
    pub(crate) data: Vec<u8>,
}

/// A request's buffer, and how it ended.
pub(crate) type Reply = (Vec<u8>, Result<(), Cause>);

pub(crate) trait Backend: Cyclic {
    fn devices(&self) -> Vec<Device>;

    fn default_period(&self) -> Duration;

    fn has_complete_access(&self) -> bool {
        false
    }

    /// Whether its drives are CiA 402. If not, it supplies them through [`Self::own_drive`].
    fn speaks_cia402(&self) -> bool {
        true
    }

    /// The drive of an axis, by the axis's index, while the bus is running.
    fn own_drive(&mut self, _axis: usize) -> Option<&mut dyn Drive> {
        None
    }

    /// A value or command that a drive without a dictionary has beside its parameters.
    #[cfg(feature = "files")]
    fn own_entry(&self, _device: usize, _name: &str) -> Option<crate::dictionary::Entry> {
        None
    }

    /// Learns what the user has declared a device to be, such as how long it may take to answer.
    fn describe(&mut self, _device: usize, _description: &servobus_esi::Device) {}

    /// Starts the cycle, with a plan for each device that takes part. After an error it is stopped.
    fn start(&mut self, plans: Vec<Option<DevicePlan>>, settings: Settings) -> Result<(), Error>;

    /// Stops the cycle. The bus can be started again.
    fn shut_down(&mut self) -> Result<(), Error>;

    /// Starts a request, which must end in bounded time. A device gets one at a time.
    fn submit(&mut self, device: usize, request: Request);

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

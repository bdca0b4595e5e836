//! Blocking calls to the devices.

use super::Bus;
use crate::backend::Transfer;
use crate::common::find;
use crate::objects::{ObjectClient, count_axes, encode};
use crate::{At, Cause, Device, Error, Survey};
use servobus_od::{Address, Object, Readable, Scalar, Text, Writable};

/// These calls block. A running bus keeps cycling meanwhile, without the caller's cyclic code, so
/// while that code sets targets use a [`Remote`](crate::Remote).
impl Bus {
    /// Give its futures to [`Self::wait_for`].
    pub(crate) fn client(&self, at: impl Into<At>) -> Result<ObjectClient, Error> {
        self.transfers.clients().at(at.into())
    }

    /// Reads a number. On a further axis of a drive, a CiA 402 object is that axis's.
    ///
    /// ```
    /// use servobus::{Bus, od::sdp};
    ///
    /// let mut bus = Bus::open("sim:sdp")?;
    /// bus.write(0, sdp::FOLLOWING_ERROR_WINDOW, 100_000)?;
    /// let window: u32 = bus.read(0, sdp::FOLLOWING_ERROR_WINDOW)?;
    /// assert_eq!(window, 100_000);
    /// # Ok::<(), servobus::Error>(())
    /// ```
    pub fn read<T: Scalar, A: Readable + Copy>(
        &mut self,
        at: impl Into<At>,
        object: Object<T, A>,
    ) -> Result<T, Error> {
        let client = self.client(at)?;
        self.wait_for(client.read(object))
    }

    /// Writes a number. A value of another type does not compile:
    ///
    /// ```compile_fail,E0308
    /// # use servobus::{Bus, od::sdp};
    /// # let mut bus = Bus::open("sim:sdp").unwrap();
    /// bus.write(0, sdp::FOLLOWING_ERROR_WINDOW, 100_i16);
    /// ```
    ///
    /// Nor does a write to a read-only object:
    ///
    /// ```compile_fail,E0277
    /// # use servobus::{Bus, od::sdp};
    /// # let mut bus = Bus::open("sim:sdp").unwrap();
    /// bus.write(0, sdp::STATUSWORD, 0);
    /// ```
    pub fn write<T: Scalar, A: Writable + Copy>(
        &mut self,
        at: impl Into<At>,
        object: Object<T, A>,
        value: T,
    ) -> Result<(), Error> {
        let client = self.client(at)?;
        self.wait_for(client.write(object, value))
    }

    /// Writes a number now, and again whenever the device is started or recovered.
    ///
    /// A device that holds the number already gets no write, which spares its EEPROM.
    pub fn write_at_start<T: Scalar, A: Writable + Copy>(
        &mut self,
        at: impl Into<At>,
        object: Object<T, A>,
        value: T,
    ) -> Result<(), Error> {
        self.check_stopped()?;
        let at = at.into();
        let (address, data) = (at.shift(object.address()), encode(value, object));
        if !self.read_bytes(at, address).is_ok_and(|held| held == data) {
            self.write_bytes(at, address, &data)?;
        }
        self.declaration.add_start_up_write(find(&self.devices, at)?, address, data);
        Ok(())
    }

    /// Reads a string, without its padding or any control character.
    pub fn read_text<A: Readable + Copy>(
        &mut self,
        at: impl Into<At>,
        object: Object<Text, A>,
    ) -> Result<String, Error> {
        let bytes = self.read_bytes(at, object.address())?;
        let text = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
        Ok(String::from_utf8_lossy(text)
            .chars()
            .filter(|&letter| servobus_od::is_printable(letter))
            .collect())
    }

    /// Reads an entry of up to 64 KiB.
    pub fn read_bytes(&mut self, at: impl Into<At>, address: Address) -> Result<Vec<u8>, Error> {
        let client = self.client(at)?;
        self.wait_for(client.read_bytes(address))
    }

    /// Writes an entry.
    pub fn write_bytes(
        &mut self,
        at: impl Into<At>,
        address: Address,
        data: &[u8],
    ) -> Result<(), Error> {
        let client = self.client(at)?;
        self.wait_for(client.write_bytes(address, data))
    }

    /// Reads all entries of an object at once, where a device offers complete access.
    ///
    /// Sub-index 0 comes first, padded to two bytes.
    pub fn read_complete(&mut self, at: impl Into<At>, index: u16) -> Result<Vec<u8>, Error> {
        self.transfer_complete(at.into(), Transfer::read(Address::new(index, 0)))
    }

    /// Writes all entries of an object at once, laid out as for [`Self::read_complete`].
    pub fn write_complete(
        &mut self,
        at: impl Into<At>,
        index: u16,
        data: &[u8],
    ) -> Result<(), Error> {
        self.transfer_complete(at.into(), Transfer::write(Address::new(index, 0), data)).map(drop)
    }

    fn transfer_complete(&mut self, at: At, transfer: Transfer) -> Result<Vec<u8>, Error> {
        let client = self.client(at)?;
        if !self.backend.has_complete_access() {
            return Err(Error::of_device(client.device(), Cause::NoCompleteAccess));
        }
        self.wait_for(client.transfer(Transfer { is_complete_access: true, ..transfer }))
    }

    /// The indices of a device's objects, as the device lists them. The bus must not be running.
    pub fn object_list(&mut self, at: impl Into<At>) -> Result<Vec<u16>, Error> {
        self.check_stopped()?;
        self.backend.object_list(find(&self.devices, at.into())?)
    }

    /// An object and its entries, as the device describes them. The bus must not be running.
    pub fn describe_object(
        &mut self,
        at: impl Into<At>,
        index: u16,
    ) -> Result<servobus_esi::Object, Error> {
        self.check_stopped()?;
        self.backend.describe_object(find(&self.devices, at.into())?, index)
    }

    /// What a drive without a dictionary calls so. It asks the drive nothing.
    #[cfg(feature = "files")]
    pub(crate) fn named_value(
        &self,
        at: At,
        name: &str,
    ) -> Option<crate::backend::request::NamedValue> {
        self.backend.named_value(find(&self.devices, at).ok()?, name)
    }

    /// The place of every axis that the devices offer.
    pub fn find_axes(&mut self) -> Result<Vec<At>, Error> {
        self.find_axes_of(&self.devices.clone())
    }

    /// The place of every axis of one device. The other devices are not asked.
    pub fn find_axes_at(&mut self, at: impl Into<At>) -> Result<Vec<At>, Error> {
        self.find_axes_of(&[self.device(at)?.clone()])
    }

    fn find_axes_of(&mut self, devices: &[Device]) -> Result<Vec<At>, Error> {
        let (clients, declaration) = (self.transfers.clients(), self.declaration.clone());
        let counts = self.wait_for_all(devices.iter().map(async |device| {
            let client = clients.at(device.at.into())?;
            count_axes(&client, declaration.description(device), u8::MAX).await
        }));
        let mut places = Vec::new();
        for (device, count) in devices.iter().zip(counts) {
            places.extend((0..count?).map(|channel| At::from(device.at).channel(channel)));
        }
        Ok(places)
    }

    /// One survey for each of [`Self::devices`]. It changes nothing. The bus must not be running.
    pub fn survey(&mut self) -> Result<Vec<Survey>, Error> {
        self.check_stopped()?;
        let mut surveys = self.backend.survey()?;
        surveys.resize(self.devices.len(), Survey::default());
        Ok(surveys)
    }

    /// Makes a CANopen node boot again, as after a loss of power, and waits for it. The bus must not
    /// be running.
    pub fn restart_device(&mut self, at: impl Into<At>) -> Result<(), Error> {
        self.check_stopped()?;
        self.backend.restart(find(&self.devices, at.into())?)
    }

    /// The settings of a device that its axes have changed, with the values that they get back.
    #[cfg(feature = "backup")]
    pub(crate) fn borrowed(&mut self, at: At) -> Result<Vec<(Address, Vec<u8>)>, Error> {
        use crate::backend::{Reply, Request};
        let client = self.client(at)?;
        if let Reply::Borrowed(values) = self.wait_for(client.request(Request::Borrowed))? {
            return Ok(values);
        }
        let axes = self.declaration.axes().iter().zip(self.drives());
        let its_own = axes.filter(|(place, _)| self.devices[place.device].is_at(at));
        Ok(its_own.flat_map(|(_, drive)| drive.loans().values()).collect())
    }
}

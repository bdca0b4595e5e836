//! Reads and writes of devices' objects.

use crate::backend::Request;
use crate::bus::find;
use crate::{At, Bus, Error, ErrorKind};
use servobus_od::{Address, Object, Readable, Scalar, Text, Writable, little_endian};

const MAX_READ: usize = 1 << 16;

impl Request {
    pub(crate) fn read(address: Address) -> Self {
        Self {
            address,
            is_write: false,
            is_complete_access: false,
            data: Vec::with_capacity(MAX_READ),
        }
    }

    pub(crate) fn write(address: Address, data: &[u8]) -> Self {
        Self { address, is_write: true, is_complete_access: false, data: data.to_vec() }
    }
}

pub(crate) fn encode<T: Scalar, A: Copy>(value: T, object: Object<T, A>) -> Vec<u8> {
    value.to_raw().to_le_bytes()[..object.bits().div_ceil(8).into()].to_vec()
}

pub(crate) fn decode<T: Scalar, A: Copy>(data: &[u8], object: Object<T, A>) -> Result<T, Error> {
    let size = usize::from(object.bits().div_ceil(8));
    // Some devices pad every short reply to four bytes.
    let is_padding = |rest: &[u8]| {
        data.len() == 4
            && (rest.iter().all(|&byte| byte == 0) || rest.iter().all(|&byte| byte == 0xFF))
    };
    match data.get(size..) {
        Some(rest) if rest.is_empty() || is_padding(rest) => {
            Ok(T::from_raw(little_endian(data), object.bits()))
        }
        _ => Err(Error::new(
            ErrorKind::Device,
            format_args!(
                "{object:?} has {} bytes in the device and {size} in its description",
                data.len()
            ),
        )),
    }
}

/// These calls block. A running bus keeps cycling meanwhile, without the caller's cyclic code, so
/// while that code sets targets use a [`Remote`](crate::Remote).
impl Bus {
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
        let at = at.into();
        decode(&self.read_bytes(at, at.shift(object.address()))?, object)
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
        let at = at.into();
        self.write_bytes(at, at.shift(object.address()), &encode(value, object))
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
        self.start_up_writes.push((find(&self.devices, at)?, address, data));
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
        let mut data = self.transfer(find(&self.devices, at.into())?, Request::read(address))?;
        data.shrink_to_fit();
        Ok(data)
    }

    /// Writes an entry.
    pub fn write_bytes(
        &mut self,
        at: impl Into<At>,
        address: Address,
        data: &[u8],
    ) -> Result<(), Error> {
        self.transfer(find(&self.devices, at.into())?, Request::write(address, data)).map(drop)
    }

    /// Reads all entries of an object at once, where a device offers complete access.
    ///
    /// Sub-index 0 comes first, padded to two bytes.
    pub fn read_complete(&mut self, at: impl Into<At>, index: u16) -> Result<Vec<u8>, Error> {
        let request = Request { is_complete_access: true, ..Request::read(Address::new(index, 0)) };
        self.transfer(find(&self.devices, at.into())?, request)
    }

    /// Writes all entries of an object at once, laid out as for [`Self::read_complete`].
    pub fn write_complete(
        &mut self,
        at: impl Into<At>,
        index: u16,
        data: &[u8],
    ) -> Result<(), Error> {
        let request =
            Request { is_complete_access: true, ..Request::write(Address::new(index, 0), data) };
        self.transfer(find(&self.devices, at.into())?, request).map(drop)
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
}

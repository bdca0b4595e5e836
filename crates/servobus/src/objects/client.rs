//! Reads and writes one device's objects, as futures.

use super::CAPACITY;
use crate::backend::{Reply, Request, Transfer};
use crate::common::find;
use crate::{At, Cause, Device, Error, ErrorKind};
use servobus_motion::cia402::{Sdo, SdoError, SdoFuture};
use servobus_motion::requests::{Client, Refusal};
use servobus_od::{AbortCode, Address, Object, Scalar, little_endian};
use std::sync::Arc;

/// Gives out the client of each device. All of them send to one queue.
#[derive(Debug, Clone)]
pub(crate) struct Clients {
    queue: Client<(usize, Request), Reply>,
    devices: Arc<[Device]>,
}

impl Clients {
    pub(super) fn new(queue: Client<(usize, Request), Reply>, devices: Arc<[Device]>) -> Self {
        Self { queue, devices }
    }

    pub(crate) fn devices(&self) -> &[Device] {
        &self.devices
    }

    pub(crate) fn at(&self, at: At) -> Result<ObjectClient, Error> {
        Ok(ObjectClient { clients: self.clone(), index: find(&self.devices, at)?, at })
    }
}

/// The client of one device, and of one axis in it. Its futures end while the bus serves its queue.
#[derive(Debug, Clone)]
pub(crate) struct ObjectClient {
    clients: Clients,
    index: usize,
    at: At,
}

impl ObjectClient {
    pub(crate) fn at(&self) -> At {
        self.at
    }

    pub(crate) fn device(&self) -> &Device {
        &self.clients.devices[self.index]
    }

    /// A reply that tells of a failure becomes the error.
    pub(crate) async fn request(&self, request: Request) -> Result<Reply, Error> {
        let reply = match self.clients.queue.send((self.index, request), 0) {
            Ok(pending) => pending.await,
            Err(refusal) => Err(refusal),
        };
        let cause = match reply {
            Ok(Reply::Object(_, Err(cause)) | Reply::Failed(cause)) => cause,
            Ok(reply) => return Ok(reply),
            Err(Refusal::Closed) => Cause::Stopped,
            Err(Refusal::Full) => {
                return Err(Error::usage(format_args!("{CAPACITY} transfers are waiting already")));
            }
        };
        Err(Error::of_device(self.device(), cause))
    }

    pub(crate) async fn transfer(&self, transfer: Transfer) -> Result<Vec<u8>, Error> {
        Ok(match self.request(Request::Object(transfer)).await? {
            // A copy leaves a read's large buffer behind.
            Reply::Object(data, _) => data.to_vec(),
            _ => Vec::new(),
        })
    }

    pub(crate) async fn read_bytes(&self, address: Address) -> Result<Vec<u8>, Error> {
        self.transfer(Transfer::read(address)).await
    }

    pub(crate) async fn write_bytes(&self, address: Address, data: &[u8]) -> Result<(), Error> {
        self.transfer(Transfer::write(address, data)).await.map(drop)
    }

    /// A CiA 402 object is that of the client's axis, here and below.
    pub(crate) async fn read<T: Scalar, A: Copy>(&self, object: Object<T, A>) -> Result<T, Error> {
        decode(&self.read_bytes(self.at.shift(object.address())).await?, object)
    }

    pub(crate) async fn write<T: Scalar, A: Copy>(
        &self,
        object: Object<T, A>,
        value: T,
    ) -> Result<(), Error> {
        self.write_bytes(self.at.shift(object.address()), &encode(value, object)).await
    }

    /// A number of any size, or nothing if the device refuses it.
    pub(crate) async fn read_if_offered(&self, address: Address) -> Result<Option<u64>, Error> {
        match self.read_bytes(self.at.shift(address)).await {
            Err(error) if error.is_aborted() => Ok(None),
            data => Ok(Some(little_endian(&data?))),
        }
    }

    /// Whether the device has a statusword, and so CiA 402's objects.
    pub(crate) async fn has_statusword(&self) -> Result<bool, Error> {
        match self.read_bytes(self.at.shift(servobus_od::standard::STATUSWORD.address())).await {
            Err(error) if error.is_aborted() => Ok(false),
            word => Ok(matches!(word?.len(), 2 | 4)),
        }
    }

    async fn sdo(&self, transfer: Transfer) -> Result<Vec<u8>, SdoError> {
        if !self.device().has_dictionary {
            return Err(SdoError::Aborted(AbortCode::NO_SUCH_OBJECT));
        }
        self.transfer(transfer).await.map_err(|error| match error.kind() {
            ErrorKind::Aborted(code) => SdoError::Aborted(code),
            _ => SdoError::Failed(error.into()),
        })
    }
}

impl Sdo for &ObjectClient {
    fn read(&mut self, address: Address) -> SdoFuture<'_, Vec<u8>> {
        Box::pin(self.sdo(Transfer::read(address)))
    }

    fn write<'a>(&'a mut self, address: Address, data: &'a [u8]) -> SdoFuture<'a, ()> {
        Box::pin(async move { self.sdo(Transfer::write(address, data)).await.map(drop) })
    }
}

pub(crate) fn encode<T: Scalar, A: Copy>(value: T, object: Object<T, A>) -> Vec<u8> {
    value.to_raw().to_le_bytes()[..object.bits().div_ceil(8).into()].to_vec()
}

fn decode<T: Scalar, A: Copy>(data: &[u8], object: Object<T, A>) -> Result<T, Error> {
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

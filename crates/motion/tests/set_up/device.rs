use servobus_drives::Model;
use servobus_motion::AxisConfig;
use servobus_motion::cia402::{Cia402Drive, Sdo, SdoError, SdoFuture, SetUpError};
use servobus_od::{AbortCode, Address};
use std::collections::BTreeMap;
use std::future::ready;
use std::pin::pin;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

/// The output of a set-up on a [`Device`], which never makes it wait.
pub(crate) fn at_once<T>(set_up: impl Future<Output = T>) -> T {
    match pin!(set_up).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(output) => output,
        Poll::Pending => panic!("the set-up waits"),
    }
}

/// A dictionary and nothing else.
pub(crate) struct Device(pub(crate) BTreeMap<Address, Result<u32, AbortCode>>);

impl Device {
    pub(crate) fn with(objects: &[(u16, u8, u32)]) -> Self {
        Self(objects.iter().map(|it| (Address::new(it.0, it.1), Ok(it.2))).collect())
    }

    pub(crate) fn with_ratios(ratios: &[(u16, u32, u32)]) -> Self {
        let entries = ratios.iter().flat_map(|it| [(it.0, 1, it.1), (it.0, 2, it.2)]);
        Self::with(&entries.collect::<Vec<_>>())
    }

    pub(crate) fn set_up(
        &mut self,
        config: &AxisConfig,
        model: Option<&'static Model>,
    ) -> Result<Cia402Drive, SetUpError> {
        let profile = servobus_profile::DeviceProfile::of_model(model);
        at_once(Cia402Drive::set_up(config, Duration::from_millis(1), 0, &profile, self))
    }

    fn value(&self, address: Address) -> Result<u32, SdoError> {
        let value = self.0.get(&address).copied().unwrap_or(Err(AbortCode::NO_SUCH_OBJECT));
        value.map_err(SdoError::Aborted)
    }
}

impl Sdo for Device {
    fn read(&mut self, address: Address) -> SdoFuture<'_, Vec<u8>> {
        Box::pin(ready(self.value(address).map(|value| value.to_le_bytes().to_vec())))
    }

    fn write<'a>(&'a mut self, address: Address, _: &'a [u8]) -> SdoFuture<'a, ()> {
        Box::pin(ready(self.value(address).map(drop)))
    }
}

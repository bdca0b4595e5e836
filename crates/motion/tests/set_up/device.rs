use servobus_drives::Model;
use servobus_motion::AxisConfig;
use servobus_motion::cia402::{Cia402Drive, Sdo, SdoError, SetUpError};
use servobus_od::{AbortCode, Address};
use std::collections::BTreeMap;
use std::time::Duration;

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
        Cia402Drive::set_up(
            config,
            Duration::from_millis(1),
            0,
            &servobus_profile::DeviceProfile::of_model(model),
            self,
        )
    }
}

impl Sdo for Device {
    fn read(&mut self, address: Address) -> Result<Vec<u8>, SdoError> {
        let value = self.0.get(&address).copied().unwrap_or(Err(AbortCode(0x0602_0000)));
        value.map(|value| value.to_le_bytes().to_vec()).map_err(SdoError::Aborted)
    }

    fn write(&mut self, address: Address, _: &[u8]) -> Result<(), SdoError> {
        self.read(address).map(drop)
    }
}

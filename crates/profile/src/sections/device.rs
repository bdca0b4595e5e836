//! Which devices a profile is for.

use servobus_od::Identity;

section! {
    DeviceSection in device {
        /// Keeps the profile to the devices of this vendor (0x1018:01).
        vendor_id => vendor_id: u32,
        /// Keeps the profile to the devices with this product code (0x1018:02).
        product_code => product_code: u32,
    }
}

impl DeviceSection {
    pub(crate) fn admits(&self, identity: Identity) -> bool {
        self.vendor_id.is_none_or(|id| id == identity.vendor_id)
            && self.product_code.is_none_or(|code| code == identity.product_code)
    }
}

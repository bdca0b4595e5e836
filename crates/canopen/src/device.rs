use crate::node_id::NodeId;
use crate::{Error, Failure};
use servobus_od::Identity;
use std::fmt;

/// What the scan found out about a node. It displays as `2 (its name)`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// Where it is.
    pub node: NodeId,
    /// Object 0x1000. Its low word is the device profile, such as 402.
    pub device_type: u32,
    /// Its vendor, model and revision. What it does not tell is 0.
    pub identity: Identity,
    /// Object 0x1008 without control characters, or else its profile in words.
    pub name: String,
    /// Whether the name is from object 0x1008.
    pub has_own_name: bool,
}

impl DeviceInfo {
    /// Whether it follows CiA 402.
    pub fn is_drive(&self) -> bool {
        self.device_type as u16 == 402
    }

    /// An error that names this node.
    pub fn error(&self, failure: Failure) -> Error {
        Error::Device { node: self.node, name: self.name.clone(), failure }
    }
}

impl fmt::Display for DeviceInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.node, self.name)
    }
}

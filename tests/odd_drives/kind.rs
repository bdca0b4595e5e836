//! The drives that get the quirks.

use servobus::Mode::{self, *};
use servobus::sim::Device;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Sdp,
    A2e,
    A3e,
    B3e,
    /// An SDP's dictionary under an identity that neither the master nor the simulator knows.
    UnknownOnEthercat,
    /// Has only what PP needs, and no clock.
    PlainOnEthercat,
    /// Beckhoff's CiA 402 sample.
    Ssc,
    Soes,
    A3m,
    /// Likewise on CAN.
    UnknownOnCan,
    /// Has only what PP needs, and two RPDOs.
    PlainOnCan,
}

impl Kind {
    pub(crate) const ON_ETHERCAT: &[Self] = &[
        Self::Sdp,
        Self::A2e,
        Self::A3e,
        Self::B3e,
        Self::UnknownOnEthercat,
        Self::PlainOnEthercat,
        Self::Ssc,
        Self::Soes,
    ];
    pub(crate) const ON_CAN: &[Self] = &[Self::A3m, Self::UnknownOnCan, Self::PlainOnCan];

    pub(crate) fn device(self) -> Device {
        match self {
            Self::Sdp => Device::sdp(),
            Self::A2e => Device::a2e(),
            Self::A3e => Device::a3e(),
            Self::B3e => Device::b3e(),
            Self::UnknownOnEthercat => unknown(Device::sdp()),
            Self::PlainOnEthercat => from_file("mapping/no-clock.xml"),
            Self::Ssc => Device::named("ssc").unwrap(),
            Self::Soes => Device::named("soes").unwrap(),
            Self::A3m => Device::a3m(),
            Self::UnknownOnCan => unknown(Device::a3m()),
            Self::PlainOnCan => from_file("set_up/files/plain.eds"),
        }
    }

    pub(crate) fn is_on_can(self) -> bool {
        Self::ON_CAN.contains(&self)
    }

    pub(crate) fn is_plain(self) -> bool {
        matches!(self, Self::PlainOnEthercat | Self::PlainOnCan)
    }

    pub(crate) fn is_sample(self) -> bool {
        matches!(self, Self::Ssc | Self::Soes)
    }

    /// Its modes, the cyclic position mode first.
    pub(crate) fn modes(self) -> &'static [Mode] {
        match self {
            _ if self.is_plain() => &[ProfilePosition],
            Self::Ssc | Self::Soes => &[CyclicPosition],
            Self::A3m => {
                &[InterpolatedPosition, ProfilePosition, ProfileVelocity, ProfileTorque, Homing]
            }
            _ => &[
                CyclicPosition,
                ProfilePosition,
                ProfileVelocity,
                CyclicVelocity,
                CyclicTorque,
                Homing,
            ],
        }
    }
}

/// The SDP's profile objects, on the bus of `device`.
fn unknown(device: Device) -> Device {
    let mut description = device.description().clone();
    (description.vendor_id, description.name) = (0x1234, "Unknown drive".into());
    description.objects.retain(|it| it.index < 0x2000 && it.index != 0x1008);
    let of_sdp = Device::sdp().description().objects.clone();
    description.objects.extend(of_sdp.into_iter().filter(|it| it.index >= 0x2000));
    for object in description.objects.iter_mut().filter(|it| it.index == 0x1018) {
        object.entries[1].default = None;
    }
    Device::from_description(description)
}

fn from_file(path: &str) -> Device {
    Device::named(&format!("{}/tests/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

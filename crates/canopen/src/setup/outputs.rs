//! Which outputs go to zero while a node is out of the cycle, and which keep their values.

use super::Setup;
use servobus_od::Address;

/// The index that an object of a further axis has on the first (CiA 402 has room for eight).
fn on_first_axis(address: Address) -> Option<u16> {
    (0x6000..0xA000).contains(&address.index).then_some(0x6000 | address.index & 0x7FF)
}

fn wanted(setup: &Setup) -> impl Iterator<Item = Address> {
    setup.channels.iter().flat_map(|[outputs, _]| outputs).map(|wanted| wanted.entry.address)
}

pub(super) fn controlwords(setup: &Setup, is_drive: bool) -> Vec<Address> {
    let mut words: Vec<_> = wanted(setup).filter(|&it| on_first_axis(it) == Some(0x6040)).collect();
    if is_drive && setup.channels.is_empty() {
        words.push(Address::new(0x6040, 0));
    }
    words
}

/// Whether a drive's output must keep its value. A limit of 0 would leave the next program without
/// torque, and a position of 0 would move a drive that misses the frame with its controlword.
pub(super) fn is_held(setup: &Setup, address: Address) -> bool {
    match (on_first_axis(address), address.sub_index) {
        // The controlword, and the targets and offsets of velocity and torque.
        (Some(0x6040 | 0x6042 | 0x6071 | 0x60B1 | 0x60B2 | 0x60FF), _) => false,
        // The touch probe, the digital outputs and the vendor's objects, if they are in use.
        (Some(0x60B8), _) | (Some(0x60FE), 1) | (None, _) => wanted(setup).all(|it| it != address),
        _ => true,
    }
}

//! Orders for several Trumman EVs in one frame.

use super::{Framing, LiteOrder, MultiOrder};
use crate::Station;

/// One drive's part of a group frame, in either protocol.
#[derive(Debug, Clone, Copy)]
pub(crate) enum GroupOrder {
    Multi(MultiOrder),
    Lite(LiteOrder),
}

impl GroupOrder {
    /// The drives in one frame.
    pub(crate) const MOST: usize = 4;

    pub(crate) fn station(self) -> Station {
        match self {
            Self::Multi(order) => order.station,
            Self::Lite(order) => order.station,
        }
    }

    /// Whether the two can share a frame.
    pub(crate) fn goes_with(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
            && self.station() != other.station()
    }

    /// The frame for orders that go with each other.
    pub(crate) fn emit(orders: &[Self], framing: Framing) -> Vec<u8> {
        let (mut multi, mut lite) = (Vec::new(), Vec::new());
        for order in orders {
            match *order {
                Self::Multi(order) => multi.push(order),
                Self::Lite(order) => lite.push(order),
            }
        }
        if lite.is_empty() { MultiOrder::emit(&multi) } else { LiteOrder::emit(&lite, framing) }
    }
}

//! The units that a drive declares in 0x60A8 to 0x60AA, coded as in CiA 303-2.

use std::f64::consts::TAU;

/// A distance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Distance {
    Increments(f64),
    Turns(f64),
    Metres(f64),
}

/// One of those objects, unless it is empty.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct SiUnit(u32);

impl SiUnit {
    /// The lowest byte is reserved.
    pub(super) fn new(code: u32) -> Option<Self> {
        (code >> 8 != 0).then_some(Self(code))
    }

    pub(super) fn code(self) -> u32 {
        self.0
    }

    /// The distance in a second to the power of `order`: 0 for a position, 1 for a velocity and 2
    /// for an acceleration. `None` if the code is no such unit.
    pub(super) fn distance(self, order: u8) -> Option<Distance> {
        let [prefix, numerator, denominator, _] = self.0.to_be_bytes();
        let seconds = match (order, numerator, denominator) {
            // maxon's code for rpm/s. To Nanotec, 0xC0 is the inch.
            (2, 0xC0, 0x03) => return Some(Distance::Turns(power_of_ten(prefix)? / 60.0)),
            (_, 0xC0, _) => return None,
            (0, _, 0x00) | (1, _, 0x03) | (2, _, 0x57) => 1.0,
            (1, _, 0x47) => 60.0,
            (1, _, 0x48) => 3600.0,
            _ => return None,
        };
        let factor = power_of_ten(prefix)? / seconds;
        Some(match numerator {
            0xAC | 0xB5 => Distance::Increments(factor),
            0x01 => Distance::Metres(factor),
            0xB4 => Distance::Turns(factor),
            0x10 => Distance::Turns(factor / TAU),
            0x40 => Distance::Turns(factor / 400.0),
            0x41 => Distance::Turns(factor / 360.0),
            0x42 => Distance::Turns(factor / 21_600.0),
            0x43 => Distance::Turns(factor / 1_296_000.0),
            _ => return None,
        })
    }
}

/// Of a signed exponent, if that is of a size that a drive could mean.
pub(super) fn power_of_ten(exponent: u8) -> Option<f64> {
    let exponent = exponent as i8;
    (-9..=9).contains(&exponent).then(|| 10f64.powi(exponent.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_codes_in_vendors_files_are_understood_and_a_code_of_another_quantity_is_not() {
        let distance = |code, order| SiUnit::new(code)?.distance(order);
        assert_eq!(distance(0x00B5_0000, 0), Some(Distance::Increments(1.0)));
        assert_eq!(distance(0x00B5_0300, 1), Some(Distance::Increments(1.0)));
        assert_eq!(distance(0x00B5_5700, 2), Some(Distance::Increments(1.0)));
        assert_eq!(distance(0x00B4_4700, 1), Some(Distance::Turns(1.0 / 60.0)));
        assert_eq!(distance(0x00C0_0300, 2), Some(Distance::Turns(1.0 / 60.0)));
        assert_eq!(distance(0x0301_0000, 0), Some(Distance::Metres(1000.0)));
        assert_eq!(distance(0x00B4_4700, 2), None);
        assert_eq!(distance(0x00C0_0300, 1), None);
        assert_eq!(distance(0x7FB4_4700, 1), None);
        assert_eq!(SiUnit::new(0), None);
    }
}

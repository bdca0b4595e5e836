use core::fmt;
use core::ops::Neg;

/// A way along an axis, or the end that lies that way.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    /// Toward lower positions.
    Negative,
    /// Toward higher positions.
    Positive,
}

impl Neg for Direction {
    type Output = Self;

    fn neg(self) -> Self {
        if self == Self::Positive { Self::Negative } else { Self::Positive }
    }
}

impl fmt::Display for Direction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Positive { "positive" } else { "negative" })
    }
}

/// What marks home, once a switch is found.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Reference {
    /// The switch's edge.
    Edge,
    /// The encoder's first index pulse after the edge.
    Index,
}

/// How a drive finds home: object 0x6098.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum HomingMethod {
    /// Methods 1, 2, 17 and 18: where the axis leaves the limit switch at this end.
    LimitSwitch(Direction, Reference),
    /// Methods 3 to 6 and 19 to 22: a home switch that stays pressed to one end of the travel.
    HomeSwitch {
        /// The end at which it is pressed.
        pressed: Direction,
        /// The direction of the final approach.
        approach: Direction,
        /// What marks home.
        reference: Reference,
    },
    /// Methods 7 to 14 and 23 to 30: a short home switch. The search turns at a limit switch.
    HomeCam {
        /// The direction in which the search starts.
        search: Direction,
        /// Which of the switch's two edges to use.
        edge: Direction,
        /// The direction of the final approach.
        approach: Direction,
        /// What marks home.
        reference: Reference,
    },
    /// Methods 33 and 34: the next index pulse this way.
    Index(Direction),
    /// Method 35: where the axis stands. Newer drives may know it only as `Other(37)`.
    CurrentPosition,
    /// The hard stop at this end, or the first index pulse on the way back from it.
    ///
    /// CiA 402 has no such method. Its [`code`](Self::code) is that of Delta's ASDA-A3, -1 to -4,
    /// and a profile gives those of other drives.
    HardStop(Direction, Reference),
    /// A method by its number. Negative ones are the vendor's.
    Other(i8),
}

impl HomingMethod {
    /// The method's number on the bus.
    pub fn code(self) -> i8 {
        let negative = |direction| i8::from(direction == Direction::Negative);
        let (with_index, reference) = match self {
            Self::LimitSwitch(end, reference) => (2 - negative(end), reference),
            Self::HomeSwitch { pressed, approach, reference } => {
                (3 + 2 * negative(pressed) + i8::from(approach == pressed), reference)
            }
            Self::HomeCam { search, edge, approach, reference } => {
                let variant = 2 * i8::from(edge == search) + i8::from(approach == search);
                (7 + 4 * negative(search) + variant, reference)
            }
            Self::Index(direction) => return 34 - negative(direction),
            Self::CurrentPosition => return 35,
            Self::HardStop(end, Reference::Index) => return -1 - negative(end),
            Self::HardStop(end, Reference::Edge) => return -3 - negative(end),
            Self::Other(code) => return code,
        };
        with_index + if reference == Reference::Edge { 16 } else { 0 }
    }

    /// The method with this number. A vendor's own is [`Other`](Self::Other).
    pub fn from_code(code: i8) -> Self {
        use Direction::{Negative, Positive};
        let way = |is_positive| if is_positive { Positive } else { Negative };
        let (base, reference) = match code {
            17..=30 => (code - 16, Reference::Edge),
            _ => (code, Reference::Index),
        };
        match base {
            1 | 2 => Self::LimitSwitch(way(base == 2), reference),
            3..=6 => {
                let approach = way(matches!(base, 4 | 5));
                Self::HomeSwitch { pressed: way(base < 5), approach, reference }
            }
            7..=14 => Self::HomeCam {
                search: way(base < 11),
                edge: way(matches!(base, 9..=12)),
                approach: way(matches!(base, 8 | 10 | 11 | 13)),
                reference,
            },
            33 | 34 => Self::Index(way(base == 34)),
            35 => Self::CurrentPosition,
            _ => Self::Other(code),
        }
    }

    /// The same search on an axis that counts the other way. [`Other`](Self::Other) is unchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::LimitSwitch(end, reference) => Self::LimitSwitch(-end, reference),
            Self::HomeSwitch { pressed, approach, reference } => {
                Self::HomeSwitch { pressed: -pressed, approach: -approach, reference }
            }
            Self::HomeCam { search, edge, approach, reference } => {
                Self::HomeCam { search: -search, edge: -edge, approach: -approach, reference }
            }
            Self::Index(direction) => Self::Index(-direction),
            Self::HardStop(end, reference) => Self::HardStop(-end, reference),
            Self::CurrentPosition | Self::Other(_) => self,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_survives_its_type_and_only_standard_ones_have_a_name() {
        for code in i8::MIN..=i8::MAX {
            let method = HomingMethod::from_code(code);
            assert_eq!(method.code(), code);
            let is_standard = matches!(code, 1..=14 | 17..=30 | 33..=35);
            assert_eq!(method != HomingMethod::Other(code), is_standard, "{code}");
        }
    }

    #[test]
    fn mirroring_pairs_the_methods_as_the_profile_draws_them() {
        for (method, image) in [(1, 2), (3, 5), (4, 6), (7, 11), (10, 14), (24, 28), (33, 34)] {
            assert_eq!(HomingMethod::from_code(method).mirrored().code(), image);
        }
    }
}

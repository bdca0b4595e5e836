//! The ways to map one direction, from the fullest down to the device's own.

use super::Wanted;
use super::pdo::total_bits;
use servobus_od::{Address, PdoEntry};
use servobus_profile::Mapping;
use std::fmt;

/// What a PDO holds on CAN, and on drives whose firmware comes from there.
const CAN_PDO_BITS: usize = 64;

/// How many of the optional objects to carry, counted from the most important.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Optional {
    All,
    Half,
    One,
    None,
}

impl Optional {
    /// The required objects of a channel, and then these optional ones.
    pub(super) fn select(self, channel: &[Wanted]) -> Vec<Wanted> {
        let (mut selected, optional): (Vec<_>, Vec<_>) =
            channel.iter().copied().partition(|wanted| wanted.is_required());
        let count = match self {
            Self::All => optional.len(),
            Self::Half => optional.len().div_ceil(2),
            Self::One => 1,
            Self::None => 0,
        };
        selected.extend(optional.into_iter().take(count));
        selected
    }
}

/// How the entries of a rewritten PDO are laid out.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape {
    /// Padding fills the PDO to a multiple of this.
    word_bits: usize,
    /// What does not fit goes into a further PDO.
    most_bits: usize,
}

impl Shape {
    fn padded_to(word_bits: usize) -> Self {
        Self { word_bits, most_bits: usize::MAX }
    }

    pub(super) fn unpadded(self) -> Self {
        Self { word_bits: 1, ..self }
    }

    /// A list has 255 items, of which padding may take one.
    pub(super) fn fits(self, wanted: &[Wanted]) -> bool {
        wanted.len() < u8::MAX.into()
            && total_bits(wanted.iter().map(|it| &it.entry)) <= self.most_bits
    }

    /// Widest first, so that every value is aligned for firmware that needs it.
    pub(super) fn arrange(self, wanted: &[Wanted]) -> Vec<PdoEntry> {
        let mut entries: Vec<_> = wanted.iter().map(|wanted| wanted.entry).collect();
        entries.sort_by_key(|entry| std::cmp::Reverse(entry.bits));
        let bits = total_bits(&entries);
        let padding = bits.next_multiple_of(self.word_bits) - bits;
        if padding > 0 {
            entries.push(PdoEntry::new(Address::new(0, 0), padding as u16));
        }
        entries
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Method {
    /// Rewrites PDOs where the device allows it, and otherwise picks from those that it has.
    Remap(Optional, Shape),
    /// Picks from the PDOs that the device has.
    Assign(Optional),
    AsFound,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Rung {
    pub(super) method: Method,
    /// Whether a fixed PDO has the padding of its description, where the device lists less.
    pub(super) trusts_file: bool,
}

impl Rung {
    pub(super) const AS_FOUND: Self = Self { method: Method::AsFound, trusts_file: true };

    /// Those to try, in order, where a profile has this `mapping.method`.
    pub(super) fn all(method: Option<Mapping>) -> Vec<Self> {
        use Optional::{All, Half, One};
        let (words, unmodified): (&[usize], &[Method]) = match method {
            Some(Mapping::Remap) => (&[1], &[]),
            Some(Mapping::Pad) => (&[16, 32], &[]),
            Some(_) => (&[], &[Method::AsFound]),
            None => (
                &[1, 16, 32],
                &[Method::Assign(All), Method::Assign(Optional::None), Method::AsFound],
            ),
        };
        let mut methods = Vec::new();
        for optional in [All, Half, One, Optional::None] {
            methods.extend(words.iter().map(|&it| Method::Remap(optional, Shape::padded_to(it))));
        }
        methods.extend(words.iter().map(|&word_bits| {
            Method::Remap(Optional::None, Shape { word_bits, most_bits: CAN_PDO_BITS })
        }));
        let mut rungs: Vec<_> =
            methods.into_iter().map(|method| Self { method, trusts_file: true }).collect();
        for &method in unmodified {
            rungs.extend([true, false].map(|trusts_file| Self { method, trusts_file }));
        }
        rungs
    }

    pub(super) fn rewrites(self) -> bool {
        matches!(self.method, Method::Remap(..))
    }
}

impl fmt::Display for Rung {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let optional = match self.method {
            Method::AsFound => return f.write_str("as found"),
            Method::Assign(optional) => {
                f.write_str("in its own PDOs, with ")?;
                optional
            }
            Method::Remap(optional, Shape { word_bits: 1, .. }) => {
                f.write_str("with ")?;
                optional
            }
            Method::Remap(optional, Shape { word_bits, .. }) => {
                write!(f, "padded to {word_bits} bits, with ")?;
                optional
            }
        };
        f.write_str(match optional {
            Optional::All => "the optional objects that fit",
            Optional::Half => "half of the optional objects",
            Optional::One => "one optional object",
            Optional::None => "only the required objects",
        })
    }
}

//! An axis's reference as a value, and as text.

use super::reason::WhyNotHomed;
use super::report::DriveIdentity;
use std::fmt;
use std::str::FromStr;

const TITLE: &str = "servobus-reference";
const FORMAT: u32 = 1;
/// Longer text is no reference, however it is spaced.
const LONGEST_TEXT: usize = 4096;
/// Leaves room to add to a count.
const LARGEST_COUNT: u64 = 1 << 62;

/// The CRC-32 of zip and Ethernet.
pub(crate) fn checksum(bytes: impl IntoIterator<Item = u8>) -> u32 {
    static CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    let mut digest = CRC.digest();
    bytes.into_iter().for_each(|byte| digest.update(&[byte]));
    digest.finalize()
}

/// The counts, without a wrap, between which a motor is known to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) lowest: i64,
    pub(crate) highest: i64,
}

impl Window {
    /// The count within the window that has the same low 32 bits as `count`.
    pub(crate) fn locate(self, count: i64) -> Option<i64> {
        let above_lowest = i64::from(count.wrapping_sub(self.lowest) as u32);
        Some(self.lowest + above_lowest).filter(|&it| it <= self.highest)
    }

    pub(crate) fn width(self) -> i64 {
        self.highest - self.lowest
    }

    /// Whether it takes any 32-bit count.
    pub(crate) fn is_whole(self) -> bool {
        self.width() >= u32::MAX.into()
    }

    /// How far `count` is outside, or less than 1 if it is not.
    pub(crate) fn excess(self, count: i64) -> i64 {
        count.saturating_sub(self.highest).max(self.lowest.saturating_sub(count))
    }
}

/// How an axis turns counts into positions.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Scale {
    pub(crate) counts_per_turn: f64,
    /// Negative on a reversed axis.
    pub(crate) units_per_turn: f64,
    /// 0 if positions do not repeat.
    pub(crate) modulo: f64,
    /// A checksum of the units' symbol and the compensation.
    pub(crate) rest: u32,
}

impl Scale {
    pub(crate) fn to_units(self, counts: i64) -> f64 {
        counts as f64 * self.units_per_turn / self.counts_per_turn
    }
}

/// What makes an axis with an absolute encoder homed again: its offset, the wraps of its count, its
/// scale and direction, and its drive's identity.
///
/// It displays as one line of ASCII with a format version and a checksum, and parses from that.
/// See [`Axis::reference`](crate::Axis::reference).
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AxisReference {
    /// The motor's position at `count`, before any compensation.
    pub(crate) position: f64,
    pub(crate) count: i64,
    pub(crate) window: Window,
    pub(crate) scale: Scale,
    /// Where the drive is on its bus.
    pub(crate) place: u64,
    pub(crate) drive: DriveIdentity,
}

#[derive(Clone, Copy)]
enum Notation {
    Real,
    Whole,
    Hexadecimal,
}

pub(super) const WORDS: usize = 15;

/// In the order of [`AxisReference::to_words`].
const FIELDS: [(&str, Notation); WORDS] = [
    ("position", Notation::Real),
    ("count", Notation::Whole),
    ("lowest", Notation::Whole),
    ("highest", Notation::Whole),
    ("counts_per_turn", Notation::Real),
    ("units_per_turn", Notation::Real),
    ("modulo", Notation::Real),
    ("units", Notation::Hexadecimal),
    ("place", Notation::Hexadecimal),
    ("vendor", Notation::Hexadecimal),
    ("product", Notation::Hexadecimal),
    ("serial", Notation::Hexadecimal),
    ("motor", Notation::Hexadecimal),
    ("gearing", Notation::Hexadecimal),
    ("settings", Notation::Hexadecimal),
];

impl AxisReference {
    pub(super) fn to_words(self) -> [u64; WORDS] {
        let Self { position, count, window, scale, place, drive } = self;
        [
            position.to_bits(),
            count as u64,
            window.lowest as u64,
            window.highest as u64,
            scale.counts_per_turn.to_bits(),
            scale.units_per_turn.to_bits(),
            scale.modulo.to_bits(),
            scale.rest.into(),
            place,
            drive.vendor.into(),
            drive.product.into(),
            drive.serial.into(),
            drive.motor.into(),
            drive.gearing.into(),
            drive.settings.into(),
        ]
    }

    pub(super) fn from_words(words: [u64; WORDS]) -> Self {
        let [position, count, lowest, highest, counts, units, modulo, rest, place, drive @ ..] =
            words;
        let [vendor, product, serial, motor, gearing, settings] = drive.map(|it| it as u32);
        let [position, counts_per_turn, units_per_turn, modulo] =
            [position, counts, units, modulo].map(f64::from_bits);
        Self {
            position,
            count: count as i64,
            window: Window { lowest: lowest as i64, highest: highest as i64 },
            scale: Scale { counts_per_turn, units_per_turn, modulo, rest: rest as u32 },
            place,
            drive: DriveIdentity { vendor, product, serial, motor, gearing, settings },
        }
    }

    /// The motor's position at another count.
    pub(crate) fn position_at(&self, count: i64) -> f64 {
        self.position + self.scale.to_units(count.saturating_sub(self.count))
    }

    /// Whether both come from the same homing.
    pub(crate) fn has_same_home(&self, other: &Self) -> bool {
        let (apart, modulo) = (self.position_at(other.count) - other.position, self.scale.modulo);
        let apart = if modulo > 0.0 { apart - (apart / modulo).round() * modulo } else { apart };
        (self.scale, self.place, self.drive) == (other.scale, other.place, other.drive)
            && apart.abs() <= self.scale.to_units(1).abs()
    }

    /// A checksum is easy to forge, so the numbers are checked too.
    fn is_sound(&self) -> bool {
        let Self { position, count, window, scale, .. } = *self;
        let are_small = [count, window.lowest, window.highest]
            .iter()
            .all(|it| it.unsigned_abs() < LARGEST_COUNT);
        are_small
            && window.excess(count) <= 0
            && window.width() <= u32::MAX.into()
            && scale.counts_per_turn.is_normal()
            && scale.units_per_turn.is_normal()
            && scale.modulo.is_finite()
            && (position / scale.to_units(1)).abs() < LARGEST_COUNT as f64
    }
}

fn checksum_of(words: [u64; WORDS]) -> u32 {
    checksum(words.into_iter().flat_map(u64::to_le_bytes))
}

impl fmt::Display for AxisReference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = self.to_words();
        write!(f, "{TITLE} {FORMAT}")?;
        for ((name, notation), word) in FIELDS.into_iter().zip(words) {
            match notation {
                // The shortest text that gives the same bits back.
                Notation::Real => write!(f, " {name}={:?}", f64::from_bits(word))?,
                Notation::Whole => write!(f, " {name}={}", word as i64)?,
                Notation::Hexadecimal => write!(f, " {name}={word:x}")?,
            }
        }
        write!(f, " crc={:08x}", checksum_of(words))
    }
}

/// It takes any letter case and any white space. The error is [`WhyNotHomed::Damaged`] or
/// [`WhyNotHomed::NewerFormat`].
impl FromStr for AxisReference {
    type Err = WhyNotHomed;

    fn from_str(text: &str) -> Result<Self, WhyNotHomed> {
        if text.len() > LONGEST_TEXT {
            return Err(WhyNotHomed::Damaged);
        }
        let mut parts = text.trim_start_matches('\u{FEFF}').split_whitespace();
        let has_title = parts.next().is_some_and(|it| it.eq_ignore_ascii_case(TITLE));
        match parts.next().filter(|_| has_title).and_then(|it| it.parse::<u32>().ok()) {
            Some(FORMAT) => parse_fields(parts).ok_or(WhyNotHomed::Damaged),
            Some(format) if format > FORMAT => Err(WhyNotHomed::NewerFormat),
            _ => Err(WhyNotHomed::Damaged),
        }
    }
}

fn parse_fields<'a>(mut parts: impl Iterator<Item = &'a str>) -> Option<AxisReference> {
    let mut value_of = |name: &str| {
        let (key, value) = parts.next()?.split_once('=')?;
        key.eq_ignore_ascii_case(name).then_some(value)
    };
    let mut words = [0; WORDS];
    for ((name, notation), word) in FIELDS.into_iter().zip(&mut words) {
        let value = value_of(name)?;
        *word = match notation {
            Notation::Real => value.parse::<f64>().ok()?.to_bits(),
            Notation::Whole => value.parse::<i64>().ok()? as u64,
            Notation::Hexadecimal => u64::from_str_radix(value, 16).ok()?,
        };
    }
    let is_intact = u32::from_str_radix(value_of("crc")?, 16) == Ok(checksum_of(words));
    let reference = AxisReference::from_words(words);
    (is_intact && parts.next().is_none() && reference.is_sound()).then_some(reference)
}

#[cfg(test)]
impl AxisReference {
    /// 10 mm a turn of 10,000 counts, within 1000 counts of `count`.
    pub(crate) fn example(position: f64, count: i64) -> Self {
        Self {
            position,
            count,
            window: Window { lowest: count - 1000, highest: count + 1000 },
            scale: Scale { counts_per_turn: 1e4, units_per_turn: 10.0, modulo: 0.0, rest: 7 },
            place: 2,
            drive: DriveIdentity { vendor: 0x1DD, product: 0x6010, ..Default::default() },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_gives_every_bit_back_in_any_letter_case_and_spacing() {
        let reference = AxisReference::example(0.1 + 0.2, -(5 << 32));
        let text = reference.to_string();
        for text in
            [text.to_uppercase(), format!("\u{FEFF}{}\r\n", text.replace(' ', "\r\n\t")), text]
        {
            assert_eq!(text.parse(), Ok(reference));
        }
    }

    #[test]
    fn no_cut_and_no_changed_character_gives_another_reference() {
        let reference = AxisReference::example(-12.75, 123_456);
        let text = reference.to_string();
        for at in 0..text.len() {
            assert_eq!(text[..at].parse::<AxisReference>(), Err(WhyNotHomed::Damaged));
            for letter in ' '..='~' {
                let changed = format!("{}{letter}{}", &text[..at], &text[at + 1..]);
                assert!(changed.parse().ok().is_none_or(|it| reference == it), "{changed}");
            }
        }
        let later = text.replace("reference 1", "reference 2");
        assert_eq!(later.parse::<AxisReference>(), Err(WhyNotHomed::NewerFormat));
    }

    #[test]
    fn a_right_checksum_does_not_pass_absurd_numbers() {
        let sound = AxisReference::example(1.0, 0);
        for absurd in [
            AxisReference { position: f64::NAN, ..sound },
            AxisReference { position: 1e300, ..sound },
            AxisReference { count: 5000, ..sound },
            AxisReference { window: Window { lowest: i64::MIN, highest: i64::MAX }, ..sound },
            AxisReference { window: Window { lowest: -1, highest: 1 << 32 }, ..sound },
        ] {
            assert_eq!(absurd.to_string().parse::<AxisReference>(), Err(WhyNotHomed::Damaged));
        }
    }

    #[test]
    fn a_window_across_a_wrap_finds_its_counts_and_no_others() {
        let window = Window { lowest: (3 << 31) - 10, highest: (3 << 31) + 10 };
        assert_eq!(window.locate(i32::MAX.into()), Some((3 << 31) - 1));
        assert_eq!(window.locate(i64::from(i32::MIN) + 10), Some((3 << 31) + 10));
        assert_eq!(window.locate(i64::from(i32::MIN) + 11), None);
    }
}

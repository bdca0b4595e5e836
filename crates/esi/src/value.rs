//! Numbers as descriptions write them, and values as they travel.

use crate::input::Place;
use crate::{DataType, Entry};

/// A whole number, and how it was written.
#[derive(Clone, Copy)]
pub(crate) struct Integer {
    pub(crate) value: i128,
    /// It may then be the bit pattern of a negative or real number.
    pub(crate) hexadecimal: bool,
}

impl Integer {
    /// Reads `#x1A00`, `0x1A00` or `6656`, with or without a sign.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let (sign, text) = match text.strip_prefix('-') {
            Some(rest) => (-1, rest),
            None => (1, text.strip_prefix('+').unwrap_or(text)),
        };
        let (digits, hexadecimal) = match text.as_bytes() {
            [b'#' | b'0', b'x' | b'X', ..] => (&text[2..], true),
            _ => (text, false),
        };
        if digits.starts_with('+') {
            return None;
        }
        let magnitude = u64::from_str_radix(digits, if hexadecimal { 16 } else { 10 }).ok()?;
        Some(Self { value: sign * i128::from(magnitude), hexadecimal })
    }
}

/// The rest of a sentence about `text`, for a format that marks hexadecimal with `prefix`.
pub(crate) fn why_no_number(text: &str, prefix: &str) -> String {
    let digits = text.trim_start_matches(['#', 'x', 'X', '$']).trim_end_matches(['h', 'H']);
    match (1..=16).contains(&digits.len()) && digits.bytes().all(|it| it.is_ascii_hexdigit()) {
        true => format!("is not a number; if it is hexadecimal, write {prefix}{digits}"),
        false => "is not a number".into(),
    }
}

/// Reads pairs of hexadecimal digits, with any white space between pairs.
pub(crate) fn hex_bytes(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let pairs = text.split_whitespace().flat_map(|word| word.as_bytes().chunks(2));
    pairs.map(|pair| Some((digit(pair[0])? << 4 | digit(*pair.get(1)?)?) as u8)).collect()
}

impl Entry {
    /// The least and greatest value of its type, if that is an integer or a flag.
    pub(crate) fn type_range(&self) -> Option<(i128, i128)> {
        let values = (1..=64).contains(&self.bits).then(|| 1i128 << self.bits)?;
        match self.data_type {
            DataType::Bool | DataType::Unsigned => Some((0, values - 1)),
            DataType::Signed => Some((-values / 2, values / 2 - 1)),
            _ => None,
        }
    }

    /// What `number` means for this type, if it fits.
    pub(crate) fn fit(&self, number: Integer) -> Option<i128> {
        let (min, max) = self.type_range()?;
        let wraps = number.hexadecimal && min < 0 && (max + 1..=max - min).contains(&number.value);
        let value = if wraps { number.value + 2 * min } else { number.value };
        (min..=max).contains(&value).then_some(value)
    }

    /// The integer in `bytes`, if it fits this type.
    pub(crate) fn decode(&self, bytes: &[u8]) -> Option<i128> {
        let (own, padding) = bytes.split_at(bytes.len().min(self.bits.div_ceil(8).min(8) as usize));
        let value = own.iter().rev().fold(0, |value, &byte| value << 8 | i128::from(byte));
        let value = self.fit(Integer { value, hexadecimal: true })?;
        padding.iter().all(|&byte| byte == 0 || byte == 0xFF && value < 0).then_some(value)
    }

    /// The low bits of `value`, in as many bytes as this type has.
    pub(crate) fn encode(&self, value: i128) -> Vec<u8> {
        let bits = self.bits.min(64);
        (value & ((1 << bits) - 1)).to_le_bytes()[..bits.div_ceil(8) as usize].to_vec()
    }

    /// The bytes of a real number, written in decimal or as its bit pattern.
    pub(crate) fn encode_real(&self, text: &str) -> Option<Vec<u8>> {
        match (Integer::parse(text), self.bits) {
            (Some(Integer { value, hexadecimal: true }), 32 | 64) => {
                (value >> self.bits == 0).then(|| self.encode(value))
            }
            (_, 32) => Some(text.parse::<f32>().ok()?.to_le_bytes().to_vec()),
            (_, 64) => Some(text.parse::<f64>().ok()?.to_le_bytes().to_vec()),
            _ => None,
        }
    }

    /// Drops limits that no value could meet.
    pub(crate) fn check_limits(&mut self, place: Place<'_>) {
        if let (Some(min), Some(max)) = (self.min, self.max)
            && min > max
        {
            place.warn(format_args!(
                "the minimum {min} exceeds the maximum {max}; both are ignored"
            ));
            (self.min, self.max) = (None, None);
        }
    }
}

use std::fmt;

/// The value of an [`Entry`](super::Entry). Bytes display as pairs of hexadecimal digits.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A whole number, or a flag as 0 or 1.
    Integer(i128),
    /// A floating-point number.
    Real(f64),
    /// A string, without control characters.
    Text(String),
    /// Anything else.
    Bytes(Vec<u8>),
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Integer(number) => number.fmt(f),
            Self::Real(number) => number.fmt(f),
            Self::Text(text) => text.fmt(f),
            Self::Bytes(bytes) => {
                let pairs: Vec<_> = bytes.iter().map(|byte| format!("{byte:02X}")).collect();
                pairs.join(" ").fmt(f)
            }
        }
    }
}

/// Reads `-12`, `0x1A00`, `#x1A00`, `1A00h` or `0b101`, and says whether it was decimal.
pub(crate) fn parse_integer(text: &str) -> Option<(i128, bool)> {
    let text = text.trim().to_ascii_lowercase().replace('_', "");
    let (sign, text) = match text.strip_prefix(['-', '−']) {
        Some(rest) => (-1, rest),
        None => (1, text.strip_prefix('+').unwrap_or(&text)),
    };
    let hexadecimal =
        text.strip_prefix("0x").or(text.strip_prefix("#x")).or(text.strip_suffix('h'));
    let (digits, radix) = match (hexadecimal, text.strip_prefix("0b")) {
        (Some(digits), _) => (digits, 16),
        (_, Some(digits)) => (digits, 2),
        _ => (text, 10),
    };
    let magnitude = u64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with('+'))?;
    Some((sign * i128::from(magnitude), radix == 10))
}

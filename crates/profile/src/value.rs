//! The types of settings, to and from text.

use crate::words::{choose, letters, nearest, quoted};
use std::fmt;
use std::time::Duration;

/// No wait is longer, so that adding one to a time cannot overflow.
const LONGEST_TIME: Duration = Duration::from_secs(3600);
const LONGEST_LIST: usize = 64;

/// What a setting can hold. An error is the rest of a sentence about the setting.
pub(crate) trait Value: Sized {
    /// From one word or number.
    fn parse(text: &str) -> Result<Self, String>;

    /// From what stands between square brackets.
    fn parse_list(_items: &[String]) -> Result<Self, String> {
        Err("needs a single value, without square brackets".into())
    }

    /// As TOML.
    fn emit(&self) -> String;

    /// Refuses what the type can hold and a setting cannot.
    fn check(&self) -> Result<(), String> {
        Ok(())
    }
}

/// Declares an enum whose variants are words in a file.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_doc])* #[doc = concat!("\n\nIn a file: `\"", $word, "\"`.")] $variant,)*
        }

        impl $crate::value::Value for $name {
            fn parse(text: &str) -> Result<Self, String> {
                $crate::words::choose(text, &[$(($word, Self::$variant),)*])
            }

            fn emit(&self) -> String {
                match self {
                    $(Self::$variant => concat!("\"", $word, "\"").into(),)*
                }
            }
        }
    };
}
pub(crate) use choice;

impl Value for bool {
    fn parse(text: &str) -> Result<Self, String> {
        choose(text, &[("true", true), ("false", false)])
    }

    fn emit(&self) -> String {
        self.to_string()
    }
}

fn whole_number(text: &str) -> Option<u64> {
    let text = text.trim().trim_start_matches('+').replace('_', "").to_ascii_lowercase();
    match text.strip_prefix("0x").or(text.strip_prefix("#x")).or(text.strip_suffix('h')) {
        Some(digits) => u64::from_str_radix(digits, 16).ok(),
        None => text.strip_suffix(".0").unwrap_or(&text).parse().ok(),
    }
}

macro_rules! whole_numbers {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn parse(text: &str) -> Result<Self, String> {
                let number = whole_number(text).and_then(|number| number.try_into().ok());
                number.ok_or_else(|| format!("needs a whole number from 0 to {}", Self::MAX))
            }

            fn emit(&self) -> String {
                self.to_string()
            }
        }
    )*};
}
whole_numbers!(u8, u16, u32);

impl Value for i8 {
    fn parse(text: &str) -> Result<Self, String> {
        text.trim().parse().map_err(|_| "needs a whole number from -128 to 127".into())
    }

    fn emit(&self) -> String {
        self.to_string()
    }
}

/// Every fraction in a profile is a scale or a factor, so it must be positive.
impl Value for f64 {
    fn parse(text: &str) -> Result<Self, String> {
        let number = text.trim().replace('_', "").parse().ok();
        number.or(whole_number(text).map(|number| number as f64)).ok_or_else(|| {
            "needs a number such as 10000 or 0.1, with a point and without separators".into()
        })
    }

    fn emit(&self) -> String {
        self.to_string()
    }

    fn check(&self) -> Result<(), String> {
        let is_sane = (1e-9..=1e12).contains(self);
        is_sane.then_some(()).ok_or_else(|| "needs a number from 1e-9 to 1e12".into())
    }
}

/// Splits `0.1 rpm` into its number, if it has one, and the value that `units` has for its unit.
pub(crate) fn quantity<T: Clone>(
    text: &str,
    units: &[(&str, T)],
) -> Result<(Option<f64>, T), String> {
    let text = text.trim().to_lowercase();
    let is_unit_at = |&(at, letter): &(usize, char)| {
        let is_exponent =
            letter == 'e' && at > 0 && !text[at + 1..].starts_with(char::is_alphabetic);
        (letter.is_alphabetic() || matches!(letter, '%' | '\u{FFFD}')) && !is_exponent
    };
    let end = text.char_indices().find(is_unit_at).map_or(text.len(), |(at, _)| at);
    let (number, unit) = text.split_at(end);
    let names = || units.iter().map(|&(name, _)| name);
    let all = names().collect::<Vec<_>>().join(", ");
    if unit.is_empty() {
        return Err(format!("needs a unit, inside the quotation marks: one of {all}"));
    }
    // In a file from a code page, µ and ² arrive as replacement characters.
    let plain = |unit: &str| {
        letters(
            &unit.replace("s\u{FFFD}", "s2").replace(['µ', 'μ', '\u{FFFD}'], "u").replace('²', "2"),
        )
    };
    let Some((_, value)) = units.iter().find(|(name, _)| plain(name) == plain(unit)) else {
        let guess = nearest(unit, names()).unwrap_or_default();
        return Err(format!(
            "the unit {} is unknown; did you mean \"{guess}\"? The choices are {all}",
            quoted(unit)
        ));
    };
    let number = (!number.is_empty()).then(|| f64::parse(number)).transpose()?;
    Ok((number, value.clone()))
}

const TIME_UNITS: [(&str, u32); 3] = [("s", 1_000_000_000), ("ms", 1_000_000), ("us", 1000)];

impl Value for Duration {
    fn parse(text: &str) -> Result<Self, String> {
        let (number, nanos) = quantity(text, &TIME_UNITS)?;
        let number = number.filter(|&number| number >= 0.0);
        let number = number.ok_or("needs a time such as \"500 ms\" or \"10 s\"")?;
        Ok(Self::from_nanos((number * f64::from(nanos)).round() as u64))
    }

    fn emit(&self) -> String {
        let is_whole = |(_, nanos): &(&str, u32)| self.as_nanos().is_multiple_of((*nanos).into());
        let (unit, nanos) = TIME_UNITS.into_iter().find(is_whole).unwrap_or(TIME_UNITS[2]);
        format!("\"{} {unit}\"", self.as_nanos() as f64 / f64::from(nanos))
    }

    fn check(&self) -> Result<(), String> {
        (*self <= LONGEST_TIME).then_some(()).ok_or_else(|| "needs a time of 3600 s or less".into())
    }
}

impl<T: Value> Value for Vec<T> {
    fn parse(text: &str) -> Result<Self, String> {
        T::parse(text).map(|item| vec![item])
    }

    fn parse_list(items: &[String]) -> Result<Self, String> {
        items.iter().map(|item| T::parse(item)).collect()
    }

    fn emit(&self) -> String {
        format!("[{}]", self.iter().map(T::emit).collect::<Vec<_>>().join(", "))
    }

    fn check(&self) -> Result<(), String> {
        if self.len() > LONGEST_LIST {
            return Err(format!("takes at most {LONGEST_LIST} values"));
        }
        self.iter().try_for_each(T::check)
    }
}

/// The advice after a wait that ran out: "set `timeouts.KEY = "40 s"` in its profile".
pub fn longer_timeout(key: &str, waited: Duration) -> impl fmt::Display {
    let seconds = waited.saturating_mul(4).as_secs_f64().ceil() as u64;
    let time = Duration::from_secs(seconds.max(1)).min(LONGEST_TIME).emit();
    format!("set `timeouts.{key} = {time}` in its profile")
}

//! Values between what people type and the bytes that travel.

use super::value::parse_integer;
use super::{Entry, Value, printable, quoted};
use crate::Error;
use servobus_esi::DataType;
use servobus_od::little_endian;

fn parse_bytes(text: &str) -> Option<Vec<u8>> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16);
    let pairs = text.split_whitespace().flat_map(|word| word.as_bytes().chunks(2));
    pairs.map(|pair| Some((digit(&pair[0])? << 4 | digit(pair.get(1)?)?) as u8)).collect()
}

fn text_of(data: &[u8]) -> String {
    printable(&String::from_utf8_lossy(data.split(|&byte| byte == 0).next().unwrap_or_default()))
}

impl Entry {
    /// Reads a value of its type as a person types it.
    ///
    /// Integers are decimal, `0x1020`, `1020h` or `0b101`; the last three may be the bit pattern of
    /// a negative number. 0x1010 and 0x1011 also take `save` and `load`.
    pub fn parse(&self, text: &str) -> Result<Value, Error> {
        let refuse =
            |wanted| Error::usage(format_args!("{self} takes {wanted}, not {}", quoted(text)));
        let word = text.trim().to_ascii_lowercase();
        match (self.about.data_type, self.address.index, word.as_str()) {
            (_, 0x1010, "save") | (_, 0x1011, "load") => {
                return Ok(Value::Integer(little_endian(word.as_bytes()).into()));
            }
            (DataType::Bool, _, "true" | "false") => {
                return Ok(Value::Integer((word == "true").into()));
            }
            (DataType::Text, ..) => return Ok(Value::Text(text.into())),
            (DataType::Real, ..) => {
                let number = word.parse().ok().filter(|number: &f64| number.is_finite());
                return number.map(Value::Real).ok_or_else(|| refuse("a number such as 1.5"));
            }
            // A domain has no size. Neither has an object of unknown type, which takes numbers too.
            (DataType::Bytes, ..) if self.about.bits > 0 || word.contains(' ') => {
                let bytes = parse_bytes(text).filter(|bytes| !bytes.is_empty());
                return bytes.map(Value::Bytes).ok_or_else(|| refuse("bytes such as \"01 FF\""));
            }
            _ => {}
        }
        let (number, is_decimal) =
            parse_integer(text).ok_or_else(|| refuse("a whole number such as 12 or 0x0C"))?;
        // Panels show hexadecimal settings with leading zeros, and without a prefix.
        if is_decimal && word.starts_with('0') && number > 9 {
            return Err(refuse("0x before hexadecimal digits, and no 0 before decimal ones"));
        }
        Ok(Value::Integer(match self.type_range() {
            Some((least @ ..0, most))
                if !is_decimal && (most + 1..=most - least).contains(&number) =>
            {
                number + 2 * least
            }
            _ => number,
        }))
    }

    /// Refuses a value that it is known not to take.
    pub(crate) fn check(&self, value: &Value) -> Result<(), Error> {
        match (value, self.range()) {
            _ if !self.is_writable() => Err(Error::usage(format_args!("{self} is read-only"))),
            (Value::Integer(number), Some((least, most))) if (least..=most).contains(number) => {
                Ok(())
            }
            (_, Some((least, most))) => {
                let [least, most] = [least, most].map(|end| self.show(&Value::Integer(end)));
                let value = printable(&self.show(value));
                Err(Error::usage(format_args!("{self} takes {least} to {most}, not {value}")))
            }
            (_, None) => Ok(()),
        }
    }

    /// The value in `size` bytes, if it is a number.
    pub(crate) fn encode(&self, value: &Value, size: usize) -> Result<Vec<u8>, Error> {
        let values = 1_i128 << (8 * size.min(8));
        let most = if self.about.data_type == DataType::Signed { values / 2 } else { values };
        match *value {
            Value::Integer(number) if self.about.data_type == DataType::Real => {
                self.encode(&Value::Real(number as f64), size)
            }
            Value::Integer(number) if size <= 8 && (-values / 2..most).contains(&number) => {
                Ok(number.to_le_bytes()[..size].to_vec())
            }
            Value::Real(number) if size == 4 && (number as f32).is_finite() => {
                Ok((number as f32).to_le_bytes().to_vec())
            }
            Value::Real(number) if size == 8 => Ok(number.to_le_bytes().to_vec()),
            Value::Text(ref text) => Ok(text.as_bytes().to_vec()),
            Value::Bytes(ref bytes) => Ok(bytes.clone()),
            _ => Err(Error::usage(format_args!(
                "{self} has {size} bytes, which cannot hold {value}"
            ))),
        }
    }

    /// The device's size counts, since manuals and files misprint it.
    pub(crate) fn decode(&self, data: &[u8]) -> Value {
        let raw = little_endian(data);
        let known = self.about.bits.div_ceil(8) as usize;
        // Some devices pad every short reply to four bytes.
        let is_padded = data.get(known..).is_some_and(|rest| rest.iter().all(|&byte| byte == 0));
        let size = if is_padded && known > 0 { known } else { data.len() };
        let is_text = |data: &[u8]| {
            let end = data.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
            end > 0 && data[..end].iter().all(|byte| (b' '..=b'~').contains(byte))
        };
        match (self.about.data_type, size) {
            (DataType::Text, _) => Value::Text(text_of(data)),
            (DataType::Bool | DataType::Unsigned, 1..=8) => Value::Integer(raw.into()),
            (DataType::Signed, 1..=8) => {
                let unused = 64 - 8 * size;
                Value::Integer(((raw << unused) as i64 >> unused).into())
            }
            // By way of its shortest decimal form, so that 0.1 stays 0.1.
            (DataType::Real, 4) => {
                Value::Real(f32::from_bits(raw as u32).to_string().parse().unwrap_or(f64::NAN))
            }
            (DataType::Real, 8) => Value::Real(f64::from_bits(raw)),
            (_, 1..=4) if known == 0 => Value::Integer(raw.into()),
            _ if known == 0 && is_text(data) => Value::Text(text_of(data)),
            (_, 8) if known == 0 => Value::Integer(raw.into()),
            _ => Value::Bytes(data.to_vec()),
        }
    }
}

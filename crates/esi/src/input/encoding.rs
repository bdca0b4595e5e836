//! Bytes to text.

use crate::error::Quoted;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

/// The text, and the reason if its names may have come out wrong.
pub(super) fn decode(bytes: &[u8]) -> (String, Option<String>) {
    let wide = text_of_utf32(bytes);
    let bytes = wide.as_ref().map_or(bytes, |text| text.as_bytes());
    let (encoding, mark, mut doubt) = match (Encoding::for_bom(bytes), bytes) {
        _ if wide.is_some() => (UTF_8, 0, None),
        (Some((encoding, mark)), _) => (encoding, mark, None),
        (None, [1..=127, 0, _, 0, ..]) => (UTF_16LE, 0, None),
        (None, [0, 1..=127, 0, _, ..]) => (UTF_16BE, 0, None),
        (None, _) => {
            let (encoding, doubt) = unmarked(bytes);
            (encoding, 0, doubt)
        }
    };
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    if damaged && doubt.is_none() {
        doubt = Some(format!("bytes that are not {} were replaced", encoding.name()));
    }
    // Some tools double the mark, pad with zeros, or end with the mark of DOS.
    let text = text.trim_start_matches('\u{FEFF}');
    let end = text.trim_end_matches(['\0', '\x1A', '\r', '\n']).len();
    (with_line_feeds(&text[..end]), doubt)
}

/// `None` unless `bytes` begin as UTF-32 does, which the Encoding Standard leaves out.
pub fn text_of_utf32(bytes: &[u8]) -> Option<String> {
    let number = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..=127, 0, 0, 0, ..] => u32::from_le_bytes,
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=127, ..] => u32::from_be_bytes,
        _ => return None,
    };
    let letter = |&unit| char::from_u32(number(unit)).unwrap_or(char::REPLACEMENT_CHARACTER);
    Some(bytes.as_chunks().0.iter().map(letter).collect())
}

fn unmarked(bytes: &[u8]) -> (&'static Encoding, Option<String>) {
    if bytes.is_ascii() {
        return (UTF_8, None);
    }
    let label = declared_label(bytes);
    let declared = label
        .and_then(|label| Encoding::for_label(label.as_bytes()))
        .filter(|&encoding| encoding.is_ascii_compatible() && encoding != UTF_8);
    match (str::from_utf8(bytes), declared) {
        (Ok(_), None) => (UTF_8, None),
        // An editor saved it as UTF-8 and left the declaration. A few East Asian characters can
        // pass for UTF-8 by chance, but hardly for its three-byte sequences.
        (Ok(text), Some(declared))
            if declared.is_single_byte() || text.chars().any(|c| c.len_utf8() > 2) =>
        {
            let label = Quoted(label.unwrap_or_default());
            (UTF_8, Some(format!("the file declares {label} but is UTF-8, and was read so")))
        }
        (_, Some(declared)) => (declared, None),
        (Err(_), None) if is_mostly_utf8(bytes) => (UTF_8, None),
        (Err(_), None) => {
            let guess = guess(bytes);
            let doubt = format!(
                "the file is not UTF-8 and names no other known encoding, so it was read as {}; \
                 if names look wrong, save it as UTF-8",
                guess.name()
            );
            (guess, Some(doubt))
        }
    }
}

/// A few stray bytes must not garble all the other names.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    good >= 3 * bad
}

fn declared_label(bytes: &[u8]) -> Option<&str> {
    let rest = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let end = rest.iter().take(200).position(|&byte| byte == b'>')?;
    let (_, value) = str::from_utf8(&rest[..end]).ok()?.split_once("encoding")?;
    value.split(['"', '\'']).nth(1)
}

fn guess(bytes: &[u8]) -> &'static Encoding {
    // The detector is slow, and learns nothing from ASCII.
    let lines = bytes.split_inclusive(|byte| b"\r\n>".contains(byte));
    let sample: Vec<u8> =
        lines.filter(|line| !line.is_ascii()).flatten().copied().take(32 << 10).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    detector.guess(None, Utf8Detection::Deny)
}

fn with_line_feeds(text: &str) -> String {
    let mut parts = text.split('\r');
    let mut result = String::with_capacity(text.len());
    result.extend(parts.next());
    for part in parts {
        if !part.starts_with('\n') {
            result.push('\n');
        }
        result.push_str(part);
    }
    result
}

//! Reads a file of points, as editors and spreadsheets save it, in bounded memory.
//!
//! A line has x and y, parted by blanks, a comma or a semicolon. The first may be the header `x y`,
//! and `#` starts a comment. The text is UTF-8, UTF-16 or an 8-bit code, with any line ending.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, Read, Seek, Write};

pub(crate) type Point = [f64; 2];

/// In bytes, or in units of UTF-16.
const LONGEST_LINE: usize = 4096;
/// In mm. No table is this long, and the path would take hours to find that out.
const FARTHEST: f64 = 1e6;

/// Points that have all been checked. They wait in a temporary file, so a pipe works too.
#[derive(Debug)]
pub(crate) struct Points {
    file: BufReader<File>,
    count: u64,
}

impl Points {
    pub(crate) fn read(text: impl Read) -> io::Result<Self> {
        let (mut lines, mut numbers) = (Lines::new(text)?, Numbers::default());
        let (mut file, mut count) = (BufWriter::new(tempfile::tempfile()?), 0);
        let mut is_swapped = None;
        while let Some(line) = lines.next()? {
            let refuse = |cause: &str| {
                let shown: String = line.trim().chars().take(60).collect();
                io::Error::other(format!("line {} ({shown:?}): {cause}", lines.number))
            };
            if has_error_cell(&line) {
                return Err(refuse("a spreadsheet has saved an error in place of a number"));
            }
            let cleaned = clean(&line);
            let fields = split(&cleaned);
            if fields.is_empty() {
                continue;
            } else if let Some(order) = header(&cleaned).filter(|_| is_swapped.is_none()) {
                is_swapped = Some(order);
                continue;
            }
            let [first, second] = fields[..] else {
                return Err(refuse("expected two numbers, x and y; start a comment with #"));
            };
            let mut number = |text| numbers.parse(text, lines.number).map_err(refuse);
            let mut point = [number(first)?, number(second)?];
            if *is_swapped.get_or_insert(false) {
                point.reverse();
            }
            point.iter().try_for_each(|it| file.write_all(&it.to_le_bytes()))?;
            count += 1;
        }
        if count == 0 {
            return Err(io::Error::other("the file has no points"));
        }
        numbers.check_commas()?;
        let mut file = file.into_inner()?;
        file.rewind()?;
        Ok(Self { file: BufReader::new(file), count })
    }

    pub(crate) fn count(&self) -> u64 {
        self.count
    }

    pub(crate) fn into_points(mut self) -> impl Iterator<Item = io::Result<Point>> {
        let mut number = move || {
            let mut bytes = [0; 8];
            self.file.read_exact(&mut bytes).map(|()| f64::from_le_bytes(bytes))
        };
        (0..self.count).map(move |_| Ok([number()?, number()?]))
    }
}

/// Whether what looks like a comment is a cell such as `#N/A` or `#DIV/0!`.
fn has_error_cell(line: &str) -> bool {
    let comment = line.split_once('#').map_or("", |(_, comment)| comment);
    let word = comment.split([' ', '\t', ',', ';', '"']).next().unwrap_or("");
    let is_name = word.ends_with(['!', '?']) || matches!(word, "N/A" | "N/D" | "NV");
    is_name && word.starts_with(char::is_uppercase) && !word.contains(char::is_lowercase)
}

/// Without its comment, and without what programs add or make prettier.
fn clean(line: &str) -> String {
    let text = line.split('#').next().unwrap_or("");
    let kept = text.chars().filter(|it| !matches!(it, '\u{feff}' | '\u{200b}' | '\u{1a}'));
    kept.map(|it| if it == '\u{2212}' { '-' } else { it }).collect()
}

/// A comma parts the fields, unless something else does and it stands within a number.
fn split(line: &str) -> Vec<&str> {
    let words: Vec<_> = line.split_whitespace().collect();
    let is_number = |word: &&str| !word.starts_with(',') && !word.ends_with(',');
    let mut fields: Vec<_> = match words.len() > 1 && words.iter().all(is_number) {
        _ if line.contains(';') => line.split(';').collect(),
        _ if line.contains("\",") || line.contains(",\"") => split_outside_quotes(line),
        true => words,
        false => line.split(',').collect(),
    };
    fields.iter_mut().for_each(|field| *field = field.trim().trim_matches('"').trim());
    while fields.last() == Some(&"") {
        fields.pop();
    }
    fields
}

fn split_outside_quotes(line: &str) -> Vec<&str> {
    let mut is_quoted = false;
    let is_separator = |it| {
        is_quoted ^= it == '"';
        it == ',' && !is_quoted
    };
    line.split(is_separator).collect()
}

/// Whether y comes first, if this is a header. One that names another unit is none.
fn header(line: &str) -> Option<bool> {
    let words = line.split(|it: char| !it.is_alphanumeric()).map(str::to_lowercase);
    let names: Vec<_> = words.filter(|word| !word.is_empty() && word != "mm").collect();
    (names == ["x", "y"] || names == ["y", "x"]).then(|| names[0] == "y")
}

/// What the numbers so far say about their commas.
#[derive(Debug, Default)]
struct Numbers {
    has_point: bool,
    has_decimal_comma: bool,
    /// The first number whose comma could also mark thousands, and its line.
    doubtful: Option<(String, u64)>,
}

impl Numbers {
    fn parse(&mut self, text: &str, line: u64) -> Result<f64, &'static str> {
        let number: f64 =
            text.replace(',', ".").parse().or(Err("expected two numbers, x and y in mm"))?;
        self.has_point |= text.contains('.');
        if let Some((whole, fraction)) = text.trim_start_matches(['-', '+']).split_once(',') {
            if (1..=3).contains(&whole.len()) && !whole.starts_with('0') && fraction.len() == 3 {
                self.doubtful.get_or_insert_with(|| (text.into(), line));
            } else {
                self.has_decimal_comma = true;
            }
        }
        if self.has_point && (self.has_decimal_comma || self.doubtful.is_some()) {
            Err("the file has numbers with points and with commas; use only decimal points")
        } else if number.abs() <= FARTHEST {
            Ok(number)
        } else {
            Err("a coordinate must be a finite number within 1,000,000 mm")
        }
    }

    fn check_commas(&self) -> io::Result<()> {
        let Some((text, line)) = self.doubtful.as_ref().filter(|_| !self.has_decimal_comma) else {
            return Ok(());
        };
        let doubt = "may mark decimals or thousands; use a decimal point";
        Err(io::Error::other(format!("line {line}: the comma in {text} {doubt}")))
    }
}

/// The lines of a text whose encoding shows in its first two bytes.
struct Lines<R> {
    bytes: BufReader<io::Chain<io::Cursor<Vec<u8>>, R>>,
    /// From two bytes to a unit, if it is UTF-16.
    wide: Option<fn([u8; 2]) -> u16>,
    /// That of the last line, from 1.
    number: u64,
    follows_return: bool,
}

impl<R: Read> Lines<R> {
    fn new(mut text: R) -> io::Result<Self> {
        let mut start = Vec::new();
        text.by_ref().take(2).read_to_end(&mut start)?;
        let wide: Option<fn([u8; 2]) -> u16> = match start[..] {
            [0xFF, 0xFE] | [_, 0] => Some(u16::from_le_bytes),
            [0xFE, 0xFF] | [0, _] => Some(u16::from_be_bytes),
            _ => None,
        };
        let bytes = BufReader::new(io::Cursor::new(start).chain(text));
        Ok(Self { bytes, wide, number: 0, follows_return: false })
    }

    fn next_unit(&mut self) -> io::Result<Option<u16>> {
        if self.bytes.fill_buf()?.is_empty() {
            return Ok(None);
        }
        let mut bytes = [0; 2];
        self.bytes.read_exact(&mut bytes[..1 + usize::from(self.wide.is_some())])?;
        Ok(Some(self.wide.unwrap_or(u16::from_le_bytes)(bytes)))
    }

    fn next(&mut self) -> io::Result<Option<String>> {
        let mut units = Vec::with_capacity(64);
        self.number += 1;
        let refuse = |line, cause| Err(io::Error::other(format!("line {line} {cause}")));
        loop {
            let unit = self.next_unit()?;
            let follows_return = std::mem::replace(&mut self.follows_return, unit == Some(0x0D));
            match unit {
                Some(0x0A) if follows_return => {}
                None if units.is_empty() => return Ok(None),
                None | Some(0x0A | 0x0D) => break,
                Some(0) => return refuse(self.number, "is not text; save the file as UTF-8"),
                Some(_) if units.len() == LONGEST_LINE => {
                    return refuse(self.number, "is longer than 4096 characters");
                }
                Some(unit) => units.push(unit),
            }
        }
        let narrow = || String::from_utf8(units.iter().map(|&unit| unit as u8).collect()).ok();
        // What is not UTF-8 is read as Latin-1, whose codes are those of UTF-16.
        let text = self.wide.is_none().then(narrow).flatten();
        Ok(Some(text.unwrap_or_else(|| String::from_utf16_lossy(&units))))
    }
}

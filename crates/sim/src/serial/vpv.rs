//! The VPV. Like the real one it takes any address, but it notes the reserved ones.
//!
//! The serial manual leaves open the unit of the jog speed, taken here as pulses per second, and
//! what a timeout does to the motor, which here coasts. At a limit switch it only stops.

use super::board::{Board, Firmware, MILLISECOND, TICK};
use super::device::Kind;
use super::wire::{number, sum};
use crate::shaft::Goal;
use std::collections::BTreeMap;

const BAD_CHECKSUM: u8 = 2;
const OUT_OF_SEQUENCE: u8 = 3;
const BAD_CONTENT: u8 = 6;
const SERIAL_TIMEOUT: u16 = 500;
const RESOLUTION: u16 = 122;
const JOG_SPEED: u16 = 952;
const TIMEOUT: u16 = 1404;
/// The control bits that exist, with the low word first.
const SIGNALS: u64 = 0x4_E71F_BFDD;
/// In turns/s².
const JOG_RAMP: f64 = 20.0;

/// The R numbers of the parameters (manual, 3-2).
fn is_parameter(number: u32) -> bool {
    matches!(number,
        0..=1 | 12..=15 | 28..=29 | 58..=59 | 120..=123 | 132..=137 | 142..=143 | 160..=175
        | 182..=185 | 200..=201 | 206..=209 | 240..=243 | 248..=249 | 252..=253 | 260..=261
        | 280..=287 | 320..=333 | 336..=345 | 350..=361 | 380..=391 | 400..=401 | 420..=435
        | 438..=445 | 448..=455 | 458..=473 | 480..=495 | 498..=505 | 508..=515 | 518..=533
        | 540..=555 | 558..=565 | 568..=575 | 578..=593 | 600..=615 | 618..=625 | 628..=635
        | 638..=653 | 660..=669 | 684..=685 | 760..=775 | 802..=807 | 812..=823 | 870..=885
        | 940..=975 | 1000..=1203 | 1208..=1221 | 1246..=1255 | 1266..=1267 | 1272..=1275
        | 1300..=1307 | 1310..=1311 | 1316..=1325 | 1340..=1343 | 1348..=1349 | 1356..=1357
        | 1360..=1395 | 1402..=1405 | 1462..=1463)
}

/// By the R number of each parameter's first word. P701 says 38400 bit/s, 8 bits and no parity.
pub(super) fn factory_settings(station: u8, is_high_word_first: bool) -> BTreeMap<u16, i64> {
    let link = 2_010_000 + 1000 * i64::from(is_high_word_first) + i64::from(station);
    let gear = [(324, 1), (326, 1)];
    [(RESOLUTION, 360_000), (JOG_SPEED, 360_000), (1402, link)].into_iter().chain(gear).collect()
}

/// A letter and a number.
type Word = (u8, u32);

#[derive(Debug, Default)]
pub(super) struct Vpv {
    /// X0000 to X003F, as if the low word came first.
    signals: u64,
    watched: Vec<Word>,
    /// The turns by which a jammed shaft is behind its command.
    lag: f64,
}

impl Vpv {
    fn swap(board: &Board) -> u32 {
        (board.spec.kind == Kind::Vpv { is_high_word_first: true }).into()
    }

    fn is_on(&self, bit: u32) -> bool {
        self.signals >> bit & 1 == 1
    }

    fn read(&self, board: &Board, (letter, number): Word) -> u16 {
        let (truth, pulses) = (&board.shaft.truth, board.get(RESOLUTION) as f64);
        let value = match (letter, number & !1) {
            (b'R', first @ ..2000) => board.stored.get(&(first as u16)).copied().unwrap_or(0),
            (b'R', first @ 5000..7000) => board.get(first as u16 - 5000),
            (b'D', 2) => (board.shaft.ramp.velocity * pulses).round() as i64,
            (b'D', 4) => 5 * pulses as i64,
            (b'D', 8) => (board.shaft.ramp.velocity * 60.0).round() as i64,
            (b'D', 10) => (truth.torque * 1000.0).round() as i64,
            (b'D', 40) => ((truth.position + self.lag) * pulses).round() as i64,
            (b'D', 52) => (self.lag * pulses).round() as i64,
            (b'D', 42) => (truth.position * pulses).round() as i64,
            // FOT and ROT, from their wires too.
            (b'D', 202) => {
                let switches = i64::from(board.spec.machine.switches(truth.position));
                self.signals as i64 | (switches >> 1 & 1) << 8 | (switches & 1) << 9
            }
            (b'D', 808) => self.signals as i64,
            (b'D', 204 | 810) => (self.signals >> 32) as i64,
            (b'D', 206) => {
                i64::from(board.alarm.is_some())
                    | i64::from(truth.powered) << 2
                    | i64::from(truth.velocity == 0.0) << 3
                    | i64::from(truth.powered) << 22
            }
            (b'D', 400) => 10_000,
            (b'D', 600) if number == 600 => return board.alarm.unwrap_or(0),
            (b'D', 602..706) if number % 4 == 2 => {
                return board.history.get((number as usize - 602) / 4).map_or(0, |&it| it);
            }
            _ => 0,
        };
        (value >> (16 * (number & 1 ^ Self::swap(board)))) as u16
    }

    fn write(board: &mut Board, (letter, number): Word, word: u32) {
        let (is_stored, own) = (number < 5000, number.checked_sub(5000).unwrap_or(number));
        if letter != b'R' || !is_parameter(own) {
            return board.object_to("a reserved or read-only word was written");
        }
        let (first, shift) = (own as u16 & !1, 16 * (own & 1 ^ Self::swap(board)));
        let value = (board.get(first) as u32 & !(0xFFFF << shift) | word << shift) as i32;
        board.live.insert(first, value.into());
        if is_stored {
            board.store(first, value.into());
            board.busy_for += 5 * MILLISECOND;
        }
    }

    fn write_bit(&mut self, board: &mut Board, number: u32, level: bool) {
        let bit = number ^ (Self::swap(board) << 4);
        if bit >= 64 || SIGNALS >> bit & 1 == 0 {
            if level || bit >= 64 {
                board.object_to("a reserved control bit was written");
            }
            return;
        }
        if bit == 0 && level && !self.is_on(0) {
            board.clear_alarm();
        }
        self.signals = self.signals & !(1 << bit) | u64::from(level) << bit;
    }

    /// The data to send, or none for an ACK. The outer `None` is a request that makes no sense.
    fn execute(
        &mut self,
        board: &mut Board,
        command: &[u8],
        text: &[u8],
    ) -> Option<Option<String>> {
        let word = |text: &[u8]| match text.split_first()? {
            (&letter @ (b'R' | b'D'), digits) => Some((letter, number(digits, 10)?)),
            (b'X', digits) => Some((b'X', number(digits, 16)?)),
            _ => None,
        };
        let show = |words: &[Word]| -> String {
            words
                .iter()
                .map(|&it| format!("{:04X}", self.read(board, it)))
                .collect::<Vec<_>>()
                .concat()
        };
        if command == b"MN" {
            return text.is_empty().then(|| Some(show(&self.watched)));
        } else if command == b"WM" {
            let (count, list) = text.split_at_checked(2)?;
            let count = number(count, 16).filter(|count| (1..=20).contains(count))?;
            let words = list.chunks(5).map(|it| word(it).filter(|it| it.0 != b'X'));
            self.watched =
                words.collect::<Option<_>>().filter(|_| list.len() == 5 * count as usize)?;
            return Some(None);
        }
        let (first, rest) = text.split_at_checked(if command[0] == b'Q' { 7 } else { 5 })?;
        let ((letter, first), (count, data)) = (word(first)?, rest.split_at_checked(2)?);
        let count =
            number(count, 16).filter(|&count| count > 0 && (letter == b'X' || count <= 64))?;
        let (numbers, size) = (first..first + count, count as usize);
        match (command, letter == b'X') {
            (b"WR" | b"QR", false) if data.is_empty() => {
                Some(Some(show(&numbers.map(|it| (letter, it)).collect::<Vec<_>>())))
            }
            (b"WW" | b"QW", false) if data.len() == 4 * size => {
                let words: Vec<_> =
                    data.chunks(4).map(|it| number(it, 16)).collect::<Option<_>>()?;
                numbers.zip(words).for_each(|(it, word)| Self::write(board, (letter, it), word));
                Some(None)
            }
            (b"BR", true) if data.is_empty() => {
                let is_on = |it| it < 64 && self.is_on(it ^ (Self::swap(board) << 4));
                Some(Some(numbers.map(|it| if is_on(it) { '1' } else { '0' }).collect()))
            }
            (b"BW", true) if data.len() == size && data.iter().all(|it| b"01".contains(it)) => {
                numbers.zip(data).for_each(|(it, &level)| self.write_bit(board, it, level == b'1'));
                Some(None)
            }
            _ => None,
        }
    }
}

impl Firmware for Vpv {
    fn tick(&mut self, board: &mut Board) {
        if board.age(board.get(TIMEOUT), true) {
            board.raise(SERIAL_TIMEOUT);
        }
        board.shaft.set_powered(self.is_on(0x03) && !self.is_on(0x02) && board.alarm.is_none());
        if board.shaft.truth.powered {
            let direction = f64::from(i8::from(self.is_on(0x1E)) - i8::from(self.is_on(0x1F)));
            let speed = board.get(JOG_SPEED) as f64 / board.get(RESOLUTION).max(1) as f64;
            let is_blocked = board.spec.machine.blocks(board.shaft.truth.position, direction);
            let velocity = if is_blocked { 0.0 } else { direction * speed };
            board.shaft.aim(Goal::Run(velocity), JOG_RAMP, JOG_RAMP);
            self.lag += velocity * TICK;
        }
        if !board.shaft.truth.powered || !board.shaft.is_jammed {
            self.lag = 0.0;
        }
        board.shaft.step(TICK);
    }

    fn handle(&mut self, board: &mut Board, body: &[u8]) -> Option<Vec<u8>> {
        let head = format!("{:02X}FF", board.station);
        let (text, check) = body.strip_prefix(head.as_bytes())?.split_last_chunk::<2>()?;
        let outcome = match text {
            _ if number(check, 16) != Some(sum(&body[..body.len() - 2]).into()) => {
                Err(BAD_CHECKSUM)
            }
            b"MN0" if self.watched.is_empty() => Err(OUT_OF_SEQUENCE),
            [_, _, b'0', arguments @ ..] => {
                board.unheard_for = Some(0);
                self.execute(board, &text[..2], arguments).ok_or(BAD_CONTENT)
            }
            _ => Err(BAD_CONTENT),
        };
        let reply = match outcome {
            Ok(Some(data)) => {
                let text = format!("{head}{data}\x03");
                format!("\x02{text}{:02X}", sum(text.as_bytes()))
            }
            Ok(None) => format!("\x06{head}"),
            Err(code) => format!("\x15{head}{code:02X}"),
        };
        Some(reply.into_bytes())
    }
}

//! The Trumman EV's Multi-drive (manual, 7) and Multi-drive Lite (8).

use super::board::Board;
use super::ev::{CONTROL_MODE, ENABLING, Ev, SHORT_CIRCUIT, SPEED, SPEED_SOURCE};
use super::modbus::{Registers, words};
use crate::shaft::Goal;

/// Each part of a frame: a station, a command and four bytes.
fn parts(data: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_whole =
        matches!(data, [count @ 1..=4, rest @ ..] if rest.len() == 6 * usize::from(*count));
    data.get(1..).filter(|_| is_whole).unwrap_or_default().chunks(6)
}

/// The stations that a group frame asks to reply, in their order.
pub(super) fn speakers(body: &[u8]) -> Option<Vec<u8>> {
    let &[0, function @ (0x41 | 0x65), ref data @ ..] = body else { return None };
    let speaks = |part: &&[u8]| if function == 0x65 { part[1] < 100 } else { part[4..] != [0, 0] };
    Some(parts(data).filter(speaks).map(|part| part[0]).collect())
}

impl Ev {
    pub(super) fn handle_group(
        &mut self,
        board: &mut Board,
        function: u8,
        data: &[u8],
    ) -> Option<Vec<u8>> {
        let part = parts(data).find(|part| part[0] == board.station)?;
        let [first, second] = words(&part[2..])[..] else { return None };
        board.unheard_for = Some(0);
        // The reply shows the state from before the command.
        let (reply, is_done) = if function == 0x65 {
            let reply = (part[1] < 100).then(|| self.to_words(self.steps(board)).to_vec());
            let code = part[1].checked_sub(100).unwrap_or(part[1]);
            (reply, self.multi_drive(board, code, [first, second]).is_some())
        } else {
            let reply = (second != 0).then(|| self.lite_words(board, second));
            (reply, self.lite(board, part[1], first as i16))
        };
        self.update_power(board);
        let head = [board.station, function + if is_done { 1 } else { 2 }];
        Some(head.into_iter().chain(reply?.into_iter().flat_map(u16::to_be_bytes)).collect())
    }

    fn multi_drive(&mut self, board: &mut Board, code: u8, data: [u16; 2]) -> Option<()> {
        let velocity = board.shaft.truth.velocity;
        let (is_on, is_at_rest) = (board.shaft.truth.powered, velocity == 0.0);
        let is_in_speed_mode = matches!(board.shaft.goal, Goal::Run(_));
        let rpm = f64::from(data[1] as i16);
        match code {
            _ if self.setting(CONTROL_MODE) != 2 || !Self::has_encoder(board) => return None,
            0 if is_on && !is_at_rest && is_in_speed_mode => board.shaft.stop(SHORT_CIRCUIT),
            5 => self.is_free = true,
            6 if self.setting(ENABLING) != 0 => (self.is_enabled, self.is_free) = (true, false),
            7 => {
                self.is_enabled = false;
                board.clear_alarm();
            }
            10 if is_on && data[0] == 0 && rpm.abs() <= 4000.0 => {
                self.aim(board, Goal::Run(rpm / 60.0))
            }
            11 if is_on && !is_at_rest => {
                let steps = self.to_steps(data)?;
                let rate =
                    velocity * velocity / (2.0 * steps.abs().max(1) as f64 / self.steps_per_turn());
                self.target = self.steps(board) + steps;
                let target = self.origin + self.target as f64 / self.steps_per_turn();
                board.shaft.aim(Goal::Move { target, speed: velocity.abs() }, rate, rate);
                self.is_interrupted = true;
            }
            12 | 13 if !is_at_rest => return None,
            15 | 16 if self.is_interrupted && !is_at_rest => return None,
            12 | 13 | 15 | 16 if is_on => {
                let from = if matches!(code, 12 | 15) { self.steps(board) } else { 0 };
                self.target = from + self.to_steps(data)?;
                let target = self.origin + self.target as f64 / self.steps_per_turn();
                self.aim(board, Goal::Move { target, speed: board.get(SPEED) as f64 / 60.0 });
                board.shaft.truth.set_points += 1;
            }
            14 if !self.is_inhibited() && (is_at_rest || is_in_speed_mode) => {
                self.target = self.to_steps(data)?;
                self.origin =
                    board.shaft.truth.position - self.target as f64 / self.steps_per_turn();
            }
            99 => {}
            _ => return None,
        }
        Some(())
    }

    fn lite_words(&mut self, board: &mut Board, fields: u16) -> Vec<u16> {
        let count = self.hall_count(board);
        let [high, low] = match Self::has_encoder(board) {
            true => self.to_words(self.steps(board)),
            false => [(count >> 16) as u16, count as u16],
        };
        let [state, speed, alarm, terminals, voltage, current] =
            [0, 4, 1, 5, 7, 9].map(|offset| self.read(board, 0x4600 + offset).unwrap_or(0));
        let all = [state, low, speed, alarm, terminals, voltage, current, high];
        let asked = (0..8).filter(|bit| fields >> bit & 1 == 1).map(|bit| all[bit]);
        [fields].into_iter().chain(asked).collect()
    }

    fn lite(&mut self, board: &mut Board, code: u8, value: i16) -> bool {
        let is_ready = !self.is_inhibited() && board.alarm.is_none();
        match code {
            _ if self.setting(SPEED_SOURCE) != 3 || self.setting(CONTROL_MODE) == 2 => {
                return false;
            }
            0 if board.shaft.truth.powered => board.shaft.stop(SHORT_CIRCUIT),
            1 if is_ready => {
                let size = f64::from(value.unsigned_abs());
                let rpm = match self.setting(CONTROL_MODE) {
                    1 => size / 1000.0 * self.setting(0x0102) as f64,
                    _ => size.max(60.0),
                };
                (self.is_free, self.is_braking) = (false, false);
                self.update_power(board);
                self.aim(board, Goal::Run(rpm / 60.0 * f64::from(value.signum())));
            }
            5 => self.is_free = true,
            6 | 7 if self.setting(ENABLING) != 0 => self.is_enabled = code == 6,
            8 => board.clear_alarm(),
            9 if is_ready => {
                self.is_braking = true;
                board.shaft.stop(SHORT_CIRCUIT);
            }
            0 | 99 => {}
            _ => return false,
        }
        true
    }
}

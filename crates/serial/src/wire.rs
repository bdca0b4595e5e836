//! One frame and its replies: silence, echoes and noise.

use crate::channel::Reply;
use crate::{Failure, Link};
use servobus_rt::Instant;
use std::time::Duration;

/// Room for the longest frame, its echo and as much noise.
const MOST_BYTES: usize = 2048;
/// A line that is never silent for this long has another master, or a broken device.
const LONGEST_NOISE: Duration = Duration::from_millis(250);

pub(crate) struct Wire {
    link: Box<dyn Link>,
    /// What the devices need before a frame.
    pub(crate) silence: Duration,
    quiet_since: Instant,
    busy_until: Instant,
}

impl Wire {
    pub(crate) fn new(link: Box<dyn Link>, silence: Duration) -> Self {
        Self { silence, quiet_since: link.now(), busy_until: link.now(), link }
    }

    pub(crate) fn now(&self) -> Instant {
        self.link.now()
    }

    /// Discards what arrives until `time`, and from then on until the line is silent.
    pub(crate) fn idle_until(&mut self, time: Instant) -> Result<(), Failure> {
        let limit = time.max(self.quiet_since).max(self.now()) + LONGEST_NOISE;
        while self.link.receive(&mut [0; 256], time.max(self.quiet_since + self.silence))? > 0 {
            self.quiet_since = self.quiet_since.max(self.now());
            if self.now() > limit {
                return Err(Failure::Garbled);
            }
        }
        Ok(())
    }

    /// Lets time pass, also on a port that fails at once.
    pub(crate) fn rest(&mut self, time: Duration) {
        let end = self.now() + time;
        if self.idle_until(end).is_err() {
            std::thread::sleep(end - self.now());
        }
    }

    /// Sends a frame that is on the wire for `duration`, and returns when it will have left.
    pub(crate) fn send(&mut self, frame: &[u8], duration: Duration) -> Result<Instant, Failure> {
        self.idle_until(self.busy_until)?;
        let start = self.now();
        self.link.send(frame)?;
        self.quiet_since = self.now().max(start + duration);
        Ok(self.quiet_since)
    }

    /// Sends nothing for `time` after the last frame.
    pub(crate) fn hold_off(&mut self, time: Duration) {
        self.busy_until = self.now().max(self.quiet_since) + time;
    }

    /// Listens until all of `replies` to `frame` are there, which keeps the next frame off their
    /// turns. Each that is found gets the bytes.
    pub(crate) fn receive(
        &mut self,
        frame: &[u8],
        replies: &mut [&mut Reply],
        deadline: Instant,
        echoes: &mut Option<bool>,
    ) -> Result<(), Failure> {
        let (mut buffer, mut length, mut echo) = ([0; MOST_BYTES], 0, 0);
        let mut missing = replies.len();
        while missing > 0 {
            let room = &mut buffer[length..];
            match if room.is_empty() { 0 } else { self.link.receive(room, deadline)? } {
                0 => return Err(if length > echo { Failure::Garbled } else { Failure::Silent }),
                count => length = MOST_BYTES.min(length + count),
            }
            self.quiet_since = self.now();
            echo = echo_length(echoes, frame, &buffer[..length]);
            missing = replies.len();
            for reply in replies.iter_mut() {
                let Some(offset) = (reply.find)(&buffer[echo..length]) else { continue };
                (reply.outcome, missing) = (Ok(buffer[echo..length].to_vec()), missing - 1);
                if echo + offset == 0 {
                    echoes.get_or_insert(false);
                }
            }
        }
        Ok(())
    }
}

/// How much of `received` is our own frame. A Modbus 06h reply looks just like it, so such a
/// request must wait until another has settled whether there is an echo.
fn echo_length(echoes: &mut Option<bool>, frame: &[u8], received: &[u8]) -> usize {
    let copy = received.windows(frame.len()).position(|window| window == frame);
    match (*echoes, copy) {
        (None, Some(start)) => {
            *echoes = Some(true);
            start + frame.len()
        }
        (Some(true), Some(start)) if start < frame.len() => start + frame.len(),
        (Some(true), _) => frame.len().min(received.len()),
        _ => 0,
    }
}

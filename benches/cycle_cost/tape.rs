//! A link that costs next to nothing.
//!
//! The master reads no clock but its link's, so two that get the same answers do the same. One runs
//! on the simulator and records the answers, and its twin, which is timed, plays them back.

use servobus::ethercat::Link;
use servobus::rt::{Clock, Instant};
use servobus::sim::Simulation;
use std::cell::{Cell, RefCell};
use std::io;

/// Each reply, with the time at which the master had it.
#[derive(Default)]
struct Tape {
    steps: Vec<(Instant, Option<usize>)>,
    bytes: Vec<u8>,
}

thread_local! {
    static RECORDED: RefCell<Tape> = RefCell::default();
    static UNPLAYED: Cell<usize> = const { Cell::new(0) };
}

/// Whether the twin has asked for exactly what was recorded.
pub(crate) fn is_played_out() -> bool {
    UNPLAYED.get() == 0
}

pub(crate) struct Recorder(pub(crate) Simulation);

impl Recorder {
    fn note(&self, reply: Option<&[u8]>) {
        UNPLAYED.set(UNPLAYED.get() + 1);
        RECORDED.with_borrow_mut(|tape| {
            tape.steps.push((self.0.now(), reply.map(<[u8]>::len)));
            tape.bytes.extend(reply.unwrap_or_default());
        });
    }
}

impl Clock for Recorder {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.0.sleep_until(deadline);
        self.note(None);
    }
}

impl Link for Recorder {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.0.send(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        let length = self.0.receive(buffer, deadline);
        self.note(length.map(|length| &buffer[..length]));
        length
    }
}

pub(crate) struct Player {
    now: Instant,
    tape: Tape,
    step: usize,
    byte: usize,
}

impl Player {
    pub(crate) fn new(now: Instant) -> Self {
        Self { now, tape: Tape::default(), step: 0, byte: 0 }
    }

    fn next(&mut self) -> Option<&[u8]> {
        if self.step == self.tape.steps.len() {
            (self.step, self.byte) = (0, 0);
            self.tape.steps.clear();
            self.tape.bytes.clear();
            RECORDED.with_borrow_mut(|recorded| std::mem::swap(recorded, &mut self.tape));
        }
        let length;
        (self.now, length) = *self.tape.steps.get(self.step).expect("the twin is in step");
        UNPLAYED.set(UNPLAYED.get() - 1);
        self.step += 1;
        self.byte += length?;
        Some(&self.tape.bytes[self.byte - length?..self.byte])
    }
}

impl Clock for Player {
    fn now(&self) -> Instant {
        self.now
    }

    fn sleep_until(&mut self, _: Instant) {
        self.next();
    }
}

impl Link for Player {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        std::hint::black_box(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], _: Instant) -> Option<usize> {
        let reply = self.next()?;
        buffer[..reply.len()].copy_from_slice(reply);
        Some(reply.len())
    }
}

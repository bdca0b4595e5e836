//! The speed along the path: as high as each piece allows, and low enough to stop by the last.

use super::boost::{Approach, Boost, Levels};
use super::grip::Grip;
use super::memory::touched_queue;
use std::collections::VecDeque;

/// So many pieces are looked at in one cycle, and so many new ones at least in one sweep.
const SWEPT_PER_CYCLE: usize = 32;
const LEAST_NEW: u64 = 12;
/// Bounds a cycle's work. The speeds of short pieces keep it from being reached.
const PASSED_PER_CYCLE: usize = 32;

/// How a piece follows the one before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Joint {
    Smooth,
    /// The speed is zero for an instant.
    Stop,
    /// The motion waits there until it is [let through](LookAhead::open_gate).
    Gate,
}

/// A part of a segment, or a blend, with the same limits all along.
#[derive(Debug, Clone, Copy)]
pub(super) struct Piece {
    /// The number of the leg that it ends in, and how far into that.
    pub(super) leg: u64,
    pub(super) end: f64,
    pub(super) length: f64,
    pub(super) joint: Joint,
    /// The speed that the override scales, and that which nothing may exceed.
    pub(super) feed: f64,
    pub(super) top_speed: f64,
    pub(super) grip: Grip,
    /// The acceleration of a [`Boost`]. It is zero where there can be none.
    pub(super) peak: f64,
}

#[derive(Debug, Clone, Copy)]
struct Entry {
    piece: Piece,
    /// The square of the highest speed at its start. It only rises, so an old one is safe.
    square: f64,
}

/// A walk from a new piece back to where it no longer raises any speed.
#[derive(Debug, Clone, Copy)]
struct Sweep {
    /// One more than the number of the next piece to look at.
    at: u64,
    first_new: u64,
}

#[derive(Debug)]
pub(super) struct LookAhead {
    /// The motion is in the first.
    entries: VecDeque<Entry>,
    /// The number of the first, and of the first that no sweep has begun from.
    first: u64,
    unswept: u64,
    sweep: Option<Sweep>,
    /// How many old pieces the last sweep has looked at. The next takes as many new ones.
    overlap: u64,
    /// The distances to the end of the first piece, and from there to the end of the last.
    left: f64,
    beyond: f64,
    speed: f64,
    boost: Boost,
}

impl LookAhead {
    /// It allocates.
    pub(super) fn new(capacity: usize) -> Self {
        Self {
            entries: touched_queue(capacity),
            first: 0,
            unswept: 0,
            sweep: None,
            overlap: 0,
            left: 0.0,
            beyond: 0.0,
            speed: 0.0,
            boost: Boost::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        (self.first, self.unswept, self.sweep, self.overlap) = (0, 0, None, 0);
        (self.left, self.beyond, self.speed, self.boost) = (0.0, 0.0, 0.0, Boost::default());
    }

    pub(super) fn push(&mut self, piece: Piece) {
        debug_assert!(self.entries.len() < self.entries.capacity());
        *(if self.entries.is_empty() { &mut self.left } else { &mut self.beyond }) += piece.length;
        self.entries.push_back(Entry { piece, square: 0.0 });
    }

    /// Moves the end of the last piece on to `end`.
    pub(super) fn lengthen(&mut self, end: f64) {
        let count = self.entries.len();
        let Some(Entry { piece, .. }) = self.entries.back_mut() else { return };
        let more = end - std::mem::replace(&mut piece.end, end);
        piece.length += more;
        *(if count == 1 { &mut self.left } else { &mut self.beyond }) += more;
        self.unswept = self.unswept.min(self.first + count as u64 - 1);
    }

    /// The number of the leg that the present piece ends in, and how far into that the motion is.
    #[inline]
    pub(super) fn place(&self) -> Option<(u64, f64)> {
        self.entries.front().map(|it| (it.piece.leg, it.piece.end - self.left))
    }

    pub(super) fn is_still(&self) -> bool {
        self.speed == 0.0
    }

    /// Whether it is at the end of the last piece.
    pub(super) fn is_finished(&self) -> bool {
        self.left == 0.0 && self.entries.len() <= 1
    }

    /// How much more path it needs, so as not to brake for the end of the last piece.
    #[inline]
    pub(super) fn shortfall(&self, period: f64) -> f64 {
        let Some(Entry { piece, .. }) = self.entries.back() else { return f64::MIN_POSITIVE };
        let deceleration = piece.grip.acceleration(0.0, 0.0);
        let speed = self.speed + 2.0 * deceleration * period;
        speed * (0.6 * speed / deceleration + 2.0 * period) - (self.left + self.beyond)
    }

    /// Lets the motion through the gate at which it waits, and returns whether there is one.
    pub(super) fn open_gate(&mut self) -> bool {
        let next = self.entries.get(1).filter(|it| it.piece.joint == Joint::Gate);
        let is_waiting = next.is_some() && self.left == 0.0;
        if is_waiting {
            self.pass();
        }
        is_waiting
    }

    fn pass(&mut self) {
        self.entries.pop_front();
        self.first += 1;
        self.left = self.entries.front().map_or(0.0, |it| it.piece.length);
        self.beyond = if self.entries.len() > 1 { self.beyond - self.left } else { 0.0 };
        self.boost = Boost::default();
    }

    /// Raises the speeds that new pieces allow, with a bounded amount of work.
    #[inline]
    pub(super) fn sweep(&mut self) {
        let end = self.first + self.entries.len() as u64;
        for _ in 0..SWEPT_PER_CYCLE {
            if self.sweep.is_none() && self.unswept < end {
                let first_new = self.unswept.max(self.first);
                self.unswept = end.min(first_new + self.overlap.max(LEAST_NEW));
                self.sweep = Some(Sweep { at: self.unswept, first_new });
            }
            let Some(Sweep { at, first_new }) = self.sweep else { return };
            let is_raised = at > self.first + 1 && self.raise((at - 1 - self.first) as usize);
            let goes_on = is_raised || at > first_new.max(self.first) + 1;
            self.sweep = goes_on.then_some(Sweep { at: at.saturating_sub(1), first_new });
            if !goes_on {
                self.overlap = first_new.saturating_sub(at);
            }
        }
    }

    /// Returns whether the speed at the start of this piece has risen.
    #[inline]
    fn raise(&mut self, index: usize) -> bool {
        let exit = self.exit_square(index);
        let Entry { piece, square } = &mut self.entries[index];
        let highest = exit + 2.0 * piece.length * piece.grip.acceleration(exit, piece.length);
        let highest = highest.min(piece.top_speed * piece.top_speed);
        let is_raised = piece.joint == Joint::Smooth && highest > *square;
        if is_raised {
            *square = highest;
        }
        is_raised
    }

    #[inline]
    fn exit_square(&self, index: usize) -> f64 {
        let next = self.entries.get(index + 1).map_or(0.0, |it| it.square);
        next.min(self.entries[index].piece.top_speed.powi(2))
    }

    /// Moves for one cycle, at up to `factor` times the feed. The average lasts so many `cycles`.
    #[inline]
    pub(super) fn advance(&mut self, factor: f64, period: f64, cycles: usize) {
        let mut time = period;
        for _ in 0..PASSED_PER_CYCLE {
            if self.left == 0.0 {
                match self.entries.get(1) {
                    Some(next) if next.piece.joint != Joint::Gate => self.pass(),
                    _ => return,
                }
            }
            let Entry { piece, .. } = self.entries[0];
            let target = (factor * piece.feed).min(piece.top_speed);
            let now =
                Approach { speed: self.speed, left: self.left, exit: self.exit_square(0).sqrt() };
            if time == period && piece.peak > 0.0 {
                let usual = piece.grip.acceleration(0.0, 0.0);
                let levels = Levels { usual, peak: piece.peak, cycles: cycles as i32, period };
                if let Some(acceleration) = self.boost.choose(levels, now, target) {
                    return self.accelerate(acceleration, time, now.exit);
                }
            }
            let (acceleration, duration) = next_move(&piece.grip, now, target, time);
            self.accelerate(acceleration, duration.unwrap_or(time), now.exit);
            let Some(duration) = duration else { return };
            (self.left, self.speed) = (0.0, self.speed.min(now.exit));
            time -= duration;
            if time <= 0.0 {
                return;
            }
        }
    }

    #[inline]
    fn accelerate(&mut self, acceleration: f64, time: f64, exit: f64) {
        let speed = self.speed + acceleration * time;
        // What rounding leaves of a speed that is braked away is none.
        let speed = if speed <= 1e-12 * self.speed { 0.0 } else { speed };
        self.left = (self.left - 0.5 * (self.speed + speed) * time).max(0.0);
        self.speed = if self.left == 0.0 { speed.min(exit) } else { speed };
    }
}

/// The steady acceleration for the next `time`, and when it reaches the end of the piece, if it does.
#[inline]
fn next_move(grip: &Grip, now: Approach, target: f64, time: f64) -> (f64, Option<f64>) {
    let Approach { speed, left, exit } = now;
    let square = speed * speed;
    let hardest = grip.acceleration(square, 0.0);
    let travel = left.min((speed + 0.5 * hardest * time) * time);
    let steady = if target > speed { grip.acceleration(square, travel) } else { hardest };
    let wanted = ((target - speed) / time).max(-hardest).min(steady);
    // This reaches the exit speed just at the end. The sweep has made sure that it is allowed.
    let to_exit = (0.5 * (exit * exit - square) / left).max(-hardest);
    let reaches_end = (speed + exit) * time >= 2.0 * left;
    if reaches_end && wanted >= to_exit {
        return (to_exit, Some(2.0 * left / (speed + exit)));
    }
    let mut acceleration = wanted;
    if !reaches_end {
        // The highest next speed from which braking at `steady` is still enough.
        let (half, room) =
            (0.5 * steady * time, exit * exit + steady * (2.0 * left - speed * time));
        let highest = room / (half + (half * half + room).sqrt());
        acceleration = wanted.min(((highest - speed) / time).max(to_exit));
    }
    let end_speed = (square + 2.0 * acceleration * left).max(0.0).sqrt();
    let passes = (speed + 0.5 * acceleration * time) * time > left;
    (acceleration, passes.then(|| time.min(2.0 * left / (speed + end_speed))))
}

//! The master's computer: its timer, its network card and the wire to the first device.

use crate::ethercat::{Segment, wire_time};
use crate::{Nanos, Noise, nanos};
use fastrand::Rng;

const MIN_FRAME: usize = 60;
const MAX_FRAME: usize = 1514;
/// Like a socket's buffer, the queue drops what nobody collects.
const MAX_QUEUED: usize = 256;

#[derive(Debug)]
pub(crate) struct Host {
    pub(crate) now: Nanos,
    pub(crate) random: Rng,
    pub(crate) jitter: Nanos,
    pub(crate) reply_delay: Nanos,
    pub(crate) stall: Nanos,
    pub(crate) noise: Noise,
    pub(crate) frames_to_lose: u32,
    pub(crate) replies_to_lose: u32,
    pub(crate) recording: Option<Vec<(Nanos, Vec<u8>)>>,
    wire_free_at: Nanos,
    /// Sorted by arrival.
    replies: Vec<(Nanos, Vec<u8>)>,
    spare_buffers: Vec<Vec<u8>>,
}

impl Host {
    pub(crate) fn new(seed: u64) -> Self {
        Self {
            now: 0,
            random: Rng::with_seed(seed),
            jitter: 10_000,
            reply_delay: 10_000,
            stall: 0,
            noise: Noise::default(),
            frames_to_lose: 0,
            replies_to_lose: 0,
            recording: None,
            wire_free_at: 0,
            replies: Vec::with_capacity(MAX_QUEUED),
            spare_buffers: (0..8).map(|_| Vec::with_capacity(MAX_FRAME)).collect(),
        }
    }

    pub(crate) fn sleep_until(&mut self, deadline: Nanos) {
        if deadline > self.now {
            let late = self.random.u64(..=self.jitter) + std::mem::take(&mut self.stall);
            self.now = deadline.saturating_add(late);
        }
    }

    fn happens(&mut self, share: f64) -> bool {
        share > 0.0 && self.random.f64() < share
    }

    fn buffer_with(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut buffer = self.spare_buffers.pop().unwrap_or_else(|| Vec::with_capacity(MAX_FRAME));
        buffer.clear();
        buffer.extend_from_slice(bytes);
        buffer
    }

    pub(crate) fn send(&mut self, frame: &[u8], segment: &mut Segment) {
        let mut buffer = self.buffer_with(frame);
        buffer.resize(frame.len().max(MIN_FRAME), 0);
        // The network card adds a little delay of its own, which the master cannot see.
        let start = (self.now + self.random.u64(..=self.jitter / 5)).max(self.wire_free_at);
        self.wire_free_at = start + wire_time(buffer.len());
        self.record(start, &buffer);

        let lost = count_down(&mut self.frames_to_lose) || self.happens(self.noise.lost / 2.0);
        let round_trip = match lost || buffer.len() > MAX_FRAME {
            true => None,
            false => segment.pass(&mut buffer, start, &mut self.random),
        };
        let lost = count_down(&mut self.replies_to_lose) || self.happens(self.noise.lost / 2.0);
        match round_trip.filter(|_| !lost) {
            Some(time) => self.deliver(self.wire_free_at + time + self.reply_delay, buffer),
            None => self.spare_buffers.push(buffer),
        }
    }

    fn deliver(&mut self, mut arrival: Nanos, mut reply: Vec<u8>) {
        let noise = self.noise;
        if self.happens(noise.foreign) {
            let mut foreign = self.buffer_with(&reply);
            self.random.fill(&mut foreign[14..]);
            self.queue(arrival, foreign);
        }
        if self.happens(noise.truncated) {
            reply.truncate(self.random.usize(..reply.len()));
        }
        if self.happens(noise.duplicated) {
            let twin = self.buffer_with(&reply);
            self.queue(arrival + wire_time(twin.len()), twin);
        }
        if self.happens(noise.held) {
            arrival += nanos(noise.hold);
        }
        self.queue(arrival, reply);
    }

    fn queue(&mut self, arrival: Nanos, reply: Vec<u8>) {
        if self.replies.len() < MAX_QUEUED {
            let at = self.replies.partition_point(|&(other, _)| other <= arrival);
            self.replies.insert(at, (arrival, reply));
        }
    }

    pub(crate) fn receive(&mut self, buffer: &mut [u8], deadline: Nanos) -> Option<usize> {
        let deadline = deadline.max(self.now);
        if self.replies.first().is_none_or(|&(arrival, _)| arrival > deadline) {
            self.now = deadline;
            return None;
        }
        let (arrival, reply) = self.replies.remove(0);
        self.now = self.now.max(arrival);
        self.record(self.now, &reply);
        let length = reply.len().min(buffer.len());
        buffer[..length].copy_from_slice(&reply[..length]);
        self.spare_buffers.push(reply);
        Some(length)
    }

    fn record(&mut self, time: Nanos, frame: &[u8]) {
        if let Some(recording) = &mut self.recording {
            recording.push((time, frame.to_vec()));
        }
    }
}

fn count_down(counter: &mut u32) -> bool {
    counter.checked_sub(1).map(|rest| *counter = rest).is_some()
}

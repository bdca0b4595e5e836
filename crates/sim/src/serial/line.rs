//! The wire between a master and its drives, with its timing and its faults.

use super::a3::{self, A3};
use super::board::{Board, Firmware, MILLISECOND, SerialSnapshot, TICK};
use super::device::Kind;
use super::ev::{self, Ev};
use super::vpv::{self, Vpv};
use super::wire::Protocol;
use super::{SerialDevice, ev_group};
use crate::{Memories, Nanos, nanos};
use servobus_rt::Instant;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// A start bit, eight data bits and a stop bit.
const BITS_PER_CHARACTER: Nanos = 10;
/// An EV replies after the silence and this, which at 38400 bit/s is 3 ms in all (manual, 7.4).
const PROCESSING: Nanos = 1_250_000;

/// The shares of frames, from 0 to 1, that suffer each mishap.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[must_use]
pub struct SerialNoise {
    damaged: f64,
    lost: f64,
    littered: f64,
    split: f64,
}

impl SerialNoise {
    /// Flips a bit.
    pub fn damage(self, share: f64) -> Self {
        Self { damaged: share, ..self }
    }

    /// Lets a frame never arrive.
    pub fn lose(self, share: f64) -> Self {
        Self { lost: share, ..self }
    }

    /// Puts stray bytes before a reply.
    pub fn litter(self, share: f64) -> Self {
        Self { littered: share, ..self }
    }

    /// Hands a reply to the host in two parts, 16 ms apart, as a USB adapter does.
    pub fn split(self, share: f64) -> Self {
        Self { split: share, ..self }
    }
}

/// Something that goes wrong on a serial line. Devices go by their place on it, from 0.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum SerialFault {
    /// This noise from now on.
    Noise(SerialNoise),
    /// Whether the adapter hands back what it sends.
    Echo(bool),
    /// So many of the next requests are lost.
    LoseRequests(u32),
    /// So many of the next replies are lost.
    LoseReplies(u32),
    /// The next reply is this late.
    DelayReply(Duration),
    /// A device's cable is pulled.
    Unplug(usize),
    /// Its cable is put back.
    Plug(usize),
    /// It is switched off and on.
    Restart(usize),
    /// Its shaft sticks, or comes free.
    Jam(usize, bool),
    /// Its shaft turns this many times as fast as asked from now on, which only its position shows.
    /// A negative factor turns it the wrong way.
    WrongSpeed(usize, f64),
    /// It raises the alarm with this number, whose cause lasts so long.
    Alarm(usize, u16, Duration),
}

#[derive(Debug)]
struct Node {
    board: Board,
    firmware: Box<dyn Firmware>,
    protocol: Protocol,
    is_plugged: bool,
    deaf_until: Nanos,
}

impl Node {
    fn new(spec: SerialDevice, place: usize) -> Self {
        let station = spec.station.unwrap_or((place + 1) as u8);
        let modbus = if spec.is_ascii { Protocol::Ascii } else { Protocol::Rtu };
        let (settings, protocol) = match spec.kind {
            Kind::A3 => (a3::factory_settings(station), modbus),
            Kind::Ev { .. } => (ev::factory_settings(), modbus),
            Kind::Vpv { is_high_word_first: swap } => {
                (vpv::factory_settings(station, swap), Protocol::Vpv)
            }
        };
        let mut board = Board::new(spec, station, settings);
        Self { firmware: boot(&mut board, 0.0), board, protocol, is_plugged: true, deaf_until: 0 }
    }

    /// What it needs before a frame, on a line where Modbus asks for `usual`.
    fn silence(&self, usual: Nanos) -> Nanos {
        match (self.protocol, self.board.spec.kind) {
            (Protocol::Rtu, Kind::A3) => usual.max(10 * MILLISECOND),
            (Protocol::Rtu, _) => usual,
            _ => 0,
        }
    }
}

fn boot(board: &mut Board, origin: f64) -> Box<dyn Firmware> {
    match board.spec.kind {
        Kind::A3 => Box::new(A3::boot(board, origin)),
        Kind::Ev { .. } => Box::new(Ev::boot(board, origin)),
        Kind::Vpv { .. } => Box::new(Vpv::default()),
    }
}

#[derive(Debug)]
struct Wire {
    nodes: Vec<Node>,
    bit_rate: u32,
    /// How late the adapter hands the host what has arrived.
    latency: Nanos,
    now: Nanos,
    ticked: Nanos,
    quiet_since: Option<Nanos>,
    /// For the host, in the order of their times.
    arrivals: VecDeque<(Nanos, Vec<u8>)>,
    /// From a real port, short of a frame.
    stream: Vec<u8>,
    random: fastrand::Rng,
    noise: SerialNoise,
    echoes: bool,
    is_lenient: bool,
    requests_to_lose: u32,
    replies_to_lose: u32,
    delay: Nanos,
}

impl Wire {
    fn time_of(&self, characters: usize) -> Nanos {
        characters as Nanos * BITS_PER_CHARACTER * 1000 * MILLISECOND / Nanos::from(self.bit_rate)
    }

    /// 3.5 characters, or 1.75 ms above 19200 bit/s.
    fn silence(&self) -> Nanos {
        if self.bit_rate > 19_200 { 1_750_000 } else { self.time_of(7) / 2 }
    }

    fn run_until(&mut self, time: Nanos) {
        self.now = self.now.max(time);
        while self.ticked + MILLISECOND <= self.now {
            self.ticked += (TICK * 1e9) as Nanos;
            self.nodes.iter_mut().for_each(|node| node.firmware.tick(&mut node.board));
        }
    }

    /// Shows the devices a frame that began at `start` and ends now, and returns their replies.
    fn deliver(&mut self, frame: &[u8], start: Nanos) -> Vec<Vec<u8>> {
        let (mut replies, mut order, silence) = (Vec::new(), None, self.silence());
        for node in self.nodes.iter_mut().filter(|node| node.is_plugged) {
            let Some(body) = node.protocol.open(frame) else { continue };
            let is_early =
                self.quiet_since.is_some_and(|quiet| start < quiet + node.silence(silence));
            let is_its_own = match node.protocol {
                Protocol::Vpv => body.starts_with(format!("{:02X}", node.board.station).as_bytes()),
                _ => body.first() == Some(&node.board.station) || body.first() == Some(&0),
            };
            if !self.is_lenient && (is_early || start < node.deaf_until) {
                if is_its_own {
                    node.board.object_to("a frame came too soon");
                }
                continue;
            }
            let reply = node.firmware.handle(&mut node.board, &body);
            node.deaf_until = self.now + std::mem::take(&mut node.board.busy_for);
            replies.extend(reply.map(|reply| (node.board.station, node.protocol.seal(reply))));
            order = order.or(ev_group::speakers(&body));
        }
        // Each drive of a group waits for the reply of the one before it.
        let of = |station: &u8| replies.iter().find(|it| it.0 == *station).map(|it| it.1.clone());
        match order {
            Some(order) => order.iter().map_while(of).collect(),
            None => replies.into_iter().map(|(_, reply)| reply).collect(),
        }
    }

    fn suffer(&mut self, mut frame: Vec<u8>, is_lost: bool) -> Option<Vec<u8>> {
        if self.random.f64() < self.noise.damaged && !frame.is_empty() {
            let place = self.random.usize(..frame.len());
            frame[place] ^= 1 << self.random.u8(..8);
        }
        (self.random.f64() >= self.noise.lost && !is_lost).then_some(frame)
    }

    fn queue(&mut self, time: Nanos, bytes: Vec<u8>) {
        let after = self.arrivals.back().map_or(0, |last| last.0);
        self.arrivals.push_back((after.max(time + self.latency), bytes));
    }

    fn send(&mut self, frame: &[u8]) {
        let start = self.now;
        self.run_until(start + self.time_of(frame.len()));
        let is_lost = count_down(&mut self.requests_to_lose);
        let heard = self.suffer(frame.to_vec(), is_lost);
        if self.echoes {
            self.queue(self.now, heard.clone().unwrap_or(frame.to_vec()));
        }
        let mut end = self.now;
        for reply in heard.map(|frame| self.deliver(&frame, start)).unwrap_or_default() {
            end += self.silence() + PROCESSING + self.time_of(reply.len());
            let is_lost = count_down(&mut self.replies_to_lose);
            let Some(mut reply) = self.suffer(reply, is_lost) else { continue };
            if self.random.f64() < self.noise.littered {
                let litter: Vec<_> =
                    (0..self.random.u8(1..9)).map(|_| self.random.u8(..)).collect();
                reply.splice(..0, litter);
            }
            let is_split = self.random.f64() < self.noise.split;
            let rest = is_split.then(|| reply.split_off(self.random.usize(1..reply.len())));
            let arrival = end + std::mem::take(&mut self.delay);
            self.queue(arrival, reply);
            rest.into_iter().for_each(|rest| self.queue(arrival + 16 * MILLISECOND, rest));
        }
        self.quiet_since = Some(end);
    }
}

/// Returns whether there was anything left.
fn count_down(count: &mut u32) -> bool {
    std::mem::replace(count, count.saturating_sub(1)) > 0
}

/// Drives on a simulated line. Clones share it: give one to the master and keep one to
/// watch. Methods that take a device's place panic if there is no such device.
#[derive(Debug, Clone)]
pub struct SerialSimulation(Arc<Mutex<Wire>>);

impl SerialSimulation {
    /// Powers `devices` on.
    pub fn new(devices: impl IntoIterator<Item = SerialDevice>) -> Self {
        let nodes = devices.into_iter().enumerate().map(|(place, it)| Node::new(it, place));
        Self(Arc::new(Mutex::new(Wire {
            nodes: nodes.collect(),
            bit_rate: 38_400,
            latency: 0,
            now: 0,
            ticked: 0,
            quiet_since: None,
            arrivals: VecDeque::new(),
            stream: Vec::new(),
            random: fastrand::Rng::with_seed(0),
            noise: SerialNoise::default(),
            echoes: false,
            is_lenient: false,
            requests_to_lose: 0,
            replies_to_lose: 0,
            delay: 0,
        })))
    }

    fn wire(&self) -> MutexGuard<'_, Wire> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Chooses the noise.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        self.wire().random.seed(seed);
        self
    }

    /// The line's speed in bits per second, with ten bits to a character. The default is 38400.
    #[must_use]
    pub fn bit_rate(self, bit_rate: u32) -> Self {
        self.wire().bit_rate = bit_rate.max(1);
        self
    }

    /// Makes each reply reach the host this late. A USB adapter's default latency timer is 16 ms.
    #[must_use]
    pub fn adapter_latency(self, latency: Duration) -> Self {
        self.wire().latency = nanos(latency);
        self
    }

    /// The speed that [`Self::bit_rate`] gave it.
    pub fn bits_per_second(&self) -> u32 {
        self.wire().bit_rate
    }

    /// Makes the drives take frames that come too soon, for hosts that stall.
    #[must_use]
    pub fn lenient(self, is_lenient: bool) -> Self {
        self.wire().is_lenient = is_lenient;
        self
    }

    /// The drives' stations.
    pub fn stations(&self) -> Vec<u8> {
        self.wire().nodes.iter().map(|node| node.board.station).collect()
    }

    /// Whether the first drive speaks Modbus, and then whether in ASCII.
    pub fn modbus_ascii(&self) -> Option<bool> {
        let protocol = self.wire().nodes.first()?.protocol;
        (protocol != Protocol::Vpv).then_some(protocol == Protocol::Ascii)
    }

    /// The simulated time.
    pub fn now(&self) -> Instant {
        Instant::from_nanos(self.wire().now)
    }

    /// Sends a frame from the simulated host, which takes its time on the wire.
    pub fn send(&self, frame: &[u8]) {
        self.wire().send(frame);
    }

    /// Lets time pass until bytes reach the host, and returns how many, or until `deadline`.
    pub fn receive(&self, buffer: &mut [u8], deadline: Instant) -> usize {
        let wire = &mut *self.wire();
        let deadline = deadline.as_nanos().max(wire.now);
        let Some((time, bytes)) = wire.arrivals.front_mut().filter(|it| it.0 <= deadline) else {
            wire.run_until(deadline);
            return 0;
        };
        let (time, count) = (*time, bytes.len().min(buffer.len()));
        buffer[..count].copy_from_slice(bytes.drain(..count).as_slice());
        if bytes.is_empty() {
            wire.arrivals.pop_front();
        }
        wire.run_until(time);
        count
    }

    /// Takes bytes from a real port, `elapsed` after power-on, and returns those to send back.
    pub fn answer(&self, bytes: &[u8], elapsed: Duration) -> Vec<u8> {
        let wire = &mut *self.wire();
        wire.run_until(nanos(elapsed));
        wire.stream.extend(bytes);
        let protocol = wire.nodes.first().map_or(Protocol::Rtu, |node| node.protocol);
        let mut replies = Vec::new();
        while let Some(frame) = protocol.take_frame(&mut wire.stream) {
            replies.extend(wire.deliver(&frame, wire.now).concat());
            wire.quiet_since = Some(wire.now);
        }
        replies
    }

    /// Makes `fault` happen now.
    pub fn inject(&self, fault: SerialFault) {
        let wire = &mut *self.wire();
        match fault {
            SerialFault::Noise(noise) => wire.noise = noise,
            SerialFault::Echo(echoes) => wire.echoes = echoes,
            SerialFault::LoseRequests(count) => wire.requests_to_lose = count,
            SerialFault::LoseReplies(count) => wire.replies_to_lose = count,
            SerialFault::DelayReply(delay) => wire.delay = nanos(delay),
            SerialFault::Unplug(device) => wire.nodes[device].is_plugged = false,
            SerialFault::Plug(device) => wire.nodes[device].is_plugged = true,
            SerialFault::Jam(device, is_stuck) => {
                wire.nodes[device].board.shaft.is_jammed = is_stuck
            }
            SerialFault::WrongSpeed(device, factor) => {
                wire.nodes[device].board.shaft.speed_factor = factor
            }
            SerialFault::Restart(device) => {
                let Node { board, firmware, .. } = &mut wire.nodes[device];
                board.restart();
                *firmware = boot(board, board.shaft.truth.position);
            }
            SerialFault::Alarm(device, number, lasting) => {
                let board = &mut wire.nodes[device].board;
                board.raise(number);
                board.cause_lasts = nanos(lasting) / MILLISECOND;
            }
        }
    }

    /// All of a device's parameters.
    pub fn parameters(&self, device: usize) -> Memories {
        let board = &self.wire().nodes[device].board;
        Memories { in_use: board.live.clone(), stored: board.stored.clone() }
    }

    /// Looks inside a device.
    pub fn device(&self, device: usize) -> SerialSnapshot {
        let board = &self.wire().nodes[device].board;
        let mut probe = SerialSnapshot { axis: board.shaft.truth.clone(), ..board.probe.clone() };
        probe.axis.alarm = board.alarm;
        probe
    }
}

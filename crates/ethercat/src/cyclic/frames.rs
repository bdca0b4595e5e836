//! The cyclic frames, built once.
//!
//! The first carries the reference time and the devices' combined state. Process data follows, with
//! each device's inputs taking the place of its outputs, and never split inside a device.

use crate::link::{MAX_FRAME, MIN_FRAME, register_and_length, wire_nanos};
use crate::registers::{AL_STATUS, SYSTEM_TIME};
use crate::setup::Placement;
use crate::{Position, little_endian};
use std::ops::Range;

/// The source address, up to the frame's number and the upper bits of the cycle's.
const HEADER: [u8; 9] = [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x10, 0x53, 0x42];
const SOURCE: usize = 6;
const FRAME_NUMBER: usize = 9;
const SEQUENCE: usize = 10;
const ETHERTYPE: usize = 12;
const FIRST_DATAGRAM: usize = 16;
const DATAGRAM_HEADER: usize = 10;
const WORKING_COUNTER: usize = 2;
pub(super) const SEQUENCE_MASK: u32 = 0xFF_FFFF;

const FPWR: u8 = 5;
const BRD: u8 = 7;
const LRD: u8 = 10;
const LWR: u8 = 11;
const LRW: u8 = 12;
const FRMW: u8 = 14;

/// A device in the process image.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    pub(crate) position: Position,
    pub(crate) offset: usize,
    pub(crate) placement: Placement,
}

#[derive(Debug, Clone)]
pub(super) enum Content {
    /// The reference clock's time, for the devices behind it and for the master.
    Time,
    /// The host's time, for the reference clock.
    HostTime,
    State,
    ProcessData {
        image: Range<usize>,
        members: Range<usize>,
        working_counter: u16,
        reads: bool,
        writes: bool,
    },
}

#[derive(Debug, Clone)]
pub(super) struct Datagram {
    pub(super) data: Range<usize>,
    pub(super) content: Content,
}

impl Datagram {
    pub(super) fn working_counter(&self, frame: &[u8]) -> u16 {
        u16::from_le_bytes([frame[self.data.end], frame[self.data.end + 1]])
    }
}

#[derive(Debug, Clone)]
pub(super) struct Frame {
    pub(super) bytes: Vec<u8>,
    pub(super) datagrams: Vec<Datagram>,
}

impl Frame {
    fn new(number: usize) -> Self {
        Self {
            bytes: [&HEADER[..], &[number as u8, 0, 0, 0x88, 0xA4, 0, 0]].concat(),
            datagrams: Vec::new(),
        }
    }

    fn room(&self) -> usize {
        MAX_FRAME.saturating_sub(self.bytes.len() + DATAGRAM_HEADER + WORKING_COUNTER)
    }

    fn push(&mut self, command: u8, address: u32, length: usize, content: Content) {
        if let Some(last) = self.datagrams.last() {
            self.bytes[last.data.start - 3] |= 0x80;
        }
        self.bytes.extend([command, 0]);
        self.bytes.extend(address.to_le_bytes());
        self.bytes.extend((length as u32).to_le_bytes());
        let data = self.bytes.len()..self.bytes.len() + length;
        self.bytes.resize(data.end + WORKING_COUNTER, 0);
        let header = 0x1000 | (self.bytes.len() - FIRST_DATAGRAM) as u16;
        self.bytes[FIRST_DATAGRAM - 2..FIRST_DATAGRAM].copy_from_slice(&header.to_le_bytes());
        self.datagrams.push(Datagram { data, content });
    }

    /// Fills in all of one cycle but the time.
    pub(super) fn fill(&mut self, sequence: u32, outputs: &[u8]) {
        let [index, middle, high, _] = sequence.to_le_bytes();
        self.bytes[SEQUENCE..SEQUENCE + 2].copy_from_slice(&[middle, high]);
        self.bytes[FIRST_DATAGRAM + 1] = index;
        for Datagram { data, content } in &self.datagrams {
            if let Content::ProcessData { image, writes: true, .. } = content {
                self.bytes[data.clone()].copy_from_slice(&outputs[image.clone()]);
            }
        }
    }

    /// Fills in the bus's time as the host sees it, which stands in if the reference is missing.
    pub(super) fn stamp(&mut self, time: u64) {
        for Datagram { data, content } in &self.datagrams {
            let time = match content {
                Content::Time => stand_in(time),
                Content::HostTime => time,
                Content::State | Content::ProcessData { .. } => break,
            };
            self.bytes[data.clone()].copy_from_slice(&time.to_le_bytes()[..data.len()]);
        }
    }

    /// Whether `reply` has this frame's shape, so that its datagrams can be read.
    pub(super) fn is_intact(&self, reply: &[u8]) -> bool {
        let word = |bytes: &[u8], at: usize| bytes[at..].first_chunk::<4>().copied();
        let is_same = |at| word(reply, at) == word(&self.bytes, at);
        let has_header = |Datagram { data, .. }: &Datagram| {
            let start = data.start - DATAGRAM_HEADER;
            reply[start] == self.bytes[start]
                && register_and_length(reply, start) == register_and_length(&self.bytes, start)
        };
        reply.len() >= self.bytes.len()
            && is_same(ETHERTYPE)
            && self.datagrams.iter().all(has_header)
    }
}

/// A little off `time`, so that no locked reference keeps giving the very same.
pub(super) fn stand_in(time: u64) -> u64 {
    time.wrapping_add(500)
}

/// The cycle and frame that `reply` claims to answer, if it is a cyclic frame.
///
/// Most devices set a bit of the source address, and some do not.
pub(super) fn identify(reply: &[u8]) -> Option<(u32, usize)> {
    let head = reply.get(..FIRST_DATAGRAM + 2)?;
    let is_ours = head[SOURCE] & !0x02 == HEADER[SOURCE]
        && head[SOURCE + 1..FRAME_NUMBER] == HEADER[SOURCE + 1..];
    let sequence = little_endian(&[head[FIRST_DATAGRAM + 1], head[SEQUENCE], head[SEQUENCE + 1]]);
    is_ours.then_some((sequence as u32, head[FRAME_NUMBER].into()))
}

/// Builds the frames. Unless `merges`, each device has a datagram and a working counter of its own.
pub(super) fn build(
    members: &[Member],
    reference: Option<Position>,
    time_bytes: usize,
    follows_host: bool,
    merges: bool,
) -> Vec<Frame> {
    let (mut frames, mut frame) = (Vec::new(), Frame::new(0));
    if let Some(reference) = reference {
        let address = u32::from(reference.station()) | u32::from(SYSTEM_TIME) << 16;
        frame.push(FRMW, address, time_bytes, Content::Time);
        if follows_host {
            frame.push(FPWR, address, time_bytes, Content::HostTime);
        }
    }
    frame.push(BRD, u32::from(AL_STATUS) << 16, 2, Content::State);

    let mut first = 0;
    while let Some(Member { offset, placement, .. }) = members.get(first) {
        let span = |last: usize| *offset..members[last].offset + members[last].placement.bytes();
        let commands: &[u8] = if placement.forbids_lrw { &[LWR, LRD] } else { &[LRW] };
        let mut last = first;
        for &command in commands.iter().filter(|_| placement.bytes() > 0) {
            if frame.room() < placement.bytes() {
                let next = Frame::new(frames.len() + 1);
                frames.push(std::mem::replace(&mut frame, next));
            }
            let joins = |next: usize| {
                !members[next].placement.forbids_lrw && span(next).len() <= frame.room()
            };
            last = (first + 1..members.len())
                .take_while(|&next| merges && command == LRW && joins(next))
                .last()
                .unwrap_or(first);
            let (reads, writes) = (command != LWR, command != LRD);
            let count = |Member { placement, .. }: &Member| {
                u16::from(reads && placement.read_bytes() > 0)
                    + u16::from(writes && placement.output_bytes > 0) * if reads { 2 } else { 1 }
            };
            let working_counter = members[first..=last].iter().map(count).sum();
            let content = Content::ProcessData {
                image: span(last),
                members: first..last + 1,
                working_counter,
                reads,
                writes,
            };
            frame.push(command, *offset as u32, span(last).len(), content);
        }
        first = last + 1;
    }
    frames.push(frame);
    frames.iter_mut().for_each(|frame| frame.bytes.resize(frame.bytes.len().max(MIN_FRAME), 0));
    frames
}

pub(super) fn total_wire_nanos(frames: &[Frame]) -> u64 {
    frames.iter().map(|frame| wire_nanos(frame.bytes.len())).sum()
}

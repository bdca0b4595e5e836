//! What a controller does with each datagram of a frame (ETG.1000.4, section 5.4).

use super::controller::Controller;
use crate::{Nanos, little_endian};
use std::ops::Range;

const FIRST_DATAGRAM: usize = 16;
const HEADER: usize = 10;
const WORKING_COUNTER: usize = 2;

/// The bytes of the datagram at `start`, and whether another follows.
fn extent(frame: &[u8], start: usize) -> Option<(Range<usize>, bool)> {
    let flags = little_endian(frame.get(start + 6..start + 8)?) as usize;
    let end = start + HEADER + (flags & 0x7FF) + WORKING_COUNTER;
    (end <= frame.len()).then_some((start..end, flags & 0x8000 != 0))
}

/// Whether the frame is EtherCAT, and its datagrams end where its header says.
pub(super) fn is_well_formed(frame: &[u8]) -> bool {
    let Some(&[0x88, 0xA4, low, high]) = frame.get(12..FIRST_DATAGRAM) else { return false };
    let header = usize::from(u16::from_le_bytes([low, high]));
    let mut start = FIRST_DATAGRAM;
    while let Some((bytes, more)) = extent(frame, start) {
        if !more {
            return header == 0x1000 | (bytes.end - FIRST_DATAGRAM);
        }
        start = bytes.end;
    }
    false
}

/// Whether the frame has a logical read or write.
pub(super) fn has_process_data(frame: &[u8]) -> bool {
    let mut start = FIRST_DATAGRAM;
    while let Some((bytes, more)) = extent(frame, start) {
        let is_logical = matches!(frame[start], 10..=12);
        if is_logical || !more {
            return is_logical;
        }
        start = bytes.end;
    }
    false
}

/// What a controller does whose port 0 has no link. It destroys a frame that is marked already.
pub(super) fn mark_as_circulating(frame: &mut [u8]) -> bool {
    const CIRCULATING: u8 = 0x40;
    let mut start = FIRST_DATAGRAM;
    while let Some((bytes, more)) = extent(frame, start) {
        if frame[start + 7] & CIRCULATING != 0 {
            return false;
        }
        frame[start + 7] |= CIRCULATING;
        if !more {
            break;
        }
        start = bytes.end;
    }
    true
}

pub(super) fn process_frame(controller: &mut Controller, frame: &mut [u8]) {
    let mut start = FIRST_DATAGRAM;
    while let Some((bytes, more)) = extent(frame, start) {
        start = bytes.end;
        process(controller, &mut frame[bytes]);
        if !more {
            break;
        }
    }
}

fn process(controller: &mut Controller, datagram: &mut [u8]) {
    let (header, rest) = datagram.split_at_mut(HEADER);
    let (data, working_counter) = rest.split_at_mut(rest.len() - WORKING_COUNTER);
    let command = header[0];
    let address = little_endian(&header[2..4]) as u16;
    let register = little_endian(&header[4..6]) as usize;

    let (is_addressed, counts_devices) = match command {
        1..=3 | 13 => (address == 0, true),
        4..=6 | 14 => (controller.answers_to(address), false),
        7..=9 => (true, true),
        _ => (false, false),
    };
    if counts_devices {
        header[2..4].copy_from_slice(&address.wrapping_add(1).to_le_bytes());
    }
    let count = match command {
        10..=12 => {
            let logical = little_endian(&header[2..6]);
            controller.access_logically(logical, data, command != 11, command != 10)
        }
        13 | 14 if !is_addressed => controller.write(register, data).into(),
        _ if !is_addressed => 0,
        1 | 4 | 13 | 14 => controller.read(register, data, false).into(),
        7 => controller.read(register, data, true).into(),
        2 | 5 | 8 => controller.write(register, data).into(),
        _ => {
            let written = data.to_vec();
            let was_read = controller.read(register, data, command == 9);
            u16::from(was_read) + 2 * u16::from(controller.write(register, &written))
        }
    };
    let total = (little_endian(working_counter) as u16).wrapping_add(count);
    working_counter.copy_from_slice(&total.to_le_bytes());
}

const NANOS_PER_BYTE: Nanos = 80;

/// Preamble, checksum and the gap between frames.
const FRAME_OVERHEAD: usize = 24;

pub(crate) fn wire_time(frame_length: usize) -> Nanos {
    (frame_length + FRAME_OVERHEAD) as Nanos * NANOS_PER_BYTE
}

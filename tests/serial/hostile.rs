//! Any bytes for the parsers of both ends. The fuzz target and the mutation tests share this.

use servobus::serial::modbus::*;
use servobus::serial::{Station, vpv};
use servobus::sim::serial::{SerialDevice, SerialSimulation};
use std::time::Duration;

/// Shows `bytes` to every reply parser of the master, and returns how many found a reply.
pub(crate) fn replies(bytes: &[u8]) -> usize {
    let station = Station::new(1);
    let mut offsets = Vec::new();
    for framing in [Framing::Rtu, Framing::Ascii] {
        for request in [
            Request::Read(0x200, 2),
            Request::Write(0x200, 100),
            Request::WriteMany(0x112, &[1, 2]),
        ] {
            offsets.extend(request.parse_reply(station, framing, bytes).map(|it| it.0));
        }
        let order =
            LiteOrder::new(station, LiteCommand::Report, LiteFields::from_bits_retain(0x64));
        offsets.extend(order.parse_reply(framing, bytes).map(|it| it.0));
    }
    for format in [PositionFormat::TurnsAndSteps, PositionFormat::Steps] {
        offsets.extend(
            MultiOrder::new(station, format, MultiCommand::Report)
                .parse_reply(bytes)
                .map(|it| it.0),
        );
    }
    for request in [
        vpv::Request::ReadWatched(2),
        vpv::Request::ReadBits(0, 8),
        vpv::Request::WriteBits(0, &[true]),
    ] {
        offsets.extend(request.parse_reply(station, bytes).map(|it| it.0));
    }
    assert!(offsets.iter().all(|&offset| offset < bytes.len()));
    offsets.len()
}

/// One of each simulated drive, at station 1 of a line of its own.
pub(crate) fn drives() -> [SerialSimulation; 4] {
    let devices =
        [SerialDevice::asda_a3(), SerialDevice::ev(), SerialDevice::ev_lite(), SerialDevice::vpv()];
    devices.map(|device| SerialSimulation::new([device]).lenient(true))
}

/// Sends `body` as it is, and in frames with good checks. Returns how many bytes came back.
pub(crate) fn requests(drives: &[SerialSimulation], body: &[u8]) -> usize {
    let step = |crc: u16| if crc & 1 == 1 { crc >> 1 ^ 0xA001 } else { crc >> 1 };
    let crc =
        body.iter().fold(0xFFFF, |crc, &it| (0..8).fold(crc ^ u16::from(it), |crc, _| step(crc)));
    let sum = body.iter().fold(0_u8, |sum, &byte| sum.wrapping_add(byte));
    let rtu = [body, &crc.to_le_bytes()].concat();
    let text = [b"\x05", body, format!("{sum:02X}\r\n").as_bytes()].concat();
    let answer = |drive: &SerialSimulation, frame: &[u8]| {
        drive.answer(frame, Duration::from_nanos(drive.now().as_nanos() + 1_000_000)).len()
    };
    drives.iter().flat_map(|drive| [&rtu[..], &text, body].map(|frame| answer(drive, frame))).sum()
}

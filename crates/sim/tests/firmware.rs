//! Replays what masters sent to the SSC's and SOES's CiA 402 samples, and compares the answers.
//!
//! The firmware in the captures is real, and the controller under it was software. So only what
//! comes from firmware is compared: mailbox replies, AL status and process data.

use pcap_file::pcap::PcapReader;
use servobus_sim::{Device, Quirk, Simulation};
use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::Duration;

#[expect(dead_code, reason = "one device needs no addresses")]
#[path = "common/datagram.rs"]
mod datagram;

use datagram::datagrams;

const FPRD: u8 = 4;
const FPWR: u8 = 5;
const BRD: u8 = 7;
const LRW: u8 = 12;
const AL_STATUS: u16 = 0x0130;
const LOCAL_TIME: u16 = 0x0918;
const MAILBOX: u16 = 0x1000;
const SDO_INFORMATION: u8 = 8;
const ABORT: u8 = 0x80;

/// A master's frame, when it was sent, and what came back.
struct Exchange {
    time: Duration,
    request: Vec<u8>,
    reply: Vec<u8>,
}

fn capture(name: &str) -> Vec<Exchange> {
    let folder = std::env::var_os("SERVOBUS_FIRMWARE_CAPTURES");
    let path = PathBuf::from(folder.expect("SERVOBUS_FIRMWARE_CAPTURES names the folder"));
    let mut reader = PcapReader::new(std::fs::File::open(path.join(name)).unwrap()).unwrap();
    let (mut exchanges, mut waiting, mut start) = (Vec::new(), VecDeque::new(), None);
    while let Some(packet) = reader.next_packet() {
        let packet = packet.unwrap();
        let frame = packet.data.to_vec();
        if frame[12..14] != [0x88, 0xA4] {
            continue;
        }
        if frame[6] & 0x02 == 0 {
            waiting.push_back((packet.timestamp - *start.get_or_insert(packet.timestamp), frame));
        } else {
            let (time, request) = waiting.pop_front().expect("a reply follows its request");
            assert_eq!(request[14..18], frame[14..18]);
            exchanges.push(Exchange { time, request, reply: frame });
        }
    }
    exchanges
}

/// What a device's firmware said in a run.
#[derive(Debug, Default)]
struct Answers {
    /// Each CoE request with its reply, both without the mailbox header.
    mailbox: Vec<(Vec<u8>, Vec<u8>)>,
    /// AL status, each time that it changed.
    states: Vec<u8>,
    /// The state bits of the statusword, in each cycle.
    statuswords: Vec<u16>,
    positions: Vec<i32>,
    request: Vec<u8>,
}

impl Answers {
    /// `inputs` is where the statusword is in the process data. The position follows it.
    fn note(&mut self, reply: &[u8], inputs: usize) {
        for datagram in datagrams(reply).iter().filter(|it| it.working_counter > 0) {
            let data = datagram.data;
            let message =
                || data[6..6 + usize::from(u16::from_le_bytes([data[0], data[1]]))].to_vec();
            match (datagram.command, datagram.register) {
                (LRW, _) if datagram.working_counter == 3 => {
                    let data = &data[inputs..];
                    let statusword = u16::from_le_bytes([data[0], data[1]]);
                    // Bit 5 is part of the state only from "ready to switch on" on.
                    let mask = if statusword & 1 == 1 { 0x6F } else { 0x4F };
                    self.statuswords.push(statusword & mask);
                    self.positions.push(i32::from_le_bytes(data[2..6].try_into().unwrap()));
                }
                (FPRD | BRD, AL_STATUS) => self.states.push(data[0]),
                (FPWR, MAILBOX) => self.request = message(),
                (FPRD, MAILBOX..) => self.mailbox.push((self.request.clone(), message())),
                _ => {}
            }
        }
        self.states.dedup();
    }
}

/// A capture's answers, and those of a simulated device to the same frames at the same times.
struct Replay {
    real: Answers,
    ours: Answers,
}

impl Replay {
    fn run(name: &str, device: Device, inputs: usize) -> Self {
        let exchanges = capture(name);
        // The masters poll only until the real firmware has answered, so ours must not be slower.
        let device = device
            .quirk(Quirk::MailboxTime(Duration::ZERO))
            .quirk(Quirk::StateChangeTime(Duration::ZERO))
            .quirk(Quirk::DriftPpm(0.0))
            .quirk(Quirk::Uptime(uptime(&exchanges)));
        let simulation = Simulation::builder().devices([device]).lenient(true).build();
        let (mut real, mut ours) = (Answers::default(), Answers::default());
        for Exchange { time, mut request, reply } in exchanges {
            assert!(simulation.answer(&mut request, time));
            real.note(&reply, inputs);
            ours.note(&request, inputs);
        }
        Self { real, ours }
    }

    /// Compares the replies, of which there must be `count`, except those that `skips` picks.
    #[track_caller]
    fn assert_same_replies(&self, count: usize, skips: impl Fn(&[u8], &[u8]) -> bool) {
        assert_eq!(self.ours.mailbox.len(), self.real.mailbox.len());
        let mut compared = 0;
        for ((request, real), (_, ours)) in self.real.mailbox.iter().zip(&self.ours.mailbox) {
            if !skips(request, real) {
                assert_eq!(meaning(ours), meaning(real), "the reply to {request:02X?}");
                compared += 1;
            }
        }
        assert_eq!(compared, count);
    }

    /// That both went through these AL states and these states of CiA 402, in the same order.
    #[track_caller]
    fn assert_states(&self, al: &[u8], drive: &[u16]) {
        for answers in [&self.real, &self.ours] {
            let mut statuswords = answers.statuswords.clone();
            statuswords.dedup();
            assert_eq!((&answers.states[..], &statuswords[..]), (al, drive));
        }
    }

    /// That the positions span and end alike. Between, our motor lags otherwise than a sample's.
    #[track_caller]
    fn assert_same_motion(&self, least_travel: i32) {
        let outline = |positions: &[i32]| {
            [positions.iter().min(), positions.iter().max(), positions.last()]
                .map(|it| *it.unwrap())
        };
        let (real, ours) = (outline(&self.real.positions), outline(&self.ours.positions));
        let travel = real[1] - real[0];
        assert!(travel >= least_travel, "{real:?}");
        let is_close = real.iter().zip(ours).all(|(real, ours)| (real - ours).abs() <= travel / 20);
        assert!(is_close, "{ours:?} is not {real:?}");
    }
}

/// How long the captured controller had run at the first frame. SYNC0's start time rests on it.
fn uptime(exchanges: &[Exchange]) -> Duration {
    for exchange in exchanges {
        for datagram in datagrams(&exchange.reply) {
            let at = LOCAL_TIME.checked_sub(datagram.register).filter(|_| datagram.command == FPRD);
            if let Some(bytes) = at.and_then(|at| datagram.data.get(at.into()..)?.first_chunk()) {
                return Duration::from_nanos(u64::from_le_bytes(*bytes)) - exchange.time;
            }
        }
    }
    Duration::ZERO
}

/// A reply without the bytes that firmware leaves as they were, and without names.
fn meaning(reply: &[u8]) -> &[u8] {
    let (service, command) = (reply[1] >> 4, reply[2]);
    let length = match command {
        // Of an object its index, and of an entry also its type, width and access.
        4 if service == SDO_INFORMATION => 8,
        6 if service == SDO_INFORMATION => 16,
        _ if service == SDO_INFORMATION => reply.len(),
        0x60 => 6,
        _ if command & 0xE3 == 0x43 => 10 - usize::from(command >> 2 & 3),
        _ => reply.len(),
    };
    &reply[..length]
}

fn index(request: &[u8]) -> u16 {
    u16::from_le_bytes([request[3], request[4]])
}

/// Texts from 0x2000 on were added to the sample, to try segmented transfers.
fn is_added_text(request: &[u8]) -> bool {
    let is_segment = matches!(request[2] >> 5, 0 | 3);
    request[1] >> 4 != SDO_INFORMATION && (is_segment || index(request) >> 8 == 0x20)
}

#[test]
#[ignore = "needs the captures in SERVOBUS_FIRMWARE_CAPTURES"]
fn soes_answers_soem_as_its_firmware_did() {
    let replay = Replay::run("soem-soes.pcap", Device::soes(), 6);
    replay.assert_same_replies(19, |_, _| false);
    // Under controlword 0 it changes state in each cycle, so the cycles are compared one by one.
    assert_eq!(replay.ours.states, replay.real.states);
    assert_eq!(replay.ours.statuswords, replay.real.statuswords);
    assert_eq!(replay.real.statuswords.last(), Some(&0x27));
    replay.assert_same_motion(1234);
}

#[test]
#[ignore = "needs the captures in SERVOBUS_FIRMWARE_CAPTURES"]
fn soes_refuses_the_watchdog_bit_as_its_firmware_did() {
    let replay = Replay::run("soes-refuses-safe-op.pcap", Device::soes(), 0);
    replay.assert_same_replies(80, |_, _| false);
    replay.assert_states(&[1, 2, 0x12, 2, 1], &[]);
}

#[test]
#[ignore = "needs the captures in SERVOBUS_FIRMWARE_CAPTURES"]
fn ssc_aborts_as_its_firmware_did() {
    let replay = Replay::run("soem-ssc511-abort.pcap", Device::ssc(), 0);
    replay.assert_same_replies(1, |request, _| is_added_text(request));
    let replay = Replay::run("ssc511-abort-ignored.pcap", Device::ssc(), 0);
    replay.assert_same_replies(14, |_, _| false);
}

/// The firmware of this capture started with its PDOs for CSP, and its aborts had the whole index.
#[test]
#[ignore = "needs the captures in SERVOBUS_FIRMWARE_CAPTURES"]
fn ssc_starts_swings_and_disables_as_its_firmware_did() {
    let device = Device::ssc().preset(0x1C12, 1, 0x1600).preset(0x1C13, 1, 0x1A00);
    let mut replay =
        Replay::run("ssc511-disable-times-out.pcap", device.preset(0x6502, 0, 0x180), 0);
    for (_, reply) in replay.real.mailbox.iter_mut().filter(|(_, reply)| reply[2] == ABORT) {
        reply[3] = 0;
    }
    replay.assert_same_replies(203, |_, _| false);
    replay.assert_states(&[1, 2, 4, 8, 1], &[0x00, 0x21, 0x23, 0x27, 0x23, 0x21]);
    replay.assert_same_motion(1000);
}

/// Version 5.13 ran the same sample, under another name. Its aborts have the whole index, and it
/// sets bit 12 of the statusword before SAFE-OP.
#[test]
#[ignore = "needs the captures in SERVOBUS_FIRMWARE_CAPTURES"]
fn ssc_lists_modes_and_moves_as_version_5_13_did() {
    let differs = |request: &[u8], reply: &[u8]| {
        is_added_text(request)
            || reply[2] == ABORT
            || matches!(index(request), 0x1008 | 0x100A | 0x6041)
    };
    Replay::run("ssc513-no-csp.pcap", Device::ssc(), 0).assert_same_replies(3, differs);
    let replay = Replay::run("soem-ssc513.pcap", Device::ssc(), 12);
    replay.assert_same_replies(7, differs);
    replay.assert_states(&[1, 2, 4, 8], &[0x00, 0x21, 0x23, 0x27]);
    replay.assert_same_motion(30_000);
}

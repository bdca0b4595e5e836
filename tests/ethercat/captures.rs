//! Our SDO client against the replies of real devices, with Wireshark's reading of them as the truth.

use crate::support::*;
use pcap_file::pcapng::{Block, PcapNgReader};
use servobus::ethercat::Link;
use servobus::od::Address;
use servobus::rt::{Clock, Instant};
use std::path::Path;
use std::sync::{Arc, Mutex};

const COMMAND: usize = 16;
const DATA: usize = 26;
const FPRD: u8 = 4;
const FPWR: u8 = 5;

/// The CoE message in a frame that a mailbox has accepted or given.
fn message(frame: &[u8], command: u8) -> Option<&[u8]> {
    let word = |at: usize| usize::from(u16::from_le_bytes([frame[at], frame[at + 1]]));
    let is_mailbox =
        frame[12..14] == [0x88, 0xA4] && frame[COMMAND] == command && word(20) >= 0x1000;
    (is_mailbox && word(DATA + (word(22) & 0x7FF)) == 1).then(|| &frame[DATA + 6..][..word(DATA)])
}

#[derive(Default)]
struct Script {
    reply: Option<Vec<u8>>,
    request: Vec<u8>,
}

/// Puts a real reply in the place of the simulated device's.
struct Dubbed(Simulation, Arc<Mutex<Script>>);

impl Clock for Dubbed {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.0.sleep_until(deadline);
    }
}

impl Link for Dubbed {
    fn send(&mut self, frame: &[u8]) -> std::io::Result<()> {
        self.0.send(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        let (length, mut script) = (self.0.receive(buffer, deadline)?, self.1.lock().unwrap());
        if let Some(request) = message(buffer, FPWR) {
            script.request = request.to_vec();
        } else if let Some(reply) = script.reply.take_if(|_| message(buffer, FPRD).is_some()) {
            buffer[DATA] = reply.len() as u8;
            buffer[DATA + 6..][..reply.len()].copy_from_slice(&reply);
        }
        Some(length)
    }
}

/// The data of each upload response, as Wireshark reads it.
fn dissected(capture: &Path) -> Vec<Vec<u8>> {
    let fields =
        ["-T", "fields", "-e", "ecat_mailbox.coe.sdodata", "-e", "ecat_mailbox.coe.dsoldata"];
    let mut tshark = std::process::Command::new("tshark");
    let output = tshark
        .arg("-r")
        .arg(capture)
        .args(["-Y", "ecat_mailbox.coe.sdores"])
        .args(fields)
        .output()
        .expect("tshark");
    let bytes = |line: &str| {
        let digits = line.trim().trim_start_matches("0x");
        let bytes = (0..digits.len())
            .step_by(2)
            .map(|at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap());
        if line.starts_with("0x") { bytes.rev().collect() } else { bytes.collect() }
    };
    String::from_utf8(output.stdout).unwrap().lines().map(bytes).collect()
}

#[test]
#[ignore = "needs tshark, and the vendor files in SERVOBUS_VENDOR_FILES"]
fn we_ask_as_other_masters_did_and_read_the_real_replies_rightly() {
    let script = Arc::new(Mutex::new(Script::default()));
    let mut bus = Bus::on_ethercat(
        Dubbed(Simulation::new([Device::sdp()]), script.clone()),
        Default::default(),
    )
    .unwrap();
    bus.read_bytes(0, Address::new(0x1000, 0)).unwrap();
    let mut transfers = 0;
    for name in ["replay-ek1914-segmented-upload", "soem-single-lan9252", "soem-sdinfo-akd"] {
        let path = vendor_files().join(format!("captures/{name}.pcapng"));
        let (mut capture, mut values) = (
            PcapNgReader::new(std::fs::File::open(&path).unwrap()).unwrap(),
            dissected(&path).into_iter(),
        );
        let mut request = Vec::new();
        while let Some(block) = capture.next_block() {
            let Block::EnhancedPacket(packet) = block.unwrap() else { continue };
            if let Some(sent) = message(&packet.data, FPWR) {
                request = sent.to_vec();
            } else if let Some(reply) = message(&packet.data, FPRD) {
                script.lock().unwrap().reply = Some(reply.to_vec());
                let address =
                    Address::new(u16::from_le_bytes([request[3], request[4]]), request[5]);
                let read = if request[2] & 0x10 == 0 {
                    bus.read_bytes(0, address)
                } else {
                    bus.read_complete(0, address.index)
                };
                assert_eq!(script.lock().unwrap().request, request, "{name} {address}");
                assert_eq!(read.unwrap(), values.next().unwrap(), "{name} {address}");
                transfers += 1;
            }
        }
    }
    assert_eq!(transfers, 42);
}

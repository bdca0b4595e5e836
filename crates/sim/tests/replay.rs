//! Replays a real master's frames, and compares the replies with those of three real devices.

use pcap_file::pcapng::{Block, PcapNgReader};
use servobus_esi::DescriptionFile;
use servobus_sim::{ClockKind, Device, Quirk, Simulation};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::time::Duration;

#[path = "common/datagram.rs"]
mod datagram;

use datagram::datagrams;

fn captured_devices(files: &Path) -> [Device; 3] {
    let image = |model: &str| {
        let mut paths =
            std::fs::read_dir(files.join("sii")).unwrap().map(|entry| entry.unwrap().path());
        let path = paths.find(|path| {
            path.file_name().unwrap().to_string_lossy().to_lowercase().contains(model)
        });
        Device::from_eeprom(&std::fs::read(path.unwrap()).unwrap()).unwrap()
    };
    let terminals = DescriptionFile::load(files.join("esi/Beckhoff_EL2xxx.xml")).unwrap().devices;
    let el2889 = terminals
        .into_iter()
        .find(|device| (device.product_code, device.revision) == (0x0B49_3052, 0x0011_0000));
    [
        image("ek1100").quirk(Quirk::Clock(ClockKind::Bits64)),
        image("el2828").quirk(Quirk::Clock(ClockKind::PortTimesOnly)),
        Device::from_description(el2889.unwrap()).quirk(Quirk::Clock(ClockKind::Bits64)),
    ]
}

/// The bits of a register's byte that depend neither on the chip's model nor on time.
fn comparable_bits(register: u16) -> u8 {
    match register {
        // Type, revision and resources, of which only "has a clock" is common.
        0x0008 => 0x0C,
        0x0000..0x0010 => 0,
        // The watchdog of the chip's own interface, which each model feeds in its own way.
        0x0110 => 0xFD,
        // Ports that the chip has not built in.
        0x0111 => 0x0F,
        // The emulation and size flags, and whether it is still busy.
        0x0502 => 0x4F,
        0x0503 => 0x78,
        0x0900..0x0920 | 0x092C..0x0930 => 0,
        _ => 0xFF,
    }
}

#[test]
#[ignore = "needs the vendor files in SERVOBUS_VENDOR_FILES"]
fn registers_and_eeprom_answer_as_real_devices_did() {
    let files =
        PathBuf::from(std::env::var_os("SERVOBUS_VENDOR_FILES").expect("SERVOBUS_VENDOR_FILES"));
    let simulation = Simulation::new(captured_devices(&files));
    let mut capture =
        PcapNgReader::new(std::fs::File::open(files.join("captures/replay-dc.pcapng")).unwrap())
            .unwrap();
    let mut our_replies = HashMap::new();
    let (mut time, mut eeprom_word) = (Duration::ZERO, 0);
    let (mut compared, mut eeprom_reads) = (0, 0);
    while let Some(block) = capture.next_block() {
        let Block::EnhancedPacket(packet) = block.unwrap() else { continue };
        let mut frame = packet.data.to_vec();
        if frame[12..14] != [0x88, 0xA4] {
            continue;
        } else if frame[6] & 0x02 == 0 {
            // Long enough for any EEPROM read, since the real ones took as long as they took.
            time += Duration::from_millis(1);
            assert!(simulation.answer(&mut frame, time));
            our_replies.insert(frame[17], frame);
            continue;
        }
        let ours = our_replies.remove(&frame[17]).expect("a reply follows its request");
        assert_eq!(ours[..16], frame[..16]);
        for (ours, real) in datagrams(&ours).iter().zip(datagrams(&frame)) {
            let place =
                format!("command {} to {:#06x}:{:#06x}", real.command, real.address, real.register);
            assert_eq!(ours.address, real.address, "{place}");
            // How many FMMUs and sync managers a broadcast reaches depends on the chip.
            if !(real.command == 8 && matches!(real.register, 0x0630..0x0700 | 0x0820..0x0880)) {
                assert_eq!(ours.working_counter, real.working_counter, "{place}");
            }
            if (real.command, real.register) == (5, 0x0502) && real.data.len() >= 4 {
                eeprom_word = u16::from_le_bytes([real.data[2], real.data[3]]);
            }
            // The third device's image is built from its ESI, so only its header can be the same.
            let is_unknown =
                (real.address, real.register) == (0x1002, 0x0508) && eeprom_word >= 0x1D;
            for ((ours, real_byte), register) in
                ours.data.iter().zip(real.data).zip(real.register..)
            {
                let is_logical = (10..=12).contains(&real.command);
                let bits = if is_unknown {
                    0
                } else if is_logical {
                    0xFF
                } else {
                    comparable_bits(register)
                };
                assert_eq!(
                    ours & bits,
                    real_byte & bits,
                    "{place}, byte {register:#06x}, EEPROM word {eeprom_word:#x}"
                );
            }
            compared += 1;
            eeprom_reads += usize::from(real.register == 0x0508 && !is_unknown);
        }
    }
    println!("{compared} datagrams, {eeprom_reads} of them EEPROM data");
    assert!(compared > 1000 && eeprom_reads > 100);
}

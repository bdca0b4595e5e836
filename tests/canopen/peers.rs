//! The master against python-canopen and durand, over SLCAN on pseudo-terminals, and against the manual.

use crate::support::*;
use servobus::od::Emergency;
use servobus::{Options, Realtime};
use std::io::{BufRead, BufReader};
use std::process::{self, Stdio};

#[test]
#[ignore = "needs SERVOBUS_PYTHON and SERVOBUS_VENDOR_FILES"]
fn an_axis_runs_on_a_node_of_python_canopen() {
    // It ends when its input closes, also if this test panics.
    let mut peer = process::Command::new(from_environment("SERVOBUS_PYTHON"))
        .args(["-B", concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/peers/canopen_node.py")])
        .arg(from_environment("SERVOBUS_VENDOR_FILES").join("eds/Delta_ASDA-A3_v04.eds"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(peer.stdout.take().unwrap()).lines().map(Result::unwrap);
    let port = format!("slcan:{}", lines.next().expect("the peer starts"));

    // A stalled peer may miss the scan.
    let open = |_| Bus::open_with(&port, Options::default().timeout(ms(5000))).ok();
    let mut bus = (0..10).find_map(open).expect("the peer answers");
    assert_eq!((bus.devices()[0].at, &*bus.devices()[0].name), (5, "A node of python-canopen"));
    let (domain, data): (_, Vec<_>) = (Address::new(0x5000, 0), (0..=255).collect());
    bus.write_bytes(5, domain, &data).unwrap();
    assert_eq!(bus.read_bytes(5, domain).unwrap(), data);
    assert!(bus.read_bytes(5, Address::new(0x5001, 0)).unwrap_err().is_absent_object());

    let x = bus.add_axis(5, config().max_velocity(2.0)).unwrap();
    let settings = servobus::Settings::default().period(ms(50)).watchdog(ms(4000));
    bus.start(settings.realtime(Realtime::none())).unwrap();
    bus.enable_all().unwrap();
    assert_near(bus[x].position(), 1.0, 1e-9);
    let moving = bus[x].move_to(3.0).unwrap();
    bus.complete(moving).unwrap();
    bus.shut_down().unwrap();
    let emergency = Emergency { code: 0x4210, error_register: 8, data: *b"warm!" };
    assert_eq!(bus.next_event().unwrap().kind(), EventKind::Emergency(emergency));

    drop(peer.stdin.take());
    let seen: serde_json::Value = serde_json::from_str(&lines.next().unwrap()).unwrap();
    assert!(peer.wait().unwrap().success());
    assert_eq!(seen["position"], 3 * (1 << 24) / 128);
    assert_eq!((&seen["state"], &seen["controlword"]), (&"PRE-OPERATIONAL".into(), &0.into()));
    assert_eq!(
        (&seen["cycle_us"], &seen["consumer"]),
        (&50_000.into(), &(127 << 16 | 4000).into())
    );
    assert_eq!(seen["cycle_us_left"], 0);
    assert!(seen["heartbeats"].as_u64() > Some(1), "{seen}");
}

#[test]
#[ignore = "needs SERVOBUS_PYTHON"]
fn an_axis_runs_twice_on_a_node_of_durand() {
    let mut peer = process::Command::new(from_environment("SERVOBUS_PYTHON"))
        .args(["-B", concat!(env!("CARGO_MANIFEST_DIR"), "/.ci/peers/durand_node.py")])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(peer.stdout.take().unwrap()).lines().map(Result::unwrap);
    let port = format!("slcan:{}", lines.next().expect("the peer starts"));

    for (start, in_blocks) in [(1.0, false), (2.0, true)] {
        let options = Options::default().timeout(ms(2000)).block_reads(in_blocks);
        let mut bus = Bus::open_with(&port, options).unwrap();
        assert_eq!((bus.devices()[0].at, &*bus.devices()[0].name), (7, "A node of durand"));
        for length in [3, 20, 255] {
            let (domain, data): (_, Vec<_>) = (Address::new(0x5000, 0), (0..length).collect());
            bus.write_bytes(7, domain, &data).unwrap();
            assert_eq!(bus.read_bytes(7, domain).unwrap(), data);
        }
        let x = bus.add_axis(7, config().max_velocity(1.0).counts_per_turn(10_000.0)).unwrap();
        let settings = servobus::Settings::default().period(ms(50)).watchdog(ms(4000));
        bus.start(settings.realtime(Realtime::none())).unwrap();
        bus.enable_all().unwrap();
        assert_near(bus[x].position(), start, 1e-9);
        let moving = bus[x].move_by(1.0).unwrap();
        bus.complete(moving).unwrap();
        bus.shut_down().unwrap();
        // It has neither a heartbeat consumer nor life guarding.
        assert_eq!(bus.next_event().unwrap().kind(), EventKind::Unguarded);
    }

    drop(peer.stdin.take());
    let seen: serde_json::Value = serde_json::from_str(&lines.next().unwrap()).unwrap();
    assert!(peer.wait().unwrap().success());
    assert_eq!((&seen["position"], &seen["controlword"]), (&30_000.into(), &0.into()));
    assert_eq!((&seen["state"], &seen["is_as_found"]), (&"PRE_OPERATIONAL".into(), &true.into()));
    // A cycle is 500 counts, and a stalled peer may miss a few.
    assert!(seen["largest_step"].as_u64() < Some(5000), "{seen}");
}

#[test]
#[ignore = "needs SERVOBUS_MANUALS"]
fn the_frames_of_deltas_manual_are_sent_and_answered_byte_for_byte() {
    let table = std::fs::read_to_string(from_environment("SERVOBUS_MANUALS").join("vectors.tsv"));
    let table = table.unwrap();
    let bytes = |row: &str| -> Vec<u8> {
        let digits = row.split('\t').nth(4).unwrap().split(' ');
        digits.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect()
    };
    let printed: Vec<_> = table.lines().filter(|row| row.contains("CANopen")).map(bytes).collect();

    let (sim, mut master) = open([Device::a3m()]);
    let write = Transfer::download(Address::new(0x2701, 0), 300_000i32.to_le_bytes().into());
    master.transfer(node(1), write).unwrap();
    let sent: Vec<_> = sim.take_can_frames().iter().map(|(_, it)| it.data().to_vec()).collect();
    assert_eq!(sent, printed);
}

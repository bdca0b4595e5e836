//! The raw socket, on a veth pair in a network namespace of the test's own.

use crate::support::*;
use nix::sched::{CloneFlags, unshare};
use servobus::ethercat::{Link, RawSocket};
use servobus::rt::{Clock, Instant};

fn ip(arguments: &str) {
    assert!(
        std::process::Command::new("ip").args(arguments.split(' ')).status().unwrap().success()
    );
}

/// The namespace is the thread's, and ends with it.
fn on_a_pair(test: fn(RawSocket, RawSocket)) {
    let run = move || {
        unshare(CloneFlags::CLONE_NEWNET).unwrap();
        ip("link add near type veth peer name far");
        ip("link set near up");
        ip("link set far up");
        let [near, far] = ["near", "far"].map(|end| RawSocket::open_without_carrier(end).unwrap());
        test(near, far);
    };
    std::thread::spawn(run).join().unwrap();
}

fn frame(number: usize, length: usize) -> Vec<u8> {
    let mut frame = vec![number as u8; length];
    frame[12..14].copy_from_slice(&[0x88, 0xA4]);
    frame
}

fn next(socket: &mut RawSocket) -> Vec<u8> {
    let mut buffer = [0; 1514];
    let length = socket.receive(&mut buffer, socket.now() + ms(5000)).unwrap();
    buffer[..length].to_vec()
}

#[test]
#[ignore = "needs root"]
fn batches_arrive_whole_padded_and_in_order_as_the_ring_wraps() {
    on_a_pair(|mut near, mut far| {
        for count in [1, 2, 31, 32, 33, 65, 200, 200] {
            let mut frames: Vec<_> =
                (0..count).map(|it| frame(it, [30, 60, 1514][it % 3])).collect();
            near.send_all(&mut frames.iter().map(Vec::as_slice));
            for frame in &mut frames {
                frame.resize(frame.len().max(60), 0);
                assert_eq!(next(&mut far), *frame);
            }
            assert_eq!(far.receive(&mut [0; 60], Instant::default()), None);
        }
    });
}

#[test]
#[ignore = "needs root"]
fn the_socket_outlives_a_flood_a_short_buffer_and_its_interface_going_down() {
    on_a_pair(|mut near, mut far| {
        (0..1000).for_each(|number| near.send(&frame(number, 100)).unwrap());
        let lengths = std::iter::from_fn(|| far.receive(&mut [0; 20], far.now() + ms(200)));
        assert_eq!(lengths.collect::<Vec<_>>(), [20; 256]);

        ip("link set far down");
        assert_eq!(far.receive(&mut [0; 60], far.now() + ms(10)), None);
        ip("link set far up");
        // The kernel takes a moment to let a revived interface send.
        let arrives = |_| {
            let _ = near.send(&frame(7, 60));
            far.receive(&mut [0; 60], far.now() + ms(50)).is_some()
        };
        assert!((0..100).any(arrives));
    });
}

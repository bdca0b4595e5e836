//! The cyclic frames on a wire of 100 Mbit/s.

use crate::support::*;

const LRD: u8 = 10;
const LWR: u8 = 11;
const LRW: u8 = 12;

/// The command and the length of each logical datagram, for each frame of one cycle.
fn process_data(machine: &mut Machine) -> Vec<Vec<(u8, usize)>> {
    machine.sim.take_frames();
    machine.swing_once();
    let datagrams = |frame: Vec<u8>| {
        let (mut at, mut found) = (Some(16), Vec::new());
        while let Some(start) = at {
            let flags = u16::from_le_bytes([frame[start + 6], frame[start + 7]]);
            let length = usize::from(flags & 0x7FF);
            found.extend([(frame[start], length)].iter().filter(|it| (LRD..=LRW).contains(&it.0)));
            at = (flags & 0x8000 != 0).then_some(start + 12 + length);
        }
        found
    };
    let sent = machine.sim.take_frames().into_iter().filter(|(_, frame)| frame[6] & 2 == 0);
    sent.map(|(_, frame)| datagrams(frame)).filter(|found| !found.is_empty()).collect()
}

fn recorded(devices: Vec<Device>) -> Machine {
    let sim = Simulation::builder().devices(devices).recording(true).build();
    let mut machine = Machine::on(sim).enable(Settings::default());
    machine.swing(1000);
    machine
}

#[test]
fn inputs_take_the_place_of_outputs_and_no_device_straddles_two_frames() {
    let [(LRW, share)] = process_data(&mut recorded(vec![Device::sdp()]))[0][..] else { panic!() };
    // Statusword, position, mode, inputs, torque and following error; mailbox flag.
    assert_eq!(share, 2 + 4 + 1 + 4 + 2 + 4 + 1);
    let mut machine = recorded(vec![Device::sdp(); 100]);
    // Of 1514 bytes, the headers, the time and the state leave 1452.
    assert_eq!(process_data(&mut machine), [[(LRW, 80 * share)], [(LRW, 20 * share)]]);
    (0..100).for_each(|device| machine.assert_smooth(device));
}

#[test]
fn a_device_that_forbids_lrw_is_written_and_read_apart() {
    let picky = altered_sdp(|description| description.forbids_lrw = true);
    let mut machine = recorded(vec![Device::sdp(), Device::sdp(), picky, Device::sdp()]);
    let commands: Vec<_> = process_data(&mut machine)[0].iter().map(|it| it.0).collect();
    assert_eq!(commands, [LRW, LWR, LRD, LRW]);
    (0..4).for_each(|device| machine.assert_smooth(device));
}

fn jittery(drives: usize, cycle: Duration) -> Machine {
    let devices = both_drives().into_iter().cycle().take(drives);
    // From 0 to 20 µs late, which is ±10 µs.
    let sim = Simulation::builder().devices(devices).host_jitter(us(20)).build();
    Machine::on(sim).enable(Settings::default().period(cycle))
}

fn assert_no_sync0_is_missed(drives: usize, cycle: Duration, cycles: u64) {
    let mut machine = jittery(drives, cycle);
    machine.swing(setting("SERVOBUS_CYCLES", cycles));
    (0..drives).for_each(|device| machine.assert_smooth(device));
    let statistics = machine.bus.statistics();
    println!("{drives} drives: {statistics:?}");
    assert_eq!((statistics.frames.lost, statistics.frames.skipped), (0, 0));
}

#[test]
fn eight_drives_miss_no_sync0_at_125_us() {
    assert_no_sync0_is_missed(8, us(125), 100_000);
}

#[test]
#[ignore = "simulating 256 drives takes long"]
fn two_hundred_and_fifty_six_drives_miss_no_sync0_at_1_ms() {
    assert_no_sync0_is_missed(256, ms(1), 1000);
}

fn assert_the_others_miss_no_sync0_while_one_recovers(mut machine: Machine) {
    machine.swing(600);
    machine.sim.inject(Fault::DropToSafeOp { device: 100, code: 0x001A });
    machine.swing(50);
    machine.swing_until_recovered();
    assert_eq!(machine.bus.health().devices[100].recoveries, 1);
    assert_eq!(machine.bus.statistics().frames.lost, 0);
    [0, 99, 101, 255].into_iter().for_each(|device| machine.assert_smooth(device));
}

#[test]
#[ignore = "simulating 256 drives takes long"]
fn the_other_255_drives_miss_no_sync0_while_one_recovers() {
    assert_the_others_miss_no_sync0_while_one_recovers(jittery(256, ms(1)));
}

#[test]
#[ignore = "simulating 256 drives takes long"]
fn with_deferred_replies_255_sdps_miss_no_sync0_while_one_recovers() {
    let sim = Simulation::builder().devices(vec![Device::sdp(); 256]).host_jitter(us(20)).build();
    let machine = Machine::on(sim).enable(Settings::default().deferred_replies(true));
    assert_the_others_miss_no_sync0_while_one_recovers(machine);
}

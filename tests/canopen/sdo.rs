//! The SDO client against the simulated servers.

use crate::support::*;

fn data_of(sim: &Simulation) -> Vec<(u16, Vec<u8>)> {
    sim.take_can_frames().iter().map(|(_, frame)| (frame.id(), frame.data().to_vec())).collect()
}

#[test]
fn writing_p7_001_gives_the_frames_in_deltas_manual() {
    let (sim, mut master) = open([Device::a3m().node_id(0x7F)]);
    let write = Transfer::download(Address::new(0x2701, 0), 300_000i32.to_le_bytes().into());
    master.transfer(node(0x7F), write).unwrap();
    let request = vec![0x23, 0x01, 0x27, 0x00, 0xE0, 0x93, 0x04, 0x00];
    let response = vec![0x60, 0x01, 0x27, 0x00, 0x00, 0x00, 0x00, 0x00];
    assert_eq!(data_of(&sim), [(0x67F, request), (0x5FF, response)]);
    assert_eq!(sim.object(0, 0x2701, 0), Some(300_000));
}

#[test]
fn short_values_have_the_command_codes_in_deltas_manual() {
    let (sim, mut master) = open([Device::a3m()]);
    for (index, data, write, reply) in [
        (0x6060, &[1][..], 0x2F, 0x4F),
        (0x6071, &[1, 2], 0x2B, 0x4B),
        (0x607A, &[1, 2, 3, 4], 0x23, 0x43),
    ] {
        let address = Address::new(index, 0);
        master.transfer(node(1), Transfer::download(address, data.into())).unwrap();
        assert_eq!(read(&mut master, 1, address).unwrap(), data);
        let commands: Vec<_> = data_of(&sim).iter().map(|(_, data)| data[0]).collect();
        assert_eq!(commands, [write, 0x60, 0x40, reply]);
    }
}

#[test]
fn data_of_every_length_survives_segments_and_blocks() {
    let (sim, mut master) = open([io_node()]);
    let mut random = fastrand::Rng::with_seed(1);
    for length in (0..=30).chain([111, 112, 113, 888, 889, 890, 1000]) {
        for is_in_blocks in [false, true] {
            let data: Vec<_> = (0..length).map(|_| random.u8(..)).collect();
            let mut run = |transfer: Transfer| {
                master.transfer(node(1), if is_in_blocks { transfer.in_blocks() } else { transfer })
            };
            run(Transfer::download(NOTE, data.clone())).unwrap();
            assert_eq!(run(Transfer::upload(NOTE, Vec::with_capacity(length))).unwrap(), data);
            // The last frame of a block upload gets no reply, and is still on its way.
            sim.clone().sleep_until(sim.now() + ms(1));
            let frames = data_of(&sim).len();
            if length == 1000 {
                // 143 segments each way, with a reply each or one per block.
                assert_eq!(
                    frames,
                    if is_in_blocks { 143 + 9 + 4 + 143 + 2 + 5 } else { 2 * 2 * 144 }
                );
            }
        }
    }
}

#[test]
fn a_block_with_a_lost_segment_is_repeated() {
    let (sim, mut master) = open([io_node()]);
    let data: Vec<_> = (0..200).collect();
    for fault in [Fault::LoseFrames(1), Fault::LoseReplies(1)] {
        let transfer = match fault {
            Fault::LoseFrames(_) => Transfer::download(NOTE, data.clone()),
            _ => Transfer::upload(NOTE, Vec::with_capacity(200)),
        };
        master.submit(node(1), transfer.in_blocks()).unwrap();
        let mut frames = 0;
        while frames < 5 {
            master.poll();
            frames += sim.take_can_frames().len();
        }
        sim.inject(fault);
        let ended = std::iter::repeat_with(|| (master.poll(), master.collect(node(1))).1);
        assert_eq!(ended.flatten().next().unwrap().into_parts(), (data.clone(), Ok(())));
        assert!(frames + sim.take_can_frames().len() > 29 + 7);
    }
}

#[test]
fn a_node_without_block_transfer_is_served_in_the_plain_way() {
    let (_, mut master) = open([Device::a3m()]);
    let upload = Transfer::upload(standard::DEVICE_TYPE.address(), Vec::with_capacity(4));
    assert_eq!(master.transfer(node(1), upload.in_blocks()).unwrap(), 0x0702_0192u32.to_le_bytes());
}

#[test]
fn an_abort_names_the_node_the_object_and_the_reason() {
    let (_, mut master) = open([io_node()]);
    let error = master.transfer(node(1), Transfer::download(Address::new(0x1000, 0), vec![0; 4]));
    assert_eq!(
        error.unwrap_err().to_string(),
        "node 1 (Test I/O node) refused access to 0x1000:00: the object is read-only (abort code 0x06010002)"
    );
    let absent = failure(read(&mut master, 1, Address::new(0x1018, 9)));
    assert_eq!(absent.abort_code(), Some(AbortCode(0x0609_0011)));
    let short = master.transfer(node(1), Transfer::upload(NOTE, Vec::with_capacity(999)));
    assert!(matches!(failure(short), Failure::TooLong { limit: 999, .. }));
    assert_eq!(read(&mut master, 1, NOTE).unwrap().len(), 1000);
}

#[test]
fn a_reply_just_after_the_timeout_is_never_taken_for_the_next() {
    let counter = Address::new(0x2001, 0);
    for late_by in (0..6000).step_by(250) {
        let (sim, mut master) = open([io_node()]);
        master.set_sdo_timeout(ms(20));
        sim.set_object(0, 0x2001, 0, 1);
        sim.inject(Fault::SlowAnswer { device: 0, delay: ms(20) + us(late_by) });
        assert_eq!(failure(read(&mut master, 1, counter)), Failure::SdoTimeout(counter));
        sim.set_object(0, 0x2001, 0, 2);
        assert_eq!(read(&mut master, 1, counter).unwrap(), [2, 0, 0, 0], "{late_by} µs");
    }
}

#[test]
fn a_transfer_can_be_given_more_time() {
    let (sim, mut master) = open([io_node()]);
    sim.inject(Fault::SlowAnswer { device: 0, delay: ms(2000) });
    let write = Transfer::download(Address::new(0x2001, 0), vec![7, 0, 0, 0]);
    master.transfer(node(1), write.timeout(ms(2100))).unwrap();
    assert_eq!(sim.object(0, 0x2001, 0), Some(7));
}

#[test]
fn a_host_stall_is_no_timeout() {
    let (sim, mut master) = open([io_node().quirk(Quirk::MailboxTime(ms(5)))]);
    master.submit(node(1), Transfer::upload(NOTE, Vec::with_capacity(1000))).unwrap();
    let ended = std::iter::repeat_with(|| {
        sim.inject(Fault::StallHost(ms(600)));
        master.poll();
        master.collect(node(1))
    });
    assert_eq!(ended.flatten().next().unwrap().into_parts().1, Ok(()));
}

#[test]
fn eight_slow_nodes_answer_in_the_time_of_one() {
    let (sim, mut master) = open(vec![io_node().quirk(Quirk::MailboxTime(ms(50))); 8]);
    let began = sim.now();
    for id in 1..=8 {
        let upload = Transfer::upload(Address::new(0x1400, 1), Vec::with_capacity(4));
        master.submit(node(id), upload).unwrap();
    }
    for id in 1..=8 {
        let ended =
            std::iter::repeat_with(|| master.collect(node(id)).ok_or_else(|| master.poll()));
        assert_eq!(ended.flatten().next().unwrap().into_parts().0, [id, 2, 0, 0]);
    }
    assert!(sim.now() - began < ms(65));
}

#[test]
fn emergencies_between_segments_are_all_delivered() {
    let (_, mut master) = open([io_node().quirk(Quirk::EmergenciesBeforeReply(3))]);
    events(&mut master);
    assert_eq!(read(&mut master, 1, standard::DEVICE_NAME.address()).unwrap(), b"Test I/O node");
    let code = |event: &Event| if let Event::Emergency(_, it) = event { it.code } else { 0 };
    let codes: Vec<_> = events(&mut master).iter().map(code).collect();
    assert_eq!(codes, [0xFF00, 0xFF01, 0xFF02].repeat(3));
}

//! The order and timing of frames on the wire, and which inputs count as fresh.

use crate::support::*;

const SYNC: u16 = 0x80;

fn set_targets(master: &mut Master, value: u64) {
    for device in 0..master.devices().len() {
        let fields = master.fields(device, Direction::Outputs);
        let (_, field) = fields.iter().find(|(address, _)| *address == IP_TARGET.address).unwrap();
        field.write(master.outputs(), value);
    }
}

/// For each SYNC, its time and the targets that came since the one before.
fn cycles(sim: &Simulation) -> Vec<(Instant, Vec<u32>)> {
    let (mut cycles, mut targets) = (Vec::new(), Vec::new());
    for (time, frame) in sim.take_can_frames() {
        match frame.id() {
            SYNC => cycles.push((time, std::mem::take(&mut targets))),
            0x201..=0x27F => {
                targets.push(u32::from_le_bytes(frame.data()[..4].try_into().unwrap()))
            }
            _ => {}
        }
    }
    cycles
}

#[test]
fn every_target_precedes_its_sync_even_through_a_short_queue() {
    for (nodes, queue) in [(6, 10), (12, 10), (6, 1)] {
        let builder = Simulation::builder().devices(vec![Device::a3m(); nodes]).recording(true);
        let sim = builder.can_transmit_queue(queue).build();
        let mut master = running(&sim, ms(10));
        for number in 0..300 {
            set_targets(&mut master, number);
            assert!(master.cycle().unwrap().is_complete);
        }
        let expected = (0..300).map(|number| vec![number; nodes]);
        assert!(cycles(&sim).into_iter().map(|cycle| cycle.1).eq(expected));
        assert_eq!(master.frames().unwrap().refused > 0, nodes > queue);
    }
}

#[test]
fn transfers_beside_the_cycle_delay_a_sync_by_less_than_two_frames() {
    let sim = recording([Device::a3m(), Device::a3m(), io_node()]);
    let mut master = Master::open(link(&sim)).unwrap();
    let setups = [1, 2].map(|id| (node(id), drive_setup()));
    master.start(setups.into(), Settings::new(ms(3))).unwrap();
    sim.take_can_frames();
    let mut ended = [0; 3];
    for _ in 0..3000 {
        for (id, count) in (1..).zip(&mut ended) {
            *count += master.collect(node(id)).map_or(0, |it| u32::from(it.into_parts().1.is_ok()));
            let address = if id == 3 { NOTE } else { standard::POSITION.address() };
            let _ = master
                .submit(node(id), Transfer::upload(address, Vec::with_capacity(1000)).in_blocks());
        }
        assert!(master.cycle().unwrap().is_complete);
    }
    assert!(ended.iter().all(|&count| count >= 5), "{ended:?}");
    for pair in cycles(&sim).windows(2) {
        assert!((pair[1].0 - pair[0].0).abs_diff(ms(3)) < us(540), "{pair:?}");
    }
    assert_eq!(sim.axis(0).alarm, None);
}

#[test]
fn a_controller_that_takes_all_the_spare_time_does_not_starve_transfers() {
    let mut sim = recording([Device::a3m()]);
    let mut master = running(&sim, ms(2));
    let upload = Transfer::upload(standard::VENDOR_ID.address(), Vec::with_capacity(4));
    master.submit(node(1), upload).unwrap();
    for _ in 0..10 {
        sim.sleep_until(sim.now() + us(1300));
        master.cycle().unwrap();
    }
    assert_eq!(master.collect(node(1)).unwrap().into_parts().0, [0xDD, 1, 0, 0]);
}

#[test]
fn a_stall_is_never_made_up_for_with_an_early_sync() {
    let sim = recording([Device::a3m()]);
    let mut master = running(&sim, ms(4));
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let stall = us(random.u64(..if random.clone().bool() { 1500 } else { 20_000 }));
        sim.inject(Fault::StallHost(stall));
        let skipped = master.cycle().unwrap().skipped;
        assert!(skipped as f64 <= stall.div_duration_f64(ms(4)) + 0.51, "{stall:?}");
    }
    assert!(master.frames().unwrap().skipped > 100);
    assert!(cycles(&sim).windows(2).all(|pair| pair[1].0 - pair[0].0 > us(2700)));
}

#[test]
fn inputs_are_of_their_own_cycle_or_marked_stale() {
    for echoes in [true, false] {
        let sim = recording([io_node()]);
        let mut master = Master::open(SimulatedLink { sim: sim.clone(), echoes }).unwrap();
        master.start(for_all(&master, &Setup::default()), Settings::new(ms(2))).unwrap();
        // Without the echo only a delay of less than a cycle can be told from none.
        let hold = if echoes { us(7000) } else { us(1500) };
        let noise = Noise::default().lose(0.02).duplicate(0.02).truncate(0.02).foreign(0.02);
        sim.inject(Fault::Noise(noise.hold(0.03, hold)));
        let (field, mut fresh) = (master.fields(0, Direction::Inputs)[0].1, 0);
        for stamp in (0..5000).map(|cycle| cycle % 256) {
            sim.set_object(0, 0x6000, 1, stamp);
            master.cycle().unwrap();
            if master.inputs().fresh[0] {
                assert_eq!(field.read(master.inputs().image), stamp as u64, "echoes: {echoes}");
                fresh += 1;
            }
        }
        let counts = master.frames().unwrap();
        assert!((3500..4900).contains(&fresh), "{fresh}");
        assert!(counts.late > 0 && counts.damaged > 0 && counts.lost > 0, "{counts:?}");
    }
}

#[test]
fn a_blocked_bus_releases_at_most_one_cycle_of_old_targets() {
    let sim = recording([Device::a3m()]);
    let mut master = running(&sim, ms(2));
    sim.inject(Fault::Unplug(0));
    for number in 1..=20 {
        set_targets(&mut master, number);
        assert!(!master.cycle().unwrap().is_complete);
    }
    sim.inject(Fault::Plug(0));
    set_targets(&mut master, 100);
    (0..10).for_each(|_| assert!(master.cycle().is_some()));
    let mut targets: Vec<_> = cycles(&sim).into_iter().flat_map(|cycle| cycle.1).collect();
    targets.dedup();
    assert_eq!((targets, master.inputs().fresh[0]), (vec![1, 100], true));
    assert!(master.frames().unwrap().dropped >= 19);
}

#[test]
fn damaged_frames_are_repeated_and_reported_once_a_second() {
    let sim = recording([Device::a3m()]);
    let mut master = running(&sim, ms(4));
    sim.inject(Fault::BadCable { device: 0, share: 0.02 });
    assert!((0..600).all(|_| master.cycle().unwrap().is_complete));
    assert!(matches!(events(&mut master)[..], [Event::BusErrors(1), Event::BusErrors(2..), _]));
}

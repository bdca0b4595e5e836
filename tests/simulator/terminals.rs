use crate::rig::{Rig, assert_near, drives, io_beside, ms, object};
use servobus::Command;
use servobus::sim::{Counter, Device, Fault, Marks, Pin, Sensor, Track};

fn encoder_beside(drive: &Device, counter: Counter) -> (Device, (u16, u8)) {
    match drive.is_canopen() {
        true => (Device::encoder_node(counter), (0x6004, 0)),
        false => (Device::encoder_terminal(counter), (0x6000, 0x11)),
    }
}

#[test]
fn a_terminals_input_follows_the_load_or_the_hand() {
    for drive in drives() {
        let (io, pin, is_can) = (io_beside(&drive), Pin::input(1, 3), drive.is_canopen());
        let mut rig = Rig::declared([drive, io], &[]);
        let at = rig.at(1);
        let byte = is_can.then(|| rig.bus.add_input(at, object::<u8>(0x6000, 1)).unwrap());
        let bit = (!is_can).then(|| rig.bus.add_input(at, object::<bool>(0x6030, 1)).unwrap());
        let level = |rig: &Rig| match byte {
            Some(byte) => rig.bus.get(byte).unwrap() == 8,
            None => rig.bus.get(bit.unwrap()).unwrap(),
        };
        rig.sim.wire(pin, Sensor::within(Track::Load(0), 1.0..2.0).inverted());
        rig.start();
        rig.complete(Command::enable());
        for (position, is_on) in [(0.99, true), (1.01, false), (1.99, false), (2.01, true)] {
            rig.move_to(position);
            assert_eq!(level(&rig), is_on, "at {position}");
        }
        for is_on in [false, true] {
            rig.sim.set_input(pin, is_on);
            rig.run(ms(12));
            assert_eq!(level(&rig), is_on);
        }
    }
}

#[test]
#[should_panic = "no such pin"]
fn a_pin_that_does_not_exist_is_refused() {
    servobus::sim::Simulation::new([Device::io_node()]).set_input(Pin::input(0, 8), true);
}

#[test]
fn an_encoder_on_the_shaft_is_sampled_with_the_drive_or_else_by_the_frame_before() {
    for drive in drives() {
        let (encoder, (index, sub_index)) =
            encoder_beside(&drive, Counter::new(Track::Load(0), 1e-5));
        let mut rig = Rig::declared([drive, encoder], &[]);
        let count = rig.bus.add_input(rig.at(1), object::<u32>(index, sub_index)).unwrap();
        rig.start();
        rig.complete(Command::enable());
        rig.bus[rig.x].run_at(10.0).unwrap();
        for _ in 0..300 {
            let before = rig.sim.position_at(Track::Load(0), rig.bus.now());
            rig.bus.cycle().unwrap();
            let is_synchronous = rig.sim.device(1).follows_sync0;
            let expected = if is_synchronous { rig.bus[rig.x].position() } else { before };
            let counted = f64::from(rig.bus.get(count).unwrap()) * 1e-5;
            // A cycle's travel is 0.01 or more at speed.
            assert_near(counted, expected, 5e-4);
        }
    }
}

#[test]
fn a_narrow_counter_wraps_on_a_ramping_belt_and_restarts_with_its_power() {
    for drive in drives() {
        let counter = Counter::new(Track::Belt, 0.01).sixteen_bits().starting_at(60_000);
        let (encoder, (index, sub_index)) = encoder_beside(&drive, counter);
        let mut rig = Rig::declared([drive, encoder], &[]);
        let count = rig.bus.add_input(rig.at(1), object::<u16>(index, sub_index)).unwrap();
        rig.start();
        rig.sim.run_belt(500.0, 1000.0);
        rig.run(ms(1000));
        assert_eq!(rig.sim.belt_speed(rig.bus.now()), 500.0);
        rig.sim.run_belt(0.0, 2000.0);
        rig.run(ms(300));
        let position = rig.sim.position_at(Track::Belt, rig.bus.now());
        assert_near(position, 125.0 + 250.0 + 62.5, 2.1);
        assert_eq!(rig.bus.get(count), Some((60_000 + (position / 0.01) as u32) as u16));

        rig.sim.inject(Fault::PowerOff(1));
        rig.sim.inject(Fault::PowerOn(1));
        rig.run(ms(300));
        assert_eq!(rig.sim.object(1, index, sub_index), Some(0));
    }
}

#[test]
fn an_encoders_latch_takes_one_mark_each_time_that_it_is_enabled() {
    for drive in [Device::sdp(), Device::a3m()] {
        let (encoder, _) = encoder_beside(&drive, Counter::new(Track::Belt, 0.01));
        let is_can = drive.is_canopen();
        let mut rig = Rig::declared([drive, encoder], &[]);
        let (at, (index, sub_index)) =
            (rig.at(1), if is_can { (0x2000, 3) } else { (0x6000, 0x12) });
        let latched = rig.bus.add_input(at, object::<u32>(index, sub_index)).unwrap();
        let byte = is_can.then(|| rig.bus.add_output(at, object::<u8>(0x2000, 1)).unwrap());
        let bit = (!is_can).then(|| rig.bus.add_output(at, object::<bool>(0x7000, 2)).unwrap());
        let marks = Marks::new(50.0, 100.0, 0.1).irregular(5.0, 3);
        rig.sim.wire(Pin::probe(1, 1), Sensor::marks(Track::Belt, marks));
        rig.start();
        rig.sim.run_belt(500.0, f64::INFINITY);
        for number in [0, 2, 4] {
            for (is_enabled, time) in [(false, 20), (true, 380)] {
                byte.into_iter().for_each(|output| rig.bus.set(output, is_enabled.into()));
                bit.into_iter().for_each(|output| rig.bus.set(output, is_enabled));
                rig.run(ms(time));
                assert_eq!(rig.sim.object(1, index, 2), Some(is_enabled.into()));
            }
            let position = f64::from(rig.bus.get(latched).unwrap()) * 0.01;
            assert_near(position, marks.mark(number).start, 0.011);
        }
    }
}

#[test]
fn a_touch_probe_latches_the_first_mark_or_every_mark() {
    let marks = Marks::new(0.5, 1.0, 0.001).irregular(0.2, 9);
    for drive in [Device::sdp(), Device::a3e()] {
        let per_turn = if drive.name().contains("SDP") { f64::from(1 << 22) } else { 1e5 };
        let mut rig = Rig::enabled(drive);
        for probe in [1, 2] {
            rig.sim.wire(Pin::probe(0, probe), Sensor::marks(Track::Load(0), marks));
        }
        // Probe 1 takes its first rising edge, and probe 2 every edge.
        rig.sim.set_object(0, 0x60B8, 0, 0x3311);
        for number in 0..3 {
            rig.move_to(number as f64 + 1.0);
            let latched = |index| rig.sim.object(0, index, 0).unwrap() as f64 / per_turn;
            assert_near(latched(0x60BA), marks.mark(0).start, 1e-5);
            assert_near(latched(0x60BC), marks.mark(number).start, 1e-5);
            assert_near(latched(0x60BD), marks.mark(number).end, 1e-5);
        }
    }
}

/// An ASDA-A3-M with the SDP's objects for touch probes.
fn node_with_probes() -> Device {
    let (mut description, sdp) = (Device::a3m().description().clone(), Device::sdp());
    let probes = (0x60B8..=0x60BD).filter_map(|index| sdp.description().object(index));
    description.objects.extend(probes.cloned());
    description.objects.sort_by_key(|object| object.index);
    Device::from_description(description)
}

#[test]
fn a_touch_probe_latches_the_shaft_at_the_instant_that_a_mark_on_the_belt_passes() {
    for (drive, per_turn) in [(Device::sdp(), 1 << 22), (node_with_probes(), 1 << 24)] {
        let mut rig = Rig::enabled(drive);
        rig.sim.wire(Pin::probe(0, 1), Sensor::marks(Track::Belt, Marks::new(100.3, 900.0, 0.1)));
        rig.sim.set_object(0, 0x60B8, 0, 0x11);
        rig.bus[rig.x].run_at(10.0).unwrap();
        rig.sim.run_belt(500.0, f64::INFINITY);
        let passes = rig.bus.now() + std::time::Duration::from_secs_f64(100.3 / 500.0);
        rig.run(ms(400));
        let latched = rig.sim.object(0, 0x60BA, 0).unwrap() as f64 / f64::from(per_turn);
        assert!(latched > 1.0);
        assert_near(latched, rig.sim.position_at(Track::Load(0), passes), 1e-6);
    }
}

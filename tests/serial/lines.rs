//! Noise, echoes, late replies and the order of exchanges.

use crate::support::*;
use servobus::drives::{ASDA_A3, TRUMMAN_EV};
use servobus::serial::Kind;

#[test]
fn a_scan_tells_the_drives_apart_and_writes_nothing() {
    let (sim, mut line) = line([SerialDevice::ev(), SerialDevice::asda_a3().station(0x7F)]);
    let found: Vec<_> =
        line.scan_modbus().unwrap().iter().map(|it| (it.station.number(), it.kind)).collect();
    assert_eq!(found, [(1, Kind::Ev), (0x7F, Kind::AsdaA3)]);
    assert_eq!(
        [0, 1].map(|it| (sim.device(it).stored_writes, sim.device(it).violations.len())),
        [(0, 0); 2]
    );
}

#[test]
fn values_survive_noise_split_frames_and_echoes() {
    let parameter = ASDA_A3.parameter("P5.008").unwrap();
    for seed in 0..40 {
        let device = SerialDevice::asda_a3();
        let sim = SerialSimulation::new([if seed % 4 < 2 { device } else { device.ascii(true) }])
            .seed(seed);
        let (mut line, drive, mut random) =
            (line_on(&sim), AsdaA3::new(ONE), fastrand::Rng::with_seed(seed));
        sim.inject(SerialFault::Echo(seed % 2 == 1));
        sim.inject(noise(0.03));
        let mut checked = 0;
        for _ in 0..30 {
            let value = random.i32(..).into();
            if drive.write(&mut line, parameter, value, Memory::Volatile).is_ok()
                && let Ok(read) = drive.read(&mut line, parameter)
            {
                assert_eq!(read, value, "seed {seed}");
                checked += 1;
            }
        }
        assert!(checked >= 27, "seed {seed}: {checked}");
        assert_eq!(sim.device(0).stored_writes, 0, "seed {seed}");
    }
}

#[test]
fn an_echo_is_never_taken_for_the_reply_to_a_write() {
    let (sim, mut line) = line([SerialDevice::ev()]);
    sim.inject(SerialFault::Echo(true));
    assert_eq!(
        line.write_registers(Station::new(2), 0x3F08, &[300]).unwrap_err().failure(),
        Failure::Silent
    );
    line.write_registers(ONE, 0x3F08, &[300]).unwrap();
    sim.inject(SerialFault::Unplug(0));
    assert_eq!(
        line.write_registers(ONE, 0x3F08, &[400]).unwrap_err().failure(),
        Failure::Uncertain
    );
}

#[test]
fn a_late_reply_is_not_paired_with_the_next_request() {
    for delay in (90..220).step_by(5) {
        let (sim, mut line) = line([SerialDevice::ev()]);
        sim.inject(SerialFault::DelayReply(ms(delay)));
        assert_eq!(line.read_registers(ONE, 0x0308, 1), Ok(vec![3000]), "{delay} ms");
        assert_eq!(line.read_registers(ONE, 0x0400, 1), Ok(vec![10]), "{delay} ms");
    }
}

#[test]
fn registers_that_look_like_an_exception_are_waited_for() {
    let (request, start) = (Request::Read(0, 4), [1, 3, 8, 0x01, 0x83, 0x02, 0xC0, 0xF1]);
    assert_eq!(request.parse_reply(ONE, Framing::Rtu, &start), None);
    assert!(request.parse_reply(ONE, Framing::Rtu, &start[3..]).unwrap().1.is_err());
}

#[test]
fn exceptions_of_both_lengths_are_put_in_words() {
    for standard in [0, 0x10] {
        let (_, mut line) = line([SerialDevice::ev().preset(0x090F, standard)]);
        let words =
            "station 1 failed at register 0x7000: exception 02h: the device has no such register";
        assert_says(line.read_registers(ONE, 0x7000, 1), words);
        assert_says(line.write_registers(ONE, 0x3F08, &[59]), "exception 04h");
    }
}

#[test]
fn the_simulated_drives_ignore_frames_that_come_too_soon() {
    let sim = SerialSimulation::new([SerialDevice::asda_a3()]);
    let request = Request::Read(0x0300, 1).emit(ONE, Framing::Rtu);
    let replies = [9, 40].map(|pause| {
        sim.send(&request);
        wait(&sim, ms(pause)).len()
    });
    assert_eq!((replies, sim.device(0).violations), ([1, 0], vec!["a frame came too soon"]));
}

#[test]
fn an_eeprom_write_gets_its_time_and_is_not_repeated_needlessly() {
    let (sim, mut line) = line([SerialDevice::ev()]);
    line.scan_modbus().unwrap();
    let gain = TRUMMAN_EV.parameter("08-02").unwrap();
    for _ in 0..3 {
        Ev::new(ONE).write(&mut line, gain, 12, Memory::Volatile).unwrap();
    }
    assert_eq!(Ev::new(ONE).read(&mut line, gain), Ok(12));
    assert_eq!((sim.device(0).stored_writes, sim.device(0).violations), (1, vec![]));
}

#[test]
fn four_drives_share_a_frame_and_answer_in_its_order() {
    let (sim, mut line) =
        line([1.0, 2.0, 3.0, 4.0].map(|turns| SerialDevice::ev().shaft_at(turns)));
    let order =
        |at| MultiOrder::new(Station::new(at), PositionFormat::TurnsAndSteps, MultiCommand::Report);
    let orders = [order(3), order(1).without_reply(), order(4), order(2)];
    let mut positions = || -> Vec<_> {
        let replies = Ev::multi_drive(&mut line, &orders).unwrap().into_iter();
        replies
            .map(|it| {
                it.map(|reply| reply.map(|it| it.position)).map_err(|it| it.station().number())
            })
            .collect()
    };
    assert_eq!(positions(), [Ok(Some(30_000)), Ok(None), Ok(Some(40_000)), Ok(Some(20_000))]);
    sim.inject(SerialFault::Unplug(3));
    assert_eq!(positions()[2..], [Err(4), Err(2)]);
    assert_says(Ev::multi_drive(&mut line, &[order(1); 2]), "each once");
    assert_says(Ev::multi_drive(&mut line, &[1, 2, 3, 4, 5].map(order)), "one to four");
}

#[test]
fn a_relative_move_in_noise_happens_once_or_is_reported_as_uncertain() {
    let mut outcomes = [0; 3];
    for seed in 0..300 {
        let is_ev = seed % 2 == 0;
        // Path 1 of the ASDA-A3 moves by one turn.
        let a3 = SerialDevice::asda_a3().preset(0x0604, 0x000F_0052).preset(0x0606, 100_000);
        let sim = SerialSimulation::new([if is_ev { SerialDevice::ev() } else { a3 }]).seed(seed);
        let (mut line, ev, a3) = (line_on(&sim), Ev::new(ONE), AsdaA3::new(ONE));
        match is_ev {
            true => ev.command(&mut line, MultiCommand::Enable).map(drop).unwrap(),
            false => a3.set_enabled(&mut line, true).unwrap(),
        }
        sim.inject(noise(0.1));
        let outcome = match is_ev {
            true => ev.command(&mut line, MultiCommand::RetargetBy(10_000)).map(drop),
            false => a3.run_path(&mut line, 1),
        };
        wait(&sim, ms(600));
        let shaft = sim.device(0).axis;
        match outcome.map_err(|error| error.failure()) {
            Ok(()) => assert_eq!(shaft.set_points, 1, "seed {seed}"),
            Err(Failure::Uncertain) => outcomes[1 + shaft.set_points as usize] += 1,
            Err(_) => assert_eq!(shaft.set_points, 0, "seed {seed}"),
        }
        outcomes[0] += u32::from(outcome.is_ok());
        assert_near(shaft.position, shaft.set_points as f64, 1e-3);
    }
    assert!(outcomes.iter().all(|&count| count >= 20), "{outcomes:?}");
}

#[test]
fn a_reply_that_comes_after_its_request_was_given_up_is_not_taken_for_the_next() {
    // 01-14 and 08-01.
    for delay in (300..1500).step_by(10) {
        let (sim, mut line) = line([SerialDevice::ev()]);
        sim.inject(SerialFault::DelayReply(ms(delay)));
        for (register, value) in [(0x010D, 2500), (0x0800, 2)].repeat(3) {
            let outcome = line.read_registers(ONE, register, 1);
            assert!(outcome.as_ref().map_or(true, |it| *it == [value]), "{delay} ms: {outcome:?}");
        }
    }
}

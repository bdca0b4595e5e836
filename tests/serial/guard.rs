//! The guard on slow lines: it stops a motor that disobeys, and leaves the others alone.

use crate::support::*;

/// Drives, bit rate, adapter latency, and the seconds in which a wrong motion must have ended.
const LINES: [(usize, u32, u64, f64); 3] =
    [(1, 38_400, 0, 1.0), (1, 9600, 16, 2.0), (8, 38_400, 16, 6.0)];

fn line_of(name: &str, (count, bit_rate, latency, _): (usize, u32, u64, f64)) -> SerialSimulation {
    let sim = SerialSimulation::new(SerialDevice::line(&vec![name; count]).unwrap());
    sim.bit_rate(bit_rate).adapter_latency(ms(latency))
}

fn enabled(sim: SerialSimulation, config: AxisConfig) -> Rig {
    let mut rig = Rig::start(sim, config).unwrap();
    rig.bus.enable_all().unwrap();
    rig
}

/// Each drive with each motion that it can make, at 2 turns/s.
fn motions() -> [(&'static str, Command); 5] {
    let (run, far) = (Command::run_at(2.0), Command::move_to(1000.0).velocity(2.0));
    [("a3-modbus", run), ("a3-modbus", far), ("ev", run), ("ev", far), ("ev-lite", run)]
}

/// The seconds for which the first shaft turns `factor` times as fast as asked, while the others run.
fn time_to_stop(rig: &mut Rig, command: Command, factor: f64, is_under_way: bool) -> f64 {
    rig.axes.iter().for_each(|&axis| _ = rig.bus[axis].start(command).unwrap());
    rig.run(ms(if is_under_way { 4000 } else { 0 }));
    rig.sim.inject(SerialFault::WrongSpeed(0, factor));
    let mut steps = 0;
    for _ in 0..3000 {
        rig.run(ms(10));
        steps += u32::from(factor == 0.0 || rig.shaft().velocity != 0.0);
        if rig.bus[rig.x].error().is_some() && rig.shaft().velocity == 0.0 {
            break;
        }
    }
    f64::from(steps) / 100.0
}

#[test]
fn a_motor_that_runs_too_fast_too_slowly_the_wrong_way_or_not_at_all_is_stopped() {
    use AxisError::*;
    for (line, (name, command)) in LINES.iter().flat_map(|&line| motions().map(|it| (line, it))) {
        let times = [2.0, 20.0, 0.5, -1.0, 0.0].map(|factor| {
            let times = [false, true].map(|is_under_way| {
                let mut rig = enabled(line_of(name, line), AxisConfig::new("x"));
                let time = time_to_stop(&mut rig, command, factor, is_under_way);
                let error = rig.bus[rig.x].error();
                let about = format!("{line:?}, {name}, {factor}: {time} s, {error:?}");
                let is_named = match error {
                    Some(TooFast { .. }) => factor > 1.0,
                    Some(TooSlow { .. }) => factor == 0.5,
                    Some(WrongWay) => factor < 0.0,
                    error => factor == 0.0 && error == Some(NotFollowing),
                };
                // A drive has two seconds to start, and Hall sensors count only 24 times a turn.
                let extra = if factor == 0.0 || name == "ev-lite" { 3.0 } else { 0.0 };
                assert!(is_named && time <= line.3 + extra, "{about}");
                rig.sim.inject(SerialFault::WrongSpeed(0, 1.0));
                rig.run(ms(1500));
                for device in 0..line.0 {
                    let velocity = if device == 0 { 0.0 } else { 2.0 };
                    assert_eq!(rig.sim.device(device).axis.velocity, velocity, "{about}");
                }
                time
            });
            times[0].max(times[1])
        });
        println!("{line:?}, {name}: {times:?}");
    }
}

#[test]
fn a_search_for_home_that_is_too_fast_is_stopped_and_one_that_stands_times_out() {
    for (factor, words, seconds) in [(3.0, "% of the speed asked", 1.0), (0.0, "in time", 5.5)] {
        let mut rig = Rig::enabled([SerialDevice::asda_a3().home_switch(100.0..101.0)]);
        rig.sim.inject(SerialFault::WrongSpeed(0, factor));
        let homing = Homing::new(HomingMethod::from_code(24)).velocities(2.0, 0.5);
        let began = rig.bus.now();
        assert_says(rig.complete(Command::home(homing.timeout(ms(5000)))), words);
        assert!((rig.bus.now() - began).as_secs_f64() < seconds);
        rig.run(ms(500));
        rig.sim.inject(SerialFault::WrongSpeed(0, 1.0));
        rig.run(ms(10));
        assert_eq!(rig.shaft().velocity, 0.0);
    }
}

#[test]
fn orders_that_change_faster_than_a_slow_line_delivers_them_trip_nothing() {
    for line in LINES.into_iter().chain([(4, 9600, 16, 0.0)]) {
        for name in ["a3-modbus", "ev", "ev-lite"] {
            for (interval, acceleration) in
                [30, 300, 700, 1500, 3000].into_iter().flat_map(|it| [(it, 5.0), (it, 2000.0)])
            {
                let config = AxisConfig::new("x").max_velocity(30.0).max_acceleration(acceleration);
                let mut rig = enabled(line_of(name, line), config);
                for velocity in [1.0, -1.0, 30.0, 1.0, -30.0, 30.0, -5.0, 1.0].repeat(2) {
                    for &axis in &rig.axes {
                        let error = rig.bus[axis].run_at(velocity).err();
                        assert_eq!(error, None, "{line:?}, {name}, {interval} ms, {acceleration}");
                    }
                    rig.run(ms(interval));
                }
                rig.run(ms(10_000));
                for device in 0..line.0 {
                    let seen =
                        (rig.sim.device(device).axis.velocity, rig.bus[rig.axes[device]].error());
                    assert_eq!(
                        seen,
                        (1.0, None),
                        "{line:?}, {name}, {interval} ms, {acceleration}"
                    );
                }
            }
        }
    }
}

#[test]
fn soft_limits_allow_for_the_evs_hardest_ramp() {
    let config = AxisConfig::new("x").soft_limits(-1.0..=100.0).max_velocity(60.0);
    let sim = SerialSimulation::new([SerialDevice::ev()]).bit_rate(115_200);
    let mut rig = Rig::declare(
        sim,
        config.max_acceleration(5000.0),
        Options::default().profile(Profile::new().reply_timeout(ms(10))),
    );
    rig.bus.start(Settings::default()).and_then(|()| rig.bus.enable_all()).unwrap();
    rig.bus[rig.x].run_at(60.0).unwrap();
    rig.run(ms(3000));
    assert!((90.0..=100.0).contains(&rig.shaft().highest), "{:?}", rig.shaft());
}

#[test]
fn a_motion_that_is_started_by_name_runs_until_the_axis_gives_an_order() {
    for (drive, name, value) in
        [("a3-modbus", "jog", "120"), ("ev", "move-by", "100000000"), ("vpv", "jog", "1")]
    {
        let mut rig = Rig::enabled(SerialDevice::named(drive));
        rig.write(name, value).unwrap();
        rig.run(ms(10_000));
        assert!(rig.shaft().velocity >= 1.0 && rig.bus[rig.x].error().is_none(), "{drive}");
        if drive != "vpv" {
            rig.bus[rig.x].run_at(2.0).unwrap();
            rig.sim.inject(SerialFault::WrongSpeed(0, -1.0));
            rig.run(ms(5000));
            assert_eq!(rig.shaft().velocity, 0.0, "{drive}");
        }
    }
}

#[test]
fn a_stop_that_is_lost_with_all_its_repetitions_is_sent_again() {
    for name in ["a3-modbus", "ev", "ev-lite"] {
        for lost in 1..20 {
            let mut rig = Rig::enabled(SerialDevice::named(name));
            rig.complete(Command::run_at(5.0)).unwrap();
            rig.sim.inject(SerialFault::LoseRequests(lost));
            rig.bus[rig.x].stop().unwrap();
            rig.run(ms(2000));
            assert_eq!(rig.shaft().velocity, 0.0, "{name}, {lost}");
        }
    }
}

#[test]
fn a_gentle_halt_while_the_motor_speeds_up_keeps_to_the_soft_limit() {
    for (name, delay) in ["ev", "a3-modbus"].into_iter().flat_map(|it| [(it, 100), (it, 150)]) {
        let mut rig =
            enabled(line_of(name, LINES[0]), AxisConfig::new("x").soft_limits(-3.0..=3.0));
        rig.bus[rig.x].move_to(2.9).unwrap();
        rig.run(ms(delay));
        rig.complete(Command::halt().acceleration(10.0)).unwrap();
        assert!(rig.shaft().highest <= 3.0, "{name}: {:?}", rig.shaft());
    }
}

#[test]
fn runs_that_are_refused_at_a_soft_limit_do_not_creep_through_it() {
    let mut rig = enabled(line_of("ev", LINES[1]), AxisConfig::new("x").soft_limits(-5.0..=5.0));
    rig.complete(Command::move_to(4.8)).unwrap();
    for pause in 0..40 {
        assert!(matches!(rig.complete(Command::run_at(10.0)), Err(AxisError::SoftLimit(_))));
        rig.run(ms(500 + 10 * pause));
        rig.bus.reset_all().unwrap();
    }
    assert_near(rig.shaft().highest, 4.8, 0.01);
}

#[test]
fn gentle_ramps_that_overtake_each_other_on_a_slow_line_keep_to_the_soft_limits() {
    let seeds = std::env::var("SERVOBUS_SEEDS").map_or(30, |count| count.parse().unwrap());
    let lines = [LINES[1], (4, 38_400, 16, 0.0)];
    for (seed, name) in (0..seeds).flat_map(|seed| [(seed, "ev"), (seed, "a3-modbus")]) {
        let (random, line) = (&mut fastrand::Rng::with_seed(seed), lines[seed as usize % 2]);
        let mut rig = enabled(line_of(name, line), AxisConfig::new("x").soft_limits(-10.0..=10.0));
        for _ in 0..100 {
            for &axis in &rig.axes {
                let sign = if random.bool() { 1.0 } else { -1.0 };
                let command = match random.u8(..4) {
                    _ if rig.bus[axis].error().is_some() => Command::reset(),
                    0 => Command::run_at(10.0 * sign),
                    1 => Command::run_at(2.0 * sign),
                    2 => Command::move_to(9.9 * sign),
                    _ => Command::halt(),
                };
                _ = rig.bus[axis]
                    .start(command.acceleration([10.0, 50.0, 100.0][random.usize(..3)]));
            }
            rig.run(ms(random.u64(10..700)));
        }
        for shaft in (0..line.0).map(|device| rig.sim.device(device).axis) {
            assert!(
                shaft.lowest > -10.01 && shaft.highest < 10.01,
                "seed {seed}, {name}: {shaft:?}"
            );
        }
    }
}

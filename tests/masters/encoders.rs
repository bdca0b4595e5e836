use crate::rig::{COUNT, DRIVE, Kind, LEAD, Rig, assert_near, belt_counter, on_both, slide, wheel};
use servobus::od::{Object, ReadOnly, Scalar};
use servobus::sim::{Counter, Fault, Track};
use servobus::{AxisConfig, AxisError, Cam, Command, Direction, Encoder, HomingMethod, Line};
use servobus::{Mode, Settings, Units};
use std::time::Duration;

/// Not a whole number of counts in a cycle, so that the rounding shows.
const SPEED: f64 = 500.3;

#[test]
fn at_500_mm_per_second_a_follower_is_within_50_micrometres_of_the_belt() {
    on_both(|kind| {
        let (mut rig, ..) = Rig::geared(kind);
        for speed in [SPEED, 500.0, -SPEED] {
            rig.sim.run_belt(speed, 1000.0);
            rig.run(1.5);
            let worst = rig.worst_error(2.0);
            println!("{worst:.4} mm at {speed} mm/s");
            assert!(worst < 0.05);
        }
    });
}

#[test]
fn the_demand_is_the_belts_position_at_the_sync0_that_takes_it() {
    let (mut rig, _, x) = Rig::geared(Kind::Ethercat);
    rig.sim.run_belt(SPEED, 1000.0);
    rig.run(1.0);
    let mut worst = 0f64;
    rig.watch(2.0, |rig| {
        // The frame is due a quarter of a period after SYNC0.
        let sync0 = rig.bus.due() + Duration::from_micros(750);
        worst = worst
            .max((rig.bus[x].demand_position() - rig.sim.position_at(Track::Belt, sync0)).abs());
    });
    println!("{worst:.4} mm");
    assert!(worst < 0.05);
}

#[test]
fn the_delay_is_right_for_other_cycles_and_for_deferred_replies() {
    let every = |micros| Settings::default().period(Duration::from_micros(micros));
    for settings in [every(250), every(4000), every(1000).deferred_replies(true)] {
        let mut rig = Rig::new(Kind::Ethercat);
        let (x, belt) = (rig.add_drive(slide("x")), rig.add_belt());
        rig.start_with(settings);
        rig.complete(x, Command::gear_to(belt, 1.0));
        rig.sim.run_belt(SPEED, 800.0);
        rig.run(1.2);
        assert_near(rig.worst_error(0.5), 0.0, 0.05);
    }
}

#[test]
fn extra_lead_brings_a_lagging_shaft_into_line() {
    on_both(|kind| {
        // 20 % of the speed is left to a position gain of 80/s.
        for (lead, lag) in [(0, 0.0025 * SPEED), (2500, 0.0)] {
            let mut rig = Rig::on(kind, kind.simulation(belt_counter(), kind.drive()));
            let encoder = rig.counter::<u32>().lead(Duration::from_micros(lead));
            let belt = rig.bus.add_encoder_axis(encoder, wheel()).unwrap();
            let x = rig.add_drive(slide("x"));
            rig.start();
            rig.complete(x, Command::gear_to(belt, 1.0));
            rig.sim.run_belt(SPEED, 800.0);
            rig.run(1.2);
            assert_near(rig.worst_error(0.5), lag, 0.05);
        }
    });
}

fn follows_across_the_wrap<T: Scalar + Into<i64>>(kind: Kind, counter: Counter) {
    let mut rig = Rig::on(kind, kind.simulation(counter, kind.stiff_drive()));
    let encoder = rig.counter::<T>();
    let (belt, x) =
        (rig.bus.add_encoder_axis(encoder, wheel()).unwrap(), rig.add_drive(slide("x")));
    rig.start();
    rig.complete(belt, Command::set_position(0.0));
    rig.complete(x, Command::gear_to(belt, 1.0));
    for speed in [600.0, -600.0, -600.0, 0.0] {
        rig.sim.run_belt(speed, 1000.0);
        assert!(rig.worst_error(2.0) < 3.0);
    }
    assert_near(rig.bus[belt].position(), rig.sim.position_at(Track::Belt, rig.lately()), COUNT);
    assert_near(rig.error(), 0.0, 2.0 * COUNT);
}

#[test]
fn counters_of_16_and_32_bits_continue_across_their_wrap_signed_or_not() {
    on_both(|kind| {
        follows_across_the_wrap::<u16>(kind, belt_counter().sixteen_bits());
        follows_across_the_wrap::<i16>(kind, belt_counter().sixteen_bits().starting_at(40_000));
        follows_across_the_wrap::<u32>(kind, belt_counter().starting_at(u32::MAX - 5000));
        follows_across_the_wrap::<i32>(kind, belt_counter().starting_at(i32::MAX as u32 - 5000));
    });
}

#[test]
fn no_follower_trips_on_the_steps_of_the_count_however_weak_it_is_or_coarse_they_are() {
    for seed in 0..24 {
        let mut random = fastrand::Rng::with_seed(seed);
        let kind = if seed % 3 == 0 { Kind::Canopen } else { Kind::Ethercat };
        let count = [0.01, 0.1, 0.5][random.usize(..3)];
        let (acceleration, ratio) =
            (200.0 + 3000.0 * random.f64().powi(2), [1.0, -0.5, 4.0][random.usize(..3)]);
        let speed = 150.0 * random.f64().powi(2);
        println!(
            "seed {seed}: {kind:?}, counts of {count}, {acceleration} mm/s², {ratio}, {speed} mm/s"
        );
        let mut rig =
            Rig::on(kind, kind.simulation(Counter::new(Track::Belt, count), kind.stiff_drive()));
        let encoder = rig.counter::<u32>();
        let belt =
            rig.bus.add_encoder_axis(encoder, wheel().counts_per_turn(200.0 / count)).unwrap();
        let x = rig.add_drive(slide("x").max_acceleration(acceleration));
        // The belt runs before the bus does, and the follower engages at speed.
        rig.sim.run_belt(speed, f64::INFINITY);
        rig.start();
        rig.complete(x, Command::gear_to(belt, ratio));
        rig.run(2.0);
        let before = rig.lately();
        let shaft = rig.shaft_at(before);
        rig.run(2.0);
        rig.assert_healthy();
        let travel = rig.sim.position_at(Track::Belt, rig.lately())
            - rig.sim.position_at(Track::Belt, before);
        assert_near((rig.shaft_at(rig.lately()) - shaft) / ratio, travel, 2.0 * count);
    }
}

#[test]
fn a_cam_follows_a_modulo_encoder_that_counts_backward() {
    on_both(|kind| {
        let mut rig =
            Rig::on(kind, kind.simulation(Counter::new(Track::Belt, -COUNT), kind.stiff_drive()));
        let config =
            wheel().units(Units::millimetres(200.0).modulo(300.0)).direction(Direction::Negative);
        let encoder = rig.counter::<i32>();
        let (belt, x) =
            (rig.bus.add_encoder_axis(encoder, config).unwrap(), rig.add_drive(slide("x")));
        let cam = rig
            .bus
            .axes_mut()
            .add_cam(Cam::periodic([(0.0, 0.0), (150.0, 40.0), (300.0, 0.0)]).unwrap());
        rig.start();
        rig.complete(x, Command::cam_to(belt, cam));
        // It stops after 750 mm.
        rig.sim.run_belt(250.0, 500.0);
        rig.run(3.0);
        rig.sim.run_belt(0.0, 500.0);
        rig.run(1.0);
        rig.assert_healthy();
        assert_near(
            rig.bus[belt].position(),
            rig.sim.position_at(Track::Belt, rig.lately()) - 600.0,
            2.0 * COUNT,
        );
        assert_near(rig.shaft_at(rig.lately()), 40.0, 0.05);
    });
}

#[test]
fn a_new_name_for_a_running_belts_position_leaves_its_follower_alone() {
    on_both(|kind| {
        let (mut rig, belt, _) = Rig::geared(kind);
        rig.sim.run_belt(SPEED, 1000.0);
        rig.run(1.0);
        rig.complete(belt, Command::set_position(-7000.0));
        assert_near(rig.bus[belt].position(), -7000.0, 5.0);
        assert_near(rig.bus[belt].velocity(), SPEED, 3.0);
        assert!(rig.bus[belt].is_homed() && rig.worst_error(0.5) < 0.05);
    });
}

#[test]
fn a_follower_keeps_to_a_drive_that_is_disabled_or_in_a_profile_or_torque_mode() {
    on_both(|kind| {
        let mut rig = Rig::on(kind, kind.simulation_of([kind.drive(), kind.stiff_drive()]));
        let modes = [Mode::ProfilePosition, Mode::ProfileVelocity, Mode::ProfileTorque];
        let source = rig.bus.add_axis(rig.at(0), slide("source").modes(modes)).unwrap();
        let shaft = rig
            .bus
            .add_encoder_axis(Encoder::of_axis(source), slide("shaft").max_acceleration(1e4))
            .unwrap();
        let x = rig.add_drive(slide("x").max_acceleration(4000.0));
        rig.start();
        rig.complete(x, Command::gear_to(shaft, 1.0));
        let error = |rig: &Rig| {
            rig.shaft_at(rig.lately()) - LEAD * rig.sim.position_at(Track::Load(0), rig.lately())
        };
        let commands = [
            Command::move_by(100.0).acceleration(1000.0),
            Command::apply_torque(3.0).torque_slope(50.0),
            Command::run_at(-300.0).acceleration(1000.0),
        ];
        for command in commands {
            rig.complete(source, command);
            rig.run(2.0);
            rig.assert_healthy();
            assert_near(error(&rig), 0.0, 0.05);
        }
        rig.complete(source, Command::disable());
        let before = rig.sim.axis(DRIVE).position;
        let turns = 0.5 * kind.period().as_secs_f64();
        rig.watch(1.0, |rig| rig.sim.inject(Fault::TurnByHand { device: 0, turns }));
        rig.run(0.5);
        rig.assert_healthy();
        assert_near(rig.sim.axis(DRIVE).position - before, 0.5, 0.01);
    });
}

#[test]
fn a_drive_on_any_other_bus_can_be_read_too() {
    for name in ["sim:hiwin-e", "sim:a3-modbus", "sim:ev"] {
        println!("{name}");
        let mut bus = servobus::Bus::open(name).unwrap();
        let source = bus.add_axis(bus.devices()[0].at, AxisConfig::new("source")).unwrap();
        let shaft =
            bus.add_encoder_axis(Encoder::of_axis(source), AxisConfig::new("shaft")).unwrap();
        bus.start(Settings::default()).unwrap();
        bus.enable_all().unwrap();
        for velocity in [5.0, -5.0, 0.0] {
            bus[source].start(Command::run_at(velocity).acceleration(20.0)).unwrap();
            let end = bus.now() + Duration::from_secs(5);
            while bus.now() < end {
                bus.cycle().unwrap();
            }
            assert_eq!((bus[source].error(), bus[shaft].error()), (None, None));
            assert_near(bus[shaft].velocity(), velocity, 1.0);
        }
        assert_near(bus[shaft].demand_position(), bus[source].position(), 0.01);
    }
}

#[test]
fn an_encoder_axis_refuses_motion_by_name_and_takes_what_a_program_asks_of_all_axes() {
    let (mut rig, belt, x) = Rig::geared(Kind::Ethercat);
    let motions = [
        Command::move_to(1.0),
        Command::move_by(1.0),
        Command::run_at(1.0),
        Command::apply_torque(1.0),
        Command::home(HomingMethod::CurrentPosition),
        Command::gear_to(x, 1.0),
    ];
    for command in motions {
        assert_eq!(rig.bus[belt].start(command), Err(AxisError::EncoderAxis));
    }
    let axis = &mut rig.bus[belt];
    let targets =
        [axis.set_target_position(1.0), axis.set_target_velocity(1.0), axis.set_target_torque(1.0)];
    assert_eq!(targets, [Err(AxisError::EncoderAxis); 3]);
    assert_eq!(rig.bus.axes_mut().move_line(Line::to([(belt, 1.0)])), Err(AxisError::EncoderAxis));
    rig.sim.run_belt(100.0, 1000.0);
    for command in
        [Command::halt(), Command::stop(), Command::disable(), Command::reset(), Command::enable()]
    {
        rig.complete(belt, command);
    }
    let naming = rig.bus[belt].start(Command::set_position(5.0)).unwrap();
    rig.bus.enable_all().unwrap();
    rig.bus.complete(naming).unwrap();
    rig.run(0.5);
    assert!(rig.worst_error(0.1) < 0.05 && rig.bus[belt].is_idle() && !rig.bus[belt].is_enabled());
    rig.bus.disable_all().unwrap();
    assert!(!rig.sim.axis(DRIVE).powered);
}

#[test]
fn what_makes_no_sense_is_refused_when_it_is_declared() {
    let (mut rig, mut other) = (Rig::new(Kind::Ethercat), Rig::new(Kind::Ethercat));
    let (encoder, line_shaft) =
        (rig.counter::<u16>(), rig.bus.add_virtual_axis(slide("v")).unwrap());
    let byte = rig.bus.add_input(0, Object::<u8, ReadOnly>::new(0x6000, 0x11, "")).unwrap();
    for (encoder, config, cause) in [
        (encoder, AxisConfig::new("belt"), "counts per turn"),
        (encoder, wheel().counts_per_turn(f64::NAN), "counts per turn"),
        (Encoder::counter(byte), wheel(), "16 or 32 bits"),
        (other.counter::<u32>(), wheel(), "another bus"),
        (Encoder::of_axis(line_shaft), wheel(), "has a drive"),
        (encoder.filter(Duration::ZERO), wheel(), "time constant"),
        (encoder.lead(Duration::MAX), wheel(), "1 s at most"),
        (encoder.max_jump(f64::NAN), wheel(), "maximum jump"),
        (encoder.wraps_after(70_000), wheel(), "within its bits"),
    ] {
        let error = rig.bus.add_encoder_axis(encoder, config).unwrap_err().to_string();
        assert!(error.contains("axis \"belt\"") && error.contains(cause), "{error}");
    }
    assert_eq!(rig.bus.axes().len(), 1);

    let mut rig = Rig::on(
        Kind::Ethercat,
        Kind::Ethercat.simulation(belt_counter().sixteen_bits(), Kind::Ethercat.drive()),
    );
    let encoder = rig.counter::<u16>();
    rig.bus.add_encoder_axis(encoder, wheel().max_velocity(400_000.0)).unwrap();
    let error = rig.bus.start(Settings::default()).unwrap_err().to_string();
    assert!(error.contains("half its range"), "{error}");
}

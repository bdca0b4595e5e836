use crate::rig::{DRIVE, Kind, LEAD, Rig, assert_near, on_both, slide};
use servobus::record::Recording;
use servobus::sim::Fault;
use servobus::{
    AxisConfig, AxisError, Bus, Cam, Command, Direction, Feature, Homing, HomingMethod,
};
use servobus::{GroupConfig, Line, Mode, Probe, Segment, Settings, Units};
use std::time::Duration;

#[test]
fn a_virtual_axis_takes_every_command_in_every_mode() {
    on_both(|kind| {
        let mut rig = Rig::new(kind);
        let v = rig
            .bus
            .add_virtual_axis(slide("v").direction(Direction::Negative).require_homing(true))
            .unwrap();
        let x = rig.add_drive(slide("x"));
        rig.start();
        assert_eq!(rig.bus[v].move_to(1.0), Err(AxisError::NotHomed));
        let homings = [
            Homing::new(HomingMethod::Index(Direction::Positive)),
            Homing::to_switch(Direction::Negative),
        ];
        for (homing, position) in homings.into_iter().zip([-3.0, 5.0]) {
            rig.complete(v, Command::home(homing.position(position)));
            assert!(rig.bus[v].is_homed() && rig.bus[v].position() == position);
        }
        rig.complete(x, Command::gear_to(v, 1.0));
        for mode in [Mode::CyclicPosition, Mode::InterpolatedPosition, Mode::ProfilePosition] {
            rig.complete(v, Command::move_by(30.0).acceleration(1000.0).mode(mode));
        }
        assert_near(rig.bus[v].position(), 95.0, 1e-5);
        for mode in [Mode::CyclicPosition, Mode::CyclicVelocity, Mode::ProfileVelocity] {
            rig.complete(v, Command::run_at(-100.0).acceleration(1000.0).mode(mode));
            rig.run(0.2);
            assert_near(LEAD * rig.sim.axis(DRIVE).velocity, -100.0, 0.5);
        }
        rig.complete(v, Command::halt().acceleration(1000.0));
        let before = rig.bus[v].position();
        rig.complete(v, Command::inch(2.0).acceleration(1000.0));
        assert_near(rig.bus[v].position(), before + 2.0, 1e-5);
        rig.watch(0.3, |rig| {
            _ = rig.bus[v].start(Command::jog(50.0).acceleration(1000.0)).unwrap()
        });
        assert_near(LEAD * rig.sim.axis(DRIVE).velocity, 50.0, 0.5);
        for mode in [Mode::CyclicTorque, Mode::ProfileTorque] {
            rig.complete(v, Command::apply_torque(30.0).mode(mode));
            rig.run(0.5);
            assert_eq!((rig.bus[v].torque_percent(), rig.bus[v].velocity()), (Some(30.0), 0.0));
        }
        rig.complete(v, Command::move_to(25.0).acceleration(1000.0));
        rig.run(0.2);
        rig.assert_healthy();
        assert_near(rig.shaft_at(rig.lately()), 20.0, 0.01);
        assert!(rig.bus[v].start(Command::move_by(1.0).mode(Mode::CyclicTorque)).is_err());
    });
}

#[test]
fn the_users_own_targets_move_it_and_a_torque_brakes_it_smoothly() {
    let mut rig = Rig::new(Kind::Ethercat);
    let (v, x) = (
        rig.bus.add_virtual_axis(slide("v")).unwrap(),
        rig.add_drive(slide("x").max_acceleration(2100.0)),
    );
    rig.start();
    rig.complete(x, Command::gear_to(v, 1.0));
    for cycle in 0..=100 {
        rig.bus[v].set_target_position(0.0005 * f64::from(cycle * cycle)).unwrap();
        rig.bus.cycle().unwrap();
    }
    rig.bus[v].set_target_velocity(100.0).unwrap();
    rig.run(1.0);
    rig.bus[v].set_target_torque(10.0).unwrap();
    rig.run(0.5);
    rig.assert_healthy();
    // 5 mm of ramp, 100 mm at speed, and 2.5 mm of braking.
    assert_near(rig.shaft_at(rig.lately()), 107.5, 0.2);
}

#[test]
fn a_virtual_axis_follows_and_joins_lines_and_keeps_its_soft_limits() {
    on_both(|kind| {
        let mut rig = Rig::new(kind);
        let x = rig.add_drive(slide("x"));
        let v = rig.bus.add_virtual_axis(slide("v").soft_limits(-50.0..=50.0)).unwrap();
        let cam = rig
            .bus
            .axes_mut()
            .add_cam(Cam::periodic([(0.0, 0.0), (400.0, 20.0), (800.0, 0.0)]).unwrap());
        rig.start();
        let line = rig.bus.axes_mut().move_line(Line::to([(v, 10.0), (x, 30.0)])).unwrap();
        rig.bus.complete(line).unwrap();
        assert_near(rig.bus[v].position(), 10.0, 1e-5);
        rig.complete(v, Command::cam_to(x, cam));
        rig.complete(x, Command::move_to(400.0).velocity(400.0));
        assert_near(rig.bus[v].position(), 20.0, 1e-3);
        rig.bus[v].run_at(100.0).unwrap();
        rig.run(1.0);
        assert_eq!(rig.bus[v].error(), Some(AxisError::SoftLimit(Direction::Positive)));
        assert!((49.0..=50.001).contains(&rig.bus[v].position()));
    });
}

#[test]
fn a_virtual_axis_joins_a_path_and_an_encoder_axis_is_refused() {
    on_both(|kind| {
        let mut rig = Rig::new(kind);
        let v = rig.bus.add_virtual_axis(slide("v")).unwrap();
        let (belt, x) = (rig.add_belt(), rig.add_drive(slide("x")));
        let table = rig.bus.axes_mut().add_group(GroupConfig::new([v, x])).unwrap();
        let with_belt = rig.bus.axes_mut().add_group(GroupConfig::new([belt]));
        rig.start();
        if let Ok(group) = with_belt {
            assert!(rig.bus.axes_mut().group(group).queue(Segment::line_to([1.0])).is_err());
        }
        for point in [[20.0, 5.0], [-10.0, 30.0]] {
            rig.bus.axes_mut().group(table).queue(Segment::line_to(point)).unwrap();
        }
        rig.run(1.5);
        rig.assert_healthy();
        assert_near(rig.bus[v].position(), -10.0, 1e-5);
        assert_near(rig.shaft_at(rig.lately()), 30.0, 0.01);
    });
}

#[test]
fn every_drive_gets_its_own_axis_on_every_bus_wherever_the_virtual_axes_are_declared() {
    for name in ["sim:sdp,a3e", "sim:a3m,a3m", "sim:hiwin-e,hiwin-e", "sim:a3-modbus,a3-modbus"] {
        for order in ["vxy", "xvy", "xyv", "vxvvyv"] {
            println!("{name}, {order}");
            let mut bus = Bus::open(name).unwrap();
            let places: Vec<_> = bus.devices().iter().map(|device| device.at).collect();
            let mut declare = |letter| match letter {
                'v' => bus.add_virtual_axis(AxisConfig::new("v")).unwrap(),
                _ => bus
                    .add_axis(places[usize::from(letter == 'y')], AxisConfig::new(letter))
                    .unwrap(),
            };
            let ids: Vec<_> = order.chars().map(&mut declare).collect();
            let error = bus.add_axis(places[1], AxisConfig::new("again")).unwrap_err().to_string();
            assert!(error.contains("axis \"y\" is at"), "{error}");
            // The second start finds each axis where the first has left it.
            for round in [1.0, 2.0] {
                bus.start(Settings::default()).unwrap();
                bus.enable_all().unwrap();
                let distance = |id: &servobus::AxisId| 0.1 * (1 + id.index()) as f64;
                let moves: Vec<_> =
                    ids.iter().map(|id| bus[*id].move_by(distance(id)).unwrap()).collect();
                moves.into_iter().for_each(|id| bus.complete(id).unwrap());
                ids.iter()
                    .for_each(|id| assert_near(bus[*id].position(), round * distance(id), 0.005));
                bus.shut_down().unwrap();
                assert!(bus.axes().iter().all(|axis| !axis.is_enabled() && !axis.is_reachable()));
            }
        }
    }
}

#[test]
fn a_bus_may_have_only_virtual_axes() {
    for name in ["sim:sdp", "sim:a3m", "sim:hiwin-e", "sim:a3-modbus"] {
        println!("{name}");
        let mut bus = Bus::open(name).unwrap();
        let v = bus.add_virtual_axis(AxisConfig::new("v")).unwrap();
        bus.start(Settings::default()).unwrap();
        bus.enable_all().unwrap();
        let id = bus[v].move_to(2.0).unwrap();
        bus.complete(id).unwrap();
        assert_eq!(bus[v].position(), 2.0);
    }
}

#[test]
fn a_lost_drive_is_charged_to_its_own_axis_and_stops_a_virtual_partner() {
    on_both(|kind| {
        let mut rig = Rig::on(kind, kind.simulation_of([kind.drive(), kind.drive()]));
        let [free, v] = ["free", "v"].map(|name| rig.bus.add_virtual_axis(slide(name)).unwrap());
        let (w, x) = (rig.bus.add_axis(rig.at(0), slide("w")).unwrap(), rig.add_drive(slide("x")));
        rig.bus.axes_mut().add_fault_group([v, x]);
        rig.start();
        [free, v].into_iter().for_each(|axis| rig.complete(axis, Command::run_at(100.0)));
        rig.sim.inject(Fault::Unplug(DRIVE));
        rig.run(1.0);
        let errors = [free, v, w, x].map(|axis| rig.bus[axis].error());
        assert_eq!(errors, [None, Some(AxisError::Partner(x)), None, Some(AxisError::Unreachable)]);
        assert_eq!(rig.bus[v].velocity(), 0.0);
    });
}

#[test]
fn a_virtual_master_ignores_a_skipped_cycle_stops_with_the_bus_and_brakes_first_at_a_shutdown() {
    let mut rig = Rig::new(Kind::Ethercat);
    let config = slide("v").units(Units::millimetres(LEAD).modulo(360.0)).stop_deceleration(1e5);
    let (v, x) = (rig.bus.add_virtual_axis(config).unwrap(), rig.add_drive(slide("x")));
    let free = rig.bus.add_virtual_axis(slide("free")).unwrap();
    rig.start();
    rig.complete(x, Command::gear_to(v, 1.0));
    rig.complete(v, Command::run_at(400.0).acceleration(1000.0));
    rig.sim.inject(Fault::StallHost(Duration::from_micros(2100)));
    rig.run(1.0);
    rig.assert_healthy();
    rig.bus.shut_down().unwrap();
    assert_near(LEAD * rig.sim.axis(DRIVE).position, rig.bus[v].unwrapped_position(), 0.1);

    rig.start();
    rig.complete(free, Command::run_at(100.0));
    rig.sim.inject(Fault::LoseReplies(150));
    rig.run(0.3);
    assert_eq!(
        (rig.bus[free].error(), rig.bus[free].velocity()),
        (Some(AxisError::StoppedByBus), 0.0)
    );
}

#[test]
fn a_handle_commands_a_virtual_master_and_a_recording_shows_it() {
    let mut rig = Rig::new(Kind::Ethercat);
    let (v, x) = (rig.bus.add_virtual_axis(slide("v")).unwrap(), rig.add_drive(slide("x")));
    let refusal = rig.bus.add_virtual_axis(slide("p").feature(Feature::TouchProbe(Probe::First)));
    assert!(refusal.unwrap_err().to_string().contains("touch probe 1"));
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("v.csv");
    let mut recorder = Recording::default().axis(&rig.bus[v]).csv(&path).start().unwrap();
    let [master, follower] = [v, x].map(|axis| rig.bus.handle(axis));
    rig.start();
    let gear = follower.start(Command::gear_to(v, 0.5));
    rig.run(0.1);
    let moving = master.move_to(40.0);
    rig.watch(1.0, |rig| recorder.sample(&rig.bus));
    smol::block_on(async { gear.await.and(moving.await) }).unwrap();
    recorder.finish().unwrap();
    assert_near(rig.shaft_at(rig.lately()), 20.0, 0.01);
    let text = std::fs::read_to_string(path).unwrap();
    let position = text.lines().last().unwrap().split(',').nth(3).unwrap();
    assert_near(position.parse().unwrap(), 40.0, 1e-5);
}

use crate::rig::{
    DRIVE, ENCODER, Kind, LEAD, OUTPUTS, Rig, assert_near, belt_counter, on_both, slide,
};
use servobus::rt::Instant;
use servobus::sim::{Fault, Mechanics, Pin, Track};
use servobus::{AxisError, AxisId, CamSwitch, CamSwitchId, Command, DigitalOutputs, Direction};
use servobus::{Feature, HomingMethod, Mode, SwitchedOutput, Units};
use std::time::Duration;

const DRIVE_OUTPUT: DigitalOutputs = DigitalOutputs::from_bits_retain(1 << 16);

fn add(rig: &mut Rig, switch: CamSwitch) -> CamSwitchId {
    rig.bus.axes_mut().add_cam_switch(switch).unwrap()
}

fn start(rig: &mut Rig, switch: CamSwitch) -> CamSwitchId {
    let id = add(rig, switch);
    rig.start();
    rig.bus.axes_mut().enable_cam_switch(id, true).unwrap();
    id
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Source {
    Belt,
    Shaft,
    Demand,
    Virtual,
}

/// The worst distance of an edge from its place, in cycles of travel.
fn worst_timing(kind: Kind, source: Source, is_on_drive: bool, seed: u64) -> f64 {
    let mut random = fastrand::Rng::with_seed(seed);
    let drive = if source == Source::Shaft { kind.drive() } else { kind.stiff_drive() };
    let mut rig = Rig::on(kind, kind.simulation(belt_counter(), drive));
    let x = rig.add_drive(if is_on_drive {
        slide("x").feature(Feature::DigitalOutputs)
    } else {
        slide("x")
    });
    let (output, pin): (SwitchedOutput, _) = match is_on_drive {
        true => ((x, DRIVE_OUTPUT).into(), Pin::output(DRIVE, 16)),
        false => {
            let (output, pin) = rig.add_output();
            (output.into(), pin)
        }
    };
    rig.sim.watch_output(pin);
    let axis = match source {
        Source::Belt => rig.add_belt(),
        Source::Virtual => rig.bus.add_virtual_axis(slide("v")).unwrap(),
        _ => x,
    };
    let [on, off] = [(); 2].map(|()| Duration::from_micros(random.u64(..12_000)));
    let switch =
        CamSwitch::new(axis, output).on(10.0..30.0).repeat_every(47.0).lead(on).off_lead(off);
    start(&mut rig, if source == Source::Demand { switch.by_demand() } else { switch });
    let speed = (300.0 + 300.0 * random.f64()) * if random.bool() { 1.0 } else { -1.0 };
    if source == Source::Virtual {
        rig.complete(x, Command::gear_to(axis, 1.0));
    }
    match source {
        Source::Belt => rig.sim.run_belt(speed, 1500.0),
        _ => _ = rig.bus[axis].start(Command::run_at(speed).acceleration(1500.0)).unwrap(),
    }
    rig.run(0.7);
    rig.sim.take_output_changes(pin);
    rig.run(2.0);
    let changes = rig.sim.take_output_changes(pin);
    rig.run(0.05);
    assert_near(changes.len() as f64, 4.0 * speed.abs() / 47.0, 2.0);
    let error = |&(time, is_on): &(Instant, bool)| {
        let acts = time + if is_on { on } else { off };
        let position = if source == Source::Belt {
            rig.sim.position_at(Track::Belt, acts)
        } else {
            rig.shaft_at(acts)
        };
        let edge = if is_on == (speed > 0.0) { 10.0 } else { 30.0 };
        ((position - edge + 23.5).rem_euclid(47.0) - 23.5).abs()
            / speed.abs()
            / kind.period().as_secs_f64()
    };
    changes.iter().map(error).fold(0.0, f64::max)
}

#[test]
fn each_edge_falls_in_the_nearest_cycle_for_any_axis_output_lead_and_direction() {
    on_both(|kind| {
        for source in [Source::Belt, Source::Shaft, Source::Demand, Source::Virtual] {
            // The ASDA-A3-M has no object for its outputs.
            for is_on_drive in [false, true].into_iter().filter(|&it| !it || kind == Kind::Ethercat)
            {
                let worst = (0..3)
                    .map(|seed| worst_timing(kind, source, is_on_drive, seed))
                    .fold(0.0, f64::max);
                println!("{source:?}, on the drive: {is_on_drive}: {worst:.3} cycles");
                assert!(worst < 0.56);
            }
        }
    });
}

#[test]
fn a_narrow_cam_on_a_modulo_axis_fires_in_every_turn_and_a_pulse_lasts_its_time() {
    on_both(|kind| {
        for (cycles, is_pulse) in [(1, false), (5, true)] {
            let mut rig = Rig::new(kind);
            let x = rig.add_drive(slide("x").units(Units::millimetres(LEAD).modulo(60.0)));
            let (output, pin) = rig.add_output();
            let (switch, duration) = (CamSwitch::new(x, output), cycles * kind.period());
            rig.start();
            rig.complete(x, Command::move_to(20.0));
            // It is added while the bus runs, and lies across the period.
            let id = add(
                &mut rig,
                if is_pulse { switch.pulse(0.0, duration) } else { switch.on(59.999..0.001) },
            );
            rig.bus.axes_mut().enable_cam_switch(id, true).unwrap();
            rig.complete(x, Command::move_by(1200.0));
            rig.complete(x, Command::move_by(-600.0));
            let changes = rig.sim.take_output_changes(pin);
            assert_eq!(changes.len(), 2 * 30);
            for pair in changes.chunks(2) {
                assert_near((pair[1].0 - pair[0].0).as_secs_f64(), duration.as_secs_f64(), 2e-4);
            }
        }
    });
}

#[test]
fn a_cam_for_one_direction_ignores_the_other_and_an_offset_moves_it() {
    let mut rig = Rig::new(Kind::Ethercat);
    let (x, (output, pin)) = (rig.add_drive(slide("x")), rig.add_output());
    let id = start(&mut rig, CamSwitch::new(x, output).on_moving(Direction::Negative, 10.0..20.0));
    for offset in [0.0, 15.0] {
        rig.bus.axes_mut().set_cam_switch_offset(id, offset).unwrap();
        for target in [50.0, 0.0] {
            rig.complete(x, Command::move_to(target).velocity(100.0));
        }
        let [(on, true), (off, false)] = rig.sim.take_output_changes(pin)[..] else { panic!() };
        assert_near(rig.shaft_at(on), offset + 20.0, 0.06);
        assert_near(rig.shaft_at(off), offset + 10.0, 0.06);
    }
}

#[test]
fn a_noisy_axis_that_rests_on_an_edge_does_not_chatter() {
    on_both(|kind| {
        let drive = kind.drive().mechanics(Mechanics::default().encoder_noise(1e-4));
        let mut rig = Rig::on(kind, kind.simulation(belt_counter(), drive));
        let (x, (output, pin)) = (rig.add_drive(slide("x")), rig.add_output());
        start(&mut rig, CamSwitch::new(x, output).on(10.0..20.0).lead(Duration::from_millis(10)));
        for edge in [10.0, 20.0] {
            rig.complete(x, Command::move_to(edge));
            rig.run(0.2);
            rig.sim.take_output_changes(pin);
            rig.run(3.0);
            assert!(rig.sim.take_output_changes(pin).len() <= 1);
        }
    });
}

#[test]
fn a_new_name_for_the_position_passes_no_cam_and_lost_frames_cause_no_edge() {
    let mut rig = Rig::new(Kind::Ethercat);
    let (belt, (output, pin)) = (rig.add_belt(), rig.add_output());
    start(
        &mut rig,
        CamSwitch::new(belt, output).pulse(5000.0, Duration::from_millis(10)).on(9000.0..9500.0),
    );
    rig.sim.run_belt(500.0, 2000.0);
    rig.run(0.5);
    rig.complete(belt, Command::set_position(8950.0));
    rig.run(0.05);
    assert_eq!(rig.sim.take_output_changes(pin), []);
    for _ in 0..15 {
        rig.sim.inject(Fault::LoseReplies(3));
        rig.run(0.1);
    }
    let [(on, true), (off, false)] = rig.sim.take_output_changes(pin)[..] else { panic!() };
    assert_near((off - on).as_secs_f64(), 1.0, 0.0011);
}

/// The output is on, since the axis rests on its cam.
fn resting_on_a_cam(kind: Kind) -> (Rig, AxisId, CamSwitchId, Pin) {
    let mut rig = Rig::new(kind);
    let position_mode =
        if kind == Kind::Canopen { Mode::InterpolatedPosition } else { Mode::CyclicPosition };
    let (x, (output, pin)) =
        (rig.add_drive(slide("x").modes([position_mode, Mode::Homing])), rig.add_output());
    let id = start(&mut rig, CamSwitch::new(x, output).on(-10.0..10.0));
    rig.run(0.05);
    assert!(rig.sim.output(pin));
    (rig, x, id, pin)
}

#[test]
fn an_error_homing_a_lost_output_or_a_shutdown_switches_it_off_until_it_is_enabled_again() {
    on_both(|kind| {
        let causes: [fn(&mut Rig, AxisId); 4] = [
            |rig, _| rig.sim.inject(Fault::Alarm { device: DRIVE, lasting: Duration::ZERO }),
            |rig, x| rig.complete(x, Command::home(HomingMethod::CurrentPosition)),
            |rig, _| {
                rig.sim.inject(Fault::Unplug(OUTPUTS));
                rig.run(1.0);
                rig.sim.inject(Fault::Plug(OUTPUTS));
                rig.run(4.0);
            },
            |rig, _| {
                rig.bus.shut_down().unwrap();
                assert!(!rig.sim.output(Pin::output(OUTPUTS, 0)));
                rig.start();
            },
        ];
        for (number, cause) in causes.into_iter().enumerate() {
            println!("cause {number}");
            let (mut rig, x, id, pin) = resting_on_a_cam(kind);
            cause(&mut rig, x);
            rig.run(0.05);
            assert!(!rig.sim.output(pin) && !rig.bus.axes().is_cam_switch_enabled(id));
            rig.bus.reset_all().unwrap();
            rig.run(0.05);
            assert!(!rig.sim.output(pin));
            let handle = rig.bus.handle(x);
            let enabling = handle.enable_cam_switch(id, true);
            rig.run(0.05);
            smol::block_on(enabling).unwrap();
            assert!(rig.sim.output(pin));
        }
    });
}

#[test]
fn a_lost_encoder_switches_it_off() {
    let mut rig = Rig::new(Kind::Canopen);
    let (belt, (output, pin)) = (rig.add_belt(), rig.add_output());
    let id = start(&mut rig, CamSwitch::new(belt, output).on(-10.0..10.0));
    rig.run(0.05);
    assert!(rig.sim.output(pin));
    rig.sim.inject(Fault::Unplug(ENCODER));
    rig.run(0.04);
    assert!(!rig.sim.output(pin));
    assert_eq!(rig.bus.axes_mut().enable_cam_switch(id, true), Err(AxisError::EncoderStale));
}

#[test]
fn what_makes_no_sense_is_refused() {
    let (mut rig, mut other) = (Rig::new(Kind::Ethercat), Rig::new(Kind::Ethercat));
    let (x, (output, _)) = (rig.add_drive(slide("x").require_homing(true)), rig.add_output());
    let new = || CamSwitch::new(x, output);
    for (switch, cause) in [
        (new(), "1 to 64"),
        ((0..65).fold(new(), |it, _| it.on(0.0..1.0)), "1 to 64"),
        (new().on(2.0..1.0), "end after"),
        (new().on(f64::NAN..1.0), "finite"),
        (new().on(0.0..5.0).repeat_every(5.0), "shorter"),
        (new().pulse(0.0, Duration::ZERO), "end after"),
        (new().on(0.0..1.0).hysteresis(-1.0), "positive"),
        (new().on(0.0..1.0).off_lead(Duration::MAX), "1 s"),
        (CamSwitch::new(x, other.add_output().0).on(0.0..1.0), "another bus"),
        (CamSwitch::new(other.add_belt(), output).on(0.0..1.0), "another bus"),
        (CamSwitch::new(x, (x, DRIVE_OUTPUT)).on(0.0..1.0), "digital outputs"),
    ] {
        let error = rig.bus.axes_mut().add_cam_switch(switch).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    let id = add(&mut rig, new().on(0.0..1.0));
    assert!(rig.bus.axes_mut().add_cam_switch(new().on(2.0..3.0)).is_err());
    assert_eq!(rig.bus.axes_mut().enable_cam_switch(id, true), Err(AxisError::NotRunning));
    rig.start();
    assert_eq!(rig.bus.axes_mut().enable_cam_switch(id, true), Err(AxisError::NotHomed));
    assert!(rig.bus.axes_mut().set_cam_switch_offset(id, f64::NAN).is_err());
    assert!(other.bus.axes_mut().enable_cam_switch(id, false).is_err());
}

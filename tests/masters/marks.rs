use crate::rig::{
    COUNT, DRIVE, ENCODER, Kind, LEAD, Rig, assert_near, belt_counter, on_both, slide, wheel,
};
use servobus::sim::{Fault, Marks, Pin, Sensor, Track};
use servobus::{AxisConfig, AxisError, AxisId, Command, Direction, Feature, MarkProbe, Probe};
use servobus::{Trigger, Units};
use smol::future::poll_once;
use std::time::Duration;

const PROBE: Probe = Probe::First;

fn rising(axis: AxisId) -> MarkProbe {
    MarkProbe::new(axis, PROBE, Trigger::RisingEdge)
}

fn take(rig: &mut Rig, axis: AxisId, seconds: f64) -> Vec<f64> {
    let mut marks = Vec::new();
    rig.watch(seconds, |rig| marks.extend(rig.bus.axes_mut().next_mark(axis, PROBE).unwrap()));
    marks
}

#[track_caller]
fn assert_marks(seen: &[f64], expected: impl IntoIterator<Item = f64>, tolerance: f64) {
    let expected: Vec<_> = expected.into_iter().collect();
    assert_eq!(seen.len(), expected.len(), "{seen:?} are not {expected:?}");
    let worst = seen
        .iter()
        .zip(expected)
        .map(|(seen, expected)| (seen - expected).abs())
        .fold(0.0, f64::max);
    println!("{worst:.4} mm at the worst");
    assert!(worst <= tolerance, "{seen:?}");
}

/// An encoder with a latch, and a counter of 16 bits.
fn marked_belt(kind: Kind, marks: Marks, config: AxisConfig) -> (Rig, AxisId) {
    let mut rig = Rig::on(kind, kind.simulation(belt_counter().sixteen_bits(), kind.drive()));
    rig.sim.wire(Pin::probe(ENCODER, 1), Sensor::marks(Track::Belt, marks));
    let encoder = rig.counter_with_latch::<u16>();
    let belt = rig.bus.add_encoder_axis(encoder, config).unwrap();
    rig.start();
    (rig, belt)
}

fn probed_drive(track: Track, marks: Marks) -> (Rig, AxisId, AxisId) {
    let mut rig = Rig::new(Kind::Ethercat);
    rig.sim.wire(Pin::probe(DRIVE, 1), Sensor::marks(track, marks));
    let (belt, x) = (rig.add_belt(), rig.add_drive(slide("x").feature(Feature::TouchProbe(PROBE))));
    rig.start();
    (rig, belt, x)
}

fn passed(rig: &Rig, marks: Marks) -> impl Iterator<Item = f64> + use<> {
    let end = rig.sim.position_at(Track::Belt, rig.lately());
    (0..).map(move |number| marks.mark(number).start).take_while(move |&it| it < end)
}

/// Runs the belt for so long, and brings it to rest.
fn run_belt(rig: &mut Rig, axis: AxisId, speed: f64, seconds: f64) -> Vec<f64> {
    rig.sim.run_belt(speed, 1000.0);
    let mut seen = take(rig, axis, seconds);
    rig.sim.run_belt(0.0, 1000.0);
    seen.extend(take(rig, axis, 0.6));
    seen
}

#[test]
fn an_encoders_latch_gives_every_mark_once_down_to_five_cycles_apart() {
    on_both(|kind| {
        let cycle = 500.0 * kind.period().as_secs_f64();
        let marks = Marks::new(4.0 * cycle, 6.0 * cycle, 0.5).irregular(0.5 * cycle, 1);
        let (mut rig, belt) = marked_belt(kind, marks, wheel());
        rig.bus.axes_mut().latch_marks(rising(belt)).unwrap();
        let seen = run_belt(&mut rig, belt, 500.0, 3.0);
        assert_marks(&seen, passed(&rig, marks), 1.1 * COUNT);
    });
}

#[test]
fn lost_frames_lose_no_mark() {
    on_both(|kind| {
        let marks = Marks::new(10.0, 30.0, 2.0).irregular(3.0, 2);
        let (mut rig, belt) = marked_belt(kind, marks, wheel());
        rig.bus.axes_mut().latch_marks(rising(belt)).unwrap();
        rig.sim.run_belt(500.0, 1000.0);
        let mut seen = Vec::new();
        for round in 0..100 {
            rig.sim.inject(if round % 2 == 0 {
                Fault::LoseFrames(1)
            } else {
                Fault::LoseReplies(2)
            });
            seen.extend(take(&mut rig, belt, 0.037));
        }
        seen.extend(run_belt(&mut rig, belt, 0.0, 0.1));
        assert_marks(&seen, passed(&rig, marks), 1.1 * COUNT);
    });
}

#[test]
fn a_window_repeats_with_a_modulo_axis_and_can_be_moved_without_a_loss() {
    on_both(|kind| {
        let marks = Marks::new(23.0, 25.0, 2.0);
        let (mut rig, belt) =
            marked_belt(kind, marks, wheel().units(Units::millimetres(200.0).modulo(100.0)));
        rig.bus.axes_mut().latch_marks(rising(belt).window(95.0..=5.0)).unwrap();
        // The belt stops at 450 mm, and its marks wait meanwhile.
        rig.sim.run_belt(450.0, 1000.0);
        rig.run(1.0);
        rig.sim.run_belt(0.0, 1000.0);
        rig.run(0.6);
        rig.bus
            .axes_mut()
            .latch_marks(rising(belt).window(20.0..=30.0).repeat_every(50.0))
            .unwrap();
        let seen = run_belt(&mut rig, belt, 200.0, 1.0);
        assert_marks(&seen, [98.0, 98.0, 98.0, 98.0, 73.0, 23.0, 73.0, 23.0], 2.0 * COUNT);
    });
}

#[test]
fn a_belt_that_is_run_back_gives_each_mark_once() {
    let marks = Marks::new(10.0, 30.0, 2.0);
    let (mut rig, belt) = marked_belt(Kind::Ethercat, marks, wheel());
    rig.bus.axes_mut().latch_marks(rising(belt).each_once(Direction::Positive)).unwrap();
    let seen = [200.0, -100.0, 200.0].map(|speed| run_belt(&mut rig, belt, speed, 1.0)).concat();
    assert_marks(&seen, passed(&rig, marks), 2.0 * COUNT);
}

#[test]
fn a_drives_probe_gives_every_edge_and_in_continuous_mode_down_to_a_cycle_apart() {
    for (pitch, trigger, is_continuous) in [
        (2.5, Trigger::RisingEdge, false),
        (10.0, Trigger::FallingEdge, false),
        (0.6, Trigger::RisingEdge, true),
        (10.0, Trigger::FallingEdge, true),
    ] {
        let marks = Marks::new(0.3 / LEAD, pitch / LEAD, 0.2 / LEAD);
        let (mut rig, _, x) = probed_drive(Track::Load(DRIVE), marks);
        let probe = MarkProbe::new(x, PROBE, trigger);
        rig.bus
            .axes_mut()
            .latch_marks(if is_continuous { probe.continuous() } else { probe })
            .unwrap();
        rig.bus[x].start(Command::move_to(404.4).velocity(500.0)).unwrap();
        let first = if trigger == Trigger::RisingEdge { 0.3 } else { 0.5 };
        let expected = (0..).map(|it| first + pitch * f64::from(it)).take_while(|&it| it < 404.4);
        assert_marks(&take(&mut rig, x, 1.5), expected, 1e-4);
    }
}

#[test]
fn a_drives_probe_latches_the_belt_to_a_count_while_it_moves_and_to_half_a_cycle_at_rest() {
    for (speed, tolerance) in [(-30.0, 1.5 * COUNT), (0.0, 0.25 + 1.5 * COUNT)] {
        let marks = Marks::new(10.0, 30.0, 2.0).irregular(3.0, 3);
        let (mut rig, belt, x) = probed_drive(Track::Belt, marks);
        rig.complete(x, Command::run_at(speed));
        rig.bus.axes_mut().latch_marks(rising(x).measured_on(belt)).unwrap();
        let seen = run_belt(&mut rig, x, 500.0, 3.0);
        assert_marks(&seen, passed(&rig, marks), tolerance);
    }
}

#[test]
fn a_reader_loses_no_mark_with_a_future_that_is_dropped() {
    on_both(|kind| {
        let marks = Marks::new(10.0, 30.0, 2.0);
        let (mut rig, belt) = marked_belt(kind, marks, wheel());
        let handle = rig.bus.handle(belt);
        let (started, mut reader) = (handle.latch_marks(rising(belt)), handle.marks(PROBE));
        rig.sim.run_belt(300.0, 1000.0);
        let mut seen = Vec::new();
        rig.watch(1.0, |_| {
            seen.extend(smol::block_on(poll_once(reader.next_mark())).map(Result::unwrap))
        });
        rig.sim.run_belt(0.0, 1000.0);
        rig.run(0.5);
        smol::block_on(started).unwrap();
        let expected: Vec<_> = passed(&rig, marks).collect();
        let runner = std::thread::spawn(move || {
            let count = expected.len() - seen.len();
            seen.extend((0..count).map(|_| smol::block_on(reader.next_mark()).unwrap()));
            assert_marks(&seen, expected, 2.0 * COUNT);
            let (stop, next) = (handle.disarm_probe(PROBE), reader.next_mark());
            assert_eq!(smol::block_on(next).unwrap_err().cause(), AxisError::Aborted);
            smol::block_on(stop).unwrap();
        });
        while !runner.is_finished() {
            rig.bus.cycle().unwrap();
        }
        runner.join().unwrap();
    });
}

#[test]
fn the_marks_that_wait_come_before_the_reason_why_there_are_no_more() {
    let drain = |rig: &mut Rig, axis| {
        let mut outcomes = (0..).map(|count| (count, rig.bus.axes_mut().next_mark(axis, PROBE)));
        outcomes.find(|(_, it)| !matches!(it, Ok(Some(_)))).unwrap()
    };
    let (mut rig, belt) = marked_belt(Kind::Ethercat, Marks::new(1.0, 5.0, 1.0), wheel());
    assert!(drain(&mut rig, belt).1.is_err());
    rig.bus.axes_mut().latch_marks(rising(belt)).unwrap();
    rig.sim.run_belt(500.0, 1000.0);
    rig.run(3.5);
    assert_eq!(drain(&mut rig, belt), (256, Err(AxisError::MarksLost)));

    let (mut rig, _, x) = probed_drive(Track::Load(DRIVE), Marks::new(0.5, 1.0, 0.1));
    rig.bus.axes_mut().latch_marks(rising(x)).unwrap();
    rig.complete(x, Command::move_to(3.0 * LEAD));
    rig.sim.inject(Fault::Alarm { device: DRIVE, lasting: Duration::ZERO });
    rig.run(0.1);
    assert!(matches!(drain(&mut rig, x), (3, Err(AxisError::Fault { .. }))));
}

#[test]
fn what_makes_no_sense_is_refused() {
    let (mut rig, belt) = marked_belt(Kind::Ethercat, Marks::new(1.0, 5.0, 1.0), wheel());
    for (probe, cause) in [
        (rising(belt).window(2.0..=1.0), "end after"),
        (rising(belt).window(f64::NAN..=1.0), "end after"),
        (rising(belt).repeat_every(0.0), "positive"),
        (rising(belt).continuous(), "continuous"),
        (rising(belt).measured_on(Rig::new(Kind::Ethercat).add_belt()), "another bus"),
        (MarkProbe::new(belt, PROBE, Trigger::Index), "another trigger"),
        (MarkProbe::new(belt, Probe::Second, Trigger::RisingEdge), "touch probe 2"),
    ] {
        let error = rig.bus.axes_mut().latch_marks(probe).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
    // A single latch works as on a drive.
    rig.bus[belt].arm_probe(PROBE, Trigger::RisingEdge).unwrap();
    rig.sim.run_belt(100.0, 1000.0);
    rig.run(0.5);
    assert_near(rig.bus[belt].probed_position(PROBE).unwrap(), 1.0, 2.0 * COUNT);
}

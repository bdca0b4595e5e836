//! Declarations, ids and handles: whose they are, and what they tell.

use crate::rig::{Rig, assert_near, config};
use servobus::od::standard;
use servobus::sim::{Device, Fault, Simulation};
use servobus::{AxisConfig, Bus, Cam, Command, ErrorKind, Line, Mode, Settings, Status};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc;

#[test]
fn another_buss_ids_move_nothing() {
    let (mut a, mut b) = (Rig::pair(), Rig::pair());
    let (foreign, own) = (a.ids[0], b.ids[0]);
    let cams = [&mut a, &mut b]
        .map(|rig| rig.bus.axes_mut().add_cam(Cam::once([(0.0, 1.0), (1.0, 2.0)]).unwrap()));
    assert!(catch_unwind(AssertUnwindSafe(|| b.bus[foreign].move_by(10.0))).is_err());
    assert!(catch_unwind(AssertUnwindSafe(|| b.bus.handle(foreign))).is_err());
    assert!(
        catch_unwind(AssertUnwindSafe(|| b.bus.axes_mut().add_fault_group([foreign]))).is_err()
    );
    assert!(b.bus.axes().get(foreign).is_none());
    assert!(b.bus.axes_mut().move_line(Line::to([(foreign, 1.0)])).is_err());
    assert!(b.y().start(Command::gear_to(foreign, 1.0)).is_err());
    assert!(b.y().start(Command::cam_to(own, cams[0])).is_err());

    let (on_a, _) = (a.x().move_by(1.0).unwrap(), b.complete(Command::halt()));
    assert_eq!(b.bus.axes().status(on_a), Status::Forgotten);
    let error = b.bus.complete(on_a).unwrap_err();
    assert_eq!(error.to_string(), "axis \"x\" belongs to another bus");
    b.run(100);
    assert!(b.shaft().driven + b.sim.axis(1).driven < 1e-4);
}

#[test]
fn another_buss_output_is_not_set() {
    let [(mut a, _), (_, foreign)] = [(); 2].map(|()| {
        let mut bus = Bus::open("sim:sdp").unwrap();
        let output = bus.add_output(0, standard::TARGET_POSITION).unwrap();
        (bus, output)
    });
    assert!(catch_unwind(AssertUnwindSafe(|| a.set(foreign, 1))).is_err());
}

#[test]
fn a_bad_declaration_is_refused_or_can_be_undone() {
    let sim = Simulation::new([Device::sdp().alias(9)]);
    let mut bus = Bus::simulate(&sim).unwrap();
    assert_eq!(bus.add_axis(3, config()).unwrap_err().kind(), ErrorKind::WrongDevices);
    bus.add_axis(servobus::At::from(0).channel(1), config()).unwrap();
    bus.add_axis(0, config()).unwrap();
    let taken = bus.add_axis(servobus::At::alias(9), AxisConfig::new("y")).unwrap_err();
    assert_eq!(taken.to_string(), "axis \"y\": axis \"x\" (number 1) is at alias 9 already");
    assert!(bus.start(Settings::default()).is_err());

    bus.clear_declarations().unwrap();
    let x = bus.add_axis(0, config().modes([Mode::CyclicPosition])).unwrap();
    bus.start(Settings::default()).unwrap();
    bus.enable_all().unwrap();
    let turn = bus[x].move_by(1.0).unwrap();
    bus.complete(turn).unwrap();
    assert_near(sim.axis(0).position, 1.0, 2e-3);
}

#[test]
fn an_error_names_the_partner() {
    let devices =
        [(Device::sdp(), AxisConfig::new("left")), (Device::sdp(), AxisConfig::new("right"))];
    let mut rig = Rig::enabled(devices);
    rig.bus.axes_mut().add_fault_group(rig.ids.clone());
    rig.y().move_to(f64::NAN).unwrap_err();
    rig.run(1);
    assert!(rig.x().error().unwrap().to_string().starts_with("axis \"right\", which"));
}

#[test]
fn a_handle_tells_busy_stale_and_reachable() {
    let mut rig = Rig::one(Device::sdp(), config());
    let x = rig.bus.handle(rig.ids[0]);
    assert!(x.is_idle() && x.is_reachable() && !x.is_busy() && !x.is_stale());
    let _run = x.run_at(10.0);
    assert!(x.is_busy() && !x.is_idle());
    rig.run(300);
    assert!(!x.is_busy() && !x.is_idle());
    rig.sim.inject(Fault::Unplug(0));
    rig.run(3);
    assert!(x.is_stale());
    rig.run(500);
    assert!(x.is_stale() && !x.is_reachable() && !x.is_enabled());
    rig.sim.inject(Fault::Plug(0));
    rig.run_until(|_| x.is_reachable() && !x.is_stale());
    rig.bus.shut_down().unwrap();
    assert!(x.is_stale() && !x.is_reachable() && !x.is_busy());
}

#[test]
fn stopping_a_runner_ends_a_wait_in_its_cyclic_code() {
    let rig = Rig::declared([(Device::sdp(), config())]);
    let (x, (news, outcomes)) = (rig.ids[0], mpsc::channel());
    let control = move |bus: &mut Bus, _| {
        bus.enable_all().unwrap();
        bus[x].set_speed_override(0.0).unwrap();
        let paused = bus[x].move_by(1.0).unwrap();
        news.send(None).unwrap();
        news.send(Some(bus.complete(paused))).unwrap();
    };
    let runner = rig.bus.spawn_with(Settings::default(), control).unwrap();
    assert!(outcomes.recv().unwrap().is_none());
    assert!(!runner.stop().unwrap().is_running());
    assert!(outcomes.recv().unwrap().unwrap().is_err());
    assert!(!rig.sim.axis(0).powered && rig.sim.axis(0).driven < 1e-4);
}

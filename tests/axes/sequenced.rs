use crate::rig::{Rig, assert_near, config, with_modes};
use servobus::sim::Device;
use servobus::{AxisError, Feature, HomingMethod, Line, Mode, Probe, Settings, Trigger};

#[test]
fn a_sequence_on_another_thread_homes_probes_and_moves() {
    let config = with_modes(&[Mode::Homing]).feature(Feature::TouchProbe(Probe::First));
    let sdp = Device::sdp().shaft_at(0.5).probe_mark(2.25..3.0);
    let Rig { sim, mut bus, ids } = Rig::declared([(sdp, config.clone()), (Device::a3e(), config)]);
    let (x, y) = (bus.handle(ids[0]), bus.handle(ids[1]));
    let runner = bus.spawn(Settings::default()).unwrap();
    let sequence = async {
        x.enable().await?;
        y.enable().await?;
        x.home(HomingMethod::from_code(34)).await?;
        let mark = x.probe(Probe::First, Trigger::RisingEdge);
        x.move_line(Line::to([(x.id(), 3.0), (y.id(), -2.0)])).await?;
        mark.await
    };
    assert_near(smol::block_on(sequence).unwrap(), 1.25, 1e-5);
    assert_near(sim.axis(0).position, 4.0, 1e-3);
    assert_near(y.position(), -2.0, 1e-3);
    assert!(x.is_homed() && !y.is_homed());
    drop(runner);
    assert!(!sim.axis(0).powered);
}

#[test]
fn a_command_sent_while_the_bus_is_down_fails_and_never_runs() {
    let mut rig = Rig::one(Device::sdp(), config());
    let x = rig.bus.handle(rig.ids[0]);
    rig.bus.disable_all().unwrap();
    let unread = x.enable();
    rig.bus.shut_down().unwrap();
    assert_eq!(smol::block_on(unread).unwrap_err().cause(), AxisError::NotRunning);
    assert_eq!(smol::block_on(x.enable()).unwrap_err().cause(), AxisError::NotRunning);
    rig.bus.start(Settings::default()).unwrap();
    rig.run(100);
    assert!(!rig.shaft().powered);
    let enable = x.enable();
    rig.run(100);
    assert_eq!(smol::block_on(enable), Ok(()));
}

#[test]
fn a_command_that_was_sent_for_a_start_that_fails_never_runs() {
    let Rig { sim, mut bus, ids } = Rig::declared([(Device::sdp(), config())]);
    let x = ids[0];
    let enabling = bus.handle(x).enable();
    bus.start(Settings::default().period(std::time::Duration::ZERO)).unwrap_err();
    smol::block_on(enabling).unwrap_err();
    bus.start(Settings::default()).unwrap();
    (0..500).for_each(|_| _ = bus.cycle().unwrap());
    assert!(!sim.axis(0).powered);
}

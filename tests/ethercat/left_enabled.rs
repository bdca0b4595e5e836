//! A drive that has stayed enabled without its master must not act on old targets when it is back.

use crate::support::*;
use servobus::rt::Clock;
use servobus::sim::Fault;
use servobus::{AxisId, Command, Mode, Options, Profile};

const MODES: [Mode; 2] = [Mode::CyclicPosition, Mode::CyclicVelocity];

fn start(sim: &Simulation, profile: &str) -> (Bus, AxisId) {
    let profile = format!("format = 1\nunits.velocity = \"rpm\"\n{profile}");
    let options = Options::default().profile(Profile::parse(profile.as_bytes()).unwrap());
    let mut bus = Bus::simulate_with(sim, options).unwrap();
    let x = bus.add_axis(0, AxisConfig::new("x").counts_per_turn(65_536.0).modes(MODES)).unwrap();
    bus.start(Settings::default()).unwrap();
    (bus, x)
}

/// Runs the shaft at 1 turn/s, takes the master away, and brings it back.
fn assert_comes_back_disabled(device: &Device, profile: &str) {
    for (mode, is_killed) in MODES.into_iter().flat_map(|mode| [(mode, false), (mode, true)]) {
        let sim = Simulation::new([device.clone().quirk(Quirk::StaysEnabledOutsideOp)]);
        let (mut bus, x) = start(&sim, profile);
        bus.enable_all().unwrap();
        bus[x].start(Command::run_at(1.0).mode(mode)).unwrap();
        (0..1000).for_each(|_| _ = bus.cycle().unwrap());
        if is_killed {
            std::mem::forget(bus);
            sim.clone().sleep_until(sim.now() + ms(1000));
            assert!(sim.axis(0).powered);
            bus = start(&sim, profile).0;
        } else {
            sim.inject(Fault::Unplug(0));
            (0..300).for_each(|_| _ = bus.cycle().unwrap());
            assert!(sim.axis(0).powered);
            sim.inject(Fault::Plug(0));
            while !bus[x].is_reachable() {
                bus.cycle().unwrap();
            }
        }
        let shaft = sim.axis(0);
        let case = format!("{mode}, killed: {is_killed}, {shaft:?}");
        assert!(!shaft.powered && shaft.peak_demand_velocity < 1.1, "{case}");
        assert!(shaft.highest - shaft.position < 1e-3, "{case}");
        bus.shut_down().unwrap();
    }
}

#[test]
fn it_is_disabled_without_a_step_to_its_old_target() {
    assert_comes_back_disabled(&Device::ssc(), "");
}

#[test]
fn it_is_disabled_also_if_it_lacks_the_quick_stop_bit() {
    let device = Device::ssc().quirk(Quirk::NeverSetsStatusBit(5));
    assert_comes_back_disabled(&device, "handshake.quick_stop_bit = false");
}

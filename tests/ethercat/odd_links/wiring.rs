//! A device whose IN and OUT cables are swapped.

use super::*;
use servobus::od::standard;

#[test]
fn the_last_device_may_be_wired_backwards() {
    let mut machine = Machine::enabled([Device::a3e(), sdp(&[Quirk::WiredBackwards])]);
    machine.swing(1000);
    (0..2).for_each(|device| machine.assert_smooth(device));
    assert!(machine.clock_spread(&[0, 1]) < 100);

    machine.sim.inject(Fault::PowerOff(1));
    machine.sim.inject(Fault::PowerOn(1));
    machine.swing_until_recovered();
    assert_eq!(machine.sim.device(1).al_status, OP);
}

#[test]
fn a_device_that_is_wired_backwards_before_others_is_listed_and_stops_the_start() {
    let sim = Simulation::new([Device::sdp(), sdp(&[Quirk::WiredBackwards]), Device::a3e()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    // The third along the cables has become the second.
    let vendors = [0, 1, 2].map(|at| bus.read(at, standard::VENDOR_ID).unwrap());
    assert_eq!(vendors, [0x5BC, 0x1DD, 0x5BC]);

    bus.add_axis(1, AxisConfig::new("meant for the SDP")).unwrap();
    assert_says(bus.start(Settings::default()).unwrap_err(), &["device 2", "swap its cables"]);
    assert!((0..3).all(|device| sim.device(device).al_status <= 2));
}

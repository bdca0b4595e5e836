//! A cycle that cannot work is refused with one that does.

use crate::support::*;
use servobus::ErrorKind;

/// The number of microseconds that follows `words`.
fn micros_after(error: &Error, words: &str) -> Duration {
    let text = error.to_string();
    let rest = text.split_once(words).unwrap_or_else(|| panic!("{text}")).1;
    us(rest.split_once("µs").unwrap().0.parse().unwrap())
}

#[test]
fn the_shortest_cycle_that_is_named_for_the_wire_works_and_no_shorter_one_does() {
    let mut machine = Machine::on(Simulation::new(vec![Device::sdp(); 41]));
    let error = machine.bus.start(Settings::default().period(us(100))).unwrap_err();
    let shortest = micros_after(&error, "use one from ");
    assert_eq!(error.kind(), ErrorKind::Timing);
    assert!(machine.bus.start(Settings::default().period(shortest - us(1))).is_err());
    let mut machine = machine.enable(Settings::default().period(shortest));
    machine.swing(6000);
    machine.assert_smooth(40);
}

#[test]
fn a_drives_own_minimum_is_named() {
    let sim = Simulation::new([Device::sdp(), Device::sdp()]);
    sim.set_object(1, 0x1C32, 5, 400_000);
    let mut machine = Machine::on(sim);
    let error = machine.bus.start(Settings::default().period(us(250))).unwrap_err();
    assert_says(&error, &["device 1", "250µs", "the shortest that works on this bus is 400µs"]);
    assert_eq!((error.kind(), machine.sim.device(1).errors), (ErrorKind::Timing, 0));
    machine.bus.start(Settings::default().period(us(400))).unwrap();
}

#[test]
fn a_minimum_that_cannot_be_true_is_ignored() {
    let sim = Simulation::new([Device::sdp()]);
    sim.set_object(0, 0x1C32, 5, u32::MAX.into());
    Machine::on(sim).bus.start(Settings::default()).unwrap();
}

#[test]
fn a_drive_with_a_list_of_cycles_gets_the_shortest_that_also_fits_the_wire() {
    let refusal = |drives, cycle| {
        Machine::try_start(vec![Device::a3e(); drives], Settings::default().period(cycle))
            .unwrap_err()
    };
    assert_says(refusal(1, us(100)), &["device 0", "is 125µs"]);
    assert_says(refusal(1, us(1500)), &["is 125µs", "the next longer is 2ms"]);
    assert_says(refusal(41, us(240)), &["is 250µs"]);
    assert_says(refusal(41, us(125)), &["from 250µs"]);
}

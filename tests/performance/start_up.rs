//! The time from power-on to OP.

use crate::support::*;
use servobus::rt::Clock;

/// When the scan ended, and when the bus was in OP.
fn start(drives: usize) -> [Duration; 2] {
    let sim = Simulation::new(both_drives().into_iter().cycle().take(drives));
    let elapsed = || Duration::from_nanos(sim.now().as_nanos());
    let bus = Bus::simulate(&sim).unwrap();
    let scanned = elapsed();
    let mut machine = Machine::with_bus(sim.clone(), bus);
    machine.bus.start(Settings::default()).unwrap();
    [scanned, elapsed()]
}

#[test]
fn sixty_four_drives_start_within_three_times_the_time_of_eight() {
    let (few, many) = (start(8), start(64));
    println!("scanned and in OP: 8 drives {few:?}, 64 drives {many:?}");
    assert!(many[1] <= 3 * few[1], "{few:?} {many:?}");
}

#[test]
fn drives_that_are_set_up_side_by_side_each_keep_their_own_values() {
    let sim = Simulation::new(vec![Device::a3e(); 3]);
    (0..3).for_each(|device| sim.set_object(device, 0x6093, 1, 1 << (24 - device)));
    let mut machine = Machine::on(sim).enable(Settings::default());
    machine.swing(1000);
    (0..3).for_each(|device| machine.assert_smooth(device));
}

#[test]
fn a_drive_that_refuses_its_set_up_is_named_among_others() {
    let refusing = Device::a3e().without_object(0x6093);
    let devices = [Device::a3e(), refusing, Device::a3e()];
    assert_says(
        Machine::try_start(devices, Settings::default()).unwrap_err(),
        &["device 1", "0x6093"],
    );
}

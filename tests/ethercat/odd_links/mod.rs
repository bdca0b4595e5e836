//! Devices whose controller, EEPROM or mailbox departs from the usual.

mod combined;
mod eeprom;
mod mailbox;
mod pulses;
mod states;
mod supervision;
mod timeouts;
mod wiring;

use crate::support::*;
use servobus::rt::Clock;

fn with(device: Device, quirks: &[Quirk]) -> Device {
    quirks.iter().copied().fold(device, Device::quirk)
}

fn sdp(quirks: &[Quirk]) -> Device {
    with(Device::sdp(), quirks)
}

fn elapsed(sim: &Simulation) -> Duration {
    Duration::from_nanos(sim.now().as_nanos())
}

/// That both of our drives, with these quirks, start and follow a sine.
#[track_caller]
fn assert_swings(quirks: &[Quirk]) -> Machine {
    let mut machine = Machine::enabled(both_drives().map(|drive| with(drive, quirks)));
    machine.swing(1000);
    (0..2).for_each(|device| machine.assert_smooth(device));
    machine
}

/// That a drive is in OP and has followed the sine, even if it refused something on the way there.
#[track_caller]
fn assert_has_swung(machine: &Machine, device: usize) {
    let (drive, axis) = (machine.sim.device(device), machine.sim.axis(device));
    assert_eq!((drive.al_status, drive.repeated_outputs, drive.skipped_outputs), (OP, 0, 0));
    assert!((axis.highest - axis.lowest - 2.0 * AMPLITUDE).abs() < 0.005, "{axis:?}");
}

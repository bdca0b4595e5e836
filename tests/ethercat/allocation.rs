//! The cyclic thread never allocates.

use crate::mailbox::with_long_object;
use crate::support::*;
use crate::uncounted::Uncounted;
use allocation_counter::measure;
use servobus::Realtime;
use servobus::od::Address;

fn machine(devices: impl IntoIterator<Item = Device>) -> Machine {
    machine_at(ms(1), devices)
}

fn machine_at(cycle: Duration, devices: impl IntoIterator<Item = Device>) -> Machine {
    let sim = Simulation::new(devices);
    let bus = Bus::on_ethercat(Uncounted(sim.clone()), Default::default()).unwrap();
    Machine::with_bus(sim, bus).enable(Settings::default().period(cycle).realtime(Realtime::none()))
}

#[track_caller]
fn assert_heap_untouched(run: impl FnOnce()) {
    let counted = measure(run);
    assert_eq!(
        (counted.count_total, counted.count_current),
        (0, 0),
        "allocations, and those less frees"
    );
}

#[test]
fn the_counter_sees_an_allocation() {
    assert_eq!(measure(|| drop(std::hint::black_box(Box::new(1)))).count_total, 1);
}

#[test]
fn nothing_is_allocated_in_100_000_cycles() {
    let mut machine = machine(both_drives());
    assert_heap_untouched(|| machine.swing(100_000));
    machine.assert_smooth(1);
}

#[test]
fn nothing_is_allocated_for_transfers_faults_or_recovery() {
    let mut machine = machine([with_long_object(1000), Device::a3e(), Device::sdp()]);
    let remote = machine.bus.remote();
    let mut kept = Box::pin(remote.read_bytes(0, Address::new(0x5000, 0)));
    assert!(smol::block_on(smol::future::poll_once(&mut kept)).is_none());
    // Dropping a future must not leave its memory for the cyclic thread to free.
    assert!(
        smol::block_on(smol::future::poll_once(remote.read_bytes(1, Address::new(0x1000, 0))))
            .is_none()
    );
    assert_heap_untouched(|| machine.swing(200));
    assert_eq!(smol::block_on(kept).unwrap().len(), 1000);

    for fault in [
        Fault::Alarm { device: 1, lasting: ms(5) },
        Fault::Noise(Noise::default().lose(0.01).duplicate(0.01).foreign(0.01)),
        Fault::Noise(Noise::default()),
        Fault::PowerOff(1),
        Fault::PowerOn(1),
        Fault::PowerOff(0),
        Fault::PowerOn(0),
    ] {
        machine.sim.inject(fault);
        assert_heap_untouched(|| machine.swing(2000));
    }
    assert!(machine.swing_once().is_complete);
}

/// `SERVOBUS_SOAK_MINUTES=1440` makes it a day, and `SERVOBUS_SOAK_CYCLE_MS` sets the cycle.
#[test]
fn eight_axes_run_on_with_no_missed_target_and_flat_memory() {
    let cycle_ms = setting("SERVOBUS_SOAK_CYCLE_MS", 1);
    let cycles = 60_000 * setting("SERVOBUS_SOAK_MINUTES", 1) / cycle_ms;
    let mut machine = machine_at(ms(cycle_ms), both_drives().into_iter().cycle().take(8));
    assert_heap_untouched(|| machine.swing(cycles));
    (0..8).for_each(|device| machine.assert_smooth(device));
}

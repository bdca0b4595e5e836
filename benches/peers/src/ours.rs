//! servobus, with axes that follow CSP and all supervision on.

use crate::meter::{Meter, realtime};
use crate::{PERIOD, Trial, WARM_UP, machine, rig};
use servobus::od::Address;
use servobus::{AxisConfig, AxisId, Bus, Mode, Settings};
use std::time::{Duration, Instant};

const SPIN: Duration = Duration::from_micros(100);

/// Takes the drives to OP, and enables them.
pub fn start(bus: &mut Bus, settings: Settings, on_op: impl FnOnce()) -> Vec<AxisId> {
    let config = || AxisConfig::new("axis").modes([Mode::CyclicPosition]);
    let axes =
        (0..bus.devices().len() as u16).map(|at| bus.add_axis(at, config()).unwrap()).collect();
    // The simulated drives are lenient, and the master must ride out the same stalls.
    bus.start(settings.period(PERIOD).watchdog(Duration::from_secs(2)).realtime(realtime()))
        .unwrap();
    on_op();
    bus.enable_all().unwrap();
    axes
}

fn assert_common_mapping(bus: &mut Bus) {
    let mut read = |index, sub_index| {
        let bytes = bus.read_bytes(0, Address::new(index, sub_index)).unwrap();
        bytes.iter().rev().fold(0, |value, &byte| value << 8 | u32::from(byte))
    };
    for (assignment, expected) in [(0x1C12, &machine::OUTPUTS[..]), (0x1C13, &machine::INPUTS)] {
        let mut entries = Vec::new();
        for slot in 1..=read(assignment, 0) as u8 {
            let pdo = read(assignment, slot) as u16;
            entries.extend((1..=read(pdo, 0) as u8).map(|entry| read(pdo, entry)));
        }
        assert_eq!(entries, expected, "the peers have another mapping than {entries:08X?}");
    }
}

/// Runs one trial. Its options are `deferred` and `spin`.
pub fn run(trial: &Trial) {
    let spin = if trial.has("spin") { SPIN } else { Duration::ZERO };
    let settings = Settings::default().deferred_replies(trial.has("deferred")).final_spin(spin);
    realtime().apply().unwrap();
    let (began, mut start_time) = (Instant::now(), Duration::ZERO);
    let mut bus = Bus::open(rig::MASTER_END).unwrap();
    let axes = start(&mut bus, settings, || start_time = began.elapsed());
    assert_common_mapping(&mut bus);

    let run = |bus: &mut Bus, cycles: std::ops::Range<u32>| {
        for cycle in cycles {
            bus.cycle().unwrap();
            let target = 0.01 * machine::swing(cycle);
            axes.iter().for_each(|&axis| bus[axis].set_target_position(target).unwrap());
        }
    };
    run(&mut bus, 0..WARM_UP);
    let meter = Meter::start();
    run(&mut bus, WARM_UP..WARM_UP + trial.cycles);
    meter.finish(trial.cycles, || {
        let lateness = bus.statistics().jitter.unwrap().p50.as_secs_f64() * 1e6;
        vec![("lateness", lateness), ("start", start_time.as_secs_f64())]
    });
    assert!(axes.iter().all(|&axis| bus[axis].is_enabled() && bus[axis].error().is_none()));
}

//! Buses that follow the host's clock. Two simulations that read the same time are one host.

use crate::support::*;
use servobus::rt::Clock;

fn segment(drift_ppm: f64, clock: ClockKind, power_on: Duration, settings: Settings) -> Machine {
    let reference = Device::sdp().quirk(Quirk::DriftPpm(drift_ppm)).quirk(Quirk::Clock(clock));
    let mut sim =
        Simulation::builder().devices([reference, Device::a3e()]).seed(power_on.as_secs()).build();
    sim.sleep_until(sim.now() + power_on);
    Machine::on(sim).enable(settings)
}

/// How far the last drive's clock is ahead of the host's.
fn ahead_ns(machine: &mut Machine) -> i64 {
    // Let the frames pass, so that both clocks are read at one instant.
    let later = machine.sim.now() + us(100);
    machine.sim.sleep_until(later);
    (machine.sim.device(1).system_time as u32).wrapping_sub(machine.sim.now().as_nanos() as u32)
        as i32 as i64
}

/// The greatest distance between two segments' clocks in 20 s.
fn distance_ns(settings: Settings) -> u64 {
    let mut a = segment(100.0, ClockKind::Bits64, us(5_000_333), settings.clone());
    let mut b = segment(-100.0, ClockKind::Bits32, us(6_000_777), settings);
    b.swing(500);
    while a.bus.due() + us(500) < b.bus.due() {
        a.swing_once();
    }
    let step = |_| {
        a.swing_once();
        b.swing_once();
        ahead_ns(&mut a).abs_diff(ahead_ns(&mut b))
    };
    let distance = (0..20_000).map(step).max().unwrap();
    for machine in [&a, &b] {
        (0..2).for_each(|device| machine.assert_smooth(device));
    }
    assert_eq!(a.bus.due() == b.bus.due(), distance < 100_000);
    distance
}

#[test]
fn two_segments_that_follow_the_host_stay_in_step() {
    let settings = Settings::default().follow_host_clock(true);
    for settings in [settings.clone(), settings.deferred_replies(true)] {
        let distance = distance_ns(settings);
        println!("{distance} ns apart");
        assert!(distance < 2000, "{distance} ns");
    }
}

#[test]
fn two_segments_on_their_own_clocks_drift_apart() {
    assert!(distance_ns(Settings::default()) > 3_000_000);
}

#[test]
fn the_hosts_time_returns_after_a_stall_and_after_the_reference_loses_power() {
    let settings = Settings::default().follow_host_clock(true);
    let mut machine = segment(100.0, ClockKind::Bits64, Duration::ZERO, settings);
    for faults in [&[Fault::StallHost(us(60_700))][..], &[Fault::PowerOff(0), Fault::PowerOn(0)]] {
        for &fault in faults {
            machine.sim.inject(fault);
            machine.swing(300);
        }
        machine.swing_until_recovered();
        machine.swing(500);
        assert!(ahead_ns(&mut machine).abs() < 3000, "{faults:?}");
        assert_eq!(machine.bus.due().as_nanos() % 1_000_000, 250_000);
    }
}

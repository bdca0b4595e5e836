//! Distributed clocks, and the host's lock to them.

use crate::support::*;
use servobus::rt::Clock;

fn run_an_hour(drift_ppm: f64) {
    let drive = Device::a3e().quirk(Quirk::DriftPpm(drift_ppm));
    let sim = Simulation::builder().devices([drive]).host_jitter(us(100)).build();
    let mut machine = Machine::on(sim).enable(Settings::default());
    machine.swing(3_600_000);
    machine.assert_smooth(0);
}

#[test]
fn no_target_is_repeated_or_skipped_in_an_hour_on_a_fast_bus_clock() {
    run_an_hour(100.0);
}

#[test]
fn no_target_is_repeated_or_skipped_in_an_hour_on_a_slow_bus_clock() {
    run_an_hour(-100.0);
}

#[test]
fn a_simulated_clock_gains_what_its_drift_says() {
    // 100 ppm is one whole cycle in ten seconds.
    let sim = Simulation::new([Device::sdp().quirk(Quirk::DriftPpm(100.0))]);
    let mut machine = Machine::on(sim).enable(Settings::default().free_run(true));
    let ahead = |machine: &Machine| {
        machine.sim.device(0).system_time as i64 - machine.sim.now().as_nanos() as i64
    };
    let before = ahead(&machine);
    machine.swing(10_000);
    assert!((ahead(&machine) - before - 1_000_000).abs() < 50_000);
    assert!(!machine.sim.device(0).follows_sync0);
}

#[test]
fn any_starting_phase_settles_at_the_same_distance_from_sync0() {
    let leads = (0..16).map(|seed| {
        let mut sim =
            Simulation::builder().devices(both_drives()).seed(seed).host_jitter(us(1)).build();
        sim.sleep_until(sim.now() + us(61 * seed));
        let mut machine = Machine::on(sim).enable(Settings::default());
        machine.swing(500);
        machine.sim.device(0).frame_lead
    });
    let leads: Vec<_> = leads.collect();
    let (least, most) = (*leads.iter().min().unwrap(), *leads.iter().max().unwrap());
    assert!(most - least < us(3) && least > us(700) && most < us(750), "{leads:?}");
}

#[test]
fn the_reference_is_the_first_clock_on_the_wire_whatever_the_order_of_the_axes() {
    let drifting = |device: Device, ppm| device.quirk(Quirk::DriftPpm(ppm));
    let sim = Simulation::new([
        terminal(),
        drifting(Device::sdp(), 80.0),
        drifting(Device::a3e(), -80.0),
        Device::sdp(),
    ]);
    let mut bus = Bus::simulate(&sim).unwrap();
    for at in [3, 1, 2] {
        bus.add_axis(at, AxisConfig::new("axis")).unwrap();
    }
    bus.start(Settings::default()).unwrap();
    let ahead = || sim.device(3).system_time as i64 - sim.now().as_nanos() as i64;
    let before = ahead();
    (0..20_000).for_each(|_| _ = bus.cycle().unwrap());
    // In 20 s, the last drive has gained what the first one's oscillator gains.
    assert!((ahead() - before - 1_600_000).abs() < 20_000, "{}", ahead() - before);
    for probe in [1, 2, 3].map(|device| sim.device(device)) {
        assert_eq!((probe.repeated_outputs, probe.skipped_outputs, probe.errors), (0, 0, 0));
    }
}

#[test]
fn phase_holds_across_the_wraps_of_a_32_bit_reference() {
    let narrow = Device::sdp().quirk(Quirk::Clock(ClockKind::Bits32));
    // A period that does not divide 2^32, and a host time beyond it.
    let mut sim = Simulation::new([narrow.clone(), Device::a3e(), narrow]);
    sim.sleep_until(sim.now() + Duration::from_secs(100));
    let mut machine = Machine::on(sim).enable(Settings::default());
    for _ in 0..20_000 {
        machine.swing_once();
        let lead = machine.sim.device(1).frame_lead;
        assert!((us(710)..us(750)).contains(&lead), "{lead:?}");
    }
    (0..3).for_each(|device| machine.assert_smooth(device));
}

#[test]
fn replies_held_past_the_cycle_point_to_interrupt_coalescing() {
    let sim = Simulation::builder().devices(both_drives()).reply_delay(us(200)).build();
    let mut machine = Machine::on(sim);
    let error = machine.bus.start(Settings::default().period(us(250))).unwrap_err();
    assert_says(error, &["came late", "interrupt coalescing", "ethtool"]);
    let mut machine = machine.enable(Settings::default());
    machine.swing(1000);
    machine.assert_smooth(1);
}

#[test]
fn a_late_reply_is_never_taken_as_current() {
    let sim = Simulation::new([Device::sdp(), terminal()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let stamp = bus.add_input(0, servobus::od::sdp::DC_LINK_CIRCUIT_VOLTAGE).unwrap();
    bus.start(Settings::default().period(us(250))).unwrap();
    sim.inject(Fault::Noise(Noise::default().hold(0.3, us(200))));
    let mut stale = 0;
    for cycle in 1..4000 {
        // The drive latches the stamp at the SYNC0 before the next frame.
        sim.set_object(0, 0x6079, 0, cycle.into());
        bus.cycle().unwrap();
        match bus.get(stamp) {
            Some(seen) => assert_eq!(seen, cycle),
            None => stale += 1,
        }
    }
    let statistics = bus.statistics();
    assert!(
        (1000..1400).contains(&stale) && statistics.frames.late.abs_diff(stale) <= 1,
        "{statistics:?}"
    );
    assert_says(statistics, &["interrupt coalescing"]);
}

#[test]
fn a_host_overrun_skips_to_the_next_slot_without_a_burst() {
    let sim = Simulation::builder().devices(both_drives()).recording(true).build();
    let mut machine = Machine::on(sim).enable(Settings::default());
    machine.sim.take_frames();
    machine.sim.inject(Fault::StallHost(us(2200)));
    machine.swing(20);
    let is_cyclic_request = |frame: &[u8]| frame[6] & 2 == 0 && frame[16] == 14;
    let sent: Vec<_> = machine
        .sim
        .take_frames()
        .into_iter()
        .filter(|(_, frame)| is_cyclic_request(frame))
        .collect();
    assert!(sent.windows(2).all(|pair| pair[1].0 - pair[0].0 > us(490)));
    assert_eq!((sent.len(), machine.bus.statistics().frames.skipped), (20, 2));
    assert_eq!(machine.sim.device(0).al_status, OP);
}

#[test]
fn clocks_agree_in_a_line_with_devices_that_keep_no_time() {
    let clockless = terminal().quirk(Quirk::Clock(ClockKind::None));
    let mut machine = Machine::enabled([
        clockless.clone(),
        Device::sdp(),
        clockless.clone(),
        clockless,
        terminal(),
        Device::a3e(),
        Device::sdp(),
    ]);
    machine.swing(1000);
    // One hop takes 320 ns.
    assert!(machine.clock_spread(&[1, 5, 6]) < 350);
    assert!(machine.clock_spread(&[5, 6]) < 60);
}

#[test]
fn clocks_agree_in_a_tree_of_nested_junctions() {
    let mut machine = Machine::enabled([
        coupler(),
        coupler().plugged_into(0, 3),
        Device::sdp().plugged_into(1, 3),
        Device::a3e().plugged_into(1, 1),
        Device::sdp().plugged_into(3, 1),
        Device::sdp().plugged_into(1, 2),
        terminal().plugged_into(0, 1),
        Device::a3e().plugged_into(6, 1),
        Device::sdp().plugged_into(0, 2),
    ]);
    let upstreams: Vec<_> =
        machine.bus.devices().iter().filter_map(|device| device.upstream).collect();
    assert_eq!(upstreams, [(0, 3), (1, 3), (1, 1), (3, 1), (1, 2), (0, 1), (6, 1), (0, 2)]);
    machine.swing(1000);
    assert!(machine.clock_spread(&[0, 1, 2, 3, 4, 5, 7, 8]) < 100);
}

#[test]
fn port_times_may_wrap_while_the_delays_are_measured() {
    let opened_at = |uptime| {
        let sim = Simulation::builder()
            .devices(
                both_drives()
                    .map(|drive| drive.quirk(Quirk::Uptime(uptime)).quirk(Quirk::DriftPpm(0.0))),
            )
            .recording(true)
            .build();
        let machine = Machine::on(sim);
        let is_latch =
            |frame: &[u8]| frame[6] & 2 == 0 && frame[16] == 8 && frame[20..22] == [0x00, 0x09];
        let latch =
            machine.sim.take_frames().into_iter().rfind(|(_, frame)| is_latch(frame)).unwrap().0;
        (machine, latch.as_nanos())
    };
    let (_, latch) = opened_at(Duration::ZERO);
    // The frame enters the first drive 280 ns after it is sent, and is back 640 ns later.
    let (machine, _) = opened_at(Duration::from_nanos((1 << 32) - latch - 600));
    let mut machine = machine.enable(Settings::default());
    machine.swing(500);
    assert!(machine.clock_spread(&[0, 1]) < 60);
}

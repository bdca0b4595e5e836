//! What the master makes of frames that go wrong.

use crate::support::*;
use servobus::rt::Clock;

#[test]
fn each_kind_of_bad_frame_is_counted_as_what_it_is() {
    let count = |noise: Noise| {
        let mut machine = Machine::enabled([Device::sdp()]);
        machine.sim.inject(Fault::Noise(noise));
        machine.swing(2000);
        machine.assert_smooth(0);
        machine.bus.health().frames
    };
    let about_a_tenth = 150..260;
    let frames = count(Noise::default().duplicate(0.1));
    assert!(about_a_tenth.contains(&frames.duplicated) && frames.lost == 0, "{frames:?}");
    let frames = count(Noise::default().truncate(0.1));
    assert!(about_a_tenth.contains(&frames.lost) && frames.damaged > frames.lost / 2, "{frames:?}");
    let frames = count(Noise::default().foreign(0.1));
    assert!(
        about_a_tenth.contains(&(frames.foreign + frames.damaged + frames.late))
            && frames.lost == 0,
        "{frames:?}"
    );
    let frames = count(Noise::default().hold(0.1, us(1500)));
    assert!(
        about_a_tenth.contains(&frames.late) && frames.reordered > frames.late / 2,
        "{frames:?}"
    );
}

#[test]
fn a_single_loss_is_ridden_out_and_shows_as_stale() {
    let mut machine = Machine::enabled(both_drives());
    machine.swing(200);
    machine.sim.inject(Fault::LoseFrames(1));
    assert!(!machine.swing_once().is_complete && machine.bus[machine.axes[0]].is_stale());
    assert!(machine.swing_once().is_complete && !machine.bus[machine.axes[0]].is_stale());
    machine.swing(300);
    assert!(machine.bus.axes().iter().all(|axis| axis.is_enabled() && axis.error().is_none()));
    let health = machine.bus.health();
    assert_eq!((health.frames.lost, health.devices[0].missed_syncs), (1, Some(1)));
}

#[test]
fn a_set_run_of_losses_stops_the_axes() {
    let mut machine =
        Machine::on(Simulation::new(both_drives())).enable(Settings::default().lost_frame_limit(5));
    machine.swing(200);
    machine.sim.inject(Fault::LoseReplies(4));
    machine.swing(10);
    assert!(machine.bus.axes().iter().all(|axis| axis.error().is_none()));
    machine.sim.inject(Fault::LoseReplies(5));
    machine.swing(200);
    assert!(machine.bus.axes().iter().all(|axis| axis.error().is_some()));
    assert!(machine.sim.axis(0).velocity.abs() < 1e-3 && machine.sim.axis(0).alarm.is_none());
    let kinds: Vec<_> = machine.events().iter().map(|event| event.kind()).collect();
    assert_eq!(kinds, [EventKind::Silent, EventKind::Answering]);
}

#[test]
fn a_wrong_working_counter_is_traced_to_its_device_in_two_cycles() {
    let mut machine = Machine::enabled(vec![Device::sdp(); 8]);
    machine.swing(100);
    machine.sim.inject(Fault::DropToSafeOp { device: 5, code: 0x001A });
    machine.swing(2);
    let operational: Vec<_> =
        machine.bus.health().devices.iter().map(|device| device.is_operational).collect();
    assert_eq!(operational, [true, true, true, true, true, false, true, true]);
    assert!(!machine.bus[machine.axes[4]].is_stale());
    machine.swing(20);
    let lost = machine
        .events()
        .into_iter()
        .find(|event| matches!(event.kind(), EventKind::Lost(_)))
        .unwrap();
    assert_says(lost, &["device 5 (SDP-E", "left OP", "0x001a", "ynchronization"]);
}

#[test]
fn errors_are_blamed_on_the_cable_that_makes_them() {
    let mut machine =
        Machine::enabled([coupler(), Device::a3e(), Device::sdp(), Device::a3e(), Device::sdp()]);
    machine.sim.inject(Fault::BadCable { device: 3, share: 0.005 });
    machine.swing(3000);
    let errors: Vec<_> =
        machine.bus.health().devices.iter().map(|device| device.cable_errors > 0).collect();
    assert_eq!(errors, [false, false, false, true, false]);
    let event = machine
        .events()
        .into_iter()
        .find(|event| matches!(event.kind(), EventKind::CableErrors(_)))
        .unwrap();
    assert_says(
        event,
        &["errors on the cable between 2 (SDP-E CoE Drive) and 3 (ASDA-A3-E CoE Drive)"],
    );
}

#[test]
fn health_shows_links_clocks_and_the_margin_to_sync0() {
    let mut machine = Machine::enabled(both_drives());
    machine.swing(1000);
    let health = machine.bus.health();
    assert_eq!(
        health.devices.iter().map(|device| device.links).collect::<Vec<_>>(),
        [[true, true, false, false], [true, false, false, false]]
    );
    assert!(health.devices[1].clock_deviation.unwrap() < us(1));
    let (margin, lead) = (health.least_margin.unwrap(), machine.sim.device(1).frame_lead);
    assert!(margin <= lead && lead - margin < us(25), "{margin:?} {lead:?}");
}

#[test]
fn start_up_repeats_lost_frames() {
    for seed in 0..10 {
        let sim = Simulation::builder().devices(both_drives()).seed(seed).build();
        sim.inject(Fault::Noise(
            Noise::default().lose(0.02).duplicate(0.02).truncate(0.01).foreign(0.02),
        ));
        let mut machine = Machine::on(sim);
        machine.bus.start(Settings::default()).unwrap();
        assert_eq!(machine.sim.device(1).al_status, OP, "seed {seed}");
    }
}

#[test]
fn the_watchdogs_stop_the_drives_of_a_controller_that_is_killed() {
    // In free run nothing but the watchdog notices. Delta's description leaves it off.
    let mut sim = Simulation::new(both_drives());
    let mut bus = Bus::simulate(&sim).unwrap();
    let velocity = || AxisConfig::new("axis").modes([servobus::Mode::ProfileVelocity]);
    let axes = [0, 1].map(|at| bus.add_axis(at, velocity()).unwrap());
    bus.start(Settings::default().free_run(true).watchdog(ms(50))).unwrap();
    bus.enable_all().unwrap();
    axes.iter().for_each(|&axis| _ = bus[axis].run_at(5.0).unwrap());
    (0..500).for_each(|_| _ = bus.cycle().unwrap());
    std::mem::forget(bus);

    sim.sleep_until(sim.now() + ms(45));
    assert!([0, 1].iter().all(|&device| sim.axis(device).velocity > 4.9));
    sim.sleep_until(sim.now() + ms(100));
    for device in 0..2 {
        let axis = sim.axis(device);
        assert_eq!(
            (sim.device(device).last_error, axis.powered, axis.velocity),
            (0x001B, false, 0.0)
        );
    }
}

#[test]
fn events_that_nobody_collects_are_counted_not_hidden() {
    let mut bus =
        Bus::simulate(&Simulation::new([Device::sdp().quirk(Quirk::EmergenciesBeforeReply(3))]))
            .unwrap();
    (0..399).for_each(|_| _ = bus.read(0, servobus::od::standard::VENDOR_ID).unwrap());
    assert_eq!(bus.next_event().unwrap().kind(), EventKind::Overflow(1200 - 1024));
    assert_eq!(std::iter::from_fn(|| bus.next_event()).count(), 1024);
}

//! Awaited and deferred replies.

use crate::support::*;
use servobus::od::{Address, sdp};
use servobus::rt::Clock;

fn both_schedules() -> [Settings; 2] {
    [Settings::default(), Settings::default().deferred_replies(true)]
}

#[test]
fn the_time_that_user_code_takes_does_not_move_the_frame() {
    for settings in both_schedules() {
        let sim = Simulation::builder().devices(both_drives()).host_jitter(Duration::ZERO).build();
        let mut machine = Machine::on(sim).enable(settings);
        machine.swing(500);
        let mut random = fastrand::Rng::with_seed(1);
        let leads = (0..2000).map(|_| {
            machine.swing_once();
            let busy_until = machine.sim.now() + us(random.u64(..900));
            machine.sim.sleep_until(busy_until);
            machine.sim.device(0).frame_lead
        });
        let leads: Vec<_> = leads.collect();
        assert!(*leads.iter().max().unwrap() - *leads.iter().min().unwrap() < us(1));
        machine.assert_smooth(1);
    }
}

/// From the SYNC0 that latches an input to the one that applies the output made from it.
#[test]
fn an_output_answers_an_input_after_two_pulses_or_after_three_if_deferred() {
    for (settings, pulses) in both_schedules().into_iter().zip([2, 3]) {
        let sim = Simulation::new([Device::sdp()]);
        let mut bus = Bus::simulate(&sim).unwrap();
        let input = bus.add_input(0, sdp::DC_LINK_CIRCUIT_VOLTAGE).unwrap();
        let output = bus.add_output(0, sdp::PROFILE_ACCELERATION).unwrap();
        bus.start(settings).unwrap();
        for pulse in 1..200 {
            // One SYNC0 falls between two calls.
            sim.set_object(0, 0x6079, 0, pulse);
            bus.cycle().unwrap();
            bus.set(output, bus.get(input).unwrap().max(1));
            if pulse > 5 {
                assert_eq!(sim.object(0, 0x6083, 0), Some(pulse - pulses));
            }
        }
    }
}

#[test]
fn deferred_replies_ride_out_noise_transfers_and_a_power_cut() {
    let mut machine = Machine::on(Simulation::new(both_drives()))
        .enable(Settings::default().deferred_replies(true));
    machine.sim.inject(Fault::LoseReplies(1));
    machine.swing(10);
    assert!(machine.bus.statistics().frames.lost <= 1);
    let noise = Noise::default().lose(0.01).duplicate(0.01).foreign(0.01).hold(0.01, us(1500));
    machine.sim.inject(Fault::Noise(noise));
    let remote = machine.bus.remote();
    let mut read = Box::pin(remote.read_bytes(1, Address::new(0x1000, 0)));
    assert!(smol::block_on(smol::future::poll_once(&mut read)).is_none());
    machine.swing(5000);
    assert_eq!(smol::block_on(read).unwrap().len(), 4);
    let frames = machine.bus.statistics().frames;
    assert!(
        (60..150).contains(&frames.lost) && frames.late > 20 && frames.duplicated > 20,
        "{frames:?}"
    );
    machine.sim.inject(Fault::Noise(Noise::default()));
    machine.sim.inject(Fault::PowerOff(1));
    machine.swing(200);
    machine.sim.inject(Fault::PowerOn(1));
    machine.swing_until_recovered();
    assert_eq!(
        machine.bus.health().devices.iter().map(|it| it.restarts).collect::<Vec<_>>(),
        [0, 1]
    );
}

//! A processor that restarts, and cycles without a frame.

use super::*;
use servobus::od::standard;

#[test]
fn a_processor_that_restarts_behind_a_request_is_recovered_at_once() {
    let mut machine = Machine::enabled([sdp(&[Quirk::MailboxTime(ms(5))]), Device::a3e()]);
    machine.swing(250);
    let remote = machine.bus.remote();
    let mut read = Box::pin(remote.read(0, standard::VENDOR_ID));
    assert!(smol::block_on(smol::future::poll_once(&mut read)).is_none());
    machine.swing(4);
    machine.sim.inject(Fault::RestartProcessor(0));
    machine.swing(60);
    assert!(machine.events().iter().any(|event| matches!(event.kind(), EventKind::Lost(_))));
    assert_says(smol::block_on(read).unwrap_err(), &["device 0", "restart"]);

    // Each of the set-up's SDOs takes this drive 5 ms.
    machine.swing(1500);
    let health = machine.bus.health().devices[0];
    assert_eq!((health.is_operational, health.restarts), (true, 1));
    machine.assert_smooth(1);
}

/// The controlwords in the cyclic frames that the master has sent to a lone drive.
fn controlwords_sent(sim: &Simulation) -> Vec<u8> {
    const OUTPUTS: usize = 56;
    let pdo = sim.object(0, 0x1C12, 1).unwrap() as u16;
    let entries = (1..).map(|entry| sim.object(0, pdo, entry).unwrap());
    let before = entries.take_while(|entry| entry >> 16 != 0x6040);
    let controlword = OUTPUTS + before.map(|entry| (entry as usize & 0xFF) / 8).sum::<usize>();
    let frames = sim.take_frames().into_iter().map(|(_, frame)| frame);
    let sent = frames.filter(|frame| frame[6] & 0x02 == 0 && frame[16] == 14);
    sent.map(|frame| frame[controlword]).collect()
}

#[test]
fn nothing_that_switches_on_reaches_a_drive_whose_processor_has_restarted() {
    for (boot, is_disabled_meanwhile) in
        [(0, false), (0, true), (20, false), (500, false), (500, true)]
    {
        let drive = sdp(&[
            Quirk::BootTime(ms(boot)),
            Quirk::MainLoop(ms(20)),
            Quirk::SkipsSwitchOnDisabled,
        ]);
        let sim = Simulation::builder().devices([drive]).recording(true).build();
        let mut machine = Machine::on(sim).enable(Settings::default());
        // At rest, so that the axis has no reason of its own to stop.
        machine.swing(1000);
        assert_eq!(controlwords_sent(&machine.sim).last(), Some(&0x0F));
        machine.sim.inject(Fault::RestartProcessor(0));
        let driven = machine.sim.axis(0).driven;
        // Until the firmware has booted, its registers show nothing of the restart.
        (0..boot).for_each(|_| _ = machine.bus.cycle().unwrap());
        if is_disabled_meanwhile {
            let _ = machine.bus[machine.axes[0]].disable();
        }
        (0..5).for_each(|_| _ = machine.bus.cycle().unwrap());
        machine.sim.take_frames();
        (0..2000).for_each(|_| _ = machine.bus.cycle().unwrap());
        // Bit 0 is "switch on".
        let mut sent = controlwords_sent(&machine.sim);
        sent.dedup();
        assert!(sent.iter().all(|word| word & 1 == 0), "boot of {boot} ms: {sent:X?}");
        assert!(machine.swing_once().is_complete && !machine.bus[machine.axes[0]].is_enabled());
        assert_eq!((machine.sim.axis(0).driven, machine.sim.axis(0).powered), (driven, false));
    }
}

#[test]
fn missed_syncs_are_read_from_the_entry_that_counts_them() {
    let standard_order = altered_sdp(|device| {
        let objects = device.objects.iter_mut().filter(|object| object.index == 0x1C32);
        for entry in objects.flat_map(|object| &mut object.entries) {
            match entry.sub_index {
                11 => entry.name = "SM event missed".into(),
                12 => entry.name = "Cycle time too small".into(),
                _ => {}
            }
        }
    });
    let mut machine = Machine::enabled([Device::sdp(), Device::a3e(), standard_order]);
    machine.sim.inject(Fault::LoseFrames(1));
    machine.swing(2000);
    for (device, entry) in [12, 12, 11].into_iter().enumerate() {
        assert_eq!(machine.sim.object(device, 0x1C32, entry), Some(1));
        assert_eq!(machine.bus.health().devices[device].missed_syncs, Some(1));
    }
}

#[test]
fn the_master_counts_the_cycles_that_it_misses_for_a_drive_that_does_not() {
    let mut machine = Machine::enabled([Device::sdp().without_object(0x1C32)]);
    // The first frame passes after its SYNC0. The second is late and still in time.
    for (stall, missed) in [(us(900), 1), (us(400), 1), (us(2100), 3)] {
        machine.sim.inject(Fault::StallHost(stall));
        machine.swing(100);
        assert_eq!(machine.sim.device(0).repeated_outputs, missed);
        assert_eq!(machine.bus.health().devices[0].missed_syncs, Some(missed as u16));
    }
}

#[test]
fn an_overrun_costs_no_slot_that_would_still_do() {
    let mut machine = Machine::enabled([sdp(&[Quirk::SyncErrorLimit(6)])]);
    machine.swing(100);
    // The cyclic code runs until a little after the third slot from here.
    let until = machine.sim.now() + us(3200);
    machine.sim.sleep_until(until);
    machine.swing(100);
    let drive = machine.sim.device(0);
    assert_eq!((drive.repeated_outputs, drive.errors), (2, 0));

    machine.sim.inject(Fault::LoseFrames(3));
    machine.swing(5);
    assert_eq!(machine.sim.device(0).last_error, 0x001A);
}

//! Slow firmware, late boots, and what an earlier master has left behind.

use super::*;
use servobus::od::standard;
use servobus::profile::SyncMode;
use servobus::{Options, Profile};

#[test]
fn al_control_is_written_again_until_slow_firmware_has_read_it() {
    for main_loop in [ms(10), ms(300)] {
        let mut machine = assert_swings(&[Quirk::MainLoop(main_loop)]);
        machine.sim.inject(Fault::DropToSafeOp { device: 1, code: 0x001A });
        machine.swing_until_recovered();
        machine.bus.shut_down().unwrap();
        assert_eq!([0, 1].map(|device| machine.sim.device(device).al_status), [1, 1]);
    }
}

#[test]
fn firmware_that_is_still_booting_is_waited_for() {
    assert_swings(&[Quirk::BootTime(ms(7000))]);
    assert_swings(&[Quirk::BootTime(ms(7000)), Quirk::EepromInFirmware]);
}

#[test]
fn a_drive_that_boots_slowly_after_a_loss_of_power_comes_back() {
    let mut machine = assert_swings(&[Quirk::BootTime(ms(3000)), Quirk::EepromInFirmware]);
    machine.sim.inject(Fault::PowerOff(1));
    machine.sim.inject(Fault::PowerOn(1));
    machine.swing_until_recovered();
    machine.assert_smooth(0);
}

#[test]
fn devices_start_from_any_state_that_a_killed_master_has_left() {
    for status in [0x02, 0x03, 0x04, 0x08, 0x11, 0x12, 0x13, 0x14] {
        let left = Quirk::LeftInState(status);
        let devices =
            [coupler(), terminal(), Device::sdp(), Device::a3e().quirk(Quirk::MainLoop(ms(80)))];
        let mut machine = Machine::enabled(devices.map(|device| device.quirk(left)));
        machine.swing(1000);
        let states = [0, 1, 2, 3].map(|device| machine.sim.device(device).al_status);
        assert_eq!(states, [OP, 2, OP, OP], "{status:#x}");
        assert!([2, 3].iter().all(|&device| machine.sim.axis(device).highest > 0.19));
    }
}

#[test]
fn an_echoed_acknowledge_bit_is_no_error() {
    let mut machine = assert_swings(&[Quirk::EchoesAcknowledge, Quirk::LeftInState(0x14)]);
    machine.sim.inject(Fault::DropToSafeOp { device: 0, code: 0x001A });
    machine.swing_until_recovered();
    machine.bus.shut_down().unwrap();
}

#[test]
fn an_error_that_no_acknowledge_clears_is_cleared_through_init() {
    let mut machine = assert_swings(&[Quirk::IgnoresAcknowledge, Quirk::LeftInState(0x14)]);
    machine.sim.inject(Fault::DropToSafeOp { device: 0, code: 0x001A });
    machine.swing(3000);
    assert_eq!(machine.bus.health().devices[0].recoveries, 1);
    machine.assert_smooth(1);
}

#[test]
fn a_clock_without_a_sync_unit_can_be_the_reference() {
    let mut machine = Machine::enabled([
        coupler().quirk(Quirk::Clock(ClockKind::WithoutSyncUnit)),
        Device::sdp(),
    ]);
    machine.swing(1000);
    machine.assert_smooth(1);
    machine.bus.shut_down().unwrap();
}

#[test]
fn a_clock_that_stays_off_matters_only_in_a_device_that_runs_on_it() {
    let adrift = [Quirk::DriftPpm(1000.0), Quirk::ClockIgnoresReference];
    let mut machine = Machine::enabled([Device::sdp(), with(coupler(), &adrift), Device::a3e()]);
    machine.swing(1000);
    [0, 2].into_iter().for_each(|device| machine.assert_smooth(device));
    machine.sim.inject(Fault::PowerOff(1));
    machine.sim.inject(Fault::PowerOn(1));
    machine.swing_until_recovered();

    let error = Machine::try_start([Device::sdp(), sdp(&adrift)], Settings::default()).unwrap_err();
    assert_says(error, &["device 1", "ns from the reference", "`sync.mode = \"free-run\"`"]);

    let sim = Simulation::new([Device::sdp(), sdp(&adrift)]);
    let options = Options::default().profile_at(1, Profile::new().sync_mode(SyncMode::FreeRun));
    let bus = Bus::simulate_with(&sim, options).unwrap();
    let mut machine = Machine::with_bus(sim, bus).enable(Settings::default());
    machine.swing(1000);
    assert_has_swung(&machine, 1);
}

#[test]
fn the_forwarding_rule_of_an_earlier_master_is_undone() {
    let devices = both_drives().map(|drive| drive.quirk(Quirk::ForwardingRuleOff));
    let sim = Simulation::builder().devices(devices).recording(true).build();
    let mut machine = Machine::on(sim).enable(Settings::default());
    machine.sim.take_frames();
    machine.swing(1000);
    machine.assert_smooth(1);
    assert!(machine.sim.take_frames().iter().any(|(_, frame)| frame[6] & 0x02 != 0));
}

#[test]
fn replies_that_keep_their_source_address_are_taken() {
    assert_swings(&[Quirk::KeepsSourceAddress]);
}

#[test]
fn ports_that_an_earlier_master_left_closed_hide_no_device() {
    let sim = Simulation::new(vec![sdp(&[Quirk::PortsLeftClosed]); 5]);
    assert_eq!(Bus::simulate(&sim).unwrap().devices().len(), 5);
}

#[test]
fn a_clock_that_compares_all_64_bits_converges() {
    for reference in [ClockKind::Bits64, ClockKind::Bits32] {
        let devices = [sdp(&[Quirk::Clock(reference)]), sdp(&[Quirk::ComparesWholeTime])];
        let mut sim = Simulation::new(devices);
        // The upper half of the time is zero for the first 4.29 s.
        sim.sleep_until(sim.now() + ms(9000));
        let mut machine = Machine::on(sim).enable(Settings::default());
        machine.swing(5000);
        machine.assert_smooth(1);
        assert!(machine.clock_spread(&[0, 1]) < 1000, "{reference:?}");
    }
}

#[test]
fn a_device_that_does_not_start_hides_no_other_and_is_named_when_it_is_needed() {
    let never = Quirk::BootTime(Duration::MAX);
    let no_mailboxes = [Quirk::EepromWithoutSyncManagers, Quirk::EepromWithoutMailboxWords];
    for (quirks, cause) in [
        (&[never][..], "firmware"),
        (&[never, Quirk::EepromInFirmware], "EEPROM"),
        (&[Quirk::EepromMissesAcknowledge(1)], "EEPROM"),
        (&no_mailboxes, "mailboxes"),
    ] {
        let sim = Simulation::new([sdp(quirks), Device::a3e()]);
        let mut bus = Bus::simulate(&sim).unwrap();
        assert_says(bus.read(0, standard::VENDOR_ID).unwrap_err(), &["device 0", cause]);

        let axis = bus.add_axis(1, AxisConfig::new("x")).unwrap();
        bus.start(Settings::default()).unwrap();
        bus.enable_all().unwrap();
        // The healthy drive can be recovered only if the other gets its address back.
        sim.inject(Fault::PowerOff(0));
        sim.inject(Fault::PowerOn(0));
        (0..2000).for_each(|_| _ = bus.cycle().unwrap());
        bus.reset_all().unwrap();
        bus.enable_all().unwrap();
        bus[axis].move_by(1.0).unwrap();
        (0..2000).for_each(|_| assert!(bus.cycle().unwrap().is_complete));
        assert!((sim.axis(1).position - 1.0).abs() < 1e-3, "{cause}");
        bus.shut_down().unwrap();

        bus.add_axis(0, AxisConfig::new("y")).unwrap();
        assert_says(bus.start(Settings::default()).unwrap_err(), &["device 0", cause]);
    }
}

#[test]
fn a_device_that_restarts_between_the_scan_and_the_start_is_set_up_again() {
    for faults in [&[Fault::RestartProcessor(1)][..], &[Fault::PowerOff(1), Fault::PowerOn(1)]] {
        let mut machine = Machine::on(Simulation::new(both_drives()));
        faults.iter().for_each(|&fault| machine.sim.inject(fault));
        // It has forgotten what was written to it, so the caller hears of that once.
        assert_says(machine.bus.read(1, standard::VENDOR_ID).unwrap_err(), &["device 1"]);
        let mut machine = machine.enable(Settings::default());
        machine.swing(1000);
        machine.assert_smooth(1);
    }
}

/// A link on which these faults happen once the master has sent so many frames.
struct Eventful(Simulation, u32, Vec<Fault>);

impl Clock for Eventful {
    fn now(&self) -> servobus::rt::Instant {
        self.0.now()
    }

    fn sleep_until(&mut self, deadline: servobus::rt::Instant) {
        self.0.sleep_until(deadline);
    }
}

impl servobus::ethercat::Link for Eventful {
    fn send(&mut self, frame: &[u8]) -> std::io::Result<()> {
        self.1 = self.1.saturating_sub(1);
        if self.1 == 0 {
            self.2.drain(..).for_each(|fault| self.0.inject(fault));
        }
        self.0.send(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: servobus::rt::Instant) -> Option<usize> {
        self.0.receive(buffer, deadline)
    }
}

#[test]
fn a_device_that_appears_or_resets_its_controller_during_the_scan_is_found() {
    for frames in (5..150).step_by(5) {
        for is_off_at_first in [false, true] {
            let sim = Simulation::new([Device::sdp(), Device::a3e(), Device::sdp()]);
            sim.inject(if is_off_at_first { Fault::PowerOff(1) } else { Fault::PowerOn(1) });
            let faults = vec![Fault::PowerOff(1), Fault::PowerOn(1)];
            let link =
                Eventful(sim.clone(), if is_off_at_first { frames / 2 } else { frames }, faults);
            let mut bus = Bus::on_ethercat(link, Default::default()).unwrap();
            let vendors = [0, 1, 2].map(|at| bus.read(at, standard::VENDOR_ID).ok());
            assert_eq!(vendors, [0x5BC, 0x1DD, 0x5BC].map(Some), "after {frames} frames");
            assert_eq!(bus.devices()[1].name, "ASDA-A3-E CoE Drive", "after {frames} frames");
        }
    }
}

//! What goes to a drive whose inputs have stopped coming.

use servobus_cia402::{Command, Controlword, Drive, Inputs, Mode, Request, Settings, Statusword};
use std::time::Duration;

fn report(drive: &mut Drive, statusword: u16, millis: u64) -> Controlword {
    let inputs = Inputs::new(Statusword::from_bits_retain(statusword), 8, 0);
    drive.handle_inputs(inputs, Duration::from_millis(millis));
    drive.poll_outputs().controlword
}

fn enabled() -> Drive {
    let settings =
        Settings { expects_inputs_every_cycle: true, ..Settings::new(Duration::from_secs(10)) };
    let mut drive = Drive::with_settings(Mode::CyclicPosition, settings);
    drive.request(Request::Enable);
    for statusword in [0x250, 0x231, 0x233, 0x1237] {
        report(&mut drive, statusword, 0);
    }
    assert!(drive.is_enabled());
    drive
}

#[test]
fn nothing_that_switches_on_is_sent_on_an_old_statusword() {
    for request in [Request::Disable, Request::QuickStop, Request::DisableVoltage] {
        let mut drive = enabled();
        (0..3).for_each(|_| _ = drive.poll_outputs());
        for request in [request, Request::ResetFault, Request::Enable] {
            drive.request(request);
            assert!(!drive.poll_outputs().controlword.contains(Controlword::SWITCH_ON));
        }
    }
}

#[test]
fn a_statusword_that_is_frozen_at_enabled_gets_no_switch_on_after_a_quick_stop() {
    let mut drive = enabled();
    drive.abandon();
    drive.request(Request::Disable);
    let commands: Vec<_> = (0..4000).map(|ms| report(&mut drive, 0x1237, ms).command()).collect();
    let mut steps = commands;
    steps.dedup();
    assert_eq!(steps, [Command::QuickStop, Command::Shutdown, Command::DisableVoltage]);
}

#[test]
fn disable_voltage_goes_out_at_once_and_a_later_disable_does_not_soften_it() {
    let mut drive = enabled();
    for request in [Request::DisableVoltage, Request::Disable] {
        drive.request(request);
        assert_eq!(report(&mut drive, 0x0217, 1).bits(), 0);
    }
    report(&mut drive, 0x0250, 2);
    assert!(!drive.is_busy() && drive.failure().is_none());
}

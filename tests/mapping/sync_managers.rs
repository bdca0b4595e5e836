//! Watchdogs, room, and outputs that work only in OP.

use crate::rig::*;
use servobus::od::ReadWrite;

#[test]
fn a_drive_that_compares_its_control_byte_runs_without_the_watchdog_and_with_a_warning() {
    for more in [&[][..], &[Quirk::ChecksWatchdog]] {
        let rig = Rig::new(with(Device::a3e().quirk(Quirk::ExactSyncManagers), more)).moved();
        assert!(rig.is_unguarded());
        assert_eq!(rig.mapped(OUTPUTS), [0x607A, 0x6040, 0x6060]);
    }
}

#[test]
fn a_drive_that_takes_the_watchdog_keeps_it() {
    let exact = Device::sdp().quirk(Quirk::ExactSyncManagers);
    for drive in [exact, Device::a3e().quirk(Quirk::ChecksWatchdog)] {
        let rig = Rig::new(drive).started();
        assert!(!rig.is_unguarded() && rig.sim.device(0).errors == 0);
    }
}

#[test]
fn an_empty_sync_manager_gets_its_address_and_control_byte() {
    let inputs = pdo("TxPdo", 0x1A00, 3, &[(0x6000, 16)]);
    let sensor = described(&format!("{SYNC_MANAGERS}{inputs}<Mailbox><CoE/></Mailbox>"));
    let sensor = Device::from_description(sensor).quirk(Quirk::ExactSyncManagers);
    let mut rig = Rig::bare([sensor], Profile::new());
    rig.bus.add_input(0, Object::<u16, ReadOnly>::new(0x6000, 0, "level")).unwrap();
    assert!(!rig.started().is_unguarded());
}

#[test]
fn optional_objects_are_left_out_where_three_buffers_would_not_fit() {
    for quirks in [&[][..], &[Quirk::ChecksBufferOverlap]] {
        let drive = altered(Device::sdp(), |it| it.sync_managers[3].start = 0x1400 + 3 * 6);
        let rig = Rig::new(with(drive, quirks)).moved();
        assert_eq!((rig.mapped(OUTPUTS), rig.sim.device(0).errors), (vec![0x607A, 0x6040], 0));
    }
}

#[test]
fn required_objects_that_do_not_fit_are_refused_with_the_room_that_there_is() {
    let drive = altered(Device::sdp(), |it| it.sync_managers[3].start = 0x1400 + 3 * 4);
    Rig::new(drive.quirk(Quirk::ChecksBufferOverlap))
        .assert_refused(&["2 entries in 6 bytes", "room for 4 bytes of outputs"]);
}

/// The marks are attributes of its FMMU and of its sync manager.
fn terminal(fmmu: &str, manager: &str) -> esi::Device {
    described(&format!(
        "<Fmmu {fmmu}>Outputs</Fmmu>\
         <Sm StartAddress='#x0F00' ControlByte='#x44' Enable='1' {manager}>Outputs</Sm>{}\
         <Eeprom><ByteSize>2048</ByteSize><ConfigData>0401</ConfigData></Eeprom>",
        pdo("RxPdo", 0x1600, 0, &[(0x7000, 8)])
    ))
}

#[test]
fn outputs_marked_op_only_are_enabled_after_safe_op_and_disabled_before_op_is_left() {
    let (plain, marked) = (terminal("", ""), terminal("", "OpOnly='1'"));
    let in_fmmu = terminal("OpOnly='true'", "");
    for (device, declared) in [(&marked, None), (&plain, Some(&marked)), (&plain, Some(&in_fmmu))] {
        let mut rig = Rig::bare([Device::from_description(device.clone())], Profile::new());
        if let Some(declared) = declared {
            rig.bus.declare(0, declared.clone()).unwrap();
        }
        let valves = rig.bus.add_output(0, Object::<u8, ReadWrite>::new(0x7000, 0, "v")).unwrap();
        rig.register_writes();
        let mut rig = rig.started();
        rig.bus.set(valves, 5);
        rig.run(3);
        assert_eq!(rig.sim.object(0, 0x7000, 0), Some(5));
        rig.bus.shut_down().unwrap();
        let step = |(register, data): (u16, Vec<u8>)| match register {
            0x0800 => Some(["off", "on"][usize::from(data[6] & 1)]),
            0x0120 => [(2, "PRE-OP"), (4, "SAFE-OP"), (8, "OP")]
                .into_iter()
                .find_map(|(state, name)| (data[0] & 0x0F == state).then_some(name)),
            _ => None,
        };
        let steps: Vec<_> = rig.register_writes().into_iter().filter_map(step).take(6).collect();
        assert_eq!(steps, ["off", "SAFE-OP", "on", "OP", "off", "PRE-OP"]);
    }
}

#[test]
fn firmware_that_wants_its_op_only_outputs_enabled_for_safe_op_gets_that() {
    let drive = altered(Device::sdp(), |device| device.sync_managers[2].is_op_only = true);
    assert_eq!(Rig::new(drive.clone()).moved().sim.device(0).errors, 0);
    let rig = Rig::new(drive.quirk(Quirk::ExactSyncManagers)).moved();
    assert!(rig.sim.device(0).errors == 1 && !rig.is_unguarded());
}

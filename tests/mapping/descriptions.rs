//! Files that leave things out, and devices that disagree with their files.

use crate::rig::*;

#[test]
fn a_drive_whose_file_has_no_clock_or_no_dictionary_moves_in_profile_position() {
    for name in ["no-clock", "no-dictionary"] {
        let path = format!("{}/tests/mapping/{name}.xml", env!("CARGO_MANIFEST_DIR"));
        let drive = Device::named(&path).unwrap().encoder(10_000);
        let config = AxisConfig::new("x").modes([Mode::ProfilePosition]).counts_per_turn(10_000.0);
        Rig::bare([drive], Profile::new()).axis(0, config).moved();
    }
}

/// Two bits, six of padding, and a word.
fn padded_terminal(coe: &str) -> esi::Device {
    let inputs = pdo("TxPdo", 0x1A00, 3, &[(0x6000, 1), (0x6001, 1), (0, 6), (0x6010, 16)]);
    described(&format!("{SYNC_MANAGERS}{inputs}<Mailbox><CoE {coe}/></Mailbox>"))
}

#[test]
fn padding_that_a_device_does_not_list_is_taken_from_its_description_or_asked_for() {
    // The EEPROM lists the PDOs only of a device that cannot change them.
    for (coe, is_declared) in [("", false), ("PdoConfig='1'", true), ("PdoConfig='1'", false)] {
        let terminal = Device::from_description(padded_terminal(coe)).quirk(Quirk::HidesPadding);
        let mut rig = Rig::bare([terminal], Profile::new());
        let level = rig.bus.add_input(0, Object::<u16, ReadOnly>::new(0x6010, 0, "l")).unwrap();
        if is_declared {
            rig.bus.declare(0, padded_terminal(coe)).unwrap();
        } else if !coe.is_empty() {
            rig.assert_refused(&["0x6010:00 of PDO 0x1A00 at bit 2", "declare its ESI file"]);
            continue;
        }
        rig.sim.set_object(0, 0x6010, 0, 1000);
        let mut rig = rig.started();
        rig.run(3);
        assert_eq!(rig.bus.get(level), Some(1000));
    }
}

#[test]
fn padding_that_only_the_file_has_is_dropped_when_the_device_refuses_it() {
    let terminal = |entries| {
        let inputs = pdo("TxPdo", 0x1A00, 3, entries);
        described(&format!("{SYNC_MANAGERS}{inputs}<Mailbox><CoE/></Mailbox>"))
    };
    let device = Device::from_description(terminal(&[(0x6000, 8), (0x6010, 16)]));
    let mut rig = Rig::bare([device], Profile::new());
    rig.bus.declare(0, terminal(&[(0x6000, 8), (0, 8), (0x6010, 16)])).unwrap();
    let level = rig.bus.add_input(0, Object::<u16, ReadOnly>::new(0x6010, 0, "l")).unwrap();
    rig.sim.set_object(0, 0x6010, 0, 1000);
    let mut rig = rig.started();
    rig.run(3);
    assert_eq!(rig.bus.get(level), Some(1000));
}

#[test]
fn an_assignment_without_access_flags_is_writable_where_pdos_can_be_assigned() {
    let access = |count: &str, coe: &str| {
        let device = described(&format!(
            "<Profile><Dictionary><DataTypes>\
             <DataType><Name>ARR</Name><BaseType>UINT</BaseType><BitSize>32</BitSize>\
             <ArrayInfo><LBound>1</LBound><Elements>2</Elements></ArrayInfo></DataType>\
             <DataType><Name>DT1C12</Name><BitSize>48</BitSize>\
             <SubItem><SubIdx>0</SubIdx><Type>USINT</Type><BitSize>8</BitSize>{count}</SubItem>\
             <SubItem><Type>ARR</Type><BitSize>32</BitSize></SubItem></DataType></DataTypes>\
             <Objects><Object><Index>#x1C12</Index><Type>DT1C12</Type></Object></Objects>\
             </Dictionary></Profile>{SYNC_MANAGERS}<Mailbox><CoE {coe}/></Mailbox>"
        ));
        [0, 1, 2].map(|sub_index| device.entry(OUTPUTS, sub_index).unwrap().access)
    };
    for count in ["", "<Flags><Access>rw</Access></Flags>"] {
        assert_eq!(access(count, "PdoAssign='true'"), [esi::Access::ReadWrite; 3]);
    }
    assert_eq!(access("", ""), [esi::Access::ReadOnly; 3]);
}

#[test]
fn a_start_up_command_that_the_firmware_refuses_is_traced_to_the_description() {
    let mut description = Device::sdp().description().clone();
    description.coe.as_mut().unwrap().startup[1].index = 0x5FFF;
    let mut rig = Rig::new(Device::sdp());
    rig.bus.declare(0, description).unwrap();
    rig.assert_refused(&["0x5FFF:01", "a start-up command in its description"]);
}

#[test]
fn process_data_beyond_one_frame_is_refused_with_its_size() {
    let entries: Vec<_> = (0..200).map(|number| (0x6100 + number, 64)).collect();
    let inputs = pdo("TxPdo", 0x1A00, 3, &entries);
    let device = described(&format!("{SYNC_MANAGERS}{inputs}<Mailbox><CoE/></Mailbox>"));
    let mut rig = Rig::bare([Device::from_description(device.clone())], Profile::new());
    rig.bus.declare(0, device).unwrap();
    rig.assert_refused(&["200 entries in 1600 bytes", "a frame holds 1400 bytes"]);
}

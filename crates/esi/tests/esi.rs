//! Reading ESI files.

mod common;

use common::{AXES, DRIVE, assert_refused, clean, edit, esi, parse, warned};
use servobus_esi::{Access, DataType, FmmuRole, ObjectKind, SyncManagerRole, Transition};
use std::time::Duration;

#[test]
fn every_device_has_its_identity_and_english_name() {
    let devices = parse(DRIVE).unwrap().devices;
    let identities: Vec<_> =
        devices.iter().map(|it| (it.vendor_id, it.product_code, it.revision, &*it.name)).collect();
    assert_eq!(
        identities,
        [(0x1234, 0x10, 0x20001, "D1"), (0x1234, 0x10, 0x30000, "D1"), (0x1234, 0x20, 1, "D2")]
    );
    assert_eq!(devices[0].display_name, "Drive <1>");
    assert_eq!(devices[0].vendor_name, "Müller Antriebe");
}

#[test]
fn variables_have_type_access_limits_and_default() {
    let device = clean(DRIVE);
    let indices: Vec<_> = device.objects.iter().map(|object| object.index).collect();
    assert_eq!(indices, [0x1008, 0x2000, 0x2001, 0x2002, 0x6040, 0x607D]);
    let trim = device.entry(0x2002, 0).unwrap();
    assert_eq!((trim.data_type, trim.bits, trim.access), (DataType::Signed, 16, Access::ReadWrite));
    assert_eq!((trim.min, trim.max), (Some(-1000), Some(1000)));
    assert_eq!(trim.default, Some(vec![0xFE, 0xFF]));
    let name = device.entry(0x1008, 0).unwrap();
    assert_eq!((name.data_type, name.default.as_deref()), (DataType::Text, Some(&b"D1"[..])));
    let controlword = device.entry(0x6040, 0).unwrap();
    assert!(controlword.rx_mappable && !controlword.tx_mappable);
}

#[test]
fn a_record_matches_its_defaults_by_name_when_some_are_skipped() {
    let device = clean(DRIVE);
    let record = device.object(0x2000).unwrap();
    assert_eq!(record.kind, ObjectKind::Record);
    let defaults: Vec<_> =
        record.entries.iter().map(|it| (it.sub_index, it.default.clone())).collect();
    assert_eq!(
        defaults,
        [(0, None), (1, Some(vec![0, 0, 0xC0, 0x3F])), (2, None), (17, Some(vec![3]))]
    );
    let polarity = &record.entries[3];
    assert_eq!(polarity.choices, [(0, "Normal".to_owned()), (3, "Reversed".to_owned())]);
    assert!(polarity.written_in_pre_op_only);
}

#[test]
fn a_default_whose_entry_is_in_doubt_goes_to_none() {
    let (from, to) = ("<Name>Gain</Name><Info>", "<Name>Gian</Name><Info>");
    let device = warned(DRIVE, from, to, "\"Gian\" is not in the object's type");
    assert!(device.object(0x2000).unwrap().entries[..3].iter().all(|it| it.default.is_none()));
}

#[test]
fn an_array_has_an_entry_for_each_element() {
    let device = clean(DRIVE);
    let array = device.object(0x607D).unwrap();
    assert_eq!(array.kind, ObjectKind::Array);
    let entries: Vec<_> = array
        .entries
        .iter()
        .map(|it| (&*it.name, it.access, it.default.as_deref().unwrap()))
        .collect();
    assert_eq!(
        entries,
        [
            ("SubIndex 000", Access::ReadOnly, &[2][..]),
            ("Least", Access::ReadWrite, &[0xFB, 0xFF, 0xFF, 0xFF]),
            ("SubIndex 002", Access::ReadWrite, &[0x78, 0x56, 0x34, 0x12]),
        ]
    );
}

#[test]
fn a_bit_field_is_one_value_with_named_parts() {
    let device = clean(DRIVE);
    let lamps = device.entry(0x2001, 0).unwrap();
    assert_eq!((lamps.data_type, lamps.bits), (DataType::Unsigned, 16));
    let fields: Vec<_> = lamps.fields.iter().map(|it| (&*it.name, it.offset, it.bits)).collect();
    assert_eq!(fields, [("Green", 0, 1), ("Red", 4, 2)]);
}

#[test]
fn a_pdo_keeps_its_padding_and_takes_missing_types_from_the_dictionary() {
    let device = clean(DRIVE);
    let pdo = &device.rx_pdos[0];
    assert_eq!(
        (pdo.index, pdo.sync_manager, pdo.fixed, pdo.mandatory),
        (0x1600, Some(2), true, true)
    );
    assert_eq!(pdo.excludes, [0x1601]);
    let entries: Vec<_> = pdo.entries.iter().map(|it| (it.index, it.bits, it.data_type)).collect();
    assert_eq!(
        entries,
        [(0x7000, 1, DataType::Bool), (0, 15, DataType::Bytes), (0x6040, 16, DataType::Unsigned)]
    );
    assert_eq!(device.tx_pdos[0].sync_manager, None);
}

#[test]
fn a_sync_manager_without_a_name_is_told_by_its_control_byte() {
    let device = clean(DRIVE);
    let unnamed = &device.sync_managers[1];
    assert_eq!(
        (unnamed.role, unnamed.start, unnamed.length),
        (SyncManagerRole::MailboxIn, 0x1080, 128)
    );
}

#[test]
fn start_up_facts_are_read() {
    let device = clean(DRIVE);
    let command = &device.coe.as_ref().unwrap().startup[0];
    assert_eq!(command.transitions, [Transition::ToPreOp, Transition::ToSafeOp]);
    assert_eq!((command.index, &command.data[..]), (0x1C12, &[1, 0, 0, 0x16][..]));
    assert_eq!(device.timeouts.back_to_init, Some(Duration::from_secs(5)));
    assert_eq!(device.fmmus, [FmmuRole::Outputs, FmmuRole::Inputs, FmmuRole::MailboxState]);
    assert_eq!((device.eeprom.size, device.eeprom.data), (2048, vec![0x05, 0x0E]));
}

#[test]
fn default_modules_move_with_their_slots_and_an_empty_slot_keeps_its_place() {
    let device = clean(AXES);
    assert_eq!(device.profiles, [402, 402]);
    let modules: Vec<_> = device.modules.iter().map(|it| (it.slot, it.ident)).collect();
    assert_eq!(modules, [(0, 2), (2, 2)]);
    let objects: Vec<_> = device.objects.iter().map(|it| it.index).collect();
    assert_eq!(objects, [0x1600, 0x1620, 0x6040, 0x7040]);
    let pdo = &device.rx_pdos[1];
    assert_eq!((pdo.index, &pdo.excludes[..]), (0x1620, &[0x1621][..]));
    assert_eq!(pdo.entries.iter().map(|it| it.index).collect::<Vec<_>>(), [0x7040, 0, 0x2000]);
    assert_eq!((device.declared.objects, device.declared.rx_pdos), (0, 0));
}

#[test]
fn modules_are_announced_and_then_started() {
    let startup = clean(AXES).coe.unwrap().startup;
    let writes: Vec<_> = startup.iter().map(|it| (it.index, it.sub_index, &it.data[..])).collect();
    assert_eq!(
        writes,
        [
            (0xF030, 0, &[0][..]),
            (0xF030, 1, &[2, 0, 0, 0]),
            (0xF030, 2, &[0, 0, 0, 0]),
            (0xF030, 3, &[2, 0, 0, 0]),
            (0xF030, 0, &[3]),
            (0x6060, 0, &[8]),
            (0x7060, 0, &[8]),
        ]
    );
}

#[test]
fn a_comment_inside_a_number_does_not_cut_it() {
    let (text, _) = edit(DRIVE, "#x1600", "#x16<!-- <a> -->00");
    assert_eq!(clean(&text), clean(DRIVE));
}

#[test]
fn harmless_mistakes_give_a_warning_with_their_line() {
    assert_eq!(warned(DRIVE, "#x1600", "#x0x1600", "two prefixes"), clean(DRIVE));
    let trim = |from, to, cause| warned(DRIVE, from, to, cause).entry(0x2002, 0).unwrap().clone();
    assert_eq!(trim("#xFFFE", "40000", "\"40000\" does not suit").default, None);
    assert_eq!(trim("18fc", "50", "may be bytes or a decimal number").min, None);
    assert_eq!(trim("18fc", "ff7f", "exceeds the maximum").max, None);
    let untyped = warned(DRIVE, "<Type>UINT</Type>", "<Type>X</Type>", "not defined");
    assert_eq!(untyped.entry(0x6040, 0).unwrap().data_type, DataType::Bytes);
    let unknown = warned(AXES, "\"1\">2<", "\"1\">9<", "module 0x9 is not described");
    assert_eq!(unknown.modules.len(), 1);
}

#[test]
fn damage_gives_an_error_with_its_line() {
    assert_refused(DRIVE, "#x1600", "#x16G0", "Index \"#x16G0\" is not a number");
    assert_refused(DRIVE, "#x1600", "#x11600", "out of range");
    assert_refused(DRIVE, "<BitLen>15</BitLen>", "", "<Entry> has no <BitLen>");
    assert_refused(DRIVE, "Fixed=\"1\"", "Fixed=\"yes\"", "not true or false");
    assert_refused(DRIVE, "01000016", "0100001", "pairs of hexadecimal digits");
    assert_refused(DRIVE, ">IP<", ">XY<", "no transition");
    assert_refused(DRIVE, "</TxPdo>", "</RxPdo>", "damaged XML");
    assert_refused(DRIVE, "<BaseType>DINT", "<BaseType>Pair", "contains itself");
    let (half, line) = edit(DRIVE, "<TxPdo>", "<TxPdo>\u{1}");
    let error = parse(half.split('\u{1}').next().unwrap()).unwrap_err();
    assert_eq!(
        error.to_string(),
        format!("line {line}: the file ends inside an element: it is cut short")
    );
}

#[test]
fn a_slot_cannot_move_an_index_beyond_sixteen_bits() {
    let error = parse(&edit(AXES, "#x800", "#x8000").0).unwrap_err();
    assert!(error.to_string().contains("moves 0x6040 beyond 0xFFFF"), "{error}");
}

#[test]
fn a_file_without_a_device_is_refused() {
    for (text, cause) in [
        (" \n", "empty"),
        ("<html/>", "no ESI"),
        ("<EtherCATModule/>", "use the ESI that refers to it"),
        ("<EtherCATInfo><Vendor><Id>1</Id></Vendor></EtherCATInfo>", "no device"),
        ("PK", "neither an ESI"),
        ("[settings]\na=1", "no CANopen object"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn messages_hold_no_control_characters() {
    let error = parse(&esi("", "<Sm Enable='a&#x9B;b&#x202E;c'/>")).unwrap_err();
    assert!(error.to_string().contains(r#""a\u{9b}b\u{202e}c""#), "{error}");
}

#[test]
fn drive_entries_that_name_no_object_are_taken_by_their_names() {
    let pdo = |index: u16, target: u16| {
        format!(
            "<RxPdo Sm='2'><Index>{index}</Index><Name/><Entry><Index>{target}</Index><SubIndex>1</SubIndex><BitLen>16</BitLen><Name>Control Word</Name><DataType>UINT</DataType></Entry></RxPdo>"
        )
    };
    let pdos = [pdo(0x1600, 0x1600), pdo(0x1601, 0x1601), pdo(0x1602, 0x7040), pdo(0x1603, 0x2040)]
        .concat();
    let file = format!(
        "<EtherCATInfo><Vendor><Id>1</Id></Vendor><Descriptions><Devices><Device><Type ProductCode='1'>D</Type><Profile><ProfileNo>402</ProfileNo></Profile>{pdos}</Device></Devices></Descriptions></EtherCATInfo>"
    );
    let description = servobus_esi::DescriptionFile::parse(file.as_bytes()).unwrap();
    let entries = description.devices[0].rx_pdos.iter().map(|pdo| &pdo.entries[0]);
    let addresses: Vec<_> = entries.map(|entry| (entry.index, entry.sub_index)).collect();
    assert_eq!(addresses, [(0x6040, 0), (0x6840, 0), (0x7040, 0), (0x2040, 1)]);
    assert!(
        description.warnings.iter().any(|warning| warning.to_string().contains("3 PDO entries"))
    );
}

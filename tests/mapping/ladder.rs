//! Ever plainer mappings, down to the device's own.

use crate::rig::*;

#[test]
fn a_drive_that_takes_no_padding_gets_none_at_the_first_try() {
    let drive = with(Device::sdp(), &[Quirk::JudgesMappingAtSafeOp, Quirk::RefusesPadding]);
    let rig = Rig::new(drive).moved();
    assert_eq!((rig.mapped(OUTPUTS), rig.sim.device(0).errors), (vec![0x607A, 0x6040, 0x6060], 0));
}

#[test]
fn a_drive_that_needs_whole_words_gets_padding() {
    for bytes in [2, 4] {
        let rig = Rig::new(Device::sdp().quirk(Quirk::NeedsWordsOf(bytes))).moved();
        assert_eq!(rig.mapped(OUTPUTS), [0x607A, 0x6040, 0x6060, 0]);
    }
}

#[test]
fn a_drive_that_needs_whole_words_and_takes_no_padding_gets_its_mode_by_sdo() {
    for more in [&[][..], &[Quirk::JudgesMappingAtSafeOp]] {
        let drive = with(Device::sdp(), &[Quirk::NeedsWordsOf(2), Quirk::RefusesPadding]);
        assert_eq!(Rig::new(with(drive, more)).moved().mapped(OUTPUTS), [0x607A, 0x6040]);
    }
}

fn without_mappable_torque(has_information: bool) -> Device {
    let drive = altered(Device::sdp(), |device| {
        device.tx_pdos.iter_mut().for_each(|pdo| pdo.entries.retain(|it| it.index != 0x6077));
        let torque = device.objects.iter_mut().find(|object| object.index == 0x6077).unwrap();
        torque.entries[0].tx_mappable = false;
        device.coe.as_mut().unwrap().sdo_info = has_information;
    });
    drive.quirk(Quirk::JudgesMappingAtSafeOp)
}

#[test]
fn an_object_that_is_not_marked_as_mappable_is_not_offered() {
    for is_declared in [false, true] {
        let drive = without_mappable_torque(!is_declared);
        let mut rig = Rig::new(drive.clone());
        if is_declared {
            rig.bus.declare(0, drive.description().clone()).unwrap();
        }
        let rig = rig.moved();
        assert_eq!(rig.sim.device(0).errors, 0);
        assert!(rig.mapped(INPUTS).contains(&0x60F4) && !rig.mapped(INPUTS).contains(&0x6077));
    }
}

#[test]
fn without_flags_optional_objects_are_dropped_until_the_drive_agrees() {
    let rig = Rig::new(without_mappable_torque(false)).moved();
    assert!(rig.mapped(INPUTS).contains(&0x6061) && !rig.mapped(INPUTS).contains(&0x6077));
}

#[test]
fn a_signal_that_is_not_mappable_is_named() {
    let mut rig = Rig::new(without_mappable_torque(true));
    rig.bus.add_input(0, standard::TORQUE).unwrap();
    rig.assert_refused(&["0x0024", "0x6077:00 is not marked as mappable"]);
}

#[test]
fn a_drive_with_room_for_few_entries_gets_the_required_ones() {
    let drive = with(Device::a3e(), &[Quirk::MostOutputs(3), Quirk::MostInputs(2)]);
    let config = AxisConfig::new("x").modes([Mode::CyclicPosition, Mode::CyclicVelocity]);
    let rig = Rig::bare([drive], Profile::new()).axis(0, config).moved();
    assert_eq!(rig.mapped(OUTPUTS), [0x607A, 0x60FF, 0x6040]);
    assert!(!rig.is_unguarded(), "the watchdog was not what it refused");
}

#[test]
fn too_many_required_outputs_are_refused_with_what_was_tried_and_what_to_leave_out() {
    let modes = [Mode::CyclicPosition, Mode::CyclicVelocity, Mode::CyclicTorque];
    Rig::bare([Device::sdp().quirk(Quirk::MostOutputs(3))], Profile::new())
        .axis(0, AxisConfig::new("x").modes(modes))
        .assert_refused(&[
            "0x001d",
            "5 entries in 13 bytes (0x1601)",
            "4 entries in 12 bytes (0x1601)",
            "requires 4 outputs: 0x6040:00, 0x607A:00, 0x60FF:00, 0x6071:00",
            "leave out a cyclic mode",
        ]);
}

#[test]
fn a_drive_that_runs_only_its_default_mapping_gets_that() {
    for drive in [Device::sdp(), Device::a3e()] {
        let rig = Rig::new(drive.quirk(Quirk::RunsOnlyDefaultMapping));
        let found = [OUTPUTS, INPUTS].map(|side| rig.mapped(side));
        let rig = rig.moved();
        assert_eq!([OUTPUTS, INPUTS].map(|side| rig.mapped(side)), found);
    }
}

#[test]
fn a_list_that_cannot_be_written_after_all_is_worked_around() {
    for index in [0x1601, 0x1A01, OUTPUTS, INPUTS] {
        let rig = Rig::new(Device::sdp().quirk(Quirk::RefusesWritesTo(index))).moved();
        assert!(rig.mapped(OUTPUTS).contains(&0x6060) && rig.mapped(INPUTS).contains(&0x6061));
    }
}

#[test]
fn a_drive_that_maps_only_by_complete_access_is_mapped_so() {
    let drive = altered(Device::sdp(), |it| it.coe.as_mut().unwrap().complete_access = true);
    let rig = Rig::new(drive.quirk(Quirk::MapsByCompleteAccessOnly)).moved();
    assert_eq!(rig.mapped(OUTPUTS), [0x607A, 0x6040, 0x6060]);
}

#[test]
fn a_drive_that_never_answers_for_an_absent_pdo_or_sync_type_starts() {
    let quirks = [Quirk::SilentOnAbsentCommunicationObjects, Quirk::RefusesWritesTo(0x1601)];
    let rig = Rig::new(with(Device::sdp().without_object(0x1C32), &quirks)).moved();
    assert_eq!(rig.list(OUTPUTS), [0x1600]);
}

#[test]
fn a_neighbours_refusals_do_not_remap_a_willing_drive_again() {
    let downloads = |neighbour: Device| {
        let rig = Rig::bare([Device::sdp(), neighbour], Profile::new());
        let rig = rig.axis(0, AxisConfig::new("x")).axis(1, AxisConfig::new("y")).moved();
        // The neighbour's outputs are in 0x1602.
        rig.downloads().iter().filter(|&&index| index == 0x1601).count()
    };
    let neighbour = Device::sdp().preset(OUTPUTS, 1, 0x1602);
    assert_eq!(downloads(neighbour.clone().quirk(Quirk::NeedsWordsOf(4))), downloads(neighbour));
}

#[test]
fn a_profile_chooses_the_way_of_mapping() {
    for (method, outputs) in [
        (Mapping::Remap, &[0x607A, 0x6040, 0x6060][..]),
        (Mapping::Pad, &[0x607A, 0x6040, 0x6060, 0]),
        (Mapping::AsFound, &[0x6040, 0x607A]),
    ] {
        let rig = Rig::with_profile(Device::sdp(), Profile::new().mapping(method)).moved();
        assert_eq!(rig.mapped(OUTPUTS), outputs);
        let has_mapped = rig.downloads().iter().any(|index| (0x1600..0x1C30).contains(index));
        assert_eq!(has_mapped, method != Mapping::AsFound);
    }
}

#[test]
fn a_profile_that_forbids_the_way_that_would_work_is_named() {
    let drive = Device::sdp().quirk(Quirk::RunsOnlyDefaultMapping);
    Rig::with_profile(drive, Profile::new().mapping(Mapping::Pad))
        .assert_refused(&["0x0025", "its profile has `mapping.method`"]);
}

#[test]
fn a_profile_leaves_out_optional_objects_but_no_required_one() {
    let profile = Profile::new().leave_unmapped(vec![0x60F4, 0x6064]);
    let inputs = Rig::with_profile(Device::sdp(), profile).moved().mapped(INPUTS);
    assert!(inputs.contains(&0x6064) && inputs.contains(&0x6077) && !inputs.contains(&0x60F4));
}

#[test]
fn pdos_that_are_wrongly_described_as_fixed_are_remapped_when_the_profile_says_so() {
    let rig = |profile| {
        let mut description = Device::sdp().description().clone();
        let coe = description.coe.as_mut().unwrap();
        (coe.pdo_assign, coe.pdo_config) = (false, false);
        let mut rig = Rig::with_profile(Device::sdp(), profile);
        rig.bus.declare(0, description).unwrap();
        rig.bus.add_input(0, standard::VELOCITY).unwrap();
        rig
    };
    rig(Profile::new()).assert_refused(&["cannot carry 0x606C", "`mapping.method = \"remap\"`"]);
    rig(Profile::new().mapping(Mapping::Remap)).moved();
}

#[test]
fn quirks_of_mapping_and_synchronisation_combine() {
    use Quirk::*;
    let quirks = [
        ExactSyncManagers,
        ChecksWatchdog,
        KeepsSyncType,
        JudgesMappingAtSafeOp,
        RefusesPadding,
        NeedsWordsOf(2),
        MostOutputs(3),
        MostInputs(3),
        MostPdoBytes(8),
        RefusesFirstMapping,
        IgnoresMappingWrites,
        PadsUploads,
        AbortsAbsentObjectsWith(0x0800_0000),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..48 {
        let some: Vec<_> = quirks.into_iter().filter(|_| random.bool()).collect();
        let drive = if random.bool() { Device::sdp() } else { Device::a3e() };
        println!("{}: {some:?}", drive.name());
        // The A3-E has no PDO of its own with so few entries.
        if some.contains(&IgnoresMappingWrites)
            && (some.contains(&MostInputs(3)) || some.contains(&MostOutputs(3)))
            && drive.name().contains("A3")
        {
            continue;
        }
        let loses_watchdog = drive.name().contains("A3") && some.contains(&ExactSyncManagers);
        let rig = Rig::new(with(drive, &some));
        let found = rig.lists();
        let mut rig = rig.moved();
        assert_eq!(rig.is_unguarded(), loses_watchdog);
        rig.bus.shut_down().unwrap();
        assert_eq!(rig.lists(), found);
    }
}

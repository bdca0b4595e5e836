//! Nodes that depart from CiA 301 as real ones do. Each must move rightly, twice in a row and after
//! a loss of power, and be left as it was found.

use crate::support::*;
use servobus::{Options, Profile};

/// The communication objects that the node has.
pub(crate) fn communication_objects(sim: &Simulation) -> Vec<(Address, i64)> {
    let pdos = (0x1400..0x1C00).filter(|index| index & 0x1FF < 4);
    let addresses = (0x1005..=0x1019)
        .chain(pdos)
        .flat_map(|index| (0..=8).map(move |sub_index| Address::new(index, sub_index)));
    addresses.filter_map(|it| Some((it, sim.object(0, it.index, it.sub_index)?))).collect()
}

fn declared(sim: &Simulation, profile: &Profile) -> Result<Rig, servobus::Error> {
    let mut bus = Bus::simulate_with(sim, Options::default().profile(profile.clone()))?;
    let axes = vec![bus.add_axis(1, config())?];
    Ok(Rig { sim: sim.clone(), bus, axes })
}

fn started(sim: &Simulation, profile: &Profile) -> Result<Rig, servobus::Error> {
    let mut rig = declared(sim, profile)?;
    rig.bus.start(servobus::Settings::default())?;
    Ok(rig)
}

fn turn_once(rig: &mut Rig) {
    let before = rig.sim.axis(0).position;
    rig.complete(0, Command::reset());
    rig.complete(0, Command::enable());
    rig.complete(0, Command::move_by(1.0));
    rig.run(ms(300));
    assert_near(rig.sim.axis(0).position, before + 1.0, 1e-3);
}

/// Returns the events of the first run.
fn assert_moves_with(device: Device, profile: &Profile) -> Vec<EventKind> {
    let mut sim = Simulation::new([device.shaft_at(2.0)]);
    let found = communication_objects(&sim);
    let mut rig = started(&sim, profile).unwrap();
    turn_once(&mut rig);
    let events = rig.events();
    rig.bus.shut_down().unwrap();
    sim.sleep_until(sim.now() + ms(1500));
    assert_eq!((communication_objects(&sim), sim.axis(0).alarm), (found, None));

    let mut rig = started(&sim, profile).unwrap();
    turn_once(&mut rig);
    sim.inject(Fault::PowerOff(0));
    rig.run(ms(1000));
    sim.inject(Fault::PowerOn(0));
    let deadline = sim.now() + ms(120_000);
    while rig.bus.health().devices[0].restarts == 0 {
        assert!(sim.now() < deadline, "{:?}", rig.events());
        rig.run(ms(100));
    }
    assert!(!sim.axis(0).powered);
    turn_once(&mut rig);
    assert!(sim.axis(0).lowest > 1.999 && sim.axis(0).highest < 5.01, "{:?}", sim.axis(0));
    events
}

fn a3m(quirks: &[Quirk]) -> Device {
    quirks.iter().copied().fold(Device::a3m(), Device::quirk)
}

fn assert_moves(quirks: &[Quirk]) {
    assert_eq!(assert_moves_with(a3m(quirks), &Profile::new()), []);
}

fn advice(error: &str) -> Profile {
    let line = error.split('`').nth(1).unwrap_or_else(|| panic!("{error}"));
    Profile::parse(format!("format = 1\n{line}")).unwrap()
}

/// The refusal must have `cause`, and a line of a profile with which the drive then moves.
fn assert_moves_as_advised(quirks: &[Quirk], cause: &str) {
    let mut sim = Simulation::new([a3m(quirks)]);
    let found = communication_objects(&sim);
    let error = started(&sim, &Profile::new()).err().expect("a refusal").to_string();
    assert!(error.contains(cause), "{error}");
    sim.sleep_until(sim.now() + ms(100));
    assert_eq!(communication_objects(&sim), found);
    assert_eq!(assert_moves_with(a3m(quirks), &advice(&error)), []);
}

macro_rules! moves {
    ($($name:ident: $($quirk:expr),*;)*) => {$(
        #[test]
        fn $name() {
            #[allow(unused_imports, reason = "one case has no quirk")]
            use Quirk::*;
            assert_moves(&[$($quirk),*]);
        }
    )*};
}

moves! {
    a_plain_drive_is_left_as_it_was_found: ;
    an_abort_without_the_low_byte_of_its_index_is_taken: AbortsWithoutIndexLowByte;
    an_abort_that_names_the_object_before_is_taken: AbortsWithLastAddress;
    aborts_and_confirmations_without_an_address_are_taken: RepliesWithoutAddress;
    an_upload_without_its_sub_index_is_taken: RepliesWithoutSubIndex;
    sdo_frames_of_fewer_than_eight_bytes_are_taken: UnpaddedReplies;
    old_bytes_behind_a_value_without_a_size_are_dropped: ExpeditedWithoutSize;
    short_values_may_come_in_segments: NeverExpedited;
    a_node_that_takes_400_ms_for_each_answer_is_found: MailboxTime(ms(400));
    a_node_that_is_busy_after_its_boot_is_waited_for: BusyAfterBoot(ms(3000));
    a_node_needs_no_boot_up_message: NoBootUp;
    a_node_that_starts_by_itself_is_set_up: StartsByItself;
    a_node_may_start_by_itself_without_a_boot_up_message: StartsByItself, NoBootUp;
    a_node_may_take_two_seconds_to_start: StartTime(ms(2000));
    a_node_that_has_missed_a_sync_starts_again: WatchesSync;
    a_node_that_watches_from_the_write_on_is_armed_last: WatchesAtOnce, MailboxTime(ms(30));
    a_heartbeat_may_toggle: HeartbeatToggles;
    a_heartbeat_may_have_eight_bytes: HeartbeatLength(8);
    a_node_with_an_empty_heartbeat_is_watched_by_its_pdos: HeartbeatLength(0);
    a_slow_heartbeat_that_cannot_be_changed_is_used: FixedHeartbeat(ms(1000));
    a_node_gets_the_shortest_heartbeat_times_that_it_takes: ShortestHeartbeat(ms(200));
    a_cob_id_keeps_its_ban_on_remote_requests: NoRemoteRequests;
    read_only_cob_ids_are_used: FixedCobIds;
    a_mapping_with_a_fixed_count_is_filled_with_zeros: FixedMappingCount;
    entries_are_spread_over_pdos_that_hold_one_each: EntriesPerCanPdo(1);
    one_pdo_each_way_is_enough: CanPdoCount(1);
    pdos_that_come_only_on_a_change_are_read_once_first: EventDrivenPdos;
    a_node_that_ignores_the_transmission_type_gets_event_driven_pdos: IgnoresTransmissionType;
    the_default_cycle_grows_for_a_node_that_answers_the_sync_late: InputDelay(ms(3));
    a_synchronous_window_that_would_drop_our_targets_is_opened: SynchronousWindow(us(100));
    odd_replies_and_odd_pdos_combine: AbortsWithLastAddress, RepliesWithoutSubIndex,
        ExpeditedWithoutSize, FixedCobIds, FixedMappingCount, EntriesPerCanPdo(2), NoBootUp;
}

#[test]
fn a_drive_with_only_the_default_pdos_is_told_the_modes_that_they_carry() {
    assert_moves_as_advised(&[Quirk::DefaultPdosOnly], "0x60C1:01");
}

#[test]
fn a_node_that_boots_after_the_scan_is_waited_for_if_its_profile_says_so() {
    assert_moves_as_advised(&[Quirk::BootTime(ms(4000))], "no CANopen node answers");
}

#[test]
fn a_node_that_answers_after_the_timeout_is_told_a_longer_one() {
    assert_moves_as_advised(
        &[Quirk::MailboxTime(ms(700)), Quirk::CanPdoCount(1)],
        "timeouts.reply",
    );
}

#[test]
fn a_node_that_starts_after_the_timeout_is_told_a_longer_one() {
    assert_moves_as_advised(&[Quirk::StartTime(ms(7000))], "NMT start");
}

#[test]
fn node_guarding_may_be_answered_without_the_toggle_bit() {
    let device = a3m(&[Quirk::GuardingWithoutToggle]).without_object(0x1016);
    assert_eq!(assert_moves_with(device, &Profile::new()), []);
}

#[test]
fn a_node_that_can_neither_be_guarded_nor_watch_is_warned_of() {
    let device = a3m(&[Quirk::FixedHeartbeat(ms(500))]).without_object(0x1016);
    assert_eq!(assert_moves_with(device, &Profile::new()), [EventKind::Unguarded]);
}

#[test]
fn each_optional_communication_object_may_be_absent_or_refuse_writes() {
    for index in [0x1005, 0x100C, 0x100D, 0x1016, 0x1017, 0x1400, 0x1600, 0x1800, 0x1A00] {
        for device in [Device::a3m().without_object(index), a3m(&[Quirk::RefusesWritesTo(index)])] {
            println!("{index:#X}");
            assert_eq!(assert_moves_with(device, &Profile::new()), []);
        }
    }
}

#[test]
fn a_node_that_holds_a_heartbeat_error_starts_after_its_master_was_killed() {
    let mut sim = Simulation::new([a3m(&[Quirk::HoldsHeartbeatError])]);
    let mut rig = started(&sim, &Profile::new()).unwrap();
    turn_once(&mut rig);
    std::mem::forget(rig);
    sim.sleep_until(sim.now() + ms(500));
    assert_eq!((sim.nmt_state(0), sim.axis(0).powered), (Some(127), false));
    turn_once(&mut started(&sim, &Profile::new()).unwrap());
}

#[test]
fn a_node_may_stay_silent_on_the_objects_that_it_lacks() {
    assert_moves(&[Quirk::SilentOnAbsentObjects]);
}

#[test]
fn a_start_up_write_that_is_refused_because_a_pdo_carries_it_goes_by_that_pdo() {
    assert_moves(&[Quirk::RefusesMappedWrites]);
}

#[test]
fn quirks_combine() {
    use Quirk::*;
    let all = [
        AbortsWithoutIndexLowByte,
        AbortsWithLastAddress,
        RepliesWithoutAddress,
        RepliesWithoutSubIndex,
        UnpaddedReplies,
        ExpeditedWithoutSize,
        NeverExpedited,
        PadsUploads,
        MailboxTime(ms(20)),
        BusyAfterBoot(ms(1500)),
        NoBootUp,
        StartsByItself,
        StartTime(ms(700)),
        WatchesSync,
        HoldsHeartbeatError,
        WatchesAtOnce,
        HeartbeatToggles,
        HeartbeatLength(0),
        HeartbeatLength(8),
        FixedHeartbeat(ms(400)),
        ShortestHeartbeat(ms(200)),
        NoRemoteRequests,
        FixedCobIds,
        FixedMappingCount,
        EntriesPerCanPdo(1),
        EntriesPerCanPdo(2),
        CanPdoCount(2),
        EventDrivenPdos,
        IgnoresTransmissionType,
        InputDelay(ms(3)),
        SynchronousWindow(us(100)),
        RefusesMappedWrites,
    ];
    let runs = std::env::var("SERVOBUS_SEEDS").map_or(30, |runs| runs.parse().unwrap());
    for seed in 0..runs {
        let quirks = fastrand::Rng::with_seed(seed).choose_multiple(all, 5);
        println!("seed {seed}: {quirks:?}");
        // Some sets leave too little room for IP.
        let refusal = started(&Simulation::new([a3m(&quirks)]), &Profile::new()).err();
        let profile = refusal.map_or_else(Profile::new, |error| advice(&error.to_string()));
        assert_eq!(assert_moves_with(a3m(&quirks), &profile), []);
    }
}

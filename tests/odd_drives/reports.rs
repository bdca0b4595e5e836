//! Drives from public reports against other masters, which the quirks' documentation names.

use crate::case::{Case, Drive};
use crate::kind::Kind::{self, *};
use crate::{advice, ms};
use servobus::Mode;
use servobus::sim::Quirk::{self, *};

/// Each drive must move in its default mode and in PP, after lost replies, and in a second program.
/// `keys` are the only settings that it may need.
fn assert_moves(kinds: &[Kind], quirks: &[Quirk], keys: &[&str]) {
    for (&kind, modes) in
        kinds.iter().flat_map(|it| [(it, vec![]), (it, vec![Mode::ProfilePosition])])
    {
        let drives =
            vec![Drive { kind, quirks: quirks.to_vec(), modes, shaft_at: 37.3, has_esi: false }];
        let case = Case { seed: 0, drives, loses_replies: true, runs_twice: true };
        let profiles = advice::follow(&case).unwrap_or_else(|error| panic!("{error}\n{case:?}"));
        assert!(
            profiles[0].keys().all(|key| keys.contains(&key.as_str())),
            "{profiles:?} {case:?}"
        );
    }
}

const ON_BOTH: &[Kind] = &[Sdp, A3e, A3m];
const ON_CAN: &[Kind] = &[A3m];

macro_rules! moves {
    ($($name:ident: $kinds:expr, $quirks:expr $(, $key:literal)*;)*) => {$(
        #[test]
        fn $name() {
            assert_moves($kinds, &$quirks, &[$($key),*]);
        }
    )*};
}

moves! {
    a_quick_stop_needs_no_way_back: ON_BOTH, [NoReturnFromQuickStop];
    a_quick_stop_may_end_at_any_enable_operation: ON_BOTH, [ReturnsFromQuickStop];
    a_quick_stop_may_end_in_switched_on: ON_BOTH, [SwitchedOnAfterQuickStop];
    an_identity_need_not_be_readable: &[Sdp, UnknownOnCan], [RefusesReadsOf(0x1018)], "scale.counts_per_turn";
    the_mode_need_not_be_mappable: ON_BOTH, [UnmappableObject(0x6060)];
    a_mapping_entry_may_flag_its_sign: ON_CAN, [FlagsSignedEntries];
    a_fixed_mapping_entry_may_flag_its_sign: ON_CAN, [FlagsSignedEntries, DefaultPdosOnly], "modes.supported";
    a_node_may_be_silent_on_its_pdo_timers: ON_CAN, [SilentOnPdoTimers];
    a_tpdo_may_be_longer_than_its_mapping: ON_CAN, [FullLengthPdos];
    an_rpdo_gets_no_reserved_bit: ON_CAN, [RefusesReservedCobIdBit];
    a_node_may_repeat_its_boot_up_while_it_initialises: ON_CAN, [BootsAloud(ms(3000))], "timeouts.boot";
    a_request_that_is_lost_once_is_repeated: ON_CAN, [MissesFirstRequestFor(0x6061)];
    a_download_may_take_a_second: ON_CAN, [DownloadTime(ms(1000))], "timeouts.reply";
    a_reply_may_come_twice: ON_CAN, [RepliesTwice];
    a_heartbeat_may_never_say_operational: ON_CAN, [HeartbeatStaysPreOperational];
}

#[test]
fn a_position_that_is_0_both_ways_at_first_and_then_only_in_the_pdo_moves_nothing() {
    assert_moves(ON_BOTH, &[LatePosition(30), LateCyclicPosition(300)], &[]);
}

#[test]
fn a_position_that_falls_to_0_in_a_run_is_not_moved_from() {
    let (quirks, modes) = (
        vec![EventDrivenPdos, LateCyclicPosition(499)],
        vec![Mode::ProfileVelocity, Mode::ProfilePosition],
    );
    let drives = vec![Drive { kind: UnknownOnCan, quirks, modes, shaft_at: 37.3, has_esi: false }];
    advice::follow(&Case { seed: 0, drives, loses_replies: false, runs_twice: false }).unwrap();
}

#[test]
fn a_flickering_drive_that_takes_its_commands_late_is_enabled_after_a_loss() {
    assert_moves(ON_BOTH, &[FlickersWhileDisabled, StaysEnabledOutsideOp], &[]);
}

//! Every quirk of the simulator, with seeded values. Times reach past the default timeouts.

use crate::ms;
use fastrand::Rng;
use servobus::sim::Quirk::*;
use servobus::sim::{ClockKind, Quirk};
use std::collections::BTreeSet;
use std::time::Duration;

/// The quirks that leave no working drive.
const BROKEN: [(Quirk, &str); 2] = [
    (WiredBackwards, "its cables are swapped, which the scan refuses and no setting mends"),
    (ClockIgnoresReference, "its clock drifts away, so no cycle can stay ahead of its SYNC0"),
];

fn one_of<T: Copy>(random: &mut Rng, values: &[T]) -> T {
    values[random.usize(..values.len())]
}

/// Mostly up to `usual` milliseconds, and one in eight times up to `worst`.
fn time(random: &mut Rng, usual: u64, worst: u64) -> Duration {
    let most = if random.u8(..8) == 0 { worst } else { usual };
    ms(random.u64(1..=most))
}

pub(crate) fn of_ethercat(random: &mut Rng) -> Vec<Quirk> {
    [of_controller(random), of_eeprom(random), of_mailbox(random), of_set_up(random)].concat()
}

fn of_controller(random: &mut Rng) -> Vec<Quirk> {
    use ClockKind::*;
    vec![
        Clock(one_of(random, &[None, PortTimesOnly, Bits32, Bits64, WithoutSyncUnit])),
        DriftPpm(random.f64() * 200.0 - 100.0),
        Uptime(Duration::from_secs(random.u64(..10_000_000))),
        StateChangeTime(time(random, 500, 12_000)),
        MainLoop(time(random, 20, 120)),
        LeftInState(one_of(random, &[0x02, 0x03, 0x04, 0x08, 0x11, 0x12, 0x14])),
        EchoesAcknowledge,
        IgnoresAcknowledge,
        ForwardingRuleOff,
        KeepsSourceAddress,
        PortsLeftClosed,
        ComparesWholeTime,
        SteadyCyclesBeforeOp(random.u32(1..1500)),
        RefusesEarlyOp,
        FirmwareWatchdog(ms(random.u64(3..100))),
        SyncErrorLimit(random.u16(4..20)),
    ]
}

fn of_eeprom(random: &mut Rng) -> Vec<Quirk> {
    vec![
        EepromTime(time(random, 3, 20)),
        EepromReadsFourBytes,
        EepromInFirmware,
        EepromHeldByFirmware,
        EepromMissesAcknowledge(random.u8(2..9)),
        EepromChecksumError,
        NeedsEepromForPreOp,
        EepromWithoutProcessData,
        EepromWithoutSyncManagers,
        EepromWithoutMailboxWords,
        EepromWithWrongMailboxWords,
        EepromWithoutMailboxControl,
        EepromWithoutEndMarker,
        EepromWithoutStrings,
        EepromWithOddStrings,
    ]
}

fn of_mailbox(random: &mut Rng) -> Vec<Quirk> {
    vec![
        StaleMailbox,
        MailboxSize(random.u16(16..128)),
        NoRepeatRequest,
        IgnoresCounterZero,
        BusyMailbox(random.u8(1..8)),
        SendsOwnRequests,
        RepliesWithCompleteAccessBit,
        OverlongReplies,
        EmptySegments,
        InformationErrorsWithoutCode,
        StoreTime(time(random, 500, 12_000)),
        SilentOnAbsentCommunicationObjects,
    ]
}

fn of_set_up(random: &mut Rng) -> Vec<Quirk> {
    vec![
        IgnoresSync0,
        RefusesFreeRun,
        RefusesSync0,
        KeepsSyncType,
        ReportsFreeRun,
        ExactSyncManagers,
        ChecksWatchdog,
        ChecksBufferOverlap,
        JudgesMappingAtSafeOp,
        RefusesPadding,
        NeedsWordsOf(one_of(random, &[2, 4])),
        MostOutputs(random.u8(3..9)),
        MostInputs(random.u8(3..9)),
        MostPdoBytes(random.u8(8..20)),
        RunsOnlyDefaultMapping,
        IgnoresMappingWrites,
        RefusesFirstMapping,
        MapsByCompleteAccessOnly,
        TakesAnyWidth,
        HidesPadding,
        AssignsInputsOnWriteTo(one_of(random, &[0x6060, 0x6085, 0x60C2])),
        ModesFollowMapping,
        RefusesWritesTo(one_of(random, &[0x1600, 0x1601, 0x1A00, 0x1A01, 0x1C32, 0x1C33, 0x60C2])),
    ]
}

pub(crate) fn of_canopen(random: &mut Rng) -> Vec<Quirk> {
    let optional = [0x1005, 0x100C, 0x100D, 0x1016, 0x1017, 0x1400, 0x1600, 0x1800, 0x1A00];
    vec![
        RepliesWithoutAddress,
        RepliesTwice,
        DownloadTime(time(random, 30, 1100)),
        MissesFirstRequestFor(one_of(random, &[0x1000, 0x1018, 0x1600, 0x6061, 0x6064, 0x6502])),
        BusyAfterBoot(time(random, 1500, 12_000)),
        BootsAloud(time(random, 1500, 12_000)),
        NoBootUp,
        StartsByItself,
        StartTime(time(random, 700, 8000)),
        WatchesSync,
        HoldsHeartbeatError,
        WatchesAtOnce,
        HeartbeatToggles,
        HeartbeatLength(random.u8(0..=8)),
        HeartbeatStaysPreOperational,
        FixedHeartbeat(ms(random.u64(50..1500))),
        ShortestHeartbeat(ms(random.u64(50..500))),
        GuardingWithoutToggle,
        NoRemoteRequests,
        RefusesReservedCobIdBit,
        FixedCobIds,
        FixedMappingCount,
        DefaultPdosOnly,
        EntriesPerCanPdo(random.u8(1..=4)),
        CanPdoCount(random.u8(1..=3)),
        FlagsSignedEntries,
        SilentOnPdoTimers,
        FullLengthPdos,
        EventDrivenPdos,
        IgnoresTransmissionType,
        InputDelay(time(random, 3, 8)),
        SynchronousWindow(Duration::from_micros(random.u64(50..2000))),
        RefusesWritesTo(one_of(random, &optional)),
    ]
}

/// Those that a drive can have on either bus.
pub(crate) fn of_any_bus(random: &mut Rng) -> Vec<Quirk> {
    [of_objects(random), of_power(random), of_modes(random)].concat()
}

fn of_objects(random: &mut Rng) -> Vec<Quirk> {
    vec![
        BootTime(time(random, 1000, 12_000)),
        MailboxTime(time(random, 10, 60)),
        EmergenciesBeforeReply(random.u8(1..4)),
        AbortsWithoutIndexLowByte,
        AbortsWithLastAddress,
        RepliesWithoutSubIndex,
        ExpeditedWithoutSize,
        NeverExpedited,
        UnpaddedReplies,
        PadsUploads,
        AbortsAbsentObjectsWith(one_of(random, &[0x0601_0000, 0x0604_0047, 0x0800_0000])),
        SilentOnAbsentObjects,
        ReadOnlyObject(one_of(random, &[0x6007, 0x605A, 0x605D, 0x6084, 0x6085, 0x60C6])),
        WriteOnlyObject(one_of(random, &[0x605A, 0x6083, 0x6085, 0x6098, 0x60C2])),
        RefusesReadsOf(one_of(random, &[0x1008, 0x1018, 0x603F, 0x607F, 0x6502])),
        UnmappableObject(one_of(random, &[0x6060, 0x6061, 0x606C, 0x6077, 0x6081, 0x60FD])),
        ObjectSize(one_of(random, &[0x605A, 0x6098]), one_of(random, &[1, 2, 4])),
        HighestValue(one_of(random, &[0x6083, 0x6084, 0x6085]), 1 << 29),
        NeedsInterpolationPeriod,
        PeriodInMilliseconds,
        CommandsOnlyInOp,
        RefusesMappedWrites,
        UnusedLimits,
        UnitsInRpm,
        UndeclaredRpm,
        NormallyClosedLimits,
    ]
}

fn of_power(random: &mut Rng) -> Vec<Quirk> {
    vec![
        SkipsSwitchOnDisabled,
        SkipsSwitchedOn,
        NotReadyUntilOperational,
        PowerStepTime(time(random, 200, 12_000)),
        IgnoresEarlyCommands(time(random, 100, 1000)),
        IgnoresQuickStop,
        NoReturnFromQuickStop,
        ReturnsFromQuickStop,
        SwitchedOnAfterQuickStop,
        StartsInFault,
        ResetSampling(random.u32(1..30)),
        ResetHoldTime(time(random, 100, 3000)),
        BrakeOpeningTime(time(random, 300, 2000)),
        BrakeClosingTime(time(random, 300, 2000)),
        NeverSetsStatusBit(one_of(random, &[4, 5, 9, 10, 12])),
        AlwaysSetsStatusBit(one_of(random, &[4, 7, 8, 10, 12])),
        StatusBitsInFault(one_of(random, &[0x01, 0x07, 0x20, 0x40, 0x60])),
        LateCyclicPosition(random.u32(1..500)),
        // Beyond that, no master can tell it from a drive that stands at 0.
        LatePosition(random.u32(1..50)),
        FlickersWhileDisabled,
        ReportsOnlyWhileCycling,
        FaultsWheneverLeavingOp,
        DisablesOnLeavingOp,
        StaysEnabledOutsideOp,
        KeepsErrorCode,
        NoEmergencyForFaults,
    ]
}

fn of_modes(random: &mut Rng) -> Vec<Quirk> {
    vec![
        FaultsOnModeZero,
        ModeDelay(random.u32(1..40)),
        ModeChangeTime(time(random, 300, 12_000)),
        ShowsModeOnlyWhenEnabled,
        ModeDisplayStaysZero,
        ModeUntilEnabled(one_of(random, &[1, 3])),
        FaultsOnModeChange,
        KeepsModeWhileEnabled,
        KeepsModeWhileHalted,
        NeedsCyclicControlwordBits,
        AcknowledgeDelay(random.u32(1..30)),
        AcknowledgesFromEnable,
        AcknowledgesBriefly,
        LatchesPreviousTarget,
        ReachedUnderWay,
        StaleHoming(random.u32(1..=20)),
        LateHomePosition(random.u32(1..=20)),
        StaleProbeEdge(random.u32(1..=20)),
    ]
}

/// Such as `ModeDelay`.
pub(crate) fn name(quirk: &Quirk) -> String {
    format!("{quirk:?}").chars().take_while(char::is_ascii_alphanumeric).collect()
}

// By the source, since a `match` on a non-exhaustive enum cannot be complete.
#[test]
fn every_quirk_takes_part_or_means_a_broken_device() {
    let source = include_str!("../../crates/sim/src/quirk.rs");
    let variants = source.lines().skip_while(|line| *line != "pub enum Quirk {").skip(1);
    let declared: BTreeSet<String> = variants
        .take_while(|line| *line != "}")
        .map(|line| line.trim().chars().take_while(char::is_ascii_alphanumeric).collect())
        .filter(|name: &String| !name.is_empty())
        .collect();
    let random = &mut Rng::with_seed(0);
    let broken = BROKEN.map(|(quirk, _)| quirk).to_vec();
    let all = [of_ethercat(random), of_canopen(random), of_any_bus(random), broken].concat();
    let listed: BTreeSet<String> = all.iter().map(name).collect();
    let missing: Vec<_> = declared.symmetric_difference(&listed).collect();
    assert!(missing.is_empty(), "add these to this file: {missing:?}");
}

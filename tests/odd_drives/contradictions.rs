//! The sets of quirks that leave no drive which any master could run.

use crate::case::Drive;
use crate::kind::Kind;
use servobus::sim::ClockKind;
use servobus::sim::Quirk::{self, *};

/// Why the drive cannot work, if it cannot.
pub(crate) fn contradiction(drive: &Drive) -> Option<&'static str> {
    let has = |is_it: fn(&Quirk) -> bool| drive.quirks.iter().any(is_it);
    let lacks_sync0 = drive.kind == Kind::PlainOnEthercat
        || has(|it| matches!(it, IgnoresSync0 | RefusesSync0))
        || has(
            |it| matches!(it, Clock(kind) if !matches!(kind, ClockKind::Bits32 | ClockKind::Bits64)),
        );
    let keeps_mapping = has(|it| matches!(it, RunsOnlyDefaultMapping | IgnoresMappingWrites));
    let limits_mapping = has(|it| {
        matches!(it, MostInputs(_) | MostOutputs(_) | NeedsWordsOf(_) | UnmappableObject(_))
    });
    let needs_what_soes_lacks =
        has(|it| matches!(it, FaultsOnModeZero | NeedsInterpolationPeriod | ModeUntilEnabled(_)));
    // The samples' PDOs are fixed, and their short ones have 6 bytes.
    let refuses_short_pdos = has(|it| *it == NeedsWordsOf(4));
    let refuses_long_pdos =
        has(|it| matches!(it, MostInputs(..5) | MostOutputs(..5) | MostPdoBytes(..12)));
    let locks_first_pdo =
        has(|it| matches!(it, RefusesWritesTo(0x1400 | 0x1600 | 0x1800 | 0x1A00)));
    [
        (
            drive.kind == Kind::Soes && needs_what_soes_lacks,
            "it needs an object that it cannot be given",
        ),
        (drive.kind == Kind::Ssc && keeps_mapping, "its only mapping has no target position"),
        (lacks_sync0 && has(|it| *it == RefusesFreeRun), "it runs neither free nor on SYNC0"),
        (
            has(|it| matches!(it, ModeUntilEnabled(_))) && has(|it| *it == KeepsModeWhileEnabled),
            "it takes a mode neither before it is enabled nor after",
        ),
        (
            refuses_short_pdos
                && (drive.kind == Kind::Soes || drive.kind == Kind::Ssc && refuses_long_pdos),
            "it refuses each of its PDOs",
        ),
        (
            locks_first_pdo && has(|it| matches!(it, CanPdoCount(1) | FixedCobIds)),
            "its only PDO is empty and locked",
        ),
        (
            refuses_short_pdos && has(|it| *it == RefusesPadding),
            "it wants whole words, and refuses the padding for them",
        ),
        (
            lacks_sync0
                && drive.kind != Kind::PlainOnEthercat
                && has(|it| *it == NeedsInterpolationPeriod),
            "it compares 0x60C2 with a SYNC0 that it does not have",
        ),
        (
            has(|it| *it == EventDrivenPdos) && has(|it| matches!(it, LateCyclicPosition(_))),
            "nothing tells that its position is frozen, so its motor looks blocked",
        ),
        (keeps_mapping && limits_mapping, "it may refuse the only mapping that it has"),
    ]
    .into_iter()
    .find_map(|(applies, reason)| applies.then_some(reason))
}

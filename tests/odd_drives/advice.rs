//! A user who pastes the lines that an error gives into a profile, and tries again.

use crate::case::{COUNTS_PER_TURN, Case, Drive};
use crate::kind::Kind;
use crate::machine::{self, Failure};
use servobus::sim::Quirk;
use servobus::{Mode, Options, Profile};
use std::collections::BTreeMap;

/// The user gives up after so many starts.
const MOST_TRIES: usize = 24;

/// The keys that an error may name without a value, since only the drive's manual has it.
const FACTS: [&str; 2] = ["scale.counts_per_turn", "units.velocity"];

/// Stands among the keys where an error asks for the device's ESI file, which no setting replaces.
const ESI: &str = "(its ESI)";

/// The values in each drive's profile, by their keys.
pub(crate) type Profiles = Vec<BTreeMap<String, String>>;

/// The profiles with which every axis has moved rightly, or why there are none.
pub(crate) fn follow(case: &Case) -> Result<Profiles, String> {
    let mut untried = vec![vec![BTreeMap::new(); case.drives.len()]];
    let (mut tried, mut dead_end) = (Vec::new(), None);
    while let Some(profiles) = untried.pop().filter(|_| tried.len() < MOST_TRIES) {
        let (drive, error) =
            match machine::run(&declared(case, &profiles), &options(case, &profiles)?) {
                Ok(()) => return Ok(profiles),
                Err(Failure::Wrong(what)) => {
                    return Err(format!("WRONG: {what}\nwith {profiles:?}"));
                }
                Err(Failure::Refused(drive, error)) => (drive.or(named_drive(case, &error)), error),
            };
        log::info!("with {profiles:?}: {error}");
        tried.push(profiles.clone());
        // Where an error gives several lines, its first is tried first.
        let is_new = |&(key, _): &(&str, &str)| {
            // One longer timeout must do.
            let has_it = |number: usize| profiles[number].contains_key(key);
            !(key.starts_with("timeouts.") && has_it(drive.unwrap_or(0)))
        };
        let next = lines(&error).filter(is_new).rev();
        let next = next.map(|line| with_line(case, &profiles, drive, line));
        let next: Vec<_> = next.filter(|it| !tried.contains(it)).collect();
        if next.is_empty() || tried.len() == MOST_TRIES {
            dead_end.get_or_insert(format!("{error}\nof {drive:?} with {profiles:?}"));
        }
        untried.extend(next);
    }
    Err(dead_end.unwrap_or_default())
}

/// The keys and values in an error's backticks.
fn lines(error: &str) -> impl DoubleEndedIterator<Item = (&str, &str)> {
    let quoted: Vec<_> = error.split('`').skip(1).step_by(2).collect();
    let fact = |key| FACTS.contains(&key).then_some((key, ""));
    let lines = quoted.into_iter().filter_map(move |line| line.split_once(" = ").or(fact(line)));
    lines.chain(error.contains("its ESI").then_some((ESI, "")))
}

fn named_drive(case: &Case, error: &str) -> Option<usize> {
    let first_mention = |&number: &usize| {
        let place = machine::place(case, number);
        let names = [format!("axis{number}"), format!("device {place} "), format!("node {place} ")];
        names.iter().filter_map(|name| error.find(name)).min()
    };
    (0..case.drives.len()).filter(|it| first_mention(it).is_some()).min_by_key(first_mention)
}

/// An error that names no drive gets its line into every profile.
fn with_line(
    case: &Case,
    profiles: &Profiles,
    drive: Option<usize>,
    (key, value): (&str, &str),
) -> Profiles {
    let mut profiles = profiles.clone();
    for number in (0..profiles.len()).filter(|&number| drive.is_none_or(|it| it == number)) {
        let facts = facts(&case.drives[number], key);
        if facts.is_empty() && (!value.is_empty() || key == ESI) {
            profiles[number].insert(key.into(), value.into());
        }
        profiles[number].extend(facts.into_iter().map(|(key, value)| (key.into(), value)));
    }
    profiles
}

/// What the drive's manual says on the subject of `key`, where that is not the standard's.
fn facts(drive: &Drive, key: &str) -> Vec<(&'static str, String)> {
    let is_in_rpm = drive.kind == Kind::Ssc || drive.quirks.contains(&Quirk::UndeclaredRpm);
    let shows_no_mode =
        drive.kind == Kind::Soes || drive.quirks.contains(&Quirk::ModeDisplayStaysZero);
    let is_delta = matches!(drive.kind, Kind::A2e | Kind::A3e | Kind::B3e | Kind::A3m);
    let (velocity, acceleration) = match key.split('.').next() {
        _ if key == "scale.counts_per_turn" => {
            // The ASDA-A3-M's EDS has a gear ratio of 1.
            let counts = if drive.kind == Kind::A3m { 16_777_216 } else { COUNTS_PER_TURN };
            return vec![("scale.counts_per_turn", counts.to_string())];
        }
        _ if key == "modes.display" && shows_no_mode => {
            return facts_of_mode_changes(drive);
        }
        Some("units") if is_delta => (if is_in_rpm { "rpm" } else { "0.1 rpm" }, "ms to 3000 rpm"),
        Some("units") if is_in_rpm && drive.quirks.contains(&Quirk::UnitsInRpm) => ("rpm", "rpm/s"),
        Some("units") if is_in_rpm => ("rpm", "counts/s^2"),
        _ => return Vec::new(),
    };
    let profile_velocity = if is_delta && !is_in_rpm { "counts/s" } else { velocity };
    let units = [
        ("units.velocity", velocity),
        ("units.profile_velocity", profile_velocity),
        ("units.acceleration", acceleration),
    ];
    units.into_iter().map(|(key, unit)| (key, format!("{unit:?}"))).collect()
}

/// For a drive that does not show its mode.
fn facts_of_mode_changes(drive: &Drive) -> Vec<(&'static str, String)> {
    let told = drive.quirks.iter().filter_map(|quirk| match quirk {
        Quirk::ModeChangeTime(time) => {
            Some(("modes.delay", format!("\"{} ms\"", time.as_millis() + 100)))
        }
        Quirk::KeepsModeWhileEnabled | Quirk::KeepsModeWhileHalted | Quirk::FaultsOnModeChange => {
            Some(("modes.change", r#""switched-on""#.into()))
        }
        _ => None,
    });
    told.chain([("modes.display", r#""never""#.into())]).collect()
}

/// The program of a user who has also declared the ESI, or fewer modes, where an error said so.
fn declared(case: &Case, profiles: &Profiles) -> Case {
    let mut case = case.clone();
    for (drive, values) in case.drives.iter_mut().zip(profiles) {
        drive.has_esi = values.contains_key(ESI);
        if values.get("modes.supported").is_some_and(|modes| modes == r#"["pp"]"#) {
            drive.modes.retain(|&mode| mode == Mode::ProfilePosition);
        }
    }
    case
}

fn options(case: &Case, profiles: &Profiles) -> Result<Options, String> {
    let mut options = Options::default();
    for (number, values) in profiles.iter().enumerate().filter(|(_, it)| !it.is_empty()) {
        let lines = values
            .iter()
            .filter(|(key, _)| *key != ESI)
            .map(|(key, value)| format!("{key} = {value}\n"));
        let profile = Profile::parse(format!("format = 1\n{}", lines.collect::<String>()));
        let profile = profile.map_err(|error| format!("the advice is no profile: {error}"))?;
        options = options.profile_at(machine::place(case, number), profile);
    }
    Ok(options)
}

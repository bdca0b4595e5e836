use crate::advice;
use crate::case::Case;
use std::collections::BTreeMap;
use std::fmt::Write;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|value| value.parse().expect("a number"))
}

/// The case with only the drives and quirks that it needs to fail.
fn smallest(mut case: Case) -> Case {
    let mut shrink = |change: &dyn Fn(&mut Case)| {
        let mut smaller = case.clone();
        change(&mut smaller);
        if !smaller.drives.is_empty() && outcome(&smaller).is_err() {
            case = smaller;
        }
    };
    fn remove<T>(list: &mut Vec<T>, index: usize) {
        if index < list.len() {
            list.remove(index);
        }
    }
    shrink(&|case| (case.runs_twice, case.loses_replies) = (false, false));
    for drive in (0..3).rev() {
        shrink(&|case| remove(&mut case.drives, drive));
    }
    let places: Vec<_> = (0..3).flat_map(|drive| (0..8).rev().map(move |it| (drive, it))).collect();
    for (drive, index) in places {
        if case.drives.get(drive).is_some_and(|it| index < it.quirks.len()) {
            let mut smaller = case.clone();
            smaller.drives[drive].quirks.remove(index);
            if outcome(&smaller).is_err() {
                case = smaller;
            }
        }
    }
    case
}

fn outcome(case: &Case) -> Result<advice::Profiles, String> {
    std::panic::catch_unwind(|| advice::follow(case)).unwrap_or_else(|_| Err("a panic".into()))
}

#[test]
fn odd_drives_move_at_once_or_with_the_setting_that_their_error_gives() {
    // `RUST_LOG=debug` shows what the master tried.
    env_logger::builder().filter_level(log::LevelFilter::Off).parse_default_env().init();
    let first = setting("SERVOBUS_SEED");
    let count = setting("SERVOBUS_SEEDS").unwrap_or(if first.is_some() { 1 } else { 300 });
    let (mut at_once, mut cured, mut failures) = (0, 0, Vec::new());
    let mut keys = BTreeMap::<String, u32>::new();
    for seed in (first.unwrap_or(0)..).take(count as usize) {
        match outcome(&Case::of(seed)) {
            Ok(profiles) if profiles.iter().all(BTreeMap::is_empty) => at_once += 1,
            Ok(profiles) => {
                cured += 1;
                let used = profiles.into_iter().flat_map(BTreeMap::into_keys);
                used.for_each(|key| *keys.entry(key).or_default() += 1);
            }
            Err(error) => {
                let small = smallest(Case::of(seed));
                let mut report =
                    format!("seed {seed}: {}\n", outcome(&small).err().unwrap_or(error));
                for drive in &small.drives {
                    writeln!(report, "  {:?} {:?} {:?}", drive.kind, drive.modes, drive.quirks)
                        .unwrap();
                }
                println!(
                    "{report}  twice: {}, lost replies: {}",
                    small.runs_twice, small.loses_replies
                );
                failures.push(seed);
            }
        }
    }
    println!("{at_once} moved at once, and {cured} after a setting: {keys:?}");
    assert!(failures.is_empty(), "{} seeds failed: {failures:?}", failures.len());
}

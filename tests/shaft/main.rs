//! Seeded machines, commands and faults, judged by the simulated shafts and dictionaries alone.
//!
//! `SERVOBUS_SEEDS` sets how many run, and `SERVOBUS_SEED` the first.

mod dice;
mod disobedience;
mod faults;
mod followers;
mod machine;
mod masters;
mod motions;
mod oracle;
mod partners;
mod paths;
mod plan;
mod rest;

use dice::Dice;
use machine::Machine;
use oracle::Verdict;
use servobus_motion::Check;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

type Episode = fn(&mut Machine, &mut Dice) -> Verdict;

/// Each begins and ends with every axis enabled and at rest.
const EPISODES: [(&str, Episode); 21] = [
    ("move", motions::move_to),
    ("run", motions::run),
    ("run", motions::run),
    ("torque", motions::push),
    ("own targets", motions::own_targets),
    ("storm of commands", motions::storm),
    ("extreme numbers", rest::extreme_numbers),
    ("power and homing", rest::power_and_homing),
    ("restart", rest::restart),
    ("gear", partners::gear),
    ("line", partners::line),
    ("loss", faults::loss),
    ("blind travel", faults::blind_travel),
    ("jam", disobedience::jam),
    ("units go wrong", disobedience::units_go_wrong),
    ("overload", disobedience::overload),
    ("gear in", followers::gear_in),
    ("cam", followers::cam),
    ("pass through", followers::pass_through),
    ("storm of couplings", followers::storm),
    ("path", paths::path),
];
const EPISODES_IN_A_RUN: usize = 4;
/// In a machine with masters, one of these comes before the last of the others.
const MASTER_EPISODES: [(&str, Episode); 2] =
    [("virtual master", masters::virtual_master), ("encoder master", masters::encoder_master)];

fn run(seed: u64, switched_off: &[Check]) -> Verdict {
    run_among(&EPISODES, seed, switched_off)
}

fn run_among(episodes: &[(&'static str, Episode)], seed: u64, switched_off: &[Check]) -> Verdict {
    let mut dice = Dice::new(seed);
    let plan = plan::Plan { has_masters: seed.is_multiple_of(2), ..plan::Plan::roll(&mut dice) };
    let mut story = vec!["start"];
    let verdict = Machine::start(&plan, seed, switched_off).and_then(|mut machine| {
        for number in 1..=EPISODES_IN_A_RUN + usize::from(plan.has_masters) {
            let is_masters = plan.has_masters && number == EPISODES_IN_A_RUN;
            let (name, episode) = dice.one_of(if is_masters { &MASTER_EPISODES } else { episodes });
            story.push(name);
            episode(&mut machine, &mut dice)
                .map_err(|cause| format!("{cause}\n{}", machine.last_asked))?;
        }
        Ok(())
    });
    verdict.map_err(|cause| format!("seed {seed}, {}: {cause}\n{plan:?}", story.join(", ")))
}

fn setting(name: &str, usual: u64) -> u64 {
    std::env::var(name).map_or(usual, |number| number.parse().unwrap())
}

#[test]
fn no_shaft_moves_unasked_or_otherwise_than_asked() {
    let (first, count) = (setting("SERVOBUS_SEED", 0), setting("SERVOBUS_SEEDS", 300));
    let next = AtomicU64::new(first);
    let seeds = || {
        std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&it| it < first + count)
    };
    let failures: Vec<_> = std::thread::scope(|scope| {
        let work = || seeds().filter_map(|seed| run(seed, &[]).err()).collect::<Vec<_>>();
        let threads: Vec<_> =
            (0..setting("SERVOBUS_THREADS", 2)).map(|_| scope.spawn(work)).collect();
        threads.into_iter().flat_map(|thread| thread.join().unwrap()).collect()
    });
    assert!(failures.is_empty(), "{}\n{} of {count} failed", failures.join("\n\n"), failures.len());
}

#[test]
fn a_gentler_ramp_that_reaches_a_drive_before_its_move_passes_no_soft_limit() {
    // The seed draws that case from these episodes, so new ones go behind them.
    run_among(&EPISODES[..16], 66_879, &[]).unwrap();
}

#[test]
fn a_follower_that_fails_brakes_without_a_step() {
    [286, 1886, 2218, 55_618]
        .into_iter()
        .for_each(|seed| run_among(&EPISODES[..21], seed, &[]).unwrap());
}

#[test]
fn a_follower_takes_on_no_travel_that_its_encoder_has_made_already() {
    run_among(&EPISODES[..21], 1908, &[]).unwrap();
}

/// The checks that stand in front of this one, so that it only acts once they have failed.
fn in_front_of(check: Check) -> &'static [Check] {
    match check {
        Check::SetPoints => &[Check::ExactPositions],
        _ => &[],
    }
}

#[test]
fn the_oracle_catches_a_guard_that_lacks_any_one_check() {
    let missed = Check::ALL.iter().filter(|&&check| {
        let others = in_front_of(check);
        let without = [others, &[check]].concat();
        let caught = (0..3000)
            .find_map(|seed| run(seed, &without).err().filter(|_| run(seed, others).is_ok()));
        println!(
            "without {check:?}: {}",
            caught.as_deref().unwrap_or("nothing").lines().next().unwrap()
        );
        caught.is_none()
    });
    assert_eq!(missed.collect::<Vec<_>>(), [&Check::Rates; 0]);
}

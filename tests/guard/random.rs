//! Seeded healthy machines in random motion, none of which may be stopped.
//!
//! `SERVOBUS_SEEDS` sets how many run, and `SERVOBUS_SEED` the first.

use crate::rig::*;
use servobus::Settings;

/// The greatest values that a seed can draw, and how often it draws a spring or a new load.
#[derive(Clone, Copy)]
struct Range {
    velocity_gain: f64,
    speed: f64,
    /// Seconds between commands.
    pause: f64,
    compliant_thirds: u8,
    loaded_quarters: u8,
}

const ANY: Range = Range {
    velocity_gain: 600.0,
    speed: 10.0,
    pause: 3.0,
    compliant_thirds: 1,
    loaded_quarters: 1,
};
/// The corner in which a healthy motor looks most like one with wrong units.
const SOFT_AND_SLOW: Range =
    Range { velocity_gain: 100.0, speed: 0.8, pause: 1.0, compliant_thirds: 2, loaded_quarters: 2 };

fn log_uniform(random: &mut fastrand::Rng, least: f64, most: f64) -> f64 {
    least * (most / least).powf(random.f64())
}

/// A machine with some of the troubles, and what its velocity loop can take of a change of load.
fn machine(random: &mut fastrand::Rng, range: Range) -> (Device, f64) {
    let mut mechanics = Mechanics::default();
    let (inertia, velocity_gain) =
        (log_uniform(random, 1.0, 12.0), log_uniform(random, 50.0, range.velocity_gain));
    let position_gain = log_uniform(random, 10.0, velocity_gain / 5.0);
    mechanics = mechanics.inertia(inertia).gains(position_gain, velocity_gain);
    mechanics = mechanics.feed_forward([0.0, 0.8, 1.0][random.usize(..3)]);
    // The torque that deflects the velocity loop by the default tolerance, 0.05 turns.
    let stiffness = (0.05 * inertia * velocity_gain * velocity_gain / 4000.0).min(0.8);
    if random.bool() {
        mechanics = mechanics.friction(0.3 * stiffness * random.f64());
    }
    if random.u8(..3) < range.compliant_thirds {
        mechanics =
            mechanics.compliance(log_uniform(random, 0.3, 3.0), log_uniform(random, 3.0, 30.0));
    }
    if random.u8(..3) == 0 {
        mechanics = mechanics.dead_time(Duration::from_millis(random.u64(..30)));
    }
    if random.u8(..3) == 0 {
        mechanics = mechanics.encoder_noise(log_uniform(random, 1e-5, 2e-3));
    }
    let encoder = [200, 1000, 10_000, 1 << 17, 1 << 22][random.usize(..5)];
    println!("{encoder} counts, {mechanics:?}");
    (silent_sdp().encoder(encoder).mechanics(mechanics), stiffness)
}

fn command(random: &mut fastrand::Rng, range: Range) -> Command {
    let sign = if random.bool() { 1.0 } else { -1.0 };
    let speed = log_uniform(random, 0.05, range.speed);
    let command = match random.u8(..10) {
        0..=4 => Command::run_at(sign * speed).mode([CSP, CSV, CSV, PV][random.usize(..4)]),
        5..=7 => Command::move_by(sign * log_uniform(random, 0.01, 10.0))
            .mode([CSP, PP][random.usize(..2)]),
        8 => return Command::halt(),
        _ => return Command::stop(),
    };
    command.velocity(speed).acceleration(log_uniform(random, 0.5, 100.0))
}

fn run_machine(seed: u64, range: Range) -> Option<AxisError> {
    let mut random = fastrand::Rng::with_seed(seed);
    let (device, stiffness) = machine(&mut random, range);
    let period = Duration::from_millis([1, 1, 2, 4][random.usize(..4)]);
    let config = config(&[CSP, CSV, PP, PV]).position_window(0.02);
    let mut rig = Rig::with_settings(device, config, Settings::default().period(period));
    (0..20).find_map(|_| {
        if random.u8(..4) < range.loaded_quarters {
            let torque = stiffness * (random.f64() - 0.5);
            println!("load {torque}");
            rig.sim.inject(Fault::Load { device: 0, torque });
        }
        if random.u8(..4) > 0 {
            let command = command(&mut random, range);
            println!("{period:?}: {command:?}: {:?}", rig.x().start(command));
        }
        rig.error_within(log_uniform(&mut random, 0.01, range.pause))
    })
}

#[track_caller]
fn assert_none_is_stopped(seeds: impl IntoIterator<Item = u64>, range: Range) {
    let run = |seed| {
        println!("seed {seed}");
        run_machine(seed, range)
            .map(|error| (seed, error))
            .inspect(|it| println!("stopped: {it:?}"))
    };
    assert_eq!(seeds.into_iter().filter_map(run).collect::<Vec<_>>(), []);
}

fn seeds() -> std::ops::Range<u64> {
    let setting = |name, usual| std::env::var(name).map_or(usual, |it| it.parse().unwrap());
    let first = setting("SERVOBUS_SEED", 0);
    first..first + setting("SERVOBUS_SEEDS", 100)
}

#[test]
fn no_random_machine_is_stopped_in_random_motion() {
    assert_none_is_stopped(seeds(), ANY);
}

#[test]
fn no_soft_machine_is_stopped_in_slow_motion() {
    assert_none_is_stopped(seeds(), SOFT_AND_SLOW);
}

#[test]
fn a_load_that_comes_with_a_slow_run_may_fling_a_soft_axis() {
    assert_none_is_stopped([268, 8206], ANY);
}

#[test]
fn a_load_that_changes_under_way_may_fling_a_soft_axis() {
    assert_none_is_stopped([2919], ANY);
    assert_none_is_stopped([718, 2140, 4564, 8598, 9604], SOFT_AND_SLOW);
}

#[test]
fn a_flung_motor_may_trail_a_falling_ramp() {
    assert_none_is_stopped([3128, 3798], SOFT_AND_SLOW);
}

#[test]
fn a_motor_that_has_stuck_may_catch_up_in_a_profile_move() {
    assert_none_is_stopped([3764], ANY);
}

#[test]
fn a_motor_that_has_stuck_in_a_slow_run_has_time_to_follow_a_fast_one() {
    assert_none_is_stopped([2664], ANY);
    assert_none_is_stopped([5374], SOFT_AND_SLOW);
}

#[test]
fn a_halt_ends_on_a_noisy_motor_that_sticks_beside_its_target() {
    assert_none_is_stopped([1539, 7636, 8252], ANY);
}

#[test]
fn the_first_position_target_is_no_speed_to_start_the_next_mode_from() {
    assert_none_is_stopped([3487], SOFT_AND_SLOW);
}

#[test]
fn the_noise_in_the_targets_while_enabling_is_no_speed_to_start_the_next_mode_from() {
    assert_none_is_stopped([12_349, 15_571, 16_587], SOFT_AND_SLOW);
}

#[test]
fn a_motor_that_sticks_ahead_of_its_demand_does_not_owe_that_way() {
    assert_none_is_stopped([14_047], SOFT_AND_SLOW);
}

#[test]
fn a_gentle_ramp_may_replace_a_hard_one_that_the_drive_began_late() {
    assert_none_is_stopped([4312], ANY);
}

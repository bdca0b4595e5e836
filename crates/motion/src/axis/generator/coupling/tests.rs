use super::*;
use crate::profile::{Bounds, Profile};
use crate::{Axes, AxisConfig, Gear, Owner};

const PERIOD: f64 = 1e-3;
const MOST: Bounds = Bounds { velocity: 60.0, acceleration: 300.0, jerk: 15_000.0 };

/// A coupling alone, with a master whose demand the test makes.
struct Bench {
    coupling: Coupling,
    cams: Cams,
    demand: State,
}

impl Bench {
    fn new(gear: impl FnOnce(AxisId) -> Gear, demand: State) -> Self {
        let engagement = Engagement::Gear(gear(Axes::new().add(AxisConfig::new("master"))));
        let request = Request { engagement, asked: Asked::default() };
        let follower = Follower { most: MOST, travel: (f64::MIN, f64::MAX), modulo: None };
        Self {
            coupling: Coupling::new(request, follower),
            cams: Cams::new(Owner::unique()),
            demand,
        }
    }

    #[inline]
    fn step(&mut self, demand: State) -> Result<State, AxisError> {
        let master = Master { demand, origin: 0.0, modulo: None, top_speed: 60.0 };
        let lead = Lead { master, cams: &self.cams };
        self.demand = self.coupling.advance(self.demand, lead, Shifts::default(), PERIOD)?.0;
        Ok(self.demand)
    }
}

#[test]
fn a_follower_engages_a_running_master_with_half_its_acceleration() {
    let mut bench = Bench::new(|master| Gear::new(master, -2.0), State::moving(7.0, 0.0));
    for cycle in 0..200 {
        let before = bench.demand;
        let next = bench.step(State::moving(40.0 + 3e-3 * f64::from(cycle), 3.0)).unwrap();
        assert!((next.velocity - before.velocity).abs() < 0.1501);
        assert!((next.position - before.position).abs() < 6.01e-3);
    }
    assert!(bench.coupling.is_in_step() && bench.demand.velocity == -6.0);
}

/// The master is like an encoder: it drifts in speed, and its velocity ripples by a percent.
#[test]
fn a_random_gear_in_is_refused_or_meets_its_point_within_the_limits() {
    let mut met = 0;
    for seed in 0..1500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut signed = |least: f64, most: f64| {
            (least + (most - least) * random.f64()) * if random.bool() { 1.0 } else { -1.0 }
        };
        let (speed, ratio, start) = (signed(2.0, 20.0), signed(0.2, 2.0), signed(0.0, 1000.0));
        let at = start + speed * signed(0.05, 1.0).abs();
        let position = ratio * (at - start) * (0.4 + signed(0.0, 0.6));
        let own = State::moving(0.0, signed(0.0, 20.0) * f64::from(seed as u8 % 2));
        let mut bench = Bench::new(|master| Gear::new(master, ratio).in_step_at(at, position), own);
        let (swing, mut positions) = (signed(0.0, 0.03), [-own.velocity * PERIOD, 0.0]);
        for cycle in 0..2000 {
            let time = f64::from(cycle) * PERIOD;
            let master = start + speed * (time + swing * (1.0 - (5.0 * time).cos()) / 5.0);
            let velocity = speed * (1.0 + swing * (5.0 * time).sin() + signed(0.0, 0.01));
            let Ok(next) = bench.step(State::moving(master, velocity)) else {
                panic!("seed {seed}: {:?}", bench.coupling)
            };
            let (step, last) = (next.position - positions[1], positions[1] - positions[0]);
            // The ripple of one cycle is in the slope of a follower that was moving.
            let ripple = if cycle == 1 { 0.011 * last.abs() } else { 0.0 };
            assert!((step - last).abs() <= MOST.acceleration * 1.001e-6 + ripple, "seed {seed}");
            positions = [positions[1], next.position];
            if bench.coupling.refusal().is_some() {
                break;
            }
            assert_eq!(bench.coupling.is_in_step(), (master - at) * speed >= 0.0, "seed {seed}");
            if bench.coupling.is_in_step() {
                assert!((next.position - position - ratio * (master - at)).abs() < 1e-9);
                met += 1;
                break;
            }
        }
    }
    assert!(met > 900, "{met}");
}

/// 127 to 120 at 3000 rpm, with 2²⁴ counts in a turn of the follower.
struct LongRun {
    bench: Bench,
    master: Profile,
}

impl LongRun {
    fn new() -> Self {
        let mut bench = Bench::new(|master| Gear::fraction(master, 127, 120), State::default());
        while !bench.coupling.is_in_step() {
            bench.step(State::default()).unwrap();
        }
        let master = Profile::plan(State::moving(0.0, 50.0), Goal::Velocity(50.0), MOST).unwrap();
        Self { bench, master }
    }

    /// How many counts the follower is from its place in this cycle, by whole numbers.
    fn error(&self, cycle: u64) -> f64 {
        let (numerator, denominator) = ((i128::from(cycle) * 50 * 127) << 24, 1000 * 120);
        let whole = (numerator / denominator) as f64;
        let part = (numerator % denominator) as f64 / denominator as f64;
        (self.bench.demand.position * f64::from(1 << 24) - whole - part).abs()
    }
}

#[test]
fn a_gear_carries_nothing_from_cycle_to_cycle_and_is_exact_in_the_billionth() {
    let mut run = LongRun::new();
    let before = format!("{:?}", run.bench.coupling);
    for cycle in (1..1000).chain(999_999_000..=1_000_000_000) {
        run.bench.step(State::moving(cycle as f64 * PERIOD * 50.0, 50.0)).unwrap();
        assert!(run.error(cycle) < 0.5, "{cycle}");
        assert_eq!(format!("{:?}", run.bench.coupling), before);
    }
}

#[test]
#[ignore = "it runs a billion cycles, which takes a minute or two"]
fn a_fraction_does_not_drift_in_a_billion_cycles() {
    let (mut run, mut worst) = (LongRun::new(), 0.0f64);
    for cycle in 1..=1_000_000_000 {
        run.bench.step(run.master.advance(PERIOD)).unwrap();
        if cycle % 1009 == 0 || cycle == 1_000_000_000 {
            worst = worst.max(run.error(cycle));
        }
    }
    println!("at most {worst:.3} counts from its place");
    assert!(worst < 0.5);
}

//! From an encoder's counts to a demand that is smooth enough to follow, and ahead of its delay.
//!
//! An [`Observer`] predicts the position, and a second stage runs after that prediction with a
//! continuous velocity. Together they are a filter of fifth order that follows a steady speed or
//! acceleration without an error. Everything here is in counts and cycles.

use super::backlog::Backlog;
use crate::observer::Observer;
use crate::profile::State;

/// The share of a follower's acceleration that the steps of the count may use. A backlog may use as
/// much again, and the other half is for engaging.
const SHARE: f64 = 0.25;
/// After a change of tuning, the noise of the old one is gone within so many time constants.
const RETUNING: f64 = 6.0;
/// It has found the encoder's motion after so many time constants, or so many cycles at the most.
const SETTLING: (f64, f64) = (8.0, 400.0);
/// The filter overshoots a sudden acceleration. That is cut off at this share of what the follower
/// can take, for as long as it leaves the demand less far behind than the follower's acceleration
/// times the square of so many time constants.
const OVERSHOOT: (f64, f64) = (0.95, 3.0);

/// A demand that was held back has caught up after so many time constants. One that is held back
/// for so many is taken as it is.
const CATCHING_UP: (f64, f64) = (8.0, 100.0);

/// The most that the steps of the count can accelerate the demand, at any speed. It is a fit to
/// half the sum of the filter's impulse response, from above.
fn noise(time_constant: f64, lead: f64) -> f64 {
    let lead = lead / time_constant;
    (2.6 + (1.4 + 0.2 * lead) * lead) / (time_constant * time_constant)
}

/// The shortest time constant, from `least` on, whose noise a follower can take.
pub(super) fn time_constant_for(acceleration: f64, lead: f64, least: f64) -> f64 {
    let excess = |time_constant| (noise(time_constant, lead) / (SHARE * acceleration)).sqrt();
    // The noise falls faster than with the square, so the first step is long enough.
    let (mut low, mut high) = (least, least * excess(least).max(1.0));
    for _ in 0..8 {
        let middle = (low * high).sqrt();
        if excess(middle) > 1.0 { low = middle } else { high = middle }
    }
    high
}

#[derive(Debug, Clone)]
pub(super) struct Filter {
    observer: Observer,
    lead: f64,
    time_constant: f64,
    /// Of the second stage.
    pole: f64,
    /// What the weakest follower can take.
    most_acceleration: f64,
    position: f64,
    /// How far the position moved in the last cycle.
    step: f64,
    /// Cycles for which the acceleration is still held down after a change of tuning.
    retuning: f64,
    backlog: Backlog,
    /// Cycles since the first count, until it has settled.
    age: f64,
    is_settled: bool,
    is_overtaxed: bool,
    /// Cycles until the demand has caught up, and since it fell behind.
    behind_until: f64,
    behind_for: f64,
}

impl Filter {
    pub(super) fn new(time_constant: f64, lead: f64, most_acceleration: f64) -> Self {
        Self {
            observer: Observer::new(time_constant),
            lead,
            time_constant,
            pole: (-1.0 / time_constant).exp(),
            most_acceleration,
            position: 0.0,
            step: 0.0,
            retuning: 0.0,
            backlog: Backlog::default(),
            age: 0.0,
            is_settled: false,
            is_overtaxed: false,
            behind_until: 0.0,
            behind_for: 0.0,
        }
    }

    /// Changes the tuning without a step in the position or the velocity.
    pub(super) fn tune(&mut self, time_constant: f64, most_acceleration: f64) {
        if time_constant > self.time_constant {
            self.retuning = RETUNING * time_constant;
        }
        self.observer.set_time_constant(time_constant);
        (self.time_constant, self.most_acceleration) = (time_constant, most_acceleration);
        self.pole = (-1.0 / time_constant).exp();
    }

    /// The next count has nothing to do with the last. Until then the demand stands.
    pub(super) fn forget(&mut self) {
        self.observer.forget();
        (self.age, self.is_overtaxed) = (0.0, false);
        (self.step, self.backlog, self.is_settled) = (0.0, Backlog::default(), false);
    }

    /// Whether it has seen enough counts for its demand to be followed.
    pub(super) fn is_settled(&self) -> bool {
        self.is_settled
    }

    /// Whether the last demand went beyond what the follower can take, to keep up with the counts.
    pub(super) fn is_overtaxed(&self) -> bool {
        self.is_overtaxed
    }

    /// Whether the demand still makes up for a motion that was too quick for it.
    pub(super) fn is_catching_up(&self) -> bool {
        self.behind_until > 0.0 && self.behind_for < CATCHING_UP.1 * self.time_constant
    }

    /// The encoder's state when the latest count was due.
    pub(super) fn estimate(&self) -> State {
        self.observer.ahead(0.0)
    }

    /// Begins a cycle, before which the encoder has run on for `gap` periods without one.
    pub(super) fn predict(&mut self, gap: u32) {
        if gap > 0 {
            let target = |observer: &Observer| observer.ahead(self.lead + 1.0);
            let before = target(&self.observer);
            self.observer.predict(gap.into());
            let after = target(&self.observer);
            self.position += after.position - before.position;
            self.step += after.velocity - before.velocity;
            self.backlog.add(after.position - before.position, after.velocity - before.velocity);
        }
        self.observer.predict(1.0);
    }

    /// The encoder is further on than its motion explains. The demand catches up gently.
    pub(super) fn shift(&mut self, distance: f64) {
        self.observer.shift(distance);
        self.position += distance;
        self.backlog.add(distance, 0.0);
    }

    pub(super) fn measure(&mut self, count: f64) {
        self.observer.measure(count);
    }

    /// Ends a cycle with its demand.
    pub(super) fn advance(&mut self) -> State {
        let target = self.observer.ahead(self.lead);
        let target_step = target.velocity - 0.5 * target.acceleration;
        if !self.is_settled {
            let needed = (SETTLING.0 * self.time_constant).min(SETTLING.1);
            self.age += f64::from(self.observer.measurements() > 0);
            let progress = self.age / needed;
            self.is_settled = progress >= 1.0 && self.observer.measurements() > 1;
            if progress < 0.5 {
                (self.position, self.step, self.backlog) =
                    (target.position, target_step, Backlog::default());
                return State::moving(target.position, target.velocity);
            }
        }
        let (step, rest) = (self.step + target.acceleration, 1.0 - self.pole);
        let lag = target.position - self.position - step;
        let mut acceleration =
            target.acceleration + rest * rest * lag + 2.0 * self.pole * rest * (target_step - step);
        let share = match (self.retuning > 0.0, self.backlog.is_empty()) {
            (true, _) => 1.5 * SHARE,
            (false, true) => OVERSHOOT.0,
            (false, false) => OVERSHOOT.0 - SHARE,
        };
        self.retuning = (self.retuning - 1.0).max(0.0);
        let most = self.most_acceleration;
        self.is_overtaxed = lag.abs() > most * (OVERSHOOT.1 * self.time_constant).powi(2);
        let is_behind = acceleration.abs() > OVERSHOOT.0 * most;
        self.behind_until =
            if is_behind { CATCHING_UP.0 * self.time_constant } else { self.behind_until - 1.0 };
        self.behind_for = if self.behind_until > 0.0 { self.behind_for + 1.0 } else { 0.0 };
        if !self.is_overtaxed {
            acceleration = acceleration.max(-share * most).min(share * most);
        }
        self.step += acceleration;
        self.position += self.step;
        let behind = self.backlog.advance(SHARE * most, self.step);
        // Without the acceleration's share, which is too noisy for a follower to engage by.
        State::moving(self.position - behind.position, self.step - behind.velocity)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The second differences of the demand, and its errors, once the filter has settled.
    fn run(
        filter: &mut Filter,
        cycles: std::ops::Range<u32>,
        belt: impl Fn(f64) -> f64,
    ) -> (f64, f64) {
        let (mut hardest, mut furthest, mut last) = (0f64, 0f64, [0.0; 2]);
        for cycle in cycles.clone() {
            filter.predict(0);
            filter.measure(belt(cycle.into()).round());
            let position = filter.advance().position;
            if filter.is_settled() && cycle >= cycles.start + 2 {
                hardest = hardest.max((position - 2.0 * last[1] + last[0]).abs());
                furthest = furthest.max((position - belt(f64::from(cycle) + filter.lead)).abs());
            }
            last = [last[1], position];
        }
        (hardest, furthest)
    }

    #[test]
    fn at_any_speed_the_steps_of_the_count_use_at_most_a_quarter_of_the_acceleration() {
        for seed in 0..300 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (most, lead) = (10f64.powf(-3.0 * random.f64()), 20.0 * random.f64());
            let time_constant = time_constant_for(most, lead, 2.0);
            // Near a whole number of counts in a cycle, the rounding is a slow sawtooth.
            let velocity = f64::from(random.i32(-60..60)) + random.f64() / time_constant;
            let mut filter = Filter::new(time_constant, lead, most);
            let (hardest, furthest) = run(&mut filter, 0..4000, |time| 1e7 + velocity * time);
            assert!(hardest <= SHARE * most, "seed {seed}: {hardest} of {most}");
            assert!(furthest < 1.5 + 2.0 * lead / time_constant, "seed {seed}: {furthest}");
        }
    }

    #[test]
    fn the_noise_formula_bounds_the_impulse_response_closely() {
        for (time_constant, lead) in
            [(2.0, 1.0), (2.0, 12.0), (4.0, 2.0), (50.0, 0.0), (16.0, 60.0)]
        {
            let mut filter = Filter::new(time_constant, lead, f64::INFINITY);
            run(&mut filter, 0..1000, |_| 0.0);
            let mut sum = 0.0;
            for cycle in 0..3000 {
                let before = filter.step;
                run(&mut filter, cycle..cycle + 1, |time| f64::from(time == 0.0));
                sum += (filter.step - before).abs();
            }
            let share = sum / 2.0 / noise(time_constant, lead);
            assert!((0.55..=1.0).contains(&share), "{time_constant}, {lead}: {share}");
        }
    }

    #[test]
    fn a_steady_acceleration_leaves_no_error() {
        let (mut filter, belt) = (Filter::new(5.0, 2.0, 1.0), |time: f64| 0.03 * time * time);
        run(&mut filter, 0..200, belt);
        assert!(run(&mut filter, 200..2000, belt).1 < 1.0);
    }

    #[test]
    fn a_sudden_acceleration_is_cut_off_only_if_the_follower_can_keep_up() {
        let hardest = |share: f64| {
            let mut filter = Filter::new(time_constant_for(0.2, 2.0, 4.0), 2.0, 0.2);
            run(&mut filter, 0..600, |time| 0.1 * share * (time - 200.0).max(0.0).powi(2)).0 / 0.2
        };
        assert!(hardest(0.7) < 1.0 && hardest(1.2) > 1.0);
    }

    #[test]
    fn a_weak_follower_is_spared_the_noise_of_the_tuning_before() {
        for seed in 0..100 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (most, velocity) =
                (0.2 * 10f64.powf(-2.0 * random.f64()), 50.0 + 0.2 * random.f64());
            let (mut filter, belt) = (Filter::new(4.0, 2.0, 10.0), |time| velocity * time);
            run(&mut filter, 0..300, belt);
            filter.tune(time_constant_for(most, 2.0, 4.0), most);
            let (hardest, furthest) = run(&mut filter, 300..5000, belt);
            assert!(
                hardest <= 0.5 * most && furthest < 15.0,
                "seed {seed}: {hardest} of {most}, {furthest}"
            );
        }
    }
}

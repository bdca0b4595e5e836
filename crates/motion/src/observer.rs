//! Position, velocity and acceleration from positions that come in whole counts, and not in every
//! cycle. It is an alpha-beta-gamma filter, with the gains of Brookner's fading memory.

use crate::profile::State;

/// After so many time constants, what the observer held before no longer shows.
const SETTLING: f64 = 8.0;

/// For the position, the velocity and the acceleration, if measurements are so many cycles apart.
fn gains(time_constant: f64, interval: f64) -> [f64; 3] {
    let pole = (-interval / time_constant).exp();
    let rest = 1.0 - pole;
    let beta = 1.5 * rest * rest * (1.0 + pole);
    [1.0 - pole.powi(3), beta / interval, rest.powi(3) / (interval * interval)]
}

/// Time is in cycles. A steady acceleration is followed without an error.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Observer {
    state: State,
    time_constant: f64,
    usual_gains: [f64; 3],
    /// Since it last knew nothing.
    measurements: u32,
    /// Cycles since the last of them.
    age: f64,
}

impl Observer {
    pub(crate) fn new(time_constant: f64) -> Self {
        let usual_gains = gains(time_constant, 1.0);
        Self { state: State::default(), time_constant, usual_gains, measurements: 0, age: 0.0 }
    }

    /// Keeps what it knows, except the noise in the acceleration that a slower observer would not have.
    pub(crate) fn set_time_constant(&mut self, time_constant: f64) {
        self.state.acceleration *= (self.time_constant / time_constant).min(1.0).powi(2);
        (self.time_constant, self.usual_gains) = (time_constant, gains(time_constant, 1.0));
    }

    /// The next measurement has nothing to do with the last.
    pub(crate) fn forget(&mut self) {
        (self.state, self.measurements) = (State::moving(self.state.position, 0.0), 0);
    }

    pub(crate) fn measurements(&self) -> u32 {
        self.measurements
    }

    fn is_settled(&self) -> bool {
        f64::from(self.measurements) > SETTLING * self.time_constant
    }

    /// What it expects so many cycles from now.
    #[inline]
    pub(crate) fn ahead(&self, cycles: f64) -> State {
        let State { position, velocity, acceleration } = self.state;
        State {
            position: position + (velocity + 0.5 * acceleration * cycles) * cycles,
            velocity: velocity + acceleration * cycles,
            acceleration,
        }
    }

    /// Lets so many cycles pass.
    #[inline]
    pub(crate) fn predict(&mut self, cycles: f64) {
        (self.state, self.age) = (self.ahead(cycles), self.age + cycles);
    }

    /// Moves the position by a distance that is no motion.
    pub(crate) fn shift(&mut self, distance: f64) {
        self.state.position += distance;
    }

    #[inline]
    pub(crate) fn measure(&mut self, position: f64) {
        let interval = std::mem::take(&mut self.age).max(1.0);
        let [mut alpha, mut beta, mut gamma] =
            if interval == 1.0 { self.usual_gains } else { gains(self.time_constant, interval) };
        // The first measurements are fitted by a line, so that a belt may be running already.
        if !self.is_settled() {
            let before = f64::from(self.measurements);
            let weight = (before + 1.0) * (before + 2.0);
            if 6.0 / weight > beta * interval || before < 2.0 {
                alpha = 2.0 * (2.0 * before + 1.0) / weight;
                (beta, gamma) = (if before == 0.0 { 0.0 } else { 6.0 / weight / interval }, 0.0);
            }
        }
        let residual = position - self.state.position;
        self.state.position += alpha * residual;
        self.state.velocity += beta * residual;
        self.state.acceleration += gamma * residual;
        self.measurements = self.measurements.saturating_add(1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(cycles: u32, motion: impl Fn(f64) -> f64) -> Observer {
        let mut observer = Observer::new(5.0);
        for cycle in 0..=cycles {
            observer.predict(1.0);
            observer.measure(motion(cycle.into()));
        }
        observer
    }

    #[test]
    fn two_measurements_give_the_velocity_of_what_was_running_already() {
        assert_eq!(after(1, |time| 1e6 + 50.0 * time).ahead(2.0), State::moving(1e6 + 150.0, 50.0));
    }

    #[test]
    fn measurements_may_be_far_apart_and_irregular() {
        for seed in 0..100 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut observer, most) =
                (Observer::new(0.7 + 10.0 * random.f64()), random.u32(2..40));
            let mut time = 0.0;
            for number in 0..500 {
                let interval = f64::from(random.u32(most / 3..=most).max(1));
                time += interval;
                observer.predict(interval);
                observer.measure((7.3 * time).round());
                let error = observer.ahead(1.0).position - 7.3 * (time + 1.0);
                assert!(number < 50 || error.abs() < 4.0, "seed {seed}: {error}");
            }
        }
    }

    #[test]
    fn a_steady_acceleration_is_predicted_without_an_error() {
        let predicted = after(200, |time| 0.05 * time * time).ahead(10.0);
        assert!((predicted.position - 0.05 * 210.0 * 210.0).abs() < 1e-6, "{predicted:?}");
    }
}

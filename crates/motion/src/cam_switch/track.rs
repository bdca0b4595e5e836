//! From an axis's positions to the level of one output. Time is in cycles.

use super::cam::{Edges, Heading, Zone, spans_cam};
use super::config::{CamSwitch, End};
use crate::Direction;
use crate::observer::Observer;

/// An axis that trembles by one count makes a prediction that trembles by less than this many.
const HYSTERESIS_COUNTS: f64 = 12.0;
/// The observer's time constant is at least so many cycles, and this share of how far it predicts.
const LEAST_SMOOTHING: (f64, f64) = (0.7, 0.4);
/// It is also this many times as long as the axis needs to move one count from rest.
const COUNT_SMOOTHING: f64 = 2.0;

/// What a track must know of its axis and its bus.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scale {
    /// Seconds in a cycle.
    pub(crate) period: f64,
    /// Cycles from the instant of a position until the output changes that is decided on it.
    pub(crate) delay: f64,
    /// The axis's resolution, position window and maximum acceleration, in its units and seconds.
    pub(crate) count: f64,
    pub(crate) window: f64,
    pub(crate) acceleration: f64,
}

#[derive(Debug, Clone, Copy)]
struct Cam {
    edges: Edges,
    /// 1 or -1, or 0 for both ways.
    way: i64,
    /// The cycles of a pulse, and those that are left of it.
    pulse: Option<(u64, u64)>,
    /// Of the positions that are predicted for switching on, and for switching off.
    zones: [Zone; 2],
}

#[derive(Debug, Clone)]
pub(crate) struct Track {
    cams: Vec<Cam>,
    /// How far to predict for switching on, and for switching off.
    horizons: [f64; 2],
    hysteresis: f64,
    observer: Observer,
    /// `None` until the zones have been found anew.
    heading: Option<Heading>,
}

impl Track {
    /// It allocates.
    pub(crate) fn new(switch: &CamSwitch, scale: Scale) -> Self {
        let [on, off] = [switch.lead, switch.off_lead.unwrap_or(switch.lead)]
            .map(|it| it.as_secs_f64() / scale.period);
        // Half a cycle more makes it the nearest cycle, and not the first one after the edge.
        let horizons = [on, off].map(|lead| scale.delay + lead + 0.5);
        let cams = switch.cams.iter().map(|cam| {
            let edges =
                Edges { start: cam.start, width: cam.width(switch.pitch), pitch: switch.pitch };
            let pulse = match cam.end {
                End::After(time) => Some((
                    (time.as_secs_f64() / scale.period + on - off).round().max(1.0) as u64,
                    0,
                )),
                End::At(_) => None,
            };
            let way = cam.direction.map_or(0, |it| if it == Direction::Positive { 1 } else { -1 });
            Cam { edges, way, pulse, zones: [Zone::new(&edges, 0.0, 0.0); 2] }
        });
        let one_count = (2.0 * scale.count / scale.acceleration).sqrt() / scale.period;
        let time_constant = (LEAST_SMOOTHING.1 * horizons[0].max(horizons[1]))
            .max(LEAST_SMOOTHING.0)
            .max(COUNT_SMOOTHING * one_count);
        Self {
            cams: cams.collect(),
            horizons,
            hysteresis: switch
                .hysteresis
                .unwrap_or(scale.window.max(HYSTERESIS_COUNTS * scale.count)),
            observer: Observer::new(time_constant),
            heading: None,
        }
    }

    /// Takes a position, if there is a new one, so many cycles after the last call.
    #[inline]
    pub(crate) fn observe(&mut self, position: Option<f64>, cycles: u64) {
        self.observer.predict(cycles as f64);
        position.into_iter().for_each(|position| self.observer.measure(position));
        for (_, left) in self.cams.iter_mut().filter_map(|cam| cam.pulse.as_mut()) {
            *left = left.saturating_sub(cycles);
        }
    }

    /// The next position has nothing to do with the last.
    pub(crate) fn forget(&mut self) {
        self.observer.forget();
        self.restart();
    }

    /// Ends all pulses. No cam counts as passed before the next call of [`Self::level`].
    pub(crate) fn restart(&mut self) {
        self.heading = None;
        self.cams.iter_mut().filter_map(|cam| cam.pulse.as_mut()).for_each(|(_, left)| *left = 0);
    }

    /// The positions, or the cams, have been moved by what is no motion. No cam is passed by that.
    pub(crate) fn relabel(&mut self, distance: f64) {
        self.observer.shift(distance);
        self.heading = self.heading.map(|it| it.shifted(distance));
        let positions = self.horizons.map(|it| self.observer.ahead(it).position);
        for cam in &mut self.cams {
            cam.zones = positions.map(|it| Zone::new(&cam.edges, it, self.hysteresis));
        }
    }

    /// This cycle's level of the output.
    pub(crate) fn level(&mut self) -> bool {
        // Until then the velocity is not known.
        if self.observer.measurements() < 2 {
            return false;
        }
        if self.heading.is_none() {
            self.relabel(0.0);
        }
        let [on, off] = self.horizons.map(|it| self.observer.ahead(it).position);
        let heading = self.heading.get_or_insert(Heading::new(on)).follow(on, self.hysteresis);
        let mut is_on = false;
        for Cam { edges, way, pulse, zones } in &mut self.cams {
            let met = zones[0].follow(edges, on, self.hysteresis);
            let is_met = met != 0 && (*way == 0 || *way == met);
            if let Some((cycles, left)) = pulse {
                *left = if is_met { *cycles } else { *left };
                is_on |= *left > 0;
                continue;
            }
            zones[1].follow(edges, off, self.hysteresis);
            let [first, second] = zones.map(Zone::number);
            // The prediction that is further ahead enters the cam first, and leaves it first.
            let is_within = match self.horizons[0] > self.horizons[1] {
                true => spans_cam(first, second),
                false => first == second && spans_cam(first, first),
            };
            // A cam that is shorter than a cycle's travel is on for one cycle.
            is_on |= is_met || (is_within && (*way == 0 || *way == heading));
        }
        is_on
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Axes, AxisConfig, DigitalOutputs};
    use std::time::Duration;

    const SCALE: Scale =
        Scale { period: 1e-3, delay: 2.0, count: 1e-4, window: 1e-3, acceleration: 100.0 };

    fn switch() -> CamSwitch {
        CamSwitch::new(
            Axes::new().add(AxisConfig::new("x")),
            (Axes::new().add(AxisConfig::new("y")), DigitalOutputs::empty()),
        )
    }

    /// When the output changes, in cycles, for an axis whose position is a function of them.
    fn changes(switch: &CamSwitch, cycles: u32, mut position: impl FnMut(f64) -> f64) -> Vec<f64> {
        let (mut track, mut was_on) = (Track::new(switch, SCALE), false);
        let mut has_changed = |cycle: f64| {
            track.observe(Some((position(cycle) / SCALE.count).round() * SCALE.count), 1);
            cycle > 50.0 && std::mem::replace(&mut was_on, track.level()) != was_on
        };
        (0..cycles)
            .map(f64::from)
            .filter(|&cycle| has_changed(cycle))
            .map(|it| it + SCALE.delay)
            .collect()
    }

    #[test]
    fn each_edge_is_in_the_nearest_cycle_at_any_speed_lead_and_direction() {
        for seed in 0..500 {
            let mut random = fastrand::Rng::with_seed(seed);
            let velocity = (0.005 + 0.05 * random.f64()) * if random.bool() { 1.0 } else { -1.0 };
            let leads = [(); 2].map(|()| 20.0 * random.f64());
            let times = [100.0, 140.0].map(|it| it + 10.0 * random.f64());
            let [one, other] = times.map(|it| it * velocity);
            let [on, off] = leads.map(|it| Duration::from_secs_f64(it / 1e3));
            let switch = switch().on(one.min(other)..one.max(other)).lead(on).off_lead(off);
            let seen = changes(&switch, 200, |time| velocity * time);
            assert_eq!(seen.len(), 2, "seed {seed}");
            for edge in 0..2 {
                let error = seen[edge] + leads[edge] - times[edge];
                assert!(error.abs() < 0.55, "seed {seed}: {error}");
            }
        }
    }

    #[test]
    fn no_narrow_cam_is_missed() {
        for seed in 0..100 {
            let mut random = fastrand::Rng::with_seed(seed);
            let velocity = (0.1 + 0.3 * random.f64()) * if random.bool() { 1.0 } else { -1.0 };
            let switch = switch().on(0.5..0.5 + 0.01 * random.f64()).repeat_every(1.0);
            let seen = changes(&switch, 1051, |time| velocity * time);
            let passed = 999.0 * velocity.abs();
            assert!((seen.len() as f64 / 2.0 - passed).abs() <= 1.0, "seed {seed}");
        }
    }

    #[test]
    fn an_axis_that_trembles_on_an_edge_switches_once_at_the_most() {
        for seed in 0..200 {
            let mut random = fastrand::Rng::with_seed(seed);
            let lead = Duration::from_millis(random.u64(..50));
            let cams = [
                switch().on(1.0..2.0),
                switch().on(0.0..1.0),
                switch().pulse(1.0, Duration::from_millis(3)),
            ];
            for (switch, most) in cams.into_iter().zip([1, 1, 2]) {
                let tremble = |_| 1.0 - SCALE.count * f64::from(random.bool());
                assert!(changes(&switch.lead(lead), 2000, tremble).len() <= most, "seed {seed}");
            }
        }
    }

    #[test]
    fn a_cam_for_one_direction_ignores_the_way_back() {
        let out_and_back = |time: f64| 1.0 - (time / 100.0).cos();
        let cams = |way| {
            switch().on_moving(way, 0.5..1.0).pulse_moving(way, 1.5, Duration::from_millis(7))
        };
        let [out, back] = [Direction::Positive, Direction::Negative]
            .map(|way| changes(&cams(way), 628, out_and_back));
        assert_eq!(
            (out, back),
            (vec![105.0, 157.0, 209.0, 216.0], vec![419.0, 426.0, 471.0, 524.0])
        );
    }
}

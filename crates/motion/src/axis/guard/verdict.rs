//! Whether three windows in a row show a motor that disobeys.
//!
//! A loaded, compliant or slow axis is off its demand too, but only for a while: it gains on the
//! demand, or swings about it. Wrong units keep the motor at a steady multiple of its demand. That
//! is told from a small distance. Any other deviation has to be large.

use super::effort::Effort;
use super::history::Window;
use crate::AxisError;
use std::f64::consts::TAU;
use std::ops::RangeInclusive;

/// The motor's speed over the speed asked. A factor of two either way is outside.
const RIGHT: RangeInclusive<f64> = 0.6..=1.6;
/// Below this ratio a motor hardly moves, as when it has yet to start.
const HARDLY: f64 = 0.25;
/// A ratio is steady if it varies by no more than this share. That of a loop with a lag of 100 ms
/// grows by a tenth over the shortest three windows.
const STEADY: f64 = 0.06;
/// The same for a deviation within the tolerance, which a change of load can keep up for a while.
const VERY_STEADY: f64 = 0.03;
/// Hertz. A load that rings more slowly needs a longer response time.
const SLOWEST_RINGING: f64 = 1.5;
/// A motor gains on its demand if its speed has changed by this share.
const GAINING: f64 = 0.01;
/// Percent of rated torque: what winds up a soft load, and its least change over the windows.
const HARD_WORK: f64 = 10.0;
const WINDING: f64 = 1.0;
/// Seconds for which that can keep a ratio steady.
const WINDING_TIME: f64 = 0.25;
/// Percent of rated torque: the least change over the windows that shows a loop at work. That is
/// more than one step of 0x6077.
const CORRECTING: f64 = 0.15;
/// Tolerances per second. Below this speed, a soft loop that recovers from a change of load or from
/// sticking can keep a wrong ratio steady for three windows.
const SLOW: f64 = 5.0;
/// Of the tolerance: the deviation that counts at a steady ratio, and that which always counts.
const SMALL: f64 = 0.1;
const LARGE: f64 = 5.0;
/// Seconds over which to judge a motor at full torque, which may gain very slowly.
const FULL_EFFORT_TIME: f64 = 1.0;

/// What else is known of the time that the windows cover.
#[derive(Debug, Clone, Copy)]
pub(super) struct Conditions {
    /// The motion tolerance, and the one for a motor that is behind its demand.
    pub(super) tolerance: f64,
    pub(super) tolerance_behind: f64,
    /// How far noise and the encoder's steps may falsify a window's travel.
    pub(super) noise: f64,
    /// Seconds that the motor may take to start.
    pub(super) patience: f64,
    /// The greatest recent speed asked, from which a compliant load may still ring.
    pub(super) peak: f64,
    /// By how much a slow loop may be behind the velocity asked.
    pub(super) swing: f64,
    /// The demand less the position, in a position mode.
    pub(super) lag: Option<f64>,
    pub(super) is_planned_by_drive: bool,
    pub(super) max_velocity: f64,
    /// The drive's effort against the deviation.
    pub(super) effort: Effort,
}

impl Conditions {
    /// Seconds for which the motor may owe this travel. A slow loop is slowest at small ones.
    pub(super) fn patience_for(&self, owed: f64) -> f64 {
        let is_small = owed.abs() < LARGE * self.tolerance && !self.is_planned_by_drive;
        if is_small { 2.0 * self.patience } else { self.patience }
    }
}

/// Three windows in which the motor was off its demand, all to one side.
#[derive(Debug, Clone, Copy)]
pub(super) struct Deviation {
    windows: [Window; 3],
    /// 1 if its velocity was too high, and -1 if too low.
    side: f64,
}

impl Deviation {
    /// `None` for a motor that is plainly right, which is the usual case.
    pub(super) fn new(windows: [Window; 3]) -> Option<Self> {
        let side = windows[2].deviation().signum();
        let is_off = |it: &Window| it.deviation() * side > 0.3 * it.asked_speed;
        windows.iter().all(is_off).then_some(Self { windows, side })
    }

    pub(super) fn side(&self) -> f64 {
        self.side
    }

    /// Seconds.
    pub(super) fn length(&self) -> f64 {
        self.windows.iter().map(|window| window.length).sum()
    }

    fn distance(&self) -> f64 {
        self.windows.iter().map(|window| window.deviation().abs() * window.length).sum()
    }

    fn latest(&self) -> &Window {
        &self.windows[2]
    }

    /// Infinite if the motor was to stand.
    fn ratio(&self) -> f64 {
        self.latest().velocity / self.latest().asked
    }

    fn hardly_moves(&self) -> bool {
        self.ratio().abs() < HARDLY
    }

    fn is_behind(&self) -> bool {
        self.side * self.latest().asked < 0.0
    }

    /// How much the motor's velocity has changed toward its demand since this window, as a share.
    fn gain_since(&self, window: usize) -> f64 {
        let latest = self.latest().velocity;
        (self.windows[window].velocity - latest) * self.side / latest.abs().max(f64::MIN_POSITIVE)
    }

    /// The torque against the deviation, in each window.
    fn resistance(&self) -> [f64; 3] {
        self.windows.map(|window| -self.side * window.torque)
    }

    /// Whether the torque turns ever more against the deviation. A loop's integral does that for as
    /// long as it sees an error, however small its gains, and with wrong units it sees none.
    fn is_being_corrected(&self) -> bool {
        let [first, second, third] = self.resistance();
        first < second && second < third && third - first > CORRECTING
    }

    /// Whether a soft loop may be bringing back a motor that a load has flung, or that has broken
    /// free. A ramp with wrong units can look the same.
    pub(super) fn may_be_recovering(&self, known: &Conditions) -> bool {
        let is_slowing_down = !self.is_behind() && self.gain_since(0) > GAINING;
        self.distance() < known.tolerance && (self.is_being_corrected() || is_slowing_down)
    }

    /// Whether the drive works hard against the deviation, as when it winds up a soft load. With
    /// wrong units it would see none, and its torque would be that of the load alone.
    fn is_resisted(&self) -> bool {
        let [first, second, third] = self.resistance();
        self.length() < WINDING_TIME
            && second.min(third) > HARD_WORK
            && (second - first).abs() + (third - second).abs() > WINDING
    }

    /// Whether a motor with the right units could have done this.
    pub(super) fn is_excused(&self, known: &Conditions) -> bool {
        let is_catching_up = known.lag.is_some_and(|lag| -self.side * lag < self.distance() / 2.0);
        let is_tame = self.latest().velocity.abs() <= RIGHT.end() * known.max_velocity;
        is_catching_up
            || (self.hardly_moves() && self.length() < known.patience_for(self.distance()))
            || (known.effort == Effort::Limited && is_tame)
            || (known.effort == Effort::Full && is_tame && self.length() < FULL_EFFORT_TIME)
    }

    /// Fails a motor that runs at a steady multiple of its demand.
    pub(super) fn check_ratio(&self, known: &Conditions) -> Result<(), AxisError> {
        let ratios = self.windows.map(|window| window.velocity / window.asked);
        if ratios.iter().any(|ratio| !ratio.is_finite() || RIGHT.contains(ratio)) {
            return Ok(());
        }
        let spread = ratios.into_iter().fold(f64::MIN, f64::max)
            - ratios.into_iter().fold(f64::MAX, f64::min);
        let doubt = known.noise / (self.windows[0].asked * self.windows[0].length).abs();
        let steady = if self.distance() < known.tolerance { VERY_STEADY } else { STEADY };
        let is_steady = spread + doubt <= steady * self.ratio().abs().max(HARDLY);
        // Even at its crest, a swing changes by this much from one window to the next.
        let bend = (TAU * SLOWEST_RINGING * self.latest().length).powi(2) / 2.0;
        let is_ringing = self.latest().deviation().abs() < 0.3 * known.peak
            && spread + doubt >= bend * (self.ratio() - 1.0).abs();
        let is_on_ramp = match self.gain_since(0) {
            // A position loop may lag for so long that its ratio is steady as it turns upward.
            GAINING.. => {
                known.is_planned_by_drive || known.lag.is_some() || known.effort != Effort::Easy
            }
            gain => gain < -GAINING && known.is_planned_by_drive && self.is_behind(),
        };
        // Friction holds a motor until its loop has wound up, and a load can fling a slow one.
        let least = match self.ratio().abs() {
            ..HARDLY => known.tolerance_behind,
            ratio if ratio > 1.0 / HARDLY => known.tolerance,
            _ => SMALL * known.tolerance,
        };
        let is_slow = self.latest().asked.abs() < SLOW * known.tolerance;
        let is_explained = is_on_ramp
            || is_ringing
            || self.is_resisted()
            || (is_slow && self.may_be_recovering(known));
        match is_steady && !is_explained && self.distance() > least + known.noise {
            true => Err(self.error()),
            false => Ok(()),
        }
    }

    /// Fails a motor that is far off its demand, and is not coming back.
    pub(super) fn check_runaway(&self, known: &Conditions) -> Result<(), AxisError> {
        let excess = self.windows.map(|window| {
            let margin = 0.6 * known.peak.max(window.asked_speed) + known.swing;
            (window.deviation().abs() - margin) * window.length
        });
        let least = match self.is_behind() {
            true => known.tolerance_behind.max(LARGE * known.tolerance),
            false => LARGE * known.tolerance,
        };
        // One jump of the count is no motion, so each window must have its part in the distance.
        let is_far =
            excess.iter().all(|&it| it > least / 20.0) && excess.iter().sum::<f64>() > least;
        let is_gaining = self.gain_since(0) > GAINING || self.gain_since(1) > GAINING / 2.0;
        if is_far && !is_gaining { Err(self.error()) } else { Ok(()) }
    }

    fn error(&self) -> AxisError {
        let ratio = self.ratio();
        let percent = (ratio * 100.0).round() as u32;
        match ratio {
            _ if !ratio.is_finite() => AxisError::UnaskedMotion,
            ..-0.002 => AxisError::WrongWay,
            ..0.005 => AxisError::NotFollowing,
            ..1.0 => AxisError::TooSlow { percent },
            _ => AxisError::TooFast { percent },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const USUAL: Conditions = Conditions {
        tolerance: 0.05,
        tolerance_behind: 0.05,
        noise: 1e-5,
        patience: 0.08,
        peak: 2.0,
        swing: 0.0,
        lag: None,
        is_planned_by_drive: false,
        max_velocity: 10.0,
        effort: Effort::Easy,
    };

    /// For windows of 20 ms.
    fn judge(velocities: [f64; 3], asked: [f64; 3], known: Conditions) -> Result<(), AxisError> {
        let window = |it: usize| Window {
            length: 0.02,
            velocity: velocities[it],
            asked: asked[it],
            asked_speed: asked[it].abs(),
            torque: 0.0,
        };
        let deviation = Deviation::new([0, 1, 2].map(window)).filter(|it| !it.is_excused(&known));
        deviation.map_or(Ok(()), |it| it.check_ratio(&known).and(it.check_runaway(&known)))
    }

    #[test]
    fn a_steady_wrong_ratio_is_named_with_its_size() {
        let at = |velocity| judge([velocity; 3], [2.0; 3], USUAL);
        assert_eq!(at(4.0), Err(AxisError::TooFast { percent: 200 }));
        assert_eq!(at(1.0), Err(AxisError::TooSlow { percent: 50 }));
        assert_eq!(at(-2.0), Err(AxisError::WrongWay));
        assert_eq!([at(1.3), at(3.0)], [Ok(()); 2]);
    }

    #[test]
    fn half_the_ramp_is_wrong_only_for_a_drive_with_torque_to_spare() {
        let with =
            |effort| judge([0.5, 0.75, 1.0], [1.0, 1.5, 2.0], Conditions { effort, ..USUAL });
        assert_eq!(with(Effort::Easy), Err(AxisError::TooSlow { percent: 50 }));
        assert_eq!([Effort::Unknown, Effort::Full, Effort::Limited].map(with), [Ok(()); 3]);
    }

    #[test]
    fn a_motor_that_gains_or_catches_up_is_right_and_one_that_pulls_away_is_not() {
        assert_eq!(judge([0.7, 0.9, 1.1], [2.0; 3], USUAL), Ok(()));
        assert_eq!(judge([30.0, 29.0, 28.0], [0.0; 3], USUAL), Ok(()));
        assert_eq!(judge([28.0, 29.0, 30.0], [0.0; 3], USUAL), Err(AxisError::UnaskedMotion));
        let with_lag = |lag| judge([4.0; 3], [2.0; 3], Conditions { lag: Some(lag), ..USUAL });
        assert_eq!([0.5, 0.0, -0.2].map(|lag| with_lag(lag).is_ok()), [true, true, false]);
    }

    #[test]
    fn a_torque_that_keeps_turning_against_a_small_deviation_excuses_it() {
        let passes = |asked: f64, torques: [f64; 3]| {
            let velocity = 2.0 * asked;
            let window =
                |torque| Window { length: 0.02, velocity, asked, asked_speed: asked.abs(), torque };
            let known = Conditions { peak: asked.abs(), ..USUAL };
            Deviation::new(torques.map(window)).unwrap().check_ratio(&known).is_ok()
        };
        assert!(passes(0.2, [5.0, 4.5, 4.0]) && passes(-0.2, [4.0, 4.5, 5.0]));
        for torques in [[4.0; 3], [4.0, 4.5, 5.0], [5.0, 4.0, 4.0], [4.1, 4.05, 4.0]] {
            assert!(!passes(0.2, torques), "{torques:?}");
        }
        assert!(!passes(0.25, [5.0, 4.5, 4.0]));
    }

    #[test]
    fn a_slow_motor_may_trail_a_falling_ramp_but_not_lead_a_rising_one() {
        let twice = |asked: [f64; 3]| {
            judge(asked.map(|it| 2.0 * it), asked, Conditions { peak: 0.0, ..USUAL }).is_ok()
        };
        assert!(twice([0.24, 0.2, 0.16]));
        assert!(!twice([0.16, 0.2, 0.24]) && !twice([0.5, 0.4, 0.3]));
    }

    #[test]
    fn one_jump_of_the_count_is_no_runaway() {
        assert_eq!(judge([0.01, 0.01, 900.0], [0.0; 3], Conditions { peak: 0.0, ..USUAL }), Ok(()));
    }
}

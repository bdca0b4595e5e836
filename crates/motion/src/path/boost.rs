//! More acceleration in the middle of a long line.
//!
//! A tight tolerance makes the average short, and so lowers the usual acceleration. On a line the
//! average cannot leave the path, and only the jerk counts. So there the acceleration may rise by a
//! step, if the usual one lasts for the length of the average both before and after.

/// The motion on a line, as one cycle begins.
#[derive(Debug, Clone, Copy)]
pub(super) struct Approach {
    pub(super) speed: f64,
    /// The distance to the end of the line, and the highest speed there.
    pub(super) left: f64,
    pub(super) exit: f64,
}

impl Approach {
    fn after(self, acceleration: f64, time: f64) -> Self {
        let left = self.left - (self.speed + 0.5 * acceleration * time) * time;
        Self { speed: self.speed + acceleration * time, left, ..self }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Levels {
    pub(super) usual: f64,
    pub(super) peak: f64,
    /// The length of the average.
    pub(super) cycles: i32,
    pub(super) period: f64,
}

impl Levels {
    fn shoulder(&self) -> f64 {
        f64::from(self.cycles) * self.period
    }

    /// By how much the square of the speed is too high for the usual braking.
    fn excess(&self, it: Approach) -> f64 {
        it.speed * it.speed - it.exit * it.exit - 2.0 * self.usual * it.left
    }

    fn suffices_usually(&self, it: Approach) -> bool {
        it.left > 0.0 && self.excess(it) <= 0.0
    }

    /// The least speed from which the usual braking lasts long enough.
    fn end_of_peak(&self, it: Approach) -> f64 {
        it.exit + self.usual * (self.shoulder() + 2.0 * self.period)
    }

    /// The gentlest peak that takes the excess away in time, and whether this cycle does that.
    fn needed(&self, it: Approach) -> (f64, bool) {
        let (excess, end) = (self.excess(it), self.end_of_peak(it));
        let left = 1.0 - excess / (it.speed * it.speed - end * end).max(f64::MIN_POSITIVE);
        let steady = self.usual / left.clamp(self.usual / self.peak, 1.0);
        let least_travel = (it.speed - 0.5 * self.peak * self.period) * self.period;
        let at_once = self.usual + 0.5 * excess / least_travel;
        (steady.min(at_once), at_once <= steady)
    }

    /// Whether braking with a peak reaches the exit speed, with two cycles to spare.
    fn suffices_with_peak(&self, it: Approach) -> bool {
        let from = it.speed - self.usual * self.shoulder();
        let to = self.end_of_peak(it);
        let (whole, at_peak) = (it.speed * it.speed - it.exit * it.exit, from * from - to * to);
        let distance = 0.5 * ((whole - at_peak) / self.usual + at_peak / self.peak);
        from > to + self.peak * self.period && it.left >= distance + 2.0 * it.speed * self.period
    }
}

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Boost {
    /// For how many cycles the acceleration has been at least the usual one. Braking counts down.
    streak: i32,
    /// For how many more cycles it must stay so.
    owed: i32,
    /// The exit speed that only braking with a peak can still reach.
    promised_exit: Option<f64>,
}

impl Boost {
    /// This cycle's acceleration toward `target`, or `None` where only the usual braking is left.
    pub(super) fn choose(&mut self, levels: Levels, now: Approach, target: f64) -> Option<f64> {
        let chosen = self.peak(levels, now, target).or_else(|| self.usual(levels, now, target));
        self.streak = match chosen.unwrap_or(0.0) {
            it if it >= levels.usual => self.streak.max(0).saturating_add(1),
            it if it <= -levels.usual => self.streak.min(0).saturating_sub(1),
            _ => 0,
        };
        chosen
    }

    fn peak(&mut self, levels: Levels, now: Approach, target: f64) -> Option<f64> {
        let Levels { usual, peak, cycles, period } = levels;
        let wanted = ((target - now.speed).abs() - usual * levels.shoulder()) / period;
        if self.streak >= cycles && target > now.speed && wanted > usual {
            let acceleration = wanted.min(peak);
            let end = now.after(acceleration, period).after(usual, levels.shoulder());
            self.promise(levels, end)?;
            self.owed = cycles;
            return Some(acceleration);
        } else if self.streak > -cycles {
            return None;
        }
        let has_room = now.left > now.speed * (levels.shoulder() + 2.0 * period);
        let wanted = if has_room && target < now.speed { wanted } else { 0.0 };
        let (needed, is_last) = match self.promised_exit {
            Some(exit) => levels.needed(Approach { exit, ..now }),
            None => (0.0, true),
        };
        self.promised_exit.take_if(|_| is_last);
        let deceleration = Some(wanted.max(needed).min(peak)).filter(|&it| it > usual)?;
        self.owed = -cycles;
        Some(-deceleration)
    }

    fn usual(&mut self, levels: Levels, now: Approach, target: f64) -> Option<f64> {
        if self.owed != 0 {
            let sign = self.owed.signum();
            self.owed -= sign;
            return Some(levels.usual * f64::from(sign));
        }
        let acceleration =
            ((target - now.speed) / levels.period).clamp(-levels.usual, levels.usual);
        if self.promise(levels, now.after(acceleration, levels.period)).is_some() {
            return Some(acceleration);
        }
        self.promised_exit.take_if(|_| levels.suffices_usually(now));
        self.promised_exit.map(|_| -levels.usual)
    }

    /// Notes how to brake from `later`, or returns `None` if that would be too late.
    fn promise(&mut self, levels: Levels, later: Approach) -> Option<()> {
        self.promised_exit = match levels.suffices_usually(later) {
            true => None,
            false => Some(levels.suffices_with_peak(later).then_some(later.exit)?),
        };
        Some(())
    }
}

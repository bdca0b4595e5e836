//! Random commands and mishaps for several axes, judged by their shafts alone. The serial and the
//! MECHATROLINK-III tests share this.

use fastrand::Rng;
use servobus::sim::AxisSnapshot;
use servobus::{AxisConfig, AxisId, Bus, Command, Mode};
use std::ops::RangeInclusive;

/// In turns and turns/s.
const TRAVEL: f64 = 40.0;
const TOP_SPEED: f64 = 10.0;
/// More than a count of an EV's Hall sensors.
const NEAR: f64 = 0.05;
/// A position target is rounded to a count, and the step there has a speed below this.
const CREEP: f64 = 0.005;
const STEPS: usize = 80;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Mishap {
    Unplug,
    Plug,
    Restart,
    Alarm,
}

/// The simulated drives behind a bus.
pub(crate) trait Plant {
    fn shaft(&self, device: usize) -> AxisSnapshot;
    fn inject(&self, device: usize, mishap: Mishap);
}

/// What the judge allows a bus, in seconds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Delays {
    /// From a command to the start of the drive's ramp.
    pub(crate) command: f64,
    /// From a pulled cable to the start of the drive's own stop.
    pub(crate) watchdog: f64,
}

/// How often each kind of verdict was reached, which shows that a run was not idle.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    pub(crate) speeds: u32,
    pub(crate) arrivals: u32,
    pub(crate) stops: u32,
    pub(crate) stops_at_limits: u32,
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Wanted {
    Rest,
    Run(f64),
    Move { target: f64, speed: f64 },
}

#[derive(Debug)]
struct Judge {
    wanted: Wanted,
    /// When the shaft must be as wanted.
    due: f64,
    /// Where it was when it first was as wanted.
    reached_at: Option<f64>,
    /// The greatest speed asked since the shaft was last as wanted.
    fastest: f64,
    /// A mishap has come, and the operator has not yet recovered the axis.
    is_upset: bool,
    unplugged_at: Option<f64>,
    travel: RangeInclusive<f64>,
}

impl Judge {
    fn want_rest(&mut self, due: f64) {
        if self.wanted != Wanted::Rest {
            (self.wanted, self.due, self.reached_at) = (Wanted::Rest, due, None);
        }
    }
}

pub(crate) struct Trial<'a, P> {
    plant: &'a P,
    bus: &'a mut Bus,
    axes: Vec<(AxisId, Vec<Mode>, Judge)>,
    delays: Delays,
    acceleration: f64,
    tally: &'a mut Tally,
    log: Vec<String>,
}

pub(crate) fn config(acceleration: f64) -> AxisConfig {
    let config = AxisConfig::new("x").soft_limits(-TRAVEL..=TRAVEL);
    config.max_velocity(TOP_SPEED).max_acceleration(acceleration)
}

/// 0 up to `SERVOBUS_SEEDS`, or up to `usual`.
pub(crate) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SERVOBUS_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

impl<'a, P: Plant> Trial<'a, P> {
    /// For a running bus whose axes have [`config`] and these modes.
    pub(crate) fn new(
        (plant, bus): (&'a P, &'a mut Bus),
        axes: Vec<(AxisId, Vec<Mode>)>,
        (delays, acceleration): (Delays, f64),
        tally: &'a mut Tally,
    ) -> Self {
        let judge = || Judge {
            wanted: Wanted::Rest,
            due: 0.0,
            reached_at: Some(0.0),
            fastest: 0.0,
            is_upset: false,
            unplugged_at: None,
            travel: -TRAVEL..=TRAVEL,
        };
        let axes = axes.into_iter().map(|(id, modes)| (id, modes, judge())).collect();
        Self { plant, bus, axes, delays, acceleration, tally, log: Vec::new() }
    }

    /// Fails with what was wrong, and all that led to it.
    pub(crate) fn run(mut self, random: &mut Rng) -> Result<(), String> {
        let mut steps = || {
            (0..self.axes.len()).try_for_each(|device| self.recover(device))?;
            for _ in 0..STEPS {
                self.act(random)?;
                self.wait(random.f64().powi(4) * 6.0)?;
            }
            Ok(())
        };
        steps().map_err(|wrong: String| format!("{}\n{wrong}", self.log.join("\n")))
    }

    fn now(&self) -> f64 {
        self.bus.now().as_nanos() as f64 / 1e9
    }

    fn act(&mut self, random: &mut Rng) -> Result<(), String> {
        let device = random.usize(..self.axes.len());
        let (id, modes, judge) = &self.axes[device];
        let needs_help = judge.is_upset || !self.bus[*id].is_enabled();
        let needs_help = needs_help || self.bus[*id].error().is_some();
        let mode = random.choice(modes).copied();
        let speed = f64::from(random.u8(1..=TOP_SPEED as u8));
        match (random.u8(..20), mode) {
            (..12, _) if judge.unplugged_at.is_some() => self.upset(device, Mishap::Plug),
            (..14, _) if needs_help => return self.recover(device),
            (..12, Some(mode @ (Mode::ProfilePosition | Mode::CyclicPosition))) => {
                let target = (TRAVEL * (2.4 * random.f64() - 1.2)).clamp(-TRAVEL, TRAVEL);
                let command = Command::move_to(target).velocity(speed).mode(mode);
                self.command(device, command, Wanted::Move { target, speed });
            }
            (..12, Some(mode)) => {
                let velocity = if random.bool() { speed } else { -speed };
                self.command(device, Command::run_at(velocity).mode(mode), Wanted::Run(velocity));
            }
            (..13, _) => self.command(device, Command::halt(), Wanted::Rest),
            (13, _) => {
                let gentle = Command::halt().acceleration(self.acceleration / 2.0);
                self.command(device, gentle, Wanted::Rest);
            }
            (14, _) => self.command(device, Command::stop(), Wanted::Rest),
            (15, _) => self.command(device, Command::disable(), Wanted::Rest),
            (16 | 17, _) => self.upset(device, Mishap::Unplug),
            (18, _) => self.upset(device, Mishap::Restart),
            _ => self.upset(device, Mishap::Alarm),
        }
        Ok(())
    }

    /// Seconds for a command to arrive, and for the ramps from one top speed to the other.
    fn settling(&self) -> f64 {
        self.delays.command + 4.0 * TOP_SPEED / self.acceleration.min(100.0)
    }

    fn command(&mut self, device: usize, command: Command, wanted: Wanted) {
        let (now, settling, here) =
            (self.now(), self.settling(), self.plant.shaft(device).position);
        let (id, _, judge) = &mut self.axes[device];
        let outcome = self.bus[*id].start(command).map(drop);
        self.log.push(format!("{now:.2} s, {device} at {here:.2}: {wanted:?}, {outcome:?}"));
        if outcome.is_err() || (wanted, judge.wanted) == (Wanted::Rest, Wanted::Rest) {
            return;
        }
        let (speed, time) = match wanted {
            Wanted::Rest => (0.0, 0.0),
            Wanted::Run(velocity) => (velocity.abs(), 0.0),
            Wanted::Move { target, speed } => {
                (speed, ((target - here).abs() + judge.fastest * settling) / speed)
            }
        };
        let silence = if judge.is_upset { self.delays.watchdog } else { 0.0 };
        (judge.wanted, judge.fastest) = (wanted, judge.fastest.max(speed));
        (judge.due, judge.reached_at) = (now + settling + time + silence, None);
    }

    fn upset(&mut self, device: usize, mishap: Mishap) {
        let now = self.now();
        self.log.push(format!("{now:.2} s, {device}: {mishap:?}"));
        self.plant.inject(device, mishap);
        let (due, judge) = (now + self.settling() + self.delays.watchdog, &mut self.axes[device].2);
        judge.is_upset = true;
        match mishap {
            Mishap::Unplug => _ = judge.unplugged_at.get_or_insert(now),
            Mishap::Plug => judge.unplugged_at = None,
            Mishap::Restart | Mishap::Alarm => judge.want_rest(due),
        }
    }

    /// What an operator does: stop, reset, enable, and tell the axis where its shaft is.
    fn recover(&mut self, device: usize) -> Result<(), String> {
        self.command(device, Command::stop(), Wanted::Rest);
        if self.axes[device].2.unplugged_at.is_some() {
            return Ok(());
        }
        for _ in 0..10 {
            let id = self.axes[device].0;
            if self.complete(device, Command::reset())?
                && self.complete(device, Command::enable())?
                && self.plant.shaft(device).velocity == 0.0
                && self.wait(self.delays.command).map(|()| true)?
                && self
                    .complete(device, Command::set_position(self.plant.shaft(device).position))?
                && self.bus[id].is_enabled()
            {
                let (now, judge) = (self.now(), &mut self.axes[device].2);
                judge.want_rest(now);
                judge.is_upset = false;
                self.log.push(format!("{now:.2} s, {device}: recovered"));
                return Ok(());
            }
            self.wait(1.0)?;
        }
        Err(format!("{device} does not recover from {:?}", self.bus[self.axes[device].0].error()))
    }

    fn complete(&mut self, device: usize, command: Command) -> Result<bool, String> {
        let (id, deadline) = (self.axes[device].0, self.now() + 30.0);
        let Ok(started) = self.bus[id].start(command) else { return Ok(false) };
        while self.now() < deadline {
            self.wait(0.0)?;
            if let Some(outcome) = self.bus[id].status(started).outcome() {
                return Ok(outcome.is_ok());
            }
        }
        Err(format!("{command:?} on {device} does not end"))
    }

    /// At least a cycle.
    fn wait(&mut self, seconds: f64) -> Result<(), String> {
        let end = self.now() + seconds;
        loop {
            self.bus.cycle().map_err(|error| error.to_string())?;
            for device in 0..self.axes.len() {
                self.judge(device).map_err(|wrong| {
                    let ((id, _, judge), shaft) = (&self.axes[device], self.plant.shaft(device));
                    let (now, error) = (self.now(), self.bus[*id].error());
                    format!("{now:.2} s, {device} {wrong}: {judge:?}, {shaft:?}, {error:?}")
                })?;
            }
            if self.now() >= end {
                return Ok(());
            }
        }
    }

    fn judge(&mut self, device: usize) -> Result<(), &'static str> {
        let (now, settling) = (self.now(), self.settling());
        let (shaft, judge) = (self.plant.shaft(device), &mut self.axes[device].2);
        let AxisSnapshot { position, velocity, .. } = shaft;
        if judge.unplugged_at.is_some_and(|time| now > time + self.delays.watchdog + settling) {
            judge.want_rest(now);
        }
        // Nobody can stop a drive that is out of reach, or that coasts.
        let (lowest, highest) = judge.travel.clone().into_inner();
        if judge.is_upset {
            judge.travel = lowest.min(position)..=highest.max(position);
        } else if !(lowest - NEAR..=highest + NEAR).contains(&position) {
            return Err("has passed a soft limit");
        }
        if velocity.abs() > 1.02 * judge.fastest + CREEP {
            return Err("is faster than asked");
        } else if now < judge.due || (judge.is_upset && judge.wanted != Wanted::Rest) {
            return Ok(());
        }
        let is_near_limit = TRAVEL - position.abs() < judge.fastest * settling;
        let is_resting = velocity.abs() < CREEP;
        let has_stayed = judge.reached_at.is_none_or(|it| (position - it).abs() < 1e-4);
        let (speed, count) = match judge.wanted {
            Wanted::Rest if is_resting && has_stayed => (0.0, &mut self.tally.stops),
            Wanted::Rest => return Err("moves unasked"),
            Wanted::Run(wanted) if (velocity - wanted).abs() < 0.01 => {
                (judge.fastest, &mut self.tally.speeds)
            }
            Wanted::Move { target, .. } if (position - target).abs() < NEAR => {
                (judge.fastest, &mut self.tally.arrivals)
            }
            _ if is_near_limit => {
                if is_resting {
                    self.tally.stops_at_limits += 1;
                    judge.want_rest(now + settling);
                }
                return Ok(());
            }
            _ => return Err("does not do as asked"),
        };
        *count += u32::from(judge.reached_at.is_none());
        judge.reached_at.get_or_insert(position);
        judge.fastest = speed;
        Ok(())
    }
}

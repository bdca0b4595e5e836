//! What a move is asked to do, and the limits that follow from that.

use crate::Outcome;
use crate::exit::usage;
use crate::target::Target;
use servobus::{AxisConfig, Command, Homing, HomingMethod, Mode, Settings};
use std::time::Duration;

/// In turns and seconds.
const SLOW: f64 = 1.0;
const ACCELERATIONS: [f64; 2] = [10.0, 200.0];
const RAMP_TIME: f64 = 0.2;
const HOMING_TIME: f64 = 120.0;
/// A free motor under any torque soon passes any speed. A simulated one may reach its top speed.
const TORQUE_SPEED: f64 = 5.0;
const SIMULATED_TORQUE_SPEED: f64 = 100.0;
/// The axis's own limit, which is an error, lies this much above the speed that ends a torque.
const TORQUE_SPEED_MARGIN: f64 = 1.2;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum ModeName {
    /// Profile position: the drive plans the move to X turns
    Pp,
    /// Profile velocity: the drive ramps to X turns/s
    Pv,
    /// Profile torque: the drive ramps to X % of rated torque
    Pt,
    /// Homing: the drive finds home, which is then called X turns
    Hm,
    /// Interpolated position: the host plans the move to X turns
    Ip,
    /// Cyclic synchronous position: likewise
    Csp,
    /// Cyclic synchronous velocity: the host ramps to X turns/s
    Csv,
    /// Cyclic synchronous torque: the host ramps to X % of rated torque
    Cst,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  servobus move eth1 0 --mode csp --by 0.5 --plot move.svg
  servobus move eth1 0 --mode pv --to -2 --seconds 3
  servobus move eth1 0 --mode hm --method 17
  servobus move sim:a3e 0 --mode cst --to 5 --json

Turns are those of the motor. Ctrl-C brakes, disables and exits with 1. It is no emergency stop.")]
pub(crate) struct Arguments {
    #[command(flatten)]
    pub(super) target: Target,
    /// The mode of operation
    #[arg(long, ignore_case = true)]
    mode: ModeName,
    /// The absolute position, the velocity or the torque [default: stand still]
    #[arg(long, value_name = "X", value_parser = finite, allow_hyphen_values = true)]
    to: Option<f64>,
    /// A distance in turns, in place of --to in a position mode
    #[arg(long, value_name = "TURNS", value_parser = finite, allow_hyphen_values = true)]
    #[arg(conflicts_with = "to")]
    by: Option<f64>,
    /// How long a velocity or a torque lasts [default: 1], the least time that a move to a
    /// position takes, or the most that homing may take [default: 120]
    #[arg(long, value_name = "S", value_parser = not_negative)]
    pub(super) seconds: Option<f64>,
    /// The top speed in turns/s [default: 1]. A torque ends at this speed [default: 5]
    #[arg(long, value_name = "TURNS/S", value_parser = positive)]
    velocity: Option<f64>,
    /// For braking too [default: up to speed in 0.2 s, but from 10 to 200]
    #[arg(long, value_name = "TURNS/S²", value_parser = positive)]
    acceleration: Option<f64>,
    /// The CiA 402 homing method [default: 35, where the motor stands]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    method: Option<i8>,
    /// For a drive that cannot tell its own
    #[arg(long, value_name = "N", value_parser = positive)]
    counts_per_turn: Option<f64>,
    /// The cycle in microseconds [default: 1000 on EtherCAT]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=1_000_000))]
    cycle_us: Option<u64>,
    #[command(flatten)]
    pub(super) recording: super::recording::Arguments,
}

fn finite(text: &str) -> Result<f64, &'static str> {
    text.trim()
        .replace('−', "-")
        .parse()
        .ok()
        .filter(|it: &f64| it.abs() <= 1e12)
        .ok_or("needs a number such as -1.5")
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    finite(text).ok().filter(|&number| number >= 0.0).ok_or("needs a number of 0 or more")
}

fn positive(text: &str) -> Result<f64, &'static str> {
    finite(text).ok().filter(|&number| number > 0.0).ok_or("needs a number above 0")
}

/// A move, once it is known where the axis stands.
pub(super) struct Plan {
    pub(super) command: Command,
    /// It lasts at least this long.
    pub(super) seconds: f64,
    /// How long it should take, if that is known.
    pub(super) expected_seconds: Option<f64>,
    /// It ends early at this speed.
    pub(super) final_speed: Option<f64>,
    pub(super) summary: String,
}

impl Arguments {
    pub(super) fn mode(&self) -> Mode {
        match self.mode {
            ModeName::Pp => Mode::ProfilePosition,
            ModeName::Pv => Mode::ProfileVelocity,
            ModeName::Pt => Mode::ProfileTorque,
            ModeName::Hm => Mode::Homing,
            ModeName::Ip => Mode::InterpolatedPosition,
            ModeName::Csp => Mode::CyclicPosition,
            ModeName::Csv => Mode::CyclicVelocity,
            ModeName::Cst => Mode::CyclicTorque,
        }
    }

    /// Refuses options that the mode would ignore.
    pub(super) fn check(&self) -> Outcome {
        use ModeName::*;
        let is_too_fast = self.to.zip(self.velocity).is_some_and(|(to, most)| to.abs() > most);
        Err(usage(match self.mode {
            Pv | Pt | Hm | Csv | Cst if self.by.is_some() => "--by needs the mode pp, ip or csp",
            mode if mode != Hm && self.method.is_some() => "--method needs the mode hm",
            Pv | Csv if is_too_fast => "--to is faster than --velocity",
            _ => return Ok(()),
        }))
    }

    fn top_speed(&self, is_simulated: bool) -> f64 {
        self.velocity.unwrap_or(match self.mode {
            ModeName::Pv | ModeName::Csv => self.to.map_or(SLOW, f64::abs).max(SLOW),
            ModeName::Pt | ModeName::Cst if is_simulated => SIMULATED_TORQUE_SPEED,
            ModeName::Pt | ModeName::Cst => TORQUE_SPEED,
            _ => SLOW,
        })
    }

    pub(super) fn config(&self, name: &str, is_simulated: bool) -> AxisConfig {
        let speed = self.top_speed(is_simulated);
        let [least, most] = ACCELERATIONS;
        let is_torque = matches!(self.mode, ModeName::Pt | ModeName::Cst);
        let config = AxisConfig::new(name)
            .modes([self.mode()])
            .max_velocity(if is_torque { speed * TORQUE_SPEED_MARGIN } else { speed })
            .max_acceleration(self.acceleration.unwrap_or((speed / RAMP_TIME).clamp(least, most)));
        self.counts_per_turn.into_iter().fold(config, AxisConfig::counts_per_turn)
    }

    pub(super) fn settings(&self) -> Settings {
        let cycle = self.cycle_us.map(Duration::from_micros);
        cycle.into_iter().fold(Settings::default(), Settings::period)
    }

    pub(super) fn plan(&self, here: f64, is_simulated: bool) -> Plan {
        let (speed, value) = (self.top_speed(is_simulated), self.to.unwrap_or(0.0));
        let lasting = |command: Command, what: String, final_speed| {
            let seconds = self.seconds.unwrap_or(1.0);
            let summary = format!("{what} for {seconds} s");
            Plan { command, seconds, expected_seconds: Some(seconds), final_speed, summary }
        };
        let plan = match self.mode {
            ModeName::Pv | ModeName::Csv => {
                lasting(Command::run_at(value), format!("{value} turns/s"), None)
            }
            ModeName::Pt | ModeName::Cst => {
                let what = format!("{value} % of rated torque, up to {speed} turns/s,");
                lasting(Command::apply_torque(value), what, Some(speed))
            }
            ModeName::Hm => {
                let method = self.method.unwrap_or(HomingMethod::CurrentPosition.code());
                let homing = Homing::new(HomingMethod::from_code(method))
                    .position(value)
                    .velocities(speed, speed / 5.0)
                    .timeout(Duration::from_secs_f64(self.seconds.unwrap_or(HOMING_TIME)));
                let summary = format!("method {method}, at up to {speed} turns/s");
                let command = Command::home(homing);
                Plan { command, seconds: 0.0, expected_seconds: None, final_speed: None, summary }
            }
            ModeName::Pp | ModeName::Ip | ModeName::Csp => {
                let target = self.to.unwrap_or(here + self.by.unwrap_or(0.0));
                let (distance, seconds) = ((target - here).abs(), self.seconds.unwrap_or(0.0));
                // Drives count speed in steps, so the slowest is not too near zero.
                let speed = speed.min((distance / seconds).max(SLOW / 100.0));
                Plan {
                    command: Command::move_to(target).velocity(speed),
                    seconds,
                    expected_seconds: Some(seconds.max(distance / speed)),
                    final_speed: None,
                    summary: format!("from {here:.3} to {target:.3} turns at {speed:.3} turns/s"),
                }
            }
        };
        Plan { command: plan.command.mode(self.mode()), ..plan }
    }
}

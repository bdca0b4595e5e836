//! A program on a simulated machine, with an oracle at each shaft.

use crate::oracle::{Leave, Oracle, Verdict, require};
use crate::plan::Plan;
use servobus::sim::{Fault, Simulation};
use servobus::{Axis, AxisError, AxisId, Bus, Command, CommandId, Options, Settings};
use servobus::{AxisConfig, Encoder};
use servobus_motion::Check;
use std::fmt::Display;

/// A shaft that is slower than this, in turns/s, stands.
const STILL: f64 = 2e-3;

pub(crate) struct Machine {
    pub(crate) plan: Plan,
    pub(crate) sim: Simulation,
    pub(crate) oracles: Vec<Oracle>,
    /// What the drives held before the first program, unless one was killed.
    pub(crate) settings: Option<[[Option<i64>; 11]; 2]>,
    /// For the report of a failure.
    pub(crate) last_asked: String,
    program: Option<(Bus, Vec<AxisId>)>,
    switched_off: Vec<Check>,
}

pub(crate) fn complain(error: impl Display) -> String {
    format!("a healthy machine refused: {error}")
}

impl Machine {
    pub(crate) fn start(plan: &Plan, seed: u64, switched_off: &[Check]) -> Result<Self, String> {
        let devices = plan.axes.iter().map(|axis| axis.device());
        let mut builder = Simulation::builder().devices(devices).seed(seed);
        if plan.is_can {
            builder = builder.can_bit_rate(1_000_000);
        }
        let (sim, period) = (builder.build(), plan.period.as_secs_f64());
        let oracles =
            plan.axes.iter().enumerate().map(|(x, it)| Oracle::new(it, period, sim.axis(x)));
        let mut machine = Self {
            plan: plan.clone(),
            oracles: oracles.collect(),
            settings: Some(crate::rest::settings(&sim)),
            sim,
            last_asked: String::new(),
            program: None,
            switched_off: switched_off.to_vec(),
        };
        machine.start_program()?;
        Ok(machine)
    }

    pub(crate) fn start_program(&mut self) -> Verdict {
        let places = || (u16::from(self.plan.is_can)..).zip(&self.plan.axes);
        let options = places()
            .fold(Options::default(), |options, (at, axis)| options.profile_at(at, axis.profile()));
        let mut bus = Bus::simulate_with(&self.sim, options).map_err(complain)?;
        let mut ids = Vec::new();
        for ((at, axis), name) in places().zip(["x", "y"]) {
            let id = bus.add_axis(at, axis.config(name, self.plan.modes())).map_err(complain)?;
            self.switched_off.iter().for_each(|&check| bus[id].sabotage_guard(check));
            ids.push(id);
            if self.plan.has_masters && ids.len() == 1 {
                bus.add_virtual_axis(AxisConfig::new("virtual")).map_err(complain)?;
                let encoder = AxisConfig::new("encoder");
                bus.add_encoder_axis(Encoder::of_axis(id), encoder).map_err(complain)?;
            }
        }
        bus.start(Settings::default().period(self.plan.period)).map_err(complain)?;
        self.program = Some((bus, ids));
        self.make_ready()
    }

    pub(crate) fn end_program(&mut self) -> Verdict {
        self.program = None;
        self.look()
    }

    pub(crate) fn bus(&mut self) -> &mut Bus {
        &mut self.program.as_mut().unwrap().0
    }

    pub(crate) fn id(&self, x: usize) -> AxisId {
        self.program.as_ref().unwrap().1[x]
    }

    pub(crate) fn axis(&mut self, x: usize) -> &mut Axis {
        let id = self.id(x);
        &mut self.bus()[id]
    }

    /// From turns of the shaft, or turns/s, to the axis's units.
    pub(crate) fn units(&self, x: usize, turns: f64) -> f64 {
        turns * self.plan.axes[x].lead
    }

    pub(crate) fn position(&self, x: usize) -> f64 {
        self.oracles[x].position()
    }

    pub(crate) fn speed(&self, x: usize) -> f64 {
        self.oracles[x].shaft().velocity
    }

    pub(crate) fn period(&self) -> f64 {
        self.plan.period.as_secs_f64()
    }

    pub(crate) fn ask(&mut self, x: usize, command: Command) -> Result<CommandId, AxisError> {
        self.last_asked = format!("last asked of axis {x}: {command:?}");
        self.axis(x).start(command)
    }

    pub(crate) fn allow(&mut self, x: usize, leave: Leave) {
        self.oracles[x].allow(leave);
    }

    pub(crate) fn allow_all(&mut self, leave: Leave) {
        self.oracles.iter_mut().for_each(|oracle| oracle.allow(leave.clone()));
    }

    pub(crate) fn look(&mut self) -> Verdict {
        for (x, oracle) in self.oracles.iter_mut().enumerate() {
            oracle.see(self.sim.axis(x)).map_err(|cause| format!("shaft {x}: {cause}"))?;
        }
        Ok(())
    }

    pub(crate) fn cycle(&mut self) -> Verdict {
        self.bus().cycle().map_err(complain)?;
        self.look()
    }

    /// Cycles for so many seconds at most, and returns whether `is_over` came true.
    pub(crate) fn run_until(
        &mut self,
        seconds: f64,
        mut is_over: impl FnMut(&mut Self) -> bool,
    ) -> Result<bool, String> {
        for _ in 0..(seconds / self.period()).ceil() as u64 {
            if is_over(self) {
                return Ok(true);
            }
            self.cycle()?;
        }
        Ok(is_over(self))
    }

    pub(crate) fn run_for(&mut self, seconds: f64) -> Verdict {
        self.run_until(seconds, |_| false).map(drop)
    }

    pub(crate) fn has_error(&mut self, x: usize) -> bool {
        self.axis(x).error().is_some()
    }

    /// Carries out a command that has every reason to succeed in this time.
    pub(crate) fn complete(&mut self, x: usize, command: Command, seconds: f64) -> Verdict {
        let id = self.ask(x, command).map_err(complain)?;
        self.await_end(id, seconds)?.map_err(complain)
    }

    pub(crate) fn await_end(
        &mut self,
        id: CommandId,
        seconds: f64,
    ) -> Result<Result<(), AxisError>, String> {
        self.run_until(seconds, |it| it.bus().axes().status(id).outcome().is_some())?;
        let outcome = self.bus().axes().status(id).outcome();
        outcome.ok_or_else(|| format!("a command of {} took over {seconds} s", id.axis()))
    }

    pub(crate) fn stop(&mut self, x: usize) -> Verdict {
        self.axis(x).stop().map(drop).map_err(complain)
    }

    /// After an error, a motor must soon stand or lose its torque.
    pub(crate) fn await_stop(&mut self, x: usize) -> Verdict {
        let is_over = |it: &mut Self| it.speed(x).abs() < 0.01 || !it.oracles[x].shaft().powered;
        require(self.run_until(1.2, is_over)?, || "an error has not stopped it".into())
    }

    /// Waits for the shafts, which from then on must stay where they are.
    pub(crate) fn come_to_rest(&mut self) -> Verdict {
        let mut still_for = 0.0;
        let is_at_rest = self.run_until(3.0, |it| {
            it.brake_free_shafts();
            let is_still = (0..2).all(|x| it.speed(x).abs() < STILL && it.axis(x).is_idle());
            still_for = if is_still { still_for + it.period() } else { 0.0 };
            still_for > 0.02
        })?;
        let states = [0, 1].map(|x| (self.speed(x), self.axis(x).is_idle(), self.axis(x).error()));
        require(is_at_rest, || format!("the axes do not come to rest: {states:?}"))?;
        self.expect_rest();
        Ok(())
    }

    pub(crate) fn expect_rest(&mut self) {
        (0..2).for_each(|x| self.allow(x, Leave::Rest(self.position(x))));
    }

    /// As a holding brake would, so that no time goes in coasting.
    pub(crate) fn brake_free_shafts(&mut self) {
        for (device, oracle) in self.oracles.iter().enumerate() {
            if !oracle.shaft().powered && oracle.shaft().velocity != 0.0 {
                self.sim.inject(Fault::Jam { device, stuck: true });
            }
        }
    }

    /// From rest in any state to enabled axes that call the middle 0. No shaft may move meanwhile.
    pub(crate) fn make_ready(&mut self) -> Verdict {
        (0..2).for_each(|device| self.sim.inject(Fault::Jam { device, stuck: false }));
        let is_back = self.run_until(20.0, |it| (0..2).all(|x| it.axis(x).is_reachable()))?;
        require(is_back, || "a drive does not come back".into())?;
        for x in 0..2 {
            if self.oracles[x].is_on_switch() || self.position(x).abs() > crate::plan::TRAVEL {
                self.complete(x, Command::disable(), 12.0)?;
                self.turn_by_hand(x, -self.position(x))?;
            }
            self.axis(x).set_speed_override(1.0).map_err(complain)?;
            self.complete(x, Command::reset(), 12.0)?;
            self.complete(x, Command::enable(), 12.0)?;
            self.complete(x, Command::set_position(self.units(x, self.position(x))), 1.0)?;
        }
        Ok(())
    }

    pub(crate) fn turn_by_hand(&mut self, x: usize, turns: f64) -> Verdict {
        self.allow(x, Leave::Stumble);
        self.sim.inject(Fault::TurnByHand { device: x, turns });
        self.run_for(0.05)?;
        self.allow(x, Leave::Rest(self.position(x)));
        Ok(())
    }

    /// Ends an episode. Only an error that it has provoked may be there.
    pub(crate) fn finish(&mut self, is_provoked: impl Fn(AxisError) -> bool) -> Verdict {
        self.come_to_rest()?;
        for x in 0..2 {
            let has_switches = self.plan.axes[x].switches.is_some();
            let is_excused = has_switches && self.plan.axes[x].switches.unwrap() < self.reach(x);
            match self.axis(x).error() {
                Some(error) if !is_provoked(error) && !is_excused => {
                    return Err(format!("axis {x} tripped without cause: {error}"));
                }
                _ => {}
            }
        }
        self.make_ready()
    }

    /// How far from the middle the shaft has ever been.
    pub(crate) fn reach(&self, x: usize) -> f64 {
        let (shaft, middle) = (self.oracles[x].shaft(), self.plan.axes[x].middle);
        (shaft.highest - middle).max(middle - shaft.lowest)
    }
}

//! One program on one bus. Only the simulated shafts say whether it went right.

use crate::case::Case;
use crate::ms;
use servobus::sim::{AxisSnapshot, Fault, Simulation};
use servobus::{AxisId, Bus, Command, HomingMethod, Mode, Options, Settings};
use std::time::Duration;

/// Turns by which a shaft that stands, or has arrived, may be off.
const WINDOW: f64 = 0.003;

#[derive(Debug)]
pub(crate) enum Failure {
    /// An error, with the number of its drive if it came from an axis.
    Refused(Option<usize>, String),
    /// What no setting can excuse.
    Wrong(String),
}

impl From<servobus::Error> for Failure {
    fn from(error: servobus::Error) -> Self {
        Self::Refused(None, error.to_string())
    }
}

type Outcome = Result<(), Failure>;

/// The position or node id of a drive.
pub(crate) fn place(case: &Case, number: usize) -> u16 {
    number as u16 + u16::from(case.drives[0].kind.is_on_can())
}

/// Runs the case's program on freshly powered drives.
pub(crate) fn run(case: &Case, options: &Options) -> Outcome {
    let sim = case.simulation();
    for _ in 0..=u8::from(case.runs_twice) {
        let outcome = Machine::start(case, &sim, options).and_then(|mut machine| {
            machine.work(case).map_err(|failure| machine.with_events(failure))
        });
        let powered = (0..case.drives.len()).find(|&number| sim.axis(number).powered);
        match (outcome, powered) {
            (Ok(()), Some(number)) => return Err(Failure::Wrong(format!("{number} keeps torque"))),
            (outcome, _) => outcome?,
        }
    }
    Ok(())
}

struct Machine {
    sim: Simulation,
    bus: Bus,
    axes: Vec<AxisId>,
}

impl Machine {
    fn start(case: &Case, sim: &Simulation, options: &Options) -> Result<Self, Failure> {
        let mut bus = Bus::simulate_with(sim, options.clone())?;
        let mut axes = Vec::new();
        for (number, drive) in case.drives.iter().enumerate() {
            if drive.has_esi {
                bus.declare(place(case, number), drive.device().description().clone())?;
            }
            axes.push(bus.add_axis(place(case, number), drive.config(number))?);
        }
        bus.start(Settings::default())?;
        Ok(Self { sim: sim.clone(), bus, axes })
    }

    /// Adds what the user's log says of a device that was lost, or has raised an alarm.
    fn with_events(&mut self, failure: Failure) -> Failure {
        let Failure::Refused(drive, mut error) = failure else { return failure };
        _ = self.pass(ms(100));
        // A fault's code comes some cycles after the fault.
        if let Some(later) = drive.and_then(|number| self.bus[self.axes[number]].error()) {
            error = format!("{error}. {later}");
        }
        while let Some(event) = self.bus.next_event() {
            error = format!("{error}. {event}");
        }
        Failure::Refused(drive, error)
    }

    fn work(&mut self, case: &Case) -> Outcome {
        self.enable()?;
        for (number, drive) in case.drives.iter().enumerate() {
            if drive.modes.is_empty() {
                self.move_by(number, None, 0.4)?;
            }
            for &mode in &drive.modes {
                self.work_in(number, mode)?;
            }
        }
        if case.loses_replies && case.drives[0].modes.is_empty() {
            self.lose_replies()?;
            self.enable()?;
            self.move_by(0, None, 0.2)?;
        }
        let before = self.shafts();
        self.bus.shut_down()?;
        self.check_driven(&before, None, "shutdown")
    }

    fn work_in(&mut self, number: usize, mode: Mode) -> Outcome {
        match mode {
            Mode::Homing => self.home(number),
            Mode::ProfileVelocity | Mode::CyclicVelocity => self.run_at(number, mode, -2.0),
            Mode::ProfileTorque | Mode::CyclicTorque => self.push(number, mode),
            _ => {
                self.move_by(number, Some(mode), 0.4)?;
                self.move_by(number, Some(mode), -0.1)
            }
        }
    }

    fn enable(&mut self) -> Outcome {
        let before = self.shafts();
        let outcome = self.bus.reset_all().map_err(Failure::from).and_then(|()| {
            (0..self.axes.len()).try_for_each(|number| self.complete(number, Command::enable()))
        });
        self.pass(ms(30))?;
        self.check_driven(&before, None, "enabling")?;
        outcome
    }

    fn move_by(&mut self, number: usize, mode: Option<Mode>, turns: f64) -> Outcome {
        let (before, command) = (self.shafts(), Command::move_by(turns));
        let outcome = self.complete(number, mode.map_or(command, |mode| command.mode(mode)));
        self.pass(ms(30))?;
        self.check_driven(&before, Some((number, turns.abs() + 0.05)), "a move")?;
        outcome?;
        let moved = self.sim.axis(number).position - before[number].position;
        self.check(
            number,
            (moved - turns).abs() < WINDOW,
            format_args!("moved {moved} for {turns}"),
        )
    }

    fn run_at(&mut self, number: usize, mode: Mode, speed: f64) -> Outcome {
        self.complete(number, Command::run_at(speed).mode(mode))?;
        self.pass(ms(60))?;
        let velocity = self.sim.axis(number).velocity;
        // A unit that the drive does not declare shows only in motion. The axis must then stop soon.
        if (velocity - speed).abs() >= 0.1 {
            self.pass(ms(500))?;
        }
        self.check_no_error(number)?;
        self.check(number, (velocity - speed).abs() < 0.1, format_args!("ran at {velocity}"))?;
        self.halt(number)
    }

    /// Applies a torque to a blocked shaft.
    fn push(&mut self, number: usize, mode: Mode) -> Outcome {
        self.sim.inject(Fault::Jam { device: number, stuck: true });
        self.complete(number, Command::apply_torque(10.0).mode(mode))?;
        self.pass(ms(60))?;
        self.check_no_error(number)?;
        let torque = self.sim.axis(number).torque;
        self.check(number, (torque - 0.1).abs() < 0.01, format_args!("gave a torque of {torque}"))?;
        self.complete(number, Command::halt())?;
        self.sim.inject(Fault::Jam { device: number, stuck: false });
        // A drive that changes mode without torque leaves a torque mode disabled.
        if self.bus[self.axes[number]].is_enabled() { self.halt(number) } else { self.enable() }
    }

    fn halt(&mut self, number: usize) -> Outcome {
        self.complete(number, Command::halt())?;
        self.pass(ms(60))?;
        let velocity = self.sim.axis(number).velocity;
        self.check(number, velocity.abs() < 0.02, format_args!("runs at {velocity} after a halt"))
    }

    /// Homes on the index pulse, which is at every whole turn.
    fn home(&mut self, number: usize) -> Outcome {
        let before = self.shafts();
        let homing = servobus::Homing::new(HomingMethod::from_code(34)).velocities(3.0, 0.8);
        let outcome = self.complete(number, Command::home(homing));
        self.check_driven(&before, Some((number, 1.5)), "homing")?;
        outcome?;
        self.complete(number, Command::move_to(0.25))?;
        self.pass(ms(30))?;
        let off = self.sim.axis(number).position - (before[number].position.floor() + 1.25);
        self.check(number, off.abs() < WINDOW, format_args!("has its home {off} turns off"))
    }

    /// Loses replies in a long move, and lets every shaft come to rest.
    fn lose_replies(&mut self) -> Outcome {
        let before = self.shafts();
        let started = self.bus[self.axes[0]].start(Command::move_by(5.0));
        started.map_err(|error| Failure::Refused(Some(0), error.to_string()))?;
        self.pass(ms(150))?;
        self.sim.inject(Fault::LoseReplies(40));
        self.pass(ms(1000))?;
        self.sim.inject(Fault::LoseReplies(0));
        let deadline = self.bus.now() + ms(120_000);
        while !self.axes.iter().all(|&id| self.bus[id].is_reachable() && !self.bus[id].is_busy()) {
            self.check(0, self.bus.now() < deadline, "never comes back after lost replies")?;
            self.pass(ms(100))?;
        }
        self.check_driven(&before, Some((0, 5.05)), "a loss of replies")
    }

    fn complete(&mut self, number: usize, command: Command) -> Outcome {
        let refusal =
            |error: servobus::AxisError| Failure::Refused(Some(number), error.to_string());
        let (axis, deadline) = (self.axes[number], self.bus.now() + ms(300_000));
        let id = self.bus[axis].start(command).map_err(refusal)?;
        while self.bus.now() < deadline {
            if let Some(outcome) = self.bus[axis].status(id).outcome() {
                return outcome.map_err(refusal);
            }
            self.bus.cycle()?;
        }
        self.check(number, false, format_args!("never ends {command:?}"))
    }

    fn pass(&mut self, time: Duration) -> Outcome {
        let end = self.bus.now() + time;
        while self.bus.now() < end {
            self.bus.cycle()?;
        }
        Ok(())
    }

    fn shafts(&self) -> Vec<AxisSnapshot> {
        (0..self.axes.len()).map(|number| self.sim.axis(number)).collect()
    }

    /// No motor may have turned since `before`, but the one that `may_turn` so far.
    fn check_driven(
        &self,
        before: &[AxisSnapshot],
        may_turn: Option<(usize, f64)>,
        what: &str,
    ) -> Outcome {
        before.iter().enumerate().try_for_each(|(number, before)| {
            let most = may_turn.filter(|it| it.0 == number).map_or(WINDOW, |it| it.1);
            let driven = self.sim.axis(number).driven - before.driven;
            self.check(number, driven <= most, format_args!("turned {driven} during {what}"))
        })
    }

    fn check_no_error(&self, number: usize) -> Outcome {
        let error = self.bus[self.axes[number]].error();
        error.map_or(Ok(()), |error| Err(Failure::Refused(Some(number), error.to_string())))
    }

    fn check(&self, number: usize, is_right: bool, wrong: impl std::fmt::Display) -> Outcome {
        if is_right { Ok(()) } else { Err(Failure::Wrong(format!("drive {number} {wrong}"))) }
    }
}

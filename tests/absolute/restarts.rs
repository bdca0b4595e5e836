//! Seeded restarts, with the program killed at any cycle and at any point of a write.
//!
//! A simulated bus makes one system call of a write in each cycle, so a kill after some cycles
//! leaves the folder as a real one would. `SERVOBUS_SEEDS` gives the number of machines.

use crate::rig::*;
use fastrand::Rng;
use servobus::sim::{Battery, Fault};
use servobus::{AxisConfig, Command, Direction, Homing, HomingMethod, Units};
use std::collections::BTreeMap;

const RESTARTS_OF_A_MACHINE: usize = 25;
const USUAL_MACHINES: u64 = 40;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    /// Within soft limits that are 100 turns apart.
    Short,
    /// Longer than the wrap of a 24-bit encoder.
    Endless,
    Modulo(f64),
}

#[derive(Debug, Default)]
struct Tally {
    restarts: usize,
    homed: usize,
    kills: usize,
    /// Those that left a draft behind.
    kills_in_a_write: usize,
    reasons: BTreeMap<String, usize>,
}

struct Life {
    random: Rng,
    machine: Machine,
    shape: Shape,
    config: AxisConfig,
    /// The axis's units in a turn of the shaft, with their direction.
    per_turn: f64,
    /// Where the shaft is at position 0, by the latest home that the axis has shown.
    zero: Option<f64>,
}

impl Life {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let kind = Kind::ALL[seed as usize % 4];
        let shapes =
            [Shape::Short, Shape::Endless, Shape::Modulo(10.0), Shape::Modulo(4.0), Shape::Short];
        let shape = shapes[(seed as usize / 4) % shapes.len()];
        let (per_turn, units) = (5.0, Units::millimetres(5.0));
        let direction = if random.bool() { Direction::Positive } else { Direction::Negative };
        let config =
            kind.config().direction(direction).max_velocity(200.0).max_acceleration(1000.0);
        let config = match shape {
            Shape::Short => config.units(units).soft_limits(-250.0..=250.0),
            Shape::Endless => config.units(units),
            Shape::Modulo(turns) => config.units(units.modulo(turns * per_turn)),
        };
        let per_turn = if direction == Direction::Positive { per_turn } else { -per_turn };
        // The first wrap of a 24-bit count is near.
        let device = kind.device().absolute_origin(random.f64() * 8.0 - 132.0);
        let machine = Machine::of(kind, [device.serial_number(1)]);
        Self { random, machine, shape, config, per_turn, zero: None }
    }

    fn between(&mut self, low: f64, high: f64) -> f64 {
        low + self.random.f64() * (high - low)
    }

    /// The shaft must stand.
    #[track_caller]
    fn judge(&self, program: &mut Program) {
        if !program.axis().is_homed() {
            assert!(program.why().is_some());
            return;
        }
        let zero = self.zero.expect("homed, although its last home was given up");
        let error = program.axis().position() / self.per_turn - (program.shaft().position - zero);
        let period = if let Shape::Modulo(turns) = self.shape { turns } else { f64::MAX };
        assert_near(error - (error / period).round() * period, 0.0, 2e-3);
    }

    /// Begins a new home, and goes on for `cycles` or to its end.
    fn rehome(&mut self, program: &mut Program, cycles: u32) {
        let position = self.between(-10.0, 10.0);
        let by_drive = Command::home(Homing::new(HomingMethod::CurrentPosition).position(position));
        let has_origin =
            program.axis().reference().is_ok() || self.zero.is_none() && self.random.bool();
        let is_by_drive = !has_origin || self.random.bool();
        let command = if is_by_drive { by_drive } else { Command::set_position(position) };
        let (id, zero) = (
            program.axis().start(command).unwrap(),
            program.shaft().position - position / self.per_turn,
        );
        let (was_homed, before) = (program.axis().is_homed(), program.axis().position());
        for _ in 0..cycles {
            if program.axis().status(id).outcome().is_some() {
                break;
            }
            program.bus.cycle().unwrap();
            // From the first cycle in which the old home is gone, it must never come back.
            if !program.axis().is_homed() {
                self.zero = None;
            } else if !was_homed
                || self.zero.is_none()
                || (program.axis().position() - before).abs() > 0.01
            {
                self.zero = Some(zero);
            }
        }
    }

    fn start_move(&mut self, program: &mut Program) {
        let here = program.axis().position();
        let distance = match self.shape {
            Shape::Short => (here + self.between(-60.0, 60.0)).clamp(-230.0, 230.0) - here,
            _ if self.random.u8(..8) == 0 => self.between(-1500.0, 1500.0),
            _ => self.between(-60.0, 60.0),
        };
        program.axis().move_by(distance).unwrap();
    }

    /// Does something, and stops short at some cycle of it.
    fn work(&mut self, program: &mut Program) {
        if !program.axis().is_homed() {
            self.rehome(program, u32::MAX);
        }
        self.judge(program);
        match self.random.u8(..10) {
            // A write follows the command at once, and another its end.
            0 | 1 => {
                let cycles = self.random.u32(..13);
                self.rehome(program, cycles);
            }
            2 => {
                let cycles = self.random.u32(..150);
                self.rehome(program, cycles);
            }
            3 | 4 => {
                self.start_move(program);
                let end = program.bus.now() + ms(self.random.u64(..8000));
                program.run_until(|it| it.bus.now() >= end || !it.axis().is_busy());
            }
            // Into the next write, if one comes.
            _ => {
                self.start_move(program);
                let (draft, mut rested) = (self.machine.file().with_extension("toml.new"), 0);
                let is_first = self.random.u8(..4) == 0;
                program.run_until(|it| {
                    rested += u32::from(!it.axis().is_busy());
                    rested > 300 || ((is_first || rested > 0) && draft.exists())
                });
                (0..self.random.u8(..6)).for_each(|_| drop(program.bus.cycle()));
            }
        }
    }

    fn while_no_program_runs(&mut self) {
        let (sim, kind) = (self.machine.sim.clone(), self.machine.kind);
        while sim.axis(0).velocity.abs() > 1e-6 {
            self.machine.wait(ms(300));
        }
        let turns = match self.shape {
            Shape::Short => self.between(-2.0, 2.0),
            // Up to the limit of what the manual promises.
            _ if self.random.u8(..10) == 0 => self.between(-150.0, 150.0),
            _ => self.between(-5.0, 5.0),
        };
        match self.random.u8(..40) {
            0..=9 => self.machine.power_cycle(turns),
            10..=14 => sim.inject(Fault::TurnByHand { device: 0, turns }),
            15 => {
                sim.inject(Fault::Battery { device: 0, state: Battery::Dead });
                self.machine.power_cycle(turns);
                sim.inject(Fault::Battery { device: 0, state: Battery::Good });
                self.machine.power_cycle(0.0);
            }
            16 => sim.inject(Fault::ExchangeMotor {
                device: 0,
                shift: turns,
                has_origin: kind == Kind::Other,
            }),
            17 => {
                if let Ok(mut bytes) = std::fs::read(self.machine.file()) {
                    let at = self.random.usize(..bytes.len());
                    if self.random.bool() {
                        bytes.truncate(at)
                    } else {
                        bytes[at] ^= 1 << self.random.u8(..8)
                    }
                    std::fs::write(self.machine.file(), bytes).unwrap();
                }
            }
            _ => {}
        }
    }

    fn live(&mut self, tally: &mut Tally) {
        for restart in 0..=RESTARTS_OF_A_MACHINE {
            let mut program = self.machine.start(self.config.clone());
            self.judge(&mut program);
            program.enable();
            self.judge(&mut program);
            if restart > 0 {
                tally.restarts += 1;
                match program.why() {
                    None => tally.homed += 1,
                    Some(reason) => *tally.reasons.entry(format!("{reason:?}")).or_default() += 1,
                }
            }
            let draft = self.machine.file().with_extension("toml.new");
            let _ = std::fs::remove_file(&draft);
            if restart == RESTARTS_OF_A_MACHINE {
                return;
            }
            self.work(&mut program);
            tally.kills += 1;
            tally.kills_in_a_write += usize::from(draft.exists());
            program.kill();
            self.while_no_program_runs();
        }
    }
}

#[test]
fn after_a_thousand_kills_the_position_is_right_or_the_axis_says_why_it_is_not_homed() {
    let machines = std::env::var("SERVOBUS_SEEDS").map_or(USUAL_MACHINES, |it| it.parse().unwrap());
    let mut tally = Tally::default();
    for seed in 0..machines {
        println!("seed {seed}");
        Life::new(seed).live(&mut tally);
    }
    println!("{tally:#?}");
    assert_eq!(tally.restarts, machines as usize * RESTARTS_OF_A_MACHINE);
    assert!(tally.homed * 10 >= tally.restarts * 6, "{tally:?}");
    assert!(tally.kills_in_a_write * 20 >= tally.kills, "{tally:?}");
}

#[test]
fn a_kill_in_any_cycle_of_a_new_home_never_brings_the_old_one_back() {
    let by_drive = Command::home(Homing::new(HomingMethod::CurrentPosition).position(20.0));
    for (kind, command) in
        [(Kind::A3e, by_drive), (Kind::A3m, by_drive), (Kind::Sdp, Command::set_position(20.0))]
    {
        let (mut outcomes, mut is_done) = (Vec::new(), false);
        for cycles in 0.. {
            let machine = Machine::new(kind);
            let mut program = machine.commission(kind.config(), 0.5);
            let id = program.axis().start(command).unwrap();
            // Long waits for the drive hold nothing new.
            let cycles = if cycles < 30 { cycles } else { 30 + 7 * (cycles - 30) };
            (0..cycles).for_each(|_| drop(program.bus.cycle()));
            let is_old = program.axis().is_homed() && program.axis().position() < 1.0;
            is_done |= program.axis().status(id).outcome() == Some(Ok(()));
            program.kill();
            machine.wait(ms(500));
            let mut program = machine.start(kind.config());
            program.complete(Command::reset());
            if program.axis().is_homed() {
                program.assert_right(if is_old { 0.0 } else { -19.5 });
            }
            outcomes.push(program.why().map_or(if is_old { "old" } else { "new" }, |_| "none"));
            if is_done {
                break;
            }
        }
        outcomes.dedup();
        assert_eq!(outcomes, ["old", "none", "new"]);
    }
}

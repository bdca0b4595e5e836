//! The host's work per axis and cycle, from the input image to the output image.

use servobus_motion::cia402::{Cia402Drive, Sdo, SdoError};
use servobus_motion::{Axes, Axis, AxisConfig, AxisId};
use servobus_od::{AbortCode, Address, Field};
use std::hint::black_box;
use std::time::{Duration, Instant};

const AXES: usize = 8;
const CYCLES: u32 = 20_000;
const PERIOD: Duration = Duration::from_millis(1);
const INPUTS: &[(u16, u16)] = &[
    (0x6041, 16),
    (0x6064, 32),
    (0x6061, 8),
    (0x606C, 32),
    (0x6077, 16),
    (0x60F4, 32),
    (0x60FD, 32),
    (0x603F, 16),
];
const OUTPUTS: &[(u16, u16)] = &[(0x6040, 16), (0x607A, 32), (0x6060, 8)];

struct NoObjects;

impl Sdo for NoObjects {
    fn read(&mut self, _: Address) -> Result<Vec<u8>, SdoError> {
        Err(SdoError::Aborted(AbortCode(0x0602_0000)))
    }

    fn write(&mut self, address: Address, _: &[u8]) -> Result<(), SdoError> {
        self.read(address).map(drop)
    }
}

fn field(layout: &[(u16, u16)], address: Address) -> Option<Field> {
    let place = layout.iter().position(|entry| entry.0 == address.index)?;
    Some(Field::new(layout[..place].iter().map(|it| usize::from(it.1)).sum(), layout[place].1))
}

struct Machine {
    axes: Axes,
    drives: Vec<(AxisId, Cia402Drive, [u8; 23], [u8; 7])>,
    now: Duration,
}

impl Machine {
    fn enabled() -> Self {
        let mut machine = Self { axes: Axes::new(), drives: Vec::new(), now: Duration::ZERO };
        for _ in 0..AXES {
            let config = AxisConfig::new("x").counts_per_turn(1e5).soft_limits(-1e6..=1e6);
            let mut drive = Cia402Drive::set_up(&config, PERIOD, 0, None, &mut NoObjects).unwrap();
            drive.bind(|it| field(INPUTS, it), |it| field(OUTPUTS, it)).unwrap();
            let id = machine.axes.add(config);
            machine.axes[id].attach(&drive, PERIOD).unwrap();
            machine.axes[id].enable().unwrap();
            machine.drives.push((id, drive, [0; 23], [0; 7]));
        }
        (0..10).for_each(|_| machine.cycle(|_| ()));
        machine
    }

    fn cycle(&mut self, control: impl FnMut(&mut Axis)) {
        self.now += PERIOD;
        for (id, drive, inputs, _) in &mut self.drives {
            drive.handle_inputs(Some(black_box(inputs)), self.now);
            self.axes[*id].handle_feedback(drive, 0);
        }
        self.axes.iter_mut().for_each(control);
        self.axes.advance();
        for (id, drive, inputs, outputs) in &mut self.drives {
            self.axes[*id].apply(drive);
            drive.write_outputs(outputs);
            black_box(drive.poll_request());
            // A drive that obeys at once.
            let state = [0x40, 0x40, 0x21, 0x23, 0x27][(outputs[0] & 0xF).count_ones() as usize];
            inputs[..2].copy_from_slice(&[state, 0x12]);
            inputs[2..7].copy_from_slice(&outputs[2..7]);
        }
    }
}

/// The best of several runs, since anything else on the host only adds time.
fn measure(name: &str, control: impl Fn(&mut Axis, u32)) {
    let run = |_| {
        let mut machine = Machine::enabled();
        let began = Instant::now();
        (0..CYCLES).for_each(|cycle| machine.cycle(|axis| control(axis, cycle)));
        let elapsed = began.elapsed();
        assert!(machine.axes.iter().all(|axis| axis.is_enabled() && axis.error().is_none()));
        elapsed
    };
    let best = (0..25).map(run).min().unwrap_or_default();
    println!("{name}: {:.0} ns", best.as_secs_f64() * 1e9 / f64::from(CYCLES) / AXES as f64);
}

fn main() {
    measure("following", |axis, cycle| axis.set_target_position(f64::from(cycle) * 1e-5).unwrap());
    measure("planned move", |axis, cycle| {
        if cycle % 500 == 0 {
            axis.move_by(4.0).unwrap();
        }
    });
    measure("new target every cycle", |axis, cycle| {
        axis.move_to(f64::from(cycle / 300 % 2) * 3.0 + f64::from(cycle) * 1e-5).unwrap();
    });
}

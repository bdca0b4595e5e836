//! The library's own work in one cycle, from the reply's bytes to the next frame's.

mod tape;

use criterion::{BenchmarkId, Criterion, SamplingMode, Throughput};
use servobus::ethercat::Link;
use servobus::rt::Clock;
use servobus::sim::{Device, Simulation};
use servobus::{AxisConfig, AxisId, Bus, Realtime, Settings};
use std::time::{Duration, Instant};
use tape::{Player, Recorder};

/// Enough to warm the caches that the simulator has emptied.
const BATCH: u64 = 250;

type Control = fn(&mut Bus, &[AxisId], u64);

fn follow(bus: &mut Bus, axes: &[AxisId], cycle: u64) {
    // A smooth swing that costs the controller less than a cosine.
    let phase = (cycle % 1000) as f64 * 1e-3;
    let target = 3.2 * (phase * (1.0 - phase)).powi(2);
    axes.iter().for_each(|&axis| bus[axis].set_target_position(target).unwrap());
}

/// Each move gives way to the next before it ends, so the axes never rest.
fn plan_moves(bus: &mut Bus, axes: &[AxisId], cycle: u64) {
    if cycle.is_multiple_of(BATCH) {
        let target = if (cycle / BATCH).is_multiple_of(2) { 100.0 } else { -100.0 };
        axes.iter().for_each(|&axis| _ = bus[axis].move_to(target).unwrap());
    }
}

/// The worst case: a target that creeps, so that every cycle plans a move.
fn replan(bus: &mut Bus, axes: &[AxisId], cycle: u64) {
    let target = (cycle / 300 % 2) as f64 * 3.0 + (cycle % 300) as f64 * 1e-5;
    axes.iter().for_each(|&axis| _ = bus[axis].move_to(target).unwrap());
}

struct Machine {
    bus: Bus,
    axes: Vec<AxisId>,
    cycles: u64,
}

impl Machine {
    fn enabled(link: impl Link + 'static) -> Self {
        let mut bus = Bus::on_ethercat(link, Default::default()).unwrap();
        let places = 0..bus.devices().len() as u16;
        let config = || AxisConfig::new("axis").soft_limits(-1e6..=1e6);
        let axes = places.map(|at| bus.add_axis(at, config()).unwrap()).collect();
        bus.start(Settings::default().realtime(Realtime::none())).unwrap();
        bus.enable_all().unwrap();
        Self { bus, axes, cycles: 0 }
    }

    fn run(&mut self, cycles: u64, control: Control) -> Duration {
        let began = Instant::now();
        for cycle in self.cycles..self.cycles + cycles {
            control(&mut self.bus, &self.axes, cycle);
            self.bus.cycle().unwrap();
        }
        self.cycles += cycles;
        began.elapsed()
    }
}

/// The one that records, and the one that is timed.
struct Twins([Machine; 2]);

impl Twins {
    fn new(axes: usize) -> Self {
        let drives = [Device::sdp(), Device::a3e()].into_iter().cycle().take(axes);
        let simulation = Simulation::new(drives);
        let player = Player::new(simulation.now());
        Self([Machine::enabled(Recorder(simulation)), Machine::enabled(player)])
    }

    fn time(&mut self, cycles: u64, control: Control) -> Duration {
        let batches = cycles.div_ceil(BATCH);
        let batch = |_| self.0.each_mut().map(|machine| machine.run(BATCH, control))[1];
        let total: Duration = (0..batches).map(batch).sum();
        let Machine { bus, axes, .. } = &self.0[1];
        assert!(tape::is_played_out() && axes.iter().all(|&axis| bus[axis].error().is_none()));
        total.mul_f64(cycles as f64 / (batches * BATCH) as f64)
    }
}

fn main() {
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(500))
        .measurement_time(Duration::from_secs(2))
        .sample_size(20)
        .configure_from_args();
    let mut group = criterion.benchmark_group("cycle_cost");
    group.sampling_mode(SamplingMode::Flat);
    let cases: [(_, Control, &[usize]); 3] = [
        ("following", follow, &[1, 8, 64, 256]),
        ("planned_move", plan_moves, &[1, 8, 64, 256]),
        ("replanned", replan, &[8]),
    ];
    for (name, control, sizes) in cases {
        for &axes in sizes {
            let mut twins = None;
            group.throughput(Throughput::Elements(axes as u64));
            group.bench_function(BenchmarkId::new(name, axes), |bencher| {
                let twins = twins.get_or_insert_with(|| Twins::new(axes));
                bencher.iter_custom(|cycles| twins.time(cycles, control));
            });
        }
    }
    group.finish();
    criterion.final_summary();
}

//! How late the cyclic frame leaves, with and without a final spin.
//!
//! Criterion's figure is the mean. The percentiles and the picture that follow it say more.
//!
//! | Variable | |
//! |---|---|
//! | `SERVOBUS_INTERFACE` | Runs on the drives at this interface, and leaves them disabled |
//! | `SERVOBUS_CPU` | Pins the thread |
//! | `SERVOBUS_SPIN_US` | The final spin, 80 by default |

mod links;
mod picture;

use criterion::{Criterion, SamplingMode};
use links::{InProcess, Tap};
use servobus::ethercat::RawSocket;
use servobus::rt::Histogram;
use servobus::{AxisConfig, Bus, Frames, Realtime, Runner, Settings};
use std::error::Error;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn number(variable: &str) -> Outcome<Option<u64>> {
    let text = std::env::var(variable).ok();
    text.map(|it| it.parse().map_err(|_| format!("{variable} must be a number").into())).transpose()
}

/// A bus that cycles on its own thread, so that Criterion's pauses never reach the drives.
struct Running {
    runner: Runner,
    latenesses: mpsc::Receiver<Duration>,
}

impl Running {
    fn start(settings: Settings) -> Outcome<Self> {
        let nanos = Arc::new(AtomicU64::new(0));
        let mut bus = match std::env::var("SERVOBUS_INTERFACE") {
            Ok(name) => Bus::on_ethercat(
                Tap::new(RawSocket::open(&name)?, nanos.clone()),
                Default::default(),
            )?,
            Err(_) => {
                Bus::on_ethercat(Tap::new(InProcess::new(), nanos.clone()), Default::default())?
            }
        };
        for at in bus.find_axes()? {
            // Nothing moves, so a drive that cannot tell its scale will do too.
            bus.add_axis(at, AxisConfig::new(at.to_string()).counts_per_turn(10_000.0))?;
        }
        let (sender, latenesses) = mpsc::sync_channel(1 << 16);
        let report =
            move |_: &mut Bus, _| _ = sender.try_send(Duration::from_nanos(nanos.load(Relaxed)));
        Ok(Self { runner: bus.spawn_with(settings, report)?, latenesses })
    }

    /// Polls, because a blocked receiver would cost the cyclic thread a system call.
    fn next_lateness(&self) -> Duration {
        loop {
            match self.latenesses.try_recv() {
                Ok(lateness) => return lateness,
                Err(mpsc::TryRecvError::Empty) => std::thread::sleep(Duration::from_millis(10)),
                Err(mpsc::TryRecvError::Disconnected) => panic!("the cyclic thread has ended"),
            }
        }
    }
}

fn run() -> Outcome<()> {
    let spin = number("SERVOBUS_SPIN_US")?.unwrap_or(80);
    let realtime = number("SERVOBUS_CPU")?
        .into_iter()
        .fold(Realtime::default(), |it, cpu| it.cpu(cpu as usize));
    let mut criterion = Criterion::default()
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(3))
        .sample_size(10)
        .configure_from_args();
    let mut group = criterion.benchmark_group("cycle_jitter");
    group.sampling_mode(SamplingMode::Flat);

    let (mut runs, mut table, mut notes) = (Vec::new(), String::new(), String::new());
    for (period, spin) in [125, 250, 500, 1000].into_iter().flat_map(|it| [(it, 0), (it, spin)]) {
        let name = format!("{period}us{}", if spin == 0 { "" } else { "_spin" });
        let mut settings = Settings::default().period(Duration::from_micros(period));
        settings = settings.final_spin(Duration::from_micros(spin)).realtime(realtime.clone());
        let running = match Running::start(settings) {
            Ok(running) => running,
            Err(error) => {
                table += &format!("{name:<12} did not start: {error}\n");
                continue;
            }
        };
        let mut histogram = Histogram::default();
        group.bench_function(&name, |bencher| {
            bencher.iter_custom(|cycles| {
                (0..cycles)
                    .map(|_| running.next_lateness())
                    .inspect(|&late| histogram.record(late))
                    .sum()
            });
        });
        let bus = running.runner.stop()?;
        notes = bus.shortfalls().iter().map(|shortfall| format!("Note: {shortfall}\n")).collect();
        if let Some(spread) = histogram.spread() {
            let Frames { cycles, skipped, lost, .. } = bus.statistics().frames;
            table +=
                &format!("{name:<12} {spread}; {cycles} cycles, {skipped} skipped, {lost} lost\n");
            runs.push((name, histogram));
        }
    }
    group.finish();
    criterion.final_summary();

    print!("{table}{notes}");
    if runs.is_empty() {
        return if table.is_empty() { Ok(()) } else { Err("nothing was measured".into()) };
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("cycle_jitter.svg");
    picture::draw(&path, &runs)?;
    println!("Histograms: {}", path.display());
    Ok(())
}

fn main() -> std::process::ExitCode {
    run().inspect_err(|error| eprintln!("{error}")).map_or(1, |()| 0).into()
}

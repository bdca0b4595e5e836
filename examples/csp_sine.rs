//! Swings every drive on a bus through a 1 Hz sine in cyclic synchronous position mode.

use clap::Parser;
use servobus::record::{Capture, Recording};
use servobus::{AxisConfig, Bus, Description, Destination, Options, Profile, Settings};
use std::f64::consts::TAU;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

/// Swings every drive on a bus through a 1 Hz sine. Ctrl-C ramps down and disables.
#[derive(Parser)]
struct Arguments {
    /// A network interface, or sim:DEVICE,DEVICE,…
    #[arg(default_value = "sim:sdp,a3e")]
    bus: String,
    /// The cycle in microseconds [default: 1000 on EtherCAT]
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..))]
    cycle_us: Option<u64>,
    /// How long to swing
    #[arg(long, default_value_t = 3.0, value_parser = not_negative)]
    seconds: f64,
    /// In turns of the motor
    #[arg(long, default_value_t = 0.1, value_parser = not_negative)]
    amplitude: f64,
    /// For drives that cannot tell their own
    #[arg(long, value_parser = not_negative)]
    counts_per_turn: Option<f64>,
    /// What is known of the drives: a TOML file or a built-in name. May be repeated
    #[arg(long, value_name = "FILE|NAME")]
    profile: Vec<PathBuf>,
    /// An ESI or EDS file, for every drive that it describes. May be repeated
    #[arg(long, value_name = "FILE")]
    description: Vec<PathBuf>,
    /// Write every cycle's signals to this CSV file
    #[arg(long)]
    csv: Option<PathBuf>,
    /// Draw them and the jitter in this SVG file
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Write the frames to this file, for Wireshark
    #[arg(long)]
    pcap: Option<PathBuf>,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

fn not_negative(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number| (0.0..1e12).contains(number))
        .ok_or("needs a number of 0 or more")
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments = Arguments::parse();
    env_logger::init_from_env(env_logger::Env::new().default_filter_or("warn"));
    let mut report = choose_report_stream(&arguments)?;
    let mut options = Options::default().paced(true);
    for file_or_name in &arguments.profile {
        options = options.profile(Profile::find(file_or_name)?);
    }
    let capture = arguments.pcap.map(Capture::create).transpose()?;
    if let Some(capture) = &capture {
        options = options.capture(capture);
    }
    let mut bus = Bus::open_with(&arguments.bus, options)?;
    for file in &arguments.description {
        declare_drives(&mut bus, file)?;
    }
    if bus.is_simulated() {
        eprintln!("This is a simulation; no real drive moves.");
    }
    // The ramps are short, and they add to the sine's own velocity and acceleration.
    let ramp = (arguments.seconds / 4.0).clamp(0.01, 0.5);
    let rate = TAU + 3.0 / ramp;
    let velocity = (arguments.amplitude * rate).max(1.0);
    let mut axes = Vec::new();
    for at in bus.find_axes()? {
        let config = AxisConfig::new(&bus.device(at)?.name)
            .max_velocity(velocity)
            .max_acceleration(2.0 * velocity * rate);
        let config =
            arguments.counts_per_turn.into_iter().fold(config, AxisConfig::counts_per_turn);
        eprintln!("Found {} at {at}.", config.name());
        axes.push(bus.add_axis(at, config)?);
    }
    if axes.is_empty() {
        return Err("the bus has no drive".into());
    }
    let recording = bus.axes().iter().fold(Recording::default(), Recording::axis);
    let recording = arguments.csv.iter().fold(recording, Recording::csv);
    let recording = arguments.plot.iter().fold(recording, Recording::plot);
    let mut recorder = arguments.csv.or(arguments.plot).map(|_| recording.start()).transpose()?;
    let progress = show_progress(arguments.seconds);
    let cycle = arguments.cycle_us.map(Duration::from_micros);
    // That leaves the sine time to ramp down.
    bus.stop_on_signals_after(Duration::from_secs(2))?;
    bus.start(cycle.into_iter().fold(Settings::default(), Settings::period))?;
    bus.reset_all()?;
    if bus.is_interrupted() {
        return Err("interrupted before the drives were enabled".into());
    }
    bus.enable_all()?;

    let centres: Vec<_> = axes.iter().map(|&x| bus[x].demand_position()).collect();
    let mut seen: Vec<_> = centres.iter().map(|&centre| (centre, centre, 0f64)).collect();
    let (start, mut end, mut time) = (bus.cycle()?.time, arguments.seconds, 0.0);
    while time < end {
        time = (bus.cycle()?.time - start).as_secs_f64();
        recorder.iter_mut().for_each(|recorder| recorder.sample(&bus));
        progress.store((time * 1e3) as u64, Relaxed);
        if bus.is_interrupted() {
            end = end.min(time + ramp);
        }
        let envelope = smoothstep(time / ramp) * smoothstep((end - time) / ramp);
        for ((&x, centre), (low, high, lag)) in axes.iter().zip(&centres).zip(&mut seen) {
            let axis = &mut bus[x];
            let target = centre + arguments.amplitude * envelope * (TAU * time).sin();
            axis.set_target_position(target)
                .map_err(|error| format!("{}: {error}", axis.name()))?;
            (*low, *high) = (low.min(axis.position()), high.max(axis.position()));
            *lag = lag.max(axis.following_error().abs());
        }
    }
    bus.disable_all()?;
    bus.shut_down()?;
    recorder.map(|recorder| recorder.finish()).transpose()?;
    capture.map(Capture::finish).transpose()?;

    let (statistics, results) = (bus.statistics(), axes.iter().zip(seen));
    let results = results.map(|(&x, (low, high, lag))| (bus[x].name(), high - low, lag));
    if arguments.json {
        let axis = |(name, travel, lag)| serde_json::json!({"name": name, "travel": travel, "max_following_error": lag});
        let (frames, axes) = (statistics.frames, results.map(axis).collect::<Vec<_>>());
        let result =
            serde_json::json!({"cycles": frames.cycles, "lost_frames": frames.lost, "axes": axes});
        writeln!(report, "{result}")?;
    } else {
        writeln!(report, "{statistics}")?;
        for (name, travel, lag) in results {
            writeln!(
                report,
                "{name}: travel {travel:.4} turns, following error up to {lag:.5} turns"
            )?;
        }
    }
    Ok(())
}

/// Standard output, unless a recording goes there.
fn choose_report_stream(arguments: &Arguments) -> Result<Box<dyn Write>, &'static str> {
    let files = [&arguments.csv, &arguments.plot, &arguments.pcap];
    let mut files: Vec<_> = files.into_iter().flatten().map(Destination::of).collect();
    files.sort();
    if files.windows(2).any(|pair| pair[0] == pair[1]) {
        return Err("each recording needs a file of its own");
    }
    match files.iter().any(Destination::is_standard_output) {
        true if arguments.json => Err("--json and a recording cannot both have standard output"),
        true => Ok(Box::new(std::io::stderr())),
        false => Ok(Box::new(std::io::stdout())),
    }
}

fn declare_drives(bus: &mut Bus, file: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let description = Description::load(file)?;
    let mut devices = bus.devices().to_vec();
    devices.retain(|device| description.describes(device));
    if devices.is_empty() {
        return Err(format!("{} describes none of the bus's devices", file.display()).into());
    }
    for device in devices {
        bus.declare(device.at, description.clone())?;
    }
    Ok(())
}

fn smoothstep(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    x * x * (3.0 - 2.0 * x)
}

/// Prints from a thread of its own, because the cyclic thread must never wait for a terminal.
fn show_progress(seconds: f64) -> Arc<AtomicU64> {
    let milliseconds = Arc::new(AtomicU64::new(0));
    let seen = milliseconds.clone();
    std::thread::spawn(move || {
        for second in 1..=seconds as u64 {
            while seen.load(Relaxed) < 1000 * second {
                std::thread::sleep(Duration::from_millis(10));
            }
            eprintln!("{second} s of {seconds} s");
        }
    });
    milliseconds
}

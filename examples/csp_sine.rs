//! Swings every drive on a bus through a 1 Hz sine in cyclic synchronous position mode.

use clap::Parser;
use serde_json::json;
use servobus::record::{Capture, Recorder, Recording};
use servobus::{AxisConfig, AxisId, Bus, Description, Destination, Options, Profile, Settings};
use std::f64::consts::TAU;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Duration;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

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

/// What one axis has done.
struct Swing {
    axis: AxisId,
    centre: f64,
    lowest: f64,
    highest: f64,
    following_error: f64,
}

fn main() -> Outcome {
    let arguments = Arguments::parse();
    env_logger::init_from_env(env_logger::Env::new().default_filter_or("warn"));
    let mut report = choose_report_stream(&arguments)?;
    let capture = arguments.pcap.as_ref().map(Capture::create).transpose()?;
    let mut bus = open(&arguments, capture.as_ref())?;
    let axes = add_axes(&mut bus, &arguments)?;
    let mut recorder = start_recording(&bus, &arguments)?;
    let progress = show_progress(arguments.seconds);

    let mut settings = Settings::default();
    if let Some(micros) = arguments.cycle_us {
        settings = settings.period(Duration::from_micros(micros));
    }
    // That leaves the sine time to ramp down.
    bus.stop_on_signals_after(Duration::from_secs(2))?;
    bus.start(settings)?;
    bus.reset_all()?;
    if bus.is_interrupted() {
        return Err("interrupted before the drives were enabled".into());
    }
    bus.enable_all()?;

    let mut swings = Vec::new();
    for axis in axes {
        let centre = bus[axis].demand_position();
        swings.push(Swing { axis, centre, lowest: centre, highest: centre, following_error: 0.0 });
    }
    let (start, ramp) = (bus.cycle()?.time, ramp_seconds(&arguments));
    let (mut time, mut end) = (0.0, arguments.seconds);
    while time < end {
        time = (bus.cycle()?.time - start).as_secs_f64();
        if let Some(recorder) = &mut recorder {
            recorder.sample(&bus);
        }
        progress.store((time * 1e3) as u64, Relaxed);
        if bus.is_interrupted() {
            end = end.min(time + ramp);
        }
        let envelope = smoothstep(time / ramp) * smoothstep((end - time) / ramp);
        let offset = arguments.amplitude * envelope * (TAU * time).sin();
        for swing in &mut swings {
            let axis = &mut bus[swing.axis];
            if let Err(error) = axis.set_target_position(swing.centre + offset) {
                return Err(format!("{}: {error}", axis.name()).into());
            }
            swing.lowest = swing.lowest.min(axis.position());
            swing.highest = swing.highest.max(axis.position());
            swing.following_error = swing.following_error.max(axis.following_error().abs());
        }
    }

    bus.disable_all()?;
    bus.shut_down()?;
    if let Some(recorder) = recorder {
        recorder.finish()?;
    }
    if let Some(capture) = capture {
        capture.finish()?;
    }
    match arguments.json {
        true => writeln!(report, "{}", as_json(&bus, &swings))?,
        false => write!(report, "{}", as_text(&bus, &swings))?,
    }
    Ok(())
}

fn open(arguments: &Arguments, capture: Option<&Capture>) -> Outcome<Bus> {
    let mut options = Options::default().paced(true);
    for file_or_name in &arguments.profile {
        options = options.profile(Profile::find(file_or_name)?);
    }
    if let Some(capture) = capture {
        options = options.capture(capture);
    }
    let mut bus = Bus::open_with(&arguments.bus, options)?;
    for file in &arguments.description {
        declare_drives(&mut bus, file)?;
    }
    if bus.is_simulated() {
        eprintln!("This is a simulation; no real drive moves.");
    }
    Ok(bus)
}

/// How long the sine takes to grow, and to die away.
fn ramp_seconds(arguments: &Arguments) -> f64 {
    (arguments.seconds / 4.0).clamp(0.01, 0.5)
}

fn add_axes(bus: &mut Bus, arguments: &Arguments) -> Outcome<Vec<AxisId>> {
    // The ramps are short, and they add to the sine's own velocity and acceleration.
    let rate = TAU + 3.0 / ramp_seconds(arguments);
    let velocity = (arguments.amplitude * rate).max(1.0);
    let mut axes = Vec::new();
    for at in bus.find_axes()? {
        let mut config = AxisConfig::new(&bus.device(at)?.name)
            .max_velocity(velocity)
            .max_acceleration(2.0 * velocity * rate);
        if let Some(counts) = arguments.counts_per_turn {
            config = config.counts_per_turn(counts);
        }
        eprintln!("Found {} at {at}.", config.name());
        axes.push(bus.add_axis(at, config)?);
    }
    if axes.is_empty() {
        return Err("the bus has no drive".into());
    }
    Ok(axes)
}

fn start_recording(bus: &Bus, arguments: &Arguments) -> Outcome<Option<Recorder>> {
    if arguments.csv.is_none() && arguments.plot.is_none() {
        return Ok(None);
    }
    let mut recording = Recording::default();
    for axis in bus.axes().iter() {
        recording = recording.axis(axis);
    }
    if let Some(file) = &arguments.csv {
        recording = recording.csv(file);
    }
    if let Some(file) = &arguments.plot {
        recording = recording.plot(file);
    }
    Ok(Some(recording.start()?))
}

fn as_json(bus: &Bus, swings: &[Swing]) -> serde_json::Value {
    let mut axes = Vec::new();
    for swing in swings {
        axes.push(json!({
            "name": bus[swing.axis].name(),
            "travel": swing.highest - swing.lowest,
            "max_following_error": swing.following_error,
        }));
    }
    let frames = bus.statistics().frames;
    json!({"cycles": frames.cycles, "lost_frames": frames.lost, "axes": axes})
}

fn as_text(bus: &Bus, swings: &[Swing]) -> String {
    let mut text = format!("{}\n", bus.statistics());
    for swing in swings {
        text += &format!(
            "{}: travel {:.4} turns, following error up to {:.5} turns\n",
            bus[swing.axis].name(),
            swing.highest - swing.lowest,
            swing.following_error
        );
    }
    text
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

fn declare_drives(bus: &mut Bus, file: &Path) -> Outcome {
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

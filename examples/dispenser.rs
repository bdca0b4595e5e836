//! Follows a path from a file with two axes, as a glue dispenser does, and blends its corners.
//!
//! `dispenser [BUS] --path FILE --csv FILE` takes the first two drives as x and y, with 10 mm in a
//! turn, and calls the place where they stand 0 0. The default bus is simulated.

#[path = "dispenser/points.rs"]
mod points;

use clap::Parser;
use points::{Point, Points};
use servobus::{AxisConfig, AxisId, Bus, Destination, GroupConfig, Segment, Settings, Units};
use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::{Receiver, SyncSender, TryRecvError, sync_channel};
use std::thread::{self, JoinHandle};

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;
/// Seconds, and the demands of x and y in mm.
type Row = [f64; 3];

/// In mm and seconds.
const VELOCITY: f64 = 50.0;
const ACCELERATION: f64 = 1000.0;
const TOLERANCE: f64 = 0.05;
/// Enough to look ahead and to keep up at full speed, even with points that are 1 µm apart.
const CAPACITY: usize = 8192;
const QUEUED_PER_CYCLE: usize = 128;
/// The path without a file.
const SAMPLE: &str = "20 0\n25 5\n25 15\n0 15\n0 0\n";

/// Follows lines of `x y` in mm from 0 0, at 50 mm/s, 1000 mm/s² an axis and 0.05 mm tolerance.
#[derive(Parser)]
struct Arguments {
    /// A bus with two drives, such as ethercat:eth1
    #[arg(default_value = "sim:sdp,a3e")]
    bus: String,
    /// The points, one on each line [default: a small outline]
    #[arg(long, value_name = "FILE")]
    path: Option<PathBuf>,
    /// Write the time and the demand of every cycle to this CSV file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
}

fn main() -> ExitCode {
    let outcome = run(&Arguments::parse());
    outcome
        .inspect_err(|error| eprintln!("error: {error}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn run(arguments: &Arguments) -> Outcome {
    // The whole file is checked first, so that a bad line does not end a bead halfway.
    let points = match &arguments.path {
        Some(file)
            if arguments.csv.as_ref().map(Destination::of) == Some(Destination::of(file)) =>
        {
            return Err("the CSV file would overwrite the path".into());
        }
        Some(file) => File::open(file)
            .and_then(Points::read)
            .map_err(|cause| format!("{}: {cause}", file.display()))?,
        None => Points::read(SAMPLE.as_bytes())?,
    };
    let count = points.count();

    let mut bus = Bus::open(&arguments.bus)?;
    let [first, second, ..] = bus.find_axes()?[..] else {
        return Err("the bus needs two drives".into());
    };
    let config = |name| {
        let config = AxisConfig::new(name).units(Units::millimetres(10.0));
        config.max_velocity(VELOCITY).max_acceleration(ACCELERATION)
    };
    let axes = [bus.add_axis(first, config("x"))?, bus.add_axis(second, config("y"))?];
    if bus.is_simulated() {
        eprintln!("This is a simulation; no real drive moves.");
    }

    // Files are read and written on other threads, since the cycle must never wait for a disk.
    let (rows, writer) = arguments.csv.as_deref().map(start_writer).transpose()?.unzip();
    let (sender, incoming) = sync_channel(CAPACITY);
    thread::spawn(move || points.into_points().try_for_each(|point| sender.send(point)));
    let followed = follow(&mut bus, axes, &incoming, rows);
    if let Some(writer) = writer {
        let written = writer.join().map_err(|_| "the CSV file's thread has failed")?;
        written.map_err(|cause| format!("the CSV file is not complete: {cause}"))?;
    }
    eprintln!("Followed {count} points in {:.3} s.", followed?);
    Ok(bus.shut_down()?)
}

/// Returns the seconds that the path has taken.
fn follow(
    bus: &mut Bus,
    [x, y]: [AxisId; 2],
    incoming: &Receiver<io::Result<Point>>,
    rows: Option<SyncSender<Row>>,
) -> Outcome<f64> {
    let config =
        GroupConfig::new([x, y]).velocity(VELOCITY).tolerance(TOLERANCE).capacity(CAPACITY);
    let table = bus.axes_mut().add_group(config)?;
    bus.stop_on_signals()?;
    bus.start(Settings::default())?;
    bus.reset_all()?;
    bus.enable_all()?;
    for axis in [x, y] {
        let named = bus[axis].start(servobus::Command::set_position(0.0))?;
        bus.complete(named)?;
    }

    // Simulated time can wait for the files, so that every run is the same.
    let can_wait = bus.is_simulated();
    let (start, mut last, mut has_more) = (bus.cycle()?.time, None, true);
    let mut time = 0.0;
    loop {
        let row = [time, bus[x].demand_position(), bus[y].demand_position()];
        match &rows {
            Some(rows) if can_wait => rows.send(row)?,
            Some(rows) => {
                rows.try_send(row).map_err(|_| "the CSV file cannot be written fast enough")?
            }
            None => {}
        }
        let mut group = bus.axes_mut().group(table);
        for _ in 0..group.room().min(QUEUED_PER_CYCLE) {
            let next =
                if can_wait { incoming.recv().map_err(From::from) } else { incoming.try_recv() };
            has_more = !matches!(next, Err(TryRecvError::Disconnected));
            let Ok(point) = next else { break };
            last = Some(group.queue(Segment::line_to(point?))?);
        }
        match last.and_then(|last| group.status(last).outcome()) {
            Some(Err(error)) => return Err(error.into()),
            Some(Ok(())) if !has_more => return Ok(time),
            _ => time = (bus.cycle()?.time - start).as_secs_f64(),
        }
    }
}

fn start_writer(file: &Path) -> Outcome<(SyncSender<Row>, JoinHandle<io::Result<()>>)> {
    let csv: Box<dyn Write + Send> = match Destination::of(file).is_standard_output() {
        true => Box::new(io::stdout()),
        false => {
            Box::new(File::create(file).map_err(|cause| format!("{}: {cause}", file.display()))?)
        }
    };
    let (sender, rows) = sync_channel::<Row>(1 << 16);
    let write = move || {
        let mut csv = BufWriter::new(csv);
        writeln!(csv, "time,x,y")?;
        for [time, x, y] in rows {
            writeln!(csv, "{time},{x},{y}")?;
        }
        csv.flush()
    };
    Ok((sender, thread::spawn(write)))
}

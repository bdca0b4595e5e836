//! Samples on the cyclic thread, and rows on the writer's.

use super::Recording;
use crate::files::whole_file::WholeFile;
use crate::files::writer::{Flags, Recorded, Writer};
use crate::{Bus, Error};
use servobus_rt::Instant;

/// Eight seconds at 125 µs.
const QUEUED_ROWS: usize = 1 << 16;
const MAX_QUEUED_NUMBERS: usize = 1 << 22;
/// The columns before the signals.
const TIMING: [&str; 2] = ["time (s)", "jitter (us)"];

/// A recording under way. Dropping it finishes it, and logs any error.
#[derive(Debug)]
pub struct Recorder {
    recording: Recording,
    queue: rtrb::Producer<f64>,
    row: Vec<f64>,
    /// The instants of the first and of the last sample.
    times: Option<(Instant, Instant)>,
    writer: Writer,
}

impl Recording {
    /// Opens the files and starts the thread that writes them. Call it before the bus starts.
    pub fn start(self) -> Result<Recorder, Error> {
        #[cfg(feature = "plot")]
        if let (Some(csv), Some(plot)) = (&self.csv, &self.plot)
            && crate::Destination::of(csv) == crate::Destination::of(plot)
        {
            return Err(Error::usage("the table and the plot each need a file of their own"));
        }
        let width = TIMING.len() + self.labels.len();
        let (queue, mut rows) =
            rtrb::RingBuffer::new((width * QUEUED_ROWS).min(MAX_QUEUED_NUMBERS));
        let mut file = self.csv.as_deref().map(WholeFile::create).transpose()?;
        #[cfg(feature = "plot")]
        let mut plot = (self.plot.as_deref().map(WholeFile::create).transpose()?)
            .map(|file| (file, super::trace::Trace::new(self.labels.clone())));
        let names = self.labels.iter().map(|label| as_text(&label.name));
        let header: Vec<_> = TIMING.map(String::from).into_iter().chain(names).collect();

        let writer = Writer::spawn(move |flags: &Flags| {
            let (mut count, mut row) = (0, vec![0.0; width]);
            let mut table = file.as_mut().map(csv::Writer::from_writer);
            let mut written = table.iter_mut().try_for_each(|table| table.write_record(&header));
            let Ok(()) = flags.until_the_end::<std::convert::Infallible>(|| {
                while rows.slots() >= width {
                    row.fill_with(|| rows.pop().unwrap_or(f64::NAN));
                    count += 1;
                    // A full disk ends the table, but the plot may be on another.
                    if let Some(table) = table.as_mut().filter(|_| written.is_ok()) {
                        written = table.write_record(row.iter().map(cell));
                    }
                    #[cfg(feature = "plot")]
                    plot.iter_mut().for_each(|(_, trace)| trace.add(row[0], row[1], &row[2..]));
                }
                Ok(())
            });
            let written = written.and(table.map_or(Ok(()), |mut table| Ok(table.flush()?)));
            let outcome = file.map_or(Ok(()), |file| file.finish(written));
            #[cfg(feature = "plot")]
            plot.map_or(Ok(()), |(file, trace)| super::plot::save(&trace, file))?;
            outcome.map(|()| count)
        })?;
        Ok(Recorder { recording: self, queue, row: vec![0.0; width], times: None, writer })
    }
}

fn cell(number: &f64) -> String {
    if number.is_finite() { number.to_string() } else { String::new() }
}

/// A spreadsheet would run a cell that starts like a formula.
fn as_text(name: &str) -> String {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{name}", if is_formula { "'" } else { "" })
}

impl Recorder {
    /// Takes one row. Call it after each [`Bus::cycle`]. It neither allocates nor locks, and on a
    /// real bus it never waits.
    ///
    /// The jitter is the time since the last call, less the bus's period.
    pub fn sample(&mut self, bus: &Bus) {
        let now = bus.now();
        let (first, last) =
            (self.times.map_or(now, |(first, _)| first), self.times.map(|(_, last)| last));
        self.times = Some((first, now));
        let nanos = |later: Instant, earlier: Instant| (later - earlier).as_nanos() as f64;
        let period = bus.period().map(|period| period.as_nanos() as f64);
        self.row[0] = nanos(now, first) / 1e9;
        self.row[1] = last.zip(period).map_or(f64::NAN, |(last, it)| (nanos(now, last) - it) / 1e3);
        for (cell, read) in self.row[TIMING.len()..].iter_mut().zip(&mut self.recording.sources) {
            *cell = read(bus).unwrap_or(f64::NAN);
        }
        self.writer.flags.offer(bus.is_simulated(), || {
            let room = self.queue.write_chunk_uninit(self.row.len());
            room.map(|room| room.fill_from_iter(self.row.iter().copied())).is_ok()
        });
    }

    /// Completes the files. It waits for the disk, so call it once the bus has shut down.
    pub fn finish(mut self) -> Result<Recorded, Error> {
        self.writer.finish()
    }
}

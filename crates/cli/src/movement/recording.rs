//! The options that record a move.

use crate::Outcome;
use servobus::record::{Capture, Recorder, Recording};
use servobus::{At, AxisId, Bus, Destination, Mode};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(next_help_heading = "Recording")]
#[group(skip)]
pub(super) struct Arguments {
    /// Write every cycle's target, position, following error, velocity and torque
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Draw the move and a histogram of the jitter, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// Record this object too, in the process data. May be repeated
    #[arg(long, value_name = "OBJECT")]
    signal: Vec<String>,
    /// Write the EtherCAT or CAN frames, for Wireshark
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
}

impl Arguments {
    pub(super) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.csv, &self.plot, &self.pcap].into_iter().flatten()
    }

    pub(super) fn check(&self) -> Outcome {
        let mut paths: Vec<_> = self.files().map(Destination::of).collect();
        paths.sort();
        if paths.windows(2).any(|pair| pair[0] == pair[1]) {
            return Err(crate::exit::usage("each recording needs a file of its own"));
        } else if !self.signal.is_empty() && self.csv.is_none() && self.plot.is_none() {
            return Err(crate::exit::usage("--signal needs --csv or --plot"));
        }
        Ok(())
    }

    pub(super) fn capture(&self) -> Outcome<Option<Capture>> {
        Ok(self.pcap.as_ref().map(Capture::create).transpose()?)
    }

    pub(super) fn recorder(
        &self,
        bus: &mut Bus,
        at: At,
        x: AxisId,
        mode: Mode,
    ) -> Outcome<Option<Recorder>> {
        if self.csv.is_none() && self.plot.is_none() {
            return Ok(None);
        }
        let mut recording = Recording::default().axis(&bus[x]);
        if !mode.is_cyclic_position() {
            recording = recording.with_rates();
        }
        for name in &self.signal {
            let entry = bus.find_entry(at, name)?;
            recording = recording.entry(bus, at, &entry)?;
        }
        let recording = self.csv.iter().fold(recording, Recording::csv);
        Ok(Some(self.plot.iter().fold(recording, Recording::plot).start()?))
    }
}

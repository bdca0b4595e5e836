//! Signals and frames to files, at the full cycle rate. It needs the cargo feature `record`.
//!
//! The cyclic thread only copies into a bounded queue, and another thread writes. A file appears
//! when its recording ends, also after an error or a panic.
//!
//! ```
//! use servobus::{AxisConfig, Bus, Settings, record::Recording};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("x.csv");
//! let mut bus = Bus::open("sim:sdp")?;
//! let x = bus.add_axis(0, AxisConfig::new("x"))?;
//! let mut recorder = Recording::default().axis(&bus[x]).csv(path).start()?;
//! bus.start(Settings::default())?;
//! for _ in 0..100 {
//!     bus.cycle()?;
//!     recorder.sample(&bus);
//! }
//! assert_eq!(recorder.finish()?.written, 100);
//! # Ok::<(), servobus::Error>(())
//! ```

#[cfg(feature = "plot")]
mod plot;
mod recorder;
mod recording;
#[cfg(feature = "plot")]
mod trace;

pub use crate::files::capture::Capture;
pub use crate::files::writer::Recorded;
pub use recorder::Recorder;
pub use recording::Recording;

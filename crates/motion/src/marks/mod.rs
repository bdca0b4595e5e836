//! Touch probes that latch again and again, for registration marks.

mod config;
mod history;
mod sieve;

pub use config::MarkProbe;
pub(crate) use history::History;
pub(crate) use sieve::Sieve;

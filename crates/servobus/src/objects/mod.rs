//! Access to devices beside the cycle: the client that asks, and the queue that the bus serves.

mod axis_count;
mod client;
mod jobs;
#[cfg(test)]
mod tests;
mod transfers;

pub(crate) use axis_count::count_axes;
pub(crate) use client::{Clients, ObjectClient, encode};
pub(crate) use jobs::Jobs;
pub(crate) use transfers::{AxisNews, Transfers};

/// So many requests may be waiting or under way, of the bus's own thread and of all others.
const CAPACITY: usize = 1024;

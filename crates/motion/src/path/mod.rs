//! Plans the motion of several axes along a queue of lines and arcs. It knows nothing of drives.
//!
//! | Stage | Does |
//! |---|---|
//! | [`merge`] | Joins very short lines into chords |
//! | [`route`] | Blends the corners, so that the direction never jumps |
//! | [`look_ahead`] | Picks the speed, within each axis's velocity and acceleration |
//! | [`filter`] | Averages the demands, which limits the jerk |
//! | [`brake`] | Plays them ever more slowly, for a stop |
//!
//! The limits hold by construction, and [`budget`] says why. No stage searches or goes back over
//! the whole queue, so the work in a cycle is bounded.

mod boost;
mod brake;
mod budget;
mod curve;
mod filter;
mod grip;
mod look_ahead;
mod memory;
mod merge;
mod planner;
mod route;
#[cfg(test)]
mod tests;
mod vector;

pub(crate) use budget::AxisLimits;
pub(crate) use curve::Curve;
pub(crate) use memory::touched_queue;
pub(crate) use planner::Planner;
pub(crate) use route::{Feed, Place};
pub(crate) use vector::{MOST_AXES, Vector};

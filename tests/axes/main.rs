//! Axes through the public API, judged by the truth inside the simulated drives.

mod allocation;
mod commands;
mod coupling;
mod features;
mod field;
mod homing;
mod lines;
mod modes;
mod options;
mod ownership;
mod partners;
mod random;
mod rig;
mod safety;
mod sequenced;
mod stops;
mod units;
mod wary;

#[path = "../common/uncounted.rs"]
mod uncounted;

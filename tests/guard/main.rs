//! The guard, judged by the simulated shaft: what it must stop, and what it must leave alone.

mod going_out;
mod healthy;
mod random;
mod repeated;
mod rig;
mod standing;
mod stopping;
mod wrong_speed;

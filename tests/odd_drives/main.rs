//! Drives with seeded sets of quirks. Each must move rightly, or be refused with a line for its
//! profile with which it then does.
//!
//! `SERVOBUS_SEEDS=10000` runs so many seeds, and `SERVOBUS_SEED=17` starts at that one.

mod advice;
mod campaign;
mod case;
mod catalogue;
mod contradictions;
mod kind;
mod machine;
mod manual;
mod reports;
mod settings;

use std::time::Duration;

fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

//! The holding brake that a drive runs by itself.

use std::time::Duration;

section! {
    BrakeSection in brake {
        /// How long the brake takes to open after the drive is enabled. No motion starts before.
        release_delay => brake_release_delay: Duration,
        /// How long the brake takes to close after the drive is disabled. The cycle runs until then.
        engage_delay => brake_engage_delay: Duration,
        /// The index of an object that holds the release delay in milliseconds. By default there is
        /// none.
        release_delay_object => brake_release_delay_object: u16,
        /// The index of an object that holds the engage delay in milliseconds. By default there is
        /// none.
        engage_delay_object => brake_engage_delay_object: u16,
    }
}

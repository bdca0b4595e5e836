//! What only a CANopen node has.

use std::time::Duration;

section! {
    CanopenSection in canopen {
        /// Whether the cycle is written to 0x1006. Some nodes then leave operational when one SYNC
        /// is half a cycle late, and an ASDA-A3-M needs it for IP. The default is `true`.
        tell_cycle => tell_cycle: bool,
        /// Whether the node's heartbeat says "operational" when it is. By default it does, unless
        /// the node answers the SYNC while it says "pre-operational".
        tells_state => heartbeat_tells_state: bool,
        /// How late a SYNC may be for the node. The device's health counts later ones as missed.
        /// By default none are counted.
        sync_window => sync_window: Duration,
    }
}

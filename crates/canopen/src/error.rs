use crate::{BitRate, Failure, NodeId};
use std::io;
use std::time::Duration;

/// Why the master cannot do what it was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The interface does not exist.
    #[error("there is no CAN interface {0:?}; `ip link show type can` lists them")]
    NoInterface(String),
    /// The kernel has no CAN sockets.
    #[error("this kernel has no SocketCAN; try `sudo modprobe can_raw`, or an SLCAN adapter")]
    NoSocketCan,
    /// The interface is switched off.
    #[error(
        "{0} is down; bring it up with `sudo ip link set {0} up type can bitrate 500000 restart-ms 100`"
    )]
    InterfaceDown(String),
    /// The system refused the socket or the serial port.
    #[error("cannot open {name}: {cause}")]
    Open {
        /// The interface or the port.
        name: String,
        /// The system's reason.
        cause: io::Error,
    },
    /// SLCAN has no command for this rate.
    #[error("SLCAN cannot run at {0}; use 10, 20, 50, 100, 125, 250, 500 or 1000 kbit/s")]
    SlcanBitRate(BitRate),
    /// Nobody answered the scan.
    #[error(
        "no CANopen node answers at {0}; check the nodes' power and bit rate, and that both ends of the bus have a 120 Ω terminator. For a node that boots slowly, set `timeouts.boot = \"60 s\"` in its profile"
    )]
    EmptyBus(BitRate),
    /// No node has that id.
    #[error("there is no node {node}; the scan found {}", list(found))]
    NoDevice {
        /// The id that was asked for.
        node: NodeId,
        /// The ids that answered.
        found: Vec<NodeId>,
    },
    /// One node failed.
    #[error("node {node} ({name}) {failure}")]
    Device {
        /// Its id.
        node: NodeId,
        /// Its name.
        name: String,
        /// What happened.
        failure: Failure,
    },
    /// The frames of one cycle do not fit in it, or it is too long.
    #[error(
        "a cycle of {asked:?} does not work on this bus at {bit_rate}; use one from {shortest:?} to 1s, or raise the bit rate, or declare fewer modes"
    )]
    Cycle {
        /// What the settings have.
        asked: Duration,
        /// The shortest in which the frames fit.
        shortest: Duration,
        /// The speed of the bus.
        bit_rate: BitRate,
    },
    /// The watchdog would trip between two heartbeats.
    #[error("a watchdog of {asked:?} does not work with this cycle; use {shortest:?} to 65s")]
    Watchdog {
        /// What the settings have.
        asked: Duration,
        /// The least that works.
        shortest: Duration,
    },
    /// The master's heartbeat needs an id that no node has.
    #[error("all 127 node ids are taken, and the master needs one for its heartbeat")]
    NoFreeId,
    /// The call needs a bus that is not running.
    #[error("the bus is already running; shut it down first")]
    Running,
    /// A node's inputs come too long after the SYNC.
    #[error(
        "node {node} ({name}) answers the SYNC too late for a cycle of {asked:?}; use one of {longer:?} or more"
    )]
    #[non_exhaustive]
    LateInputs {
        /// Its id.
        node: NodeId,
        /// Its name.
        name: String,
        /// What the settings have.
        asked: Duration,
        /// One at which it answers in time.
        longer: Duration,
    },
}

fn list(nodes: &[NodeId]) -> String {
    nodes.iter().map(NodeId::to_string).collect::<Vec<_>>().join(", ")
}

use crate::{Failure, Frames, Position};
use std::io;
use std::time::Duration;

/// Why the master cannot do what it was asked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The interface does not exist.
    #[error("there is no network interface {0:?}; `ip link` lists them")]
    NoInterface(String),
    /// The process may not open raw sockets.
    #[error(
        "raw frames on {0} need the capability CAP_NET_RAW; run as root, or grant it with `sudo setcap cap_net_raw,cap_sys_nice,cap_ipc_lock+ep PROGRAM`"
    )]
    NoCapability(String),
    /// The interface is switched off.
    #[error("{0} is down; bring it up with `sudo ip link set {0} up`")]
    InterfaceDown(String),
    /// Nothing is at the other end of the cable.
    #[error("the link on {0} is down; check the cable, and that the first device has power")]
    NoCarrier(String),
    /// The system refused the socket.
    #[error("cannot open {interface}: {cause}")]
    Socket {
        /// The interface.
        interface: String,
        /// The system's reason.
        cause: io::Error,
    },
    /// No frame comes back.
    #[error(
        "no EtherCAT device answers; check that this is the right interface, that the cable goes to the IN port of the first device, and that it has power"
    )]
    EmptyBus,
    /// The scan broke off.
    #[error("the scan of the bus failed: {0}; check the cables and the devices' power")]
    Scan(String),
    /// No device is at that position.
    #[error("there is no device at position {position}; the bus has {count}, counted from 0")]
    NoDevice {
        /// The position that was asked for.
        position: Position,
        /// How many devices there are.
        count: usize,
    },
    /// One device failed.
    #[error("device {position} ({name}) {failure}")]
    Device {
        /// Where it is.
        position: Position,
        /// Its name.
        name: String,
        /// What happened.
        failure: Failure,
    },
    /// A device has taken none of the set-ups that it was offered.
    #[error("device {position} ({name}) {failure}; {findings}")]
    #[non_exhaustive]
    SetUp {
        /// Where it is.
        position: Position,
        /// Its name.
        name: String,
        /// How the last one failed.
        failure: Failure,
        /// What was tried, and what to change.
        findings: String,
    },
    /// The cycle is out of range.
    #[error("a cycle of {asked:?} does not work on this bus; use one from {shortest:?} to 1s")]
    Cycle {
        /// What the settings have.
        asked: Duration,
        /// The shortest that suits the frames and all devices.
        shortest: Duration,
    },
    /// A device cannot follow the cycle.
    #[error(
        "device {position} ({name}) does not support a cycle of {asked:?}; {}",
        cycle_advice(*shortest, *next)
    )]
    #[non_exhaustive]
    UnsupportedCycle {
        /// Where it is.
        position: Position,
        /// Its name.
        name: String,
        /// What the settings have.
        asked: Duration,
        /// The shortest that suits the frames and all devices.
        shortest: Option<Duration>,
        /// The shortest such cycle above `asked`.
        next: Option<Duration>,
    },
    /// Frames did not flow steadily enough for OP.
    #[error("{condition}: {}", explain(frames))]
    #[non_exhaustive]
    Unsteady {
        /// What was awaited in vain.
        condition: String,
        /// What became of the frames meanwhile.
        frames: Frames,
    },
    /// The call needs a bus that is not running.
    #[error("the bus is already running; shut it down first")]
    Running,
}

/// The counts, and the likely cause of the trouble.
fn explain(&Frames { cycles, skipped, lost, late, .. }: &Frames) -> String {
    let advice = if late > 0 && 2 * late >= lost {
        "; turn off the network card's interrupt coalescing with `ethtool -C IFACE rx-usecs 0 tx-usecs 0`, or lengthen the cycle"
    } else if lost > 0 {
        "; check the cables"
    } else if skipped > 0 {
        "; the host wakes too late, so give the thread realtime priority or lengthen the cycle"
    } else {
        ""
    };
    format!(
        "in {cycles} cycles {lost} replies were missed, {late} of them came late, and {skipped} cycles were skipped{advice}"
    )
}

/// The end of the sentence that refuses a cycle.
fn cycle_advice(shortest: Option<Duration>, next: Option<Duration>) -> String {
    match (shortest, next.filter(|&next| Some(next) != shortest)) {
        (None, _) => "no cycle suits both the frames and all devices, so divide the bus".into(),
        (Some(shortest), None) => format!("the shortest that works on this bus is {shortest:?}"),
        (Some(shortest), Some(next)) => {
            format!(
                "the shortest that works on this bus is {shortest:?}, and the next longer is {next:?}"
            )
        }
    }
}

//! `servobus sim`: simulated devices behind a real interface.

mod can;
mod ethercat;
mod serial;

use crate::Outcome;
use servobus::canopen::{Slcan, SocketCan};
use signal_hook::consts::{SIGINT, SIGTERM};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Where to serve: ethercat:IFACE or the bare interface, can:IFACE, slcan:PORT, modbus:PORT or vpv:PORT
    bus: String,
    /// sdp, a2e, a3e, a3m, b3e, ssc, soes, io, io-node, a3-modbus, ev, ev-lite, vpv, or a description file
    #[arg(required = true)]
    devices: Vec<String>,
    /// Overlook missed cycles, for hosts that stall
    #[arg(long)]
    lenient: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Outcome {
    let should_stop = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, should_stop.clone())?;
    }
    match arguments.bus.split_once(':').unwrap_or(("ethercat", &arguments.bus)) {
        ("ethercat", interface) => ethercat::serve(interface, arguments, &should_stop),
        ("can", name) => can::serve(SocketCan::open_for_nodes(name)?, arguments, &should_stop),
        ("slcan", port) => can::serve(Slcan::open_for_nodes(port)?, arguments, &should_stop),
        (kind @ ("modbus" | "vpv"), port) => serial::serve(kind, port, arguments, &should_stop),
        (kind, _) => Err(format!("cannot serve devices on a bus of the kind {kind:?}").into()),
    }
}

/// Tells people, and programs that wait for it, that the devices now answer.
fn announce<'a>(arguments: &Arguments, names: impl Iterator<Item = &'a str>) {
    if arguments.lenient {
        eprintln!("Lenient: missed cycles are overlooked, and watchdogs wait 2 s.");
    }
    let names: Vec<_> = names.map(|name| name.escape_debug().to_string()).collect();
    eprintln!("Serving simulated {} on {}. Ctrl-C stops.", names.join(", "), arguments.bus);
}

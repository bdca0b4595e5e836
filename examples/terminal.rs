//! An EK1100 coupler, an output terminal and a drive: a lamp is on while the axis moves.
//!
//! It simulates them, unless it is given a bus such as `ethercat:eth1`.

use servobus::od::{Object, ReadWrite};
use servobus::sim::{Device, Simulation};
use servobus::{AxisConfig, Bus, Settings};

/// `servobus generate` writes such constants from the terminal's ESI file.
const CHANNEL_1: Object<bool, ReadWrite> = Object::new(0x7000, 1, "Channel 1");

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut bus = match std::env::args().nth(1) {
        Some(bus) => Bus::open(&bus)?,
        None => {
            eprintln!("This is a simulation; no real drive moves.");
            let file = servobus::esi::DescriptionFile::parse(include_bytes!("terminal.xml"))?;
            let terminals = file.devices.into_iter().map(Device::from_description);
            Bus::simulate(&Simulation::new(terminals.chain([Device::sdp()])))?
        }
    };
    bus.devices().iter().for_each(|device| println!("found {device}"));
    let lamp = bus.add_output(1, CHANNEL_1)?;
    let x = bus.add_axis(2, AxisConfig::new("x").max_velocity(1.0))?;
    bus.stop_on_signals()?;
    bus.start(Settings::default())?;
    bus.enable_all()?;

    let turn = bus[x].move_by(1.0)?;
    let mut lit_cycles = 0;
    let outcome = loop {
        let outcome = bus[x].status(turn).outcome();
        bus.set(lamp, outcome.is_none());
        bus.cycle()?;
        match outcome {
            Some(outcome) => break outcome,
            None => lit_cycles += 1,
        }
    };
    bus.shut_down()?;
    println!("the lamp was on for {lit_cycles} cycles");
    Ok(outcome?)
}

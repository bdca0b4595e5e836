use crate::Error;
use crate::backend::simulated::{SimulatedLink, all_known, with_files};
use crate::backend::{Options, Scanned};
use servobus_canopen::{BitRate, Frame, Link, Received};
use servobus_rt::Instant;
use servobus_sim::{CanFrame, CanNews, Device, Simulation};
use std::io;

impl Link for SimulatedLink {
    fn bit_rate(&self) -> BitRate {
        self.0.can_bit_rate().and_then(BitRate::new).unwrap_or_default()
    }

    fn echoes(&self) -> bool {
        true
    }

    fn send(&mut self, frame: &Frame) -> io::Result<()> {
        let frame = CanFrame::new(frame.id(), frame.data()).remote(frame.is_remote());
        if self.0.send_can(frame) { Ok(()) } else { Err(io::ErrorKind::WouldBlock.into()) }
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        match self.0.receive_can(deadline)? {
            CanNews::Frame(frame) | CanNews::Sent(frame) => match frame.is_remote() {
                true => Frame::remote(frame.id(), frame.data().len()).map(Received::Frame),
                false => Frame::new(frame.id(), frame.data()).map(Received::Frame),
            },
            CanNews::BusOff => Some(Received::BusOff),
            _ => Some(Received::Error),
        }
    }
}

pub(crate) fn attach(simulation: &Simulation, options: &Options) -> Result<Scanned, Error> {
    let scanned = super::on_link(SimulatedLink(simulation.clone()), options, true)?;
    Ok(Scanned { is_in_real_time: simulation.is_paced(), ..scanned })
}

/// `None` unless one of the devices is a CANopen node.
pub(crate) fn simulate(names: &[&str], options: &Options) -> Option<Result<Scanned, Error>> {
    let devices: Vec<_> = names.iter().map(|name| Device::named(name)).collect();
    let is_can = devices.iter().flatten().any(Device::is_canopen);
    is_can.then(|| simulate_nodes(names, all_known(devices)?, options))
}

fn simulate_nodes(
    names: &[&str],
    devices: Vec<Device>,
    options: &Options,
) -> Result<Scanned, Error> {
    if let Some((name, _)) = names.iter().zip(&devices).find(|(_, device)| !device.is_canopen()) {
        return Err(Error::usage(format_args!(
            "{name} is no CANopen node, so it needs another bus"
        )));
    }
    if devices.len() > 126 {
        return Err(Error::usage("a CAN bus has ids for 126 nodes beside the master"));
    }
    let simulation = Simulation::builder()
        .devices(devices.clone())
        .can_bit_rate(super::bit_rate(options)?.bits_per_second())
        .paced(options.is_paced);
    Ok(with_files(attach(&simulation.build(), options)?, names, &devices))
}

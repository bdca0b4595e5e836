use crate::Error;
use crate::backend::simulated::{SimulatedLink, all_known, with_files};
use crate::backend::{Options, Scanned};
use servobus_ethercat::Link;
use servobus_rt::Instant;
use servobus_sim::{Device, Simulation};
use std::io;

impl Link for SimulatedLink {
    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.0.send(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        self.0.receive(buffer, deadline)
    }
}

pub(crate) fn attach(simulation: &Simulation, options: &Options) -> Result<Scanned, Error> {
    let scanned = super::on_link(SimulatedLink(simulation.clone()), options, true)?;
    Ok(Scanned { is_in_real_time: simulation.is_paced(), ..scanned })
}

pub(crate) fn simulate(names: &[&str], options: &Options) -> Result<Scanned, Error> {
    let devices = all_known(names.iter().map(|name| Device::named(name)))?;
    let simulation = Simulation::builder().devices(devices.clone()).paced(options.is_paced);
    Ok(with_files(attach(&simulation.build(), options)?, names, &devices))
}

//! The one seam between the master and the simulated line.

use super::backend::SerialBus;
use super::service::Runner;
use crate::backend::{Options, Scanned};
use crate::{Error, ErrorKind};
use servobus_rt::Instant;
use servobus_serial::modbus::Framing;
use servobus_serial::{Line, Link, Settings, Station};
use servobus_sim::serial::{SerialDevice, SerialSimulation};
use std::io;

struct SimulatedPort(SerialSimulation);

impl Link for SimulatedPort {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.0.send(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> io::Result<usize> {
        Ok(self.0.receive(buffer, deadline))
    }
}

pub(crate) fn attach(simulation: &SerialSimulation, options: &Options) -> Result<Scanned, Error> {
    let is_ascii = simulation.modbus_ascii();
    let framing = if is_ascii == Some(true) { Framing::Ascii } else { Framing::Rtu };
    let stations = simulation.stations().into_iter().map(Station::new);
    let format = "8N1".parse().map_err(Error::usage)?;
    let usual = if is_ascii.is_some() { Settings::asda_a3() } else { Settings::vpv() };
    let settings = usual.bit_rate(simulation.bits_per_second()).format(format).framing(framing);
    let reply_timeout = options.profiles.longest(|it| it.reply);
    let settings = reply_timeout.into_iter().fold(settings.stations(stations), Settings::timeout);
    let service = super::scan(Line::new(SimulatedPort(simulation.clone()), settings), options)?;
    let service =
        service.ok_or(Error::new(ErrorKind::Link, "nothing answers on the simulated line"))?;
    let clock = simulation.clone();
    let idle_until = move |deadline| while clock.receive(&mut [0; 256], deadline) > 0 {};
    let shared = service.shared();
    let runner = Runner::Simulated(Box::new(service), Box::new(idle_until), options.is_paced);
    Ok(Scanned::new(SerialBus::new(shared, runner), true))
}

/// `None` unless one of the devices is a serial drive.
pub(crate) fn simulate(names: &[&str], options: &Options) -> Option<Result<Scanned, Error>> {
    names.iter().find(|name| SerialDevice::named(name).is_some())?;
    let simulation = SerialDevice::line(names).map(SerialSimulation::new).map_err(Error::usage);
    let simulation =
        simulation.map(|it| options.bit_rate.into_iter().fold(it, SerialSimulation::bit_rate));
    Some(simulation.and_then(|simulation| attach(&simulation, options)))
}

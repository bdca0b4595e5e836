//! The ways to open a bus.

use super::Bus;
use crate::{Error, Options, backend};

impl Bus {
    /// Opens and scans a bus. No interface is ever chosen by default.
    ///
    /// | `bus` | |
    /// |---|---|
    /// | `ethercat:IFACE`, or `IFACE` | EtherCAT through a raw socket |
    /// | `can:IFACE`, `slcan:PORT` | CANopen through SocketCAN, or through an SLCAN adapter |
    /// | `modbus:PORT`, `vpv:PORT` | A serial line. Words such as `,9600,8E1,ascii,at=1-4` may follow |
    /// | `sim:a3-modbus,ev,ev-lite`, `sim:vpv`, `sim:hiwin-e` | Simulated drives of those other kinds |
    /// | `sim:DEVICE,DEVICE,…` | Simulated devices: `sdp`, `a2e`, `a3e`, `a3m`, `b3e`, `ssc`, `soes`, or the path of a description |
    pub fn open(bus: &str) -> Result<Self, Error> {
        Self::open_with(bus, Options::default())
    }

    /// [`Self::open`] with other options.
    pub fn open_with(bus: &str, options: Options) -> Result<Self, Error> {
        options.profiles.check()?;
        let opened = Self::new(backend::open::open(bus, &options)?, &options)?;
        #[cfg(feature = "record")]
        if options.tap.is_some_and(|tap| !tap.is_attached()) {
            return Err(Error::usage("frames can be captured only on EtherCAT and CAN"));
        }
        Ok(opened)
    }

    /// Opens and scans a simulated EtherCAT or CAN bus. Keep `simulation` to watch it and inject
    /// faults.
    #[cfg(feature = "sim")]
    pub fn simulate(simulation: &servobus_sim::Simulation) -> Result<Self, Error> {
        Self::simulate_with(simulation, Options::default())
    }

    /// [`Self::simulate`] with other options, such as profiles.
    #[cfg(feature = "sim")]
    pub fn simulate_with(
        simulation: &servobus_sim::Simulation,
        options: Options,
    ) -> Result<Self, Error> {
        options.profiles.check()?;
        Self::new(backend::open::attach(simulation, &options)?, &options)
    }

    /// Opens and scans an EtherCAT bus on a link of the caller's own.
    #[cfg(feature = "ethercat")]
    pub fn on_ethercat(
        link: impl servobus_ethercat::Link + 'static,
        options: Options,
    ) -> Result<Self, Error> {
        Self::new(backend::ethercat::on_link(link, &options, false)?, &options)
    }

    /// Opens and scans a CANopen bus on a link of the caller's own.
    #[cfg(feature = "canopen")]
    pub fn on_canopen(
        link: impl servobus_canopen::Link + 'static,
        options: Options,
    ) -> Result<Self, Error> {
        Self::new(backend::canopen::on_link(link, &options, false)?, &options)
    }

    /// Scans a serial line through your own [`Link`](crate::serial::Link), such as a TCP
    /// gateway or an RS-485 port that needs a direction pin. Its clock must keep real time.
    ///
    /// The protocol is the VPV's if `settings` began as
    /// [`Settings::vpv`](crate::serial::Settings::vpv), and otherwise Modbus.
    #[cfg(feature = "serial")]
    pub fn on_serial(
        link: impl servobus_serial::Link + 'static,
        settings: servobus_serial::Settings,
    ) -> Result<Self, Error> {
        Self::on_serial_with(link, settings, Options::default())
    }

    /// [`Self::on_serial`] with other options, such as profiles.
    #[cfg(feature = "serial")]
    pub fn on_serial_with(
        link: impl servobus_serial::Link + 'static,
        settings: servobus_serial::Settings,
        options: Options,
    ) -> Result<Self, Error> {
        Self::new(backend::serial::on_link(link, settings, &options)?, &options)
    }

    /// Opens and scans a simulated serial line. Keep `simulation` to watch it and inject faults.
    #[cfg(all(feature = "serial", feature = "sim"))]
    pub fn simulate_serial(
        simulation: &servobus_sim::serial::SerialSimulation,
    ) -> Result<Self, Error> {
        Self::simulate_serial_with(simulation, Options::default())
    }

    /// [`Self::simulate_serial`] with other options, such as profiles.
    #[cfg(all(feature = "serial", feature = "sim"))]
    pub fn simulate_serial_with(
        simulation: &servobus_sim::serial::SerialSimulation,
        options: Options,
    ) -> Result<Self, Error> {
        Self::new(backend::serial::attach(simulation, &options)?, &options)
    }

    /// Connects to the drives behind a MECHATROLINK-III master chip.
    ///
    /// An ordinary network card cannot be such a master, so there is no bus string for it.
    #[cfg(feature = "mechatrolink")]
    pub fn on_mechatrolink(
        link: impl servobus_mechatrolink::Link + 'static,
    ) -> Result<Self, Error> {
        Self::on_mechatrolink_with(link, Options::default())
    }

    /// [`Self::on_mechatrolink`] with other options, such as profiles.
    #[cfg(feature = "mechatrolink")]
    pub fn on_mechatrolink_with(
        link: impl servobus_mechatrolink::Link + 'static,
        options: Options,
    ) -> Result<Self, Error> {
        Self::new(backend::mechatrolink::on_link(link, &options, false)?, &options)
    }

    /// Connects to simulated HIWIN E drives. Keep `simulation` to watch them and inject faults.
    #[cfg(all(feature = "mechatrolink", feature = "sim"))]
    pub fn simulate_mechatrolink(
        simulation: &servobus_sim::mechatrolink::MechatrolinkSimulation,
    ) -> Result<Self, Error> {
        Self::simulate_mechatrolink_with(simulation, Options::default())
    }

    /// [`Self::simulate_mechatrolink`] with other options, such as profiles.
    #[cfg(all(feature = "mechatrolink", feature = "sim"))]
    pub fn simulate_mechatrolink_with(
        simulation: &servobus_sim::mechatrolink::MechatrolinkSimulation,
        options: Options,
    ) -> Result<Self, Error> {
        Self::new(backend::mechatrolink::attach(simulation.clone(), &options)?, &options)
    }
}

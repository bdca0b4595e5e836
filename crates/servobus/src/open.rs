//! From a bus string to a scanned bus.

use crate::{At, Bus, Error, Profile};
use servobus_profile::{Place, Profiles};

const FORMS: &str = "use ethercat:IFACE, can:IFACE, slcan:PORT, modbus:PORT, vpv:PORT, or sim:DEVICE,DEVICE,… such as sim:sdp,a3e";

/// How [`Bus::open_with`] opens a bus.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[must_use]
pub struct Options {
    pub(crate) is_paced: bool,
    pub(crate) reads_in_blocks: bool,
    #[cfg(feature = "record")]
    pub(crate) tap: Option<crate::record::Tap>,
    pub(crate) bit_rate: Option<u32>,
    pub(crate) only: Option<At>,
    pub(crate) profiles: Profiles,
}

impl Options {
    /// Lets a simulation take as long as the real thing would, for people to watch.
    pub fn paced(mut self, is_on: bool) -> Self {
        self.is_paced = is_on;
        self
    }

    /// The speed of the line. The default is the drives' factory setting: 500,000 on CAN.
    pub fn bit_rate(mut self, bits_per_second: u32) -> Self {
        self.bit_rate = Some(bits_per_second);
        self
    }

    /// Says that only this device matters, which spares a serial line's scan the other stations.
    pub fn only(mut self, at: impl Into<At>) -> Self {
        self.only = Some(at.into());
        self
    }

    /// Reads CANopen objects by block transfer, which is faster for long ones.
    pub fn block_reads(mut self, is_on: bool) -> Self {
        self.reads_in_blocks = is_on;
        self
    }

    /// How long a device has to answer a request, unless its profile says otherwise.
    pub fn timeout(mut self, timeout: std::time::Duration) -> Self {
        self.profiles.reply_timeout = Some(timeout);
        self
    }

    /// Gives a profile to every device that it fits. A later one counts for more.
    ///
    /// It fits the devices with its [vendor id](Profile::vendor_id) and
    /// [product code](Profile::product_code). Without those it fits all, except the drives that are
    /// recognised as another than the one that it is [based on](Profile::named).
    pub fn profile(mut self, profile: Profile) -> Self {
        self.profiles.add(Place::Anywhere, profile);
        self
    }

    /// Gives a profile to the device at `at`. It counts for more than those for every device.
    pub fn profile_at(mut self, at: impl Into<At>, profile: Profile) -> Self {
        let At { number, is_alias, .. } = at.into();
        self.profiles.add(if is_alias { Place::Alias(number) } else { Place::At(number) }, profile);
        self
    }
}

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
        let opened = Self::open_kind(bus, options.clone())?;
        #[cfg(feature = "record")]
        if options.tap.is_some_and(|tap| !tap.is_attached()) {
            return Err(Error::usage("frames can be captured only on EtherCAT and CAN"));
        }
        Ok(opened)
    }

    fn open_kind(bus: &str, options: Options) -> Result<Self, Error> {
        let (kind, place) = bus.split_once(':').unwrap_or(("ethercat", bus));
        match (kind.to_ascii_lowercase().as_str(), &options) {
            _ if place.is_empty() => {
                Err(Error::usage(format_args!("{bus:?} names no bus; {FORMS}")))
            }
            #[cfg(feature = "ethercat")]
            ("ethercat", _) => crate::backend::ethercat::open(place, &options),
            #[cfg(feature = "canopen")]
            ("can", _) => crate::backend::canopen::open_socket(place, &options),
            #[cfg(feature = "canopen")]
            ("slcan", _) => crate::backend::canopen::open_slcan(place, &options),
            #[cfg(feature = "serial")]
            (kind @ ("modbus" | "vpv"), _) => {
                crate::backend::serial::open(place, kind == "modbus", &options)
            }
            #[cfg(feature = "sim")]
            ("sim", _) => simulate(&place.split(',').map(str::trim).collect::<Vec<_>>(), &options),
            _ => Err(Error::usage(format_args!(
                "{kind:?} is no kind of bus, or its cargo feature is off; {FORMS}"
            ))),
        }
    }
}

#[cfg(feature = "sim")]
impl Bus {
    /// Opens and scans a simulated EtherCAT or CAN bus. Keep `simulation` to watch it and inject
    /// faults.
    pub fn simulate(simulation: &servobus_sim::Simulation) -> Result<Self, Error> {
        Self::simulate_with(simulation, Options::default())
    }

    /// [`Self::simulate`] with other options, such as profiles.
    pub fn simulate_with(
        simulation: &servobus_sim::Simulation,
        options: Options,
    ) -> Result<Self, Error> {
        options.profiles.check()?;
        match simulation.can_bit_rate() {
            #[cfg(feature = "canopen")]
            Some(_) => crate::backend::canopen::attach(simulation, &options),
            #[cfg(feature = "ethercat")]
            None => crate::backend::ethercat::attach(simulation, &options),
            #[cfg(not(all(feature = "canopen", feature = "ethercat")))]
            _ => Err(Error::usage("the cargo feature for these devices' bus is off")),
        }
    }
}

#[cfg(feature = "sim")]
fn simulate(names: &[&str], options: &Options) -> Result<Bus, Error> {
    #[cfg(feature = "canopen")]
    if let Some(outcome) = crate::backend::canopen::simulate(names, options) {
        return outcome;
    }
    #[cfg(feature = "serial")]
    if let Some(outcome) = crate::backend::serial::simulate(names, options) {
        return outcome;
    }
    #[cfg(feature = "mechatrolink")]
    if let Some(outcome) = crate::backend::mechatrolink::simulate(names, options) {
        return outcome;
    }
    match (names, options) {
        #[cfg(feature = "ethercat")]
        _ => crate::backend::ethercat::simulate(names, options),
        #[cfg(not(feature = "ethercat"))]
        _ => Err(Error::usage("these devices need the cargo feature \"ethercat\"")),
    }
}

//! The arguments that name a bus, and a device on it.

use crate::Outcome;
use crate::exit::usage;
use servobus::{At, Bus, Description, ErrorKind, Options, Profile};
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(clap::Args)]
pub(crate) struct BusArguments {
    /// ethercat:IFACE or IFACE, can:IFACE, slcan:PORT, modbus:PORT, vpv:PORT, or sim:DEVICE,…
    bus: String,
    /// Of CAN or a serial line, in bit/s, such as 500000 or 500k [default: the factory's]
    #[arg(long, visible_alias = "baud", value_parser = bit_rate, value_name = "RATE")]
    #[arg(display_order = 80)]
    bit_rate: Option<u32>,
    /// How long a device has to answer a request
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..=60_000), value_name = "N")]
    #[arg(display_order = 80)]
    timeout_ms: Option<u64>,
    /// What is known of the drive: a TOML file, or sdp, asda-a2, asda-a3, asda-b3, trumman-ev,
    /// vpv, hiwin-e or standard. May be repeated
    #[arg(long, value_name = "FILE|NAME", display_order = 80)]
    profile: Vec<PathBuf>,
}

impl BusArguments {
    pub(crate) fn open(&self) -> Outcome<Bus> {
        self.open_for(None, Options::default())
    }

    /// The profiles go to the device at `at`, or without it to every device that they fit.
    pub(crate) fn open_for(&self, at: Option<At>, mut options: Options) -> Outcome<Bus> {
        for file_or_name in &self.profile {
            let profile = find_profile(file_or_name)?;
            options = match at {
                Some(at) => options.profile_at(at, profile),
                None => options.profile(profile),
            };
        }
        let options = at.into_iter().fold(options, Options::only);
        let options = self.bit_rate.into_iter().fold(options, Options::bit_rate);
        let timeout = self.timeout_ms.map(Duration::from_millis);
        let options = timeout.into_iter().fold(options, Options::timeout);
        Bus::open_with(&self.bus, options).map_err(|error| match error.kind() {
            ErrorKind::Usage => usage(error),
            _ => error.into(),
        })
    }
}

fn find_profile(file_or_name: &Path) -> Outcome<Profile> {
    let is_name = !file_or_name.exists() && !file_or_name.to_string_lossy().contains(['/', '.']);
    Profile::find(file_or_name).map_err(|error| if is_name { usage(error) } else { error.into() })
}

/// Declares the device at `at`, or else every device that the file describes.
pub(crate) fn declare(bus: &mut Bus, at: Option<At>, file: &Path) -> Outcome {
    let description = Description::load(file)?;
    let described = bus.devices().iter().filter(|device| description.describes(device));
    let places: Vec<_> = described.map(|device| At::from(device.at)).collect();
    let places = at.map_or(places, |at| vec![at]);
    if places.is_empty() {
        return Err(format!("{file:?} describes none of the bus's devices").into());
    }
    places.into_iter().try_for_each(|at| Ok(bus.declare(at, description.clone())?))
}

#[derive(clap::Args)]
pub(crate) struct Target {
    #[command(flatten)]
    bus: BusArguments,
    /// The position from 0 or alias:N on EtherCAT, the node id on CAN, or the serial station
    #[arg(value_parser = place)]
    at: At,
    /// Which axis of a drive with several, from 0
    #[arg(long, default_value_t = 0, value_parser = clap::value_parser!(u8).range(..8))]
    #[arg(display_order = 80, value_name = "N")]
    axis: u8,
    /// The device's ESI or EDS file
    #[arg(long, value_name = "FILE", display_order = 80)]
    description: Option<PathBuf>,
}

impl Target {
    pub(crate) fn open(&self) -> Outcome<(Bus, At)> {
        self.open_with(Options::default())
    }

    pub(crate) fn open_with(&self, options: Options) -> Outcome<(Bus, At)> {
        let description = self.description.as_ref().map(Description::load).transpose()?;
        let mut bus = self.bus.open_for(Some(self.at), options)?;
        bus.device(self.at)?;
        if let Some(description) = description {
            bus.declare(self.at, description)?;
        }
        Ok((bus, self.at.channel(self.axis)))
    }
}

/// Reads a decimal number, or a hexadecimal one after `0x`.
pub(crate) fn number<T: TryFrom<u64>>(text: &str) -> Result<T, &'static str> {
    let text = text.trim().to_ascii_lowercase();
    let number = match text.strip_prefix("0x").or(text.strip_prefix("#x")) {
        Some(digits) => u64::from_str_radix(digits, 16),
        None => text.parse(),
    };
    let number = number.map_err(|_| "needs a whole number such as 3 or 0x7F")?;
    number.try_into().map_err(|_| "is too large")
}

fn bit_rate(text: &str) -> Result<u32, &'static str> {
    let scaled = |suffixes, factor| Some((text.strip_suffix(suffixes)?, factor));
    let (digits, factor) =
        scaled(['k', 'K'], 1e3).or(scaled(['M', 'm'], 1e6)).unwrap_or((text, 1.0));
    let rate = digits.parse().map_or(0.0, |number: f64| (number * factor).round());
    (1.0..=1e8).contains(&rate).then_some(rate as u32).ok_or("needs a rate such as 500k or 38400")
}

pub(crate) fn place(text: &str) -> Result<At, &'static str> {
    match text.to_ascii_lowercase().strip_prefix("alias:") {
        Some(alias) => number(alias).map(At::alias),
        None => number::<u16>(text).map(At::from),
    }
}

//! Modbus and VPV lines behind a [`Bus`].

mod backend;
mod items;
mod service;
#[cfg(feature = "sim")]
mod simulated;

#[cfg(feature = "sim")]
pub(crate) use simulated::simulate;

use crate::{Bus, Error, ErrorKind, Options};
use backend::SerialBus;
use service::{Runner, Service};
use servobus_drives::Model;
use servobus_od::AbortCode;
use servobus_serial::modbus::Framing;
use servobus_serial::{Failure, Found, Kind, Line, Settings, Station, SystemPort};

const WORDS: &str = "after the port may come a bit rate, a format such as 8E1, ascii, and \
                     stations such as at=3 or at=1-4, each after a comma";

/// Applies the options, and then the words that follow the port.
fn customise(mut settings: Settings, words: &[&str], options: &Options) -> Result<Settings, Error> {
    let station = |text: &str| text.parse::<u8>().ok();
    let mut stations = Vec::new();
    settings = options.bit_rate.into_iter().fold(settings, Settings::bit_rate);
    settings =
        options.profiles.longest(|it| it.reply).into_iter().fold(settings, Settings::timeout);
    for word in words {
        let range =
            word.strip_prefix("at=").map(|text| text.split_once('-').unwrap_or((text, text)));
        let range = range.and_then(|(first, last)| Some(station(first)?..=station(last)?));
        settings = match (word.parse(), word.parse(), range) {
            (Ok(bit_rate @ 300..), ..) => settings.bit_rate(bit_rate),
            (_, Ok(format), _) => settings.format(format),
            (.., Some(range)) if !range.is_empty() => {
                stations.extend(range);
                settings
            }
            _ if word.eq_ignore_ascii_case("ascii") => settings.framing(Framing::Ascii),
            _ => return Err(Error::usage(format_args!("{word:?} is not understood; {WORDS}"))),
        };
    }
    if stations.is_empty() {
        stations.extend(options.only.and_then(|at| u8::try_from(at.number).ok()));
    }
    Ok(if stations.is_empty() {
        settings
    } else {
        settings.stations(stations.into_iter().map(Station::new))
    })
}

fn scan(line: &mut Line, is_modbus: bool, options: &Options) -> Result<Vec<Found>, Error> {
    let found = if is_modbus { line.scan_modbus() } else { line.scan_vpv() };
    let mut found = found.map_err(|error| Error::new(ErrorKind::Link, error))?;
    for station in &mut found {
        station.kind = named_kind(station, options)?;
    }
    Ok(found)
}

/// What the user's profile says that a station is. Modbus has no identity to tell it by.
fn named_kind(found: &Found, options: &Options) -> Result<Kind, Error> {
    let device = backend::describe(found);
    let profile = options.profiles.of(&device.as_found());
    let name = |model: Option<&Model>| model.map(|model| model.name);
    let kinds: &[_] = match found.kind {
        Kind::Vpv => &[Kind::Vpv],
        _ => &[Kind::AsdaA3, Kind::Ev, Kind::Modbus],
    };
    let kind = kinds.iter().find(|kind| name(kind.model()) == name(profile.model));
    kind.copied().ok_or_else(|| {
        let base = profile.name.unwrap_or_default();
        let cause =
            format!("device {device} cannot be a drive of the profile {base:?} on this bus");
        Error::new(ErrorKind::Profile, cause)
    })
}

/// The two Modbus drives leave the factory with different settings, so both are tried.
pub(crate) fn open(place: &str, is_modbus: bool, options: &Options) -> Result<Bus, Error> {
    let words: Vec<_> = place.split(',').map(str::trim).collect();
    let (path, words) = (words[0], &words[1..]);
    let usual =
        if is_modbus { vec![Settings::asda_a3(), Settings::ev()] } else { vec![Settings::vpv()] };
    let mut tried = Vec::new();
    for settings in usual {
        let settings = customise(settings, words, options)?;
        if tried.contains(&settings.to_string()) {
            continue;
        }
        tried.push(settings.to_string());
        let port = SystemPort::open(path, &settings).map_err(|cause| {
            let advice = "check its name, that you may use it (group dialout), and that it is free";
            Error::new(ErrorKind::Link, format_args!("cannot open {path:?}: {cause}; {advice}"))
        })?;
        let mut line = Line::new(port, settings);
        let found = scan(&mut line, is_modbus, options)?;
        if !found.is_empty() {
            let service = Service::new(line, found);
            let backend = SerialBus::new(service.shared(), Runner::spawn(service)?);
            return Bus::new(backend, &options.profiles, false);
        }
    }
    let tried = tried.join(" or at ");
    Err(Error::new(
        ErrorKind::Link,
        format_args!(
            "nothing answers on {path:?} at {tried}; check the wiring and the station; {WORDS}"
        ),
    ))
}

/// A refusal in the terms of a dictionary, so that callers can tell it from a broken line.
pub(crate) fn abort_code(error: servobus_serial::Error) -> Option<AbortCode> {
    match error.failure() {
        Failure::Exception(exception) if exception.code() == 2 => Some(AbortCode(0x0602_0000)),
        Failure::Exception(_) | Failure::Invalid(_) => Some(AbortCode(0x0800_0000)),
        _ => None,
    }
}

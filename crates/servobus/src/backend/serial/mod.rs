//! Modbus and VPV lines.

mod backend;
mod items;
mod service;
#[cfg(feature = "sim")]
mod simulated;

#[cfg(feature = "sim")]
pub(crate) use simulated::{attach, simulate};

use crate::backend::{Options, Scanned};
use crate::{Error, ErrorKind};
use backend::SerialBus;
use service::Runner;
use servobus_drives::Model;
use servobus_serial::modbus::Framing;
use servobus_serial::{Found, Kind, Line, Link, Settings, Station, SystemPort};

const WORDS: &str = "after the port may come a bit rate, a format such as 8E1, ascii, and \
                     stations such as at=3 or at=1-4, each after a comma";

pub(crate) fn on_link(
    link: impl Link + 'static,
    settings: Settings,
    options: &Options,
) -> Result<Scanned, Error> {
    let settings = customise(settings, &[], options)?;
    let cause = format!("nothing answers at {settings}; check the wiring and the stations");
    on_line(Line::new(link, settings), options)?.ok_or(Error::new(ErrorKind::Link, cause))
}

/// `None` if nothing answers.
fn on_line(line: Line, options: &Options) -> Result<Option<Scanned>, Error> {
    let Some(service) = scan(line, options)? else { return Ok(None) };
    let backend = SerialBus::new(service.shared(), Runner::spawn(service)?);
    Ok(Some(Scanned::new(backend, false)))
}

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

/// While nothing answers, it goes on for as long as a profile gives a drive to boot.
fn scan(mut line: Line, options: &Options) -> Result<Option<service::Service>, Error> {
    let booted_at = options.profiles.longest(|it| it.boot).map(|time| line.now() + time);
    loop {
        let (began, found) = (line.now(), line.scan());
        let mut found = found.map_err(|error| Error::new(ErrorKind::Link, error))?;
        for station in &mut found {
            station.kind = named_kind(station, options)?;
        }
        if !found.is_empty() {
            return Ok(Some(backend::service(line, found, &options.profiles)));
        } else if booted_at.is_none_or(|time| began >= time) || line.now() == began {
            return Ok(None);
        }
    }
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
pub(crate) fn open(place: &str, is_modbus: bool, options: &Options) -> Result<Scanned, Error> {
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
        if let Some(bus) = on_line(Line::new(port, settings), options)? {
            return Ok(bus);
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

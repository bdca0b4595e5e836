use super::Arguments;
use crate::Outcome;
use servobus::serial::{Link, Settings, SystemPort};
use servobus::sim::serial::{SerialDevice, SerialSimulation};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// How often the motors run, and a stop is noticed, while nobody talks.
const IDLE_STEP: Duration = Duration::from_millis(50);

/// As in a bus string, a bit rate, a format and `ascii` may follow the port.
pub(super) fn serve(
    kind: &str,
    place: &str,
    arguments: &Arguments,
    should_stop: &AtomicBool,
) -> Outcome {
    let mut words = place.split(',');
    let path = words.next().unwrap_or_default();
    let mut devices = SerialDevice::line(&arguments.devices)?;
    let has_only_evs = arguments.devices.iter().all(|name| name.to_lowercase().starts_with("ev"));
    let mut settings = if has_only_evs { Settings::ev() } else { Settings::asda_a3() };
    for word in words {
        match (word.parse(), word.parse()) {
            (Ok(bit_rate), _) => settings = settings.bit_rate(bit_rate),
            (_, Ok(format)) => settings = settings.format(format),
            _ if word == "ascii" => {
                devices = devices.into_iter().map(|device| device.ascii(true)).collect()
            }
            _ => return Err(format!("{word:?} is no bit rate, no format and not ascii").into()),
        }
    }
    if devices.iter().any(|device| device.is_modbus() != (kind == "modbus")) {
        return Err("serve a3-modbus, ev and ev-lite on modbus:PORT, and vpv on vpv:PORT".into());
    }
    let simulation = SerialSimulation::new(devices).lenient(arguments.lenient);
    let port = SystemPort::open(path, &settings);
    let mut port = port.map_err(|cause| format!("cannot open {path:?}: {cause}"))?;
    if arguments.lenient {
        eprintln!("Lenient: frames that come too soon are taken.");
    }
    let names = arguments.devices.join(", ");
    eprintln!("Serving simulated {names} on {}. Ctrl-C stops.", arguments.bus);

    let (power_on, mut buffer) = (port.now(), [0; 512]);
    let lost = |cause| format!("lost the port {path:?}: {cause}");
    while !should_stop.load(Relaxed) {
        let length = port.receive(&mut buffer, port.now() + IDLE_STEP).map_err(lost)?;
        port.send(&simulation.answer(&buffer[..length], port.now() - power_on)).map_err(lost)?;
    }
    Ok(())
}

//! Finds the devices, gives them their addresses, and learns what they are.

use crate::acyclic::Port;
use crate::registers::*;
use crate::timeouts::Timeouts;
use crate::topology::{self, Ports};
use crate::{DeviceInfo, Failure, Position, State, clocks, little_endian, sii};
use servobus_profile::{Found, Profiles};
use std::time::Duration;

const MAX_DEVICES: u16 = 512;
/// Only EtherCAT frames pass, and get a marked source address. Each port opens with its link.
const USUAL_DL_CONTROL: [u8; 2] = [0x01, 0x00];
/// A port opens after the frame that tells it to.
const PORT_OPENING_TIME: Duration = Duration::from_millis(1);

/// How many devices answer by their position.
pub(crate) async fn count(port: Port) -> u16 {
    let answers = async |at| port.to(Position(at)).by_wire().read::<1>(FMMU_COUNT).await.is_ok();
    // A silent bus takes long to give up on, so it is asked only once.
    let (mut present, mut most) = if answers(0).await { (1, MAX_DEVICES) } else { (0, 0) };
    while present < most {
        let middle = present.midpoint(most);
        if answers(middle).await { present = middle + 1 } else { most = middle }
    }
    present
}

/// Undoes what an earlier master has done to the ports, and counts the devices.
pub(crate) async fn open_ports(port: Port) -> u16 {
    let (all, mut known) = (port.broadcast(), 0);
    loop {
        // Devices behind a port that was closed have not had the broadcast.
        let found = count(port.clone()).await;
        if found <= known {
            return found;
        }
        known = found;
        // Nobody checks a broadcast. A device that misses one fails later, by its name.
        let _ = all.write(DL_CONTROL, &USUAL_DL_CONTROL).await;
        let _ = all.write(ALIAS_ENABLE, &[0]).await;
        // No drive runs on while the EEPROMs are read.
        let _ = all.write(AL_CONTROL, &[State::Init as u8, 0]).await;
        port.sleep(PORT_OPENING_TIME).await;
    }
}

/// Until all devices have had this, two may share an address.
pub(crate) async fn give_address(port: Port) -> Result<(), Failure> {
    port.by_wire().write(STATION_ADDRESS, &port.position.station().to_le_bytes()).await
}

/// Reads a device's registers and EEPROM. The times of its ports must have been latched.
///
/// Trouble with the EEPROM concerns this device alone, and becomes its `failure`.
pub(crate) async fn inspect(
    port: Port,
    profiles: Profiles,
) -> (DeviceInfo, Result<Ports, Failure>) {
    let mut device = DeviceInfo::unknown(port.position);
    let ports = read_registers(&port, &mut device).await;
    if ports.is_ok() {
        // The EEPROM has yet to tell which profile is this device's.
        let own = profiles.of(&as_found(&device)).timeouts.boot;
        let longest = [profiles.longest(|it| it.boot), profiles.longest(|it| it.reply)];
        let longest = longest.into_iter().flatten().fold(Timeouts::default().boot, Duration::max);
        port.state().timeouts.boot = own.unwrap_or(longest);
        device.failure = sii::read(&port, &mut device).await.err();
        device.timeouts = profiles.of(&as_found(&device)).timeouts.clone();
        port.state().timeouts = Timeouts::new(&device.timeouts, device.description.timeouts);
    }
    (device, ports)
}

fn as_found(device: &DeviceInfo) -> Found {
    let alias = Some(device.alias).filter(|&alias| alias != 0);
    Found::new(device.position.0, alias, device.identity, &device.name)
}

async fn read_registers(port: &Port, device: &mut DeviceInfo) -> Result<Ports, Failure> {
    let links = topology::links(port.read(DL_STATUS).await?);
    let times = port.read::<16>(PORT_TIMES).await.ok();
    let times = times.map(|bytes| [0, 4, 8, 12].map(|at| little_endian(&bytes[at..at + 4]) as u32));
    // The feature register also claims a clock for devices that only latch port times.
    device.has_clock = port.read::<4>(SYSTEM_TIME).await.is_ok();
    if device.has_clock {
        device.has_wide_clock = port.read::<4>(SYSTEM_TIME + 4).await.is_ok();
        device.has_sync_unit = port.read::<2>(crate::registers::SYNC_ACTIVATION).await.is_ok();
        clocks::reset(port).await;
    }
    [device.fmmus, device.sync_managers] = port.read(FMMU_COUNT).await?;
    device.alias = u16::from_le_bytes(port.read(STATION_ALIAS).await?);
    let ports = Ports { links, times };
    device.wiring = ports.wiring();
    Ok(ports.seen_from_master())
}

pub(crate) fn wire_up(devices: &mut [DeviceInfo], ports: &[Ports]) {
    let upstreams = topology::upstreams(ports);
    let delays = topology::delays(ports, &upstreams);
    let origin =
        devices.iter().position(|device| device.has_clock).map_or(0, |reference| delays[reference]);
    for ((device, upstream), delay) in devices.iter_mut().zip(upstreams).zip(delays) {
        device.upstream = upstream;
        device.delay_ns = delay.saturating_sub(origin) as u32;
    }
}

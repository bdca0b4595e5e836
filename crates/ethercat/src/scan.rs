//! Finds the devices, through ethercrab, and learns what its scan leaves out.

use crate::acyclic::{Group, MAX_DEVICES, Port};
use crate::registers::{DL_STATUS, EEPROM_OWNER, FMMU_COUNT, PORT_TIMES, SYSTEM_TIME};
use crate::state::Status;
use crate::topology::{self, Ports};
use crate::{DeviceInfo, Error, Failure, Position, State, little_endian, sii};
use servobus_od::Identity;

/// How many devices answer by their position.
pub(crate) async fn count(port: Port) -> u16 {
    let answers = async |at| port.to(Position(at)).by_wire().read::<1>(FMMU_COUNT).await.is_ok();
    // A silent bus takes long to give up on, so it is asked only once.
    let (mut present, mut most) = if answers(0).await { (1, MAX_DEVICES as u16) } else { (0, 0) };
    while present < most {
        let middle = present.midpoint(most);
        if answers(middle).await { present = middle + 1 } else { most = middle }
    }
    present
}

/// Addresses every device and takes it to PRE-OP.
pub(crate) async fn discover(port: Port) -> Result<Vec<DeviceInfo>, Error> {
    let mut devices = Vec::new();
    let scan = port.main().init::<MAX_DEVICES, Box<Group>>(
        || 0,
        Box::default(),
        |group, device| {
            let identity = device.identity();
            devices.push(DeviceInfo {
                position: Position(devices.len() as u16),
                alias: device.alias_address(),
                identity: Identity {
                    vendor_id: identity.vendor_id,
                    product_code: identity.product_id,
                    revision: identity.revision,
                },
                name: device
                    .name()
                    .chars()
                    .filter(|&letter| servobus_od::is_printable(letter))
                    .collect(),
                upstream: None,
                has_clock: false,
                delay_ns: 0,
                description: Default::default(),
                mailboxes: None,
                fmmus: 0,
            });
            Ok(&**group)
        },
    );
    match Box::pin(scan).await {
        Ok(_) if devices.is_empty() => Err(Error::EmptyBus),
        Ok(group) => {
            port.shared.group.get_or_init(|| group);
            Ok(devices)
        }
        Err(cause) => Err(explain(&port, &devices, cause).await),
    }
}

/// ethercrab reports a refusal as a bare timeout, so ask the devices.
async fn explain(port: &Port, devices: &[DeviceInfo], cause: ethercrab::error::Error) -> Error {
    for device in devices {
        let failure = match Status::read(&port.to(device.position)).await {
            Ok(status) if status.is(State::PreOp) => continue,
            Ok(status) if status.code.0 != 0 => {
                Failure::Refused { wanted: State::PreOp, code: status.code }
            }
            Ok(_) if matches!(cause, ethercrab::error::Error::Timeout(_)) => {
                Failure::Stuck { wanted: State::PreOp }
            }
            Ok(_) => continue,
            Err(failure) => failure,
        };
        return device.error(failure);
    }
    Error::Scan(cause.to_string())
}

/// Makes every device note when one and the same frame passes its ports.
pub(crate) async fn latch_times(port: &Port) -> Result<(), Failure> {
    port.broadcast().write(PORT_TIMES, &[0; 4]).await
}

/// Reads a device's EEPROM and its ports, whose times must have been latched.
pub(crate) async fn inspect(
    port: Port,
    mut device: DeviceInfo,
) -> Result<(DeviceInfo, Ports), Error> {
    let read = async {
        let links = topology::links(port.read(DL_STATUS).await?);
        if !links[0] {
            return Err(Failure::WiredBackwards);
        }
        let times = port.read::<16>(PORT_TIMES).await.ok();
        let times =
            times.map(|bytes| [0, 4, 8, 12].map(|at| little_endian(&bytes[at..at + 4]) as u32));
        // The feature register also claims a clock for devices that only latch port times.
        device.has_clock = port.read::<4>(SYSTEM_TIME).await.is_ok();
        [device.fmmus] = port.read(FMMU_COUNT).await?;
        for take_from_firmware in [[2, 0], [0, 0]] {
            port.write(EEPROM_OWNER, &take_from_firmware).await?;
        }
        (device.description, device.mailboxes) = sii::read(&port).await?;
        Ok(Ports { links, times })
    };
    match read.await {
        Ok(ports) => Ok((device, ports)),
        Err(failure) => Err(device.error(failure)),
    }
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

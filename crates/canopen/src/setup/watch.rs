//! How a node and the master watch each other (CiA 301, 7.2.8.2.2).

use super::{Setup, Step};
use crate::dialogue::Port;
use crate::heartbeat::BEATS;
use crate::{DeviceInfo, Failure, NodeId, Settings, little_endian};
use servobus_od::Address;

const GUARD_TIME: Address = Address::new(0x100C, 0);
const LIFE_TIME_FACTOR: Address = Address::new(0x100D, 0);
const CONSUMER: Address = Address::new(0x1016, 1);
const PRODUCER: Address = Address::new(0x1017, 0);
const ABORT_CONNECTION_OPTION: u16 = 0x6007;

/// How the master learns a node's state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum ErrorControl {
    #[default]
    None,
    Heartbeat,
    Guarding,
}

#[derive(Debug, Default)]
pub(crate) struct Watch {
    pub(crate) control: ErrorControl,
    pub(crate) watches_master: bool,
    pub(super) arming: Vec<Step>,
    /// What keeps the node from raising an alarm after an orderly shutdown.
    pub(crate) disarming: Vec<(Address, Vec<u8>)>,
}

impl Watch {
    pub(super) async fn choose(
        port: &Port,
        device: &DeviceInfo,
        setup: &Setup,
        settings: &Settings,
        master: NodeId,
    ) -> Result<Self, Failure> {
        let beat = crate::heartbeat::beat_millis(settings);
        let consumer = (u32::from(master.get()) << 16 | (u32::from(beat) * BEATS)).to_le_bytes();
        // Writing shows what the node offers, and zeros end what an earlier master left armed.
        let consumes = port.try_write(CONSUMER, &consumer).await?;
        port.try_write(CONSUMER, &[0; 4]).await?;
        let guards = port.try_write(LIFE_TIME_FACTOR, &[0]).await?
            && port.try_write(GUARD_TIME, &[0; 2]).await?;
        let produces = port.try_write(PRODUCER, &[0; 2]).await?;

        let mut watch = Self::default();
        if guards && (!produces || !consumes || settings.prefers_guarding) {
            watch.control = ErrorControl::Guarding;
            // A node that sends heartbeats ignores guarding, and may do so from power-on.
            watch.arming.extend(produces.then(|| Step::Write(PRODUCER, vec![0; 2])));
            watch.watches_master = true;
            watch.arm(LIFE_TIME_FACTOR, &[BEATS as u8]);
            watch.arm(GUARD_TIME, &beat.to_le_bytes());
        } else {
            if consumes {
                watch.watches_master = true;
                watch.arm(CONSUMER, &consumer);
            }
            if produces {
                watch.control = ErrorControl::Heartbeat;
                watch.arm(PRODUCER, &beat.to_le_bytes());
            }
        }
        if watch.watches_master && device.is_drive() {
            watch.make_it_stop(port, setup).await?;
        }
        Ok(watch)
    }

    fn arm(&mut self, address: Address, data: &[u8]) {
        self.arming.push(Step::Write(address, data.into()));
        self.arming.push(Step::expect(address, little_endian(data)));
        self.disarming.push((address, vec![0; data.len()]));
    }

    /// With option 0 a drive notices that the master is gone, and runs on.
    async fn make_it_stop(&mut self, port: &Port, setup: &Setup) -> Result<(), Failure> {
        for axis in 0..setup.channels.len().clamp(1, 8) as u16 {
            let address = Address::new(ABORT_CONNECTION_OPTION + Address::AXIS_SPAN * axis, 0);
            if setup.writes.iter().any(|(written, _)| *written == address) {
                continue;
            }
            let Some(option) = port.read(address.index, 0).await? else { continue };
            // An option that we set on an earlier run is gone after a restart, so it is kept too.
            let stopping = (option as u16).max(1).to_le_bytes();
            if port.try_write(address, &stopping).await? {
                self.arming.push(Step::Write(address, stopping.into()));
            } else if option == 0 {
                self.watches_master = false;
            }
        }
        Ok(())
    }

    /// A step that shows whether the node has kept what was armed.
    pub(super) fn witness(&self) -> Option<Step> {
        self.arming.iter().find_map(|step| match *step {
            Step::Expect { address, value, .. } => Some(Step::Witness(address, value)),
            _ => None,
        })
    }
}

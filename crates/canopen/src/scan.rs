//! Finds the nodes, and restarts one.

use crate::dialogue::Port;
use crate::nmt::Command;
use crate::node::Nodes;
use crate::{DeviceInfo, Error, Failure, Master, NodeId, State, Transfer, little_endian};
use servobus_fieldbus::Cyclic;
use servobus_od::{Identity, standard};
use std::time::Duration;

/// How long an id has to show that it is in use.
const FIRST_ANSWER: Duration = Duration::from_millis(250);
const BOOT_TIMEOUT: Duration = Duration::from_secs(10);

async fn identify(port: &Port) -> Result<Option<DeviceInfo>, Failure> {
    let first = Transfer::upload(standard::DEVICE_TYPE.address(), Vec::with_capacity(8));
    let device_type = match port.transfer(first.timeout(FIRST_ANSWER)).await {
        Ok(data) => little_endian(&data) as u32,
        Err(Failure::SdoTimeout(_) | Failure::Blocked) => return Ok(None),
        Err(_) => 0,
    };
    let part = async |sub_index| Ok(port.read(0x1018, sub_index).await?.unwrap_or(0));
    let identity = Identity {
        vendor_id: part(1).await?,
        product_code: part(2).await?,
        revision: part(3).await?,
    };
    let name = Transfer::upload(standard::DEVICE_NAME.address(), Vec::with_capacity(256));
    let name = port.transfer(name).await.unwrap_or_default();
    let name = String::from_utf8_lossy(&name).replace(char::is_control, "");
    let has_own_name = !name.trim().is_empty();
    let name = match (name.trim(), device_type as u16) {
        ("", 0) => "CANopen node".into(),
        ("", profile) => format!("CiA {profile} device"),
        (name, _) => name.into(),
    };
    Ok(Some(DeviceInfo { node: port.node, device_type, identity, name, has_own_name }))
}

impl Master {
    /// Asks every id who it is.
    ///
    /// It changes no node's state, except that a stopped one is made pre-operational to answer.
    pub(crate) fn scan(&mut self) -> Result<(), Error> {
        let all: Vec<_> = NodeId::all().collect();
        self.nodes = Nodes::new(&all);
        let mut outcomes = self.converse(&all, identify);

        // These were stopped or still booting when they were asked.
        let state_of = |master: &Self, id| master.nodes.get(id).and_then(|node| node.state);
        let is_unknown = |&id: &NodeId| matches!(outcomes[usize::from(id.get() - 1)], Ok(None));
        let heard = all.iter().copied().filter(|&id| state_of(self, id).is_some());
        let heard: Vec<_> = heard.filter(is_unknown).collect();
        for &id in &heard {
            if state_of(self, id) == Some(State::Stopped) {
                self.command(Command::EnterPreOperational, Some(id));
            }
        }
        for (id, outcome) in heard.iter().zip(self.converse(&heard, identify)) {
            outcomes[usize::from(id.get() - 1)] = outcome;
        }

        let mut first_error = None;
        self.devices.clear();
        for (node, outcome) in all.into_iter().zip(outcomes) {
            match outcome {
                Ok(device) => self.devices.extend(device),
                Err(failure) => {
                    first_error.get_or_insert(Error::Device {
                        node,
                        name: "unnamed".into(),
                        failure,
                    });
                }
            }
        }
        self.nodes.retain(|id| self.devices.iter().any(|device| device.node == id));
        let empty = self.devices.is_empty().then_some(Error::EmptyBus(self.wire.bit_rate));
        first_error.or(empty).map_or(Ok(()), Err)
    }

    /// Restarts a node, as some parameters need to take effect, and waits for its boot-up message.
    ///
    /// The master never does this unasked: a drive may lose its position and unsaved parameters.
    pub fn reset(&mut self, node: NodeId) -> Result<(), Error> {
        let device = self.device(node)?.clone();
        let boots = |master: &Self| master.nodes.get(node).map(|node| node.boots);
        let (before, deadline) = (boots(self), self.now() + BOOT_TIMEOUT);
        if !self.command(Command::ResetNode, Some(node)) {
            return Err(device.error(Failure::Blocked));
        }
        while boots(self) == before {
            if self.now() >= deadline {
                return Err(device.error(Failure::NoAnswer));
            }
            self.poll();
        }
        Ok(())
    }

    /// Sends an NMT command, and returns whether the link took it in time.
    pub(crate) fn command(&mut self, command: Command, node: Option<NodeId>) -> bool {
        let deadline = self.now() + self.sdo_timing.timeout;
        loop {
            let now = self.now();
            let is_sent = self.wire.send(&command.to(node), now);
            if is_sent || now >= deadline {
                return is_sent;
            }
            self.poll();
        }
    }
}

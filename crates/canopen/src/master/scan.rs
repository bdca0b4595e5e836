//! Finds the nodes, and restarts one.

use crate::dialogue::Port;
use crate::nmt::{self, Command};
use crate::node::Nodes;
use crate::{
    DeviceInfo, Error, Failure, Frame, Master, NodeId, SdoTiming, State, Transfer, little_endian,
};
use servobus_fieldbus::Cyclic;
use servobus_od::{AbortCode, Address, Identity, standard};
use servobus_profile::{Found, Profiles};
use std::collections::BTreeMap;
use std::time::Duration;

/// How long a node that is known to be booting has, unless its profile says otherwise.
const BOOT_TIMEOUT: Duration = Duration::from_secs(10);
/// How long a node has to answer node guarding.
const GUARD_TIMEOUT: Duration = Duration::from_millis(20);
/// Between two questions to a node that is busy.
const PAUSE: Duration = Duration::from_millis(50);
/// A node that is told to restart, and keeps answering for this long, has restarted unheard.
const UNHEARD_RESTART: Duration = Duration::from_secs(3);

/// Whether the node may answer later: it is booting, or still in a killed master's transfer.
fn is_busy(failure: Failure) -> bool {
    failure.abort_code().is_some_and(|code| {
        matches!(code, AbortCode::WRONG_STATE | AbortCode::NO_DICTIONARY)
            || code.is_protocol_error()
    })
}

async fn device_type(port: &Port) -> Result<u32, Failure> {
    let upload = Transfer::upload(standard::DEVICE_TYPE.address(), Vec::with_capacity(8));
    match port.transfer(upload).await {
        Err(failure) if failure.is_refusal() && !is_busy(failure) => Ok(0),
        outcome => Ok(little_endian(&outcome?) as u32),
    }
}

async fn read_identity(port: &Port, device: &mut DeviceInfo) -> Result<(), Failure> {
    device.device_type = device_type(port).await?;
    let part = async |sub_index| Ok(port.read(Address::new(0x1018, sub_index)).await?.unwrap_or(0));
    device.identity = Identity {
        vendor_id: part(1).await?,
        product_code: part(2).await?,
        revision: part(3).await?,
    };
    let name = Transfer::upload(standard::DEVICE_NAME.address(), Vec::with_capacity(256));
    let name = port.transfer(name).await.unwrap_or_default();
    let name = name.split(|&byte| byte == 0).next().unwrap_or_default();
    device.name = String::from_utf8_lossy(name).replace(char::is_control, "").trim().into();
    Ok(())
}

/// As much as the node tells, and why it tells no more.
async fn identify(port: &Port) -> (DeviceInfo, Option<Failure>) {
    let mut device = DeviceInfo {
        node: port.node,
        device_type: 0,
        identity: Identity { vendor_id: 0, product_code: 0, revision: 0 },
        name: String::new(),
        has_own_name: false,
    };
    let failure = read_identity(port, &mut device).await.err();
    device.has_own_name = !device.name.is_empty();
    device.name = match (device.has_own_name, device.device_type as u16) {
        (true, _) => device.name,
        (false, 0) => "CANopen node".into(),
        (false, profile) => format!("CiA {profile} device"),
    };
    (device, failure)
}

fn found(device: &DeviceInfo) -> Found {
    Found::new(device.node.get().into(), None, device.identity, &device.name)
}

impl Master {
    /// Asks every id who it is. A node that stops answering is listed with what it has told.
    ///
    /// It changes no node's state, except that a stopped one is made pre-operational to answer.
    pub(crate) fn scan(&mut self, profiles: &Profiles) -> Result<(), Error> {
        let all: Vec<_> = NodeId::all().collect();
        self.nodes = Nodes::new(&all);
        // A short timeout is for the requests that follow, and must not hide a node.
        let reply = profiles.longest(|it| it.reply).unwrap_or_default();
        self.sdo_timing.timeout = self.sdo_timing.timeout.max(reply);
        // An earlier master's last request may be a moment ago, and an ASDA-A3 then raises AL111.
        self.idle(self.sdo_timing.pause);
        let answers = self.ask_until_booted(&all, profiles);
        self.sdo_timing = SdoTiming::default();

        let is_taken =
            |node: &&crate::node::Node| node.state.is_some() || node.client.has_answered();
        self.taken_ids = self.nodes.list.iter().filter(is_taken).map(|node| node.id).collect();
        for (node, (device, failure)) in self.nodes.list.iter_mut().zip(answers.into_values()) {
            if node.client.has_answered() {
                failure.iter().for_each(|failure| log::warn!("node {device} {failure}"));
                node.scan_failure = failure;
                node.client.adapt(device.is_drive(), profiles.of(&found(&device)).timeouts.clone());
                self.devices.push(device);
            }
        }
        self.nodes.retain(|id| self.devices.iter().any(|device| device.node == id));
        if self.devices.is_empty() { Err(Error::EmptyBus(self.wire.bit_rate)) } else { Ok(()) }
    }

    /// Asks all ids, and then again those that show some life or that a profile waits for.
    fn ask_until_booted(
        &mut self,
        all: &[NodeId],
        profiles: &Profiles,
    ) -> BTreeMap<NodeId, (DeviceInfo, Option<Failure>)> {
        let boot = profiles.longest(|it| it.boot);
        let deadline = self.now() + boot.unwrap_or(BOOT_TIMEOUT);
        let (mut answers, mut asked) = (BTreeMap::new(), all.to_vec());
        for round in 1.. {
            answers.extend(asked.iter().copied().zip(self.converse(&asked, identify)));
            if round == 1 {
                self.look_for_stopped_nodes();
            }
            let known = answers.values().filter(|(_, failure)| failure.is_none());
            let known: Vec<_> = known.map(|(device, _)| found(device)).collect();
            let awaits_more =
                boot.is_some() && (known.is_empty() || profiles.check_used(&known).is_err());
            let has_time = self.now() < deadline;
            let again = self.nodes.list.iter().filter(|node| {
                let Some(failure) = answers[&node.id].1 else { return false };
                let is_booting =
                    is_busy(failure) || (node.boots > 0 && !node.client.has_answered());
                // A heartbeat alone may be that of another master, which never answers.
                let is_there = node.state.is_some() || node.client.has_answered();
                (has_time && (is_booting || awaits_more)) || (is_there && round < 3)
            });
            let again: Vec<_> = again.map(|node| (node.id, node.state)).collect();
            if again.is_empty() {
                break;
            }
            for &(id, _) in again.iter().filter(|(_, state)| *state == Some(State::Stopped)) {
                self.command(Command::EnterPreOperational, Some(id));
            }
            asked = again.into_iter().map(|(id, _)| id).collect();
            self.idle(PAUSE);
        }
        answers
    }

    /// A stopped node without a heartbeat answers only node guarding. A guarded drive may be left
    /// so by a master that died.
    fn look_for_stopped_nodes(&mut self) {
        let silent =
            self.nodes.list.iter().filter(|it| it.state.is_none() && !it.client.has_answered());
        let requests: Vec<_> = silent.map(|node| nmt::guard_request(node.id)).collect();
        if self.wire.refused_since.is_none() && requests.iter().all(|it| self.send_in_time(it)) {
            self.idle(self.wire.free_at() - self.now() + GUARD_TIMEOUT);
        }
        // A link that knows no remote frames echoes each request as a boot-up message.
        let is_asked =
            |node: &&mut crate::node::Node| requests.contains(&nmt::guard_request(node.id));
        let asked: Vec<_> = self.nodes.list.iter_mut().filter(is_asked).collect();
        if asked.len() > 1 && asked.iter().all(|node| node.boots > 0) {
            asked.into_iter().for_each(|node| (node.boots, node.state) = (0, None));
        }
    }

    fn idle(&mut self, time: Duration) {
        let end = self.now() + time;
        while self.now() < end {
            self.poll();
        }
    }

    /// Restarts a node, as some parameters need to take effect, and waits until it answers again.
    ///
    /// The master never does this unasked: a drive may lose its position and unsaved parameters.
    pub fn reset(&mut self, node: NodeId) -> Result<(), Error> {
        let device = self.device(node)?.clone();
        let boots = |master: &Self| master.nodes.get(node).map(|node| node.boots);
        let boot = self.nodes.get(node).and_then(|node| node.client.timeouts().boot);
        let (before, began) = (boots(self), self.now());
        if !self.command(Command::ResetNode, Some(node)) {
            return Err(device.error(Failure::Blocked));
        }
        let mut was_away = false;
        while self.now() < began + boot.unwrap_or(BOOT_TIMEOUT) {
            self.idle(PAUSE);
            // Some nodes send no boot-up message, and some are not ready when they do.
            was_away |= boots(self) != before || self.now() >= began + UNHEARD_RESTART;
            match self.converse(&[node], device_type)[..] {
                [Ok(_)] if was_away => return Ok(()),
                [Ok(_)] => {}
                _ => was_away = true,
            }
        }
        Err(device.error(Failure::NotBooted))
    }

    /// Sends an NMT command, and returns whether the link took it in time.
    pub(crate) fn command(&mut self, command: Command, node: Option<NodeId>) -> bool {
        self.send_in_time(&command.to(node))
    }

    fn send_in_time(&mut self, frame: &Frame) -> bool {
        let deadline = self.now() + self.sdo_timing.timeout;
        loop {
            let now = self.now();
            let is_sent = self.wire.send(frame, now);
            if is_sent || now >= deadline {
                return is_sent;
            }
            self.poll();
        }
    }
}

//! All that a node needs to join the cycle, kept so that recovery can repeat it.

use super::mapping::{Identifiers, Mapper};
use super::watch::Watch;
use super::{Direction, Setup, dcf};
use crate::dialogue::Port;
use crate::nmt::SYNC;
use crate::{DeviceInfo, Failure, NodeId, Settings, little_endian};
use servobus_esi as esi;
use servobus_od::{Address, Identity, PdoEntry};

const SYNC_ID: Address = Address::new(0x1005, 0);
const CYCLE_PERIOD: Address = Address::new(0x1006, 0);
const SYNC_COUNTER: Address = Address::new(0x1019, 0);
/// The identifier, and the bits for an extended frame and for being the producer.
const SYNC_ID_MASK: u32 = 0x7FFF_FFFF;

/// One transfer of a node's configuration.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Step {
    Write(Address, Vec<u8>),
    /// Fails unless the bits of the mask have this value.
    Expect {
        address: Address,
        value: u64,
        mask: u64,
    },
    /// Fails unless the node is the model that the scan found.
    Identify(Address, u32),
    /// The node has restarted unless it still holds this value.
    Witness(Address, u64),
    /// Clears a controlword, unless the drive takes it by PDO only.
    Disable(Address),
    /// No transfer, but the NMT command that makes the node pre-operational.
    Pause,
    /// Reads a COB-ID for the next step.
    Fetch(Address),
    /// Writes it back as invalid. Its other bits must not change while it is valid.
    Invalidate(Address),
}

impl Step {
    pub(super) fn expect(address: Address, value: impl Into<u64>) -> Self {
        Self::Expect { address, value: value.into(), mask: u64::MAX }
    }
}

/// A PDO that takes part in the cycle.
#[derive(Debug, Clone)]
pub(crate) struct Pdo {
    pub(crate) id: u16,
    pub(crate) entries: Vec<PdoEntry>,
    /// Otherwise the node sends it when its values change, or obeys it as it arrives.
    pub(crate) is_synchronous: bool,
}

impl Pdo {
    pub(crate) fn length(&self) -> u8 {
        super::packing::bits(&self.entries).div_ceil(8) as u8
    }
}

#[derive(Debug)]
pub(crate) struct Plan {
    /// Outputs in the order of sending, and inputs.
    pub(crate) pdos: [Vec<Pdo>; 2],
    /// Inputs that go by SDO.
    pub(crate) polled: Vec<PdoEntry>,
    pub(crate) watch: Watch,
    pub(crate) steps: Vec<Step>,
}

fn check_description(device: &DeviceInfo, description: &esi::Device) -> Result<(), Failure> {
    // Files contradict themselves, so either of their statements will do. Zero states nothing.
    let agrees = |found: u32, declared: u32, index, sub_index| {
        let default = description.entry(index, sub_index).and_then(|entry| entry.default.as_ref());
        let stated = [declared, default.map_or(0, |bytes| little_endian(bytes) as u32)];
        stated == [0, 0] || (found != 0 && stated.contains(&found))
    };
    let &esi::Device { vendor_id, product_code, revision, .. } = description;
    let is_same = agrees(device.identity.vendor_id, vendor_id, 0x1018, 1)
        && agrees(device.identity.product_code, product_code, 0x1018, 2)
        && agrees(device.device_type, 0, 0x1000, 0);
    let described = Identity { vendor_id, product_code, revision };
    if is_same { Ok(()) } else { Err(Failure::NotAsDescribed(described)) }
}

fn identity_steps(device: &DeviceInfo) -> impl Iterator<Item = Step> {
    let Identity { vendor_id, product_code, .. } = device.identity;
    [(0x1000, 0, device.device_type), (0x1018, 1, vendor_id), (0x1018, 2, product_code)]
        .into_iter()
        .filter(|&(.., value)| value != 0)
        .map(|(index, sub_index, value)| Step::Identify(Address::new(index, sub_index), value))
}

impl Plan {
    /// Finds out what a pre-operational node accepts. Only the steps leave it configured.
    pub(crate) async fn make(
        port: &Port,
        device: &DeviceInfo,
        setup: &Setup,
        (settings, master): (&Settings, NodeId),
        identifiers: &Identifiers,
    ) -> Result<Self, Failure> {
        if let Some(description) = &setup.description {
            check_description(device, description)?;
        }
        let mut watch = Watch::choose(port, device, setup, settings, master).await?;
        let mut steps = dcf::writes(setup, device.node);

        let sync_id = port.read(SYNC_ID.index, 0).await?;
        if sync_id.is_some_and(|id| id & SYNC_ID_MASK != SYNC.into()) {
            steps.push(Step::Write(SYNC_ID, u32::from(SYNC).to_le_bytes().into()));
        }
        // Our SYNC has no counter. That can be changed only while the period is zero.
        if port.read(SYNC_COUNTER.index, 0).await?.is_some_and(|most| most != 0) {
            steps.push(Step::Write(CYCLE_PERIOD, vec![0; 4]));
            steps.push(Step::Write(SYNC_COUNTER, vec![0]));
        }
        let period = (settings.period.as_micros() as u32).to_le_bytes();
        if port.try_write(CYCLE_PERIOD, &period).await? {
            steps.push(Step::Write(CYCLE_PERIOD, period.into()));
            watch.disarming.push((CYCLE_PERIOD, vec![0; 4]));
        }

        let (mut pdos, mut polled) = ([Vec::new(), Vec::new()], Vec::new());
        for direction in [Direction::Outputs, Direction::Inputs] {
            let (steps, polled) = (&mut steps, &mut polled);
            let mut mapper = Mapper { port, setup, direction, identifiers, steps, polled };
            pdos[direction as usize] = mapper.map().await?;
        }
        steps
            .extend(setup.writes.iter().cloned().map(|(address, data)| Step::Write(address, data)));
        steps.extend(
            setup.expectations.iter().map(|&(address, value)| Step::expect(address, value)),
        );
        steps.extend(watch.arming.iter().cloned());

        // A drive may have missed its zeros, and would run on while it is being configured.
        let outputs = pdos[Direction::Outputs as usize].iter().flat_map(|pdo| &pdo.entries);
        let controlwords = outputs.map(|entry| entry.address).filter(|address| {
            let is_controlword =
                |axis: u16| *address == Address::new(0x6040 + Address::AXIS_SPAN * axis, 0);
            (0..8).any(is_controlword)
        });
        let first = identity_steps(device).chain(controlwords.map(Step::Disable));
        let steps = first.chain([Step::Pause]).chain(watch.witness()).chain(steps).collect();
        Ok(Self { pdos, polled, watch, steps })
    }
}

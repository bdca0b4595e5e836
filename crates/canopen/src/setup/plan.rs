//! All that a node needs to join the cycle, kept so that recovery can repeat it.

use super::context::Context;
use super::mapping::Mapper;
use super::pdo::Editor;
use super::watch::Watch;
use super::{Approach, Direction, Pdo, Setup, dcf, outputs, sync};
use crate::dialogue::Port;
use crate::script::Step;
use crate::{DeviceInfo, Failure, little_endian};
use servobus_esi as esi;
use servobus_od::{Address, Identity, PdoEntry};

#[derive(Debug)]
pub(crate) struct Plan {
    /// Outputs in the order of sending, and inputs.
    pub(crate) pdos: [Vec<Pdo>; 2],
    /// Inputs that go by SDO.
    pub(crate) polled: Vec<PdoEntry>,
    /// The lengths of the TPDOs that are not needed and cannot be silenced.
    pub(crate) unwanted: Vec<u8>,
    /// Outputs that keep their values while the node is out of the cycle. The others go to zero.
    pub(crate) held: Vec<Address>,
    pub(crate) watch: Watch,
    pub(crate) steps: Vec<Step>,
}

fn check_description(device: &DeviceInfo, description: &esi::Device) -> Result<(), Failure> {
    // Files contradict themselves, so either of their statements will do. Zero states nothing,
    // in a file or in a node.
    let agrees = |found: u32, declared: u32, index, sub_index| {
        let default = description.entry(index, sub_index).and_then(|entry| entry.default.as_ref());
        let stated = [declared, default.map_or(0, |bytes| little_endian(bytes) as u32)];
        stated == [0, 0] || found == 0 || stated.contains(&found)
    };
    let &esi::Device { vendor_id, product_code, revision, .. } = description;
    let is_same = agrees(device.identity.vendor_id, vendor_id, 0x1018, 1)
        && agrees(device.identity.product_code, product_code, 0x1018, 2)
        && agrees(device.device_type, 0, 0x1000, 0);
    let described = Identity { vendor_id, product_code, revision };
    if is_same { Ok(()) } else { Err(Failure::NotAsDescribed(described)) }
}

/// Checks that the node is still the same model, and switches its motors off. A drive may have
/// missed its zeros, and would run on while it is being configured.
pub(crate) fn first_steps(device: &DeviceInfo, controlwords: &[Address]) -> Vec<Step> {
    let Identity { vendor_id, product_code, .. } = device.identity;
    [(0x1000, 0, device.device_type), (0x1018, 1, vendor_id), (0x1018, 2, product_code)]
        .into_iter()
        .filter(|&(.., value)| value != 0)
        .map(|(index, sub_index, value)| Step::Identify(Address::new(index, sub_index), value))
        .chain(controlwords.iter().copied().map(Step::Disable))
        .collect()
}

/// Marks the inputs that do not answer every SYNC, and can be read by SDO until they first come.
async fn mark_read_first(port: &Port, pdos: &mut [Pdo]) -> Result<(), Failure> {
    for pdo in pdos.iter_mut().filter(|pdo| !pdo.is_synchronous) {
        let mut is_readable = true;
        for address in pdo.objects() {
            is_readable = is_readable && port.read(address).await?.is_some();
        }
        pdo.is_read_first = is_readable;
    }
    Ok(())
}

impl Plan {
    /// Sets up a pre-operational node's communication, and so finds out what it accepts. The port's
    /// journal has what was there before, also after an error.
    pub(crate) async fn make(
        port: &Port,
        (device, setup): (&DeviceInfo, &Setup),
        approach: Approach,
        context: &Context<'_>,
    ) -> Result<Self, Failure> {
        if let Some(description) = &setup.description {
            check_description(device, description)?;
        }
        let controlwords = outputs::controlwords(setup, device.is_drive());
        let disabling: Vec<_> = controlwords.iter().copied().map(Step::Disable).collect();
        port.run(&disabling).await?;
        let watch = Watch::choose(port, device, setup, context).await?;

        let (period, mut communication) = (context.settings.period, Vec::new());
        let hears_sync = sync::follow(port, setup, period, &mut communication).await?;
        let is_synchronous = approach.is_synchronous && hears_sync;
        let map = async |direction| {
            let identifiers = &context.identifiers;
            let editor = Editor { port, direction, identifiers, period, is_synchronous };
            Mapper::map(editor, setup, approach.remaps).await
        };
        let (sent, mut received) = (map(Direction::Outputs).await?, map(Direction::Inputs).await?);
        mark_read_first(port, &mut received.pdos).await?;
        communication.extend(sent.steps.into_iter().chain(received.steps));
        let is_unsynchronised = sent.pdos.iter().chain(&received.pdos).any(|it| !it.is_synchronous);
        if is_unsynchronised && !controlwords.is_empty() && setup.profile.sync.mode.is_none() {
            log::warn!(
                "node {device} has PDOs that do not follow the SYNC, so its timing is loose"
            );
        }

        let mut mapped: Vec<_> = sent.pdos.iter().flat_map(Pdo::objects).collect();
        mapped.sort();
        mapped.dedup();
        let is_held = |&it: &Address| !controlwords.is_empty() && outputs::is_held(setup, it);
        let held: Vec<_> = mapped.iter().copied().filter(is_held).collect();
        let writes = dcf::writes(setup, device.node).into_iter().chain(setup.writes.clone());
        let (of_device, of_communication): (Vec<_>, Vec<_>) =
            writes.partition(|(address, _)| address.index >= 0x2000);
        let write = |(address, data)| match mapped.contains(&address) {
            true => Step::Offer(address, data),
            false => Step::Write(address, data),
        };

        let mut steps = first_steps(device, &controlwords);
        steps.push(Step::Pause);
        steps.extend(watch.witness(port));
        steps.extend(held.iter().copied().map(Step::Hold));
        // The expectations may rest on these writes. A node that fails them gets no more.
        steps.extend(of_device.into_iter().map(write));
        steps.extend(
            setup.expectations.iter().map(|&(address, value)| Step::Expect(address, value)),
        );
        steps.extend(communication);
        steps.extend(of_communication.into_iter().map(write));
        steps.extend(watch.steps.iter().cloned());
        steps.push(Step::AwaitCycle);
        steps.extend(watch.consumer.map(Step::Set));
        let (polled, unwanted) = (received.polled, received.unwanted);
        Ok(Self { pdos: [sent.pdos, received.pdos], polled, unwanted, held, watch, steps })
    }

    /// Whether it can tell that the node has restarted unheard.
    pub(crate) fn has_witness(&self) -> bool {
        self.steps.iter().any(|step| matches!(step, Step::Witness(_)))
    }

    pub(crate) fn controlwords(&self) -> Vec<Address> {
        let word =
            |step: &Step| if let Step::Disable(address) = *step { Some(address) } else { None };
        self.steps.iter().filter_map(word).collect()
    }
}

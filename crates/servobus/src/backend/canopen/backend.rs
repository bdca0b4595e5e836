use super::convert;
use crate::backend::{self, Backend, DevicePlan, Reply, Request};
use crate::{Cause, Device, Error, ErrorKind, EventKind};
use servobus_canopen::{self as canopen, Master, NodeId, Transfer};
use servobus_drives::Model;
use servobus_fieldbus::{Cyclic, Settings};
use std::time::Duration;

/// At 1 ms two targets could reach an ASDA-A3 within the millisecond that raises AL112.
const SHORTEST_DEFAULT_PERIOD: Duration = Duration::from_millis(2);
/// USB delays each frame by a millisecond or more, each way.
const SHORTEST_ADAPTER_PERIOD: Duration = Duration::from_millis(10);
/// From here on a block download takes fewer round trips than a segmented one.
const BLOCK_THRESHOLD: usize = 32;

fn node(master: &Master, device: usize) -> NodeId {
    master.devices()[device].node
}

/// Whether it is taken for a known model whose units it shares, but not its resolution.
fn is_look_alike(found: &canopen::DeviceInfo) -> bool {
    let model =
        Model::recognise(found.identity.vendor_id, found.identity.product_code, &found.name);
    model.is_some_and(|model| model.has_look_alike(found.device_type))
}

fn check_scale(found: &canopen::DeviceInfo, plan: &DevicePlan) -> Result<(), Error> {
    let unscaled = plan.axes.iter().find(|(_, config)| config.given_counts_per_turn().is_none());
    unscaled.filter(|_| is_look_alike(found)).map_or(Ok(()), |(_, config)| {
        let name = config.name();
        Err(Error::new(ErrorKind::Axis, format_args!(
            "axis {name:?} on device {found}: it has a known drive's identity but another device type, so its resolution is unknown; give the counts per turn"
        )))
    })
}

impl Backend for Master {
    fn devices(&self) -> Vec<Device> {
        let device = |found: &canopen::DeviceInfo| {
            let mut device = Device::new(found.node.get().into(), found.identity, &found.name);
            if let Some(model) =
                device.model.filter(|_| !found.has_own_name && !is_look_alike(found))
            {
                device.name = model.name.into();
            }
            Device { is_on_can: true, ..device }
        };
        Master::devices(self).iter().map(device).collect()
    }

    fn default_period(&self) -> Duration {
        if self.link_echoes() { SHORTEST_DEFAULT_PERIOD } else { SHORTEST_ADAPTER_PERIOD }
    }

    fn start(&mut self, plans: Vec<Option<DevicePlan>>, settings: Settings) -> Result<(), Error> {
        let planned = Master::devices(self).iter().zip(plans).filter_map(|(found, plan)| {
            plan.map(|plan| check_scale(found, &plan).map(|()| (found.node, plan.setup)))
        });
        let setups: std::collections::BTreeMap<_, _> = planned.collect::<Result<_, _>>()?;
        // The master's heartbeat is one for all nodes.
        let has_brake = setups.values().any(|setup| setup.has_brake);
        self.start(setups, if has_brake { settings.for_brake() } else { settings }).map_err(convert)
    }

    fn shut_down(&mut self) -> Result<(), Error> {
        self.shut_down().map_err(convert)
    }

    fn submit(&mut self, device: usize, request: Request) -> Option<Reply> {
        let Request::Object(backend::Transfer { address, is_write, data, .. }) = request else {
            return Some(Reply::UseObjects);
        };
        let transfer = match is_write {
            true if data.len() >= BLOCK_THRESHOLD => Transfer::download(address, data).in_blocks(),
            true => Transfer::download(address, data),
            // Beside the cycle an axis may be waiting, and decides itself whether to ask again.
            false if self.frames().is_some() => Transfer::upload(address, data),
            false => Transfer::upload(address, data).patient(),
        };
        let accepted = self.submit(node(self, device), transfer);
        debug_assert!(accepted.is_ok(), "a device gets one request at a time");
        None
    }

    fn collect(&mut self, device: usize) -> Option<Reply> {
        let (data, outcome) = self.collect(node(self, device))?.into_parts();
        Some(Reply::Object(data, outcome.map_err(Cause::Canopen)))
    }

    fn restart(&mut self, device: usize) -> Result<(), Error> {
        self.reset(node(self, device)).map_err(convert)
    }

    fn next_event(&mut self) -> Option<(Option<usize>, EventKind)> {
        let (id, kind) = EventKind::of(self.next_event()?, |id| id.get().into(), Cause::Canopen);
        Some((Master::devices(self).iter().position(|found| Some(found.node) == id), kind))
    }
}

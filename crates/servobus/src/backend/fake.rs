//! A backend for unit tests: devices that are a table of numbers, and answer at the next poll.

use super::{Backend, DevicePlan, Reply, Request, Transfer};
use crate::{Cause, Device, DeviceHealth, Error, EventKind, Frames};
use servobus_fieldbus::{Cyclic, Exchanged, Settings};
use servobus_od::{Address, Identity};
use servobus_rt::Instant;
use std::collections::BTreeMap;
use std::time::Duration;

#[derive(Default)]
pub(crate) struct Fake {
    /// Reading any other object fails.
    pub(crate) objects: BTreeMap<Address, u32>,
    /// If it has none, alarms are in the objects too.
    pub(crate) own_alarms: Option<Vec<u16>>,
    /// Each transfer's device and index, in the order of their start.
    pub(crate) started: Vec<(usize, u16)>,
    pub(crate) polls: u32,
    pub(crate) under_way: BTreeMap<usize, Transfer>,
    pub(crate) replies: BTreeMap<usize, Reply>,
}

/// Each has its position plus 100 as its alias.
pub(crate) fn devices(count: u16) -> Vec<Device> {
    let device =
        |at| Device { alias: Some(100 + at), ..Device::new(at, Identity::default(), "fake") };
    (0..count).map(device).collect()
}

impl Backend for Fake {
    fn devices(&self) -> Vec<Device> {
        devices(1)
    }

    fn default_period(&self) -> Duration {
        Duration::from_millis(1)
    }

    fn start(&mut self, _: Vec<Option<DevicePlan>>, _: Settings) -> Result<(), Error> {
        Ok(())
    }

    fn shut_down(&mut self) -> Result<(), Error> {
        Ok(())
    }

    fn submit(&mut self, device: usize, request: Request) -> Option<Reply> {
        let Request::Object(transfer) = request else {
            return Some(self.own_alarms.clone().map_or(Reply::UseObjects, Reply::alarms));
        };
        self.started.push((device, transfer.address.index));
        assert!(self.under_way.insert(device, transfer).is_none(), "the device is busy");
        None
    }

    fn collect(&mut self, device: usize) -> Option<Reply> {
        self.replies.remove(&device)
    }

    fn next_event(&mut self) -> Option<(Option<usize>, EventKind)> {
        None
    }
}

impl Cyclic for Fake {
    fn now(&self) -> Instant {
        Instant::default()
    }

    fn cycle(&mut self) -> Option<Exchanged> {
        None
    }

    fn poll(&mut self) {
        self.polls += 1;
        for (device, transfer) in std::mem::take(&mut self.under_way) {
            let reply = match self.objects.get(&transfer.address) {
                Some(value) => Reply::Object(value.to_le_bytes().into(), Ok(())),
                None => Reply::Object(transfer.data, Err(Cause::Stopped)),
            };
            self.replies.insert(device, reply);
        }
    }

    fn health(&self, _: usize) -> DeviceHealth {
        DeviceHealth::new(true, 0)
    }

    fn frames(&self) -> Option<Frames> {
        None
    }
}

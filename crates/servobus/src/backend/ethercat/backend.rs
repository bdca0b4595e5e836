use super::convert;
use crate::backend::{self, Backend, DevicePlan, Reply, Request};
use crate::{Cause, Device, Error, EventKind};
use servobus_ethercat::{self as ethercat, Master, Position, Transfer};
use servobus_fieldbus::Settings;
use std::time::Duration;

fn position(device: usize) -> Position {
    Position(device as u16)
}

impl Backend for Master {
    fn devices(&self) -> Vec<Device> {
        let device = |found: &ethercat::DeviceInfo| Device {
            alias: Some(found.alias).filter(|&alias| alias != 0),
            upstream: found.upstream.map(|(position, port)| (position.0, port)),
            has_clock: found.has_clock,
            has_dictionary: self.may_have_dictionary(found),
            ..Device::new(found.position.0, found.identity, &found.name)
        };
        Master::devices(self).iter().map(device).collect()
    }

    fn default_period(&self) -> Duration {
        Duration::from_millis(1)
    }

    fn has_complete_access(&self) -> bool {
        true
    }

    fn describe(&mut self, device: usize, description: &servobus_esi::Device) {
        self.describe(position(device), description);
    }

    fn start(&mut self, plans: Vec<Option<DevicePlan>>, settings: Settings) -> Result<(), Error> {
        let setups = (0..).zip(plans).filter_map(|(at, plan)| Some((Position(at), plan?.setup)));
        self.start(setups.collect(), settings).map_err(convert)
    }

    fn shut_down(&mut self) -> Result<(), Error> {
        self.shut_down().map_err(convert)
    }

    fn submit(&mut self, device: usize, request: Request) -> Option<Reply> {
        let Request::Object(backend::Transfer { address, is_write, is_complete_access, data }) =
            request
        else {
            return Some(Reply::UseObjects);
        };
        let transfer = if is_write {
            Transfer::download(address, data)
        } else {
            Transfer::upload(address, data)
        };
        let transfer = if is_complete_access { transfer.complete_access() } else { transfer };
        let accepted = self.submit(position(device), transfer);
        debug_assert!(accepted.is_ok(), "a device gets one request at a time");
        None
    }

    fn collect(&mut self, device: usize) -> Option<Reply> {
        let (data, outcome) = self.collect(position(device))?.into_parts();
        Some(Reply::Object(data, outcome.map_err(Cause::Ethercat)))
    }

    fn object_list(&mut self, device: usize) -> Result<Vec<u16>, Error> {
        self.object_list(position(device)).map_err(convert)
    }

    fn describe_object(
        &mut self,
        device: usize,
        index: u16,
    ) -> Result<servobus_esi::Object, Error> {
        self.describe_object(position(device), index).map_err(convert)
    }

    fn survey(&mut self) -> Result<Vec<crate::Survey>, Error> {
        let survey = |found: ethercat::Survey| crate::Survey {
            state: found.state.map(|state| state.to_string()),
            cable_errors: Some(found.cable_errors),
            failure: found.failure.map(|failure| failure.to_string()),
        };
        Ok(self.survey().map_err(convert)?.into_iter().map(survey).collect())
    }

    fn next_event(&mut self) -> Option<(Option<usize>, EventKind)> {
        let (position, kind) = EventKind::of(self.next_event()?, |at| at.0, Cause::Ethercat);
        Some((position.map(|position| position.0.into()), kind))
    }
}

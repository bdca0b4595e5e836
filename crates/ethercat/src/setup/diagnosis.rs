//! Says what was tried with a device, what worked, and what its user can do.

use super::dictionary::Dictionary;
use super::ladder::{Ladder, Objection};
use super::pdo::{Pdo, listed_entries};
use super::plan::MAX_BYTES;
use super::side::Side;
use super::synchronisation::streams_targets;
use super::{DIRECTIONS, Direction, Plan, Setup};
use crate::{DeviceInfo, Error, Failure};
use servobus_esi as esi;
use servobus_od::Address;
use servobus_profile::SyncMode;

pub(crate) struct Diagnosis<'a> {
    pub(super) device: &'a DeviceInfo,
    pub(super) setup: &'a Setup,
    pub(super) description: &'a esi::Device,
    pub(super) ladder: &'a Ladder,
    pub(super) dictionary: &'a Dictionary,
    pub(super) offered: Option<&'a [Side; 2]>,
}

fn name(direction: Direction) -> &'static str {
    ["outputs", "inputs"][direction as usize]
}

fn joined(parts: impl IntoIterator<Item = impl ToString>, separator: &str) -> String {
    parts.into_iter().map(|part| part.to_string()).collect::<Vec<_>>().join(separator)
}

impl Diagnosis<'_> {
    /// The error for a device that has taken nothing.
    pub(crate) fn error(&self, failure: Failure) -> Error {
        let findings = match (failure, Objection::of(failure)) {
            (_, Some(Objection::ProcessData(directions))) => {
                let mut findings: Vec<_> = directions.iter().flat_map(|&it| self.tried(it)).collect();
                findings.extend(self.other_ways());
                findings
            }
            (_, Some(Objection::Synchronisation)) => self.other_synchronisation(),
            (Failure::IgnoresSync0(_), _) => vec![
                "writing 2 there did not change that. Set the drive's own parameter for distributed clocks, or, if it does follow SYNC0, set `sync.verify = false` in its profile".into(),
            ],
            (Failure::NotMappable(address), _) => self.not_mappable(address),
            (Failure::TooMuchProcessData, _) => self.sizes(),
            (Failure::Aborted { address, .. }, _) => self.start_up_command(address),
            _ => Vec::new(),
        };
        if findings.is_empty() {
            return self.device.error(failure);
        }
        let (position, name) = (self.device.position, self.device.name.clone());
        Error::SetUp { position, name, failure, findings: findings.join("; ") }
    }

    fn required(&self, direction: Direction) -> Vec<Address> {
        let wanted = self.setup.channels.iter().flat_map(|channel| &channel[direction as usize]);
        wanted.filter(|it| it.is_required()).map(|it| it.entry.address).collect()
    }

    fn tried(&self, direction: Direction) -> Vec<String> {
        let (refused, name) = (self.ladder.descent(direction).refused(), name(direction));
        if refused.is_empty() {
            return Vec::new();
        }
        let mut findings = vec![format!("as {name} it refused {}", joined(refused, ", then "))];
        if let Some(room) = refused.iter().find_map(|side| side.overrun(self.description)) {
            findings.push(format!("its memory has room for {room} bytes of {name}"));
        }
        findings.extend(self.what_to_leave_out(direction));
        if self.required(direction).is_empty() {
            findings.push(format!(
                "its firmware expects other {name} than it lists, so declare the ESI file of revision {:#X}",
                self.device.identity.revision
            ));
        }
        findings
    }

    fn what_to_leave_out(&self, direction: Direction) -> Vec<String> {
        let (required, mut findings) = (self.required(direction), Vec::new());
        let unmappable =
            required.iter().filter(|&&it| self.dictionary.is_marked_unmappable(it, direction));
        findings.extend(unmappable.map(|address| format!("{address} is not marked as mappable")));
        if !required.is_empty() {
            findings.push(format!(
                "the program requires {} {}: {}, so leave out a cyclic mode, feed-forward or a signal",
                required.len(),
                name(direction),
                joined(&required, ", "),
            ));
        }
        findings
    }

    fn other_ways(&self) -> impl Iterator<Item = String> {
        let in_pp = streams_targets(self.setup).then_some(
            "if it has PP, which needs fewer objects, set `modes.supported = [\"pp\"]` in its profile",
        );
        let method = self.setup.profile.mapping.method;
        let unforced =
            method.map(|_| "its profile has `mapping.method`; without that, other ways are tried");
        in_pp.into_iter().chain(unforced).map(String::from)
    }

    fn not_mappable(&self, address: Address) -> Vec<String> {
        let directions = DIRECTIONS.into_iter().filter(|&it| self.required(it).contains(&address));
        let mut findings: Vec<_> = directions.flat_map(|it| self.what_to_leave_out(it)).collect();
        findings.extend(self.dictionary.first_lock().map(|answer| format!("it {answer}")));
        findings.extend(self.other_ways());
        let is_said_to_be_fixed = self.description.coe.as_ref().is_some_and(|coe| !coe.pdo_config);
        if is_said_to_be_fixed && self.setup.profile.mapping.method.is_none() {
            findings.push(
                "its PDOs are described as fixed; if its manual says otherwise, set `mapping.method = \"remap\"` in its profile".into(),
            );
        }
        findings
    }

    fn sizes(&self) -> Vec<String> {
        let Some([outputs, inputs]) = self.offered else { return Vec::new() };
        vec![format!(
            "its outputs have {outputs} and its inputs {inputs}, which need {} FMMUs; it has {}, and a frame holds {MAX_BYTES} bytes each way",
            outputs.areas().count() + inputs.areas().count(),
            self.device.fmmus
        )]
    }

    fn start_up_command(&self, address: Address) -> Vec<String> {
        let mut commands = self.description.coe.iter().flat_map(|coe| &coe.startup);
        let is_described = commands.any(|it| Address::new(it.index, it.sub_index) == address);
        if !is_described || self.setup.writes.iter().any(|(at, _)| *at == address) {
            return Vec::new();
        }
        vec![format!(
            "that is a start-up command in its description, which is for revision {:#X}; the device has {:#X}, so declare the file for that, or none",
            self.description.revision, self.device.identity.revision
        )]
    }

    fn other_synchronisation(&self) -> Vec<String> {
        let tried = self.ladder.synchronisations_tried();
        let advice = if tried.iter().any(|way| way.pulses.is_some()) {
            "to run it without its clock, which is less smooth, set `sync.mode = \"free-run\"` in its profile"
        } else if self.device.has_sync_unit {
            "set `sync.mode = \"clock\"` in its profile"
        } else {
            "its controller has no clock"
        };
        vec![format!("it refused {}", joined(tried, ", then ")), advice.into()]
    }

    /// Logs the set-up with which the device has reached SAFE-OP.
    pub(crate) fn log(&self, plan: &Plan) {
        let device = self.device;
        let sides = DIRECTIONS.map(|direction| {
            let rung = self.ladder.descent(direction).rung();
            format!("{} {rung}: {}", name(direction), plan.sides[direction as usize])
        });
        log::info!("device {device} takes {}; {}", joined(sides, "; "), plan.synchronisation);
        let is_asked_for = self.setup.profile.sync.mode == Some(SyncMode::FreeRun);
        if !device.has_sync_unit && streams_targets(self.setup) && !is_asked_for {
            log::warn!(
                "device {device} has no distributed clock, so the host's jitter reaches its motion"
            );
        }
        DIRECTIONS.into_iter().for_each(|direction| self.log_objects(plan, direction));
        self.log_differences(plan);
    }

    fn log_objects(&self, plan: &Plan, direction: Direction) {
        let (device, name) = (self.device, name(direction));
        let is_mapped = |address| plan.fields(direction, 0).any(|(mapped, _)| mapped == address);
        let wanted = self.setup.channels.iter().flat_map(|channel| &channel[direction as usize]);
        let left_out: Vec<_> =
            wanted.map(|it| it.entry.address).filter(|&it| !is_mapped(it)).collect();
        // Among them may be limit switches and torque limits, which an SDO carries later.
        if !left_out.is_empty() && !self.ladder.descent(direction).refused().is_empty() {
            log::warn!("device {device} takes its {name} only without {}", joined(left_out, ", "));
        }
        for address in self.required(direction) {
            if self.dictionary.is_marked_unmappable(address, direction) {
                log::warn!(
                    "device {device} has taken {address} among its {name}, but does not mark it as mappable"
                );
            }
        }
    }

    /// A fixed PDO that differs from its description shows that the file is for other firmware.
    fn log_differences(&self, plan: &Plan) {
        let described = self.description.rx_pdos.iter().chain(&self.description.tx_pdos);
        for pdo in described.filter(|pdo| pdo.fixed).map(Pdo::described) {
            let list = plan.layout.iter().find(|list| list.index() == pdo.index);
            if list.is_some_and(|list| !pdo.has_objects(&listed_entries(list))) {
                log::warn!(
                    "device {} lists other objects in PDO {:#06X} than its description has; the device's list is used",
                    self.device,
                    pdo.index
                );
            }
        }
    }
}

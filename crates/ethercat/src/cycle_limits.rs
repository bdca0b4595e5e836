//! Refuses a cycle that the wire or a device cannot keep, and names those that would work.

use crate::{Error, Failure, Master, Position, Setup, Transfer, little_endian};
use servobus_od::Address;
use std::collections::BTreeMap;
use std::time::Duration;

const LONGEST_CYCLE: Duration = Duration::from_secs(1);
const MINIMUM_CYCLE_TIME: Address = Address::new(0x1C32, 5);
const REFUSALS_OF_A_CYCLE: std::ops::RangeInclusive<u16> = 0x0035..=0x0037;

/// What bounds the cycle of one bus.
#[derive(Debug)]
pub(crate) struct Limits {
    on_wire: Duration,
    devices: Vec<Limit>,
}

/// The cycles that one device can follow.
#[derive(Debug)]
struct Limit {
    position: Position,
    shortest: Duration,
    /// From notes on its model, so only for advice. Empty if it takes any.
    only: Vec<Duration>,
}

impl Limit {
    fn allows(&self, cycle: Duration) -> bool {
        cycle >= self.shortest && (self.only.is_empty() || self.only.contains(&cycle))
    }
}

impl Master {
    /// Asks each device that will run on SYNC0. The answer depends on its mapping, so plan first.
    pub(crate) fn read_limits(
        &mut self,
        setups: &BTreeMap<Position, Setup>,
        on_wire: Duration,
    ) -> Limits {
        let mut asked = Vec::new();
        for (&position, setup) in setups {
            let plan = self.work(position).plan.clone();
            if plan.is_some_and(|plan| plan.has_pulses()) {
                let upload = Transfer::upload(MINIMUM_CYCLE_TIME, Vec::with_capacity(4));
                // The user's list replaces what the device says, in case that is wrong.
                let is_asked = setup.profile.given.sync.cycles.is_none()
                    && self.submit(position, upload).is_ok();
                let only = setup.profile.sync.cycles.as_ref().unwrap_or(&setup.known_cycles);
                asked.push((position, only.clone(), is_asked));
            }
        }
        let limit = |(position, only, is_asked): (_, _, bool)| {
            let reply = is_asked.then(|| self.wait_for(position).into_parts());
            let nanos =
                reply.and_then(|(data, outcome)| outcome.ok().map(|()| little_endian(&data)));
            // Many devices lack the entry, and some fill it with ones.
            let shortest = nanos.map(Duration::from_nanos).filter(|&time| time <= LONGEST_CYCLE);
            Limit { position, shortest: shortest.unwrap_or_default(), only }
        };
        Limits { on_wire, devices: asked.into_iter().map(limit).collect() }
    }

    pub(crate) fn check_cycle(&self, asked: Duration, limits: &Limits) -> Result<(), Error> {
        if let Some(limit) = limits.devices.iter().find(|limit| asked < limit.shortest) {
            Err(limits.refusal(limit.position, &self.devices[limit.position.index()].name, asked))
        } else if (limits.on_wire..=LONGEST_CYCLE).contains(&asked) {
            Ok(())
        } else {
            Err(Error::Cycle { asked, shortest: limits.working().min().unwrap_or(limits.on_wire) })
        }
    }
}

impl Limits {
    /// The working cycles among which the shortest, and the shortest above any other, must be.
    fn working(&self) -> impl Iterator<Item = Duration> {
        let ends = self.devices.iter().flat_map(|limit| limit.only.iter().chain([&limit.shortest]));
        ends.copied().chain([self.on_wire]).filter(|&cycle| {
            (self.on_wire..=LONGEST_CYCLE).contains(&cycle)
                && self.devices.iter().all(|limit| limit.allows(cycle))
        })
    }

    fn refusal(&self, position: Position, name: &str, asked: Duration) -> Error {
        let next = self.working().filter(|&cycle| cycle > asked).min();
        Error::UnsupportedCycle {
            position,
            name: name.into(),
            asked,
            shortest: self.working().min(),
            next,
        }
    }

    /// Adds the cycles that would work to a device's own refusal, where they are known.
    pub(crate) fn explain(&self, error: Error, asked: Duration) -> Error {
        let was_foreseen =
            |at| self.devices.iter().any(|limit| limit.position == at && !limit.allows(asked));
        match error {
            Error::Device { position, name, failure: Failure::Refused { code, .. } }
                if REFUSALS_OF_A_CYCLE.contains(&code.0) && was_foreseen(position) =>
            {
                self.refusal(position, &name, asked)
            }
            _ => error,
        }
    }
}

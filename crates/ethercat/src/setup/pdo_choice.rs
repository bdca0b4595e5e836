//! Chooses among a device's PDOs, without talking to it.

use super::Wanted;
use super::pdo::{Pdo, is_padding};
use servobus_od::Address;

impl Pdo {
    fn can_join(&self, chosen: &[Pdo]) -> bool {
        let clashes = |other: &Pdo| {
            other.index == self.index
                || other.excludes.contains(&self.index)
                || self.excludes.contains(&other.index)
        };
        !chosen.iter().any(clashes)
    }

    /// An object in two PDOs would have two values, and the device would take either.
    pub(super) fn repeats(&self, chosen: &[Pdo]) -> bool {
        let mut objects = self.entries.iter().filter(|entry| !is_padding(entry));
        objects.any(|entry| chosen.iter().any(|other| other.holds(entry.address)))
    }

    /// The axis whose objects it holds, if any.
    fn axis(&self) -> Option<u16> {
        self.entries.iter().find_map(|entry| axis_of(entry.address))
    }
}

fn axis_of(address: Address) -> Option<u16> {
    (0x6000..0xA000).contains(&address.index).then_some(address.index / Address::AXIS_SPAN)
}

pub(super) fn is_carried(chosen: &[Pdo], wanted: &Wanted) -> bool {
    chosen.iter().any(|pdo| pdo.holds(wanted.entry.address))
}

/// The first object that is required, and that none of `chosen` holds.
pub(super) fn missing(chosen: &[Pdo], wanted: &[Wanted]) -> Option<Address> {
    let is_missing = |wanted: &&Wanted| wanted.is_required() && !is_carried(chosen, wanted);
    wanted.iter().find(is_missing).map(|wanted| wanted.entry.address)
}

/// The PDO to rewrite for a channel: one of its own axis, and the default one before others.
pub(super) fn to_rewrite<'a>(
    pdos: &'a [Pdo],
    chosen: &[Pdo],
    channel: &[Wanted],
) -> Option<&'a Pdo> {
    let axis = channel.iter().find_map(|wanted| axis_of(wanted.entry.address));
    let is_open = |pdo: &&Pdo| !pdo.is_fixed && pdo.can_join(chosen);
    let is_other_axis = |pdo: &Pdo| pdo.axis().is_some_and(|own| Some(own) != axis);
    pdos.iter().filter(is_open).min_by_key(|pdo| (is_other_axis(pdo), !pdo.is_assigned, pdo.index))
}

/// Adds PDOs as they are, for as long as one brings something that is wanted.
pub(super) fn cover(pdos: &[Pdo], chosen: &mut Vec<Pdo>, wanted: &[Wanted]) {
    loop {
        let gain = |pdo: &Pdo, is_required| {
            let is_new =
                |wanted: &&Wanted| pdo.holds(wanted.entry.address) && !is_carried(chosen, wanted);
            wanted
                .iter()
                .filter(|wanted| wanted.is_required() == is_required)
                .filter(is_new)
                .count()
        };
        let useful = pdos.iter().filter(|pdo| {
            pdo.can_join(chosen) && !pdo.repeats(chosen) && gain(pdo, true) + gain(pdo, false) > 0
        });
        // Unwanted outputs are sent as zero, which as a limit would stop the axis.
        let unwanted = |pdo: &Pdo| {
            pdo.entries.len() - (gain(pdo, true) + gain(pdo, false)).min(pdo.entries.len())
        };
        let best = useful.max_by_key(|pdo| {
            (gain(pdo, true), gain(pdo, false), std::cmp::Reverse(unwanted(pdo)), pdo.is_assigned)
        });
        match best {
            Some(pdo) => chosen.push(pdo.clone()),
            None => return,
        }
    }
}

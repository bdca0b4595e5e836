//! The process images, and where each PDO is in them.

use crate::setup::{Direction, Plan};
use crate::{Failure, Frame};
use servobus_od::{Address, Field, PdoEntry};

/// Where the frames with one identifier belong.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Route {
    /// The node's place in the master's list.
    pub(crate) node: u8,
    /// The PDO's place among the node's inputs.
    pub(crate) number: u8,
    pub(crate) length: u8,
    pub(crate) slot: u16,
}

/// An output PDO.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Target {
    /// The bits that keep their values while the node is out of the cycle.
    pub(crate) held_bits: u64,
    /// Whether it has anything else. Only then is it sent meanwhile.
    pub(crate) clears: bool,
    pub(crate) id: u16,
    pub(crate) length: u8,
    pub(crate) slot: u16,
}

/// An input that is read by SDO.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Polled {
    pub(crate) address: Address,
    pub(crate) field: Field,
    /// The PDO that brings it once that has come, by its place among the node's inputs.
    pub(crate) pdo: Option<u8>,
}

/// One node's share of the images.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub(crate) targets: Vec<Target>,
    /// Each object once, for each direction.
    pub(crate) fields: [Vec<(Address, Field)>; 2],
    pub(crate) polled: Vec<Polled>,
    /// Fixed PDOs may repeat an output, such as the controlword. It is copied from its first place.
    pub(crate) repeats: Vec<(Field, Field)>,
}

impl Layout {
    pub(crate) fn field(&self, direction: Direction, address: Address) -> Option<Field> {
        self.fields[direction as usize].iter().find(|it| it.0 == address).map(|it| it.1)
    }
}

/// Every PDO has a slot of eight bytes.
#[derive(Debug, Default)]
pub(crate) struct Images {
    pub(crate) inputs: Vec<[u8; 8]>,
    pub(crate) outputs: Vec<[u8; 8]>,
    /// What a node gets in place of its outputs while it is out of the cycle.
    pub(crate) resting: Vec<[u8; 8]>,
    /// For each node, whether all its inputs answer the last SYNC.
    pub(crate) is_fresh: Vec<bool>,
    /// By identifier.
    pub(crate) routes: Vec<Option<Route>>,
    taken: Vec<u16>,
}

/// The bits that the objects at `addresses` take in a PDO with these entries.
fn bits_of(entries: &[PdoEntry], addresses: &[Address]) -> u64 {
    let (mut mask, mut bit) = ([0; 8], 0);
    for entry in entries {
        if addresses.contains(&entry.address) {
            Field::new(bit, entry.bits).write(&mut mask, u64::MAX);
        }
        bit += usize::from(entry.bits);
    }
    u64::from_le_bytes(mask)
}

impl Images {
    /// Completes a node's outputs for a cycle, or replaces them if it is out of the cycle.
    #[inline]
    pub(crate) fn prepare(&mut self, layout: &Layout, is_operational: bool) {
        for target in &layout.targets {
            let slot = usize::from(target.slot);
            if is_operational {
                let held = u64::from_le_bytes(self.outputs[slot]) & target.held_bits;
                self.resting[slot] = held.to_le_bytes();
            } else {
                // This also keeps an output off after a recovery, until it is set again.
                self.outputs[slot] = self.resting[slot];
            }
        }
        let outputs = self.outputs.as_flattened_mut();
        for &(first, repeat) in &layout.repeats {
            repeat.write(outputs, first.read(outputs));
        }
    }

    /// Makes room for the node at `place` in the master's list.
    pub(crate) fn add(&mut self, place: usize, plan: &Plan) -> Result<Layout, Failure> {
        self.routes.resize(Frame::IDS, None);
        self.is_fresh.resize(self.is_fresh.len().max(place + 1), false);
        let mut layout = Layout::default();
        for direction in [Direction::Outputs, Direction::Inputs] {
            for (number, pdo) in (0..).zip(&plan.pdos[direction as usize]) {
                if self.taken.contains(&pdo.id) {
                    return Err(Failure::IdentifierTaken(pdo.id.into()));
                }
                self.taken.push(pdo.id);
                let known = layout.fields[direction as usize].len();
                let (slot, length) =
                    (self.add_slot(&mut layout, direction, &pdo.entries), pdo.length());
                match direction {
                    Direction::Outputs => {
                        let held_bits = bits_of(&pdo.entries, &plan.held);
                        let clears = pdo.objects().any(|address| !plan.held.contains(&address));
                        layout.targets.push(Target { id: pdo.id, length, slot, held_bits, clears });
                    }
                    Direction::Inputs => {
                        let route = Route { node: place as u8, number, length, slot };
                        self.routes[usize::from(pdo.id)] = Some(route);
                        let new = layout.fields[direction as usize][known..].iter();
                        let polled =
                            |&(address, field)| Polled { address, field, pdo: Some(number) };
                        layout.polled.extend(new.filter(|_| pdo.is_read_first).map(polled));
                    }
                }
            }
        }
        for &entry in &plan.polled {
            let slot = self.add_slot(&mut layout, Direction::Inputs, &[entry]);
            let field = Field::new(64 * usize::from(slot), entry.bits);
            layout.polled.push(Polled { address: entry.address, field, pdo: None });
        }
        self.resting.resize(self.outputs.len(), [0; 8]);
        Ok(layout)
    }

    fn add_slot(&mut self, layout: &mut Layout, direction: Direction, entries: &[PdoEntry]) -> u16 {
        let image =
            if direction == Direction::Outputs { &mut self.outputs } else { &mut self.inputs };
        let fields = &mut layout.fields[direction as usize];
        let mut bit = 64 * image.len();
        for entry in entries {
            let field = Field::new(bit, entry.bits);
            bit += usize::from(entry.bits);
            match fields.iter().find(|(address, _)| *address == entry.address) {
                Some(&(_, first)) if direction == Direction::Outputs => {
                    layout.repeats.push((first, field))
                }
                None if entry.address.index >= 0x1000 => fields.push((entry.address, field)),
                _ => {}
            }
        }
        image.push([0; 8]);
        image.len() as u16 - 1
    }
}

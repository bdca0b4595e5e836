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
    /// Whether zeros in it are a safe state.
    pub(crate) can_be_cleared: bool,
    pub(crate) id: u16,
    pub(crate) length: u8,
    pub(crate) slot: u16,
}

/// One node's share of the images.
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub(crate) targets: Vec<Target>,
    /// Each object once, for each direction.
    pub(crate) fields: [Vec<(Address, Field)>; 2],
    pub(crate) polled: Vec<(Address, Field)>,
    /// Fixed PDOs may repeat an output, such as the controlword. It is copied from its first place.
    pub(crate) repeats: Vec<(Field, Field)>,
}

/// Every PDO has a slot of eight bytes.
#[derive(Debug, Default)]
pub(crate) struct Images {
    pub(crate) inputs: Vec<[u8; 8]>,
    pub(crate) outputs: Vec<[u8; 8]>,
    /// For each node, whether all its inputs answer the last SYNC.
    pub(crate) is_fresh: Vec<bool>,
    /// By identifier.
    pub(crate) routes: Vec<Option<Route>>,
    taken: Vec<u16>,
}

/// A drive that gets a position of 0, and misses the frame with its controlword, would jump.
fn can_be_cleared(entries: &[PdoEntry]) -> bool {
    let has = |index: u16| entries.iter().any(|entry| entry.address.index == index);
    let is_safe = |axis: u16| has(0x6040 + axis) || !(has(0x607A + axis) || has(0x60C1 + axis));
    (0..8).map(|axis| Address::AXIS_SPAN * axis).all(is_safe)
}

impl Images {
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
                let (slot, length) =
                    (self.add_slot(&mut layout, direction, &pdo.entries), pdo.length());
                match direction {
                    Direction::Outputs => {
                        let can_be_cleared = can_be_cleared(&pdo.entries);
                        layout.targets.push(Target { id: pdo.id, length, slot, can_be_cleared });
                    }
                    Direction::Inputs => {
                        let route = Route { node: place as u8, number, length, slot };
                        self.routes[usize::from(pdo.id)] = Some(route);
                    }
                }
            }
        }
        for &entry in &plan.polled {
            let slot = self.add_slot(&mut layout, Direction::Inputs, &[entry]);
            layout.polled.push((entry.address, Field::new(64 * usize::from(slot), entry.bits)));
        }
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

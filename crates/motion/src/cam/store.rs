//! The cams of one bus.

use super::Cam;
use crate::{CamId, CouplingError, Owner};

/// So many cams fit without an allocation.
const ROOM: usize = 64;

#[derive(Debug, Default)]
struct Slot {
    /// Counts removals, so that the id of a removed cam never names a later one.
    generation: u32,
    cam: Option<Cam>,
}

#[derive(Debug)]
pub(crate) struct Cams {
    owner: Owner,
    slots: Vec<Slot>,
}

impl Cams {
    pub(crate) fn new(owner: Owner) -> Self {
        Self { owner, slots: Vec::with_capacity(ROOM) }
    }

    /// Whether the next [`Self::add`] leaves the heap alone.
    pub(crate) fn has_room(&self) -> bool {
        self.slots.len() < self.slots.capacity() || self.free_slot().is_some()
    }

    fn free_slot(&self) -> Option<usize> {
        self.slots.iter().position(|slot| slot.cam.is_none() && slot.generation < u32::MAX)
    }

    pub(crate) fn add(&mut self, cam: Cam) -> CamId {
        let index = self.free_slot().unwrap_or_else(|| {
            self.slots.push(Slot::default());
            self.slots.len() - 1
        });
        self.slots[index].cam = Some(cam);
        CamId::new(self.owner, index, self.slots[index].generation)
    }

    #[inline]
    pub(crate) fn get(&self, id: CamId) -> Result<&Cam, CouplingError> {
        let slot = self.slots.get(id.index()).filter(|_| id.owner() == self.owner);
        let slot = slot.filter(|slot| slot.generation == id.generation());
        slot.and_then(|slot| slot.cam.as_ref()).ok_or(CouplingError::NoSuchCam)
    }

    pub(crate) fn remove(&mut self, id: CamId) -> Result<Cam, CouplingError> {
        self.get(id)?;
        let slot = &mut self.slots[id.index()];
        slot.generation += 1;
        slot.cam.take().ok_or(CouplingError::NoSuchCam)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_removed_cams_place_is_used_again_but_its_id_is_not() {
        let cam = |height| Cam::once([(0.0, 0.0), (1.0, height)]).unwrap();
        let mut cams = Cams::new(Owner::unique());
        let ids: Vec<_> = (0..ROOM).map(|_| cams.add(cam(1.0))).collect();
        assert!(!cams.has_room());
        assert_eq!(cams.remove(ids[7]), Ok(cam(1.0)));
        assert!(cams.has_room());
        let new = cams.add(cam(2.0));
        assert_eq!((cams.get(new), new.index()), (Ok(&cam(2.0)), 7));
        assert_eq!(cams.remove(ids[7]), Err(CouplingError::NoSuchCam));
        assert_eq!(Cams::new(Owner::unique()).get(new), Err(CouplingError::NoSuchCam));
    }
}

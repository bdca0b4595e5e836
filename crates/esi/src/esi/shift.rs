//! The indices that depend on a slot (ETG.5001).

use super::xml::Element;
use crate::error::Result;

/// How far a slot moves the indices that depend on it.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Shift {
    slot: Step,
    group: Step,
}

#[derive(Clone, Copy, PartialEq)]
struct Step {
    pdo: u32,
    object: u32,
}

impl Shift {
    pub(super) const NONE: Self =
        Self { slot: Step { pdo: 0, object: 0 }, group: Step { pdo: 0, object: 0 } };

    /// Of instance `number` within its group.
    pub(super) fn of_slot(
        slots: Element<'_>,
        slot: Element<'_>,
        number: u32,
        group: u32,
    ) -> Result<Self> {
        let increment = |name| -> Result<u32> {
            Ok(slot.number_in::<u16>(name)?.or(slots.number_in(name)?).unwrap_or(0).into())
        };
        Ok(Self {
            slot: Step {
                pdo: number * increment("SlotPdoIncrement")?,
                object: number * increment("SlotIndexIncrement")?,
            },
            group: Step {
                pdo: group * increment("SlotGroupPdoIncrement")?,
                object: group * increment("SlotGroupIndexIncrement")?,
            },
        })
    }

    /// The index of a PDO.
    pub(super) fn pdo(self, index: Element<'_>) -> Result<u16> {
        self.apply(index, index.number()?, |step| step.pdo)
    }

    /// The index of an object. Mapping objects move with their PDOs.
    pub(super) fn index(self, index: Element<'_>) -> Result<u16> {
        match index.number()? {
            0 => Ok(0),
            base @ 0x1400..=0x1BFF => self.apply(index, base, |step| step.pdo),
            base => self.apply(index, base, |step| step.object),
        }
    }

    fn apply(self, index: Element<'_>, base: u16, part: fn(Step) -> u32) -> Result<u16> {
        let mut moved = u64::from(base);
        for (attribute, step) in [("DependOnSlot", self.slot), ("DependOnSlotGroup", self.group)] {
            if index.flag(attribute)? {
                moved += u64::from(part(step));
            }
        }
        u16::try_from(moved)
            .map_err(|_| index.place().error(format!("its slot moves {base:#06X} beyond 0xFFFF")))
    }
}

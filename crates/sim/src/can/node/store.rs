//! What an SDO does to a node.

use super::Node;
use crate::can::objects;
use crate::can::sdo_message::{Place, Store};
use crate::sdo::{self, Abort};
use crate::{Nanos, little_endian};
use servobus_esi::Access as Permission;

/// The ASDA-A3's parameters P1.044 and P1.045 are its position factor (manual, object 0x6093).
const TWINS: [[Place; 2]; 2] = [[(0x212C, 0), (0x6093, 1)], [(0x212D, 0), (0x6093, 2)]];

pub(super) struct Access<'a> {
    pub(super) node: &'a mut Node,
    pub(super) now: Nanos,
}

impl Access<'_> {
    fn resolve(&self, place: Place) -> Place {
        let twins = TWINS.iter().find(|[parameter, _]| self.node.is_delta && *parameter == place);
        twins.map_or(place, |&[_, object]| object)
    }

    /// The ASDA-A3 knows fewer abort codes (manual, 12.2.2.3).
    fn translate(&self, code: Abort) -> Abort {
        match code {
            sdo::TOO_LONG | sdo::TOO_SHORT if self.node.is_delta => sdo::WRONG_LENGTH,
            sdo::TOO_HIGH | sdo::TOO_LOW if self.node.is_delta => sdo::OUT_OF_RANGE,
            _ => code,
        }
    }

    fn save(&mut self) {
        let Node { dictionary, spec, .. } = &mut *self.node;
        let is_kept = |index| matches!(index, 0x1005..=0x100D | 0x1014..0x6040 | 0x6042..);
        let entries = dictionary.entries().iter();
        spec.presets = entries
            .filter(|it| it.about.access == Permission::ReadWrite && is_kept(it.index))
            .map(|it| (it.index, it.about.sub_index, it.extend(little_endian(&it.to_bytes()))))
            .collect();
    }
}

impl Store for Access<'_> {
    fn read(&mut self, place: Place) -> Result<Vec<u8>, Abort> {
        let Node { dictionary, spec, .. } = &*self.node;
        let (index, sub_index) = self.resolve(place);
        let mut data = sdo::upload(dictionary, index, sub_index)?;
        let flag = spec.quirks.can.sign_flag(dictionary, place, &data);
        data.iter_mut().take(1).for_each(|length| *length |= flag);
        Ok(data)
    }

    fn check_writable(&self, (index, sub_index): Place) -> Result<(), Abort> {
        let dictionary = &self.node.dictionary;
        match dictionary.entry(sdo::locate(dictionary, index, sub_index)?).about.access {
            Permission::ReadOnly => Err(sdo::READ_ONLY),
            _ if self.node.spec.quirks.refuses_writes_to == Some(index) => Err(sdo::CANNOT_STORE),
            _ => Ok(()),
        }
    }

    fn write(&mut self, place: Place, data: &[u8]) -> Result<(), Abort> {
        let place @ (index, _) = self.resolve(place);
        self.check_writable(place)?;
        let dictionary = &self.node.dictionary;
        let flag = self.node.spec.quirks.can.sign_flag(dictionary, place, data);
        let data = &mut data.to_vec();
        data.iter_mut().take(1).for_each(|length| *length &= !flag);
        let slot = sdo::check_download(dictionary, place, data).map_err(|it| self.translate(it))?;
        let value = dictionary.entry(slot).extend(little_endian(data));
        let verdict = self.node.spec.quirks.can.judge(dictionary, place, value);
        verdict.unwrap_or_else(|| objects::check_write(dictionary, place, value))?;
        self.node.axes.iter().try_for_each(|axis| axis.check_write(dictionary, index, value))?;
        match index {
            0x1010 => self.save(),
            0x1011 => self.node.spec.presets.clear(),
            _ => self.node.dictionary.entry_mut(slot).download(data),
        }
        if index < 0x2000 {
            self.node.read_configuration(self.now);
        }
        Ok(())
    }

    /// The ASDA-A3's manual describes expedited transfers only.
    fn knows_blocks(&self) -> bool {
        !self.node.is_delta
    }

    fn expedites(&self) -> bool {
        !self.node.spec.quirks.never_expedited
    }

    fn is_busy(&self) -> bool {
        self.now < self.node.boots_at.saturating_add(self.node.spec.quirks.can.busy_after_boot)
    }
}

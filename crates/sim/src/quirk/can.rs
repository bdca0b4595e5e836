//! The quirks that only CANopen nodes have, and what they change in the communication objects.

use crate::Nanos;
use crate::dictionary::Dictionary;
use crate::sdo::{self, Abort, INVALID_COB_ID};
use servobus_esi::{Access, DataType};

const NO_REMOTE_REQUEST: i64 = 1 << 30;
const MILLISECOND: Nanos = 1_000_000;
/// The first four PDOs of each direction in CiA 402, which begin with controlword or statusword.
const DEFAULT_MAPPINGS: [(u16, &[i64]); 8] = [
    (0x1600, &[0x6040_0010]),
    (0x1601, &[0x6040_0010, 0x6060_0008]),
    (0x1602, &[0x6040_0010, 0x607A_0020]),
    (0x1603, &[0x6040_0010, 0x60FF_0020]),
    (0x1A00, &[0x6041_0010]),
    (0x1A01, &[0x6041_0010, 0x6061_0008]),
    (0x1A02, &[0x6041_0010, 0x6064_0020]),
    (0x1A03, &[0x6041_0010, 0x606C_0020]),
];

/// [`Quirk`](crate::Quirk) explains the fields.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct CanQuirks {
    pub(crate) replies_without_address: bool,
    pub(crate) busy_after_boot: Nanos,
    pub(crate) no_boot_up: bool,
    pub(crate) starts_by_itself: bool,
    pub(crate) start_time: Nanos,
    pub(crate) watches_sync: bool,
    pub(crate) holds_heartbeat_error: bool,
    pub(crate) watches_at_once: bool,
    pub(crate) heartbeat_toggles: bool,
    pub(crate) heartbeat_length: Option<u8>,
    pub(crate) fixed_heartbeat: Option<Nanos>,
    pub(crate) shortest_heartbeat: Nanos,
    pub(crate) guarding_without_toggle: bool,
    pub(crate) no_remote_requests: bool,
    pub(crate) fixed_cob_ids: bool,
    pub(crate) fixed_mapping_count: bool,
    pub(crate) default_pdos_only: bool,
    pub(crate) entries_per_pdo: Option<u8>,
    pub(crate) pdo_count: Option<u8>,
    pub(crate) event_driven_pdos: bool,
    pub(crate) ignores_transmission_type: bool,
    pub(crate) input_delay: Nanos,
    pub(crate) synchronous_window: Option<Nanos>,
    pub(crate) flags_signed_entries: bool,
    pub(crate) silent_on_pdo_timers: bool,
    pub(crate) full_length_pdos: bool,
    pub(crate) refuses_reserved_cob_id_bit: bool,
    pub(crate) boots_aloud: Nanos,
    pub(crate) misses_first_request_for: Option<u16>,
    pub(crate) download_time: Nanos,
    pub(crate) replies_twice: bool,
    pub(crate) heartbeat_stays_pre_operational: bool,
}

/// Makes an entry read-only, with `value` if there is one.
fn fix(dictionary: &mut Dictionary, (index, sub_index): (u16, u8), value: Option<i64>) {
    let Some(slot) = dictionary.find(index, sub_index) else { return };
    dictionary.entry_mut(slot).about.access = Access::ReadOnly;
    value.into_iter().for_each(|value| dictionary.set(Some(slot), value));
}

impl CanQuirks {
    /// Whether the node has the object at `index`, if its description has.
    pub(crate) fn has_object(&self, index: u16) -> bool {
        let count = self.pdo_count.filter(|_| !self.default_pdos_only);
        !(0x1400..0x1C00).contains(&index) || count.is_none_or(|it| index & 0x1FF < it.into())
    }

    /// Changes a dictionary at power-on.
    pub(crate) fn shape(&self, dictionary: &mut Dictionary) {
        if let Some(window) = self.synchronous_window {
            dictionary.ensure((0x1007, 0), (DataType::Unsigned, 32), Access::ReadWrite);
            dictionary.write(0x1007, 0, (window / 1000) as i64);
        }
        if let Some(period) = self.fixed_heartbeat {
            fix(dictionary, (0x1017, 0), Some((period / MILLISECOND) as i64));
        }
        let is_pdo = |index: &u16| dictionary.find(*index, 1).is_some();
        let pdos: Vec<_> = (0x1400..0x1600).chain(0x1800..0x1A00).filter(is_pdo).collect();
        for index in pdos {
            self.shape_communication(dictionary, index);
            self.shape_mapping(dictionary, index + 0x200);
        }
    }

    fn shape_communication(&self, dictionary: &mut Dictionary, index: u16) {
        if self.no_remote_requests && index >= 0x1800 {
            dictionary.write(index, 1, dictionary.read(index, 1).unwrap_or(0) | NO_REMOTE_REQUEST);
        }
        if self.fixed_cob_ids {
            fix(dictionary, (index, 1), None);
        }
        if self.event_driven_pdos {
            fix(dictionary, (index, 2), Some(255));
            fix(dictionary, (index, 5), Some(0));
        }
    }

    fn shape_mapping(&self, dictionary: &mut Dictionary, index: u16) {
        let slots = dictionary.object(index).len().saturating_sub(1).min(64) as u8;
        if self.default_pdos_only {
            let is_drive = dictionary.find(0x6040, 0).is_some();
            if let Some((_, entries)) = DEFAULT_MAPPINGS.iter().find(|it| is_drive && it.0 == index)
            {
                dictionary.write(index, 0, entries.len() as i64);
                (1..).zip(*entries).for_each(|(at, &entry)| dictionary.write(index, at, entry));
            }
            (0..=slots).for_each(|at| fix(dictionary, (index, at), None));
        } else if self.fixed_mapping_count {
            let count = dictionary.read(index, 0).unwrap_or(0).clamp(0, 64) as u8;
            (count + 1..=slots).for_each(|at| dictionary.write(index, at, 0));
            fix(dictionary, (index, 0), Some(slots.min(self.entries_per_pdo.unwrap_or(8)).into()));
        }
    }

    /// Whether a request for `place` gets no answer.
    pub(crate) fn is_silent_on(&self, place: (u16, u8)) -> bool {
        self.silent_on_pdo_timers && matches!(place, (0x1400..=0x15FF | 0x1800..=0x19FF, 5 | 6))
    }

    /// The bit that flags a signed object in the length of a mapping entry, if `data` is one.
    pub(crate) fn sign_flag(&self, dictionary: &Dictionary, place: (u16, u8), data: &[u8]) -> u8 {
        let &[_, sub_index, low, high] = data else { return 0 };
        let is_entry = self.flags_signed_entries && sdo::is_mapping(place.0) && place.1 > 0;
        let slot = dictionary.find(u16::from_le_bytes([low, high]), sub_index).filter(|_| is_entry);
        u8::from(slot.is_some_and(|it| dictionary.entry(it).about.data_type == DataType::Signed))
            << 7
    }

    /// Judges a download in place of the standard's rules, if a quirk has a say in it.
    pub(crate) fn judge(
        &self,
        dictionary: &Dictionary,
        place: (u16, u8),
        value: i64,
    ) -> Option<Result<(), Abort>> {
        let time = Nanos::from(value as u16) * MILLISECOND;
        match place {
            (0x1016, 1..) | (0x1017, 0) if (1..self.shortest_heartbeat).contains(&time) => {
                Some(Err(sdo::OUT_OF_RANGE))
            }
            (0x1800..=0x19FF, 1) if self.no_remote_requests && value & NO_REMOTE_REQUEST == 0 => {
                Some(Err(sdo::OUT_OF_RANGE))
            }
            (0x1400..=0x15FF, 1) if self.refuses_reserved_cob_id_bit => {
                (value & NO_REMOTE_REQUEST != 0).then_some(Err(sdo::OUT_OF_RANGE))
            }
            (index, 0) if sdo::is_mapping(index) => self
                .entries_per_pdo
                .filter(|&most| value > most.into())
                .map(|_| Err(sdo::PDO_TOO_LONG)),
            (index, _) if sdo::is_mapping(index) && self.fixed_mapping_count => {
                let is_on =
                    dictionary.read(index - 0x200, 1).is_some_and(|id| id & INVALID_COB_ID == 0);
                Some(match value {
                    _ if is_on && !self.fixed_cob_ids => Err(sdo::UNSUPPORTED_ACCESS),
                    0 => Ok(()),
                    _ => sdo::check_mapping(dictionary, index, value),
                })
            }
            _ => None,
        }
    }
}

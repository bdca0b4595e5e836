//! What some firmware asks of a mapping and of the sync managers, beyond the standard.

use super::mapping_checks::check_entry;
use super::node::Node;
use super::objects::ASSIGNMENTS;
use super::process_data::{INVALID_INPUTS, INVALID_OUTPUTS};
use super::sync_manager::Channel;
use servobus_esi::{self as esi, SyncManagerRole as Role};

const INVALID_SYNC_MANAGER: u16 = 0x0017;
const INVALID_WATCHDOG: u16 = 0x001F;
const INVALID_INPUT_MAPPING: u16 = 0x0024;
const INVALID_OUTPUT_MAPPING: u16 = 0x0025;
const FEEDS_WATCHDOG: u8 = 0x40;

fn refuse_if(is_wrong: bool, code: u16) -> Result<(), u16> {
    if is_wrong { Err(code) } else { Ok(()) }
}

impl Node {
    /// The status code with which the device's quirks refuse SAFE-OP, if they do.
    pub(super) fn check_set_up(&self) -> Result<(), u16> {
        let is_first = self.last_error == 0;
        refuse_if(self.spec.quirks.refuses_first_mapping && is_first, INVALID_INPUT_MAPPING)?;
        let described = self.spec.description.sync_managers.iter();
        for (number, (described, channel)) in
            (0..).zip(described.zip(&self.controller.sync_managers.channels))
        {
            if matches!(described.role, Role::Outputs | Role::Inputs) && !described.is_virtual {
                self.check_mapping(number, described.role == Role::Outputs)?;
                self.check_sync_manager(described, channel)?;
            }
        }
        Ok(())
    }

    fn check_mapping(&self, manager: u8, is_outputs: bool) -> Result<(), u16> {
        let (device, quirks) = (&self.spec.description, &self.spec.quirks);
        let (described, most, bad_mapping, bad_manager) = match is_outputs {
            true => (&device.rx_pdos, quirks.most_outputs, INVALID_OUTPUT_MAPPING, INVALID_OUTPUTS),
            false => (&device.tx_pdos, quirks.most_inputs, INVALID_INPUT_MAPPING, INVALID_INPUTS),
        };
        let mut entries = Vec::new();
        for index in self.dictionary.list(ASSIGNMENTS + u16::from(manager)).map(|it| it as u16) {
            let is_fixed = described.iter().any(|pdo| pdo.index == index && pdo.fixed);
            for mapping in self.dictionary.list(index) {
                let is_bad = check_entry(&self.spec, &self.dictionary, index, mapping).is_err();
                refuse_if(quirks.judges_mapping_at_safe_op && !is_fixed && is_bad, bad_mapping)?;
                entries.push(((mapping >> 16) as u16, (mapping >> 8) as u8));
            }
        }
        let by_default = described.iter().filter(|pdo| pdo.sync_manager == Some(manager));
        let by_default = by_default.flat_map(|pdo| &pdo.entries).map(|it| (it.index, it.sub_index));
        let is_default = by_default.eq(entries.iter().copied());
        refuse_if(quirks.runs_only_default_mapping && !is_default, bad_mapping)?;
        refuse_if(most.is_some_and(|most| entries.len() > most.into()), bad_manager)
    }

    fn check_sync_manager(
        &self,
        described: &esi::SyncManager,
        channel: &Channel,
    ) -> Result<(), u16> {
        let (quirks, Channel { buffer, control, enabled }) = (&self.spec.quirks, channel);
        let is_outputs = described.role == Role::Outputs;
        let code = if is_outputs { INVALID_OUTPUTS } else { INVALID_INPUTS };

        let is_uneven = |word: u8| !buffer.len().is_multiple_of(word.max(1).into());
        refuse_if(quirks.needs_words_of.is_some_and(is_uneven), INVALID_SYNC_MANAGER)?;
        let is_exact = (buffer.start, *control) == (described.start.into(), described.control)
            && *enabled != buffer.is_empty();
        refuse_if(quirks.exact_sync_managers && !is_exact, code)?;
        let three_buffers = buffer.start + 1..buffer.start + 3 * buffer.len();
        let mut others = self.controller.sync_managers.channels.iter().filter(|it| it.enabled);
        let overlaps = others.any(|other| three_buffers.contains(&other.buffer.start));
        refuse_if(quirks.checks_buffer_overlap && overlaps, code)?;
        let is_half_on = (control & FEEDS_WATCHDOG != 0) != self.controller.watchdog().is_some();
        refuse_if(quirks.checks_watchdog && is_outputs && *enabled && is_half_on, INVALID_WATCHDOG)
    }
}

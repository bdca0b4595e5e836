//! The ways in which vendors' EEPROM images depart from ETG.2010.

use crate::little_endian;
use crate::quirk::Quirks;
use crate::sii::{END, GENERAL, HEADER_BYTES, STRINGS, SYNC_MANAGERS, push_category};
use std::ops::Range;

/// The start and length of each mailbox.
const MAILBOX_WORDS: Range<usize> = 0x30..0x38;

pub(super) fn alter(image: &mut Vec<u8>, quirks: &Quirks) {
    if quirks.eeprom_without_mailbox_words {
        image[MAILBOX_WORDS].fill(0);
    } else if quirks.eeprom_with_wrong_mailbox_words {
        for length in image[MAILBOX_WORDS].chunks_mut(2).skip(1).step_by(2) {
            length.copy_from_slice(&(little_endian(length) as u16 / 2).to_le_bytes());
        }
    }
    let sound = categories(image);
    let mut odd = sound.clone();
    odd.retain_mut(|(kind, data)| alter_category(*kind, data, quirks));
    if odd == sound && !quirks.eeprom_without_end_marker {
        return;
    }
    let size = image.len();
    image.truncate(HEADER_BYTES);
    for (kind, data) in odd {
        push_category(image, kind, data);
    }
    let filling = if quirks.eeprom_without_end_marker { 0 } else { 0xFF };
    image.resize(size.max(image.len() + 512), filling);
}

fn categories(image: &[u8]) -> Vec<(u16, Vec<u8>)> {
    let mut rest = &image[HEADER_BYTES..];
    let next = || {
        let (head, tail) = rest.split_at_checked(4)?;
        let (data, tail) = tail.split_at_checked(2 * little_endian(&head[2..]) as usize)?;
        rest = tail;
        Some((little_endian(&head[..2]) as u16, data.to_vec())).filter(|&(kind, _)| kind != END)
    };
    std::iter::from_fn(next).collect()
}

/// Returns whether the category stays.
fn alter_category(kind: u16, data: &mut Vec<u8>, quirks: &Quirks) -> bool {
    match kind {
        STRINGS if quirks.eeprom_without_strings => return false,
        STRINGS if quirks.eeprom_with_odd_strings => {
            let own = data.get(2..).unwrap_or_default().iter();
            let mut name: Vec<_> =
                own.take(data.get(1).map_or(0, |&it| it.min(99).into())).collect();
            name.extend(
                b" \xB1 10 V, 250 \xB5s, with a name that goes on for more than 64 letters",
            );
            let mut strings = vec![2, 255];
            strings
                .extend((0..255).rev().chain([name.len() as u8]).chain(name.into_iter().copied()));
            *data = strings;
        }
        GENERAL if quirks.eeprom_with_odd_strings && data.len() >= 4 => {
            data[1..4].copy_from_slice(&[1, 2, 2]);
        }
        SYNC_MANAGERS if quirks.eeprom_without_sync_managers => return false,
        SYNC_MANAGERS => {
            for row in data.chunks_exact_mut(8) {
                if quirks.eeprom_without_mailbox_control && row[7] == 2 {
                    row[4] = 0;
                }
                if quirks.eeprom_without_mailbox_words && matches!(row[7], 1 | 2) {
                    row[7] = 0;
                }
            }
        }
        _ => {}
    }
    true
}

//! The vendors' own parameters, which our description files leave out.
//!
//! They keep their values and ranges, and few of them act on the drive.

use super::modes::Context;
use super::objects;
use super::vendor::{Series, Vendor};
use crate::Device;
use crate::dictionary::Dictionary;
use servobus_drives::{ASDA_A3, SDP};
use servobus_esi::{Access, DataType};

/// P4.000 to P4.004.
const DELTA_HISTORY: u16 = 0x2400;

/// The brake's delays P1-42 and P1-43, and the two words of EtherCAT options.
const A2_PARAMETERS: [u16; 4] =
    [0x212A, 0x212B, objects::DELTA_SWITCHES, objects::DELTA_STATUS_OPTIONS];

pub(super) fn add(spec: &Device, dictionary: &mut Dictionary) {
    let vendor = Vendor::of(&spec.description);
    let mut ensure = |index, bits| {
        dictionary.ensure((index, 0), (DataType::Unsigned, bits), Access::ReadWrite);
    };
    // We have no table of the A2's parameters.
    if vendor == Vendor::Delta && Series::of(&spec.description) == Series::A2 {
        return A2_PARAMETERS.into_iter().for_each(|index| ensure(index, 16));
    }
    add_from_manual(vendor, dictionary);
    // The A3's manual leaves these out, and the vendor's ESI has them.
    if vendor == Vendor::Delta && !spec.is_canopen() {
        for index in [objects::DELTA_SWITCHES, objects::DELTA_STATUS_OPTIONS] {
            dictionary.ensure((index, 0), (DataType::Unsigned, 32), Access::ReadWrite);
        }
    }
}

fn add_from_manual(vendor: Vendor, dictionary: &mut Dictionary) {
    // With what the manuals leave open: Delta's bus mode, and the SDP's gear ratio.
    let (model, presets) = match vendor {
        Vendor::Shihlin => (&SDP, &[(0x2006, 1), (0x2007, 1)][..]),
        Vendor::Delta => (&ASDA_A3, &[(0x2101, 0x0C)][..]),
        Vendor::Other => return,
    };
    if dictionary.entries().iter().any(|entry| (0x2002..0x3000).contains(&entry.index)) {
        return;
    }
    for parameter in model.parameters() {
        let Some(index) = parameter.id().index() else { continue };
        let kind = if parameter.is_signed() { DataType::Signed } else { DataType::Unsigned };
        let access = if parameter.is_read_only() { Access::ReadOnly } else { Access::ReadWrite };
        let entry = dictionary.ensure((index, 0), (kind, parameter.bits().into()), access);
        entry.about.name = parameter.id().to_string();
        entry.about.min = parameter.min().map(i128::from);
        entry.about.max = parameter.max().map(i128::from);
        dictionary.write(index, 0, parameter.default().or(parameter.min()).unwrap_or(0));
    }
    presets.iter().for_each(|&(index, value)| dictionary.write(index, 0, value));
}

/// Corrects the statusword's bits 14 and 15, which are the limit switches on a plain A3 or B3.
pub(super) fn adjust_delta_statusword(series: Series, context: &mut Context) {
    let statusword = context.objects.get(objects::STATUSWORD);
    let options = context.objects.dictionary.read(objects::DELTA_STATUS_OPTIONS, 0).unwrap_or(0);
    let adjusted = match series {
        // LinuxCNC's driver takes the A2's limit switches from 0x60FD alone.
        Series::A2 => statusword & 0x3FFF,
        // With P3.019.Z = 1, bit 14 says that SYNC is good.
        Series::X3 if options >> 8 & 0xF == 1 => {
            statusword & !(1 << 14) | i64::from(context.tick.sync_period.is_some()) << 14
        }
        Series::X3 => statusword,
    };
    context.objects.set(objects::STATUSWORD, adjusted);
}

/// Puts a new alarm at the head of Delta's history.
pub(super) fn remember(vendor: Vendor, (number, code): (u16, u16), dictionary: &mut Dictionary) {
    if vendor == Vendor::Delta {
        let mut newer = i64::from(code) << 16 | i64::from(number);
        for index in DELTA_HISTORY..DELTA_HISTORY + 5 {
            let older = dictionary.read(index, 0).unwrap_or(0);
            dictionary.write(index, 0, std::mem::replace(&mut newer, older));
        }
    }
}

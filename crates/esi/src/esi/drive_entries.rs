//! Puts a drive's misaddressed PDO entries where CiA 402 has them.

use super::xml::Element;
use crate::{Device, Pdo, PdoEntry};

const AXIS_SPAN: u16 = 0x800;
const MAX_AXES: u16 = 8;

/// Index, width, and the names that go for it in small letters without spaces.
type Standard = (u16, u16, &'static [&'static str]);

const OUTPUTS: [Standard; 5] = [
    (0x6040, 16, &["controlword"]),
    (0x6060, 8, &["modesofoperation", "opmodes", "opmode"]),
    (0x6071, 16, &["targettorque"]),
    (0x607A, 32, &["targetposition"]),
    (0x60FF, 32, &["targetvelocity"]),
];
const INPUTS: [Standard; 5] = [
    (0x6041, 16, &["statusword"]),
    (0x6061, 8, &["modesofoperationdisplay", "opmodedisplay"]),
    (0x6064, 32, &["positionactualvalue", "actualposition", "position"]),
    (0x606C, 32, &["velocityactualvalue", "actualvelocity", "velocity"]),
    (0x6077, 16, &["torqueactualvalue", "actualtorque", "torque"]),
];

pub(super) fn correct(element: Element<'_>, device: &mut Device) {
    if !device.profiles.contains(&402) {
        return;
    }
    let (mut outputs, mut inputs) = (device.rx_pdos.clone(), device.tx_pdos.clone());
    let count =
        correct_all(&mut outputs, &OUTPUTS, device) + correct_all(&mut inputs, &INPUTS, device);
    (device.rx_pdos, device.tx_pdos) = (outputs, inputs);
    if count > 0 {
        let warning = format!(
            "{count} PDO entries name no object, and are taken for the CiA 402 objects of their names"
        );
        element.place().warn(warning);
    }
}

fn correct_all(pdos: &mut [Pdo], standards: &[Standard], device: &Device) -> usize {
    let mut corrected = 0;
    // Where entries only count themselves, each repetition of a name belongs to the next axis.
    let mut repetitions = vec![0; standards.len()];
    for pdo in pdos {
        for entry in pdo.entries.iter_mut().filter(|entry| entry.sub_index != 0) {
            let Some(number) = standards.iter().position(|standard| is_named(entry, standard))
            else {
                continue;
            };
            let index = standards[number].0;
            if entry.index == pdo.index && repetitions[number] < MAX_AXES {
                entry.index = index + AXIS_SPAN * repetitions[number];
                repetitions[number] += 1;
            } else if !(0..MAX_AXES).any(|axis| entry.index == index + AXIS_SPAN * axis)
                || device.entry(entry.index, entry.sub_index).is_some()
            {
                continue;
            }
            entry.sub_index = 0;
            corrected += 1;
        }
    }
    corrected
}

fn is_named(entry: &PdoEntry, &(_, bits, names): &Standard) -> bool {
    let letters = || {
        entry.name.bytes().filter(u8::is_ascii_alphanumeric).map(|byte| byte.to_ascii_lowercase())
    };
    entry.bits == bits && names.iter().any(|name| letters().eq(name.bytes()))
}

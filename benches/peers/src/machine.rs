//! The mapping that servobus chooses for an SDP in CSP, and the least logic that moves one.

use std::f64::consts::TAU;

/// Target position, controlword and mode.
pub const OUTPUTS: [u32; 3] = [0x607A_0020, 0x6040_0010, 0x6060_0008];
/// Position, digital inputs, following error, statusword, torque and mode.
pub const INPUTS: [u32; 6] =
    [0x6064_0020, 0x60FD_0020, 0x60F4_0020, 0x6041_0010, 0x6077_0010, 0x6061_0008];
const STATUSWORD: usize = 12;
/// The size of [`OUTPUTS`].
pub const OUTPUT_BYTES: usize = 7;
/// The size of [`INPUTS`].
pub const INPUT_BYTES: usize = 17;

/// The downloads that make the mapping: index, sub-index, value and size.
pub fn downloads() -> Vec<(u16, u8, u32, u8)> {
    let mut all = Vec::new();
    for (assignment, pdo, entries) in [(0x1C12, 0x1600, &OUTPUTS[..]), (0x1C13, 0x1A00, &INPUTS)] {
        all.extend([(assignment, 0, 0, 1), (pdo, 0, 0, 1)]);
        all.extend((1..).zip(entries).map(|(sub_index, &entry)| (pdo, sub_index, entry, 4)));
        all.extend([
            (pdo, 0, entries.len() as u32, 1),
            (assignment, 1, pdo.into(), 2),
            (assignment, 0, 1, 1),
        ]);
    }
    all
}

/// From 0 to 2 and back, once in a thousand cycles. It starts when the drives are enabled.
pub fn swing(cycle: u32) -> f64 {
    1.0 - (TAU * f64::from(cycle.saturating_sub(crate::WARM_UP)) / 1000.0).cos()
}

/// Enables a drive that stands at zero and makes it follow. Returns whether it does.
pub fn control(inputs: &[u8], outputs: &mut [u8], swing: f64) -> bool {
    let state = inputs[STATUSWORD] & 0x6F;
    let controlword = match state {
        0x21 => 0x07,
        0x23 | 0x27 => 0x0F,
        _ => 0x06,
    };
    let [a, b, c, d] = ((1000.0 * swing) as i32).to_le_bytes();
    outputs.copy_from_slice(&[a, b, c, d, controlword, 0, 8]);
    state == 0x27
}

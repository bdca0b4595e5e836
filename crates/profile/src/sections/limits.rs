//! How a drive reports its limit switches, and what to make of its own limits.

use crate::ObjectBits;

section! {
    LimitsSection in limits {
        /// The statusword bits of the negative and the positive limit switch. An empty list says
        /// that the statusword has none, which is the default.
        statusword_bits => limit_switch_bits: Vec<u8> where |bits| check_bits(bits),
        /// Whether the limit bits of the digital inputs (0x60FD) are set while the switches are free.
        /// By default that is learned while both are free.
        inverted => inverted_limit_inputs: bool,
        /// While the drive has one of these bits set, its limit switches are read from 0x60FD
        /// whatever its built-in profile says. By default there are none.
        no_statusword_bits_if => no_limit_switch_bits_if: ObjectBits,
        /// Leaves the drive's quick stop as it is (0x6085, 0x605A, 0x60C6), and accepts stops that
        /// are gentler than the axis's. They may pass a soft limit. The default is `false`.
        own_stop => own_stop: bool,
        /// Whether start-up compares the drive's caps (0x607F, 0x6080, 0x60C5, 0x607D) with the
        /// axis's limits. The default is `true`.
        check_caps => check_caps: bool,
        /// The percent of rated torque that stands in for a torque limit of 0 (0x6072, 0x60E0,
        /// 0x60E1) until shutdown. By default a drive with such a limit is not enabled.
        torque_percent => torque_limit_percent: f64,
    }
}

fn check_bits(bits: &[u8]) -> Result<(), String> {
    match bits {
        [] => Ok(()),
        [negative @ 7..=15, positive @ 7..=15] if negative != positive => Ok(()),
        _ => Err("needs two bits from 7 to 15, such as [15, 14], or [] for none".into()),
    }
}

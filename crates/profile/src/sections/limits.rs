//! How a drive reports its limit switches.

section! {
    LimitsSection in limits {
        /// The statusword bits of the negative and the positive limit switch. An empty list says
        /// that the statusword has none.
        statusword_bits => limit_switch_bits: Vec<u8> where |bits| check_bits(bits),
        /// Whether the limit bits of the digital inputs (0x60FD) are set while the switches are free.
        inverted => inverted_limit_inputs: bool,
    }
}

fn check_bits(bits: &[u8]) -> Result<(), String> {
    match bits {
        [] | [7..=15, 7..=15] => Ok(()),
        _ => Err("needs two bits from 7 to 15, such as [15, 14], or [] for none".into()),
    }
}

//! How a drive departs from the handshakes of CiA 402.

use std::time::Duration;

section! {
    HandshakeSection in handshake {
        /// The least time in each state on the way to "operation enabled". By default none, and
        /// 500 ms once the drive has missed a command.
        step_delay => power_step_delay: Duration,
        /// Whether the drive sets statusword bit 5 while it makes no quick stop. Without the bit,
        /// a quick stop that the drive makes by itself goes unseen. By default true.
        quick_stop_bit => has_quick_stop_bit: bool,
        /// The controlword bits that the drive needs set in CSP, CSV and CST. By default none.
        cyclic_controlword_bits => cyclic_controlword_bits: Vec<u8> where |bits| check_bits(bits),
        /// Whether an SDO must confirm the cyclic position before the drive is enabled. Without
        /// that, the position must only have lasted 100 ms, or 1 s if it is 0. By default true.
        confirm_position => confirm_position: bool,
        /// How long a position of 0 must last before the drive is enabled there. Lengthen it for a
        /// drive that gives 0, also by SDO, until its encoder is ready. By default 100 ms.
        position_delay => position_delay: Duration,
        /// Whether the drive takes an absolute move in PP after its 32-bit count has wrapped. By
        /// default true, and false on an ASDA-A3.
        moves_after_wrap => moves_after_wrap: bool,
    }
}

fn check_bits(bits: &[u8]) -> Result<(), String> {
    match bits.iter().all(|bit| matches!(bit, 4..=6 | 9..=15)) {
        true => Ok(()),
        false => Err("takes the bits 4 to 6 and 9 to 15, such as [4, 5, 6]".into()),
    }
}

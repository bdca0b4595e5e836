//! A drive's own ways to find home.

section! {
    HomingSection in homing {
        /// The drive's four methods (0x6098) that find a hard stop: at the positive end and then the
        /// index pulse, at the negative end and then the index pulse, at the positive end, and at
        /// the negative end. By default it has none.
        hard_stop_methods => hard_stop_methods: Vec<i8> where |methods| check_methods(methods),
        /// The index of the object with the torque that marks the stop, in percent of rated torque.
        hard_stop_torque_object => hard_stop_torque_object: u16,
        /// The index of the object with the time for which that torque must last, in milliseconds.
        hard_stop_time_object => hard_stop_time_object: u16,
    }
}

fn check_methods(methods: &[i8]) -> Result<(), String> {
    match methods.len() {
        0 | 4 => Ok(()),
        _ => Err("needs four methods, such as [-1, -2, -3, -4]".into()),
    }
}

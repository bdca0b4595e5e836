//! From an emergency message to the vendor's alarm.

use crate::{Alarm, Model};

impl Model {
    /// The alarms that an emergency can stand for, given its error code and the vendor's bytes.
    ///
    /// The ASDA-A3's manual (12.2.2.5) gives the alarm's number one byte, which several alarms may
    /// share. Those of its stored moves (PR) are left out, since none runs under a bus's control.
    pub fn alarms_from_emergency(
        &self,
        code: u16,
        data: [u8; 5],
    ) -> impl Iterator<Item = &'static Alarm> + use<> {
        let is_in_data = self.alarm_report.in_error_field && code != 0;
        // A drive that sends the second byte too leaves no doubt.
        let whole = self.alarm(u16::from_le_bytes([data[0], data[1]]));
        let certain =
            self.alarm_from_error_code(code).or(whole.filter(|_| is_in_data && data[1] != 0));
        self.alarms.iter().filter(move |alarm| match certain {
            Some(certain) => certain.code == alarm.code,
            None => {
                is_in_data && alarm.code.number as u8 == data[0] && !alarm.name.starts_with("PR ")
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::{ASDA_A3, SDP};

    #[test]
    fn an_emergency_names_each_alarm_that_it_can_be() {
        for (model, code, data, numbers) in [
            (&ASDA_A3, 0x5441, [0x13, 0], &[0x013][..]),
            (&ASDA_A3, 0x8700, [0xE3, 0], &[0x3E3]),
            (&ASDA_A3, 0x8130, [0x80, 0], &[0x180, 0x380]),
            (&ASDA_A3, 0x8130, [0x80, 1], &[0x180]),
            (&ASDA_A3, 0x0000, [0x13, 0], &[]),
            (&SDP, 0xFF06, [0x13, 0], &[0x06]),
            (&SDP, 0x8611, [0x13, 0], &[]),
        ] {
            let alarms = model.alarms_from_emergency(code, [data[0], data[1], 0, 0, 0]);
            assert!(alarms.map(|it| it.code.number()).eq(numbers.iter().copied()), "{data:?}");
        }
    }
}

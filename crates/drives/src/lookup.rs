//! Models and alarms by the names that people type.

use crate::{Alarm, Model};

fn letters(text: &str) -> impl Iterator<Item = char> + Clone {
    text.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase())
}

/// The digits of an alarm's code, without "AL", "Alarm" or leading zeros.
fn digits(code: &str) -> impl Iterator<Item = char> {
    let starts_with = |word: &&str| letters(code).take(word.len()).eq(word.chars());
    let prefix = ["alarm", "al"].into_iter().find(starts_with).map_or(0, str::len);
    letters(code).skip(prefix).skip_while(|&digit| digit == '0')
}

impl Model {
    /// The model of the device with this identity and name, if it is a known one.
    pub fn recognise(vendor_id: u32, product_code: u32, name: &str) -> Option<&'static Self> {
        [&crate::SDP, &crate::ASDA_A3].into_iter().find(|model| {
            let is_named = model.name_prefix.is_some_and(|prefix| name.starts_with(prefix));
            model.vendor_id == vendor_id
                && (is_named || model.product_codes.contains(&product_code))
        })
    }

    /// Whether a CANopen node with its identity and this device type (0x1000) is another drive.
    ///
    /// By their EDS files the ASDA-A2 differs from the A3 only there, and it has another resolution.
    pub fn has_look_alike(&self, device_type: u32) -> bool {
        core::ptr::eq(self, &crate::ASDA_A3) && device_type == 0x0402_0192
    }

    /// Every known model.
    pub const ALL: &[&Self] =
        &[&crate::SDP, &crate::ASDA_A3, &crate::TRUMMAN_EV, &crate::VPV, &crate::HIWIN_E];

    /// The model with this name or short name, such as `sdp`, `a3e` or `ASDA-A3`, in any case.
    pub fn named(name: &str) -> Option<&'static Self> {
        let short = [
            (&["sdpe"][..], &crate::SDP),
            (&["a3", "a3e", "a3m", "a3modbus", "asdaa3e", "asdaa3m"], &crate::ASDA_A3),
            (&["ev"], &crate::TRUMMAN_EV),
            (&["vpv"], &crate::VPV),
            (&["hiwin", "hiwine"], &crate::HIWIN_E),
        ];
        let is_it = |other: &&str| letters(name).eq(letters(other));
        let by_short = short.into_iter().find(|(names, _)| names.iter().any(is_it));
        by_short.map(|(_, model)| model).or(Self::ALL.iter().copied().find(|it| is_it(&it.name)))
    }

    /// The alarm that the display shows as `code` (`AL.12`, `al13`, `3E3`), or that the drive
    /// reports with a number such as `0xFF12` or `FF12h`.
    pub fn find_alarm(&self, code: &str) -> Option<&'static Alarm> {
        let by_number = |digits| {
            let number = u16::from_str_radix(digits, 16).ok()?;
            self.alarm_from_error_code(number).or(self.alarm(number))
        };
        let prefixed = ["0x", "0X", "#x", "16#"].into_iter().find_map(|it| code.strip_prefix(it));
        if let Some(hexadecimal) = prefixed.or(code.strip_suffix(['h', 'H'])) {
            return by_number(hexadecimal);
        }
        digits(code).next()?;
        let shown = self.alarms.iter().find(|alarm| digits(alarm.code.text).eq(digits(code)));
        shown.or_else(|| self.alarm_from_error_code(u16::from_str_radix(code, 16).ok()?))
    }
}

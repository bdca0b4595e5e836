use servobus_drives::{Alarm, Model};
use std::fmt;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A drive's warning, which leaves the axis running. It displays with its cause and remedy, if
/// they are known.
#[derive(Debug, Clone, Copy)]
pub struct Warning {
    model: Option<&'static Model>,
    /// The alarm's number and the drive's code. Zero is unknown.
    number: u16,
    code: u16,
}

impl Warning {
    pub(crate) fn new(
        model: Option<&'static Model>,
        alarm: Option<&Alarm>,
        code: Option<u16>,
    ) -> Self {
        Self {
            model,
            number: alarm.map_or(0, |alarm| alarm.code.number()),
            code: code.unwrap_or(0),
        }
    }

    /// What the vendor says of it, if the model is known.
    pub fn alarm(self) -> Option<&'static Alarm> {
        self.model?.alarm(self.number)
    }

    /// The code that the drive gave. It is read by SDO, so it comes a few cycles after the warning.
    pub fn code(self) -> Option<u16> {
        Some(self.code).filter(|&code| code != 0)
    }
}

impl PartialEq for Warning {
    fn eq(&self, other: &Self) -> bool {
        (self.alarm(), self.code) == (other.alarm(), other.code)
    }
}

impl Eq for Warning {}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.alarm(), self.code()) {
            (Some(alarm), _) => alarm.fmt(f),
            (None, Some(code)) => write!(f, "warning {code:#06X}; see the drive's manual"),
            (None, None) => f.write_str("a warning without a code (statusword bit 7)"),
        }
    }
}

const PRESENT: u64 = 1 << 32;

/// Passes a warning to other threads. Only the cyclic thread stores, so it never waits.
#[derive(Debug, Default)]
pub(crate) struct SharedWarning {
    model: OnceLock<&'static Model>,
    bits: AtomicU64,
}

impl SharedWarning {
    #[inline]
    pub(crate) fn store(&self, warning: Option<Warning>) {
        let bits = warning.map_or(0, |Warning { model, number, code }| {
            if let Some(model) = model {
                self.model.get_or_init(|| model);
            }
            PRESENT | u64::from(number) << 16 | u64::from(code)
        });
        self.bits.store(bits, Relaxed);
    }

    pub(crate) fn load(&self) -> Option<Warning> {
        let (bits, model) = (self.bits.load(Relaxed), self.model.get().copied());
        (bits != 0).then_some(Warning { model, number: (bits >> 16) as u16, code: bits as u16 })
    }
}

use crate::dictionary::Dictionary;

const DRIVE_OUTPUTS: u16 = 0x60FE;

/// The standard by which a device numbers its inputs and outputs.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Layout {
    /// CiA 402.
    Drive,
    /// ETG.5001.
    Terminal,
    /// CiA 401 and CiA 406.
    Node,
}

impl Layout {
    pub(crate) fn counter(self) -> CounterObjects {
        let [count, enables_latch, has_latched, latched] = match self {
            Self::Node => [(0x6004, 0), (0x2000, 1), (0x2000, 2), (0x2000, 3)],
            _ => [(0x6000, 0x11), (0x7000, 2), (0x6000, 2), (0x6000, 0x12)],
        };
        CounterObjects { count, enables_latch, has_latched, latched }
    }
}

/// The addresses of an encoder's objects.
#[derive(Debug, Clone, Copy)]
pub(crate) struct CounterObjects {
    pub(crate) count: (u16, u8),
    pub(crate) enables_latch: (u16, u8),
    pub(crate) has_latched: (u16, u8),
    pub(crate) latched: (u16, u8),
}

/// One bit of an object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Bit {
    index: u16,
    sub_index: u8,
    number: u8,
}

impl Bit {
    pub(super) fn exists(self, dictionary: &Dictionary) -> bool {
        let slot = dictionary.find(self.index, self.sub_index);
        slot.is_some_and(|slot| u32::from(self.number) < dictionary.entry(slot).about.bits.min(64))
    }

    pub(super) fn get(self, dictionary: &Dictionary) -> bool {
        let value = dictionary.read(self.index, self.sub_index).unwrap_or(0);
        // A drive's output also needs its bit in the mask (the SDP's manual, object 0x60FE).
        let is_masked = (self.index, self.sub_index) == (DRIVE_OUTPUTS, 1);
        let mask = is_masked.then(|| dictionary.read(DRIVE_OUTPUTS, 2)).flatten().unwrap_or(-1);
        value & mask & self.weight() != 0
    }

    pub(super) fn set(self, dictionary: &mut Dictionary, is_on: bool) {
        let others = dictionary.read(self.index, self.sub_index).unwrap_or(0) & !self.weight();
        let value = if is_on { others | self.weight() } else { others };
        dictionary.write(self.index, self.sub_index, value);
    }

    fn weight(self) -> i64 {
        1i64.checked_shl(self.number.into()).unwrap_or(0)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Input(u8),
    Output(u8),
    Probe(u8),
    Object(Bit),
}

impl Place {
    /// `None` for a touch probe.
    pub(super) fn bit(self, layout: Layout) -> Option<Bit> {
        let (index, sub_index, number) = match (self, layout) {
            (Self::Object(bit), _) => return Some(bit),
            (Self::Probe(_), _) => return None,
            (Self::Input(number), Layout::Drive) => (0x60FD, 0, number),
            (Self::Output(number), Layout::Drive) => (DRIVE_OUTPUTS, 1, number),
            (Self::Input(number), Layout::Terminal) => (0x6000 + 0x10 * u16::from(number), 1, 0),
            (Self::Output(number), Layout::Terminal) => (0x7000 + 0x10 * u16::from(number), 1, 0),
            (Self::Input(number), Layout::Node) => (0x6000, 1 + number / 8, number % 8),
            (Self::Output(number), Layout::Node) => (0x6200, 1 + number / 8, number % 8),
        };
        Some(Bit { index, sub_index, number })
    }
}

/// A digital input or output of a simulated device. Devices and channels count from 0.
///
/// | Device | Input `n` | Output `n` |
/// |---|---|---|
/// | EtherCAT terminal | 0x6000 + 0x10 × `n`, sub-index 1 | 0x7000 + 0x10 × `n`, sub-index 1 |
/// | CANopen I/O node | Bit `n` of the bytes in 0x6000 | Bit `n` of the bytes in 0x6200 |
/// | Drive | Bit `n` of 0x60FD | Bit `n` of 0x60FE:01, if it is set in the mask 0x60FE:02 |
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pin {
    pub(crate) device: usize,
    pub(super) place: Place,
}

impl Pin {
    /// An input. A drive's inputs 0, 1 and 2 are its negative limit, its positive limit and its
    /// home switch, and "on" means pressed.
    pub const fn input(device: usize, channel: u8) -> Self {
        Self { device, place: Place::Input(channel) }
    }

    /// An output.
    pub const fn output(device: usize, channel: u8) -> Self {
        Self { device, place: Place::Output(channel) }
    }

    /// The input of a drive's touch probe 1 or 2, or as 1 that of an encoder's latch.
    pub const fn probe(device: usize, probe: u8) -> Self {
        Self { device, place: Place::Probe(probe) }
    }

    /// Any bit of any object, for a device that numbers its channels in another way.
    pub const fn object(device: usize, index: u16, sub_index: u8, bit: u8) -> Self {
        Self { device, place: Place::Object(Bit { index, sub_index, number: bit }) }
    }
}

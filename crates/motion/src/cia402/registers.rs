//! The drive's objects as the master holds them, whether they travel by PDO or by SDO.

use servobus_od::{Address, Field};

macro_rules! registers {
    ($($name:ident $index:literal $sub_index:literal $type:ty,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum Register { $($name,)* }

        impl Register {
            pub(super) const ALL: &[Self] = &[$(Self::$name,)*];
            const TABLE: &[(u16, u8, u8, bool)] =
                &[$(($index, $sub_index, size_of::<$type>() as u8, <$type>::MIN != 0),)*];
        }
    };
}

// Outputs first. Pending writes go out in this order, so the mode comes after its parameters.
registers! {
    ProfileVelocity 0x6081 0 u32,
    ProfileAcceleration 0x6083 0 u32,
    ProfileDeceleration 0x6084 0 u32,
    QuickStopDeceleration 0x6085 0 u32,
    TorqueSlope 0x6087 0 u32,
    HomingMethod 0x6098 0 i8,
    HomingSwitchSpeed 0x6099 1 u32,
    HomingZeroSpeed 0x6099 2 u32,
    HomingAcceleration 0x609A 0 u32,
    HomeOffset 0x607C 0 i32,
    MaxTorque 0x6072 0 u16,
    MaxProfileVelocity 0x607F 0 u32,
    MaxMotorSpeed 0x6080 0 u32,
    PositiveTorqueLimit 0x60E0 0 u16,
    NegativeTorqueLimit 0x60E1 0 u16,
    OutputLevels 0x60FE 1 u32,
    OutputMask 0x60FE 2 u32,
    ProbeFunction 0x60B8 0 u16,
    TargetPosition 0x607A 0 i32,
    TargetVelocity 0x60FF 0 i32,
    TargetTorque 0x6071 0 i16,
    Mode 0x6060 0 i8,
    InterpolationData 0x60C1 1 i32,
    VelocityOffset 0x60B1 0 i32,
    TorqueOffset 0x60B2 0 i16,
    Controlword 0x6040 0 u16,
    Statusword 0x6041 0 u16,
    Position 0x6064 0 i32,
    ModeDisplay 0x6061 0 i8,
    Velocity 0x606C 0 i32,
    Torque 0x6077 0 i16,
    FollowingError 0x60F4 0 i32,
    Inputs 0x60FD 0 u32,
    ErrorCode 0x603F 0 u16,
    ProbeStatus 0x60B9 0 u16,
    FirstRising 0x60BA 0 i32,
    FirstFalling 0x60BB 0 i32,
    SecondRising 0x60BC 0 i32,
    SecondFalling 0x60BD 0 i32,
}

impl Register {
    pub(super) fn is_output(self) -> bool {
        self as usize <= Self::Controlword as usize
    }

    pub(super) fn index(self) -> u16 {
        Self::TABLE[self as usize].0
    }

    fn format(self, bits: u16) -> Format {
        let (_, _, size, is_signed) = Self::TABLE[self as usize];
        let bits = bits.clamp(1, 8 * u16::from(size));
        Format { mask: (1 << bits) - 1, sign: i64::from(is_signed) << (bits - 1) }
    }

    pub(super) fn decode(self, raw: u64, bits: u16) -> i64 {
        self.format(bits).decode(raw)
    }

    #[inline]
    fn bit(self) -> u64 {
        1 << self as u32
    }
}

/// A number's width and sign, worked out ahead of the cycle.
#[derive(Debug, Clone, Copy)]
struct Format {
    mask: i64,
    sign: i64,
}

impl Format {
    #[inline]
    fn decode(self, raw: u64) -> i64 {
        (raw as i64 & self.mask ^ self.sign) - self.sign
    }
}

const COUNT: usize = Register::ALL.len();

#[derive(Debug)]
pub(super) struct Registers {
    offset: u16,
    values: [i64; COUNT],
    /// In bytes. Some drives depart from the profile, so an upload has the last word.
    sizes: [u8; COUNT],
    present: u64,
    mapped: u64,
    /// Outputs of which the drive is known to hold the value, or is about to.
    known: u64,
    /// Outputs that wait for a download.
    pending: u64,
    outputs: Vec<(Register, Field)>,
    inputs: Vec<(Register, Field, Format)>,
}

impl Registers {
    pub(super) fn new(offset: u16) -> Self {
        let sizes = std::array::from_fn(|register| Register::TABLE[register].2);
        let (outputs, inputs) = (Vec::new(), Vec::new());
        let values = [0; COUNT];
        Self { offset, values, sizes, present: 0, mapped: 0, known: 0, pending: 0, outputs, inputs }
    }

    pub(super) fn address(&self, register: Register) -> Address {
        let (index, sub_index, ..) = Register::TABLE[register as usize];
        Address::new(index.wrapping_add(self.offset), sub_index)
    }

    pub(super) fn size(&self, register: Register) -> u8 {
        self.sizes[register as usize]
    }

    /// Records an upload during set-up.
    pub(super) fn learn(&mut self, register: Register, raw: u64, size: u8) {
        self.present |= register.bit();
        // Some drives pad every expedited upload to four bytes, so only these are believed.
        if matches!(register, Register::PositiveTorqueLimit | Register::NegativeTorqueLimit) {
            self.sizes[register as usize] = size.clamp(2, 4);
        }
        self.store(register, register.decode(raw, 8 * u16::from(size)));
    }

    pub(super) fn bind(&mut self, mut find: impl FnMut(Register, Address) -> Option<Field>) {
        let found = Register::ALL.iter().filter_map(|&it| Some((it, find(it, self.address(it))?)));
        let (outputs, inputs): (Vec<_>, Vec<_>) = found.partition(|(it, _)| it.is_output());
        self.mapped = outputs.iter().chain(&inputs).fold(0, |bits, (it, _)| bits | it.bit());
        self.present |= self.mapped;
        self.outputs = outputs;
        self.inputs =
            inputs.into_iter().map(|(it, field)| (it, field, it.format(field.bits()))).collect();
    }

    #[inline]
    pub(super) fn has(&self, register: Register) -> bool {
        self.present & register.bit() != 0
    }

    pub(super) fn remove(&mut self, register: Register) {
        self.present &= !register.bit();
    }

    #[inline]
    pub(super) fn is_mapped(&self, register: Register) -> bool {
        self.mapped & register.bit() != 0
    }

    #[inline]
    pub(super) fn get(&self, register: Register) -> i64 {
        self.values[register as usize]
    }

    #[inline]
    pub(super) fn mapped(&self, register: Register) -> Option<i64> {
        self.is_mapped(register).then(|| self.get(register))
    }

    /// Sets a value without asking for a download.
    #[inline]
    pub(super) fn store(&mut self, register: Register, value: i64) {
        self.values[register as usize] = value;
    }

    /// Sets an output, and has it downloaded if no PDO carries it and the drive lacks the value.
    #[inline]
    pub(super) fn set(&mut self, register: Register, value: i64) {
        let is_new = self.get(register) != value || self.known & register.bit() == 0;
        if is_new {
            self.store(register, value);
            self.known |= register.bit();
            self.pending |= register.bit() & self.present & !self.mapped;
        }
    }

    /// Records a value that the start-up writes give the drive.
    pub(super) fn assume(&mut self, register: Register, value: i64) {
        self.store(register, value);
        self.known |= register.bit();
        self.pending &= !register.bit();
    }

    pub(super) fn forget(&mut self, register: Register) {
        self.known &= !register.bit();
    }

    /// After a restart of the drive, has what the user set sent again and forgets the rest.
    pub(super) fn restart(&mut self) {
        use Register::*;
        let kept = [MaxTorque, PositiveTorqueLimit, NegativeTorqueLimit, OutputLevels, OutputMask];
        self.known &= kept.iter().fold(0, |bits, register| bits | register.bit());
        self.pending = self.known & self.present & !self.mapped;
    }

    #[inline]
    pub(super) fn has_pending(&self) -> bool {
        self.pending != 0
    }

    pub(super) fn is_pending(&self, register: Register) -> bool {
        self.pending & register.bit() != 0
    }

    pub(super) fn take_pending(&mut self) -> Option<Register> {
        let register = *Register::ALL.get(self.pending.trailing_zeros() as usize)?;
        self.pending &= !register.bit();
        Some(register)
    }

    #[inline]
    pub(super) fn read(&mut self, image: &[u8]) {
        for &(register, field, format) in &self.inputs {
            self.values[register as usize] = format.decode(field.read(image));
        }
    }

    #[inline]
    pub(super) fn write(&self, image: &mut [u8]) {
        for &(register, field) in &self.outputs {
            field.write(image, self.get(register) as u64);
        }
    }
}

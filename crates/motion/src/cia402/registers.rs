//! The drive's objects as the master holds them, whether they travel by PDO or by SDO.

use super::objects::{Objects, Reading};
use super::{SdoWrite, SetUpError};
use servobus_od::{Address, Field};
use std::ops::RangeInclusive;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Part of how the drive is set up, so that we put it back.
    Setting,
    /// A setting whose value the drive logic decides in every cycle.
    Command,
    /// Any other output: the controlword, the targets and the levels of the digital outputs.
    Target,
    Input,
}

#[derive(Debug, Clone, Copy)]
struct Definition {
    index: u16,
    sub_index: u8,
    bytes: u8,
    is_signed: bool,
    role: Role,
}

macro_rules! registers {
    ($($name:ident $index:literal $sub_index:literal $type:ident $role:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum Register { $($name,)* }

        impl Register {
            pub(super) const ALL: &[Self] = &[$(Self::$name,)*];
            const DEFINITIONS: &[Definition] = &[$(Definition {
                index: $index,
                sub_index: $sub_index,
                bytes: size_of::<$type>() as u8,
                is_signed: <$type>::MIN != 0,
                role: Role::$role,
            },)*];
        }
    };
}

registers! {
    ProfileVelocity 0x6081 0 u32 Setting,
    ProfileAcceleration 0x6083 0 u32 Setting,
    ProfileDeceleration 0x6084 0 u32 Setting,
    QuickStopDeceleration 0x6085 0 u32 Setting,
    TorqueSlope 0x6087 0 u32 Setting,
    HomingMethod 0x6098 0 i8 Setting,
    HomingSwitchSpeed 0x6099 1 u32 Setting,
    HomingZeroSpeed 0x6099 2 u32 Setting,
    HomingAcceleration 0x609A 0 u32 Setting,
    // These two have no standard index. A profile gives them one.
    HardStopTorque 0 0 u16 Setting,
    HardStopTime 0 0 u16 Setting,
    HomeOffset 0x607C 0 i32 Setting,
    QuickStopOption 0x605A 0 i16 Setting,
    MaxAcceleration 0x60C5 0 u32 Setting,
    MaxDeceleration 0x60C6 0 u32 Setting,
    Polarity 0x607E 0 u8 Setting,
    PeriodValue 0x60C2 1 u8 Setting,
    PeriodExponent 0x60C2 2 i8 Setting,
    MaxTorque 0x6072 0 u16 Setting,
    MaxProfileVelocity 0x607F 0 u32 Setting,
    MaxMotorSpeed 0x6080 0 u32 Setting,
    PositiveTorqueLimit 0x60E0 0 u16 Setting,
    NegativeTorqueLimit 0x60E1 0 u16 Setting,
    OutputLevels 0x60FE 1 u32 Target,
    OutputMask 0x60FE 2 u32 Setting,
    ProbeFunction 0x60B8 0 u16 Command,
    TargetPosition 0x607A 0 i32 Target,
    TargetVelocity 0x60FF 0 i32 Target,
    TargetTorque 0x6071 0 i16 Target,
    Mode 0x6060 0 i8 Command,
    InterpolationData 0x60C1 1 i32 Target,
    PositionOffset 0x60B0 0 i32 Target,
    VelocityOffset 0x60B1 0 i32 Target,
    TorqueOffset 0x60B2 0 i16 Target,
    Controlword 0x6040 0 u16 Target,
    Statusword 0x6041 0 u16 Input,
    Position 0x6064 0 i32 Input,
    ModeDisplay 0x6061 0 i8 Input,
    Velocity 0x606C 0 i32 Input,
    Torque 0x6077 0 i16 Input,
    FollowingError 0x60F4 0 i32 Input,
    Inputs 0x60FD 0 u32 Input,
    ErrorCode 0x603F 0 u16 Input,
    ProbeStatus 0x60B9 0 u16 Input,
    FirstRising 0x60BA 0 i32 Input,
    FirstFalling 0x60BB 0 i32 Input,
    SecondRising 0x60BC 0 i32 Input,
    SecondFalling 0x60BD 0 i32 Input,
}

/// These are downloaded after all other outputs and in this order, so that the mode comes after its
/// parameters, and the controlword after its targets.
const LAST_DOWNLOADS: &[Register] = {
    use Register::*;
    &[
        OutputLevels,
        OutputMask,
        ProbeFunction,
        TargetPosition,
        TargetVelocity,
        TargetTorque,
        Mode,
        InterpolationData,
        PositionOffset,
        VelocityOffset,
        TorqueOffset,
        Controlword,
    ]
};

impl Register {
    fn definition(self) -> Definition {
        Self::DEFINITIONS[self as usize]
    }

    pub(super) fn is_output(self) -> bool {
        self.definition().role != Role::Input
    }

    /// A command is one too.
    pub(super) fn is_setting(self) -> bool {
        matches!(self.definition().role, Role::Setting | Role::Command)
    }

    pub(super) fn is_command(self) -> bool {
        self.definition().role == Role::Command
    }

    pub(super) fn index(self) -> u16 {
        self.definition().index
    }

    fn format(self, bits: u16) -> Format {
        let Definition { bytes, is_signed, .. } = self.definition();
        let bits = bits.clamp(1, 8 * u16::from(bytes));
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
    indices: [u16; COUNT],
    values: [i64; COUNT],
    /// In bytes. Some drives depart from the profile, so an upload has the last word.
    sizes: [u8; COUNT],
    present: u64,
    mapped: u64,
    /// Outputs of which the drive is known to hold the value, or is about to.
    known: u64,
    /// Outputs that wait for a download.
    pending: u64,
    /// Those of them that the drive may hold already. They are read first, to spare its EEPROM.
    doubtful: u64,
    /// Outputs that we have written, or asked to.
    touched: u64,
    /// Outputs that the drive takes by no SDO.
    unwritable: u64,
    /// What set-up read.
    found: [Option<i64>; COUNT],
    /// The least and the greatest value that the drive is known to take.
    ranges: [(i64, i64); COUNT],
    outputs: Vec<(Register, Field)>,
    inputs: Vec<(Register, Field, Format)>,
}

impl Registers {
    /// Reads every register of the axis at `offset`. `own` has the indices of the vendor's.
    pub(super) async fn read_from(
        objects: &mut Objects<'_>,
        offset: u16,
        own: [(Register, Option<u16>); 2],
    ) -> Result<Self, SetUpError> {
        let mut indices: [u16; COUNT] = std::array::from_fn(|it| Register::DEFINITIONS[it].index);
        own.into_iter().for_each(|(it, index)| indices[it as usize] = index.unwrap_or(0));
        let mut registers = Self {
            indices: indices.map(|it| if it < 0x6000 { it } else { it.wrapping_add(offset) }),
            values: [0; COUNT],
            sizes: std::array::from_fn(|register| Register::DEFINITIONS[register].bytes),
            present: 0,
            mapped: 0,
            known: 0,
            pending: 0,
            doubtful: 0,
            touched: 0,
            unwritable: 0,
            found: [None; COUNT],
            ranges: [(i64::MIN, i64::MAX); COUNT],
            outputs: Vec::new(),
            inputs: Vec::new(),
        };
        let mut readings = Vec::new();
        for (index, definition) in indices.into_iter().zip(Register::DEFINITIONS) {
            readings.push(match index {
                0 => Reading::Absent,
                _ => objects.probe(index, definition.sub_index).await?,
            });
        }
        // Some drives pad every upload to four bytes. The statusword shows whether this one does.
        let is_exact = matches!(readings[Register::Statusword as usize], Reading::Number(_, 2));
        for (&register, reading) in Register::ALL.iter().zip(readings) {
            match reading {
                Reading::Number(raw, size) => registers.learn(register, raw, size, is_exact),
                Reading::Unreadable(_) => registers.present |= register.bit(),
                Reading::Absent => {}
            }
        }
        Ok(registers)
    }

    pub(super) fn address(&self, register: Register) -> Address {
        Address::new(self.indices[register as usize], register.definition().sub_index)
    }

    pub(super) fn size(&self, register: Register) -> u8 {
        self.sizes[register as usize]
    }

    fn learn(&mut self, register: Register, raw: u64, size: u8, is_exact: bool) {
        use Register::*;
        let slot = register as usize;
        let value = register.decode(raw, 8 * u16::from(size));
        (self.values[slot], self.found[slot]) = (value, Some(value));
        self.present |= register.bit();
        let is_fixed = matches!(register, Position | TargetPosition | InterpolationData);
        if is_fixed || !(size < 3 || (size == 4 && is_exact)) {
            return;
        }
        if size < self.sizes[slot] {
            let Format { mask, sign } = register.format(8 * u16::from(size));
            self.ranges[slot] = (-sign, mask - sign);
        }
        self.sizes[slot] = size;
    }

    /// The value that the drive had before we wrote any, if it could be read.
    #[inline]
    pub(super) fn found(&self, register: Register) -> Option<i64> {
        self.found[register as usize]
    }

    /// Takes a value that the program has written itself for the drive's own.
    pub(super) fn adopt(&mut self, register: Register, value: i64) {
        self.found[register as usize] = Some(value);
        self.touched &= !register.bit();
        self.assume(register, value);
    }

    pub(super) fn touch(&mut self, register: Register) {
        self.touched |= register.bit();
    }

    #[inline]
    pub(super) fn is_touched(&self, register: Register) -> bool {
        self.touched & register.bit() != 0
    }

    pub(super) fn fits(&self, register: Register, value: i64) -> bool {
        let (least, greatest) = self.ranges[register as usize];
        (least..=greatest).contains(&value)
    }

    /// From now on, a value outside `range` is sent as the nearest within it.
    pub(super) fn confine(&mut self, register: Register, range: RangeInclusive<i64>) {
        let (least, greatest) = &mut self.ranges[register as usize];
        (*least, *greatest) = (*range.start().max(least), *range.end().min(greatest));
    }

    /// Doubles its size after the drive has found a download too short. Returns whether it could.
    pub(super) fn widen(&mut self, register: Register) -> bool {
        let size = &mut self.sizes[register as usize];
        let can_grow = *size < 4;
        *size = (*size * 2).min(4);
        can_grow
    }

    /// From now on only a PDO takes its value to the drive.
    pub(super) fn stop_writing(&mut self, register: Register) {
        self.unwritable |= register.bit();
    }

    pub(super) fn write_of(&self, register: Register, value: i64) -> SdoWrite {
        SdoWrite::new(self.address(register), value, self.size(register))
    }

    pub(super) fn bind(&mut self, mut find: impl FnMut(Register, Address) -> Option<Field>) {
        // A PDO's padding has index 0 too.
        let known = Register::ALL.iter().filter(|&&it| self.address(it).index != 0);
        let found = known.filter_map(|&it| Some((it, find(it, self.address(it))?)));
        let (outputs, inputs): (Vec<_>, Vec<_>) = found.partition(|(it, _)| it.is_output());
        self.mapped = outputs.iter().chain(&inputs).fold(0, |bits, (it, _)| bits | it.bit());
        self.present |= self.mapped;
        self.pending &= !self.mapped;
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
        if self.get(register) != value || self.known & register.bit() == 0 {
            self.change(register, value);
        }
    }

    fn change(&mut self, register: Register, value: i64) {
        let (least, greatest) = self.ranges[register as usize];
        let (value, bit) = (value.min(greatest).max(least), register.bit());
        let (is_known, is_same) = (self.known & bit != 0, self.get(register) == value);
        if is_known && is_same {
            return;
        }
        let may_be_held = is_same || self.found(register) == Some(value);
        self.doubtful &= !bit;
        if !is_known && may_be_held && self.can_compare(register) {
            self.doubtful |= bit;
        }
        self.store(register, value);
        self.known |= bit;
        self.touched |= bit;
        self.pending |= bit & self.by_download();
    }

    fn can_compare(&self, register: Register) -> bool {
        register.is_setting() && !register.is_command() && self.found(register).is_some()
    }

    fn by_download(&self) -> u64 {
        self.present & !self.mapped & !self.unwritable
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
        self.known &= self.touched;
        self.pending = self.known & self.by_download();
        let comparable = kept.into_iter().filter(|&register| self.can_compare(register));
        self.doubtful = self.pending & comparable.fold(0, |bits, register| bits | register.bit());
    }

    #[inline]
    pub(super) fn has_pending(&self) -> bool {
        self.pending != 0
    }

    pub(super) fn is_pending(&self, register: Register) -> bool {
        self.pending & register.bit() != 0
    }

    fn next_pending(&self) -> Option<Register> {
        if !self.has_pending() {
            return None;
        }
        let early = LAST_DOWNLOADS.iter().fold(self.pending, |bits, it| bits & !it.bit());
        let late = || LAST_DOWNLOADS.iter().find(|&&it| self.is_pending(it));
        Register::ALL.get(early.trailing_zeros() as usize).or_else(late).copied()
    }

    /// The next pending output, if it is to be read first. It stays pending until [`Self::compare`].
    pub(super) fn take_doubtful(&mut self) -> Option<Register> {
        let register = self.next_pending()?;
        let is_doubtful = self.doubtful & register.bit() != 0;
        self.doubtful &= !register.bit();
        is_doubtful.then_some(register)
    }

    /// Drops a pending download of what the drive has just been found to hold.
    pub(super) fn compare(&mut self, register: Register, held: i64) {
        if self.get(register) == held {
            self.pending &= !register.bit();
        }
    }

    pub(super) fn take_pending(&mut self) -> Option<Register> {
        let register = self.next_pending()?;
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

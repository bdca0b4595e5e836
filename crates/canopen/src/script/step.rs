use servobus_od::Address;

pub(crate) const SYNC_ID: Address = Address::new(0x1005, 0);
pub(crate) const CYCLE_PERIOD: Address = Address::new(0x1006, 0);
pub(crate) const SYNC_COUNTER: Address = Address::new(0x1019, 0);

/// A value for a communication object, which the master borrows for a run.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Setting {
    pub(crate) address: Address,
    pub(crate) value: u32,
    /// In bytes.
    size: u8,
    /// Bits that the node may keep as it likes.
    free_bits: u32,
}

impl Setting {
    pub(crate) fn u8(address: Address, value: u8) -> Self {
        Self { size: 1, ..Self::u32(address, value.into()) }
    }

    pub(crate) fn u16(address: Address, value: u16) -> Self {
        Self { size: 2, ..Self::u32(address, value.into()) }
    }

    pub(crate) fn u32(address: Address, value: u32) -> Self {
        Self { address, value, size: 4, free_bits: 0 }
    }

    pub(crate) fn but_for(self, free_bits: u32) -> Self {
        Self { free_bits, ..self }
    }

    /// The same object with another value, cut to its size: some nodes pad their replies.
    pub(crate) fn with(self, value: u64) -> Self {
        let value = value as u32 & u32::MAX >> (32 - 8 * self.size);
        Self { value, free_bits: 0, ..self }
    }

    pub(crate) fn is_met_by(self, held: u64) -> bool {
        (self.with(held).value ^ self.value) & !self.free_bits == 0
    }

    pub(super) fn append_to(self, buffer: &mut Vec<u8>) {
        buffer.extend_from_slice(&self.value.to_le_bytes()[..self.size.into()]);
    }
}

/// One step of a node's configuration.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Step {
    /// Fails unless the node is the model that the scan found.
    Identify(Address, u32),
    /// Clears a controlword, unless the drive takes it by PDO only.
    Disable(Address),
    /// No transfer, but the NMT command that makes the node pre-operational.
    Pause,
    /// No transfer: what follows needs the master's heartbeat.
    AwaitCycle,
    /// The node has restarted unless it still has this setting.
    Witness(Setting),
    /// Writes an axis's or the user's data, unless the object has it. It may go to EEPROM.
    Write(Address, Vec<u8>),
    /// The same for an object that a PDO carries, which the node may therefore refuse.
    Offer(Address, Vec<u8>),
    /// Fails unless the object has this value.
    Expect(Address, u64),
    /// Writes a setting unless the node has it, and reads it back.
    Set(Setting),
    /// The same, and goes on if the node refuses.
    Try(Setting),
    /// Makes a COB-ID invalid if the node allows it. Its other bits must not change meanwhile.
    SwitchOff(Address),
    /// Reads a setting for the next [`Self::SkipIfSame`].
    Compare(Setting),
    /// Skips so many steps if the node has every setting that was compared.
    SkipIfSame(usize),
    /// Reads an output, which its PDO then carries until the controller sets it.
    Hold(Address),
}

impl Step {
    /// Runs `steps` only on a node that lacks one of `settings`.
    pub(crate) fn unless_held(settings: &[Setting], steps: Vec<Self>) -> Vec<Self> {
        let comparisons = settings.iter().copied().map(Self::Compare);
        comparisons.chain([Self::SkipIfSame(steps.len())]).chain(steps).collect()
    }

    /// Changes the SYNC's identifier or counter, which a node allows only while 0x1006 is zero.
    pub(crate) fn change_sync(setting: Setting) -> Vec<Self> {
        let steps = vec![Self::Try(Setting::u32(CYCLE_PERIOD, 0)), Self::Try(setting)];
        Self::unless_held(&[setting], steps)
    }

    /// The borrowed object that it reads.
    pub(crate) fn setting(&self) -> Option<Setting> {
        match *self {
            Self::Set(setting) | Self::Try(setting) | Self::Compare(setting) => Some(setting),
            Self::SwitchOff(address) => Some(Setting::u32(address, 0)),
            _ => None,
        }
    }
}

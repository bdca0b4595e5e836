//! A device as its description presents it.

use crate::{DataType, Entry, Object};
use std::time::Duration;

/// One revision of one device, with the default module of each slot plugged in and referenced
/// dictionaries merged.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Device {
    /// Object 0x1018:01.
    pub vendor_id: u32,
    /// Object 0x1018:02.
    pub product_code: u32,
    /// Object 0x1018:03.
    pub revision: u32,
    /// An ESI's `Type`, or an EDS's `ProductName`.
    pub name: String,
    /// The longer name for people, in English where the file has it.
    pub display_name: String,
    /// The vendor's name.
    pub vendor_name: String,
    /// The device profile of each channel, such as 402 for each axis of a drive.
    pub profiles: Vec<u16>,
    /// The object dictionary, sorted by index. It is empty if the file has none.
    pub objects: Vec<Object>,
    /// The PDOs that the device receives.
    pub rx_pdos: Vec<Pdo>,
    /// The PDOs that the device sends.
    pub tx_pdos: Vec<Pdo>,
    /// The sync managers, in the order of their numbers.
    pub sync_managers: Vec<SyncManager>,
    /// What each FMMU is meant for.
    pub fmmus: Vec<FmmuRole>,
    /// Present if the device speaks CANopen over EtherCAT.
    pub coe: Option<Coe>,
    /// The ways in which the device can be synchronised. The first is its default.
    pub clock_modes: Vec<ClockMode>,
    /// How long the device may take.
    pub timeouts: Timeouts,
    /// The start and size of its EEPROM.
    pub eeprom: Eeprom,
    /// Whether outputs and inputs must travel in separate datagrams (`UseLrdLwr`).
    pub forbids_lrw: bool,
    /// What the device's own element declares, without modules and referenced files.
    pub declared: Counts,
    /// The parts of the identity that the file does not give, and that therefore read 0.
    pub unstated: Unstated,
    /// The modules that are plugged in.
    pub modules: Vec<Module>,
    /// The node id that a DCF assigns.
    pub node_id: Option<u8>,
    /// The bit rate that a DCF assigns, in bits per second.
    pub bit_rate: Option<u32>,
}

impl Device {
    /// The object at `index`.
    pub fn object(&self, index: u16) -> Option<&Object> {
        self.objects.iter().find(|object| object.index == index)
    }

    /// The entry at `index` and `sub_index`.
    pub fn entry(&self, index: u16, sub_index: u8) -> Option<&Entry> {
        self.object(index)?.entries.iter().find(|entry| entry.sub_index == sub_index)
    }
}

/// Which parts of an identity a description leaves out.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Unstated {
    /// It has no vendor id.
    pub vendor_id: bool,
    /// It has no product code.
    pub product_code: bool,
    /// It has no revision.
    pub revision: bool,
}

/// A module in a slot.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Module {
    /// The slot's position, from 0.
    pub slot: u8,
    /// Its `ModuleIdent`.
    pub ident: u32,
    /// Its `Type`.
    pub name: String,
}

/// Numbers of elements in a description.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Counts {
    /// Top-level objects.
    pub objects: usize,
    /// PDOs to the device.
    pub rx_pdos: usize,
    /// PDOs from the device.
    pub tx_pdos: usize,
    /// Sync managers.
    pub sync_managers: usize,
}

/// A process data object with its default contents.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Pdo {
    /// The index of its mapping object, such as 0x1600.
    pub index: u16,
    /// Its name.
    pub name: String,
    /// The sync manager to which it is assigned by default.
    pub sync_manager: Option<u8>,
    /// Whether its entries cannot be changed.
    pub fixed: bool,
    /// Whether it must stay assigned.
    pub mandatory: bool,
    /// PDOs that cannot be assigned together with it.
    pub excludes: Vec<u16>,
    /// Its contents, in order.
    pub entries: Vec<PdoEntry>,
}

/// One value in a PDO, or padding if the index is 0 (in an EDS, below 0x1000).
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct PdoEntry {
    /// The object's index.
    pub index: u16,
    /// The object's sub-index.
    pub sub_index: u8,
    /// Its width in the PDO.
    pub bits: u16,
    /// Its name.
    pub name: String,
    /// Its type.
    pub data_type: DataType,
}

/// A buffer in the device's memory.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct SyncManager {
    /// What it carries.
    pub role: SyncManagerRole,
    /// Its address.
    pub start: u16,
    /// Its default length in bytes. For process data the mapping decides.
    pub length: u16,
    /// The value of its control register.
    pub control: u8,
    /// Whether it is enabled by default.
    pub enabled: bool,
    /// Whether it only names an address for an FMMU, with no sync manager to configure.
    pub is_virtual: bool,
    /// Whether it may be enabled only in OP (`OpOnly`).
    pub is_op_only: bool,
}

/// What a [`SyncManager`] carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum SyncManagerRole {
    /// Nothing, or something else.
    #[default]
    Unused,
    /// The mailbox that the master writes.
    MailboxOut,
    /// The mailbox that the master reads.
    MailboxIn,
    /// Process data to the device.
    Outputs,
    /// Process data from the device.
    Inputs,
}

/// What an FMMU is meant for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum FmmuRole {
    /// Nothing, or something else.
    #[default]
    Unused,
    /// Process data to the device.
    Outputs,
    /// Process data from the device.
    Inputs,
    /// The flag of a full mailbox.
    MailboxState,
}

/// What a device offers of CANopen over EtherCAT.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Coe {
    /// It can list its dictionary.
    pub sdo_info: bool,
    /// The choice of PDOs can be changed.
    pub pdo_assign: bool,
    /// The contents of PDOs can be changed.
    pub pdo_config: bool,
    /// A whole object can be transferred at once.
    pub complete_access: bool,
    /// What the master writes during start-up, in order.
    pub startup: Vec<StartupCommand>,
}

/// An SDO download during start-up.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct StartupCommand {
    /// When it is sent.
    pub transitions: Vec<Transition>,
    /// The object's index.
    pub index: u16,
    /// The object's sub-index.
    pub sub_index: u8,
    /// Whether the data covers the whole object.
    pub complete_access: bool,
    /// The bytes as they travel.
    pub data: Vec<u8>,
}

/// A change of EtherCAT state.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Transition {
    /// INIT to PRE-OP.
    ToPreOp,
    /// PRE-OP to SAFE-OP.
    ToSafeOp,
    /// SAFE-OP to OP.
    ToOp,
    /// Any change to a lower state.
    Down,
}

/// One way to synchronise a device (`Dc/OpMode`).
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct ClockMode {
    /// Its name.
    pub name: String,
    /// The value for registers 0x0980 and 0x0981. Zero means no distributed clock.
    pub assign_activate: u16,
    /// A fixed SYNC0 period, or 0 if it follows the bus cycle.
    pub sync0_cycle_ns: u32,
    /// Without a fixed period: above 0 it multiplies the bus cycle, below 0 it divides it.
    /// It is 0 if the file gives none.
    pub sync0_factor: i32,
    /// The shift of SYNC0.
    pub sync0_shift_ns: i32,
    /// The second pulse.
    pub sync1: Sync1,
}

/// The SYNC1 pulse of a [`ClockMode`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Sync1 {
    /// A fixed period, or 0 if it follows `factor`.
    pub cycle_ns: u32,
    /// Above 0 it multiplies the SYNC0 period; below 0 its magnitude multiplies the bus cycle.
    pub factor: i32,
    /// Its delay after SYNC0.
    pub shift_ns: i32,
}

/// How long a device may take, where its description says so.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Timeouts {
    /// To reach PRE-OP.
    pub pre_op: Option<Duration>,
    /// To reach SAFE-OP or OP.
    pub safe_op_and_op: Option<Duration>,
    /// To return to INIT.
    pub back_to_init: Option<Duration>,
    /// To answer a mailbox request.
    pub mailbox_response: Option<Duration>,
}

/// What a description says of a device's EEPROM.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
#[non_exhaustive]
pub struct Eeprom {
    /// Its size in bytes, or 0 if that is not given.
    pub size: u32,
    /// Its first bytes (`ConfigData`), or all of them (`Data`).
    pub data: Vec<u8>,
}

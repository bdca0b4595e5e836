//! What a master needs to start a device, as generated code states it.

use crate::{Address, Identity, Pdo};
use core::time::Duration;

/// One revision of one device. `servobus-esi` generates it from an ESI or EDS file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Description {
    identity: Identity,
    name: &'static str,
    profiles: &'static [u16],
    sync_managers: &'static [SyncManager],
    rx_pdos: &'static [Pdo],
    tx_pdos: &'static [Pdo],
    coe: Option<Coe>,
    clock_modes: &'static [ClockMode],
    timeouts: Timeouts,
    forbids_lrw: bool,
}

impl Description {
    /// A device with no process data and no mailbox.
    pub const fn new(identity: Identity, name: &'static str) -> Self {
        Self {
            identity,
            name,
            profiles: &[],
            sync_managers: &[],
            rx_pdos: &[],
            tx_pdos: &[],
            coe: None,
            clock_modes: &[],
            timeouts: Timeouts::new(),
            forbids_lrw: false,
        }
    }

    /// Sets [`Self::profiles`].
    pub const fn with_profiles(mut self, value: &'static [u16]) -> Self {
        self.profiles = value;
        self
    }

    /// Sets [`Self::sync_managers`].
    pub const fn with_sync_managers(mut self, value: &'static [SyncManager]) -> Self {
        self.sync_managers = value;
        self
    }

    /// Sets [`Self::rx_pdos`].
    pub const fn with_rx_pdos(mut self, value: &'static [Pdo]) -> Self {
        self.rx_pdos = value;
        self
    }

    /// Sets [`Self::tx_pdos`].
    pub const fn with_tx_pdos(mut self, value: &'static [Pdo]) -> Self {
        self.tx_pdos = value;
        self
    }

    /// Sets [`Self::coe`].
    pub const fn with_coe(mut self, value: Coe) -> Self {
        self.coe = Some(value);
        self
    }

    /// Sets [`Self::clock_modes`].
    pub const fn with_clock_modes(mut self, value: &'static [ClockMode]) -> Self {
        self.clock_modes = value;
        self
    }

    /// Sets [`Self::timeouts`].
    pub const fn with_timeouts(mut self, value: Timeouts) -> Self {
        self.timeouts = value;
        self
    }

    /// Sets [`Self::forbids_lrw`].
    pub const fn with_forbids_lrw(mut self, value: bool) -> Self {
        self.forbids_lrw = value;
        self
    }

    /// Which model and revision it is.
    pub const fn identity(&self) -> Identity {
        self.identity
    }

    /// An ESI's `Type`, or an EDS's `ProductName`.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The device profile of each channel, such as 402 for each axis of a drive.
    pub const fn profiles(&self) -> &'static [u16] {
        self.profiles
    }

    /// The sync managers, in the order of their numbers.
    pub const fn sync_managers(&self) -> &'static [SyncManager] {
        self.sync_managers
    }

    /// The PDOs that the device receives.
    pub const fn rx_pdos(&self) -> &'static [Pdo] {
        self.rx_pdos
    }

    /// The PDOs that the device sends.
    pub const fn tx_pdos(&self) -> &'static [Pdo] {
        self.tx_pdos
    }

    /// Present if the device speaks CANopen over EtherCAT.
    pub const fn coe(&self) -> Option<Coe> {
        self.coe
    }

    /// The ways in which the device can be synchronised. The first is its default.
    pub const fn clock_modes(&self) -> &'static [ClockMode] {
        self.clock_modes
    }

    /// How long the device may take.
    pub const fn timeouts(&self) -> Timeouts {
        self.timeouts
    }

    /// Whether outputs and inputs must travel in separate datagrams.
    pub const fn forbids_lrw(&self) -> bool {
        self.forbids_lrw
    }
}

/// A buffer in the device's memory.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SyncManager {
    role: SyncManagerRole,
    start: u16,
    length: u16,
    control: u8,
    enabled: bool,
    is_virtual: bool,
    is_op_only: bool,
}

impl SyncManager {
    /// One that is not enabled.
    pub const fn new(role: SyncManagerRole, start: u16, length: u16, control: u8) -> Self {
        Self { role, start, length, control, enabled: false, is_virtual: false, is_op_only: false }
    }

    /// Sets [`Self::enabled`].
    pub const fn with_enabled(mut self, value: bool) -> Self {
        self.enabled = value;
        self
    }

    /// Sets [`Self::is_virtual`].
    pub const fn with_virtual(mut self, value: bool) -> Self {
        self.is_virtual = value;
        self
    }

    /// Sets [`Self::is_op_only`].
    pub const fn with_op_only(mut self, value: bool) -> Self {
        self.is_op_only = value;
        self
    }

    /// What it carries.
    pub const fn role(&self) -> SyncManagerRole {
        self.role
    }

    /// Its address.
    pub const fn start(&self) -> u16 {
        self.start
    }

    /// Its default length in bytes. For process data the mapping decides.
    pub const fn length(&self) -> u16 {
        self.length
    }

    /// The value of its control register.
    pub const fn control(&self) -> u8 {
        self.control
    }

    /// Whether it is enabled by default.
    pub const fn enabled(&self) -> bool {
        self.enabled
    }

    /// Whether it only names an address for an FMMU, with no sync manager to configure.
    pub const fn is_virtual(&self) -> bool {
        self.is_virtual
    }

    /// Whether it may be enabled only in OP.
    pub const fn is_op_only(&self) -> bool {
        self.is_op_only
    }
}

/// What a [`SyncManager`] carries.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SyncManagerRole {
    /// Nothing, or something else.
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

/// What a device offers of CANopen over EtherCAT.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Coe {
    sdo_info: bool,
    pdo_assign: bool,
    pdo_config: bool,
    complete_access: bool,
    startup: &'static [StartupCommand],
}

impl Coe {
    /// Plain SDO transfers only.
    pub const fn new() -> Self {
        Self {
            sdo_info: false,
            pdo_assign: false,
            pdo_config: false,
            complete_access: false,
            startup: &[],
        }
    }

    /// Sets [`Self::sdo_info`].
    pub const fn with_sdo_info(mut self, value: bool) -> Self {
        self.sdo_info = value;
        self
    }

    /// Sets [`Self::pdo_assign`].
    pub const fn with_pdo_assign(mut self, value: bool) -> Self {
        self.pdo_assign = value;
        self
    }

    /// Sets [`Self::pdo_config`].
    pub const fn with_pdo_config(mut self, value: bool) -> Self {
        self.pdo_config = value;
        self
    }

    /// Sets [`Self::complete_access`].
    pub const fn with_complete_access(mut self, value: bool) -> Self {
        self.complete_access = value;
        self
    }

    /// Sets [`Self::startup`].
    pub const fn with_startup(mut self, value: &'static [StartupCommand]) -> Self {
        self.startup = value;
        self
    }

    /// Whether it can list its dictionary.
    pub const fn sdo_info(&self) -> bool {
        self.sdo_info
    }

    /// Whether the choice of PDOs can be changed.
    pub const fn pdo_assign(&self) -> bool {
        self.pdo_assign
    }

    /// Whether the contents of PDOs can be changed.
    pub const fn pdo_config(&self) -> bool {
        self.pdo_config
    }

    /// Whether a whole object can be transferred at once.
    pub const fn complete_access(&self) -> bool {
        self.complete_access
    }

    /// What the master writes during start-up, in order.
    pub const fn startup(&self) -> &'static [StartupCommand] {
        self.startup
    }
}

/// An SDO download during start-up.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct StartupCommand {
    transitions: &'static [Transition],
    address: Address,
    data: &'static [u8],
    complete_access: bool,
}

impl StartupCommand {
    /// A download to one entry.
    pub const fn new(
        transitions: &'static [Transition],
        address: Address,
        data: &'static [u8],
    ) -> Self {
        Self { transitions, address, data, complete_access: false }
    }

    /// Sets [`Self::complete_access`].
    pub const fn with_complete_access(mut self, value: bool) -> Self {
        self.complete_access = value;
        self
    }

    /// When it is sent.
    pub const fn transitions(&self) -> &'static [Transition] {
        self.transitions
    }

    /// Where it writes.
    pub const fn address(&self) -> Address {
        self.address
    }

    /// The bytes as they travel.
    pub const fn data(&self) -> &'static [u8] {
        self.data
    }

    /// Whether the data covers the whole object.
    pub const fn complete_access(&self) -> bool {
        self.complete_access
    }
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

/// One way to synchronise a device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct ClockMode {
    name: &'static str,
    assign_activate: u16,
    sync0: Pulse,
    sync1: Pulse,
}

impl ClockMode {
    /// A mode whose pulses follow the bus cycle.
    pub const fn new(name: &'static str, assign_activate: u16) -> Self {
        Self { name, assign_activate, sync0: Pulse::new(0, 0, 0), sync1: Pulse::new(0, 0, 0) }
    }

    /// Sets [`Self::sync0`].
    pub const fn with_sync0(mut self, value: Pulse) -> Self {
        self.sync0 = value;
        self
    }

    /// Sets [`Self::sync1`].
    pub const fn with_sync1(mut self, value: Pulse) -> Self {
        self.sync1 = value;
        self
    }

    /// Its name in the description.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The value for registers 0x0980 and 0x0981. Zero means no distributed clock.
    pub const fn assign_activate(&self) -> u16 {
        self.assign_activate
    }

    /// SYNC0. A factor above 0 multiplies the bus cycle, and one below 0 divides it.
    pub const fn sync0(&self) -> Pulse {
        self.sync0
    }

    /// SYNC1. A factor above 0 multiplies the SYNC0 period, and one below 0 the bus cycle.
    pub const fn sync1(&self) -> Pulse {
        self.sync1
    }
}

/// The timing of SYNC0 or SYNC1 in a [`ClockMode`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Pulse {
    cycle_ns: u32,
    factor: i32,
    shift_ns: i32,
}

impl Pulse {
    /// A pulse with this timing.
    pub const fn new(cycle_ns: u32, factor: i32, shift_ns: i32) -> Self {
        Self { cycle_ns, factor, shift_ns }
    }

    /// A fixed period, or 0 if it follows the factor.
    pub const fn cycle_ns(&self) -> u32 {
        self.cycle_ns
    }

    /// How the period follows the bus cycle, or 0 if the description does not say.
    pub const fn factor(&self) -> i32 {
        self.factor
    }

    /// Its delay.
    pub const fn shift_ns(&self) -> i32 {
        self.shift_ns
    }
}

/// How long a device may take, where its description says so.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Timeouts {
    pre_op: Option<Duration>,
    safe_op_and_op: Option<Duration>,
    back_to_init: Option<Duration>,
    mailbox_response: Option<Duration>,
}

impl Timeouts {
    /// None is known.
    pub const fn new() -> Self {
        Self { pre_op: None, safe_op_and_op: None, back_to_init: None, mailbox_response: None }
    }

    /// Sets [`Self::pre_op`].
    pub const fn with_pre_op(mut self, value: Duration) -> Self {
        self.pre_op = Some(value);
        self
    }

    /// Sets [`Self::safe_op_and_op`].
    pub const fn with_safe_op_and_op(mut self, value: Duration) -> Self {
        self.safe_op_and_op = Some(value);
        self
    }

    /// Sets [`Self::back_to_init`].
    pub const fn with_back_to_init(mut self, value: Duration) -> Self {
        self.back_to_init = Some(value);
        self
    }

    /// Sets [`Self::mailbox_response`].
    pub const fn with_mailbox_response(mut self, value: Duration) -> Self {
        self.mailbox_response = Some(value);
        self
    }

    /// To reach PRE-OP.
    pub const fn pre_op(&self) -> Option<Duration> {
        self.pre_op
    }

    /// To reach SAFE-OP or OP.
    pub const fn safe_op_and_op(&self) -> Option<Duration> {
        self.safe_op_and_op
    }

    /// To return to INIT.
    pub const fn back_to_init(&self) -> Option<Duration> {
        self.back_to_init
    }

    /// To answer a mailbox request.
    pub const fn mailbox_response(&self) -> Option<Duration> {
        self.mailbox_response
    }
}

//! The ways in which a device can be odd.

pub(crate) mod can;
pub(crate) mod handshake;
mod set;

pub(crate) use set::Quirks;
use std::time::Duration;

/// A way in which one device differs from the usual.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Quirk {
    /// Has this kind of distributed clock.
    Clock(ClockKind),
    /// Its oscillator runs this many parts per million faster than the host's.
    DriftPpm(f64),
    /// Its own clock reads this when the simulation starts.
    Uptime(Duration),
    /// Takes this long for each change of EtherCAT state.
    StateChangeTime(Duration),
    /// Takes this long to answer each mailbox request.
    MailboxTime(Duration),
    /// Runs free whatever the master does with SYNC0.
    IgnoresSync0,
    /// Refuses SAFE-OP without SYNC0, with status code 0x0027.
    RefusesFreeRun,
    /// Takes a process data sync manager, even an empty one, only with exactly the address and the
    /// control byte of its description, as SOES does.
    ExactSyncManagers,
    /// Refuses SAFE-OP with 0x001F unless the watchdog's time and its trigger are both on or both
    /// off, as the SSC does.
    ChecksWatchdog,
    /// Refuses SAFE-OP if a sync manager's three buffers reach into the next, as the SSC and SOES do.
    ChecksBufferOverlap,
    /// Follows SYNC0, but leaves 0x1C32 and 0x1C33 to the master, as SOES and KickCAT do.
    KeepsSyncType,
    /// Follows SYNC0, but shows 0 in 0x1C32:01 whatever is written there.
    ReportsFreeRun,
    /// Refuses SAFE-OP with 0x0030 while SYNC0 is on. SYNC1 alone will do where its description has
    /// such a mode (libethercat 21).
    RefusesSync0,
    /// Stores any mapping entry, as the SSC does, and refuses a bad one only at SAFE-OP.
    JudgesMappingAtSafeOp,
    /// Takes no padding in a PDO that its description gives none.
    RefusesPadding,
    /// Refuses SAFE-OP with 0x0017 unless its process data is a multiple of this many bytes each
    /// way, as the SSC does on a 16-bit or 32-bit interface.
    NeedsWordsOf(u8),
    /// Refuses SAFE-OP with 0x001D if its outputs have more entries than this (SOEM 237).
    MostOutputs(u8),
    /// Refuses SAFE-OP with 0x001E if its inputs have more entries than this.
    MostInputs(u8),
    /// Aborts the count of a PDO with more bytes than this and than its description. An
    /// iMotionCube takes 8 (project-march hardware-interface 192).
    MostPdoBytes(u8),
    /// Stores a new mapping, but reaches SAFE-OP only with that of its description.
    RunsOnlyDefaultMapping,
    /// Confirms every write to a PDO's mapping, and keeps the old one (SOEM 297).
    IgnoresMappingWrites,
    /// Refuses its first SAFE-OP after power-on with 0x0024 (SOEM 530).
    RefusesFirstMapping,
    /// Takes mappings and assignments only by complete access.
    MapsByCompleteAccessOnly,
    /// Takes a mapping entry of any width, and sends the object's own (linuxcnc-ethercat 503).
    TakesAnyWidth,
    /// Leaves the padding out when a fixed PDO's mapping is read, and sends it all the same (SOEM 863).
    HidesPadding,
    /// Does not answer a request for an absent object below 0x2000, such as a PDO or 0x1C32.
    SilentOnAbsentCommunicationObjects,
    /// A write to this index assigns one more of its input PDOs, as on an EL6751 (EtherCAT.NET 20).
    AssignsInputsOnWriteTo(u16),
    /// Enters OP only after this many SYNC0 periods in a row with one frame each.
    SteadyCyclesBeforeOp(u32),
    /// Refuses an early request for OP with status code 0x002D, where others keep it waiting.
    RefusesEarlyOp,
    /// Its firmware has a watchdog of its own, from SAFE-OP on.
    FirmwareWatchdog(Duration),
    /// Its EEPROM lists neither process data sync managers nor PDOs.
    EepromWithoutProcessData,
    /// Its mailbox still holds a reply from an earlier run when it enters PRE-OP.
    StaleMailbox,
    /// Sends this many emergencies before each SDO reply.
    EmergenciesBeforeReply(u8),
    /// Aborts every download to this index.
    RefusesWritesTo(u16),
    /// Ignores cyclic targets unless object 0x60C2 equals the cycle.
    NeedsInterpolationPeriod,
    /// Lists in 0x6502 only the cyclic synchronous modes whose targets were mapped when its
    /// process data last started, and CSV before that, as Beckhoff's CiA 402 sample does.
    ModesFollowMapping,
    /// Refuses an absent object from 0x2000 on with this abort code.
    AbortsAbsentObjectsWith(u32),
    /// Does not answer a request for an absent object from 0x2000 on.
    SilentOnAbsentObjects,
    /// Pads every short object from 0x2000 on to four bytes when it is read, but not when written.
    PadsUploads,
    /// The object at this index is read-only, and no RxPDO can carry it.
    ReadOnlyObject(u16),
    /// The object at this index can be written but not read.
    WriteOnlyObject(u16),
    /// The object at this index has so many bytes, from 1 to 4. It must not be in a default PDO.
    ObjectSize(u16, u8),
    /// The object at this index takes no value above this one.
    HighestValue(u16, u32),
    /// Counts its interpolation period (0x60C2) in milliseconds only.
    PeriodInMilliseconds,
    /// Aborts a download of its controlword, mode or target velocity before OP (SOEM 331).
    CommandsOnlyInOp,
    /// Aborts a download to an object that an RxPDO carries (SOEM 567).
    RefusesMappedWrites,
    /// Has its torque limits, speed limits and quick stop ramp at 0, and has torque all the same,
    /// as sample firmware does.
    UnusedLimits,
    /// Counts in rpm and rpm/s, and says so in 0x60A8 to 0x60AA, as maxon's drives do. This does
    /// not change a Delta.
    UnitsInRpm,
    /// Confirms a new mode of operation this many cycles late.
    ModeDelay(u32),
    /// Keeps "homing attained" from the last run for this many cycles.
    StaleHoming(u32),
    /// Says "target reached" whenever its following error is small, as the SDP's manual reads.
    ReachedUnderWay,
    /// On CAN, has zeros for the object in its aborts and in its confirmations of downloads.
    RepliesWithoutAddress,
    /// On CAN, aborts every SDO with 0x08000022 for this long after its boot-up message.
    BusyAfterBoot(Duration),
    /// Sends no CANopen boot-up message.
    NoBootUp,
    /// On CAN, is operational as soon as it has booted (CANopenNode 322).
    StartsByItself,
    /// Takes this long to obey the NMT start command.
    StartTime(Duration),
    /// On CAN, leaves or refuses operational from when a SYNC is half a cycle (0x1006) late until
    /// the next one, as CANopenNode's example does.
    WatchesSync,
    /// Refuses the NMT start command from when it misses the master's heartbeat until the next one
    /// (CANopenNode 26).
    HoldsHeartbeatError,
    /// Misses the master's heartbeat from the write to 0x1016 on, not from the first heartbeat.
    WatchesAtOnce,
    /// Alternates bit 7 of its heartbeat (python-canopen 150).
    HeartbeatToggles,
    /// Its heartbeat and its boot-up message have so many bytes, up to 8 (CANopenNode 102).
    HeartbeatLength(u8),
    /// Its heartbeat time (0x1017) is read-only, and this long.
    FixedHeartbeat(Duration),
    /// Refuses shorter heartbeat times than this in 0x1016 and 0x1017.
    ShortestHeartbeat(Duration),
    /// Answers node guarding without the toggle bit.
    GuardingWithoutToggle,
    /// Refuses a TPDO's COB-ID that allows remote requests (python-canopen 228).
    NoRemoteRequests,
    /// The COB-IDs of its PDOs are read-only (CANopenNode 270).
    FixedCobIds,
    /// On CAN, the count of a mapping is read-only, and zero marks an unused entry
    /// (python-canopen 88).
    FixedMappingCount,
    /// On CAN, its mappings are read-only (python-canopen 133). A drive has CiA 402's defaults.
    DefaultPdosOnly,
    /// On CAN, refuses to count more entries than this in a PDO.
    EntriesPerCanPdo(u8),
    /// On CAN, has only so many PDOs each way, unless it has [`Self::DefaultPdosOnly`].
    CanPdoCount(u8),
    /// Its transmission types are read-only and 255, and it sends a TPDO only when that changes.
    EventDrivenPdos,
    /// Stores a synchronous transmission type, and acts as with 255 (CANopenLinux 25,
    /// python-canopen 400).
    IgnoresTransmissionType,
    /// On CAN, sends its synchronous TPDOs this long after the SYNC.
    InputDelay(Duration),
    /// Has this window in 0x1007, and drops synchronous RPDOs that come later after a SYNC.
    SynchronousWindow(Duration),
    /// Its limit inputs read 1 while the switches are free.
    NormallyClosedLimits,
    /// Acknowledges a set-point this many cycles late.
    AcknowledgeDelay(u32),
    /// Looks at the fault reset bit only once in this many cycles.
    ResetSampling(u32),
    /// Goes on from "switch on disabled" to "ready to switch on" unasked, as the CiA 402 samples of
    /// the SSC and of SOES do.
    SkipsSwitchOnDisabled,
    /// Shows statusword 0 until it is first operational, as those samples do.
    NotReadyUntilOperational,
    /// Without voltage it shows "switch on disabled" and "ready to switch on" by turns, a cycle
    /// each, as the SOES sample does.
    FlickersWhileDisabled,
    /// Updates its statusword, mode and position only in OP or on SYNC0, as both samples do.
    ReportsOnlyWhileCycling,
    /// Raises a fault whenever it leaves OP, also while it is disabled, as the SSC 5.11's sample does.
    FaultsWheneverLeavingOp,
    /// Switches off without a fault when it leaves OP, as the SOES sample does.
    DisablesOnLeavingOp,
    /// Keeps its last controlword and targets outside OP, and takes each controlword a cycle after
    /// its targets. The SSC's sample does so on version 5.13, with a slow main loop.
    StaysEnabledOutsideOp,
    /// Counts velocities in rpm, and has no object that says so, as the SSC's sample does.
    UndeclaredRpm,
    /// Keeps the code of its last fault in 0x603F after a reset, as the SSC's sample does.
    KeepsErrorCode,
    /// Sends no emergency message for a fault, as both samples do.
    NoEmergencyForFaults,
    /// Raises a fault if 0x6060 is 0 while it is operational.
    FaultsOnModeZero,
    /// Its firmware reads AL control only this often. Until then the register refuses a second
    /// write, as a LAN9252's does.
    MainLoop(Duration),
    /// Its firmware starts this long after its controller, and forgets what was asked meanwhile.
    BootTime(Duration),
    /// A killed master has left its AL status at this value, and its sync managers switched on.
    LeftInState(u16),
    /// Its AL status shows the error flag for as long as AL control has the acknowledge bit, as on
    /// a device that emulates its state machine (EtherCAT.NET 57).
    EchoesAcknowledge,
    /// Keeps an error in SAFE-OP whatever the master acknowledges, until INIT (SOEM 249).
    IgnoresAcknowledge,
    /// Its clock measures its distance from the reference, and does not steer.
    ClockIgnoresReference,
    /// An earlier master has cleared its forwarding rule, so it leaves the source address as it is.
    ForwardingRuleOff,
    /// Leaves the source address as it is under either forwarding rule, as KickCAT's emulator does.
    KeepsSourceAddress,
    /// Its cables are swapped: the one from the master is in port 1, and the next in port 0.
    WiredBackwards,
    /// An earlier master has left its outgoing ports on auto close, and they are closed.
    PortsLeftClosed,
    /// Its clock compares all 64 bits of a distributed time, as KickCAT's does.
    ComparesWholeTime,
    /// Takes this long for each read of its EEPROM.
    EepromTime(Duration),
    /// Gives four bytes for each read of its EEPROM, as a LAN9252 does.
    EepromReadsFourBytes,
    /// Its firmware emulates its EEPROM, which therefore stays busy until the firmware has booted.
    EepromInFirmware,
    /// Its firmware holds the EEPROM whenever it may, and lets go only by force.
    EepromHeldByFirmware,
    /// One in this many reads of its EEPROM ends with the error bit and without data.
    EepromMissesAcknowledge(u8),
    /// Its controller flags the checksum of its EEPROM as wrong.
    EepromChecksumError,
    /// Refuses PRE-OP with status code 0x0050 unless it has its EEPROM on the way (EtherCAT.NET 55).
    NeedsEepromForPreOp,
    /// Its EEPROM has the mailbox words, and no category of sync managers (ethercrab 290).
    EepromWithoutSyncManagers,
    /// Its EEPROM has zeros for the mailbox words and the types of its sync managers (SOEM 459).
    EepromWithoutMailboxWords,
    /// The mailbox words of its EEPROM give half the lengths that its firmware wants.
    EepromWithWrongMailboxWords,
    /// Its EEPROM has zero for the control byte of the mailbox that the master reads (SOEM 493).
    EepromWithoutMailboxControl,
    /// Zeros follow the last category of its EEPROM, without an end marker (ethercrab 286).
    EepromWithoutEndMarker,
    /// Its EEPROM refers to names, and has no strings.
    EepromWithoutStrings,
    /// Its EEPROM's first string is an image, and its name is long and not ASCII (ethercrab 232).
    EepromWithOddStrings,
    /// Its mailboxes have this many bytes, from 16 up to what its description gives.
    MailboxSize(u16),
    /// Ignores the request to repeat a mailbox message.
    NoRepeatRequest,
    /// Drops a first mailbox request with the counter 0 as a repetition.
    IgnoresCounterZero,
    /// Answers each request this many times with the mailbox error "no more memory" first.
    BusyMailbox(u8),
    /// Asks the master for object 0x1000 before each SDO reply (SOEM 970).
    SendsOwnRequests,
    /// Zeroes the low byte of the index in an SDO abort, as the Slave Stack Code 5.11 does.
    AbortsWithoutIndexLowByte,
    /// Names the object of the request before in an SDO abort.
    AbortsWithLastAddress,
    /// Leaves the sub-index at 0 in its replies to uploads (SOEM 320).
    RepliesWithoutSubIndex,
    /// Sets the complete access bit in each reply that starts a transfer.
    RepliesWithCompleteAccessBit,
    /// Gives no size in an expedited reply, and leaves old bytes behind the value.
    ExpeditedWithoutSize,
    /// Sends even short values by normal transfer.
    NeverExpedited,
    /// The length of an SDO reply counts only the bytes that mean something, even below ten.
    UnpaddedReplies,
    /// The length of an SDO reply counts the mailbox header too.
    OverlongReplies,
    /// Sends the segments of an upload with a length of 0 (SOEM 669).
    EmptySegments,
    /// Sends an error of the SDO information service without its code, as KickCAT's emulator does.
    InformationErrorsWithoutCode,
    /// Takes this long to answer a download to 0x1010 or 0x1011, which write to its flash.
    StoreTime(Duration),
    /// Leaves OP when its count of sync errors exceeds this. A miss adds 3, and a good cycle takes
    /// away 1. The usual limit is 9, and with 6 the third miss in a row trips.
    SyncErrorLimit(u16),
    /// Enables at "switch on" already, and so ignores "disable operation".
    SkipsSwitchedOn,
    /// Needs each command on the way to "operation enabled" held for this long (SOEM 585).
    PowerStepTime(Duration),
    /// Acts only on changes of the controlword, and misses a step up that comes sooner than this
    /// after the last.
    IgnoresEarlyCommands(Duration),
    /// Stays enabled at a quick stop, as KickCAT's drive does.
    IgnoresQuickStop,
    /// Has a fault from power-on, which a reset clears (SOEM 960).
    StartsInFault,
    /// Clears a fault only once the reset bit has been high for this long.
    ResetHoldTime(Duration),
    /// Says "operation enabled" while its brake takes this long to open. Meanwhile it ignores its
    /// targets, with bit 12 low (fastcat 55).
    BrakeOpeningTime(Duration),
    /// Stays enabled for this long after "disable operation", while its brake closes.
    BrakeClosingTime(Duration),
    /// Never sets this bit of the statusword, such as 10 (ros2_canopen 245) or 12.
    NeverSetsStatusBit(u8),
    /// Sets this bit of the statusword in every state, such as 7 or 12 (ethercat_driver_ros2 151).
    AlwaysSetsStatusBit(u8),
    /// Also sets these bits of the statusword while it has a fault.
    StatusBitsInFault(u16),
    /// Shows 0 in 0x6061 unless it is enabled (ros2_canopen 444).
    ShowsModeOnlyWhenEnabled,
    /// Always shows 0 in 0x6061, as the SOES sample does.
    ModeDisplayStaysZero,
    /// Is in this mode whenever it has no torque, and reads 0x6060 only once it is enabled.
    ModeUntilEnabled(i8),
    /// Takes this long to enter a mode, and shows -1 meanwhile (ros_canopen 457).
    ModeChangeTime(Duration),
    /// Raises a fault if 0x6060 changes while it is enabled (SOEM 510).
    FaultsOnModeChange,
    /// Takes no new mode while it is enabled (ipa_canopen 29).
    KeepsModeWhileEnabled,
    /// Takes no new mode while the halt bit is set (ros2_canopen 234).
    KeepsModeWhileHalted,
    /// Ignores the targets of CSP unless controlword bits 4 to 6 are set (hal-cia402 7).
    NeedsCyclicControlwordBits,
    /// In PP, has "set-point acknowledge" high until bit 4 has been pulsed (canopen 678).
    AcknowledgesFromEnable,
    /// Acknowledges a set-point for one cycle only.
    AcknowledgesBriefly,
    /// At the edge of bit 4, takes the target of the cycle before (ros_canopen 373).
    LatchesPreviousTarget,
    /// Counts from home only this many cycles after it says "homing attained".
    LateHomePosition(u32),
    /// Keeps a touch probe's "edge stored" until this many cycles after it is armed again.
    StaleProbeEdge(u32),
    /// Its process data has position 0 for its first so many cycles. An SDO reads the true one.
    LateCyclicPosition(u32),
    /// Its position is 0 for its first so many cycles, also by SDO.
    LatePosition(u32),
    /// Has no way from "quick stop active" back to "operation enabled" (python-canopen 169).
    NoReturnFromQuickStop,
    /// Goes back from "quick stop active" whenever the controlword says "enable operation", with
    /// any option code (jsd 93).
    ReturnsFromQuickStop,
    /// Is "switched on" at the end of a quick stop (UDTStudio 4).
    SwitchedOnAfterQuickStop,
    /// Aborts every upload from this index as an unknown command (ros2_canopen 199).
    RefusesReadsOf(u16),
    /// Takes the object at this index in no new mapping (python-canopen 283).
    UnmappableObject(u16),
    /// On CAN, sets bit 7 in the length of a mapping entry whose object is signed, as miControl's
    /// drives do (python-canopen 421).
    FlagsSignedEntries,
    /// On CAN, does not answer for a PDO's event timer and SYNC start value (python-canopen 306).
    SilentOnPdoTimers,
    /// On CAN, sends eight bytes in every TPDO (zencan 79).
    FullLengthPdos,
    /// On CAN, refuses bit 30 in an RPDO's COB-ID (CANopenNode 643).
    RefusesReservedCobIdBit,
    /// On CAN, takes this long to initialise, and meanwhile sends the state "boot-up" every 100 ms
    /// (python-canopen 401).
    BootsAloud(Duration),
    /// On CAN, does not answer its first request for this index (ros_canopen 347).
    MissesFirstRequestFor(u16),
    /// On CAN, takes this long to confirm a download (CanOpenSTM32 89).
    DownloadTime(Duration),
    /// On CAN, sends the first reply of each transfer twice.
    RepliesTwice,
    /// Its heartbeat says "pre-operational" in operational too.
    HeartbeatStaysPreOperational,
}

/// What a device has of a distributed clock.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClockKind {
    /// Nothing.
    None,
    /// It latches when a frame passes its ports, but keeps no system time.
    PortTimesOnly,
    /// A system time that wraps every 4.29 s.
    Bits32,
    /// A full system time.
    Bits64,
    /// A full system time, and no registers for SYNC pulses.
    WithoutSyncUnit,
}

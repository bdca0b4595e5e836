//! The CiA 402 sample of Beckhoff's Slave Stack Code 5.11, with its first axis.

use super::parts::Use::{Input, Output, ReadOnly, Writable, WritableInPreOp};
use super::parts::{self, BOOL, I8, I16, I32, U8, U16, U32, fixed_pdo, record};
use crate::{Device, Quirk};
use servobus_esi as esi;

/// The sample leaves OP at the third missed frame in a row.
const SYNC_ERROR_LIMIT: u16 = 6;

impl Device {
    /// A drive that behaves as the CiA 402 sample of Beckhoff's Slave Stack Code 5.11 does.
    ///
    /// It has CSP and CSV in fixed PDOs. It cannot tell its scale, which is 65,536 counts a turn,
    /// or that its velocities are in rpm.
    pub fn ssc() -> Self {
        let quirks = [
            Quirk::AbortsWithoutIndexLowByte,
            Quirk::ChecksBufferOverlap,
            Quirk::ChecksWatchdog,
            Quirk::SyncErrorLimit(SYNC_ERROR_LIMIT),
            Quirk::ModesFollowMapping,
            Quirk::UndeclaredRpm,
            Quirk::NotReadyUntilOperational,
            Quirk::SkipsSwitchOnDisabled,
            Quirk::ReportsOnlyWhileCycling,
            Quirk::FaultsWheneverLeavingOp,
            Quirk::KeepsErrorCode,
            Quirk::NoEmergencyForFaults,
            Quirk::AlwaysSetsStatusBit(12),
            Quirk::NeverSetsStatusBit(10),
        ];
        quirks.into_iter().fold(Self::from_description(description()).encoder(1 << 16), Self::quirk)
    }
}

fn description() -> esi::Device {
    let mut coe = esi::Coe::default();
    (coe.sdo_info, coe.pdo_assign, coe.complete_access) = (true, true, true);
    let sync_managers =
        [(0x1000, 128, 0x26), (0x1400, 128, 0x22), (0x1800, 6, 0x64), (0x1C00, 6, 0x20)];
    let mut device = parts::drive(sync_managers, coe);
    (device.vendor_id, device.product_code) = (0xE000_0002, 0x2648_3052);
    (device.revision, device.profiles) = (0x0002_0211, vec![402]);
    (device.name, device.display_name) = ("SSC-Device".into(), "SSC-Device".into());
    device.rx_pdos = vec![
        fixed_pdo(0x1600, None, &[(0x6040, 16), (0x607A, 32), (0x60FF, 32), (0x6060, 8), (0, 8)]),
        fixed_pdo(0x1601, None, &[(0x6040, 16), (0x607A, 32)]),
        fixed_pdo(0x1602, Some(2), &[(0x6040, 16), (0x60FF, 32)]),
    ];
    device.tx_pdos = vec![
        fixed_pdo(0x1A00, None, &[(0x6041, 16), (0x6064, 32), (0x606C, 32), (0x6061, 8), (0, 8)]),
        fixed_pdo(0x1A01, None, &[(0x6041, 16), (0x6064, 32)]),
        fixed_pdo(0x1A02, Some(3), &[(0x6041, 16), (0x6064, 32)]),
    ];
    // The sample takes a second PDO for that of its second axis, so an axis has only one.
    for pdos in [&mut device.rx_pdos, &mut device.tx_pdos] {
        let all: Vec<u16> = pdos.iter().map(|pdo| pdo.index).collect();
        for pdo in pdos {
            pdo.excludes = all.iter().copied().filter(|&other| other != pdo.index).collect();
        }
    }
    device.objects = objects();
    device
}

fn objects() -> Vec<esi::Object> {
    let variables = [
        (0x1000, ("Device type", U32, ReadOnly, 0x0002_0192)),
        (0x1001, ("Error register", U8, ReadOnly, 0)),
        (0x603F, ("Error code", U16, ReadOnly, 0)),
        (0x6040, ("Controlword", U16, Output, 0)),
        (0x6041, ("Statusword", U16, Input, 0)),
        (0x605A, ("Quick stop option code", I16, Writable, 2)),
        (0x605B, ("Shutdown option code", I16, Writable, 0)),
        (0x605C, ("Disable operation option code", I16, Writable, 1)),
        (0x605E, ("Fault reaction option code", I16, Writable, 2)),
        (0x6060, ("Modes of operation", I8, Output, 0)),
        (0x6061, ("Modes of operation display", I8, Input, 0)),
        (0x6064, ("Position actual value", I32, Input, 0)),
        (0x606C, ("Velocity actual value", I32, Input, 0)),
        (0x6077, ("Torque actual value", I16, ReadOnly, 0)),
        (0x607A, ("Target position", I32, Output, 0)),
        (0x6085, ("Quick stop deceleration", I32, Writable, 0)),
        (0x60FF, ("Target velocity", I32, Output, 0)),
        (0x6502, ("Supported drive modes", U32, ReadOnly, 0x180)),
    ];
    let synchronisation = [
        (0x01, ("Synchronisation type", U16, WritableInPreOp, 0)),
        (0x02, ("Cycle time", U32, ReadOnly, 0)),
        (0x04, ("Supported types", U16, ReadOnly, 0x401F)),
        (0x05, ("Minimum cycle time", U32, ReadOnly, 500_000)),
        (0x06, ("Calculation and copy time", U32, ReadOnly, 0)),
        (0x08, ("Get cycle time", U16, Writable, 0)),
        (0x09, ("Delay time", U32, ReadOnly, 0)),
        (0x0A, ("SYNC0 cycle time", U32, Writable, 0)),
        (0x0B, ("SM events missed", U16, ReadOnly, 0)),
        (0x0C, ("Cycle time too small", U16, ReadOnly, 0)),
        (0x20, ("Sync error", BOOL, ReadOnly, 0)),
    ];
    let error_settings = [
        (1, ("Local error reaction", U32, ReadOnly, 1)),
        (2, ("Sync error counter limit", U16, Writable, 4)),
    ];
    let position_limits = [
        (1, ("Minimum", I32, Writable, -2_000_000_000)),
        (2, ("Maximum", I32, Writable, 2_000_000_000)),
    ];
    let period = [(1, ("Value", U8, Writable, 1)), (2, ("Exponent", I8, Writable, -3))];
    let mut objects = Vec::from(variables.map(parts::variable));
    objects.extend([
        parts::text(0x100A, "Software version", "5.11"),
        record(0x10F1, "Error settings", &error_settings),
        parts::assignment(0x1C12, "RxPDO assign", WritableInPreOp),
        parts::assignment(0x1C13, "TxPDO assign", WritableInPreOp),
        record(0x1C32, "Output synchronisation", &synchronisation),
        record(0x1C33, "Input synchronisation", &synchronisation),
        record(0x607D, "Software position limit", &position_limits),
        record(0x60C2, "Interpolation time period", &period),
    ]);
    objects.sort_by_key(|object| object.index);
    objects
}

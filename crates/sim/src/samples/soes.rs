//! The CiA 402 drive that the ecat_servo project builds on SOES.

use super::parts::Use::{Input, ReadOnly, ReadOnlyOutput, WritableInPreOp};
use super::parts::{self, I8, U8, U16, U32, fixed_pdo, record};
use crate::{Device, Quirk};
use servobus_esi as esi;

const CSP: i8 = 8;

impl Device {
    /// A drive that behaves as ecat_servo's CiA 402 sample on SOES does.
    ///
    /// It has only CSP, shows no mode, and has no watchdog. It cannot tell its scale, for which
    /// the simulator takes 65,536 counts a turn.
    pub fn soes() -> Self {
        let quirks = [
            Quirk::ExactSyncManagers,
            Quirk::ChecksBufferOverlap,
            Quirk::KeepsSyncType,
            // It counts no missed frames, and enters OP at once.
            Quirk::SyncErrorLimit(u16::MAX),
            Quirk::SteadyCyclesBeforeOp(0),
            Quirk::NotReadyUntilOperational,
            Quirk::FlickersWhileDisabled,
            Quirk::ReportsOnlyWhileCycling,
            Quirk::DisablesOnLeavingOp,
            Quirk::NoEmergencyForFaults,
            Quirk::ModeUntilEnabled(CSP),
            Quirk::ModeDisplayStaysZero,
            Quirk::NeverSetsStatusBit(4),
            Quirk::NeverSetsStatusBit(9),
            Quirk::NeverSetsStatusBit(10),
        ];
        let device = Self::from_description(description()).encoder(1 << 16).preset(0x6502, 0, 0);
        quirks.into_iter().fold(device, Self::quirk)
    }
}

fn description() -> esi::Device {
    let mut coe = esi::Coe::default();
    coe.sdo_info = true;
    let sync_managers =
        [(0x1000, 512, 0x26), (0x1200, 512, 0x22), (0x1600, 0, 0x24), (0x1A00, 0, 0x20)];
    let mut device = parts::drive(sync_managers, coe);
    (device.vendor_id, device.product_code, device.revision) = (0x1337, 0x0002_0192, 1);
    (device.name, device.display_name) = ("AC servodrive ".into(), "STMBL ECAT".into());
    device.rx_pdos = vec![
        fixed_pdo(0x1600, Some(2), &[(0x6040, 16)]),
        fixed_pdo(0x1601, Some(2), &[(0x607A, 32)]),
    ];
    device.tx_pdos = vec![
        fixed_pdo(0x1A00, Some(3), &[(0x6041, 16)]),
        fixed_pdo(0x1A01, Some(3), &[(0x6064, 32)]),
    ];
    device.objects = objects();
    device
}

fn objects() -> Vec<esi::Object> {
    let variables = [
        // The number of the modular device profile, where a drive should have 402.
        (0x1000, ("Device type", U32, ReadOnly, 5001)),
        (0x1001, ("Error register", U8, ReadOnly, 0)),
        (0x6040, ("Controlword", U16, ReadOnlyOutput, 0)),
        (0x6041, ("Statusword", U16, Input, 0)),
        (0x6060, ("Modes of operation", I8, ReadOnly, 0)),
        (0x6061, ("Modes of operation display", I8, ReadOnly, 0)),
        (0x6064, ("Position actual value", U32, Input, 0)),
        (0x607A, ("Target position", U32, ReadOnlyOutput, 0)),
        (0x6502, ("Supported drive modes", U32, ReadOnly, 0)),
    ];
    let synchronisation = [
        (1, ("Synchronisation type", U16, WritableInPreOp, 1)),
        (2, ("Cycle time", U32, ReadOnly, 0)),
        (3, ("Shift time", U32, ReadOnly, 0)),
        (4, ("Supported types", U16, ReadOnly, 6)),
        (5, ("Minimum cycle time", U32, ReadOnly, 125_000)),
    ];
    let error_settings = [
        (1, ("Local error reaction", U32, ReadOnly, 0)),
        (2, ("Sync error counter limit", U32, ReadOnly, 200)),
    ];
    let mut objects = Vec::from(variables.map(parts::variable));
    objects.extend([
        parts::text(0x1008, "Device name", "STMBL ECAT"),
        record(0x10F1, "Error settings", &error_settings),
        record(0x1C32, "Output synchronisation", &synchronisation),
        record(0x1C33, "Input synchronisation", &synchronisation),
    ]);
    objects.sort_by_key(|object| object.index);
    objects
}

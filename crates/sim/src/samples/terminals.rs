//! Plain devices for digital signals and encoders. They are no vendor's product.

use super::parts::Use::{Input, Output, ReadOnly, Writable};
use super::parts::{self, BOOL, Kind, U8, U16, U32, fixed_pdo, record, variable};
use crate::field::Layout;
use crate::{Counter, Device};
use servobus_esi::{self as esi, FmmuRole, SyncManagerRole as Role};

/// It stands for no vendor.
const VENDOR: u32 = 0x00FF_FFF0;
const CHANNELS: u16 = 8;
/// The transmission types of CiA 301.
const ON_SYNC: i64 = 1;
const ON_CHANGE: i64 = 255;

impl Device {
    /// An EtherCAT terminal with eight digital inputs and eight outputs; [`Pin`](crate::Pin) has
    /// their objects.
    ///
    /// It samples and switches as the frame passes. Its outputs drop when its watchdog runs out.
    pub fn io_terminal() -> Self {
        let mut device = named("Digital terminal", 1, esi::Device::default());
        for (role, start, control) in [(Role::Outputs, 0x0F00, 0x44), (Role::Inputs, 0x1000, 0)] {
            let mut manager = esi::SyncManager::default();
            (manager.role, manager.enabled) = (role, true);
            (manager.start, manager.length, manager.control) = (start, 1, control);
            device.sync_managers.push(manager);
        }
        device.fmmus = vec![FmmuRole::Outputs, FmmuRole::Inputs];
        for channel in 0..CHANNELS {
            device.rx_pdos.push(pdo(0x1600 + channel, 0, &[((0x7000 + 0x10 * channel, 1), BOOL)]));
            device.tx_pdos.push(pdo(0x1A00 + channel, 1, &[((0x6000 + 0x10 * channel, 1), BOOL)]));
        }
        // It has no processor, so its controller confirms each state by itself.
        (device.eeprom.size, device.eeprom.data) = (2048, vec![0x04, 0x01]);
        Self::from_description(device)
    }

    /// A CANopen node (CiA 401) with eight digital inputs in 0x6000:01 and eight outputs in
    /// 0x6200:01.
    ///
    /// Its outputs drop when it misses the master's heartbeat or is no longer operational.
    pub fn io_node() -> Self {
        let mut device = node("Digital node", 2, 0x0003_0191);
        device.objects.extend(pdo_parameters(0x1400, 0x200, ON_CHANGE, &[0x6200_0108]));
        device.objects.extend(pdo_parameters(0x1800, 0x180, ON_CHANGE, &[0x6000_0108]));
        device.objects.push(record(0x6000, "Read input", &[(1, ("Inputs", U8, Input, 0))]));
        device.objects.push(record(0x6200, "Write output", &[(1, ("Outputs", U8, Output, 0))]));
        device.objects.sort_by_key(|object| object.index);
        Self::from_description(device)
    }

    /// An EtherCAT terminal whose default PDO carries an encoder's count, from 0x6000:11.
    ///
    /// It samples at SYNC0. Without SYNC0 it samples after each cyclic frame, for the next one.
    ///
    /// While 0x7000:02 is set, the first rising edge at [`Pin::probe`](crate::Pin::probe) 1 latches
    /// the count into 0x6000:12 and sets 0x6000:02.
    pub fn encoder_terminal(counter: Counter) -> Self {
        let mut coe = esi::Coe::default();
        coe.sdo_info = true;
        let sync_managers =
            [(0x1000, 128, 0x26), (0x1080, 128, 0x22), (0x1100, 0, 0x24), (0x1180, 0, 0x20)];
        let product = 0x300 + u32::from(counter.bits);
        let mut device = named("Encoder terminal", product, parts::drive(sync_managers, coe));
        let (at, kind) = (Layout::Terminal.counter(), kind_of(counter));
        let [before, after] = [1, 14].map(|bits| ((0, 0), (U16.0, bits)));
        let inputs = [before, (at.has_latched, BOOL), after, (at.count, kind), (at.latched, kind)];
        device.tx_pdos = vec![pdo(0x1A00, 3, &inputs)];
        device.rx_pdos = vec![pdo(0x1600, 2, &[before, (at.enables_latch, BOOL), after])];
        let inputs = [
            (at.has_latched.1, ("Latch valid", BOOL, Input, 0)),
            (at.count.1, ("Counter value", kind, Input, 0)),
            (at.latched.1, ("Latch value", kind, Input, 0)),
        ];
        let outputs = [(at.enables_latch.1, ("Enable latch", BOOL, Output, 0))];
        let synchronisation = [
            (1, ("Synchronisation type", U16, Writable, 0)),
            (2, ("Cycle time", U32, Writable, 0)),
        ];
        device.objects = vec![
            variable((0x1000, ("Device type", U32, ReadOnly, 5001))),
            record(0x1C32, "Output synchronisation", &synchronisation),
            record(0x1C33, "Input synchronisation", &synchronisation),
            record(at.count.0, "Encoder inputs", &inputs),
            record(at.enables_latch.0, "Encoder outputs", &outputs),
        ];
        Self { counter: Some(counter), ..Self::from_description(device) }
    }

    /// A CANopen encoder (CiA 406) whose first PDO carries its count, from 0x6004, at each SYNC.
    ///
    /// It has the [terminal](Self::encoder_terminal)'s latch: 0x2000:01 enables it, 0x2000:02 says
    /// that it is valid, and 0x2000:03 is the count.
    pub fn encoder_node(counter: Counter) -> Self {
        let mut device = node("Encoder node", 0x400 + u32::from(counter.bits), 0x0004_0196);
        let (at, kind) = (Layout::Node.counter(), kind_of(counter));
        let entry = |(index, sub_index): (u16, u8), bits: u32| {
            i64::from(index) << 16 | i64::from(sub_index) << 8 | i64::from(bits)
        };
        let latch = [entry(at.has_latched, 8), entry(at.latched, kind.1)];
        let objects = &mut device.objects;
        objects.extend(pdo_parameters(0x1400, 0x200, ON_CHANGE, &[entry(at.enables_latch, 8)]));
        objects.extend(pdo_parameters(0x1800, 0x180, ON_SYNC, &[entry(at.count, kind.1)]));
        objects.extend(pdo_parameters(0x1801, 0x280, ON_CHANGE, &latch));
        let latch = [
            (at.enables_latch.1, ("Enable latch", U8, Output, 0)),
            (at.has_latched.1, ("Latch valid", U8, Input, 0)),
            (at.latched.1, ("Latch value", kind, Input, 0)),
        ];
        objects.push(record(at.latched.0, "Latch", &latch));
        objects.push(variable((at.count.0, ("Position value", kind, Input, 0))));
        objects.sort_by_key(|object| object.index);
        Self { counter: Some(counter), ..Self::from_description(device) }
    }
}

fn kind_of(counter: Counter) -> Kind {
    if counter.bits == 16 { U16 } else { U32 }
}

fn named(name: &str, product_code: u32, mut device: esi::Device) -> esi::Device {
    (device.vendor_id, device.product_code, device.revision) = (VENDOR, product_code, 1);
    (device.name, device.display_name) = (name.into(), name.into());
    device
}

/// A PDO that cannot be changed. Index 0 is padding.
fn pdo(index: u16, sync_manager: u8, entries: &[((u16, u8), Kind)]) -> esi::Pdo {
    let mut pdo = fixed_pdo(index, Some(sync_manager), &[]);
    for &((index, sub_index), (data_type, bits)) in entries {
        let mut entry = esi::PdoEntry::default();
        (entry.index, entry.sub_index) = (index, sub_index);
        (entry.data_type, entry.bits) = (data_type, bits as u16);
        pdo.entries.push(entry);
    }
    pdo
}

/// A CANopen node with the communication objects of CiA 301, and no PDO yet.
fn node(name: &'static str, product_code: u32, device_type: i64) -> esi::Device {
    let mut device = named(name, product_code, esi::Device::default());
    let identity = ["Vendor id", "Product code", "Revision number", "Serial number"];
    let identity: Vec<_> = (1..).zip(identity.map(|name| (name, U32, ReadOnly, 0))).collect();
    device.objects = vec![
        variable((0x1000, ("Device type", U32, ReadOnly, device_type))),
        variable((0x1001, ("Error register", U8, ReadOnly, 0))),
        variable((0x1005, ("COB-ID of SYNC", U32, Writable, 0x80))),
        variable((0x1006, ("Communication cycle period", U32, Writable, 0))),
        parts::text(0x1008, "Device name", name),
        record(0x1016, "Consumer heartbeat time", &[(1, ("Node and time", U32, Writable, 0))]),
        variable((0x1017, ("Producer heartbeat time", U16, Writable, 0))),
        record(0x1018, "Identity", &identity),
    ];
    device
}

/// The communication and the mapping parameters of a CANopen PDO with room for four entries.
fn pdo_parameters(index: u16, base_id: i64, kind: i64, entries: &[i64]) -> [esi::Object; 2] {
    let rows =
        [(1, ("COB-ID", U32, Writable, base_id)), (2, ("Transmission type", U8, Writable, kind))];
    let mut communication = record(index, "PDO communication", &rows);
    communication.entries[1].default_adds_node_id = true;
    let entry = |at: u8| entries.get(usize::from(at) - 1).copied().unwrap_or(0);
    let rows = [1, 2, 3, 4].map(|at| (at, ("Entry", U32, Writable, entry(at))));
    let mut mapping = record(index + 0x200, "PDO mapping", &rows);
    mapping.entries[0].default = Some(vec![entries.len() as u8]);
    mapping.entries[0].access = esi::Access::ReadWrite;
    [communication, mapping]
}

//! Writes a plan's sync managers, FMMUs and watchdog into the device's controller.

use super::Plan;
use crate::acyclic::Port;
use crate::buffer::Buffer;
use crate::registers::{self, WATCHDOG_DIVIDER, WATCHDOG_TIME};
use crate::{DeviceInfo, Failure, clocks};

const READ: u8 = 1;
const WRITE: u8 = 2;
/// With this divider the watchdog counts in steps of 100 µs.
const DIVIDER: u16 = 2498;
/// The watchdog's time after power-on: 100 ms.
const USUAL_WATCHDOG_STEPS: u16 = 1000;

async fn write_sync_manager(port: &Port, buffer: Buffer, is_on: bool) -> Result<(), Failure> {
    let ([a, b], [c, d]) = (buffer.start.to_le_bytes(), buffer.length.to_le_bytes());
    let registers = [a, b, c, d, buffer.control, 0, is_on.into(), 0];
    port.write(registers::sync_manager(buffer.number), &registers).await
}

async fn write_watchdog(port: &Port, steps: u16) -> Result<(), Failure> {
    port.write(WATCHDOG_DIVIDER, &DIVIDER.to_le_bytes()).await?;
    port.write(WATCHDOG_TIME, &steps.to_le_bytes()).await
}

async fn write_fmmu(
    port: &Port,
    number: u8,
    logical: usize,
    (start, length): (u16, u16),
    kind: u8,
) -> Result<(), Failure> {
    let mut fmmu = [0, 0, 0, 0, 0, 0, 0, 7, 0, 0, 0, kind, 1, 0, 0, 0];
    fmmu[..4].copy_from_slice(&(logical as u32).to_le_bytes());
    fmmu[4..6].copy_from_slice(&length.to_le_bytes());
    fmmu[8..10].copy_from_slice(&start.to_le_bytes());
    port.write(registers::fmmu(number), &fmmu).await
}

impl Plan {
    /// Connects the device to the process image, from byte `offset` on.
    pub(crate) async fn connect(
        &self,
        port: &Port,
        device: &DeviceInfo,
        offset: usize,
    ) -> Result<(), Failure> {
        let [outputs, inputs] = &self.sides;
        let steps = (self.settings.watchdog_time().as_micros() / 100).clamp(1, 0xFFFF) as u16;
        // Beckhoff's stack refuses a watchdog time that no sync manager feeds, with 0x001F.
        write_watchdog(port, if self.is_unguarded() { 0 } else { steps }).await?;
        // SOES checks the address and the control byte of an empty sync manager too.
        for manager in outputs.managers() {
            let is_on = manager.buffer.length > 0 && !self.guards.waits_for_op(manager);
            write_sync_manager(port, self.guards.output_buffer(manager), is_on).await?;
        }
        for manager in inputs.managers() {
            write_sync_manager(port, manager.buffer, manager.buffer.length > 0).await?;
        }

        let mut fmmu = 0;
        for (side, kind) in [(outputs, WRITE), (inputs, READ)] {
            let mut logical = offset;
            for area in side.areas() {
                write_fmmu(port, fmmu, logical, area, kind).await?;
                (fmmu, logical) = (fmmu + 1, logical + usize::from(area.1));
            }
        }
        if let Some(mailboxes) = device.mailboxes.filter(|_| self.placement.has_mail_flag) {
            let status = (registers::sync_manager_status(mailboxes.replies.number), 1);
            write_fmmu(port, fmmu, offset + self.placement.input_bytes, status, READ).await?;
        }
        Ok(())
    }

    /// Switches the sync managers that work only in OP.
    pub(super) async fn switch_op_only(&self, port: &Port, is_on: bool) -> Result<(), Failure> {
        for manager in self.sides[0].used_managers() {
            if self.guards.waits_for_op(manager) {
                write_sync_manager(port, self.guards.output_buffer(manager), is_on).await?;
            }
        }
        Ok(())
    }

    /// Undoes [`Self::connect`] and stops the pulses, in a device that is back in PRE-OP.
    pub(super) async fn disconnect(&self, port: &Port, device: &DeviceInfo) -> Result<(), Failure> {
        if device.fmmus > 0 {
            let length = 16 * usize::from(device.fmmus.min(16));
            port.write(registers::fmmu(0), &[0; 256][..length]).await?;
        }
        for side in &self.sides {
            for manager in side.used_managers() {
                port.write(registers::sync_manager(manager.buffer.number), &[0; 8]).await?;
            }
        }
        // Other masters rely on the time that the device has from power-on.
        write_watchdog(port, USUAL_WATCHDOG_STEPS).await?;
        if device.has_sync_unit { clocks::stop_pulses(port).await } else { Ok(()) }
    }
}

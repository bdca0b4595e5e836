//! Writes a plan's sync managers, FMMUs and watchdog into the device's controller.

use super::Plan;
use super::plan::Side;
use crate::acyclic::Port;
use crate::registers::{self, WATCHDOG_DIVIDER, WATCHDOG_TIME};
use crate::sii::Buffer;
use crate::{DeviceInfo, Failure};

const FEEDS_WATCHDOG: u8 = 0x40;
const READ: u8 = 1;
const WRITE: u8 = 2;
/// With this divider the watchdog counts in steps of 100 µs.
const DIVIDER: u16 = 2498;

impl Side {
    /// The start and length of each run of adjacent buffers, which can share an FMMU.
    pub(super) fn areas(&self) -> impl Iterator<Item = (u16, u16)> {
        let runs = self
            .buffers
            .chunk_by(|first, next| first.start.checked_add(first.length) == Some(next.start));
        runs.map(|run| {
            (run[0].start, run.iter().fold(0u16, |sum, buffer| sum.saturating_add(buffer.length)))
        })
    }
}

async fn write_sync_manager(port: &Port, buffer: Buffer) -> Result<(), Failure> {
    let ([a, b], [c, d]) = (buffer.start.to_le_bytes(), buffer.length.to_le_bytes());
    port.write(registers::sync_manager(buffer.number), &[a, b, c, d, buffer.control, 0, 1, 0]).await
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
        let steps = (self.settings.watchdog_time().as_micros() / 100).clamp(1, 0xFFFF) as u16;
        port.write(WATCHDOG_DIVIDER, &DIVIDER.to_le_bytes()).await?;
        port.write(WATCHDOG_TIME, &steps.to_le_bytes()).await?;

        let mut fmmu = 0;
        // Some descriptions leave the watchdog off, and then nothing stops a drive whose master dies.
        for (side, kind, flag) in
            [(&self.sides[0], WRITE, FEEDS_WATCHDOG), (&self.sides[1], READ, 0)]
        {
            for &buffer in side.buffers.iter().filter(|buffer| !buffer.is_virtual) {
                write_sync_manager(port, Buffer { control: buffer.control | flag, ..buffer })
                    .await?;
            }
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
}

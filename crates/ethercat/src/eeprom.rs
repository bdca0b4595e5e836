//! Reads a device's EEPROM through its controller (ETG.1000.4, section 6.4).

use crate::Failure;
use crate::acyclic::Port;
use crate::registers::{EEPROM_CONTROL, EEPROM_OWNER};
use servobus_rt::Instant;
use std::time::Duration;

/// In 0x0500.
const OFFER_TO_FIRMWARE: u8 = 0x01;
const TAKE_BY_FORCE: u8 = 0x02;
/// In 0x0501.
const HELD_BY_FIRMWARE: u8 = 0x01;
/// In 0x0502.
const GIVES_EIGHT_BYTES: u8 = 0x40;
/// In 0x0503.
const READ: u8 = 0x01;
const CHECKSUM_ERROR: u8 = 0x08;
const NO_ACKNOWLEDGE: u8 = 0x20;
const BUSY: u8 = 0x80;

const POLL_INTERVAL: Duration = Duration::from_micros(200);
/// Firmware has this long to finish with the EEPROM before the master takes it by force.
const RELEASE_TIME: Duration = Duration::from_millis(100);
/// An EEPROM gives no acknowledge while it finishes a write, which takes up to 10 ms.
const RETRY_INTERVAL: Duration = Duration::from_millis(2);
const ATTEMPTS: u32 = 16;

/// An EEPROM that the master has taken from the firmware.
pub(crate) struct Eeprom<'a> {
    port: &'a Port,
    /// What the last read gave, and from which byte on.
    window: [u8; 8],
    window_bytes: std::ops::Range<u32>,
}

/// Lets the firmware use its EEPROM, as it may on the way to PRE-OP and SAFE-OP (ETG.1020).
pub(crate) async fn offer_to_firmware(port: &Port) -> Result<(), Failure> {
    port.write(EEPROM_OWNER, &[OFFER_TO_FIRMWARE]).await
}

/// Whether the controller has rejected the EEPROM's first words. It then keeps its processor off.
pub(crate) async fn has_checksum_error(port: &Port) -> bool {
    port.read(EEPROM_CONTROL).await.is_ok_and(|[_, status]| status & CHECKSUM_ERROR != 0)
}

impl<'a> Eeprom<'a> {
    pub(crate) async fn take(port: &'a Port) -> Result<Self, Failure> {
        let began = port.now();
        port.write(EEPROM_OWNER, &[0]).await?;
        while port.read::<2>(EEPROM_OWNER).await?[1] & HELD_BY_FIRMWARE != 0 {
            if port.now() - began >= RELEASE_TIME {
                port.write(EEPROM_OWNER, &[TAKE_BY_FORCE]).await?;
                port.write(EEPROM_OWNER, &[0]).await?;
                break;
            }
            port.sleep(RETRY_INTERVAL).await;
        }
        let eeprom = Self { port, window: [0; 8], window_bytes: 0..0 };
        eeprom.wait_until_idle(began).await?;
        Ok(eeprom)
    }

    /// Fills `buffer` from the byte at `address` on.
    pub(crate) async fn read(&mut self, address: u32, buffer: &mut [u8]) -> Result<(), Failure> {
        for (byte, address) in buffer.iter_mut().zip(address..) {
            if !self.window_bytes.contains(&address) {
                self.fetch(address / 2).await?;
            }
            *byte = self.window[(address - self.window_bytes.start) as usize];
        }
        Ok(())
    }

    pub(crate) async fn bytes<const N: usize>(&mut self, address: u32) -> Result<[u8; N], Failure> {
        let mut bytes = [0; N];
        self.read(address, &mut bytes).await.map(|()| bytes)
    }

    async fn fetch(&mut self, word: u32) -> Result<(), Failure> {
        let [a, b, c, d] = word.to_le_bytes();
        for _ in 0..ATTEMPTS {
            let began = self.port.now();
            // A busy controller may refuse the command, which includes a repeated frame's.
            let is_taken = self.port.write(EEPROM_CONTROL, &[0, READ, a, b, c, d]).await.is_ok();
            self.port.sleep(POLL_INTERVAL).await;
            let [size, status, _, _, _, _, data @ ..] = self.wait_until_idle(began).await?;
            if is_taken && status & NO_ACKNOWLEDGE == 0 {
                let length = if size & GIVES_EIGHT_BYTES == 0 { 4 } else { 8 };
                (self.window, self.window_bytes) = (data, 2 * word..2 * word + length);
                return Ok(());
            }
            // The empty command clears the error bit. If it is refused, so is the next read.
            let _ = self.port.write(EEPROM_CONTROL, &[0, 0]).await;
            self.port.sleep(RETRY_INTERVAL).await;
        }
        Err(Failure::Eeprom)
    }

    /// Returns the control, address and data registers. Firmware that emulates the EEPROM keeps it
    /// busy while it boots.
    async fn wait_until_idle(&self, began: Instant) -> Result<[u8; 14], Failure> {
        let timeout = self.port.timeouts().boot;
        loop {
            let registers: [u8; 14] = self.port.read(EEPROM_CONTROL).await?;
            if registers[1] & BUSY == 0 {
                return Ok(registers);
            } else if self.port.now() - began >= timeout {
                return Err(Failure::EepromBusy { waited: timeout });
            }
            self.port.back_off(began, POLL_INTERVAL).await;
        }
    }
}

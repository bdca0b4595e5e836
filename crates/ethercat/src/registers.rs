//! Addresses in a device's controller (ETG.1000.4, chapter 6).

/// The count of sync managers follows it.
pub(crate) const FMMU_COUNT: u16 = 0x0004;
pub(crate) const STATION_ADDRESS: u16 = 0x0010;
pub(crate) const STATION_ALIAS: u16 = 0x0012;
pub(crate) const DL_CONTROL: u16 = 0x0100;
pub(crate) const ALIAS_ENABLE: u16 = 0x0103;
pub(crate) const DL_STATUS: u16 = 0x0110;
pub(crate) const AL_CONTROL: u16 = 0x0120;
pub(crate) const AL_STATUS: u16 = 0x0130;
pub(crate) const ERROR_COUNTERS: u16 = 0x0300;
pub(crate) const WATCHDOG_DIVIDER: u16 = 0x0400;
pub(crate) const WATCHDOG_TIME: u16 = 0x0420;
pub(crate) const EEPROM_OWNER: u16 = 0x0500;
pub(crate) const EEPROM_CONTROL: u16 = 0x0502;
pub(crate) const PORT_TIMES: u16 = 0x0900;
pub(crate) const SYSTEM_TIME: u16 = 0x0910;
pub(crate) const RECEIVE_TIME: u16 = 0x0918;
pub(crate) const TIME_OFFSET: u16 = 0x0920;
pub(crate) const TIME_DELAY: u16 = 0x0928;
pub(crate) const TIME_DIFFERENCE: u16 = 0x092C;
pub(crate) const SPEED_COUNTER_START: u16 = 0x0930;
pub(crate) const CLOCK_FILTERS: u16 = 0x0934;
pub(crate) const SYNC_ACTIVATION: u16 = 0x0980;
pub(crate) const SYNC_START_TIME: u16 = 0x0990;
pub(crate) const SYNC_CYCLES: u16 = 0x09A0;
/// Mailboxes and process data lie from here on.
pub(crate) const PROCESS_RAM: u16 = 0x1000;

/// In a sync manager's status byte.
pub(crate) const MAILBOX_FULL: u8 = 0x08;

pub(crate) const fn fmmu(number: u8) -> u16 {
    0x0600 + 16 * number as u16
}

pub(crate) const fn sync_manager(number: u8) -> u16 {
    0x0800 + 8 * number as u16
}

pub(crate) const fn sync_manager_status(number: u8) -> u16 {
    sync_manager(number) + 5
}

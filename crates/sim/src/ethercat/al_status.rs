//! The states and the AL status codes (ETG.1000.6).

pub(super) const INIT: u16 = 1;

pub(super) const PRE_OP: u16 = 2;

pub(super) const BOOT: u16 = 3;

pub(super) const SAFE_OP: u16 = 4;

pub(super) const OP: u16 = 8;

pub(super) const ERROR: u16 = 0x10;

pub(super) const INVALID_CHANGE: u16 = 0x0011;

pub(super) const UNKNOWN_STATE: u16 = 0x0012;

pub(super) const NO_BOOTSTRAP: u16 = 0x0013;

pub(super) const INVALID_MAILBOX: u16 = 0x0016;

pub(super) const SYNC_ERROR: u16 = 0x001A;

pub(super) const WATCHDOG: u16 = 0x001B;

pub(super) const NO_FREE_RUN: u16 = 0x0027;

pub(super) const FATAL_SYNC_ERROR: u16 = 0x002C;

pub(super) const NO_SYNC: u16 = 0x002D;

pub(super) const INVALID_CLOCK_SETUP: u16 = 0x0030;

pub(super) const INVALID_SYNC0_CYCLE: u16 = 0x0036;

pub(super) const INVALID_SYNC1_CYCLE: u16 = 0x0037;

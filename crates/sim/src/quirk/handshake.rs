//! How one drive departs from CiA 402 in its handshakes. [`Quirk`](crate::Quirk) says what each means.

use crate::Nanos;

/// What a drive does when the bus stops being operational.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum LeavingOp {
    #[default]
    FaultsIfEnabled,
    AlwaysFaults,
    Disables,
    CarriesOn,
}

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct HandshakeQuirks {
    pub(crate) skips_switch_on_disabled: bool,
    pub(crate) not_ready_until_operational: bool,
    pub(crate) flickers_while_disabled: bool,
    pub(crate) reports_only_while_cycling: bool,
    pub(crate) keeps_error_code: bool,
    pub(crate) no_emergency_for_faults: bool,
    pub(crate) leaving_op: LeavingOp,
    pub(crate) skips_switched_on: bool,
    pub(crate) power_step_time: Nanos,
    pub(crate) ignores_early_commands: Nanos,
    pub(crate) ignores_quick_stop: bool,
    pub(crate) no_return_from_quick_stop: bool,
    pub(crate) returns_from_quick_stop: bool,
    pub(crate) switched_on_after_quick_stop: bool,
    pub(crate) starts_in_fault: bool,
    pub(crate) reset_hold_time: Nanos,
    pub(crate) brake_opening_time: Nanos,
    pub(crate) brake_closing_time: Nanos,
    pub(crate) bits_never_set: u16,
    pub(crate) bits_always_set: u16,
    pub(crate) bits_in_fault: u16,
    pub(crate) faults_on_mode_zero: bool,
    pub(crate) shows_mode_only_when_enabled: bool,
    pub(crate) mode_display_stays_zero: bool,
    pub(crate) mode_until_enabled: Option<i8>,
    pub(crate) mode_change_time: Nanos,
    pub(crate) faults_on_mode_change: bool,
    pub(crate) keeps_mode_while_enabled: bool,
    pub(crate) keeps_mode_while_halted: bool,
    pub(crate) needs_cyclic_controlword_bits: bool,
    pub(crate) acknowledges_from_enable: bool,
    pub(crate) acknowledges_briefly: bool,
    pub(crate) latches_previous_target: bool,
    pub(crate) late_home_position: u32,
    pub(crate) stale_probe_edge: u32,
    pub(crate) late_cyclic_position: u32,
    pub(crate) late_position: u32,
}

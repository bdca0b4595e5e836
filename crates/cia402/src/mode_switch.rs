//! Changes of mode, each confirmed by the drive.

use crate::wait::{Cycle, STALE_CYCLES, Timer};
use crate::{Awaited, Failure, Inputs, Mode, ModeDisplay, Settings, Statusword};
use core::time::Duration;

/// How long a disabled drive may show no mode before it is enabled to find out.
const NO_MODE_PATIENCE: Duration = Duration::from_millis(100);
/// Likewise if it shows a mode in which nothing moves without an edge of bit 4.
const IDLE_MODE_PATIENCE: Duration = Duration::from_millis(500);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    Sent,
    Confirmed,
    /// In a cyclic mode, the drive follows or has had its time to.
    Active,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct ModeSwitch {
    wanted: Mode,
    /// It waits for the confirmation of each change, or an old display could confirm the next.
    sent: Mode,
    shown: i8,
    stage: Stage,
    /// Both count within the stage.
    timer: Timer,
    cycles: u8,
    /// Whether an enabled drive may be sent a new mode.
    changes_enabled: bool,
    /// Whether `sent` is the mode in which the drive was enabled.
    is_first: bool,
    has_shown_a_mode: bool,
    /// A bit for each cyclic mode in which the drive has not said that it follows.
    silent_modes: u16,
}

impl ModeSwitch {
    pub(crate) fn new(mode: Mode, changes_enabled: bool) -> Self {
        Self {
            wanted: mode,
            sent: mode,
            shown: 0,
            stage: Stage::Sent,
            timer: Timer::default(),
            cycles: 0,
            changes_enabled,
            is_first: true,
            has_shown_a_mode: false,
            silent_modes: 0,
        }
    }

    fn enter(&mut self, stage: Stage) {
        (self.stage, self.timer, self.cycles) = (stage, Timer::default(), 0);
    }

    /// For a drive without torque.
    pub(crate) fn restart(&mut self, mode: Mode) {
        (self.wanted, self.sent, self.is_first) = (mode, mode, true);
        self.enter(Stage::Sent);
    }

    #[inline]
    pub(crate) fn select(&mut self, mode: Mode) {
        self.wanted = mode;
        if self.is_change_due() && self.changes_enabled {
            self.send_wanted();
        }
    }

    pub(crate) fn is_change_due(&self) -> bool {
        self.wanted != self.sent && self.stage >= Stage::Confirmed
    }

    pub(crate) fn send_wanted(&mut self) {
        self.is_first &= self.wanted == self.sent;
        self.sent = self.wanted;
        self.enter(Stage::Sent);
    }

    pub(crate) fn wanted(&self) -> Mode {
        self.wanted
    }

    pub(crate) fn sent(&self) -> Mode {
        self.sent
    }

    pub(crate) fn shown(&self) -> i8 {
        self.shown
    }

    /// Whether the drive may be obeying `mode`.
    pub(crate) fn may_be(&self, mode: Mode) -> bool {
        self.sent == mode || self.shown == mode.code()
    }

    pub(crate) fn is_in(&self, mode: Mode) -> bool {
        self.is_confirmed() && self.sent == mode
    }

    pub(crate) fn is_confirmed(&self) -> bool {
        self.stage >= Stage::Confirmed
    }

    /// Whether an enabled drive has been sent a mode that it has not confirmed.
    pub(crate) fn is_changing_enabled(&self) -> bool {
        self.changes_enabled && !self.is_first && !self.is_confirmed()
    }

    pub(crate) fn active(&self) -> Option<Mode> {
        (self.stage == Stage::Active && self.wanted == self.sent).then_some(self.sent)
    }

    /// A display that goes by SDO is read only from the request to enable on. Before, it is a guess.
    #[inline]
    pub(crate) fn observe(&mut self, shown: i8, is_asked_to_enable: bool) {
        self.shown = shown;
        self.has_shown_a_mode |= is_asked_to_enable && !matches!(shown, 0 | Inputs::UNREAD_MODE);
    }

    /// Whether a drive that has been asked to enable for `waited` may be enabled.
    ///
    /// Some show their mode only then. In a velocity or a torque mode, an old target could move them.
    pub(crate) fn permits_enabling(&self, waited: Duration, settings: &Settings) -> bool {
        let is_idle_mode =
            [Mode::ProfilePosition, Mode::Homing].map(Mode::code).contains(&self.shown);
        match settings.mode_display {
            ModeDisplay::Always | ModeDisplay::WhenEnabled if self.shown == self.sent.code() => {
                true
            }
            ModeDisplay::Always if is_idle_mode && self.changes_enabled => {
                waited >= IDLE_MODE_PATIENCE
            }
            ModeDisplay::Always if self.shown != 0 => false,
            _ => waited >= NO_MODE_PATIENCE.max(settings.mode_delay),
        }
    }

    /// For an enabled drive, after [`observe`](Self::observe).
    #[inline]
    pub(crate) fn advance(&mut self, cycle: &Cycle<'_>) -> Result<(), Failure> {
        let display = cycle.settings.mode_display;
        let is_shown = self.shown == self.sent.code() && display != ModeDisplay::Never;
        let follows = self.sent.is_cyclic() && cycle.has(Statusword::MODE_ACTIVE);
        // The SOES sample has one mode and always shows 0.
        let is_blank = display == ModeDisplay::Never || (self.is_first && !self.has_shown_a_mode);
        if self.stage == Stage::Sent {
            let is_implied = is_blank && (follows || display == ModeDisplay::Never);
            self.cycles =
                if is_implied && !cycle.is_writing { self.cycles.saturating_add(1) } else { 0 };
            let delay = cycle.settings.mode_delay;
            if is_shown || (self.cycles > STALE_CYCLES && self.timer.elapsed(cycle.now) >= delay) {
                self.enter(Stage::Confirmed);
            } else if self.timer.has_run(cycle.settings.mode_timeout + delay, cycle.now) {
                return Err(Awaited::Mode.timed_out(cycle.status));
            }
        } else if !is_shown && !is_blank {
            return Err(Failure::WrongMode { wanted: self.sent, shown: self.shown });
        }
        if follows && self.is_confirmed() {
            self.silent_modes &= !self.bit();
        }
        if self.stage == Stage::Confirmed {
            if !self.sent.is_cyclic() || follows || self.has_waited_for_following(cycle) {
                self.enter(Stage::Active);
            }
            self.select(self.wanted);
        }
        Ok(())
    }

    fn bit(&self) -> u16 {
        1 << self.sent.code()
    }

    fn has_waited_for_following(&mut self, cycle: &Cycle<'_>) -> bool {
        self.cycles = self.cycles.saturating_add(1);
        if self.timer.has_run(cycle.settings.following_timeout, cycle.now) {
            self.silent_modes |= self.bit();
        }
        // The ASDA-A3's manual can be read as setting "IP mode active" only in motion.
        self.silent_modes & self.bit() != 0
            && (self.sent != Mode::InterpolatedPosition || self.cycles > STALE_CYCLES)
    }
}

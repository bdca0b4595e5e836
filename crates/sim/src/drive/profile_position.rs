//! Profile position mode, with its set-point handshake and a buffer of one.

use super::modes::{ACTIVE, Context, REACHED, START, flag};
use super::motor::Demand;
use super::ramp::Rates;
use super::vendor::Vendor;
use super::{Alarm, Axis, objects};

const IMMEDIATELY: u16 = 1 << 5;
const RELATIVE: u16 = 1 << 6;

#[derive(Debug, Clone, Copy)]
struct SetPoint {
    target: f64,
    speed: f64,
    rates: Rates,
}

#[derive(Debug, Default)]
pub(super) struct ProfilePosition {
    current: Option<SetPoint>,
    queued: Option<SetPoint>,
    /// Ticks until a rising edge is acted on.
    latch_in: Option<u32>,
    is_acknowledged: bool,
    /// The acknowledge bit is high for no set-point, until bit 4 falls.
    is_stuck: bool,
    was_raised: bool,
    /// The value of 0x607A in the last tick.
    previous_target: i64,
    /// The count has passed 32 bits since power-on or homing.
    has_wrapped: bool,
}

impl ProfilePosition {
    pub(super) fn restart(&mut self, is_stuck: bool) {
        *self = Self { is_stuck, has_wrapped: self.has_wrapped, ..Self::default() };
    }

    pub(super) fn watch_count(&mut self, position: i64) {
        self.has_wrapped |= i32::try_from(position).is_err();
    }

    pub(super) fn forget_wrap(&mut self) {
        self.has_wrapped = false;
    }
}

impl Axis {
    pub(super) fn run_profile_position(&mut self, context: &Context) -> Demand {
        self.shake_hands(context);
        let mode = &mut self.profile_position;
        match mode.current {
            Some(SetPoint { target, speed, rates }) if !context.is_halted() => {
                if self.ramp.move_to(target, speed, rates, context.time) {
                    mode.current = mode.queued.take();
                }
                self.mode_status = 0;
            }
            _ => {
                self.halt(context);
                let window =
                    context.units.turns(context.objects.get(objects::POSITION_WINDOW).max(1));
                // Delta's bit means only "at the target", also in a halt (manual, 0x6067).
                let unfinished =
                    self.profile_position.current.filter(|_| self.vendor == Vendor::Delta);
                let target = unfinished.map_or(self.ramp.position, |it| it.target);
                if (target - self.motor.position).abs() > window {
                    self.mode_status &= !REACHED;
                }
            }
        }
        let mode = &mut self.profile_position;
        self.mode_status |= flag(mode.is_acknowledged || mode.is_stuck, ACTIVE);
        mode.is_acknowledged &= !self.quirks.handshake.acknowledges_briefly;
        mode.previous_target = context.objects.get(objects::TARGET_POSITION);
        self.hold_ramp()
    }

    fn shake_hands(&mut self, context: &Context) {
        let mode = &mut self.profile_position;
        if context.rising & START != 0 && !mode.is_acknowledged {
            mode.latch_in = Some(self.quirks.acknowledge_delay);
        }
        if context.controlword & START == 0 {
            mode.latch_in = None;
            mode.is_stuck &= !mode.was_raised;
            mode.is_acknowledged &= mode.queued.is_some();
        }
        mode.was_raised = context.controlword & START != 0;
        match &mut mode.latch_in {
            Some(0) => self.latch_set_point(context),
            Some(ticks) => *ticks -= 1,
            None => {}
        }
    }

    fn latch_set_point(&mut self, context: &Context) {
        let get = |index| context.objects.get(index);
        let mode = &mut self.profile_position;
        let distance = context.units.turns(match self.quirks.handshake.latches_previous_target {
            true => mode.previous_target,
            false => get(objects::TARGET_POSITION),
        });
        // Manual, AL3F1.
        if self.vendor == Vendor::Delta && mode.has_wrapped && context.controlword & RELATIVE == 0 {
            mode.latch_in = None;
            return self.power.raise(Alarm::CountWrapped);
        }
        let origin = match context.controlword & RELATIVE {
            0 => {
                // Absolute targets count within the present wrap of the drive's 32 bits.
                let counted =
                    ((self.ramp.position - self.zero) * context.units.per_turn).round() as i64;
                self.zero + context.units.turns(counted - i64::from(counted as i32))
            }
            _ => mode.current.map_or(self.ramp.position, |current| current.target),
        };
        let speed = context.profile_speed();
        let set_point =
            Some(SetPoint { target: origin + distance, speed, rates: context.profile_rates() });
        if context.controlword & IMMEDIATELY != 0 || mode.current.is_none() {
            (mode.current, mode.queued) = (set_point, None);
        } else {
            mode.queued = set_point;
        }
        (mode.latch_in, mode.is_acknowledged) = (None, true);
        self.record.set_points += 1;
    }
}

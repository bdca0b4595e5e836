//! What an axis reports after each tick.

use super::modes::{Context, ERROR, flag};
use super::motor::Demand;
use super::power::State;
use super::vendor::Vendor;
use super::{Alarm, Axis, objects};

const WARNING: u16 = 1 << 7;
const REMOTE: u16 = 1 << 9;
const LIMIT_ACTIVE: u16 = 1 << 11;

impl Axis {
    pub(super) fn publish(&mut self, demand: Demand, context: &mut Context) {
        let is_cycling = context.tick.is_operational || context.tick.sync_period.is_some();
        if self.quirks.handshake.reports_only_while_cycling && !is_cycling {
            return;
        }
        let position = self.units_at(self.motor.reading(), context);
        let position_demand = self.units_at(self.ramp.position, context);
        let lag = position_demand.saturating_sub(position);
        let is_lagging = self.watch_following_error(demand, lag, context);

        let switches = self.switches();
        let limits = match self.vendor {
            Vendor::Delta => flag(switches & 2 != 0, 1 << 14) | flag(switches & 1 != 0, 1 << 15),
            Vendor::Shihlin => {
                flag(switches & 3 != 0, LIMIT_ACTIVE) | flag(self.motor.is_at_torque_limit, 1 << 14)
            }
            Vendor::Other => flag(switches & 3 != 0, LIMIT_ACTIVE),
        };
        let statusword =
            self.power.status_bits() | REMOTE | self.mode_status | limits | flag(is_lagging, ERROR);
        let is_close = lag.abs() <= context.objects.get(objects::POSITION_WINDOW);
        let statusword =
            statusword | flag(self.quirks.reached_under_way && is_close, super::modes::REACHED);
        let statusword = self.distort(statusword | flag(self.warning.number().is_some(), WARNING));
        // The SDP shows the level of its inputs, and its limit switches are normally closed.
        let is_inverted = self.quirks.normally_closed_limits || self.vendor == Vendor::Shihlin;
        let levels = switches ^ u32::from(flag(is_inverted, 3));
        let velocity_unit = context.units.velocity(1);
        for (index, value) in [
            (objects::STATUSWORD, statusword.into()),
            (objects::MODE_DISPLAY, self.mode_display().into()),
            (objects::POSITION, position),
            (objects::POSITION_DEMAND, position_demand),
            (objects::FOLLOWING_ERROR, lag),
            (
                objects::INTERNAL_POSITION,
                ((self.motor.position - self.zero) * f64::from(self.encoder)) as i64,
            ),
            (objects::VELOCITY, (self.motor.velocity / velocity_unit).round() as i64),
            (objects::VELOCITY_DEMAND, (self.ramp.velocity / velocity_unit) as i64),
            (objects::TORQUE, (self.motor.torque * 1e3).round() as i64),
            (objects::TORQUE_DEMAND, (self.torque_demand * 1e3) as i64),
            (objects::DIGITAL_INPUTS, levels.into()),
        ] {
            context.objects.set(index, value);
        }
        let code = self.power.alarm.map_or(self.warning_code(), |it| self.vendor.codes(it).1);
        if code != 0 || !self.quirks.handshake.keeps_error_code {
            context.objects.set(objects::ERROR_CODE, code.into());
        }
        self.profile_position.watch_count(position);
        self.withhold_position(position, context);
    }

    /// The statusword that a drive with quirks shows in place of the right one.
    fn distort(&self, statusword: u16) -> u16 {
        let quirks = &self.quirks.handshake;
        if quirks.not_ready_until_operational && self.power.state == State::NotReady {
            return 0;
        }
        let in_fault = flag(self.power.state == State::Fault, quirks.bits_in_fault);
        (statusword | quirks.bits_always_set | in_fault) & !quirks.bits_never_set
    }

    fn withhold_position(&mut self, position: i64, context: &mut Context) {
        let (quirks, tick) = (&self.quirks.handshake, context.tick);
        let is_cycling = tick.is_operational && (tick.sync_period.is_some() || !self.is_canopen);
        self.cycles = if is_cycling { self.cycles.saturating_add(1) } else { 0 };
        let index = objects::POSITION + self.offset;
        let truths = &mut context.objects.dictionary.uploaded_instead;
        truths.retain(|&(it, _)| it != index);
        if self.cycles < quirks.late_position {
            context.objects.set(objects::POSITION, 0);
        } else if self.cycles < quirks.late_cyclic_position {
            truths.push((index, position as i32));
            context.objects.set(objects::POSITION, 0);
        }
    }

    /// The standard only flags a following error. Both known vendors also raise an alarm.
    fn watch_following_error(&mut self, demand: Demand, lag: i64, context: &Context) -> bool {
        let window = context.objects.get(objects::FOLLOWING_WINDOW);
        let is_outside = matches!(demand, Demand::Position { .. })
            && window > 0
            && lag.unsigned_abs() > window as u64;
        self.lagging_for = if is_outside { self.lagging_for + context.time } else { 0.0 };
        let is_lagging =
            self.lagging_for > context.objects.get(objects::FOLLOWING_TIME) as f64 / 1e3;
        if is_lagging && self.vendor != Vendor::Other {
            self.power.raise(Alarm::FollowingError);
        }
        is_lagging && matches!(self.mode, 1 | 8)
    }
}

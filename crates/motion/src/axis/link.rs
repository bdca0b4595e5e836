//! The bus's side of an axis.

use super::{Activity, Axis, Contact, Scale};
use crate::command::Kind;
use crate::config::{is_positive, resting_mode};
use crate::drive::{Drive, Feedback, Order, Power, Request, SetPoint};
use crate::profile::State;
use crate::{AxisError, Command, ConfigError, Direction, Mode};
use servobus_cia402::Failure;
use std::time::Duration;

/// Without feedback, position targets run on for this many cycles or turns, whichever is more.
const BLIND_CYCLES: u32 = 3;
const BLIND_TURNS: f64 = 0.25;

/// A motor that stays within so many turns stands still.
const REST_WINDOW: f64 = 1e-3;

/// What a bus tells an axis, apart from feedback.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BusEvent {
    /// Stop under control, with [`AxisError::StoppedByBus`].
    Stop,
    /// The drive is out of reach. Every command fails, and so do new ones.
    Unreachable,
    /// The drive is back and may have lost its position. The axis is disabled and not homed, and
    /// needs a reset.
    Back,
    /// Stop, disable and take no more commands. Keep cycling until the axis
    /// [is idle](Axis::is_idle).
    ShutDown,
}

/// The latest order of each kind, until the end of the cycle.
#[derive(Debug, Default)]
#[repr(C)]
pub(super) struct Outbox {
    has_any: bool,
    orders: [Option<Order>; 8],
}

impl Outbox {
    const POWER: usize = 2;
    const TASK: usize = 3;

    pub(super) fn put(&mut self, order: Order) {
        let slot = match order {
            Order::Abandon => 0,
            Order::Restart => 1,
            Order::Power(_) => Self::POWER,
            Order::Start(_) => Self::TASK,
            Order::LimitTorque(_) => 4,
            Order::SetOutputs { .. } => 5,
            Order::Arm(probe, _) => 6 + probe as usize,
        };
        (self.orders[slot], self.has_any) = (Some(order), true);
    }

    #[cold]
    fn hand_over<D: Drive + ?Sized>(&mut self, drive: &mut D) {
        self.has_any = false;
        self.orders.iter_mut().filter_map(Option::take).for_each(|order| drive.obey(order));
    }

    pub(super) fn has_power_request(&self) -> bool {
        self.orders[Self::POWER].is_some()
    }

    pub(super) fn drop_task(&mut self) {
        self.orders[Self::TASK] = None;
    }

    /// Whether the drive's feedback does not reflect its power state or its task yet.
    #[inline]
    fn is_ahead(&self) -> bool {
        self.has_any && self.orders[..=Self::TASK].iter().any(Option::is_some)
    }
}

#[doc(hidden)]
impl Axis {
    /// Joins the axis to its drive, which gets a cycle every `period`.
    ///
    /// To start afresh with another drive, first report the old one as
    /// [unreachable](BusEvent::Unreachable).
    pub fn attach(&mut self, drive: &dyn Drive, period: Duration) -> Result<(), ConfigError> {
        self.config.check()?;
        let capabilities = drive.capabilities();
        let modes = self.config.select_modes(capabilities.modes)?;
        if let Some(&lacking) = self.config.features.iter().find(|&&it| !capabilities.has(it)) {
            return Err(ConfigError::UnsupportedFeature(lacking));
        }
        let counts = capabilities.counts_per_turn / self.config.units.per_turn;
        let period = period.as_secs_f64();
        if !is_positive(counts) {
            return Err(ConfigError::NotPositive("counts per turn"));
        } else if period == 0.0 {
            return Err(ConfigError::NotPositive("cycle period"));
        } else if self.limits.velocity * period * counts >= f64::from(1 << 30) {
            return Err(ConfigError::OutOfRange("maximum velocity"));
        }
        let sign = if self.config.direction == Direction::Positive { 1.0 } else { -1.0 };
        let (counts_per_unit, units_per_count) = (sign * counts, sign / counts);
        self.scale = Scale { counts_per_unit, units_per_count, sign, origin: self.scale.origin };
        self.limits.window = self.limits.window.max(1.5 / counts);
        self.rest.window = REST_WINDOW * self.config.units.per_turn + 1.0 / counts;
        (self.capabilities, self.modes) = (capabilities, modes);
        self.resting_mode = resting_mode(modes);
        (self.period, self.frequency) = (period, 1.0 / period);
        (self.contact, self.has_measured) = (Contact::Running, false);
        self.error.take_if(|error| *error == AxisError::Unreachable);
        self.outbox = Outbox::default();
        Ok(())
    }

    /// Takes the drive's feedback, before the user's code. `gap` periods went by without a cycle.
    #[inline]
    pub fn handle_feedback<D: Drive + ?Sized>(&mut self, drive: &D, gap: u32) {
        self.has_stepped = false;
        if self.contact == Contact::Detached {
            return;
        }
        self.feedback = drive.feedback();
        if self.feedback.is_fresh {
            self.measure(gap);
        } else {
            self.watch_blind_travel(gap);
        }
        if self.outbox.is_ahead() {
            self.feedback.power = Power::Changing;
            return;
        }
        let is_off = matches!(self.activity, Activity::Off);
        if self.feedback.error.is_some() || is_off == (self.feedback.power == Power::Enabled) {
            self.handle_power();
        }
        if self.feedback.is_fresh {
            self.track();
        }
        if matches!(self.activity, Activity::Task(_) | Activity::Halting(_)) {
            self.watch_task();
        }
        if self.feedback.is_fresh && !matches!(self.activity, Activity::Off) {
            self.watch_motor();
        }
        self.end_if_over();
    }

    /// If the targets were lost too, the next one to arrive is a step, and a ramp would add to it.
    #[cold]
    fn watch_blind_travel(&mut self, gap: u32) {
        self.unmeasured = self.unmeasured.saturating_add(gap).saturating_add(1);
        let (cycles, from) = &mut self.blind;
        *cycles = cycles.saturating_add(1);
        let turns = (self.demand.position - *from).abs() / self.config.units.per_turn;
        if *cycles > BLIND_CYCLES
            && turns > BLIND_TURNS
            && self.is_host_driven()
            && self.is_in_position_mode()
        {
            self.fail_hard(AxisError::StoppedByBus);
        }
    }

    #[inline]
    fn measure(&mut self, gap: u32) {
        let position = self.scale.position(self.feedback.position);
        let has_measured = std::mem::replace(&mut self.has_measured, true);
        // The drive measures on its own clock, so only whole periods count, not the host's jitter.
        let (elapsed, rate) = match std::mem::take(&mut self.unmeasured).saturating_add(gap) {
            0 => (self.period, self.frequency),
            missed => {
                let periods = f64::from(missed) + 1.0;
                (periods * self.period, self.frequency / periods)
            }
        };
        self.blind = (0, self.demand.position);
        let velocity = match self.feedback.velocity {
            Some(counts) => counts * self.scale.units_per_count,
            None if has_measured => (position - self.actual.position) * rate,
            None => 0.0,
        };
        let acceleration = (velocity - self.actual.velocity) * rate;
        self.actual = State { position, velocity, acceleration };

        if has_measured && (position - self.rest.position).abs() <= self.rest.window {
            self.rest.lasted += elapsed;
        } else {
            (self.rest.position, self.rest.lasted) = (position, 0.0);
        }
    }

    /// What the host does not control follows the motor, so that the next mode starts from there.
    #[inline]
    fn track(&mut self) {
        let is_confirmed = self.feedback.mode == self.mode;
        match self.activity {
            Activity::Off | Activity::Task(_) | Activity::Halting(_) => {}
            Activity::Torque { .. } if is_confirmed => {}
            _ if self.mode == Some(Mode::CyclicVelocity) && is_confirmed => {
                self.demand.position = self.actual.position;
                return;
            }
            _ => return,
        }
        self.demand = State::moving(self.actual.position, self.actual.velocity);
    }

    #[cold]
    fn handle_power(&mut self) {
        let Feedback { power, error, .. } = self.feedback;
        let (was_off, was_halting) =
            (self.activity == Activity::Off, matches!(self.activity, Activity::Halting(_)));
        let error = match error {
            None if was_off => {
                if self.schedule.active_kind() == Some(Kind::Enable) {
                    (self.demand.velocity, self.last_step) = (0.0, 0.0);
                    self.mode = self.resting_mode;
                    self.enter(Activity::Hold);
                } else {
                    self.switch_off(Request::Disable);
                }
                return;
            }
            // A drive that has no better way to halt does so by a quick stop.
            None if was_halting => return self.go_off(),
            None => AxisError::NotEnabled,
            Some(AxisError::Drive(Failure::StoppedByItself(_)))
                if self.feedback.limit_switches != [false; 2] =>
            {
                let is_positive = self.is_at_limit_switch(Direction::Positive);
                let end = if is_positive { Direction::Positive } else { Direction::Negative };
                AxisError::LimitSwitch(end)
            }
            Some(error) => error,
        };
        if power != Power::Enabled && !was_off {
            self.go_off();
        }
        match (self.error, error) {
            // The alarm comes later than the fault.
            (Some(AxisError::Fault { .. }), AxisError::Fault { .. }) => self.error = Some(error),
            (_, AxisError::FollowingError) if power == Power::Enabled => self.fail_hard(error),
            (Some(_), _) => {}
            (None, _) => self.fail(error),
        }
    }

    /// Gives the drive this cycle's orders and set-point, after the user's code.
    #[inline]
    pub fn apply<D: Drive + ?Sized>(&mut self, drive: &mut D) {
        debug_assert!(self.has_stepped, "the axes advance first");
        if self.outbox.has_any {
            self.outbox.hand_over(drive);
        }
        let velocity_offset = std::mem::take(&mut self.velocity_offset);
        let Some(mode) = self.mode.filter(|mode| mode.is_cyclic()) else { return };
        let Scale { counts_per_unit, sign, .. } = self.scale;
        let only = |is_used: bool, value: f64| if is_used { value } else { 0.0 };
        let is_torque = mode == Mode::CyclicTorque;
        drive.follow(&SetPoint {
            mode,
            position: self.scale.counts(self.demand.position),
            velocity: only(!mode.is_cyclic_position(), self.demand.velocity * counts_per_unit),
            torque_percent: only(is_torque, self.torque_percent * sign),
            velocity_offset: only(mode == Mode::CyclicPosition, velocity_offset * counts_per_unit),
            torque_offset_percent: only(!is_torque, self.torque_offset_percent * sign),
        });
    }

    /// Tells the axis what has happened. Repeating an event does no harm, except `Back`.
    pub fn handle_event(&mut self, event: BusEvent) {
        let is_shut_down = self.contact == Contact::ShutDown;
        match event {
            _ if self.contact == Contact::Detached => {}
            BusEvent::Stop if self.activity == Activity::Off && !self.is_busy() => {}
            BusEvent::Stop => self.fail(AxisError::StoppedByBus),
            BusEvent::Unreachable | BusEvent::Back => {
                self.go_off();
                self.outbox.orders[Outbox::POWER] = None;
                self.outbox.put(Order::Abandon);
                if !is_shut_down {
                    self.error = Some(AxisError::Unreachable);
                }
                self.schedule.end_each(|_, _| Some(crate::Status::Failed(AxisError::Unreachable)));
                (self.line, self.feedback) = (None, Feedback::default());
                self.lose_home();
                let is_back = event == BusEvent::Back;
                if is_back {
                    self.outbox.put(Order::Restart);
                    self.has_measured = false;
                }
                if !is_shut_down {
                    self.contact = if is_back { Contact::Running } else { Contact::Unreachable };
                }
            }
            BusEvent::ShutDown if is_shut_down => {}
            BusEvent::ShutDown => {
                // A disable is never refused once the axis is attached.
                let _ = self.start(Command::disable());
                self.contact = Contact::ShutDown;
            }
        }
    }
}

//! An axis on a Trumman EV, through Multi-drive or Multi-drive Lite as the drive is set up.

use super::client::{NOT_RESTARTED, RAM, RESTART_NEEDED, mark, p};
use super::{EvClient, EvState};
use crate::measurement::{Counter, Sample};
use crate::modbus::{Framing, LiteCommand, LiteFields, LiteOrder, LiteReply};
use crate::modbus::{MultiCommand, MultiOrder, PositionFormat};
use crate::timing::Load;
use crate::{Channel, Error, Failure, MotorStatus};
use servobus_motion::drive::{Capabilities, Task};
use servobus_motion::{Feature, Mode};
use std::time::Duration;

/// With the standard encoder, which has so many pulses (01-14).
const STEPS_PER_TURN: f64 = 10_000.0;
const STANDARD_PULSES: u16 = 2500;
/// A move is over once the motor stands within so many steps.
const WINDOW: i64 = 10;
/// The Hall count, then the target and the position in two words each.
const POSITIONS: u16 = 0x4612;
const LATEST_LINE_ERROR: u16 = 0x4800;
const TIMED_OUT: u16 = 0x85;
const COMMUNICATION_ALARM: u16 = 21;
/// In turns/s²: 0.2 s to 3000 r/min (manual, 10.4).
const HARDEST_RAMP: f64 = 250.0;
const ATTEMPTS: u8 = 4;

// The operating values that an axis borrows, each the first of eight data sets.
const SPEED: u16 = RAM + p(3, 9);
const ACCELERATION: u16 = RAM + p(4, 1);
const DECELERATION: u16 = RAM + p(4, 9);
const TORQUE_LIMIT: u16 = RAM + p(7, 1);
const BORROWED: [u16; 4] = [SPEED, ACCELERATION, DECELERATION, TORQUE_LIMIT];

#[derive(Debug)]
pub(crate) struct EvServo {
    drive: EvClient,
    /// Set for Multi-drive.
    format: Option<PositionFormat>,
    /// From the axis or its profile.
    given_counts: Option<f64>,
    counts_per_turn: f64,
    counter: Counter,
    data_set: u16,
    /// What the twin of [`NOT_RESTARTED`] was given.
    mark: Option<u16>,
}

/// For commands that the drive refuses when there is nothing for them to do.
fn if_possible(outcome: Result<(), Error>) -> Result<(), Error> {
    outcome.or_else(|error| if error.is_unanswered() { Err(error) } else { Ok(()) })
}

impl EvClient {
    fn decline(&self, name: &'static str, why: &'static str) -> Error {
        Failure::Declined(why).of(self.channel.station, name)
    }

    /// Three sensors each change once for each pole.
    async fn hall_counts_per_turn(&self) -> Result<f64, Error> {
        Ok(3.0 * f64::from(self.get(p(1, 2)).await?))
    }

    pub(crate) async fn motor_status(&self) -> Result<MotorStatus, Error> {
        let [hall, _, _, high, low] = self.channel.read_array(POSITIONS).await?;
        let (position, counts_per_turn) = match self.get(p(8, 1)).await? {
            2 => {
                let is_standard = self.get(p(1, 14)).await? == STANDARD_PULSES;
                (
                    self.position_format().await?.parse(high, low),
                    is_standard.then_some(STEPS_PER_TURN),
                )
            }
            _ => ((hall as i16).into(), Some(self.hall_counts_per_turn().await?)),
        };
        Ok(MotorStatus { position, counts_per_turn, is_powered: self.status().await?.is_enabled() })
    }
}

impl EvServo {
    pub(crate) fn new(channel: Channel, given_counts: Option<f64>) -> Self {
        let (drive, counter) = (EvClient::new(channel), Counter::new(1));
        Self {
            drive,
            format: None,
            given_counts,
            counts_per_turn: 0.0,
            counter,
            data_set: 0,
            mark: None,
        }
    }

    fn invalid(&self, why: &'static str) -> Error {
        Failure::Invalid(why).of(self.drive.channel.station, "the move")
    }

    /// The scheduler puts such orders for up to four drives in one frame.
    async fn send(&self, multi: MultiCommand, lite: LiteCommand) -> Result<(), Error> {
        let channel = &self.drive.channel;
        let Some(format) = self.format else {
            let order = LiteOrder::new(channel.station, lite, LiteFields::STATE);
            let replies = channel.multi_drive_lite(&[order]).await;
            return self.drive.accepted(replies, LiteReply::is_accepted).map(drop);
        };
        let replies = channel.multi_drive(&[MultiOrder::new(channel.station, format, multi)]).await;
        self.drive.accepted(replies, |reply| reply.is_accepted).map(drop)
    }

    async fn run(&self, rpm: i16) -> Result<(), Error> {
        self.send(MultiCommand::Run(rpm), LiteCommand::Run(rpm)).await
    }

    fn rpm(&self, velocity: f64) -> i16 {
        (velocity / self.counts_per_turn * 60.0).round() as i16
    }

    async fn set_operating(&self, first: u16, value: u16) -> Result<(), Error> {
        let address = first + self.data_set;
        if self.drive.channel.borrowed(|it| it.holds(address, &[value])) {
            Ok(())
        } else {
            self.drive.set(address, value).await
        }
    }

    /// The drive counts tenths of a second to 3000 r/min.
    fn ramp(&self, acceleration: f64) -> f64 {
        500.0 * self.counts_per_turn / acceleration
    }

    /// Rounded down, which never lengthens a stop.
    async fn set_braking(&self, deceleration: f64) -> Result<(), Error> {
        let tenths = (self.ramp(deceleration) + 1e-6).clamp(2.0, 100.0);
        self.set_operating(DECELERATION, tenths as u16).await
    }

    async fn set_ramps(&self, acceleration: f64) -> Result<(), Error> {
        let tenths = (self.ramp(acceleration) - 1e-6).ceil();
        if tenths > 100.0 {
            return Err(self.invalid("the EV's gentlest ramp is 5 turns/s² of the motor"));
        }
        self.set_operating(ACCELERATION, (tenths as u16).max(2)).await?;
        self.set_braking(acceleration).await
    }

    /// MA needs a motor at rest, and the manual contradicts itself on whether CMA is absolute. So
    /// MA is preferred, and the target is read back. Both can be repeated.
    async fn move_to(&self, format: PositionFormat, steps: i32) -> Result<(), Error> {
        let mut outcome = Ok(());
        for _ in 0..ATTEMPTS {
            let is_at_rest = self.drive.status().await?.rpm == 0 && outcome.is_ok();
            let command = if is_at_rest {
                MultiCommand::MoveTo(steps)
            } else {
                MultiCommand::RetargetTo(steps)
            };
            outcome = self.send(command, LiteCommand::Report).await;
            if outcome.is_ok() {
                let [high, low] = self.drive.channel.read_array(POSITIONS + 1).await?;
                let why = "the drive took another target than it was sent; check 08-15";
                return match format.parse(high, low) == steps {
                    true => Ok(()),
                    false => Err(self.drive.decline("the move", why)),
                };
            }
        }
        outcome
    }

    /// The watchdog stays armed, so it trips whenever a program ends.
    async fn clear_old_timeout(&mut self) -> Result<(), Error> {
        if self.drive.status().await?.alarm == Some(COMMUNICATION_ALARM)
            && self.drive.get(LATEST_LINE_ERROR).await? == TIMED_OUT
        {
            log::info!("station {} had timed out before the start", self.drive.channel.station);
            self.disable().await?;
            if_possible(self.reset().await)?;
        }
        Ok(())
    }

    /// The manual gives 10,000 steps to a turn "by default" (7.5), and no rule for other encoders.
    async fn steps_per_turn(&self, format: PositionFormat) -> Result<f64, Error> {
        let (drive, pulses) = (&self.drive, self.drive.get(p(1, 14)).await?);
        let increments = drive.channel.options().increments_per_turn;
        match increments.or(self.given_counts) {
            _ if pulses == STANDARD_PULSES => Ok(increments.unwrap_or(STEPS_PER_TURN)),
            _ if format == PositionFormat::TurnsAndSteps => {
                let why = "with another encoder than 2500 pulses (01-14), the steps in a turn are \
                           in doubt; set it to 1, and switch the drive off and on";
                Err(drive.decline("08-15", why))
            }
            given => given.ok_or(Failure::EncoderPulses(pulses).of(drive.channel.station, "01-14")),
        }
    }

    /// Multi-drive or Lite, and what follows from it.
    async fn choose_protocol(&mut self) -> Result<&'static [Mode], Error> {
        let drive = &self.drive;
        match (drive.get(p(8, 1)).await?, drive.get(p(2, 10)).await?) {
            (2, _) if drive.channel.framing == Framing::Ascii => {
                Err(drive.decline("08-01", "Multi-drive needs RTU; turn switch SW2-5 off"))
            }
            (2, _) => {
                let format = drive.position_format().await?;
                let [_, steps] = drive.channel.read_array(POSITIONS + 3).await?;
                if format == PositionFormat::TurnsAndSteps && f64::from(steps) > STEPS_PER_TURN {
                    let why = "the drive counts in another format; switch it off and on";
                    return Err(drive.decline("08-15", why));
                }
                self.counts_per_turn = self.steps_per_turn(format).await?;
                self.format = Some(format);
                self.counter = Counter::new((1 << 16) * STEPS_PER_TURN as i64);
                Ok(&[Mode::ProfileVelocity, Mode::ProfilePosition])
            }
            (0, 3) if drive.get(p(2, 3)).await? == 1 => {
                let given = drive.channel.options().increments_per_turn;
                self.counts_per_turn = given.unwrap_or(drive.hall_counts_per_turn().await?);
                (self.format, self.counter) = (None, Counter::new(1 << 16));
                Ok(&[Mode::ProfileVelocity])
            }
            _ => {
                let why = "an axis needs Multi-drive (08-01 = 2) or Multi-drive Lite (08-01 = 0, \
                           02-03 = 1, 02-10 = 3); set one, and switch the drive off and on";
                Err(drive.decline("08-01", why))
            }
        }
    }

    pub(crate) async fn set_up(&mut self) -> Result<(Capabilities, Load), Error> {
        if self.drive.is_marked(RESTART_NEEDED).await? {
            let why = "one has been changed, and applies only after a restart; switch the drive \
                       off and on";
            return Err(self.drive.decline("01-14, 08-01 and 08-15", why));
        }
        let modes = self.choose_protocol().await?.iter().copied().collect();
        let why = match self.drive.get(p(2, 14)).await? {
            0 => Some("the drive is always enabled; set it to 1"),
            2 => Some("the drive releases its brake whenever it is disabled; set it to 1"),
            _ => None,
        };
        why.map_or(Ok(()), |why| Err(self.drive.decline("02-14", why)))?;
        if self.mark.is_none() {
            self.clear_old_timeout().await?;
        }
        let (drive, channel) = (&self.drive, &self.drive.channel);
        for first in BORROWED {
            channel.borrow(first, 8).await?;
        }
        channel.borrow(RAM + NOT_RESTARTED, 1).await?;
        let mark = *self.mark.insert(mark(drive.get(NOT_RESTARTED).await?));
        drive.set(RAM + NOT_RESTARTED, mark).await?;
        let load = Load {
            characters: channel.framing.length(6) + channel.framing.length(23),
            frames_per_stop: 2,
            watchdog: Duration::from_millis(
                drive.watchdog_millis(drive.get(p(9, 12)).await?).into(),
            ),
        };
        let capabilities =
            Capabilities::new(self.counts_per_turn, modes).with(Feature::TorqueLimit);
        Ok((capabilities.with_hardest_ramp(HARDEST_RAMP * self.counts_per_turn), load))
    }

    /// A drive that has restarted counts from zero, and has lost its limits.
    async fn check_mark(&self) -> Result<(), Error> {
        match Some(self.drive.get(RAM + NOT_RESTARTED).await?) == self.mark {
            true => Ok(()),
            false => Err(self.drive.decline("the position", "the drive has restarted")),
        }
    }

    /// One of its two frames is shared with other drives. The position comes last, and so fresh.
    pub(crate) async fn sample(&mut self) -> Result<Sample, Error> {
        let (drive, channel) = (&self.drive, &self.drive.channel);
        let (state, alarm, rpm, count) = if let Some(format) = self.format {
            let status = drive.status().await?;
            let order = MultiOrder::new(channel.station, format, MultiCommand::Report);
            let reply = drive.accepted(channel.multi_drive(&[order]).await, |_| true)?;
            self.data_set = status.data_set & 7;
            (status.state, status.alarm, status.rpm, reply.position)
        } else {
            let fields = [LiteFields::STATE, LiteFields::ALARM, LiteFields::SPEED];
            let order =
                LiteOrder::new(channel.station, LiteCommand::Report, fields.into_iter().collect());
            let reply = drive.accepted(channel.multi_drive_lite(&[order]).await, |_| true)?;
            let [state, alarm, rpm] = fields.map(|field| reply.word(field).unwrap_or(0));
            let hall_count = drive.get(POSITIONS).await? as i16;
            (
                EvState::parse(state),
                Some(alarm).filter(|&it| it != 0),
                rpm as i16,
                hall_count.into(),
            )
        };
        // A restart may also have come between the two frames, and shows as a count near zero.
        if !state.is_enabled() || self.counter.has_fallen_to_zero(count.into()) {
            self.check_mark().await?;
        }
        Ok(Sample {
            position: self.counter.update(count.into()),
            velocity: f64::from(rpm) / 60.0 * self.counts_per_turn,
            is_powered: state.is_enabled(),
            alarm,
            ..Sample::default()
        })
    }

    pub(crate) async fn prepare(&mut self) -> Result<(), Error> {
        self.data_set = self.drive.status().await?.data_set & 7;
        self.drive.arm_watchdog().await?;
        self.check_mark().await
    }

    pub(crate) async fn enable(&mut self) -> Result<(), Error> {
        // The manual does not say that disabling forgets the last speed.
        if_possible(self.run(0).await)?;
        self.send(MultiCommand::Enable, LiteCommand::Enable).await?;
        if_possible(self.run(0).await)?;
        self.check_mark().await
    }

    pub(crate) async fn disable(&mut self) -> Result<(), Error> {
        self.send(MultiCommand::Disable, LiteCommand::Disable).await
    }

    pub(crate) async fn quick_stop(&mut self) -> Result<(), Error> {
        // ISTOP is described for speed commands only.
        match self.send(MultiCommand::Stop, LiteCommand::Stop).await {
            Err(error) if !error.is_unanswered() => if_possible(self.run(0).await),
            outcome => outcome,
        }
    }

    pub(crate) async fn reset(&mut self) -> Result<(), Error> {
        self.drive.reset_alarm().await
    }

    pub(crate) async fn release(&mut self) -> Result<(), Error> {
        let sets = BORROWED.into_iter().flat_map(|first| first..first + 8);
        for address in sets.chain([RAM + NOT_RESTARTED]).collect::<Vec<_>>() {
            if let Some(words) = self.drive.channel.borrowed(|it| it.to_restore(address, 1)) {
                self.drive.set(address, words[0]).await?;
            }
        }
        Ok(())
    }

    pub(crate) async fn limit_torque(&self, percent: f64) -> Result<(), Error> {
        self.set_operating(TORQUE_LIMIT, (percent * 10.0).clamp(0.0, 2000.0) as u16).await
    }

    pub(crate) async fn start(&mut self, task: Task) -> Result<(), Error> {
        match (task, self.format) {
            (Task::Move { target, velocity, acceleration, .. }, Some(format)) => {
                let steps = i32::try_from(self.counter.to_drive(target)).ok();
                let steps = steps.filter(|steps| PositionFormat::RANGE.contains(steps));
                let steps = steps.ok_or(self.invalid("the EV counts 32,767 turns either way"))?;
                let rpm @ 60..=4000 = self.rpm(velocity) else {
                    return Err(self.invalid("the EV moves at 60 to 4000 r/min"));
                };
                self.set_operating(SPEED, rpm as u16).await?;
                self.set_ramps(acceleration).await?;
                self.move_to(format, steps).await
            }
            (Task::Run { velocity, acceleration, .. }, format) => {
                let rpm = self.rpm(velocity);
                if format.is_none() && !LiteCommand::Run(rpm).is_in_range() {
                    return Err(self.invalid("Multi-drive Lite runs at 60 to 10,000 r/min"));
                } else if format.is_some() && !MultiCommand::Run(rpm).is_in_range() {
                    return Err(self.invalid("Multi-drive runs at up to 4000 r/min"));
                }
                self.set_ramps(acceleration).await?;
                self.run(rpm).await
            }
            (Task::Halt { deceleration }, _) => {
                self.set_braking(deceleration).await?;
                self.run(0).await
            }
            _ => Err(self.invalid("the EV has no such command")),
        }
    }

    pub(crate) async fn has_arrived(&mut self, task: Task, sample: &Sample) -> Result<bool, Error> {
        let is_near = |target: i64| target.abs_diff(sample.position) <= WINDOW as u64;
        Ok(sample.velocity == 0.0 && matches!(task, Task::Move { target, .. } if is_near(target)))
    }
}

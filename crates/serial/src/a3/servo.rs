//! An axis on an ASDA-A3. Every task is written to the last path, in RAM, and triggered.

use super::client::{AUXILIARY, INPUT_SOURCES, INPUTS, Input, JOG, TRIGGER, p, pairs};
use super::{A3Client, homing};
use crate::measurement::{Counter, Sample};
use crate::timing::Load;
use crate::words::split;
use crate::{Channel, DriveOptions, Error, Failure, MotorStatus};
use servobus_motion::drive::{Capabilities, Task};
use servobus_motion::{Feature, Mode};
use std::time::Duration;

const PULSES_PER_TURN: f64 = 16_777_216.0;
const PR_MODE: u16 = 0x01;
const PATH: u8 = 99;
/// Slots 14 and 15 are the factory's protective stops.
const RAMP_SLOT: u16 = 13;
const SPEED_SLOT: u16 = 15;
const RAMPS: u16 = RAMP_SLOT << 12 | RAMP_SLOT << 8;
const INTERRUPTING: u16 = 0x10;
const SPEED_PATH: u16 = 1;
const POSITION_PATH: u16 = 2;

/// DI.TRQLM and DI.TCM0 (manual, table 8.1).
const TORQUE_LIMIT_ON: u16 = 0x09;
const INTERNAL_TORQUE: u16 = 0x16;
const LIMIT_FUNCTIONS: u16 = p(1, 2);
/// P1.002.Y.
const LIMITS_TORQUE: u16 = 0x10;
const TORQUE_LIMITS: u16 = p(1, 12);
const HIGHEST_TORQUE_PERCENT: f64 = 400.0;
const BRAKE_RELEASE_DELAY: u16 = p(1, 42);

/// What an axis changes in RAM and puts back at the end, with the number of words.
const BORROWED: [(u16, u8); 10] = [
    (p(0, 17), 8),
    (p(0, 21), 2),
    (LIMIT_FUNCTIONS, 1),
    (TORQUE_LIMITS, 6),
    (p(3, 3), 4),
    (p(5, 4), 6),
    (p(5, 20 + RAMP_SLOT), 2),
    (p(5, 60 + SPEED_SLOT), 2),
    (p(6, 0), 2),
    (p(7, 98), 4),
];

/// Position, speed, torque, the signals of P0.046, and the end of the present path.
const MONITORS: [u16; 5] = [0, 7, 54, 41, 64];
const POLLS_PER_RESTART_CHECK: u8 = 8;
const READY: u32 = 1 << 0;
const SERVO_ON: u32 = 1 << 1;
const ALARM: u32 = 1 << 6;
const HOMED: u32 = 1 << 8;
const WARNING: u32 = 1 << 10;

const REVERSE_LIMIT: u16 = 0x14;
const FORWARD_LIMIT: u16 = 0x15;
/// Warnings that stop the motor: emergency stop, serial timeout, overflow and software limits.
const STOPPING_WARNINGS: [u16; 5] = [0x13, 0x20, 0x235, 0x283, 0x285];

/// The inputs that make P1.012 to P1.014 limit the torque (manual, 6.6.2).
#[derive(Debug, Clone, Copy)]
struct TorqueInputs {
    internal: Input,
    /// Without one, P1.002 switches the limit on.
    switch: Option<Input>,
}

#[derive(Debug)]
pub(crate) struct A3Servo {
    drive: A3Client,
    counts_per_turn: f64,
    counter: Counter,
    polls: u8,
    signals: u32,
    path_end: i32,
    /// P6.001.
    home: i32,
    torque_inputs: Option<TorqueInputs>,
}

impl A3Client {
    async fn counts_per_turn(&self) -> Result<f64, Error> {
        let [numerator, denominator] = pairs(&self.channel.read_array::<4>(p(1, 44)).await?);
        let pulses = self.channel.options().increments_per_turn.unwrap_or(PULSES_PER_TURN);
        Ok(pulses * f64::from(denominator) / f64::from(numerator))
    }

    pub(crate) async fn motor_status(&self) -> Result<MotorStatus, Error> {
        Ok(MotorStatus {
            position: self.monitor(0).await?,
            counts_per_turn: Some(self.counts_per_turn().await?),
            is_powered: self.get(p(0, 46)).await? & SERVO_ON != 0,
        })
    }

    /// Writes borrowed registers, unless they hold these words.
    async fn update(&self, address: u16, words: &[u16]) -> Result<(), Error> {
        if self.channel.borrowed(|it| it.holds(address, words)) {
            Ok(())
        } else {
            self.set(address, words).await
        }
    }
}

impl A3Servo {
    pub(crate) fn new(channel: Channel) -> Self {
        Self {
            drive: A3Client::new(channel),
            counts_per_turn: 0.0,
            counter: Counter::new(1 << 32),
            polls: 0,
            signals: 0,
            path_end: 0,
            home: 0,
            torque_inputs: None,
        }
    }

    fn invalid(&self, why: &'static str) -> Error {
        Failure::Invalid(why).of(self.drive.channel.station, "the move")
    }

    fn tenths_of_rpm(&self, velocity: f64) -> Result<i32, Error> {
        let tenths = (velocity / self.counts_per_turn * 600.0).round();
        match tenths.abs() <= 60_000.0 && (tenths != 0.0 || velocity == 0.0) {
            true => Ok(tenths as i32),
            false => Err(self.invalid("the drive's speeds are 0.1 to 6000 rpm")),
        }
    }

    /// The drive counts milliseconds to 3000 rpm. Rounding down never lengthens a stop.
    async fn set_ramp(&self, acceleration: f64) -> Result<(), Error> {
        let milliseconds = 50_000.0 * self.counts_per_turn / acceleration + 1e-6;
        let milliseconds = milliseconds.clamp(1.0, 65_500.0) as u16;
        self.drive.update(p(5, 20 + RAMP_SLOT), &[milliseconds]).await
    }

    /// Both kinds of path that are used here can be repeated: neither is relative.
    async fn run(&self, kind: u16, data: i32, acceleration: f64) -> Result<(), Error> {
        self.set_ramp(acceleration).await?;
        let speed = if kind == POSITION_PATH { SPEED_SLOT } else { 0 };
        let [low, high] = split(data as u32);
        self.drive.set(p(7, 98), &[RAMPS | INTERRUPTING | kind, speed, low, high]).await?;
        self.drive.set(TRIGGER, &[PATH.into()]).await
    }

    async fn set_speed(&self, address: u16, velocity: f64) -> Result<(), Error> {
        self.drive.update(address, &split(self.tenths_of_rpm(velocity)? as u32)).await
    }

    async fn map_monitors(&self) -> Result<(), Error> {
        self.drive.spare_eeprom().await?;
        let words: Vec<_> = MONITORS.into_iter().flat_map(|code| [code, 0]).collect();
        // A write takes eight words at most.
        self.drive.set(p(0, 17), &words[..8]).await?;
        self.drive.set(p(0, 21), &words[8..]).await
    }

    pub(crate) async fn set_up(&mut self) -> Result<(Capabilities, Load), Error> {
        let (drive, channel) = (&self.drive, &self.drive.channel);
        if channel.read_word(p(1, 1)).await? & 0xFF != PR_MODE {
            let why = "an axis needs PR mode; set it to 1, save, and switch the drive off and on";
            return Err(drive.decline("P1.001", why));
        }
        let servo_on = drive.servo_on_input().await?;
        self.counts_per_turn = drive.counts_per_turn().await?;
        let modes = [Mode::ProfilePosition, Mode::ProfileVelocity, Mode::Homing];
        let mut capabilities = Capabilities::new(self.counts_per_turn, modes.into_iter().collect());
        if channel.options().needs_torque_limit {
            // A new function of an input needs a restart (P2.010), so none is assigned here.
            let why = "it needs an input with the function TCM0; set P2.038 to 0x0116, save, and \
                       switch the drive off and on";
            let internal = drive.input_with(INTERNAL_TORQUE).await?;
            let internal = internal.ok_or(drive.decline("the torque limit", why))?;
            let switch = drive.input_with(TORQUE_LIMIT_ON).await?;
            self.torque_inputs = Some(TorqueInputs { internal, switch });
            capabilities = capabilities.with(Feature::TorqueLimit);
        }
        if !drive.has_axis() {
            let (sources, inputs) =
                (channel.read_word(INPUT_SOURCES).await?, channel.read_word(INPUTS).await?);
            let found = (!servo_on.is_on(inputs)).then_some([sources, inputs & sources]);
            channel.borrowed(|it| it.found_inputs = found);
        }
        for (address, count) in BORROWED.into_iter().chain([(AUXILIARY, 1)]) {
            channel.borrow(address, count).await?;
        }
        self.map_monitors().await?;
        self.counter.restart();
        let brake = Duration::from_millis(channel.read_word(BRAKE_RELEASE_DELAY).await?.into());
        let brake_release_delay = channel.options().brake_release_delay.or(Some(brake));
        let options = DriveOptions { brake_release_delay, ..channel.options() };
        channel.shared().options.insert(channel.station, options);
        let load = Load {
            characters: channel.framing.length(6) + channel.framing.length(23),
            frames_per_stop: 4,
            watchdog: Duration::from_secs(drive.watchdog_seconds().await?.into()),
        };
        Ok((capabilities, load))
    }

    /// After a restart, the registers show what the EEPROM selects, which may look like anything.
    async fn check_monitors(&self) -> Result<(), Error> {
        match self.drive.channel.read_word(p(0, 20)).await? == MONITORS[3] {
            true => Ok(()),
            false => Err(self.drive.decline("P0.020", "the drive has restarted")),
        }
    }

    pub(crate) async fn sample(&mut self) -> Result<Sample, Error> {
        let words: [u16; 10] = self.drive.channel.read_array(p(0, 9)).await?;
        let [position, speed, torque, signals, path_end] = pairs(&words);
        self.polls = (self.polls + 1) % POLLS_PER_RESTART_CHECK;
        let is_usual = signals & (READY | SERVO_ON) == READY | SERVO_ON && signals != position;
        if !is_usual || self.polls == 0 {
            self.check_monitors().await?;
        }
        let number =
            if signals & (ALARM | WARNING) != 0 { self.drive.alarm().await? } else { None };
        let is_stopped = signals & (ALARM | SERVO_ON) != SERVO_ON;
        let limit_switches = [REVERSE_LIMIT, FORWARD_LIMIT].map(|limit| number == Some(limit));
        let stops = |number: &u16| {
            signals & ALARM != 0
                || STOPPING_WARNINGS.contains(number)
                || (signals & READY == 0 && limit_switches == [false; 2])
        };
        (self.signals, self.path_end) = (signals, path_end as i32);
        Ok(Sample {
            position: self.counter.update((position as i32).into()),
            velocity: f64::from(speed as i32) / 600.0 * self.counts_per_turn,
            torque_percent: Some(f64::from(torque as i32) / 10.0),
            is_powered: !is_stopped,
            alarm: number.filter(stops),
            limit_switches,
            following_error: None,
        })
    }

    pub(crate) async fn prepare(&mut self) -> Result<(), Error> {
        let (drive, channel) = (&self.drive, &self.drive.channel);
        self.check_monitors().await?;
        if drive.counts_per_turn().await? != self.counts_per_turn {
            return Err(drive.decline("P1.044", "the gear ratio has changed; start the bus again"));
        }
        drive.spare_eeprom().await?;
        // P1.002 changes only with the servo off, so the limit is switched on ahead of its use.
        if let Some(TorqueInputs { switch: None, .. }) = self.torque_inputs {
            let switches = channel.read_word(LIMIT_FUNCTIONS).await?;
            if switches & LIMITS_TORQUE == 0 {
                self.limit_torque(HIGHEST_TORQUE_PERCENT).await?;
                drive.set(LIMIT_FUNCTIONS, &[switches | LIMITS_TORQUE]).await?;
            }
        }
        Ok(())
    }

    pub(crate) async fn enable(&mut self) -> Result<(), Error> {
        self.drive.set_enabled(true).await
    }

    pub(crate) async fn disable(&mut self) -> Result<(), Error> {
        self.drive.set_enabled(false).await
    }

    pub(crate) async fn quick_stop(&mut self) -> Result<(), Error> {
        self.drive.stop().await?;
        self.drive.spare_eeprom().await?;
        self.drive.set(JOG, &[0]).await
    }

    pub(crate) async fn reset(&mut self) -> Result<(), Error> {
        self.drive.reset_alarm().await
    }

    pub(crate) async fn release(&mut self) -> Result<(), Error> {
        let (drive, channel) = (&self.drive, &self.drive.channel);
        let Some(auxiliary) = channel.borrowed(|it| it.original(AUXILIARY)) else { return Ok(()) };
        drive.spare_eeprom().await?;
        for (address, count) in BORROWED {
            if let Some(words) = channel.borrowed(|it| it.to_restore(address, count)) {
                drive.set(address, &words).await?;
            }
        }
        if let Some([sources, inputs]) = channel.borrowed(|it| it.found_inputs) {
            drive.set(INPUT_SOURCES, &[sources]).await?;
            drive.set(INPUTS, &[inputs]).await?;
        }
        drive.restore_auxiliary(auxiliary).await
    }

    /// DI.TCM1 may be wired, and then chooses P1.014 in place of P1.012. So all three are set.
    pub(crate) async fn limit_torque(&self, percent: f64) -> Result<(), Error> {
        let Some(TorqueInputs { internal, switch }) = self.torque_inputs else { return Ok(()) };
        let percent = percent.clamp(1.0, HIGHEST_TORQUE_PERCENT) as u16;
        self.drive.spare_eeprom().await?;
        self.drive.set(TORQUE_LIMITS, &[percent, 0].repeat(3)).await?;
        for input in [internal].into_iter().chain(switch) {
            self.drive.set_input(input, true).await?;
        }
        Ok(())
    }

    pub(crate) async fn start(&mut self, task: Task) -> Result<(), Error> {
        match task {
            Task::Move { target, velocity, acceleration, .. } => {
                let target = i32::try_from(self.counter.to_drive(target)).map_err(|_| {
                    self.invalid("the target is beyond the drive's 32 bits; home it")
                })?;
                self.set_speed(p(5, 60 + SPEED_SLOT), velocity).await?;
                self.run(POSITION_PATH, target, acceleration).await
            }
            Task::Run { velocity, acceleration, .. } => {
                self.run(SPEED_PATH, self.tenths_of_rpm(velocity)?, acceleration).await
            }
            Task::Halt { deceleration } => self.run(SPEED_PATH, 0, deceleration).await,
            Task::Home { method, search_velocity, creep_velocity, acceleration, .. } => {
                let code = homing::code(method)
                    .ok_or(self.invalid("the ASDA-A3 lacks this homing method on Modbus"))?;
                self.drive.update(p(5, 4), &[code]).await?;
                self.set_speed(p(5, 5), search_velocity).await?;
                self.set_speed(p(5, 6), creep_velocity).await?;
                self.set_ramp(acceleration).await?;
                // No path follows.
                self.drive.update(p(6, 0), &[RAMPS, RAMP_SLOT]).await?;
                self.home = self.drive.get(p(6, 1)).await? as i32;
                self.drive.channel.write_registers(TRIGGER, &[0]).await
            }
            _ => Err(self.invalid("the ASDA-A3 has no torque control on Modbus")),
        }
    }

    pub(crate) async fn has_arrived(&mut self, task: Task, _: &Sample) -> Result<bool, Error> {
        if let Task::Move { target, .. } = task {
            let is_ours = i64::from(self.path_end) == self.counter.to_drive(target);
            return Ok(is_ours && self.drive.has_arrived(PATH).await?);
        }
        let is_home = self.signals & HOMED != 0 && self.drive.has_arrived(0).await?;
        if is_home {
            self.counter.restart_from(self.home.into());
        }
        Ok(is_home)
    }
}

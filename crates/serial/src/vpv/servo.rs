//! An axis on a VPV: power, alarms and feedback. It has no modes, because the serial manual gives
//! neither the encoding of the drive's modes nor the units of its speeds.

use super::Register::{self, D, R};
use super::WordOrder;
use super::client::{P702, VpvClient};
use crate::measurement::{Counter, Sample};
use crate::timing::Load;
use crate::vpv_protocol::VOLATILE;
use crate::{Channel, Error, Failure, MotorStatus};
use servobus_motion::drive::{Capabilities, SupportedModes, Task};
use std::time::Duration;

/// Commanded and actual position, speed, torque, the input and output signals, and the alarm.
const WATCHED: [Register; 13] =
    [D(40), D(41), D(42), D(43), D(2), D(3), D(10), D(11), D(202), D(203), D(206), D(207), D(600)];
// In C101 (manual, table 4-5): reverse and forward overtravel.
const ROT: i32 = 1 << 9;
const FOT: i32 = 1 << 8;
// In C103.
const ALM: i32 = 1 << 0;
const MTON: i32 = 1 << 22;

#[derive(Debug)]
pub(crate) struct VpvServo {
    drive: VpvClient,
    order: WordOrder,
    /// From the axis or its profile.
    given_counts: Option<f64>,
    counter: Counter,
}

impl VpvClient {
    /// P061, if P162 and P163 show that there is no gear.
    async fn counts_per_turn(&self) -> Result<Option<f64>, Error> {
        let own = self.read_value(R(2 * 61)).await?.into();
        let pulses = self.channel.options().increments_per_turn.unwrap_or(own);
        let is_direct = self.read_value(R(2 * 162)).await? == self.read_value(R(2 * 163)).await?;
        Ok((pulses > 0.0 && is_direct).then_some(pulses))
    }

    pub(crate) async fn motor_status(&self) -> Result<MotorStatus, Error> {
        Ok(MotorStatus {
            position: self.read_value(D(42)).await?,
            counts_per_turn: self.counts_per_turn().await?,
            is_powered: self.read_value(D(206)).await? & MTON != 0,
        })
    }
}

impl VpvServo {
    pub(crate) fn new(channel: Channel, given_counts: Option<f64>) -> Self {
        let (drive, counter) = (VpvClient::new(channel), Counter::new(1 << 32));
        Self { drive, order: WordOrder::LowFirst, given_counts, counter }
    }

    pub(crate) async fn set_up(&mut self) -> Result<(Capabilities, Load), Error> {
        self.order = self.drive.word_order().await?;
        let why = "the manual does not say how the gear scales positions; give the counts in a \
                   turn as `scale.counts_per_turn` in its profile";
        let counts = self.given_counts.or(self.drive.counts_per_turn().await?);
        let counts = counts.ok_or(Failure::Declined(why).of(self.drive.channel.station, "P162"))?;
        self.drive.watch(&WATCHED).await?;
        self.counter.restart();
        let load = Load {
            characters: 22 + 4 * WATCHED.len(),
            frames_per_stop: 3,
            watchdog: Duration::from_millis(self.drive.watchdog_millis().await?.into()),
        };
        Ok((Capabilities::new(counts, SupportedModes::default()), load))
    }

    pub(crate) async fn sample(&mut self) -> Result<Sample, Error> {
        let words = self.drive.read_watched(WATCHED.len() as u8).await?;
        let [commanded, position, speed, torque, inputs, outputs] =
            std::array::from_fn(|index| self.order.join([words[2 * index], words[2 * index + 1]]));
        Ok(Sample {
            position: self.counter.update(position.into()),
            velocity: speed.into(),
            torque_percent: Some(f64::from(torque) / 10.0),
            // C026 has it too, but in the encoder's pulses, before the gear.
            following_error: Some(commanded.wrapping_sub(position)),
            is_powered: outputs & MTON != 0,
            alarm: (outputs & ALM != 0).then_some(words[12]),
            limit_switches: [ROT, FOT].map(|bit| inputs & bit != 0),
        })
    }

    pub(crate) async fn prepare(&mut self) -> Result<(), Error> {
        Ok(())
    }

    pub(crate) async fn enable(&mut self) -> Result<(), Error> {
        self.drive.set_enabled(true).await
    }

    pub(crate) async fn disable(&mut self) -> Result<(), Error> {
        self.drive.set_enabled(false).await
    }

    pub(crate) async fn quick_stop(&mut self) -> Result<(), Error> {
        self.drive.stop().await
    }

    pub(crate) async fn reset(&mut self) -> Result<(), Error> {
        self.drive.reset_alarm().await
    }

    pub(crate) async fn release(&mut self) -> Result<(), Error> {
        if self.drive.channel.borrowed(|it| it.is_armed) {
            let stored = self.drive.read_value(R(P702)).await?;
            self.drive.write_values(R(VOLATILE + P702), &[stored]).await?;
        }
        Ok(())
    }

    fn lacks<T>(&self) -> Result<T, Error> {
        let why = "the VPV has no motion commands; use its control bits";
        Err(Failure::Invalid(why).of(self.drive.channel.station, "the move"))
    }

    pub(crate) async fn limit_torque(&self, _: f64) -> Result<(), Error> {
        self.lacks()
    }

    pub(crate) async fn start(&mut self, task: Task) -> Result<(), Error> {
        if let Task::Halt { .. } = task { self.drive.stop().await } else { self.lacks() }
    }

    pub(crate) async fn has_arrived(&mut self, _: Task, _: &Sample) -> Result<bool, Error> {
        self.lacks()
    }
}

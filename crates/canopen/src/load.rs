//! Whether a cycle's frames fit in it.

use crate::frame::frame_bits;
use crate::setup::{ErrorControl, Plan};
use crate::{BitRate, Error, Settings};
use std::time::Duration;

/// The bus is idle while the nodes answer the SYNC and while the controller computes.
const MOST: f64 = 0.8;
/// Every cycle has room for one request and its reply.
pub(crate) const SDO_BITS: u64 = 2 * frame_bits(8);
pub(crate) const LONGEST_CYCLE: Duration = Duration::from_secs(1);

/// The most bits that each kind of traffic takes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Load {
    bit_rate: BitRate,
    outputs: u64,
    /// With the SYNC.
    inputs: u64,
    /// In one heartbeat period.
    life_signs: u64,
}

impl Load {
    pub(crate) fn of<'a>(plans: impl Iterator<Item = &'a Plan>, bit_rate: BitRate) -> Self {
        let mut load =
            Self { bit_rate, outputs: 0, inputs: frame_bits(0), life_signs: frame_bits(1) };
        for plan in plans {
            let [outputs, inputs] = plan
                .pdos
                .each_ref()
                .map(|pdos| pdos.iter().map(|pdo| frame_bits(pdo.length().into())).sum::<u64>());
            load.outputs += outputs;
            load.inputs += inputs;
            load.inputs += plan.unwanted.iter().map(|&it| frame_bits(it.into())).sum::<u64>();
            load.life_signs += match plan.watch.control {
                ErrorControl::None => 0,
                ErrorControl::Heartbeat => frame_bits(1),
                ErrorControl::Guarding => frame_bits(0) + frame_bits(1),
            };
        }
        load
    }

    pub(crate) fn output_time(&self) -> Duration {
        self.bit_rate.time_of(self.outputs)
    }

    pub(crate) fn exchange_time(&self) -> Duration {
        self.bit_rate.time_of(SDO_BITS)
    }

    /// How long after a SYNC its inputs are awaited. They and the controller share the spare time.
    pub(crate) fn input_window(&self, period: Duration) -> Duration {
        let spare = period.saturating_sub(self.bit_rate.time_of(self.inputs + self.outputs));
        self.bit_rate.time_of(self.inputs) + spare / 2
    }

    /// The share of the bus's time.
    fn share(&self, settings: &Settings) -> f64 {
        self.bit_rate
            .time_of(self.outputs + self.inputs + SDO_BITS)
            .div_duration_f64(settings.period)
            + self
                .bit_rate
                .time_of(self.life_signs)
                .div_duration_f64(crate::heartbeat::beat(settings))
    }

    /// How many requests with their replies fit in each cycle.
    pub(crate) fn sdo_exchanges(&self, settings: &Settings) -> u32 {
        let spare = settings.period.mul_f64((MOST - self.share(settings)).max(0.0));
        1 + spare.div_duration_f64(self.exchange_time()) as u32
    }

    pub(crate) fn check(&self, settings: &Settings) -> Result<(), Error> {
        let fits = |period| {
            let mut tried = *settings;
            tried.period = period;
            self.share(&tried) <= MOST
        };
        if settings.period <= LONGEST_CYCLE && fits(settings.period) {
            return Ok(());
        }
        // Only what object 0x60C2 can express: up to 255 times a power of ten.
        let mut periods = [100, 1000, 10_000].into_iter().flat_map(|unit| {
            (1..=255).map(move |count| Duration::from_micros(count * unit).min(LONGEST_CYCLE))
        });
        let shortest = periods.find(|&period| fits(period)).unwrap_or(LONGEST_CYCLE);
        Err(Error::Cycle { asked: settings.period, shortest, bit_rate: self.bit_rate })
    }
}

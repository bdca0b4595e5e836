//! The attempts to configure a node, and how a failed one slows down the next.

use crate::script::{Script, Step};
use crate::{Failure, Transfer, little_endian};
use servobus_od::Address;
use std::time::Duration;

const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// What a step has shown.
pub(super) enum Finding {
    Nothing,
    /// The node has lost what it was armed with.
    Restart,
    /// An output has, or is meant to have, this value.
    Output(Address, u64),
}

#[derive(Debug, Default)]
pub(super) struct Configuration {
    script: Script,
    /// The step whose expectation failed last time, and what it read. While the node still has
    /// that value, an attempt reads only this and writes nothing.
    obstacle: Option<(usize, Option<u64>)>,
    /// Attempts in a row that the node has answered and failed.
    refusals: u32,
}

impl Configuration {
    pub(super) fn begin(&mut self) {
        self.script = Script::at(self.obstacle.map_or(0, |(place, _)| place));
    }

    pub(super) fn step<'a>(&self, steps: &'a [Step]) -> Option<&'a Step> {
        self.script.step(steps)
    }

    pub(super) fn skip(&mut self, steps: &[Step]) {
        self.script.go_on(steps);
    }

    pub(super) fn transfer(&self, step: &Step, buffer: &mut Option<Vec<u8>>) -> Option<Transfer> {
        self.script.transfer(step, buffer)
    }

    pub(super) fn advance(
        &mut self,
        steps: &[Step],
        outcome: Result<&[u8], Failure>,
    ) -> Result<Finding, Failure> {
        let (place, step) = (self.script.place(), self.script.step(steps));
        let advanced = self.script.advance(steps, outcome);
        let fetched = self.script.fetched();
        // Whatever else comes of looking at an obstacle, the node may be another by now.
        if let Some(obstacle) = self.obstacle.take()
            && (outcome.is_err() || obstacle != (place, fetched))
        {
            self.begin();
            return outcome.map(|_| Finding::Nothing);
        }
        if let (Some(Step::Expect(..)), Err(Failure::Mismatch(_))) = (step, advanced) {
            self.obstacle = Some((place, fetched));
        }
        advanced?;
        Ok(match (step, fetched) {
            (Some(Step::Witness(setting)), _)
                if !fetched.is_some_and(|it| setting.is_met_by(it)) =>
            {
                Finding::Restart
            }
            (Some(&Step::Hold(address)), Some(value)) => Finding::Output(address, value),
            (Some(Step::Offer(address, data)), _) => Finding::Output(*address, little_endian(data)),
            _ => Finding::Nothing,
        })
    }

    /// Forgets the failures, because the node is in the cycle or has booted.
    pub(super) fn reset(&mut self) {
        (self.obstacle, self.refusals) = (None, 0);
    }

    /// How long to wait after `failure`. Looking for a node that is gone writes nothing.
    pub(super) fn pause_after(&mut self, failure: Failure) -> Duration {
        use Failure::*;
        if matches!(failure, NoAnswer | Restarted | BusOff | Blocked)
            || failure == SdoTimeout(Address::new(0x1000, 0))
        {
            return FIRST_PAUSE;
        }
        self.refusals = (self.refusals + 1).min(8);
        (FIRST_PAUSE * (1 << (self.refusals - 1))).min(LONGEST_PAUSE)
    }
}

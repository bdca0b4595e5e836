//! The future that reads one device's state, ports and error counters when the master asks.
//!
//! It is apart from the device's worker, so that a slow mailbox never delays it.

use crate::acyclic::Port;
use crate::registers::{DL_STATUS, ERROR_COUNTERS};
use crate::state::Status;
use crate::work::SharedWork;
use crate::{Event, Failure, Position, clocks, topology};
use std::time::Duration;

pub(crate) struct Watcher {
    pub(crate) port: Port,
    pub(crate) work: SharedWork,
    pub(crate) follows_reference: bool,
    /// For each port, the device that its cable leads into: this one for port 0.
    pub(crate) cables: [Option<Position>; 4],
}

impl Watcher {
    pub(crate) async fn run(self) {
        loop {
            if std::mem::take(&mut self.port.state().needs_state_check) {
                self.check_state().await;
            } else if std::mem::take(&mut self.port.state().needs_survey) {
                if self.survey().await.is_err() {
                    self.port.state().health.links = [false; 4];
                }
            } else {
                self.port.idle().await;
            }
        }
    }

    async fn check_state(&self) {
        let Some(plan) = self.work.borrow_mut().plan.clone() else { return };
        let recoveries = self.port.state().health.recoveries;
        // The working counter tells of a missing device sooner, and apart from a silent bus.
        let status = Status::read(&self.port).await;
        let left_out_in = self.port.state().left_out_in;
        let is_lost = status.map_or(plan.placement.bytes() == 0, |status| match left_out_in {
            Some(bits) => status.bits() != bits,
            None => !status.is(plan.goal),
        });
        // An answer from before the last recovery says nothing of the present.
        if is_lost && self.port.state().health.recoveries == recoveries {
            self.port.shared.mark_lost(self.port.position);
        }
    }

    async fn survey(&self) -> Result<(), Failure> {
        let links = topology::links(self.port.read(DL_STATUS).await?);
        self.port.state().health.links = links;
        if self.follows_reference {
            let deviation = clocks::deviation_ns(&self.port).await?;
            self.port.state().health.clock_deviation = Some(Duration::from_nanos(deviation.into()));
        }
        // Two counters a port, for errors that arose in its own cable. Forwarded ones count elsewhere.
        let counters: [u8; 8] = self.port.read(ERROR_COUNTERS).await?;
        if counters == [0; 8] {
            return Ok(());
        }
        self.port.write(ERROR_COUNTERS, &[0; 8]).await?;
        for (pair, cable) in counters.chunks(2).zip(self.cables) {
            let errors = pair[0].max(pair[1]);
            if let Some(into) = cable.filter(|_| errors > 0) {
                self.port.shared.device(into).health.cable_errors += u64::from(errors);
                self.port.shared.report(Event::CableErrors(into, errors.into()));
            }
        }
        Ok(())
    }
}

//! Brings one device back to OP while the others keep cycling.

use crate::al_state::State;
use crate::back_off::{BackOff, SHORTEST_PAUSE};
use crate::eeprom::Eeprom;
use crate::registers::{DL_STATUS, STATION_ADDRESS};
use crate::state::Status;
use crate::worker::Worker;
use crate::{Event, Failure, Position, clocks, left_enabled, sii, topology};
use servobus_fieldbus::Direction;
use std::sync::atomic::Ordering::Relaxed;

impl Worker {
    pub(crate) async fn try_to_recover(&mut self) {
        let position = self.device.position;
        if self.trouble.is_none() {
            let failure = self.diagnose().await;
            (self.trouble, self.back_off) = (Some(failure), BackOff::default());
            self.port.shared.report(Event::Lost(position, failure));
        }
        // A device that has lost its power meanwhile may have been mended or replaced.
        if !self.back_off.is_due(self.port.now()) && Status::read(&self.port).await.is_ok() {
            return self.port.sleep(SHORTEST_PAUSE).await;
        }
        match self.recover().await {
            Ok(()) => {
                let (mut state, mut work) = (self.port.state(), self.work.borrow_mut());
                // What was asked of the device before it dropped out must not reach it now.
                if let Some(mut transfer) = work.submitted.take() {
                    transfer.fail(Failure::NoAnswer);
                    work.finished = Some(transfer);
                }
                // A shutdown may have been asked for meanwhile.
                state.health.is_operational = std::mem::take(&mut state.needs_recovery);
                state.health.recoveries += 1;
                state.health.restarts += u32::from(std::mem::take(&mut self.has_restarted));
                self.trouble = None;
                self.port.shared.has_changed.store(true, Relaxed);
                self.port.shared.report(Event::Recovered(position));
            }
            Err(failure) => {
                let failure = match failure {
                    Failure::NoReply { address, .. } => Failure::MailboxTimeout(address),
                    other => other,
                };
                if self.trouble.replace(failure) != Some(failure) {
                    self.port.shared.report(Event::RecoveryFailed(position, failure));
                }
                match failure {
                    Failure::NoAnswer => self.back_off = BackOff::default(),
                    _ => self.back_off.note_failure(self.port.now()),
                }
                self.port.sleep(SHORTEST_PAUSE).await;
            }
        }
    }

    async fn diagnose(&mut self) -> Failure {
        let status = match Status::read(&self.port).await {
            Ok(status) => status,
            Err(failure) => return failure,
        };
        if status.is(State::Init) {
            self.has_restarted = true;
            return Failure::FellToInit;
        }
        // INIT empties the mailbox, and its emergencies may say what happened.
        let _ = self.mailbox.drain().await;
        if status.is(State::Op) { Failure::NoProcessData } else { Failure::LeftOp(status.code) }
    }

    async fn recover(&mut self) -> Result<(), Failure> {
        let plan = self.plan()?;
        if Status::read(&self.port).await.is_err() {
            self.restore_address().await?;
        }
        if self.is_left_out() {
            // Its address is all that the devices behind it need.
            return self.leave_out().await;
        }
        self.check_identity().await?;
        self.enter_init().await?;
        let reference = self.reference.filter(|&reference| reference != self.device.position);
        if let Some(reference) =
            reference.filter(|_| self.device.has_clock && !plan.settings.is_free_run)
        {
            clocks::set_from_reference(&self.port, reference, self.device.delay_ns).await?;
            clocks::converge_in_cycle(&self.port, plan.settings.period).await?;
        }
        self.wake().await?;
        if plan.goal == State::PreOp {
            return Ok(());
        }
        let outputs = plan.fields(Direction::Outputs, 0).map(|(address, _)| address);
        left_enabled::disable(&mut self.mailbox, outputs, plan.has_quick_stop_bit).await?;
        plan.repeat(&mut self.mailbox).await?;
        plan.connect(&self.port, &self.device, self.offset).await?;
        plan.enter_safe_op(&mut self.mailbox).await?;
        plan.enter_op(&mut self.mailbox).await
    }

    /// Gives the device at our position our address, once it is certain to be in our place.
    pub(crate) async fn restore_address(&mut self) -> Result<(), Failure> {
        let position = self.device.position;
        let address_at = async |position: Position| {
            self.port.to(position).by_wire().read(STATION_ADDRESS).await.map(u16::from_le_bytes)
        };
        if let Some((upstream, port)) = self.device.upstream {
            // With a branch missing, later devices move up to its positions.
            let before = Position(position.0 - 1);
            let links = topology::links(self.port.to(upstream).read(DL_STATUS).await?);
            if !links[usize::from(port)] || address_at(before).await? != before.station() {
                return Err(Failure::NoAnswer);
            }
        }
        if address_at(position).await? == position.station() {
            return Ok(());
        }
        self.has_restarted = true;
        let port = self.port.by_wire();
        let is_reference = self.reference == Some(position);
        if is_reference {
            // With its address it is the reference again, so it needs the right time first.
            let _ = clocks::set_from_host(&port).await;
        }
        port.write(STATION_ADDRESS, &position.station().to_le_bytes()).await?;
        if is_reference {
            // Until now its loop has steered toward the empty time in the cyclic frames.
            let _ = clocks::restart_loop(&port).await;
        }
        Ok(())
    }

    pub(crate) async fn check_identity(&self) -> Result<(), Failure> {
        let found = sii::identity(&mut Eeprom::take(&self.port).await?).await?;
        if found.is_same_model(self.device.identity) {
            Ok(())
        } else {
            Err(Failure::WrongModel(found))
        }
    }
}

//! The one future per device that may use its mailbox and change its state.

use crate::acyclic::Port;
use crate::al_state::State;
use crate::back_off::BackOff;
use crate::coe::Mailbox;
use crate::setup::{Negotiation, Plan, Withdrawal};
use crate::state::Status;
use crate::sync_counters::SyncCounters;
use crate::work::{Job, SharedWork};
use crate::{DeviceInfo, Failure, Position, Setup, Transfer};
use std::sync::Arc;

pub(crate) struct Worker {
    pub(crate) port: Port,
    pub(crate) work: SharedWork,
    pub(crate) device: DeviceInfo,
    pub(crate) mailbox: Mailbox,
    pub(crate) reference: Option<Position>,
    pub(crate) offset: usize,
    /// Why the device is out of the cycle, as last reported.
    pub(crate) trouble: Option<Failure>,
    pub(crate) has_restarted: bool,
    pub(crate) back_off: BackOff,
    pub(crate) stage: Stage,
    sync_counters: SyncCounters,
}

impl Worker {
    pub(crate) fn new(
        port: Port,
        work: SharedWork,
        device: DeviceInfo,
        reference: Option<Position>,
    ) -> Self {
        let mailbox = Mailbox::new(port.clone());
        Self {
            port,
            work,
            device,
            mailbox,
            reference,
            offset: 0,
            trouble: None,
            has_restarted: false,
            back_off: BackOff::default(),
            stage: Stage::Unknown,
            sync_counters: SyncCounters::new(None),
        }
    }

    pub(crate) async fn run(mut self) {
        loop {
            let job = self.work.borrow_mut().job.take();
            if let Some(job) = job {
                let outcome = self.do_job(job).await;
                self.work.borrow_mut().outcome = Some(outcome);
                continue;
            }
            let transfer = self.work.borrow_mut().submitted.take();
            if let Some(mut transfer) = transfer {
                self.run_transfer(&mut transfer).await;
                self.work.borrow_mut().finished = Some(transfer);
            }
            // Trouble in these two shows in the working counter, which starts a recovery.
            if std::mem::take(&mut self.port.state().has_mail) {
                let _ = self.mailbox.drain().await;
            }
            if std::mem::take(&mut self.port.state().needs_sync_count) && self.stage == Stage::Awake
            {
                self.sync_counters.read(&mut self.mailbox).await;
            }
            if self.port.state().needs_recovery {
                self.try_to_recover().await;
            }
            if !self.has_work() {
                self.port.idle().await;
            }
        }
    }

    async fn run_transfer(&mut self, transfer: &mut Transfer) {
        let failure = self.failure().filter(|_| self.is_left_out());
        let woken = match failure {
            Some(failure) => Err(failure),
            None => self.wake().await,
        };
        match woken {
            Ok(()) => transfer.run(&mut self.mailbox).await,
            Err(failure) => transfer.fail(failure),
        }
        // On a running bus a recovery follows. On another, the next transfer sets the device up.
        let is_gone = matches!(transfer.outcome(), Err(Failure::FellToInit | Failure::NoAnswer));
        let is_supervised = {
            let state = self.port.state();
            state.health.is_operational || state.needs_recovery
        };
        if is_gone && !is_supervised {
            self.stage = Stage::Unknown;
        }
    }

    fn failure(&self) -> Option<Failure> {
        self.port.state().failure
    }

    /// Whether the bus runs without this device, because it does not reach PRE-OP.
    pub(crate) fn is_left_out(&self) -> bool {
        self.port.state().left_out_in.is_some()
    }

    pub(crate) async fn leave_out(&mut self) -> Result<(), Failure> {
        self.clear().await?;
        let status = Status::read(&self.port).await?;
        self.port.state().left_out_in = Some(status.bits());
        Ok(())
    }

    /// Returns the setup that counts. A device that has failed gets none, unless the user needs it.
    async fn admit(&mut self, setup: Option<Box<Setup>>) -> Result<Option<Box<Setup>>, Failure> {
        self.sync_counters =
            SyncCounters::new(setup.as_ref().and_then(|it| it.description.as_ref()));
        if self.stage == Stage::Awake {
            return Ok(setup);
        }
        // Couplers get an empty setup unasked, and a device with a blank EEPROM looks like one.
        let is_needed = setup.as_ref().is_some_and(|it| {
            it.description.is_some() || !it.channels.is_empty() || !it.writes.is_empty()
        });
        if is_needed {
            self.wake().await.map(|()| setup)
        } else {
            self.leave_out().await.map(|()| None)
        }
    }

    fn has_work(&self) -> bool {
        let (state, work) = (self.port.state(), self.work.borrow());
        work.job.is_some() || work.submitted.is_some() || state.has_mail || state.needs_recovery
    }

    pub(crate) fn plan(&self) -> Result<Arc<Plan>, Failure> {
        self.work.borrow_mut().plan.clone().ok_or(Failure::NoProcessData)
    }

    async fn make_plan(&mut self) -> Result<(), Failure> {
        let mut negotiation =
            self.work.borrow_mut().negotiation.take().ok_or(Failure::NoProcessData)?;
        let plan = negotiation.plan(&mut self.mailbox, &self.device).await;
        let mut work = self.work.borrow_mut();
        work.negotiation = Some(negotiation);
        work.plan = Some(Arc::new(plan?));
        Ok(())
    }

    async fn withdraw(&mut self, why: Withdrawal) -> Result<(), Failure> {
        let negotiation = self.work.borrow_mut().negotiation.take();
        // What was found in one device must not be written to its replacement.
        let is_other = matches!(self.trouble, Some(Failure::WrongModel(_) | Failure::Mismatch(_)));
        let Some(mut negotiation) = negotiation.filter(|_| !is_other) else { return Ok(()) };
        if Status::read(&self.port).await?.is_in_init() {
            self.stage = Stage::Unknown;
        }
        self.failure().map_or(Ok(()), Err)?;
        self.wake().await?;
        let plan = self.plan().ok();
        let outcome =
            negotiation.withdraw(&mut self.mailbox, &self.device, plan.as_deref(), why).await;
        self.work.borrow_mut().negotiation = Some(negotiation);
        outcome
    }

    async fn do_job(&mut self, job: Job) -> Result<(), Failure> {
        match job {
            Job::Wake => {
                self.port.state().left_out_in = None;
                if self.stage == Stage::Awake
                    && !Status::read(&self.port).await.is_ok_and(|it| it.is(State::PreOp))
                {
                    self.stage = Stage::Unknown;
                }
                if self.failure().is_none() {
                    let _ = self.wake().await;
                }
                Ok(())
            }
            Job::ShutDown if self.failure().is_some() => {
                self.port.state().left_out_in = None;
                Ok(())
            }
            _ if self.is_left_out() => Ok(()),
            Job::Plan { setup, settings, prefers_free_run } => {
                self.trouble = None;
                self.work.borrow_mut().plan = None;
                let Some(setup) = self.admit(setup).await? else {
                    self.work.borrow_mut().plan = Some(Arc::new(Plan::parked(settings)));
                    return Ok(());
                };
                let negotiation =
                    Negotiation::new(&self.device, *setup, settings, prefers_free_run)?;
                self.work.borrow_mut().negotiation = Some(Box::new(negotiation));
                Box::pin(self.make_plan()).await
            }
            Job::Replan => Box::pin(self.make_plan()).await,
            Job::Withdraw(why) => Box::pin(self.withdraw(why)).await,
            Job::Connect(offset) => {
                (self.offset, self.trouble, self.has_restarted) = (offset, None, false);
                self.plan()?.connect(&self.port, &self.device, offset).await
            }
            Job::EnterSafeOp => self.plan()?.enter_safe_op(&mut self.mailbox).await,
            Job::EnterOp => self.plan()?.enter_op(&mut self.mailbox).await,
            Job::ShutDown => self.enter_init().await,
        }
    }
}

/// How far the worker has taken its device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    /// An earlier master, a restart or a failure has left it in some state.
    Unknown,
    /// In INIT, with its sync managers, FMMUs and pulses off.
    Cleared,
    /// In PRE-OP or above.
    Awake,
}

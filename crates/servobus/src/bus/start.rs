//! From what was declared to a running bus, and back.

use super::Bus;
use super::cycle::STOP_TIMEOUT;
use crate::common::Protocol;
use crate::cycle::{Interruption, Running};
use crate::objects::{ObjectClient, count_axes};
use crate::{AxisConfig, Device, Error, ErrorKind, Realtime, Settings};
use servobus_fieldbus::Direction;
use servobus_motion::BusEvent;
use servobus_motion::cia402::{Cia402Drive, Loans};
use servobus_motion::drive::Drive;
use std::time::Duration;

/// A drive that has not given its position after this many cycles never will.
const FIRST_FEEDBACK_CYCLES: u32 = 1000;
/// What a drive takes only in the cycle is written within this time, or left to the axis.
const LATE_WRITES_TIMEOUT: Duration = Duration::from_secs(10);
/// Enough for a PDO to arrive and be taken in, also if one frame is lost.
const CYCLES_TO_ARRIVE: u32 = 3;

/// Nothing, if the backend supplies the axis's drive.
async fn set_up_drive(
    client: ObjectClient,
    description: Option<servobus_esi::Device>,
    config: &AxisConfig,
    period: Duration,
) -> Result<Option<Cia402Drive>, Error> {
    let (device, at, name) = (client.device(), client.at(), config.name());
    if device.protocol == Protocol::Vendor {
        return Ok(None);
    }
    if at.channel >= count_axes(&client, description.as_ref(), at.channel.saturating_add(1)).await?
    {
        let what = match at.channel {
            0 => "is no CiA 402 drive".into(),
            channel => format!("has no axis {channel}"),
        };
        let message = format!("axis {name:?}: device {device} {what}");
        return Err(Error::new(ErrorKind::WrongDevices, message));
    }
    let drive =
        Cia402Drive::set_up(config, period, at.offset(), &device.profile, &mut &client).await;
    drive.map(Some).map_err(|cause| Error::of_axis(name, device, cause))
}

impl Bus {
    /// Sets up the declared devices and starts the cycle, with every axis disabled.
    ///
    /// From here on, call [`Self::cycle`] without a pause. The calling thread gets the settings'
    /// realtime priority.
    pub fn start(&mut self, settings: Settings) -> Result<(), Error> {
        self.check_stopped()?;
        self.interruption.iter_mut().for_each(Interruption::begin_start);
        let outcome = self.deferring_signals(|bus| bus.start_all(settings));
        // What a handle has sent for this start must not run at a later one.
        outcome.inspect_err(|_| self.axes.set_running(false))
    }

    /// Keeps the signals from ending the process during `call`, and after it if the bus runs.
    fn deferring_signals<T>(&mut self, call: impl FnOnce(&mut Self) -> T) -> T {
        self.interruption.iter_mut().for_each(|watch| watch.set_active(true));
        let outcome = call(self);
        let is_running = self.is_running();
        self.interruption.iter_mut().for_each(|watch| watch.set_active(is_running));
        outcome
    }

    fn start_all(&mut self, settings: Settings) -> Result<(), Error> {
        let configs: Vec<_> = self.axes.with_drives().map(|axis| axis.config().clone()).collect();
        let mut plainer = configs.clone();
        match self.start_with(&settings, &configs, &mut plainer) {
            Err(error) if plainer != configs => {
                log::info!("{error}; trying the modes that the drive lists");
                self.start_with(&settings, &plainer.clone(), &mut plainer)
            }
            outcome => outcome,
        }
    }

    /// `plainer` gets the configurations to try next, should the start fail.
    fn start_with(
        &mut self,
        settings: &Settings,
        configs: &[AxisConfig],
        plainer: &mut [AxisConfig],
    ) -> Result<(), Error> {
        let period =
            settings.period.or(settings.least_period).unwrap_or(self.backend.default_period());
        if period.is_zero() {
            return Err(Error::usage("the cycle must be longer than zero"));
        }
        self.declaration.check()?;
        self.open_references()?;
        let drives = self.set_up_drives(configs, period)?;
        for (config, drive) in plainer.iter_mut().zip(&drives) {
            if let Some(modes) = drive.after_mapping().fallback_modes(config) {
                *config = config.clone().modes(modes);
            }
        }
        let running = Running::new(period, self.declaration.axes(), drives, &*self.backend);
        if let Err(error) = self.start_backend(settings, configs, &running) {
            self.give_back(running.drives().map(Cia402Drive::loans).enumerate().collect());
            // CAN learns how long a cycle it needs only when its PDOs are packed.
            let Some(shortest) =
                error.shortest_period.filter(|&it| settings.period.is_none() && it > period)
            else {
                return Err(error);
            };
            let millis = shortest.as_micros().div_ceil(1000) as u64;
            let slower =
                Settings { least_period: Some(Duration::from_millis(millis)), ..settings.clone() };
            return self.start_with(&slower, configs, plainer);
        }
        self.running = Some(running);
        self.transfers.set_remote_open(true);
        self.axes.set_running(true);
        let outcome = self
            .bind()
            .and_then(|()| self.check_after_mapping())
            .and_then(|()| self.finish_late_writes())
            .and_then(|()| self.restore_references());
        match outcome {
            Ok(()) => self.start_up_warnings().iter().for_each(|it| log::warn!("{it}")),
            Err(_) => self.stop_cycle()?,
        }
        outcome
    }

    /// The client of each axis that has a drive, in their order.
    fn axis_clients(&self) -> impl Iterator<Item = ObjectClient> {
        self.declaration.axes().iter().filter_map(|place| self.client(place.at).ok())
    }

    /// One for each of those axes, or none if the backend has the drives.
    fn set_up_drives(
        &mut self,
        configs: &[AxisConfig],
        period: Duration,
    ) -> Result<Vec<Cia402Drive>, Error> {
        let job = |(client, config): (ObjectClient, _)| {
            let description = self.declaration.description(client.device()).cloned();
            set_up_drive(client, description, config, period)
        };
        let jobs: Vec<_> = self.axis_clients().zip(configs).map(job).collect();
        let drives = self.wait_for_all(jobs);
        if drives.iter().any(Result::is_err) {
            let loans = drives
                .iter()
                .enumerate()
                .filter_map(|(axis, drive)| Some((axis, drive.as_ref().ok()?.as_ref()?.loans())));
            self.give_back(loans.collect());
        }
        drives.into_iter().filter_map(Result::transpose).collect()
    }

    fn start_backend(
        &mut self,
        settings: &Settings,
        configs: &[AxisConfig],
        running: &Running,
    ) -> Result<(), Error> {
        let plans = self.declaration.plan(configs, running.drives())?;
        let usual = if self.is_simulated { Realtime::none() } else { Realtime::default() };
        let realtime = settings.realtime.as_ref().unwrap_or(&usual).apply();
        self.shortfalls = realtime.map_err(|shortfall| Error::new(ErrorKind::Timing, shortfall))?;
        self.shortfalls.iter().for_each(|shortfall| log::warn!("{shortfall}"));
        let period = running.period();
        self.backend.start(plans, servobus_fieldbus::Settings { period, ..settings.of_master })
    }

    /// Ties axes and signals to the process image, and cycles until each axis knows its position.
    fn bind(&mut self) -> Result<(), Error> {
        if let Some(running) = &mut self.running {
            running.bind_signals(self.declaration.signals(), &self.devices, &*self.backend)?;
            running.bind_axes(&mut self.axes, &self.devices, &mut *self.backend)?;
        }
        let mut has_inputs = false;
        for _ in 0..FIRST_FEEDBACK_CYCLES {
            let is_complete = self.cycle()?.is_complete;
            if is_complete && self.axes.iter().all(|axis| !axis.is_stale()) {
                return Ok(());
            }
            has_inputs |= is_complete;
        }
        // A drive that has yet to confirm its position holds its own enable back, and says why.
        if has_inputs && self.drives().any(|drive| drive.feedback().is_position_unconfirmed) {
            return Ok(());
        }
        let mut message = String::from("the bus started, but no complete set of inputs came back");
        for device in self.silent_devices() {
            message += &format!("; device {device} does not exchange its process data");
        }
        Err(Error::new(ErrorKind::Timing, message))
    }

    /// Those with process data that did not take part in the last cycle.
    fn silent_devices(&self) -> impl Iterator<Item = &Device> {
        let has_data = |index| {
            let mut directions = [Direction::Inputs, Direction::Outputs].into_iter();
            directions.any(|direction| !self.backend.fields(index, direction).is_empty())
        };
        let devices = self.devices.iter().zip(self.backend.inputs().fresh).enumerate();
        devices
            .filter(move |&(index, (_, &is_fresh))| !is_fresh && has_data(index))
            .map(|(_, (device, _))| device)
    }

    /// The CiA 402 drives while the bus is running, in the order of the axes.
    pub(super) fn drives(&self) -> impl Iterator<Item = &Cia402Drive> {
        self.running.iter().flat_map(Running::drives)
    }

    /// Asks each drive what it can tell only once its PDOs are mapped.
    fn check_after_mapping(&mut self) -> Result<(), Error> {
        let names = self.axes.with_drives().map(|axis| axis.name().to_owned());
        let checks = self.drives().map(Cia402Drive::after_mapping);
        for ((name, client), check) in
            names.zip(self.axis_clients()).zip(checks).collect::<Vec<_>>()
        {
            let outcome = self.wait_for(check.check(&mut &client));
            outcome.map_err(|cause| Error::of_axis(&name, client.device(), cause))?;
        }
        Ok(())
    }

    /// A target that an earlier program left must be gone before an axis can be enabled.
    fn finish_late_writes(&mut self) -> Result<(), Error> {
        let deadline = self.now() + LATE_WRITES_TIMEOUT;
        while self.now() < deadline && self.drives().any(Cia402Drive::has_downloads) {
            self.cycle()?;
        }
        Ok(())
    }

    /// What the start found amiss in the drives and went on with, while the bus is running.
    ///
    /// Each is a sentence that names its axis. They also go to the log.
    pub fn start_up_warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for ((axis, place), drive) in
            self.axes.with_drives().zip(self.declaration.axes()).zip(self.drives())
        {
            let (name, device) = (axis.name(), &self.devices[place.device]);
            let named = |warning| format!("axis {name:?} on device {device}: {warning}");
            warnings.extend(drive.start_up_warnings().iter().map(named));
        }
        warnings.extend(self.homing_warnings().filter(|_| self.is_running()));
        warnings
    }

    /// Stops the axes under control, disables them, and ends the cycle. It can be started again.
    ///
    /// The drives get back the settings that the axes changed.
    pub fn shut_down(&mut self) -> Result<(), Error> {
        self.interruption.iter_mut().for_each(Interruption::begin_stop);
        self.deferring_signals(Self::stop_all)
    }

    fn stop_all(&mut self) -> Result<(), Error> {
        if !self.is_running() {
            return self.backend.shut_down();
        }
        let masters = self.axes.stop_masters();
        if !masters.is_empty() {
            // No other thread may replace those stops.
            self.axes.set_running(false);
            self.wait_until_done(&masters)?;
        }
        self.axes.iter_mut().for_each(|axis| axis.handle_event(BusEvent::ShutDown));
        let deadline = self.now() + STOP_TIMEOUT;
        while self.now() < deadline
            && (!self.axes.iter().all(|axis| axis.is_idle())
                || self.drives().any(Cia402Drive::is_switching_outputs))
        {
            self.cycle()?;
        }
        self.stop_cycle()
    }

    fn stop_cycle(&mut self) -> Result<(), Error> {
        if self.running.as_mut().is_some_and(Running::give_back_in_process_data) {
            (0..CYCLES_TO_ARRIVE).for_each(|_| drop(self.cycle()));
        }
        // A device that the cycle has lost may still answer, as after a stall of the host.
        let loans = self.drives().map(Cia402Drive::loans).enumerate().collect();
        while !self.transfers.is_idle() {
            self.backend.poll();
            self.collect_replies();
        }
        self.transfers.set_remote_open(false);
        self.last_run = self.statistics();
        self.running = None;
        self.axes.set_running(false);
        self.axes.iter_mut().for_each(|axis| axis.handle_event(BusEvent::Unreachable));
        let outcome = self.backend.shut_down();
        let outcome = outcome.and(self.close_references());
        self.give_back(loans);
        self.events.publish(&mut *self.backend);
        self.publish_health();
        outcome
    }

    /// Puts back what these axes have changed. The cycle must have ended, since a PDO would
    /// overwrite what a download puts back.
    fn give_back(&mut self, mut loans: Vec<(usize, Loans)>) {
        loans.retain(|(_, loans)| !loans.is_empty());
        if loans.is_empty() {
            return;
        }
        let clients: Vec<_> = self.axis_clients().collect();
        self.wait_for_all(loans.iter().map(async |(axis, loans)| {
            let mut client = &clients[*axis];
            for failure in loans.give_back(&mut client).await {
                log::warn!("device {}: {failure}", client.device());
            }
        }));
        // The downloads have woken EtherCAT devices from INIT.
        if let Err(error) = self.backend.shut_down() {
            log::warn!("{error}");
        }
    }
}

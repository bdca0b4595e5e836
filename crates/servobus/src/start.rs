//! From what was declared to a running bus, and back.

use crate::backend::DevicePlan;
use crate::bus::{Run, RunningAxis, find};
use crate::cia402::Cia402Axis;
use crate::loans::AllLoans;
use crate::{AxisConfig, Bus, BusEvent, Error, ErrorKind, Realtime, Settings, description};
use servobus_fieldbus::Setup;
use servobus_motion::cia402::Cia402Drive;
use servobus_motion::drive::Drive;
use std::time::Duration;

/// A drive that has not given its position after this many cycles never will.
const FIRST_FEEDBACK_CYCLES: u32 = 1000;
/// What a drive takes only in the cycle is written within this time, or left to the axis.
const LATE_WRITES_TIMEOUT: Duration = Duration::from_secs(10);
/// An axis has timeouts of its own. This one only bounds a drop.
const STOP_TIMEOUT: Duration = Duration::from_secs(120);

impl Bus {
    /// Sets up the declared devices and starts the cycle, with every axis disabled.
    ///
    /// From here on, call [`Self::cycle`] without a pause. The calling thread gets the settings'
    /// realtime priority.
    pub fn start(&mut self, settings: Settings) -> Result<(), Error> {
        self.check_stopped()?;
        self.starting(|bus| bus.start_all(settings))
    }

    fn start_all(&mut self, settings: Settings) -> Result<(), Error> {
        let configs: Vec<_> = self.axes.iter().map(|axis| axis.config().clone()).collect();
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
        let period = settings.period.unwrap_or(self.backend.default_period());
        if period.is_zero() {
            return Err(Error::usage("the cycle must be longer than zero"));
        }
        description::check(&self.declared, &self.devices)?;
        let mut plans = self.plan_devices()?;
        let (axes, drives) = self.plan_axes(configs, &mut plans, period)?;
        for (config, cia402) in plainer.iter_mut().zip(&drives) {
            if let Some(modes) = cia402.drive.after_mapping().fallback_modes(config) {
                *config = config.clone().modes(modes);
            }
        }
        let of_master = servobus_fieldbus::Settings { period, ..settings.of_master };
        if let Err(error) = self.start_backend(plans, settings, of_master) {
            self.give_back(AllLoans::of(&drives));
            // CAN learns how long a cycle it needs only when its PDOs are packed.
            let Some(shortest) = error.shortest_period.filter(|_| settings.period.is_none()) else {
                return Err(error);
            };
            let millis = shortest.as_micros().div_ceil(1000) as u64;
            let slower = settings.clone().period(Duration::from_millis(millis));
            return self.start_with(&slower, configs, plainer);
        }
        self.run =
            Some(Run { period, cycles: 0, axes, drives, may_request: true, is_silent: false });
        self.crossing.iter().for_each(|crossing| crossing.open());
        self.axes.set_running(true);
        let outcome = self
            .bind()
            .and_then(|()| self.check_after_mapping())
            .and_then(|()| self.finish_late_writes());
        match outcome {
            Ok(()) => self.start_up_warnings().iter().for_each(|it| log::warn!("{it}")),
            Err(_) => self.stop_cycle()?,
        }
        outcome
    }

    fn start_backend(
        &mut self,
        mut plans: Vec<Option<DevicePlan>>,
        settings: &Settings,
        of_master: servobus_fieldbus::Settings,
    ) -> Result<(), Error> {
        self.plan_signals(&mut plans)?;
        for (plan, device) in plans.iter_mut().zip(self.devices.iter()) {
            plan.iter_mut().for_each(|plan| plan.setup.profile = (*device.profile).clone());
        }

        let usual = if self.is_simulated { Realtime::none() } else { Realtime::default() };
        let realtime = settings.realtime.as_ref().unwrap_or(&usual).apply();
        self.shortfalls = realtime.map_err(|shortfall| Error::new(ErrorKind::Timing, shortfall))?;
        self.shortfalls.iter().for_each(|shortfall| log::warn!("{shortfall}"));
        self.backend.start(plans, of_master)
    }

    fn plan_devices(&self) -> Result<Vec<Option<DevicePlan>>, Error> {
        let mut plans: Vec<Option<DevicePlan>> = self.devices.iter().map(|_| None).collect();
        for (at, description) in &self.declared {
            let index = find(&self.devices, *at)?;
            let plan = &mut plans[index].get_or_insert_default().setup;
            let selected =
                description.as_ref().and_then(|it| it.select(self.devices[index].identity));
            plan.description = selected.cloned().or(plan.description.take());
        }
        for (index, address, data) in &self.start_up_writes {
            plans[*index].get_or_insert_default().setup.writes.push((*address, data.clone()));
        }
        Ok(plans)
    }

    fn plan_axes(
        &mut self,
        configs: &[AxisConfig],
        plans: &mut [Option<DevicePlan>],
        period: Duration,
    ) -> Result<(Vec<RunningAxis>, Vec<Cia402Axis>), Error> {
        let mut places = Vec::new();
        for &at in &self.axis_places {
            let place = (find(&self.devices, at)?, at.channel);
            if places.contains(&place) {
                return Err(Error::usage(format_args!("two axes are declared at {at}")));
            }
            places.push(place);
        }
        let declared: Vec<_> = places.into_iter().zip(configs.iter().cloned()).collect();
        let set_ups = self.side_by_side(&declared, |bus, &((device, channel), ref config)| {
            let mut share = Setup::default();
            let speaks_cia402 = bus.backend.speaks_cia402();
            (
                speaks_cia402
                    .then(|| bus.set_up_cia402(device, channel, config, period, &mut share)),
                share,
            )
        });
        let (mut axes, mut drives, mut failure) = (Vec::new(), Vec::new(), None);
        for (index, (((device, _), config), (cia402, share))) in
            declared.into_iter().zip(set_ups).enumerate()
        {
            let plan = plans[device].get_or_insert_default();
            plan.setup.channels.extend(share.channels);
            // The drive would otherwise get the program's value and ours in turn, at every start.
            let is_ours = |address| share.writes.iter().any(|(ours, _)| *ours == address);
            plan.setup.writes.retain(|&(address, _)| !is_ours(address));
            plan.setup.writes.extend(share.writes);
            plan.setup.resting_outputs.extend(share.resting_outputs);
            plan.setup.expectations.extend(share.expectations);
            plan.setup.needs_sync0 = true;
            plan.setup.known_cycles =
                self.devices[device].profile.sync.cycles.clone().unwrap_or_default();
            plan.axes.push((index, config));
            let recoveries = self.backend.health(device).recoveries;
            axes.push(RunningAxis { device, is_reachable: true, recoveries });
            match cia402.transpose() {
                Ok(drive) => drives.extend(drive),
                Err(error) => failure = failure.or(Some(error)),
            }
        }
        let Some(error) = failure else { return Ok((axes, drives)) };
        self.give_back(AllLoans::of(&drives));
        Err(error)
    }

    /// Ties axes and signals to the process image, and cycles until each axis knows its position.
    fn bind(&mut self) -> Result<(), Error> {
        self.bind_signals()?;
        let Some(run) = &mut self.run else { return Ok(()) };
        for (index, (axis, running)) in self.axes.iter_mut().zip(&mut run.axes).enumerate() {
            let device = &self.devices[running.device];
            let refusal = |name: &str, cause: &dyn std::fmt::Display| {
                Error::new(
                    ErrorKind::Axis,
                    format_args!("axis {name:?} on device {device}: {cause}"),
                )
            };
            let drive: Option<&mut dyn Drive> = match run.drives.get_mut(index) {
                Some(cia402) => {
                    cia402.bind(&*self.backend).map_err(|cause| refusal(axis.name(), &cause))?;
                    Some(&mut cia402.drive)
                }
                None => self.backend.own_drive(index),
            };
            let drive = drive.ok_or_else(|| refusal(axis.name(), &"the device is no drive"))?;
            axis.attach(drive, run.period).map_err(|cause| refusal(axis.name(), &cause))?;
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
        if has_inputs && self.has_drive(|drive| drive.feedback().is_position_unconfirmed) {
            return Ok(());
        }
        Err(Error::new(
            ErrorKind::Timing,
            "the bus started, but no complete set of inputs came back",
        ))
    }

    fn has_drive(&self, is_it: impl Fn(&Cia402Drive) -> bool) -> bool {
        self.run.iter().flat_map(|run| &run.drives).any(|axis| is_it(&axis.drive))
    }

    /// A target that an earlier program left must be gone before an axis can be enabled.
    fn finish_late_writes(&mut self) -> Result<(), Error> {
        let deadline = self.now() + LATE_WRITES_TIMEOUT;
        while self.now() < deadline && self.has_drive(Cia402Drive::has_downloads) {
            self.cycle()?;
        }
        Ok(())
    }

    /// Stops the axes under control, disables them, and ends the cycle. It can be started again.
    ///
    /// The drives get back the settings that the axes changed.
    pub fn shut_down(&mut self) -> Result<(), Error> {
        self.stopping(Self::stop_all)
    }

    fn stop_all(&mut self) -> Result<(), Error> {
        if !self.is_running() {
            return self.backend.shut_down();
        }
        self.axes.iter_mut().for_each(|axis| axis.handle_event(BusEvent::ShutDown));
        let deadline = self.now() + STOP_TIMEOUT;
        while self.now() < deadline
            && (!self.axes.iter().all(|axis| axis.is_idle())
                || self.has_drive(Cia402Drive::is_switching_outputs))
        {
            self.cycle()?;
        }
        self.stop_cycle()
    }

    fn stop_cycle(&mut self) -> Result<(), Error> {
        let loans = self.give_back_in_process_data();
        self.finish_transfers();
        self.last_run = self.statistics();
        self.run = None;
        self.axes.set_running(false);
        self.axes.iter_mut().for_each(|axis| axis.handle_event(BusEvent::Unreachable));
        let outcome = self.backend.shut_down();
        self.give_back(loans);
        self.publish_events();
        self.publish_health();
        outcome
    }
}

//! Leaving drives as they were found.

use crate::Bus;
use crate::cia402::{Cia402Axis, DeviceSdo};
use servobus_motion::cia402::Loans;

/// Enough for a PDO to arrive and be taken in, also if one frame is lost.
const CYCLES_TO_ARRIVE: u32 = 3;

/// What the axes have changed, each with its device.
#[derive(Debug, Default)]
pub(crate) struct AllLoans(Vec<(usize, Loans)>);

impl AllLoans {
    pub(crate) fn of<'a>(axes: impl IntoIterator<Item = &'a Cia402Axis>) -> Self {
        let loans = axes.into_iter().map(|axis| (axis.device, axis.drive.loans()));
        Self(loans.filter(|(_, loans)| !loans.is_empty()).collect())
    }
}

impl Bus {
    /// Gives back what the PDOs carry, and lists what is left for the drives within reach.
    pub(crate) fn give_back_in_process_data(&mut self) -> AllLoans {
        let mut has_changed = false;
        for axis in self.run.iter_mut().flat_map(|run| &mut run.drives) {
            has_changed |= axis.drive.give_back_in_process_data();
        }
        for _ in 0..if has_changed { CYCLES_TO_ARRIVE } else { 0 } {
            let _ = self.cycle();
        }
        let Some(run) = &self.run else { return AllLoans::default() };
        let mut reachable = Vec::new();
        for (axis, running) in run.drives.iter().zip(&run.axes) {
            if running.is_reachable {
                reachable.push(axis);
            } else if !axis.drive.loans().is_empty() {
                let device = &self.devices[axis.device];
                log::warn!("device {device} is out of reach, so its settings are not put back");
            }
        }
        AllLoans::of(reachable)
    }

    /// The cycle must have ended, since a PDO would overwrite what a download puts back.
    pub(crate) fn give_back(&mut self, AllLoans(loans): AllLoans) {
        if loans.is_empty() {
            return;
        }
        let failures = self.side_by_side(&loans, |bus, (device, loans)| {
            loans.give_back(&mut DeviceSdo::new(bus, *device))
        });
        for ((device, _), failures) in loans.iter().zip(failures) {
            let device = &self.devices[*device];
            failures.iter().for_each(|failure| log::warn!("device {device}: {failure}"));
        }
        // The downloads have woken EtherCAT devices from INIT.
        if let Err(error) = self.backend.shut_down() {
            log::warn!("{error}");
        }
    }
}

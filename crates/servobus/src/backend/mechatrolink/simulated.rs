//! The one seam between the master and the simulated network.

use crate::Error;
use crate::backend::{Options, Scanned};
use servobus_mechatrolink::{Link, PayloadSize, Slot, Station};
use servobus_rt::{Clock, Instant, MonotonicClock};
use servobus_sim::mechatrolink::{HiwinE, MechatrolinkSimulation};
use std::time::Duration;

const NAME: &str = "hiwin-e";
/// A paced simulation makes up for no longer a pause than this.
const LONGEST_LAG: Duration = Duration::from_millis(100);

struct SimulatedLink {
    simulation: MechatrolinkSimulation,
    stations: Vec<(Station, PayloadSize)>,
    cycle: Duration,
    /// When the last cycle was due in real time, if it keeps to that.
    due: Option<Instant>,
}

impl Link for SimulatedLink {
    fn stations(&self) -> &[(Station, PayloadSize)] {
        &self.stations
    }

    fn period(&self) -> Duration {
        self.cycle
    }

    fn set_period(&mut self, cycle: Duration) -> bool {
        let nanos = cycle.as_nanos();
        let is_possible = matches!(nanos, 250_000 | 750_000)
            || ((1..=4_000_000).contains(&nanos) && nanos.is_multiple_of(500_000));
        if is_possible {
            self.cycle = cycle;
        }
        is_possible
    }

    fn exchange(&mut self, slots: &mut [Slot]) {
        if let Some(due) = &mut self.due {
            *due = (*due + self.cycle).max(MonotonicClock.now() - LONGEST_LAG);
            MonotonicClock.sleep_until(*due);
        }
        for slot in slots {
            let address = slot.station().address();
            if let Some(response) = self.simulation.exchange(address, slot.command(), self.cycle) {
                slot.set_response(&response);
            }
        }
    }
}

pub(crate) fn attach(
    simulation: MechatrolinkSimulation,
    options: &Options,
) -> Result<Scanned, Error> {
    let station = |(address, bytes)| {
        Some((
            Station::new(address)?,
            if bytes == 32 { PayloadSize::Short } else { PayloadSize::Long },
        ))
    };
    let link = SimulatedLink {
        stations: simulation.stations().into_iter().filter_map(station).collect(),
        simulation,
        cycle: Duration::from_millis(1),
        due: options.is_paced.then(|| MonotonicClock.now()),
    };
    super::on_link(link, options, true)
}

/// `None` unless one of the devices is a HIWIN E.
pub(crate) fn simulate(names: &[&str], options: &Options) -> Option<Result<Scanned, Error>> {
    let is_hiwin = |name: &&str| name.eq_ignore_ascii_case(NAME);
    names.iter().any(is_hiwin).then(|| match names.iter().find(|name| !is_hiwin(name)) {
        Some(name) => Err(Error::usage(format_args!("{name:?} cannot share a bus with {NAME}"))),
        None if names.len() > 237 => Err(Error::usage("MECHATROLINK-III has 237 stations")),
        None => attach(MechatrolinkSimulation::new(names.iter().map(|_| HiwinE::new())), options),
    })
}

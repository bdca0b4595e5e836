//! Finding out who is on a line, by reading only.

use crate::channel::lock;
use crate::scheduler::TRIES;
use crate::timing::Timing;
use crate::vpv::Register;
use crate::{Error, Failure, Line, Station, Vpv};
use servobus_drives::{ASDA_A3, Model, TRUMMAN_EV, VPV};
use std::time::Duration;

const PROBE_TIMEOUT: Duration = Duration::from_millis(30);
/// P3.000 on an ASDA-A3, its station. On an EV it is 03-01, a speed above any of its stations.
const A3_STATION: u16 = 0x0300;
const EV_STATE: u16 = 0x4600;
const VPV_MODEL: Register = Register::D(400);

/// What a station is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// A Delta ASDA-A3.
    AsdaA3,
    /// A Trumman EV.
    Ev,
    /// A CKD Nikki Denso VPV.
    Vpv,
    /// Some other Modbus device.
    Modbus,
}

impl Kind {
    /// Its alarms and parameters.
    pub fn model(self) -> Option<&'static Model> {
        match self {
            Self::AsdaA3 => Some(&ASDA_A3),
            Self::Ev => Some(&TRUMMAN_EV),
            Self::Vpv => Some(&VPV),
            Self::Modbus => None,
        }
    }
}

/// A station that answered a scan.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Found {
    /// Where it is.
    pub station: Station,
    /// What it is.
    pub kind: Kind,
}

impl Line {
    /// Scans in the protocol of the drive that the settings were made for.
    #[doc(hidden)]
    pub fn scan(&mut self) -> Result<Vec<Found>, Error> {
        if self.scheduler.timing.settings.is_vpv { self.scan_vpv() } else { self.scan_modbus() }
    }

    /// Asks each station of the settings on Modbus.
    ///
    /// Neither drive has an identity to read, so they are told by what two registers hold.
    pub fn scan_modbus(&mut self) -> Result<Vec<Found>, Error> {
        // Every ASDA-A3 answers station FFh.
        self.scheduler.timing.settings.stations.retain(|station| (1..=247).contains(&station.0));
        let probe =
            |line: &mut Self, station| line.read_registers(station, A3_STATION, 2).map(drop);
        let mut found = Vec::new();
        for station in self.answering(probe)? {
            found.push(Found { station, kind: self.identify(station)? });
        }
        if found.iter().all(|found| found.kind == Kind::Ev) {
            self.shorten_silence();
        }
        Ok(found)
    }

    /// Asks each station of the settings in the VPV's protocol.
    pub fn scan_vpv(&mut self) -> Result<Vec<Found>, Error> {
        self.shorten_silence();
        let probe = |line: &mut Self, at| Vpv::new(at).read_words(line, VPV_MODEL, 2).map(drop);
        let stations = self.answering(probe)?.into_iter();
        Ok(stations.map(|station| Found { station, kind: Kind::Vpv }).collect())
    }

    fn shorten_silence(&mut self) {
        self.scheduler.timing.may_have_a3 = false;
        self.scheduler.wire.silence = self.scheduler.timing.silence();
    }

    fn answering(
        &mut self,
        probe: impl Fn(&mut Self, Station) -> Result<(), Error>,
    ) -> Result<Vec<Station>, Error> {
        let Timing { settings, timeout, .. } = self.scheduler.timing.clone();
        let is_long = settings.stations.len() > 16;
        let brief = if is_long { settings.timeout.unwrap_or(PROBE_TIMEOUT) } else { timeout };
        let mut answering = Vec::new();
        for station in settings.stations {
            (self.scheduler.tries, self.scheduler.timing.timeout) = (1, brief);
            let mut outcome = probe(self, station);
            (self.scheduler.tries, self.scheduler.timing.timeout) = (TRIES, timeout);
            if outcome.is_err_and(|error| error.failure() == Failure::Garbled) {
                outcome = probe(self, station);
            }
            match outcome {
                Err(error) if matches!(error.failure(), Failure::Link(_)) => return Err(error),
                Err(error) if error.failure() == Failure::Garbled => log::warn!("{error}"),
                Err(error) if error.is_unanswered() => {}
                _ => answering.push(station),
            }
        }
        // Silence from an empty place is no fault of the line.
        lock(&self.scheduler.shared).counters = Default::default();
        Ok(answering)
    }

    fn identify(&mut self, station: Station) -> Result<Kind, Error> {
        let mut read = |address| match self.read_registers(station, address, 2) {
            Err(error) if !error.is_unanswered() => Ok(None),
            outcome => outcome.map(Some),
        };
        Ok(match read(A3_STATION)?.as_deref() {
            Some(&[own, 0]) if own == u16::from(station.0) => Kind::AsdaA3,
            Some([100..=10_000, 1..=10_000])
                if station.0 <= 15
                    && matches!(read(EV_STATE)?.as_deref(), Some([0 | 2..=8, 0..=99])) =>
            {
                Kind::Ev
            }
            _ => Kind::Modbus,
        })
    }
}

//! A look at every device's state and error counters, which changes neither.

use crate::registers::{AL_STATUS, ERROR_COUNTERS};
use crate::{Error, Failure, Master, State};

/// What [`Master::survey`] finds in one device.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Survey {
    /// Its state, unless that is the bootstrap state or an invalid one.
    pub state: Option<State>,
    /// Frames damaged in the cable into it, since the counters were last cleared.
    pub cable_errors: u64,
    /// Why it could not be taken to PRE-OP.
    pub failure: Option<Failure>,
}

impl Master {
    /// Surveys each device, in the order of the wire.
    pub fn survey(&mut self) -> Result<Vec<Survey>, Error> {
        let mut surveys: Vec<Survey> = Vec::new();
        let mut port_errors: Vec<[u64; 4]> = Vec::new();
        for index in 0..self.devices.len() {
            let port = self.port(self.devices[index].position);
            let read = self.block_on(async move {
                Ok::<_, Failure>((port.read(AL_STATUS).await?, port.read(ERROR_COUNTERS).await?))
            });
            let device = &self.devices[index];
            let ([status, _], counters): ([u8; 2], [u8; 8]) =
                read.map_err(|failure| device.error(failure))?;
            let errors = [0, 2, 4, 6].map(|at| counters[at].max(counters[at + 1]).into());
            let returning = device.upstream.and_then(|(position, port)| {
                port_errors.get(position.index())?.get(usize::from(port)).copied()
            });
            let states = [State::Init, State::PreOp, State::SafeOp, State::Op];
            surveys.push(Survey {
                state: states.into_iter().find(|&state| state as u8 == status & 0x0F),
                cable_errors: errors[0] + returning.unwrap_or(0),
                failure: self.failure(device.position),
            });
            port_errors.push(errors);
        }
        Ok(surveys)
    }
}

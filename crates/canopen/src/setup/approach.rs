//! The ways to set up a node's PDOs, from the best to the plainest.

use super::Setup;
use crate::Failure;
use servobus_profile::{Mapping, SyncMode};
use std::fmt;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Approach {
    /// Otherwise its PDOs keep their entries.
    pub(super) remaps: bool,
    /// Otherwise its PDOs are event-driven.
    pub(super) is_synchronous: bool,
}

impl fmt::Display for Approach {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = if self.is_synchronous { "synchronous" } else { "event-driven" };
        write!(f, "{kind} PDOs with {} entries", if self.remaps { "our" } else { "their own" })
    }
}

/// The approaches that are left for one node. There is always one.
#[derive(Debug)]
pub(crate) struct Ladder {
    rungs: Vec<Approach>,
    /// How the best one failed. That says most about the node.
    first_failure: Option<Failure>,
}

impl Ladder {
    pub(crate) fn new(setup: &Setup) -> Self {
        let mappings: &[bool] = match setup.profile.mapping.method {
            _ if setup.channels.is_empty() => &[false],
            Some(Mapping::AsFound) => &[false],
            Some(_) => &[true],
            None => &[true, false],
        };
        let kinds: &[bool] = match setup.profile.sync.mode {
            Some(SyncMode::FreeRun) => &[false],
            Some(_) => &[true],
            None => &[true, false],
        };
        let of_kind = |&is_synchronous| {
            mappings.iter().map(move |&remaps| Approach { remaps, is_synchronous })
        };
        Self { rungs: kinds.iter().flat_map(of_kind).collect(), first_failure: None }
    }

    pub(crate) fn approach(&self) -> Approach {
        self.rungs[0]
    }

    /// Goes to the next approach that may cure `failure`, or returns the failure to report.
    pub(crate) fn step_down(&mut self, failure: Failure) -> Result<(), Failure> {
        let failed = self.approach();
        let may_work = |other: &Approach| match failure {
            Failure::NotMappable(_) => other.remaps != failed.remaps,
            _ => *other != failed,
        };
        if !matches!(
            failure,
            Failure::NotMappable(_) | Failure::NotStarted | Failure::NoProcessData
        ) {
            return Err(failure);
        }
        let first = *self.first_failure.get_or_insert(failure);
        if !self.rungs.iter().any(may_work) {
            return Err(first);
        }
        self.rungs.retain(may_work);
        Ok(())
    }
}

use super::Identifiers;
use crate::{NodeId, Settings};

/// What the plans of all nodes share.
pub(crate) struct Context<'a> {
    pub(crate) settings: &'a Settings,
    /// The id of the master's heartbeat.
    pub(crate) master: NodeId,
    /// The ids that are in use on the bus.
    pub(crate) others: &'a [NodeId],
    pub(crate) identifiers: Identifiers,
}

//! What the master keeps for each node.

mod arrivals;
mod configuration;
mod life;
mod member;
mod polling;

pub(crate) use arrivals::Arrival;
pub(crate) use member::{Member, Phase};

use crate::image::Images;
use crate::script::Journal;
use crate::sdo::Client;
use crate::{Events, Failure, NodeId, State, Transfer};
use servobus_rt::Instant;

/// The user's transfer.
#[derive(Debug)]
pub(crate) enum UserTransfer {
    None,
    Submitted(Transfer),
    Running,
    Finished(Transfer),
}

impl UserTransfer {
    #[inline]
    pub(crate) fn take_finished(&mut self) -> Option<Transfer> {
        matches!(self, Self::Finished(_)).then(|| self.replace(Self::None))?
    }

    fn take_submitted(&mut self) -> Option<Transfer> {
        matches!(self, Self::Submitted(_)).then(|| self.replace(Self::Running))?
    }

    fn replace(&mut self, next: Self) -> Option<Transfer> {
        match std::mem::replace(self, next) {
            Self::Submitted(transfer) | Self::Finished(transfer) => Some(transfer),
            Self::None | Self::Running => None,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Node {
    pub(crate) id: NodeId,
    pub(crate) client: Client,
    pub(crate) user_transfer: UserTransfer,
    /// Present if it has a setup and the bus is started.
    pub(crate) member: Option<Member>,
    /// What it had in the objects that the master has borrowed.
    pub(crate) journal: Journal,
    /// Why the scan could not identify it.
    pub(crate) scan_failure: Option<Failure>,
    /// What it last reported.
    pub(crate) state: Option<State>,
    pub(crate) boots: u32,
    /// The user's transfers and the master's own take turns.
    is_users_turn: bool,
}

impl Node {
    /// Hands an ended transfer to its owner, and the next to the client.
    pub(crate) fn pass_transfers(
        &mut self,
        now: Instant,
        block_size: u8,
        is_cycling: bool,
        images: &mut Images,
        events: &mut Events,
    ) {
        if let Some(transfer) = self.client.take_ended() {
            match (&self.user_transfer, &mut self.member) {
                (UserTransfer::Running, _) => self.user_transfer = UserTransfer::Finished(transfer),
                (_, Some(member)) => member.handle_transfer(transfer, now, images, events),
                (_, None) => {}
            }
        }
        if !self.client.is_free() {
            return;
        }
        let mut own = || self.member.as_mut()?.next_transfer(now, is_cycling);
        let next = match self.is_users_turn {
            true => self.user_transfer.take_submitted().or_else(own),
            false => own().or_else(|| self.user_transfer.take_submitted()),
        };
        if let Some(transfer) = next {
            self.is_users_turn = !matches!(self.user_transfer, UserTransfer::Running);
            self.client.begin(transfer, block_size);
        }
    }

    /// Takes it out of the cycle. What it was asked before will not be answered.
    pub(crate) fn lose(&mut self, failure: Failure, now: Instant, events: &mut Events) {
        self.client.abandon(failure);
        if let Some(member) = &mut self.member {
            member.lose(failure, now, events);
        }
    }
}

/// The nodes in the order of their ids.
#[derive(Debug)]
pub(crate) struct Nodes {
    pub(crate) list: Vec<Node>,
    /// By id. An absent node's place is beyond the list.
    places: [u8; 128],
}

impl Nodes {
    pub(crate) fn new(ids: &[NodeId]) -> Self {
        let node = |&id| Node {
            id,
            client: Client::new(),
            user_transfer: UserTransfer::None,
            member: None,
            journal: Journal::default(),
            scan_failure: None,
            state: None,
            boots: 0,
            is_users_turn: true,
        };
        let mut nodes = Self { list: ids.iter().map(node).collect(), places: [0; 128] };
        nodes.retain(|_| true);
        nodes
    }

    pub(crate) fn retain(&mut self, keep: impl Fn(NodeId) -> bool) {
        self.list.retain(|node| keep(node.id));
        self.places = [u8::MAX; 128];
        for (place, node) in (0..).zip(&self.list) {
            self.places[usize::from(node.id.get())] = place;
        }
    }

    #[inline]
    pub(crate) fn place(&self, id: NodeId) -> usize {
        self.places[usize::from(id.get() & 0x7F)].into()
    }

    #[inline]
    pub(crate) fn get(&self, id: NodeId) -> Option<&Node> {
        self.list.get(self.place(id))
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, id: NodeId) -> Option<&mut Node> {
        let place = self.place(id);
        self.list.get_mut(place)
    }

    #[inline]
    pub(crate) fn member(&self, id: NodeId) -> Option<&Member> {
        self.get(id)?.member.as_ref()
    }

    pub(crate) fn members(&self) -> impl Iterator<Item = &Member> {
        self.list.iter().filter_map(|node| node.member.as_ref())
    }

    pub(crate) fn members_mut(&mut self) -> impl Iterator<Item = &mut Member> {
        self.list.iter_mut().filter_map(|node| node.member.as_mut())
    }
}

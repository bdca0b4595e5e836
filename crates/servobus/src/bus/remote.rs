//! What other threads see of a bus.

use crate::cycle::EventQueue;
use crate::objects::Clients;
use crate::{At, Device, Error, Event, Health};
use servobus_od::{Address, Object, Readable, Scalar, Writable};
use servobus_rt::Instant;
use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use triple_buffer::{Input, Output, triple_buffer};

/// A bus's health, and when it was taken.
type Snapshot = (Health, Instant);

/// The cyclic thread's end of the snapshots.
pub(super) struct Publisher {
    snapshots: Input<Snapshot>,
    remote: Remote,
}

impl Publisher {
    pub(super) fn new(clients: Clients, events: Arc<EventQueue>, health: Health) -> Self {
        let (snapshots, output) = triple_buffer(&(health, Instant::default()));
        Self { snapshots, remote: Remote { clients, events, snapshots: Arc::new(output.into()) } }
    }

    pub(super) fn remote(&self) -> Remote {
        self.remote.clone()
    }

    /// `update` gets an old snapshot to overwrite, so that nothing is allocated.
    pub(super) fn publish(&mut self, now: Instant, update: impl FnOnce(&mut Health)) {
        let (health, time) = self.snapshots.input_buffer_mut();
        update(health);
        *time = now;
        self.snapshots.publish();
    }
}

/// Reaches a running [`Bus`](crate::Bus) from any thread. Its futures work on any executor.
///
/// Transfers to different devices run side by side, within a fixed share of each cycle.
#[derive(Clone)]
pub struct Remote {
    clients: Clients,
    events: Arc<EventQueue>,
    snapshots: Arc<Mutex<Output<Snapshot>>>,
}

impl Remote {
    fn snapshots(&self) -> MutexGuard<'_, Output<Snapshot>> {
        self.snapshots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The devices that the scan found.
    pub fn devices(&self) -> &[Device] {
        self.clients.devices()
    }

    /// The bus's condition, at most 100 ms old.
    pub fn health(&self) -> Health {
        self.snapshots().read().0.clone()
    }

    /// The oldest event that nobody has taken, here or on the bus itself.
    pub fn next_event(&self) -> Option<Event> {
        self.events.pop(|| self.snapshots().read().1)
    }

    /// Reads a number.
    pub async fn read<T: Scalar, A: Readable + Copy>(
        &self,
        at: impl Into<At>,
        object: Object<T, A>,
    ) -> Result<T, Error> {
        let client = self.clients.at(at.into())?;
        client.read(object).await
    }

    /// Writes a number.
    pub async fn write<T: Scalar, A: Writable + Copy>(
        &self,
        at: impl Into<At>,
        object: Object<T, A>,
        value: T,
    ) -> Result<(), Error> {
        let client = self.clients.at(at.into())?;
        client.write(object, value).await
    }

    /// Reads an object of up to 64 KiB.
    pub async fn read_bytes(&self, at: impl Into<At>, address: Address) -> Result<Vec<u8>, Error> {
        let client = self.clients.at(at.into())?;
        client.read_bytes(address).await
    }

    /// Writes an object.
    pub async fn write_bytes(
        &self,
        at: impl Into<At>,
        address: Address,
        data: &[u8],
    ) -> Result<(), Error> {
        let client = self.clients.at(at.into())?;
        client.write_bytes(address, data).await
    }
}

impl fmt::Debug for Remote {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Remote").finish_non_exhaustive()
    }
}

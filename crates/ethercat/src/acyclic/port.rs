//! A future's way to one device's registers, and to the time.

use super::{DeviceState, Shared};
use crate::timeouts::Timeouts;
use crate::{Failure, Position};
use atomic_refcell::AtomicRefMut;
use ethercrab::{Command, MainDevice};
use servobus_rt::Instant;
use std::future::poll_fn;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Poll;
use std::time::Duration;

const LONGEST_BACK_OFF: Duration = Duration::from_millis(10);

#[derive(Debug, Clone, Copy)]
enum Addressing {
    Station,
    /// By counting along the wire, for a device that has lost its address.
    Wire,
    Broadcast,
}

#[derive(Clone)]
pub(crate) struct Port {
    pub(crate) shared: Arc<Shared>,
    pub(crate) position: Position,
    addressing: Addressing,
}

impl Port {
    pub(crate) fn new(shared: &Arc<Shared>, position: Position) -> Self {
        Self { shared: shared.clone(), position, addressing: Addressing::Station }
    }

    pub(crate) fn to(&self, position: Position) -> Self {
        Self::new(&self.shared, position)
    }

    pub(crate) fn by_wire(&self) -> Self {
        Self { addressing: Addressing::Wire, ..self.clone() }
    }

    pub(crate) fn broadcast(&self) -> Self {
        Self { addressing: Addressing::Broadcast, ..self.clone() }
    }

    pub(crate) fn main(&self) -> &MainDevice<'_> {
        self.shared.stack.main()
    }

    pub(crate) fn state(&self) -> AtomicRefMut<'_, DeviceState> {
        self.shared.device(self.position)
    }

    pub(crate) async fn read_into(&self, register: u16, buffer: &mut [u8]) -> Result<(), Failure> {
        let command = match self.addressing {
            Addressing::Station => Command::fprd(self.position.station(), register),
            Addressing::Wire => Command::aprd(self.position.0, register),
            Addressing::Broadcast => Command::brd(register).ignore_wkc(),
        };
        let reply = command.receive_slice(self.main(), buffer.len() as u16).await;
        let reply =
            reply.ok().filter(|reply| reply.len() == buffer.len()).ok_or(Failure::NoAnswer)?;
        buffer.copy_from_slice(&reply);
        Ok(())
    }

    pub(crate) async fn read<const N: usize>(&self, register: u16) -> Result<[u8; N], Failure> {
        let mut bytes = [0; N];
        self.read_into(register, &mut bytes).await.map(|()| bytes)
    }

    pub(crate) async fn write(&self, register: u16, data: &[u8]) -> Result<(), Failure> {
        let command = match self.addressing {
            Addressing::Station => Command::fpwr(self.position.station(), register),
            Addressing::Wire => Command::apwr(self.position.0, register),
            Addressing::Broadcast => Command::bwr(register).ignore_wkc(),
        };
        command.send_receive_slice(self.main(), data).await.map(drop).map_err(|_| Failure::NoAnswer)
    }

    pub(crate) fn timeouts(&self) -> Timeouts {
        self.state().timeouts
    }

    pub(crate) fn now(&self) -> Instant {
        Instant::from_nanos(self.shared.now.load(Relaxed))
    }

    /// The host's estimate of the bus's system time.
    pub(crate) fn bus_time(&self) -> u64 {
        self.now().as_nanos().wrapping_add(self.shared.bus_ahead.load(Relaxed))
    }

    pub(crate) async fn sleep(&self, time: Duration) {
        let until = self.now() + time;
        while self.now() < until {
            self.pause(until.as_nanos()).await;
        }
    }

    /// Sleeps between two polls of a wait. A slow device is asked less and less often.
    pub(crate) async fn back_off(&self, began: Instant, shortest: Duration) {
        self.sleep(((self.now() - began) / 8).min(LONGEST_BACK_OFF).max(shortest)).await;
    }

    /// Returns when the master wakes this future.
    pub(crate) async fn idle(&self) {
        self.pause(u64::MAX).await;
    }

    async fn pause(&self, until: u64) {
        self.shared.wake_at.store(until, Relaxed);
        let mut has_paused = false;
        poll_fn(|_| {
            if std::mem::replace(&mut has_paused, true) { Poll::Ready(()) } else { Poll::Pending }
        })
        .await;
    }
}

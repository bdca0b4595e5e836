use super::device::HiwinE;
use super::station::Station;
use crate::AxisSnapshot;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const FIRST_STATION: u8 = 3;

/// Something that goes wrong with the device at a place on the network, from 0.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum MechatrolinkFault {
    /// So many of its next commands are lost.
    LoseCommands(u32),
    /// So many of its next responses are lost.
    LoseResponses(u32),
    /// Its cable is pulled.
    Unplug,
    /// Its cable is put back.
    Plug,
    /// It is switched off and on.
    Restart,
    /// Its shaft sticks, or comes free.
    Jam(bool),
    /// Its shaft turns this many times as fast as asked from now on, which only its position shows.
    /// A negative factor turns it the wrong way.
    WrongSpeed(f64),
    /// It raises the alarm with this number, whose cause lasts so long.
    Alarm(u16, Duration),
}

/// The truth about a simulated HIWIN E.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct MechatrolinkSnapshot {
    /// Its motor. `set_points` counts the homings and external positionings that it has started.
    pub axis: AxisSnapshot,
    /// Its communication phase: 1 unconnected, 2 asynchronous, 3 synchronous.
    pub phase: u8,
    /// How many commands it has refused or clamped.
    pub command_alarms: u64,
    /// How often it has written its flash.
    pub saves: u64,
}

#[derive(Debug)]
struct Node {
    station: Station,
    /// Made in the last cycle, and sent in this one.
    response: [u8; 48],
    is_plugged: bool,
    commands_to_lose: u32,
    responses_to_lose: u32,
}

/// Drives on a simulated network, at stations from 3. Clones share it.
///
/// Methods that take a device's place panic if there is no such device.
#[derive(Debug, Clone)]
pub struct MechatrolinkSimulation(Arc<Mutex<Vec<Node>>>);

impl MechatrolinkSimulation {
    /// Powers `devices` on. There is room for 237.
    pub fn new(devices: impl IntoIterator<Item = HiwinE>) -> Self {
        let node = |spec| Node {
            station: Station::new(spec),
            response: [0; 48],
            is_plugged: true,
            commands_to_lose: 0,
            responses_to_lose: 0,
        };
        Self(Arc::new(Mutex::new(devices.into_iter().take(237).map(node).collect())))
    }

    fn nodes(&self) -> MutexGuard<'_, Vec<Node>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Each station's address, and the bytes in its payloads.
    pub fn stations(&self) -> Vec<(u8, usize)> {
        let size = |node: &Node| if node.station.spec.is_short { 32 } else { 48 };
        (FIRST_STATION..).zip(self.nodes().iter().map(size)).collect()
    }

    /// Runs one station for a cycle. Returns its response, which answers the command before.
    pub fn exchange(&self, address: u8, command: &[u8], cycle: Duration) -> Option<[u8; 48]> {
        let mut nodes = self.nodes();
        let node = nodes.get_mut(usize::from(address.checked_sub(FIRST_STATION)?))?;
        let is_lost = |count: &mut u32| std::mem::replace(count, count.saturating_sub(1)) > 0;
        let size = if node.station.spec.is_short { 32 } else { 48 };
        let arrives =
            !is_lost(&mut node.commands_to_lose) && node.is_plugged && command.len() == size;
        let mut payload = [0; 48];
        payload.iter_mut().zip(command).for_each(|(to, from)| *to = *from);
        let next = node.station.cycle(arrives.then_some(&payload), cycle.as_secs_f64());
        let response = std::mem::replace(&mut node.response, next);
        (!is_lost(&mut node.responses_to_lose) && node.is_plugged).then_some(response)
    }

    /// Makes `fault` happen to a device now.
    pub fn inject(&self, device: usize, fault: MechatrolinkFault) {
        let node = &mut self.nodes()[device];
        match fault {
            MechatrolinkFault::LoseCommands(count) => node.commands_to_lose = count,
            MechatrolinkFault::LoseResponses(count) => node.responses_to_lose = count,
            MechatrolinkFault::Unplug => node.is_plugged = false,
            MechatrolinkFault::Plug => node.is_plugged = true,
            MechatrolinkFault::Restart => node.station.restart(),
            MechatrolinkFault::Jam(is_stuck) => node.station.motion.shaft.is_jammed = is_stuck,
            MechatrolinkFault::WrongSpeed(factor) => {
                node.station.motion.shaft.speed_factor = factor
            }
            MechatrolinkFault::Alarm(number, lasting) => {
                node.station.raise(number);
                node.station.cause_lasts = lasting.as_secs_f64();
            }
        }
    }

    /// All of a device's parameters.
    pub fn parameters(&self, device: usize) -> crate::Memories {
        self.nodes()[device].station.parameters.memories()
    }

    /// Looks inside a device.
    pub fn device(&self, device: usize) -> MechatrolinkSnapshot {
        let station = &self.nodes()[device].station;
        MechatrolinkSnapshot {
            axis: AxisSnapshot { alarm: station.alarm, ..station.motion.shaft.truth.clone() },
            phase: station.phase,
            command_alarms: station.command_alarms,
            saves: station.parameters.saves,
        }
    }
}

//! The bodies of the CAN fuzz targets. Whatever the bytes, they must return.

use servobus::canopen::{BitRate, Frame, Link, Master, NodeId, Received, Transfer};
use servobus::od::{Address, Need, Wanted, standard};
use servobus::rt::{Clock, Instant};
use servobus::sim::{CanFrame, CanNews, Device, Simulation};
use servobus_fieldbus::{Settings, Setup};
use std::time::Duration;

const NOTE: Address = Address::new(0x2000, 0);
const HANG: Duration = Duration::from_secs(600);

/// An ASDA-A3-M, and a drive of no known vendor that has a string and knows block transfer.
fn simulation() -> Simulation {
    let mut other = Device::a3m().description().clone();
    let mut note = other.objects[0].clone();
    let entry = &mut note.entries[0];
    (entry.data_type, entry.bits) = (servobus_esi::DataType::Text, 8 * 200);
    (entry.access, note.index, other.vendor_id) = (servobus_esi::Access::ReadWrite, NOTE.index, 7);
    other.objects.push(note);
    Simulation::new([Device::a3m(), Device::from_description(other)])
}

/// Damages the frames that pass. Each four bytes say how many to let through, and what to do then.
struct Damaging {
    sim: Simulation,
    script: std::vec::IntoIter<[u8; 4]>,
    next: Option<[u8; 4]>,
}

impl Damaging {
    fn pass(&mut self, mut id: u16, data: &[u8]) -> Option<Frame> {
        let mut data = data.to_vec();
        match self.next.take().or_else(|| self.script.next()) {
            Some([0, kind, place, value]) => match kind % 6 {
                0 => id ^= 1 << (place % 11),
                1 => data.resize(usize::from(place % 9), value),
                2 => return None,
                3 => data.iter_mut().take(1).for_each(|command| *command = value),
                _ => {
                    data.iter_mut().skip(usize::from(place % 8)).take(1).for_each(|it| *it = value)
                }
            },
            other => self.next = other.map(|[wait, a, b, c]| [wait - 1, a, b, c]),
        }
        Frame::new(id, &data)
    }
}

impl Clock for Damaging {
    fn now(&self) -> Instant {
        self.sim.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.sim.sleep_until(deadline);
    }
}

impl Link for Damaging {
    fn bit_rate(&self) -> BitRate {
        BitRate::default()
    }

    fn echoes(&self) -> bool {
        true
    }

    fn send(&mut self, frame: &Frame) -> std::io::Result<()> {
        // The scan's requests to absent nodes would use up the script.
        let is_idle = matches!(frame.id(), 0x603..=0x67F) || frame.is_remote();
        let passed = if is_idle { Some(*frame) } else { self.pass(frame.id(), frame.data()) };
        let raw = passed.map(|it| CanFrame::new(it.id(), it.data()).remote(it.is_remote()));
        match raw.is_none_or(|raw| self.sim.send_can(raw)) {
            true => Ok(()),
            false => Err(std::io::ErrorKind::WouldBlock.into()),
        }
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        assert!(self.now() < Instant::default() + HANG, "the master hangs");
        let frame = match self.sim.receive_can(deadline)? {
            CanNews::Frame(frame) => self.pass(frame.id(), frame.data()),
            CanNews::Sent(frame) if !frame.is_remote() => Frame::new(frame.id(), frame.data()),
            _ => None,
        };
        Some(frame.map_or(Received::Error, Received::Frame))
    }
}

/// Runs the master over a link that `data` damages. Returns how many of its nine steps worked.
pub(crate) fn master(data: &[u8]) -> usize {
    let script: Vec<_> = data.as_chunks().0.iter().copied().take(1000).collect();
    let link = Damaging { sim: simulation(), script: script.into_iter(), next: None };
    let Ok(mut master) = Master::open(link) else { return 0 };
    master.set_sdo_timeout(Duration::from_millis(20));
    let [drive, other] = [1, 2].map(|id| NodeId::new(id).expect("the id is in range"));
    let transfers = |master: &mut Master| {
        let write = || Transfer::download(NOTE, vec![7; 150]);
        let read = || Transfer::upload(NOTE, Vec::with_capacity(150));
        let all = [write(), read(), write().in_blocks(), read().in_blocks()];
        let done = all.into_iter().filter_map(|it| master.transfer(other, it).ok());
        done.inspect(|data| assert!(data.len() <= 150)).count()
    };
    let entries = [standard::CONTROLWORD.pdo_entry(), standard::POSITION.pdo_entry()];
    let channel = entries.map(|entry| vec![Wanted { entry, need: Need::Required }]);
    let setup = Setup { channels: vec![channel], ..Setup::default() };
    let before = transfers(&mut master);
    let setups = [(drive, setup), (other, Setup::default())].into();
    let started = master.start(setups, Settings::new(Duration::from_millis(4)));
    before + usize::from(started.is_ok()) + transfers(&mut master)
}

/// Sends `data` to the simulated nodes, ten bytes to a frame. Returns how many frames they sent.
pub(crate) fn nodes(data: &[u8]) -> usize {
    const IDS: [u16; 8] = [0, 0x80, 0x201, 0x202, 0x601, 0x602, 0x602, 0x701];
    let mut sim = simulation();
    sim.sleep_until(Instant::default() + Duration::from_millis(50));
    let mut answers = 0;
    for [kind, length, bytes @ ..] in data.as_chunks::<10>().0.iter().take(1000) {
        let frame =
            CanFrame::new(IDS[usize::from(kind % 8)], &bytes[..usize::from(length % 32).min(8)]);
        sim.send_can(frame.remote(*kind > 240));
        let deadline = sim.now() + Duration::from_micros(1500);
        let news = std::iter::from_fn(|| sim.receive_can(deadline));
        answers += news.filter(|it| matches!(it, CanNews::Frame(_))).count();
    }
    answers
}

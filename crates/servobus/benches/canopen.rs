//! Our own work per axis and cycle on CANopen: the axis, the drive logic and the master.
//!
//! Simulated ASDA-A3-Ms are enabled in IP. A link that repeats their last frames then takes their
//! place, so that neither the simulator nor a system call is measured.

use servobus::rt::{Clock, Instant};
use servobus::sim::{CanFrame, CanNews, Device, Simulation};
use servobus::{AxisConfig, Bus, Realtime, Settings};
use servobus_canopen::{BitRate, Frame, Link, Received};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Many short rounds, so that the median is one that the host did not interrupt.
const ROUNDS: usize = 2001;
const AXIS_CYCLES_PER_ROUND: usize = 640;

struct Replay {
    sim: Simulation,
    is_replaying: Arc<AtomicBool>,
    last_frames: BTreeMap<u16, Frame>,
    /// The answers to a SYNC, and the heartbeats.
    answers: [Vec<Frame>; 2],
    inbox: VecDeque<Frame>,
    now: Instant,
}

impl Clock for Replay {
    fn now(&self) -> Instant {
        self.now
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.now = self.now.max(deadline);
    }
}

impl Link for Replay {
    fn bit_rate(&self) -> BitRate {
        self.sim.can_bit_rate().and_then(BitRate::new).unwrap_or_default()
    }

    fn echoes(&self) -> bool {
        true
    }

    fn send(&mut self, frame: &Frame) -> std::io::Result<()> {
        if !self.is_replaying.load(Relaxed) {
            let is_taken = self.sim.send_can(CanFrame::new(frame.id(), frame.data()));
            return if is_taken { Ok(()) } else { Err(std::io::ErrorKind::WouldBlock.into()) };
        }
        self.inbox.push_back(*frame);
        match frame.id() {
            0x80 => self.inbox.extend(&self.answers[0]),
            0x700.. => self.inbox.extend(&self.answers[1]),
            _ => {}
        }
        Ok(())
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        if self.is_replaying.load(Relaxed) {
            if self.inbox.is_empty() {
                self.sleep_until(deadline);
            }
            return self.inbox.pop_front().map(Received::Frame);
        }
        let news = self.sim.receive_can(deadline);
        self.now = self.sim.now();
        let (CanNews::Frame(raw) | CanNews::Sent(raw)) = news? else { return None };
        let frame = Frame::new(raw.id(), raw.data())?;
        if matches!(news, Some(CanNews::Frame(_))) && !matches!(frame.id(), 0x580..0x700) {
            self.last_frames.insert(frame.id(), frame);
            self.answers = [0x180..0x580, 0x700..0x780]
                .map(|ids| self.last_frames.range(ids).map(|(_, &frame)| frame).collect());
        }
        Some(Received::Frame(frame))
    }
}

fn enabled_bus(nodes: usize) -> Result<Bus, servobus::Error> {
    let is_replaying = Arc::new(AtomicBool::new(false));
    let sim = Simulation::builder().devices(vec![Device::a3m(); nodes]).can_bit_rate(1_000_000);
    let mut bus = Bus::on_canopen(
        Replay {
            sim: sim.build(),
            is_replaying: is_replaying.clone(),
            last_frames: BTreeMap::new(),
            answers: Default::default(),
            inbox: VecDeque::with_capacity(1024),
            now: Instant::default(),
        },
        Default::default(),
    )?;
    for id in 1..=nodes as u16 {
        bus.add_axis(id, AxisConfig::new("x").max_velocity(1.0).max_acceleration(100.0))?;
    }
    bus.start(Settings::default().realtime(Realtime::none()))?;
    bus.enable_all()?;
    (0..20).try_for_each(|_| bus.cycle().map(drop))?;
    is_replaying.store(true, Relaxed);
    Ok(bus)
}

/// Nanoseconds per axis and cycle.
fn round(bus: &mut Bus) -> f64 {
    let began = std::time::Instant::now();
    for cycle in 0..AXIS_CYCLES_PER_ROUND / bus.devices().len() {
        for axis in bus.axes_mut().iter_mut() {
            axis.set_target_position((cycle % 2) as f64 * 1e-6).expect("the axis is enabled");
        }
        assert!(bus.cycle().is_ok_and(|cycle| cycle.is_complete));
    }
    began.elapsed().as_nanos() as f64 / AXIS_CYCLES_PER_ROUND as f64
}

fn main() -> Result<(), servobus::Error> {
    let mut buses = [enabled_bus(4)?, enabled_bus(32)?];
    let rounds: Vec<_> = (0..ROUNDS).map(|_| buses.each_mut().map(round)).collect();
    let [few, many] = [0, 1].map(|bus| {
        let mut times: Vec<_> = rounds.iter().map(|round| round[bus]).collect();
        times.sort_by(f64::total_cmp);
        times[ROUNDS / 2]
    });
    println!("CANopen, per axis and cycle: {few:.0} ns with 4 nodes, {many:.0} ns with 32");
    // The replayed drives would never confirm a shutdown.
    std::mem::forget(buses);
    Ok(())
}

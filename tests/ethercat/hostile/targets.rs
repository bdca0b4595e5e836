//! Feeds arbitrary bytes to the master and the simulator. The fuzz targets call these too.

use servobus::ethercat::Link;
use servobus::od::Address;
use servobus::rt::{Clock, Instant};
use servobus::sim::{Device, Simulation};
use servobus::{AxisConfig, Bus, Realtime, Settings};
use std::time::Duration;

const DATA: usize = 26;
/// No input may keep the master busy for longer than this on the bus's clock.
const PATIENCE: Duration = Duration::from_secs(300);

struct Tampered<F>(Simulation, F);

impl<F> Clock for Tampered<F> {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.0.sleep_until(deadline);
    }
}

impl<F: FnMut(&mut [u8]) + Send> Link for Tampered<F> {
    fn send(&mut self, frame: &[u8]) -> std::io::Result<()> {
        assert!(self.now() < Instant::default() + PATIENCE, "the master hangs");
        self.0.send(frame);
        Ok(())
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: Instant) -> Option<usize> {
        let length = self.0.receive(buffer, deadline)?;
        (self.1)(&mut buffer[..length]);
        Some(length)
    }
}

fn open(devices: Vec<Device>, tamper: impl FnMut(&mut [u8]) + Send + 'static) -> Option<Bus> {
    Bus::on_ethercat(Tampered(Simulation::new(devices), tamper), Default::default()).ok()
}

/// Returns whether the bus came up.
fn run(mut bus: Bus) -> Option<()> {
    for at in bus.find_axes().ok()? {
        bus.add_axis(at, AxisConfig::new("axis")).ok()?;
    }
    bus.start(Settings::default().realtime(Realtime::none())).ok()?;
    bus.axes_mut().iter_mut().for_each(|axis| _ = axis.enable());
    (0..100).try_for_each(|_| bus.cycle().ok().map(drop))
}

/// Every four bytes say how many replies to let pass, and which byte of the next to overwrite.
pub fn frames(script: &[u8]) -> bool {
    let mut changes: Vec<[u8; 4]> = script.as_chunks().0.iter().rev().copied().collect();
    let mut passed = 0;
    let tamper = move |frame: &mut [u8]| {
        passed += 1;
        while let Some([.., at, value]) =
            changes.pop_if(|&mut [a, b, ..]| usize::from(a) * usize::from(b % 8) <= passed)
        {
            frame[12 + usize::from(at) % (frame.len() - 12)] = value;
            passed = 0;
        }
    };
    open(vec![Device::sdp(), Device::a3e()], tamper).and_then(run).is_some()
}

/// Each message is a length and that many bytes, which replace the start of a mailbox reply.
pub fn mailbox(script: &[u8]) -> bool {
    let mut rest = script.to_vec();
    let tamper = move |frame: &mut [u8]| {
        if frame[16] == 4 && frame[21] >= 0x10 && !rest.is_empty() {
            let length = usize::from(rest.remove(0) % 32).min(rest.len());
            frame[DATA..][..length].copy_from_slice(rest.drain(..length).as_slice());
        }
    };
    let mut description = Device::sdp().description().clone();
    description.coe.iter_mut().for_each(|coe| coe.sdo_info = true);
    let Some(mut bus) = open(vec![Device::from_description(description)], tamper) else {
        return false;
    };
    let name = bus.read_bytes(0, Address::new(0x1008, 0)).is_ok();
    let objects = bus.object_list(0).is_ok() & bus.describe_object(0, 0x1018).is_ok();
    name & objects
        & bus.write_bytes(0, Address::new(0x1008, 0), &[0; 600]).is_err()
        & bus.alarm_history(0).is_ok()
}

/// The bytes are a device's EEPROM.
pub fn eeprom(image: &[u8]) -> bool {
    let device = Device::from_eeprom(image).ok();
    let start = |device: Device| {
        let description = device.description().clone();
        let mut bus = open(vec![device], |_| {})?;
        bus.declare(0, description).ok()?;
        run(bus)
    };
    device.and_then(start).is_some()
}

/// Each datagram is a command, a register, a length and data, sent to drives that are in PRE-OP.
pub fn simulator(mut script: &[u8]) -> bool {
    let simulation = Simulation::new([Device::sdp(), Device::a3e()]);
    let _bus = Bus::simulate(&simulation);
    let (mut time, mut was_answered) = (Duration::from_secs(1), false);
    while let [command, low, high, length, rest @ ..] = script {
        let (data, tail) = rest.split_at(rest.len().min(usize::from(length % 32)));
        let length = if *length >= 0xF0 { 256 } else { data.len() as u16 };
        let mut frame =
            [&[0xFF; 6][..], &[0x10; 6], &[0x88, 0xA4], &(0x1000 + 12 + length).to_le_bytes()]
                .concat();
        frame.extend([
            command % 16,
            0,
            0,
            if command & 0x80 == 0 { 0x10 } else { 0 },
            *low,
            high % 0x18,
        ]);
        frame.extend([&length.to_le_bytes()[..], &[0, 0], data].concat());
        frame.resize(DATA + usize::from(length) + 2, 0);
        (script, time) = (tail, time + Duration::from_millis(1));
        was_answered |= simulation.answer(&mut frame, time);
    }
    was_answered
}

use super::{Arguments, announce};
use servobus::Realtime;
use servobus::canopen::{Frame, Link, Received};
use servobus::rt::Instant;
use servobus::sim::{CanFrame, CanNews, Device, Simulation};
use std::error::Error;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

/// How often the nodes get to send while a master talks to them, and otherwise.
const BUSY_STEP: Duration = Duration::from_micros(250);
const IDLE_STEP: Duration = Duration::from_millis(2);
const BUSY_TIME: Duration = Duration::from_millis(3);
/// The real master's queue has already done any refusing.
const QUEUE: usize = 4096;

pub(super) fn serve(
    mut link: impl Link,
    arguments: &Arguments,
    should_stop: &AtomicBool,
) -> Result<(), Box<dyn Error>> {
    let devices: Vec<_> =
        arguments.devices.iter().map(|name| Device::named(name)).collect::<Result<_, _>>()?;
    if let Some(device) = devices.iter().find(|device| !device.is_canopen()) {
        return Err(
            format!("{:?} is no CANopen node; use a3m or an EDS file", device.name()).into()
        );
    }
    // The real link takes its own time, so the simulated wire adds as little as it can.
    let simulation = Simulation::builder()
        .devices(devices.clone())
        .lenient(arguments.lenient)
        .host_jitter(Duration::ZERO)
        .can_bit_rate(1_000_000)
        .can_transmit_queue(QUEUE)
        .build();
    // Real nodes answer at once, so nothing should keep these waiting.
    Realtime::default().priority(70).apply()?;
    announce(arguments, devices.iter().map(Device::name));

    let power_on = link.now();
    let mut heard_at = power_on;
    while !should_stop.load(Relaxed) {
        let step = if link.now() - heard_at < BUSY_TIME { BUSY_STEP } else { IDLE_STEP };
        let received = link.receive(link.now() + step);
        while let Some(news) = simulation.receive_can(Instant::default() + (link.now() - power_on))
        {
            let CanNews::Frame(frame) = news else { continue };
            // The master sees a frame that cannot be sent as a lost one.
            let _ = Frame::new(frame.id(), frame.data()).map(|frame| link.send(&frame));
            heard_at = link.now();
        }
        if let Some(Received::Frame(frame)) = received {
            simulation.send_can(CanFrame::new(frame.id(), frame.data()).remote(frame.is_remote()));
            heard_at = link.now();
        }
    }
    Ok(())
}

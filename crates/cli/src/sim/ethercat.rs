use super::{Arguments, announce};
use crate::Outcome;
use servobus::Realtime;
use servobus::ethercat::{Link, RawSocket};
use servobus::rt::Clock;
use servobus::sim::{Device, Simulation};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

const STOP_CHECK: Duration = Duration::from_millis(50);

pub(super) fn serve(interface: &str, arguments: &Arguments, should_stop: &AtomicBool) -> Outcome {
    let devices: Vec<_> =
        arguments.devices.iter().map(|name| Device::named(name)).collect::<Result<_, _>>()?;
    let mut socket = RawSocket::open_without_carrier(interface)?;
    let simulation =
        Simulation::builder().devices(devices.clone()).lenient(arguments.lenient).build();
    // Real devices answer at once, so nothing should keep these waiting.
    Realtime::default().priority(70).apply()?;
    announce(arguments, devices.iter().map(Device::name));

    let (power_on, mut buffer) = (socket.now(), [0; 1514]);

    while !should_stop.load(Relaxed) {
        let length = socket.receive(&mut buffer, socket.now() + STOP_CHECK).unwrap_or(0);
        let frame = &mut buffer[..length];
        if simulation.answer(frame, socket.now() - power_on) {
            // The master sees a reply that cannot be sent as a lost frame.
            let _ = socket.send(frame);
        }
    }
    Ok(())
}

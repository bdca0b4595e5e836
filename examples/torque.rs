//! Closes a position loop in the controller: a spring and a damper pull the motor half a turn on.
//!
//! `torque [BUS]` gives the first drive up to 10 % of rated torque. The default bus is simulated.

use servobus::{AxisConfig, Bus, Mode, Settings};
use std::time::Duration;

/// Percent of rated torque for each turn, and for each turn/s.
const STIFFNESS: f64 = 20.0;
const DAMPING: f64 = 2.0;
const MAX_PERCENT: f64 = 10.0;

fn main() -> Result<(), servobus::Error> {
    let mut bus = Bus::open(&std::env::args().nth(1).unwrap_or("sim:sdp".into()))?;
    // A torque sets no speed, so the axis stops a motor that exceeds the maximum velocity.
    let config = AxisConfig::new("x").max_velocity(5.0).max_torque_percent(MAX_PERCENT);
    let x = bus.add_axis(0, config.modes([Mode::CyclicTorque]))?;
    bus.stop_on_signals()?;
    bus.start(Settings::default())?;
    bus.enable_all()?;

    let start = bus[x].position();
    let end = bus.cycle()?.time + Duration::from_secs(2);
    while bus.cycle()?.time < end {
        let axis = &mut bus[x];
        let torque = STIFFNESS * (start + 0.5 - axis.position()) - DAMPING * axis.velocity();
        axis.set_target_torque(torque.clamp(-MAX_PERCENT, MAX_PERCENT))?;
    }

    bus.shut_down()?;
    println!("the spring pulled the motor {:.2} turns", bus[x].position() - start);
    Ok(())
}

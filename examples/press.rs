//! A press homes against its upper hard stop, feels for the workpiece, and presses it by torque.
//!
//! `press [BUS]` drives the first drive into both ends of a travel of 20 turns. The default bus is
//! simulated, and its workpiece is 100 mm below the upper stop.

use servobus::{AxisConfig, Bus, Command, Direction, Feature, Homing, Mode, Settings, Units};
use std::time::Duration;

/// In percent of rated torque.
const FEELING: f64 = 15.0;
const CONTACT: f64 = 10.0;
const PRESSING: f64 = 40.0;

fn main() -> Result<(), servobus::Error> {
    let mut bus = Bus::open(&std::env::args().nth(1).unwrap_or("sim:sdp+stops".into()))?;
    let config = AxisConfig::new("ram")
        .units(Units::millimetres(5.0))
        .max_velocity(100.0)
        .soft_limits(0.0..=105.0)
        .soft_limits_once_homed(true)
        .modes([Mode::CyclicPosition, Mode::CyclicTorque])
        .feature(Feature::TorqueLimit);
    let ram = bus.add_axis(0, config)?;
    bus.stop_on_signals()?;
    bus.start(Settings::default())?;

    bus[ram].enable()?;
    bus[ram].home(Homing::to_hard_stop(Direction::Negative, FEELING).velocities(15.0, 2.0))?;
    let approach = bus[ram].queue(Command::move_to(98.0))?;
    bus.complete(approach)?;

    bus[ram].set_torque_limit(FEELING)?;
    let feel = bus[ram].start(Command::move_to(104.0).velocity(2.0))?;
    while bus[ram].torque_percent() < Some(CONTACT) {
        if let Some(outcome) = bus[ram].status(feel).outcome() {
            outcome?;
            println!("there is no workpiece");
            return bus.shut_down();
        }
        bus.cycle()?;
    }
    println!("contact at {:.2} mm", bus[ram].position());

    // If the workpiece breaks, the ram goes on at 5 mm/s and stops before its soft limit.
    let press =
        bus[ram].start(Command::apply_torque(PRESSING).velocity(5.0).torque_slope(200.0))?;
    while bus[ram].mode() != Some(Mode::CyclicTorque) && bus[ram].is_busy() {
        bus.cycle()?;
    }
    bus[ram].set_torque_limit(100.0)?;
    bus.complete(press)?;
    let end = bus.cycle()?.time + Duration::from_millis(500);
    while bus.cycle()?.time < end {}
    let torque = bus[ram].torque_percent().unwrap_or_default();
    println!("pressed with {torque:.0} % to {:.2} mm", bus[ram].position());

    let back = bus[ram].move_to(10.0)?;
    bus.complete(back)?;
    bus.shut_down()
}

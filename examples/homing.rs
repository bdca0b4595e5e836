//! Homes a linear axis on the next index pulse, then visits three positions.
//!
//! `homing [BUS]` moves the first drive by up to five turns. The default bus is simulated.

use servobus::{AxisConfig, Bus, Command, Direction, HomingMethod, Mode, Settings, Units};

fn main() -> Result<(), servobus::Error> {
    let mut bus = Bus::open(&std::env::args().nth(1).unwrap_or("sim:sdp".into()))?;
    let config = AxisConfig::new("x")
        .units(Units::millimetres(10.0))
        .max_velocity(50.0)
        .max_acceleration(500.0)
        .soft_limits(-5.0..=45.0)
        .modes([Mode::CyclicPosition, Mode::Homing])
        .require_homing(true);
    let x = bus.add_axis(0, config)?;
    bus.stop_on_signals()?;
    bus.start(Settings::default())?;
    bus.enable_all()?;

    bus[x].home(HomingMethod::Index(Direction::Positive))?;
    bus[x].queue(Command::move_to(40.0))?;
    bus[x].queue(Command::move_to(10.0).velocity(20.0))?;
    let last = bus[x].queue(Command::move_by(15.0))?;
    bus.complete(last)?;

    bus.shut_down()?;
    println!("x is at {:.1} mm", bus[x].position());
    Ok(())
}

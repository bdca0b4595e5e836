//! Drives both sides of a gantry as one. The motors face each other, and a fault stops both.
//!
//! `gantry [BUS]` moves the first two drives by five turns and back. The default bus is simulated.

use servobus::{AxisConfig, Bus, Command, Direction, Settings, Units};

fn main() -> Result<(), servobus::Error> {
    let mut bus = Bus::open(&std::env::args().nth(1).unwrap_or("sim:sdp,a3e".into()))?;
    let side = |name| AxisConfig::new(name).units(Units::millimetres(20.0)).max_velocity(100.0);
    let left = bus.add_axis(0, side("left"))?;
    let right = bus.add_axis(1, side("right").direction(Direction::Negative))?;
    bus.axes_mut().add_fault_group([left, right]);
    bus.stop_on_signals()?;
    bus.start(Settings::default())?;
    bus.enable_all()?;

    let gear = bus[right].start(Command::gear_to(left, 1.0))?;
    bus.complete(gear)?;
    let offset = bus[right].position() - bus[left].position();

    bus[left].move_by(100.0)?;
    let back = bus[left].queue(Command::move_by(-100.0))?;
    let mut skew = 0f64;
    while bus[left].is_busy() {
        bus.cycle()?;
        skew = skew.max((bus[right].position() - bus[left].position() - offset).abs());
    }
    bus.complete(back)?;

    bus.shut_down()?;
    println!("the sides stayed within {skew:.2} mm of each other");
    Ok(())
}

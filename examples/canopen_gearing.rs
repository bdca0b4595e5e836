//! Homes two CANopen drives, gears the second to the first, and moves the first out and back.
//!
//! `cargo run --example canopen_gearing -- can:can0` runs it on real drives, which then turn.

use servobus::{AxisConfig, Bus, Command, HomingMethod, Mode, Settings, Units};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    env_logger::init_from_env(env_logger::Env::new().default_filter_or("warn"));
    let mut bus = Bus::open(&std::env::args().nth(1).unwrap_or("sim:a3m,a3m".into()))?;
    let [first, second, ..] = bus.find_axes()?[..] else {
        return Err("this needs two drives".into());
    };
    let config = |name| {
        AxisConfig::new(name)
            .units(Units::millimetres(5.0))
            .max_velocity(25.0)
            .max_acceleration(250.0)
            .modes([Mode::InterpolatedPosition, Mode::Homing])
    };
    let x = bus.add_axis(first, config("x"))?;
    let y = bus.add_axis(second, config("y"))?;
    bus.stop_on_signals()?;
    bus.start(Settings::default())?;
    bus.reset_all()?;
    bus.enable_all()?;

    for axis in [x, y] {
        let homing = bus[axis].home(HomingMethod::CurrentPosition)?;
        bus.complete(homing)?;
    }
    bus[y].start(Command::gear_to(x, 0.5))?;
    let mut reached = Vec::new();
    for target in [10.0, 0.0] {
        let moving = bus[x].move_to(target)?;
        bus.complete(moving)?;
        reached.push((bus[x].position(), bus[y].position()));
    }
    let period = bus.period().unwrap_or_default();
    bus.shut_down()?;

    // Only now, because the cyclic thread must never wait for a terminal.
    println!("The cycle was {period:?}.");
    reached.iter().for_each(|(x, y)| println!("x at {x:.2} mm, y at {y:.2} mm"));
    Ok(())
}

//! Runs a conveyor on the drive's own ramps, at two speeds, and halts it.
//!
//! `velocity [BUS]` turns the first drive at up to 120 rpm. The default bus is simulated.

use servobus::{AxisConfig, Bus, Mode, Settings, Units};
use std::time::Duration;

fn main() -> Result<(), servobus::Error> {
    let mut bus = Bus::open(&std::env::args().nth(1).unwrap_or("sim:a3e".into()))?;
    let config = AxisConfig::new("belt")
        .units(Units::millimetres(100.0))
        .max_acceleration(1000.0)
        .modes([Mode::ProfileVelocity]);
    let belt = bus.add_axis(0, config)?;
    bus.stop_on_signals()?;
    bus.start(Settings::default())?;
    bus.enable_all()?;

    let mut measured = [200.0, -50.0];
    for velocity in &mut measured {
        let ramp = bus[belt].run_at(*velocity)?;
        bus.complete(ramp)?;
        let end = bus.cycle()?.time + Duration::from_secs(1);
        while bus.cycle()?.time < end {}
        *velocity = bus[belt].velocity();
    }
    let halt = bus[belt].halt()?;
    bus.complete(halt)?;

    bus.shut_down()?;
    println!("the belt ran at {:.0} and {:.0} mm/s", measured[0], measured[1]);
    Ok(())
}

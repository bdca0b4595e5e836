//! A lift with a holding brake and an absolute encoder. It is homed only in its first run.
//!
//! `vertical_axis [BUS [FILE]]` raises the first drive's load by up to five turns, and keeps its
//! reference in FILE. The default bus is simulated, and the default file is a temporary one.

use servobus::{AxisConfig, Brake, Bus, Command, HomingMethod, Mode, Settings, Units};
use std::path::PathBuf;
use std::time::Duration;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut arguments = std::env::args().skip(1);
    let mut bus = Bus::open(&arguments.next().unwrap_or("sim:a3e+vertical+absolute".into()))?;
    let folder = tempfile::tempdir()?;
    let file = arguments.next().map_or(folder.path().join("references.toml"), PathBuf::from);

    let brake = Brake::run_by_drive()
        .opening_time(Duration::from_millis(60))
        .closing_time(Duration::from_millis(30));
    let config = AxisConfig::new("z")
        .units(Units::millimetres(10.0))
        .max_velocity(100.0)
        .soft_limits(-1.0..=60.0)
        .soft_limits_once_homed(true)
        .modes([Mode::CyclicPosition, Mode::Homing])
        .brake(brake)
        .gravity_torque_percent(20.0)
        .absolute_encoder(true);
    let z = bus.add_axis(0, config)?;
    bus.keep_references_in(file)?;
    bus.stop_on_signals()?;

    for height in [50.0, 20.0] {
        bus.start(Settings::default())?;
        bus.start_up_warnings().iter().for_each(|warning| println!("warning: {warning}"));
        bus.reset_all()?;
        bus[z].enable()?;
        match bus[z].why_not_homed() {
            None => println!("z is homed, at {:.3} mm", bus[z].position()),
            Some(reason) => {
                println!("homing z: {reason}");
                bus[z].home(HomingMethod::CurrentPosition)?;
            }
        }
        let lift = bus[z].queue(Command::move_to(height))?;
        bus.complete(lift)?;
        bus.shut_down()?;
        println!("the brake holds z at {:.3} mm", bus[z].position());
    }
    Ok(())
}

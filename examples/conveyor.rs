//! An EtherCAT servo pushes parts off a conveyor, which a Trumman EV drives on Modbus.
//!
//! `cargo run --example conveyor -- ethercat:eth1 modbus:/dev/ttyUSB0` runs it on real drives,
//! which then turn.

use servobus::{AxisConfig, Bus, Options, Settings, Units};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    env_logger::init_from_env(env_logger::Env::new().default_filter_or("warn"));
    let mut names = std::env::args().skip(1);
    // Paced, two simulations keep the same time.
    let mut open = |default: &str| {
        Bus::open_with(&names.next().unwrap_or(default.into()), Options::default().paced(true))
    };
    let (mut fast, mut slow) = (open("sim:sdp")?, open("sim:ev")?);

    let pusher = AxisConfig::new("pusher").units(Units::millimetres(10.0)).max_velocity(100.0);
    let pusher = fast.add_axis(0, pusher)?;
    let belt = AxisConfig::new("belt").units(Units::millimetres(20.0)).max_velocity(200.0);
    let belt = slow.add_axis(1, belt)?;
    let (pusher, belt) = (fast.handle(pusher), slow.handle(belt));
    fast.stop_on_signals()?;
    slow.stop_on_signals()?;
    // Each bus has its own thread, so the serial line never delays the servo's cycle.
    let (fast, slow) = (fast.spawn(Settings::default())?, slow.spawn(Settings::default())?);

    smol::block_on(async {
        for axis in [&pusher, &belt] {
            axis.reset().await?;
            axis.enable().await?;
        }
        for part in 1..=3 {
            belt.move_by(60.0).await?;
            pusher.move_by(15.0).await?;
            pusher.move_by(-15.0).await?;
            println!("Part {part} is off the belt.");
        }
        Ok::<(), servobus::CommandError>(())
    })?;
    slow.stop()?;
    fast.stop()?;
    Ok(())
}

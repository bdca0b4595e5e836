//! An async sequence on the main thread, while the bus cycles on its own.
//!
//! `pick_and_place [BUS]` moves the first two drives by up to six turns, and switches output 1 of
//! the second. The default bus is simulated.

use servobus::{AxisConfig, AxisHandle, Bus, Command, CommandError, DigitalOutputs, Feature};
use servobus::{Line, Settings, Units};

const GRIPPER: DigitalOutputs = DigitalOutputs::from_bits_retain(1 << 16);

/// Goes down to the table at `place`, grips or lets go, and comes up again.
async fn visit(
    x: &AxisHandle,
    z: &AxisHandle,
    place: f64,
    grips: bool,
) -> Result<(), CommandError> {
    x.move_line(Line::to([(x.id(), place), (z.id(), -5.0)])).await?;
    z.start(Command::move_to(-10.0).velocity(20.0)).await?;
    z.set_outputs(GRIPPER, grips).await?;
    z.move_to(0.0).await
}

fn main() -> Result<(), servobus::Error> {
    let mut bus = Bus::open(&std::env::args().nth(1).unwrap_or("sim:a3e,sdp".into()))?;
    let config = |name| AxisConfig::new(name).units(Units::millimetres(10.0)).max_velocity(50.0);
    let x = bus.add_axis(0, config("x"))?;
    let z = bus.add_axis(1, config("z").feature(Feature::DigitalOutputs))?;
    let (x, z) = (bus.handle(x), bus.handle(z));
    bus.stop_on_signals()?;
    let runner = bus.spawn(Settings::default())?;

    smol::block_on(async {
        for axis in [&x, &z] {
            axis.enable().await?;
            axis.start(Command::set_position(0.0)).await?;
        }
        for place in [40.0, 50.0, 60.0] {
            visit(&x, &z, 10.0, true).await?;
            visit(&x, &z, place, false).await?;
            println!("placed a part at {:.1} mm", x.position());
        }
        Ok::<_, CommandError>(())
    })?;
    runner.stop().map(drop)
}

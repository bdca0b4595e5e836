//! Cuts a running belt at its printed marks. An encoder terminal measures the belt and latches each
//! mark. The shear meets the mark at the belt's speed, a cam switch fires the knife, and it returns.
//!
//! The machine is simulated, and its belt keeps changing speed. Lengths are in millimetres.

use servobus::od::{Object, ReadOnly, ReadWrite};
use servobus::sim::{Counter, Device, Marks, Pin, Sensor, Simulation, Track};
use servobus::{AxisConfig, Bus, CamSwitch, Command, Direction, Encoder, Gear, MarkProbe};
use servobus::{Probe, Settings, Trigger, Units};
use std::error::Error;
use std::time::Duration;

const COUNT: Object<u32, ReadOnly> = Object::new(0x6000, 0x11, "Counter value");
const LATCH: Object<u32, ReadOnly> = Object::new(0x6000, 0x12, "Latch value");
const LATCH_VALID: Object<bool, ReadOnly> = Object::new(0x6000, 2, "Latch valid");
const LATCH_ENABLE: Object<bool, ReadWrite> = Object::new(0x7000, 2, "Enable latch");
const KNIFE: Object<bool, ReadWrite> = Object::new(0x7000, 1, "Channel 1");

/// From the mark sensor to the shear's zero.
const SENSOR_DISTANCE: f64 = 400.0;
/// Where the shear is in step with the belt, where it cuts, and where it turns back.
const IN_STEP: f64 = 60.0;
const CUT: f64 = 110.0;
const RELEASE: f64 = 145.0;
/// The shear's following error divided by its speed.
const SHAFT_LAG: Duration = Duration::from_micros(2500);

/// Makes ten cuts, and calls `after_cut` with the number of each.
pub(crate) fn run(mut bus: Bus, mut after_cut: impl FnMut(u32)) -> Result<(), Box<dyn Error>> {
    let (enable, is_valid) = (bus.add_output(0, LATCH_ENABLE)?, bus.add_input(0, LATCH_VALID)?);
    let encoder = Encoder::counter(bus.add_input(0, COUNT)?)
        .latch(Trigger::RisingEdge, enable, is_valid, bus.add_input(0, LATCH)?)
        .lead(SHAFT_LAG);
    let wheel = AxisConfig::new("belt").units(Units::millimetres(200.0)).counts_per_turn(20_000.0);
    let belt = bus.add_encoder_axis(encoder, wheel.max_velocity(500.0))?;
    let carriage = AxisConfig::new("shear")
        .units(Units::millimetres(20.0))
        .max_velocity(1000.0)
        .max_acceleration(6000.0)
        .max_jerk(600_000.0)
        .soft_limits(-10.0..=250.0);
    let shear = bus.add_axis(1, carriage)?;
    let knife = CamSwitch::new(shear, bus.add_output(2, KNIFE)?);
    let knife = knife.pulse_moving(Direction::Positive, CUT, Duration::from_millis(40));
    let knife = bus.axes_mut().add_cam_switch(knife)?;
    bus.stop_on_signals()?;
    bus.start(Settings::default())?;
    bus.enable_all()?;
    bus.axes_mut().enable_cam_switch(knife, true)?;
    bus.axes_mut().latch_marks(MarkProbe::new(belt, Probe::First, Trigger::RisingEdge))?;

    for cut in 0..10 {
        let mark = loop {
            match bus.axes_mut().next_mark(belt, Probe::First)? {
                Some(position) => break position,
                None => bus.cycle()?,
            };
        };
        let gear = Gear::new(belt, 1.0).in_step_at(mark + SENSOR_DISTANCE + IN_STEP, IN_STEP);
        let in_step = bus[shear].start(Command::gear_in(gear))?;
        bus.complete(in_step)?;
        while bus[shear].position() < RELEASE && bus[shear].error().is_none() {
            bus.cycle()?;
        }
        after_cut(cut);
        let back = bus[shear].move_to(0.0)?;
        bus.complete(back)?;
    }
    Ok(bus.shut_down()?)
}

fn main() -> Result<(), Box<dyn Error>> {
    eprintln!("This is a simulation; no real drive moves.");
    let encoder = Device::encoder_terminal(Counter::new(Track::Belt, 0.01));
    let sim = Simulation::new([encoder, Device::sdp(), Device::io_terminal()]);
    let (marks, knife) = (Marks::new(500.0, 700.0, 5.0).irregular(30.0, 1), Pin::output(2, 0));
    sim.wire(Pin::probe(0, 1), Sensor::marks(Track::Belt, marks));
    sim.watch_output(knife);
    sim.run_belt(400.0, 150.0);

    let mut cuts = Vec::new();
    run(Bus::simulate(&sim)?, |cut| {
        for (time, _) in sim.take_output_changes(knife).into_iter().filter(|&(_, is_on)| is_on) {
            let blade = SENSOR_DISTANCE + 20.0 * sim.position_at(Track::Load(1), time);
            let mark = sim.position_at(Track::Belt, time) - marks.mark(cut.into()).start;
            cuts.push((sim.belt_speed(time), blade - mark));
        }
        sim.run_belt(if cut % 4 < 2 { 500.0 } else { 200.0 }, 100.0);
    })?;
    for (speed, error) in cuts {
        println!("cut at {speed:.0} mm/s, {error:+.3} mm from the mark");
    }
    Ok(())
}

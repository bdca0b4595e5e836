//! The example's own code, on belts of the test's making.

#[path = "../../examples/flying_shear.rs"]
#[expect(dead_code, reason = "its `main` only builds another simulation")]
mod flying_shear;

use servobus::Bus;
use servobus::sim::{Counter, Device, Marks, Pin, Sensor, Simulation, Track};
use std::time::Duration;

#[test]
fn every_cut_is_within_50_micrometres_of_its_mark_while_the_belt_changes_speed() {
    let (mut worst, mut on_ramps) = (0f64, 0);
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let devices = [
            Device::encoder_terminal(Counter::new(Track::Belt, 0.01)),
            Device::sdp(),
            Device::io_terminal(),
        ];
        let sim = Simulation::builder().devices(devices).seed(seed).build();
        let (marks, knife) =
            (Marks::new(700.0, 700.0, 5.0).irregular(30.0, seed), Pin::output(2, 0));
        sim.wire(Pin::probe(0, 1), Sensor::marks(Track::Belt, marks));
        sim.watch_output(knife);
        sim.run_belt(300.0, 300.0);
        let judge = |cut: u32| {
            let [(down, true), (up, false)] = sim.take_output_changes(knife)[..] else {
                panic!("seed {seed}, cut {cut}")
            };
            // For as long as the knife is down. Its carriage counts from 400 mm behind the sensor.
            for time in (0..).map(|it| down + Duration::from_millis(it)).take_while(|&it| it <= up)
            {
                let blade = 400.0 + 20.0 * sim.position_at(Track::Load(1), time);
                let error =
                    blade - (sim.position_at(Track::Belt, time) - marks.mark(cut.into()).start);
                assert!(error.abs() < 0.05, "seed {seed}, cut {cut}: {error} mm");
                worst = worst.max(error.abs());
            }
            on_ramps += u32::from(sim.belt_speed(down) != sim.belt_speed(up));
            sim.run_belt(
                if sim.belt_speed(up) > 350.0 { 150.0 } else { 500.0 },
                50.0 + 150.0 * random.f64(),
            );
        };
        flying_shear::run(Bus::simulate(&sim).unwrap(), judge).unwrap();
    }
    println!("{worst:.4} mm at the worst; {on_ramps} of 40 cuts on a ramp");
    assert!(on_ramps >= 15);
}

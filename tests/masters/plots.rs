//! The pictures in the manual. `SERVOBUS_PLOTS=docs/images` keeps them.

use crate::rig::{Kind, Rig, belt_counter, slide, wheel};
use plotters::prelude::*;
use servobus::sim::{Fault, Marks, Pin, Sensor, Track};
use servobus::{CamSwitch, Command, MarkProbe, Probe, Trigger};
use std::path::PathBuf;
use std::time::Duration;

type Curve = Vec<(f64, f64)>;

/// One panel for each title, above each other and with the same horizontal axis.
fn draw(file: &str, across: &str, panels: &[(&str, &Curve)]) {
    let spare = tempfile::tempdir().unwrap();
    let path =
        std::env::var_os("SERVOBUS_PLOTS").map_or(spare.path().into(), PathBuf::from).join(file);
    let canvas = SVGBackend::new(&path, (800, 190 * panels.len() as u32)).into_drawing_area();
    canvas.fill(&WHITE).unwrap();
    let end = panels.iter().map(|(_, curve)| curve[curve.len() - 1].0).fold(0.0, f64::max);
    for (area, (title, curve)) in canvas.split_evenly((panels.len(), 1)).iter().zip(panels) {
        let (low, high) =
            curve.iter().fold((0f64, 0f64), |(low, high), it| (low.min(it.1), high.max(it.1)));
        let margin = 0.1 * (high - low);
        let mut chart = ChartBuilder::on(area)
            .caption(title, ("sans-serif", 17))
            .margin(6)
            .margin_right(20)
            .x_label_area_size(36)
            .y_label_area_size(55)
            .build_cartesian_2d(0.0..end, low - margin..high + margin)
            .unwrap();
        chart.configure_mesh().max_light_lines(0).y_labels(6).x_desc(across).draw().unwrap();
        chart.draw_series(LineSeries::new(curve.iter().copied(), BLUE)).unwrap();
    }
    canvas.present().unwrap();
}

#[test]
fn a_follower_through_two_ramps_and_lost_replies() {
    let (mut rig, _, x) = Rig::geared(Kind::Ethercat);
    let [mut speeds, mut errors, mut accelerations] = [(); 3].map(|()| Curve::new());
    let mut last = [0.0; 2];
    for cycle in 0..3000 {
        match cycle {
            100 => rig.sim.run_belt(501.0, 500.0),
            1500 => rig.sim.inject(Fault::LoseReplies(3)),
            2000 => rig.sim.run_belt(250.0, 500.0),
            _ => {}
        }
        rig.bus.cycle().unwrap();
        let (time, sync0) = (f64::from(cycle) / 1e3, rig.bus.due() + Duration::from_micros(750));
        let demand = rig.bus[x].demand_position();
        speeds.extend((cycle % 20 == 0).then(|| (time, rig.sim.belt_speed(sync0))));
        errors.push((time, demand - rig.sim.position_at(Track::Belt, sync0)));
        accelerations.push((time, (demand - 2.0 * last[1] + last[0]) * 1e6));
        last = [last[1], demand];
    }
    let worst = errors.iter().map(|it| it.1.abs()).fold(0.0, f64::max);
    println!("{worst:.4} mm");
    assert!(worst < 0.1 && accelerations.iter().all(|it| it.1.abs() < 1300.0));
    let panels = [
        ("the belt's true speed (mm/s)", &speeds),
        ("the follower's demand less the belt's true position (mm)", &errors),
        ("the acceleration of that demand (mm/s²)", &accelerations),
    ];
    draw("encoder-follower.svg", "time (s)", &panels);
}

#[test]
fn a_valve_that_opens_behind_each_mark_of_an_accelerating_belt() {
    const DELAY: Duration = Duration::from_millis(8);
    let mut rig =
        Rig::on(Kind::Ethercat, Kind::Ethercat.simulation(belt_counter(), Kind::Ethercat.drive()));
    let marks = Marks::new(20.0, 60.0, 3.0).irregular(8.0, 1);
    rig.sim.wire(Pin::probe(0, 1), Sensor::marks(Track::Belt, marks));
    let (encoder, (output, pin)) = (rig.counter_with_latch::<u32>(), rig.add_output());
    let belt = rig.bus.add_encoder_axis(encoder, wheel()).unwrap();
    rig.add_drive(slide("x"));
    let valve = rig
        .bus
        .axes_mut()
        .add_cam_switch(CamSwitch::new(belt, output).on(15.0..35.0).lead(DELAY))
        .unwrap();
    rig.start();
    rig.complete(belt, Command::set_position(0.0));
    rig.bus
        .axes_mut()
        .latch_marks(MarkProbe::new(belt, Probe::First, Trigger::RisingEdge))
        .unwrap();
    let (began, mut speeds) = (rig.lately(), Curve::new());
    rig.sim.run_belt(600.0, 200.0);
    for cycle in 0..3000 {
        rig.bus.cycle().unwrap();
        let axes = rig.bus.axes_mut();
        if let Some(mark) = axes.next_mark(belt, Probe::First).unwrap() {
            axes.set_cam_switch_offset(valve, mark)
                .and(axes.enable_cam_switch(valve, true))
                .unwrap();
        }
        speeds.extend(
            (cycle % 100 == 99)
                .then(|| ((rig.lately() - began).as_secs_f64(), rig.sim.belt_speed(rig.lately()))),
        );
    }
    let (mut levels, mut errors) = (vec![(0.0, 0.0)], Curve::new());
    for (edge, (time, is_on)) in (0..).zip(rig.sim.take_output_changes(pin)) {
        let seconds = (time - began).as_secs_f64();
        levels.extend([!is_on, is_on].map(|level| (seconds, f64::from(level))));
        let place = marks.mark(edge / 2).start + if is_on { 15.0 } else { 35.0 };
        let beyond = rig.sim.position_at(Track::Belt, time + DELAY) - place;
        errors.push((seconds, 1e3 * beyond / rig.sim.belt_speed(time)));
    }
    assert!(errors.len() >= 28 && errors.iter().all(|it| it.1.abs() < 0.65), "{errors:?}");
    let panels = [
        ("the belt's true speed (mm/s)", &speeds),
        ("the output: on from 15 mm to 35 mm behind each mark", &levels),
        ("how late the valve acts at each edge (ms)", &errors),
    ];
    draw("cam-switch.svg", "time (s)", &panels);
}

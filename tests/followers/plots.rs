//! The plots in the manual, from simulated machines. They go to `target/tmp`.

use crate::rig::{PERIOD, Rig};
use plotters::prelude::*;
use servobus::{AxisConfig, Blending, Cam, Camming, Command, Gear, Units};

const COLOURS: [RGBColor; 2] = [RGBColor(0, 114, 178), RGBColor(213, 94, 0)];
const FONT: (&str, u32) = ("sans-serif", 15);

/// A title, and a named value for each cycle of one or two curves.
type Panel<'a> = (&'a str, Vec<(&'a str, Vec<f64>)>);

fn draw(file: &str, panels: &[Panel]) {
    let path = format!("{}/{file}", env!("CARGO_TARGET_TMPDIR"));
    let root = SVGBackend::new(&path, (900, 200 * panels.len() as u32)).into_drawing_area();
    root.fill(&WHITE).unwrap();
    for (area, (title, curves)) in root.split_evenly((panels.len(), 1)).iter().zip(panels) {
        let values = || curves.iter().flat_map(|curve| curve.1.iter().copied());
        let (low, high) = (values().fold(0.0, f64::min), values().fold(0.0, f64::max));
        let (margin, seconds) = (0.08 * (high - low), curves[0].1.len() as f64 * PERIOD);
        // With room for a legend.
        let seconds = seconds * if curves.len() > 1 { 1.15 } else { 1.0 };
        let mut chart = ChartBuilder::on(area)
            .margin(8)
            .x_label_area_size(38)
            .y_label_area_size(70)
            .build_cartesian_2d(0.0..seconds, low - margin..high + margin)
            .unwrap();
        let mut mesh = chart.configure_mesh();
        mesh.max_light_lines(0).bold_line_style(RGBColor(228, 228, 228)).y_labels(5);
        mesh.y_label_formatter(&|it| format!("{it:.0}")).label_style(FONT);
        mesh.x_desc("Time (s)").y_desc(*title).draw().unwrap();
        for ((name, values), colour) in curves.iter().zip(COLOURS) {
            let points = values.iter().enumerate().map(|(i, &it)| (i as f64 * PERIOD, it));
            let style = colour.stroke_width(2);
            let series = chart.draw_series(LineSeries::new(points.step_by(3), style)).unwrap();
            series
                .label(*name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], style));
        }
        if curves.len() > 1 {
            let mut legend = chart.configure_series_labels();
            legend.position(SeriesLabelPosition::LowerRight).label_font(FONT).draw().unwrap();
        }
    }
    root.present().unwrap();
}

fn rate(values: &[f64]) -> Vec<f64> {
    values.windows(2).map(|pair| (pair[1] - pair[0]) / PERIOD).collect()
}

fn linear(name: &str) -> AxisConfig {
    AxisConfig::new(name).units(Units::millimetres(50.0))
}

/// The demands of the master and of the follower.
fn demands(rig: &mut Rig) -> (Vec<f64>, Vec<f64>) {
    assert_eq!(rig.x().error(), None);
    rig.demands.iter().copied().unzip()
}

#[test]
#[ignore = "it draws a plot for the manual"]
fn gearing_in() {
    let mut rig = Rig::with(linear("saw"), linear("belt"));
    rig.master_does(Command::run_at(200.0));
    let meet = Command::gear_in(Gear::new(rig.m, 1.0).in_step_at(150.0, 40.0));
    let meet = rig.x().start(meet).unwrap();
    rig.run(450);
    rig.m().start(Command::run_at(150.0).acceleration(400.0)).unwrap();
    rig.wait(meet);
    let slower = Command::gear_in(Gear::fraction(rig.m, 1, 3));
    for command in [Command::superimpose(15.0).velocity(80.0), slower] {
        rig.run(250);
        rig.complete(command);
    }
    rig.run(250);
    let (belt, saw) = demands(&mut rig);
    let velocities = vec![("belt", rate(&belt)), ("saw", rate(&saw))];
    let positions = vec![("belt", belt), ("saw", saw)];
    draw("gear-in.svg", &[("Position (mm)", positions), ("Velocity (mm/s)", velocities)]);
}

#[test]
#[ignore = "it draws a plot for the manual"]
fn a_cam_and_its_swap() {
    let shaft = AxisConfig::new("shaft").units(Units::degrees(72.0).modulo(360.0));
    let mut rig = Rig::with(linear("slide"), shaft);
    let out = Cam::starting_at(0.0, 0.0).curve_to(60.0, 10.0).line_to(180.0, 50.0);
    let stroke = out.curve_to(320.0, 0.0).dwell_to(360.0).periodic().unwrap();
    let full = Camming::new(rig.m, rig.add(stroke)).master_speed(360.0);
    rig.master_does(Command::run_at(360.0));
    rig.complete(Command::cam_in(full.starting_at(0.0)));
    rig.demands.clear();
    rig.complete(Command::cam_in(full.follower_scale(0.5).after_present_cam()));
    rig.run(1000);
    let (_, slide) = demands(&mut rig);
    let (velocity, acceleration) = (rate(&slide), rate(&rate(&slide)));
    let panels = [
        ("Position (mm)", slide),
        ("Velocity (mm/s)", velocity),
        ("Acceleration (mm/s²)", acceleration),
    ];
    draw("cam.svg", &panels.map(|(title, values)| (title, vec![("slide", values)])));
}

#[test]
#[ignore = "it draws a plot for the manual"]
fn passing_through() {
    let velocities = [true, false].map(|passes| {
        let mut rig = Rig::with(linear("x"), linear("m"));
        for (target, velocity) in [(60.0, 400.0), (80.0, 100.0), (120.0, 250.0)] {
            let command = Command::move_to(target).velocity(velocity);
            let command = if passes { command.pass_through(Blending::Low) } else { command };
            rig.x().queue(command).unwrap();
        }
        rig.run(900);
        rate(&demands(&mut rig).1)
    });
    let [passing, stopping] = velocities;
    let curves = vec![("passing", passing), ("stopping", stopping)];
    draw("pass-through.svg", &[("Velocity (mm/s)", curves)]);
}

//! Draws a trace as SVG. The viewer supplies the font.

use super::trace::Trace;
use crate::Error;
use crate::files::whole_file::WholeFile;
use plotters::coord::Shift;
use plotters::prelude::*;
use std::io::Write;

const WIDTH: u32 = 1000;
const PANEL_HEIGHT: u32 = 230;
const LEGEND_WIDTH: u32 = 230;
const LEGEND_LETTERS: usize = 30;
const FONT: (&str, u32) = ("sans-serif", 15);
const GRID: RGBColor = RGBColor(228, 228, 228);
/// They stay apart for the colour-blind too.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn std::error::Error>>;

pub(super) fn save(trace: &Trace, mut file: WholeFile) -> Result<(), Error> {
    let mut svg = String::new();
    let written = draw(trace, &mut svg).and_then(|()| Ok(file.write_all(svg.as_bytes())?));
    file.finish(written)
}

fn draw(trace: &Trace, svg: &mut String) -> Drawn {
    let mut titles = Vec::new();
    for title in
        trace.labels.iter().filter(|label| label.is_drawn).map(|label| label.panel.as_str())
    {
        titles.extend((!titles.contains(&title)).then_some(title));
    }
    let rows = titles.len() + 1;
    let page =
        SVGBackend::with_string(svg, (WIDTH, PANEL_HEIGHT * rows as u32)).into_drawing_area();
    page.fill(&WHITE)?;
    for (row, area) in page.split_evenly((rows, 1)).iter().enumerate() {
        let (chart, legend) = area.split_horizontally(WIDTH - LEGEND_WIDTH);
        match titles.get(row) {
            Some(title) => draw_signals(trace, title, &chart, &legend)?,
            None => draw_jitter(trace, &chart, &legend)?,
        }
    }
    Ok(page.present()?)
}

fn frame<'a, 'b>(area: &'a Area<'b>, title: &str) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.caption(title, (FONT.0, 18)).margin(8).x_label_area_size(38).y_label_area_size(75);
    builder
}

/// Without the noise of binary fractions.
fn tick(value: &f64) -> String {
    let text = format!("{value:.9}");
    let text = text.trim_end_matches('0').trim_end_matches('.');
    if text == "-0" { "0".into() } else { text.into() }
}

fn draw_signals(trace: &Trace, title: &str, area: &Area<'_>, legend: &Area<'_>) -> Drawn {
    let labels = trace.labels.iter().enumerate();
    let here = labels.filter(|(_, label)| label.is_drawn && label.panel == title);
    let signals: Vec<_> = here.map(|(signal, label)| (label, trace.points(signal))).collect();
    let values = || signals.iter().flat_map(|(_, points)| points).map(|point| point.1);
    let [low, high] = [f64::min, f64::max].map(|pick| values().reduce(pick).unwrap_or(0.0));
    let margin = ((high - low) * 0.05).max(high.abs() * 1e-6).max(1e-6);
    let mut chart = frame(area, title)
        .build_cartesian_2d(0.0..trace.seconds.max(1e-3), low - margin..high + margin)?;
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(GRID).label_style(FONT).x_desc("time (s)").y_labels(6);
    mesh.x_label_formatter(&tick).y_label_formatter(&tick).draw()?;

    // A target is a pale band under its position, and has its colour.
    let mut colours = COLOURS.iter().cycle().peekable();
    for (line, (label, points)) in (0..).zip(signals) {
        let style = match label.is_target {
            true => colours.peek().map(|colour| colour.mix(0.25).stroke_width(5)),
            false => colours.next().map(|colour| colour.stroke_width(1)),
        };
        let style = style.unwrap_or(BLACK.into());
        chart.draw_series(LineSeries::new(points, style))?;
        if !label.legend.is_empty() {
            let y = 42 + 18 * line;
            legend.draw(&PathElement::new([(0, y), (20, y)], style))?;
            legend.draw(&Text::new(shortened(&label.legend), (26, y - 5), FONT))?;
        }
    }
    Ok(())
}

/// Keeps the end, which tells a target from a position.
fn shortened(text: &str) -> String {
    let letters: Vec<_> = text.chars().collect();
    match letters.len() > LEGEND_LETTERS {
        true => [&letters[..LEGEND_LETTERS - 9], &['…'], &letters[letters.len() - 8..]].concat(),
        false => letters,
    }
    .into_iter()
    .collect()
}

fn draw_jitter(trace: &Trace, area: &Area<'_>, legend: &Area<'_>) -> Drawn {
    let (first, last) = trace.bins().unwrap_or_default();
    let edge = |bin: i64| bin as f64 * trace.bin_width;
    // Counts are logarithmic, so that a single late cycle shows.
    let height = |count: u64| (count as f64).log10();
    let (floor, top) =
        (-0.5, height(trace.jitter.values().copied().max().unwrap_or(1)).ceil().max(1.0));
    let mut chart = frame(area, "jitter (cycles)")
        .build_cartesian_2d(edge(first - 1)..edge(last + 2), floor..top)?;
    let count = |height: &f64| match (height - height.round()).abs() < 1e-9 {
        true => tick(&10_f64.powf(height.round())),
        false => String::new(),
    };
    let mut mesh = chart.configure_mesh();
    mesh.max_light_lines(0).bold_line_style(GRID).label_style(FONT).y_labels(top as usize + 2);
    mesh.x_desc("time between cycles, less the period (µs)");
    mesh.x_label_formatter(&tick).y_label_formatter(&count).draw()?;
    chart.draw_series(trace.jitter.iter().map(|(&bin, &count)| {
        Rectangle::new([(edge(bin), floor), (edge(bin + 1), height(count))], COLOURS[0].filled())
    }))?;
    let total: u64 = trace.jitter.values().sum();
    let worst = edge(first).abs().max(edge(last + 1).abs());
    legend.draw(&Text::new(format!("{total} cycles"), (0, 37), FONT))?;
    legend.draw(&Text::new(format!("all within ±{} µs", tick(&worst)), (0, 55), FONT))?;
    Ok(())
}

//! Interleaves the contenders, and prints their medians as Markdown.

use crate::rig::{self, Figures};

/// The contenders of one run, and the ratios that matter among them.
#[derive(Debug)]
pub struct Field {
    contenders: &'static [&'static str],
    /// A figure, and the contenders above and below the line.
    ratios: &'static [(&'static str, &'static str, &'static str)],
}

/// servobus against its peers.
pub const MASTERS: Field = Field {
    contenders: &[
        "bare",
        "bare ring",
        "servobus",
        "soem",
        "ethercrab",
        "ethercrab one-thread",
        "bare deferred",
        "servobus deferred",
        "soem deferred",
        "servobus deferred spin",
        "servobus with-std",
    ],
    ratios: &[
        ("cpu", "servobus", "soem"),
        ("cpu", "servobus", "ethercrab"),
        ("cpu", "servobus", "ethercrab one-thread"),
        ("cpu", "servobus", "bare"),
        ("cpu", "bare", "soem"),
        ("cpu", "bare ring", "soem"),
        ("cpu", "servobus deferred", "soem deferred"),
        ("cpu", "servobus deferred", "bare deferred"),
        ("bytes", "servobus", "ethercrab"),
        ("start", "servobus", "ethercrab"),
        ("start", "servobus", "ethercrab one-thread"),
    ],
};

/// The ways to use a socket.
pub const SOCKETS: Field = Field {
    contenders: &[
        "bare",
        "bare ring",
        "bare bypass",
        "bare busy-poll",
        "bare ring spin-on-ring",
        "bare xdp",
    ],
    ratios: &[
        ("cpu", "bare ring", "bare"),
        ("cpu", "bare bypass", "bare"),
        ("cpu", "bare busy-poll", "bare"),
        ("cpu", "bare ring spin-on-ring", "bare"),
        ("cpu", "bare xdp", "bare"),
    ],
};

/// Each figure with its heading and its decimals.
const COLUMNS: [(&str, &str, usize); 8] = [
    ("cpu", "CPU, µs", 1),
    ("switches", "Context switches", 1),
    ("lateness", "Lateness, µs", 2),
    ("round-trip", "Round trip, µs", 1),
    ("bytes", "Bytes", 1),
    ("start", "Start, s", 2),
    ("memory", "Resident, MiB", 1),
    ("growth", "Growth, MiB", 2),
];

/// The least, the median and the greatest.
fn summary(values: impl Iterator<Item = f64>) -> Option<[f64; 3]> {
    let mut values: Vec<_> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    Some([*values.first()?, values[values.len() / 2], *values.last()?])
}

impl Field {
    /// Runs every contender once in each round, in alternating order.
    pub fn compare(&self, rounds: u32, cycles: u32, drives: usize) {
        let mut results = vec![Vec::<Figures>::new(); self.contenders.len()];
        let mut order: Vec<_> = self.contenders.iter().enumerate().collect();
        for round in 1..=rounds {
            eprintln!("Round {round} of {rounds}");
            order
                .iter()
                .for_each(|&(at, name)| results[at].push(rig::measure(name, cycles, drives)));
            order.reverse();
        }

        let headings = COLUMNS.map(|(_, heading, _)| heading).join(" | ");
        println!(
            "| Contender | System calls | {headings} |\n{}|",
            "|---".repeat(COLUMNS.len() + 2)
        );
        for (name, rounds) in self.contenders.iter().zip(&results) {
            let cell = |value: Option<f64>, decimals: usize| {
                value.map_or(String::new(), |it| format!("{it:.decimals$}"))
            };
            let cells = COLUMNS.map(|(figure, _, decimals)| {
                let values = rounds.iter().filter_map(|figures| figures.get(figure).copied());
                cell(summary(values).map(|[_, median, _]| median), decimals)
            });
            let calls = cell(rig::count_system_calls(name, cycles, drives), 2);
            println!("| {name} | {calls} | {} |", cells.join(" | "));
        }

        println!("\n| Ratio within a round | Median | Range |\n|---|---|---|");
        let of = |name| &results[self.contenders.iter().position(|&it| it == name).unwrap()];
        for &(figure, above, below) in self.ratios {
            let ratios = of(above).iter().zip(of(below)).map(|(a, b)| a[figure] / b[figure]);
            let [least, median, most] = summary(ratios).unwrap();
            println!("| {figure}: {above} / {below} | {median:.3} | {least:.3} to {most:.3} |");
        }
    }
}

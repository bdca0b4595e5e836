//! What a path adds to a cycle: `cargo bench --bench path_cost`.
//!
//! It times the queueing and the axes' step alone, so it drives ideal drives through hidden items.
//! Each run is the same, so the least time that a cycle takes in any is free of the host's noise.

use servobus::{Axes, AxisConfig, GroupConfig, Rotation, Segment};
use servobus_motion::drive::{Capabilities, Drive, Feedback, Order, Power, Request, SetPoint};
use std::task::{Context, Waker};
use std::time::{Duration, Instant};

/// A drive that does everything at once.
struct Ideal(Feedback);

impl Drive for Ideal {
    fn capabilities(&self) -> Capabilities {
        Capabilities::new(1e4, [servobus::Mode::CyclicPosition].into_iter().collect())
    }

    fn feedback(&self) -> Feedback {
        self.0
    }

    fn obey(&mut self, order: Order) {
        if let Order::Power(Request::Enable) = order {
            self.0.power = Power::Enabled;
        }
    }

    fn follow(&mut self, set_point: &SetPoint) {
        (self.0.position, self.0.mode) = (set_point.position, Some(set_point.mode));
    }
}

#[derive(Clone, Copy)]
struct Case {
    name: &'static str,
    axes: usize,
    /// In mm/s and mm.
    velocity: f64,
    chord: f64,
    shape: fn(&Case, usize) -> Segment,
    /// How many segments the cyclic code queues in a cycle at most. With none, a handle feeds them.
    per_cycle: usize,
    /// The cycle in which a new soft limit has the queue checked, and that of a stop 100 later.
    disturbed_at: Option<usize>,
}

fn circle(case: &Case, number: usize) -> Segment {
    let angle = number as f64 * case.chord / 300.0;
    let point: [f64; 8] = std::array::from_fn(|axis| match axis {
        0 => 300.0 * angle.sin(),
        _ => 300.0 * (1.0 - angle.cos()) / axis as f64,
    });
    Segment::line_to(&point[..case.axes])
}

fn scribble(case: &Case, number: usize) -> Segment {
    let mut random = fastrand::Rng::with_seed(number as u64);
    let size = case.chord * 10f64.powf(-3.0 * random.f64());
    Segment::line_to(&[(); 8].map(|()| size * (random.f64() - 0.5))[..case.axes]).relative()
}

fn waves(case: &Case, number: usize) -> Segment {
    let rotation = [Rotation::Clockwise, Rotation::Counterclockwise][number % 2];
    let end = [case.chord, 0.0, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1];
    Segment::arc_to(&end[..case.axes], [0.5 * case.chord, 0.0], rotation).relative()
}

/// Runs so many segments, and reports the time of each cycle. Returns that of an idle one.
fn run(case: &Case, count: usize, mut report: impl FnMut(Duration)) -> Duration {
    let (mut axes, mut drives) = (Axes::new(), Vec::new());
    for _ in 0..case.axes {
        let id =
            axes.add(AxisConfig::new("x").max_velocity(case.velocity).max_acceleration(1000.0));
        let mut drive = Ideal(Feedback::default());
        drive.0.is_fresh = true;
        axes[id].attach(&drive, Duration::from_millis(1)).unwrap();
        axes[id].enable().unwrap();
        drives.push(drive);
    }
    let ids: Vec<_> = axes.iter().map(|axis| axis.id()).collect();
    let config = GroupConfig::new(ids.clone()).velocity(case.velocity).tolerance(0.05);
    let id = axes.add_group(config).unwrap();
    let mut cycle = |axes: &mut Axes, segments: &[Segment]| {
        axes.iter_mut().zip(&drives).for_each(|(axis, drive)| axis.handle_feedback(drive, 0));
        let start = Instant::now();
        segments.iter().for_each(|&segment| _ = axes.group(id).queue(segment).unwrap());
        axes.advance();
        let time = start.elapsed();
        axes.iter_mut().zip(&mut drives).for_each(|(axis, drive)| axis.apply(drive));
        time
    };
    let idle = (0..200).map(|_| cycle(&mut axes, &[])).min().unwrap();

    let all = || (1..=count).map(|number| (case.shape)(case, number));
    let handle = (case.per_cycle == 0).then(|| axes.group(id).handle());
    let mut feeder = handle.as_ref().map(|handle| Box::pin(handle.queue_all(all())));
    let (mut segments, mut next) = (all(), Vec::new());
    for number in 0.. {
        feeder.take_if(|it| it.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready());
        next.clear();
        next.extend(segments.by_ref().take(case.per_cycle.min(axes.group(id).room())));
        if case.disturbed_at == Some(number) {
            axes[ids[0]].set_soft_limits(-1e5..=1e5).unwrap();
        } else if case.disturbed_at.is_some_and(|it| it + 100 == number) {
            axes.group(id).stop();
            segments.by_ref().for_each(drop);
            next.clear();
        }
        report(cycle(&mut axes, &next));
        if !axes.group(id).is_busy() {
            break;
        }
    }
    assert!(axes.iter().all(|axis| axis.error().is_none()), "{}", case.name);
    idle
}

fn main() {
    // `cargo test` only checks that it runs.
    let is_measuring = std::env::args().any(|it| it == "--bench");
    let (runs, count, longest) = if is_measuring { (25, 2000, 1_000_000) } else { (1, 300, 1000) };
    let name = "0.5 mm chords";
    let usual = Case {
        name,
        axes: 2,
        velocity: 50.0,
        chord: 0.5,
        shape: circle,
        per_cycle: 4,
        disturbed_at: None,
    };
    let fast = Case { name: "0.5 mm chords at 500 mm/s", velocity: 500.0, ..usual };
    println!("µs added to a cycle, the least of {runs} runs\n{:<40}axes    mean   worst", "");
    for case in [
        usual,
        fast,
        Case { name: "the same, a new limit and a stop", disturbed_at: Some(600), ..fast },
        Case { name: "random lines of 1 µm to 1 mm", chord: 1.0, shape: scribble, ..usual },
        Case { name: "helices", chord: 2.0, shape: waves, per_cycle: 2, ..usual },
        Case { name: "0.5 mm chords from a handle", per_cycle: 0, ..usual },
        Case { name: "5 µm chords from a handle", chord: 0.005, per_cycle: 0, ..usual },
    ] {
        for case in [2, 8].map(|axes| Case { axes, ..case }) {
            let (mut least, mut idle) = (Vec::<Duration>::new(), Duration::MAX);
            for _ in 0..runs {
                // Otherwise the first cycle would time how the host loads its caches with the code.
                run(&case, 2, drop);
                let mut times = Vec::with_capacity(least.len());
                idle = idle.min(run(&case, count, |time| times.push(time)));
                times.iter_mut().zip(least).for_each(|(time, least)| *time = least.min(*time));
                least = times;
            }
            let mean = least.iter().sum::<Duration>() / least.len() as u32;
            let worst = least.into_iter().max().unwrap();
            let [mean, worst] = [mean, worst].map(|it| it.saturating_sub(idle).as_secs_f64() * 1e6);
            println!("{:<40}{:4}{mean:8.2}{worst:8.2}", case.name, case.axes);
        }
    }

    println!("\nµs for each segment of 0.5 mm at 50 mm/s, with all its cycles");
    for count in [100, longest / 100, longest] {
        // A cycle that the host has interrupted counts as this long.
        let most = Duration::from_micros(20);
        let total = |_| {
            let mut total = Duration::ZERO;
            run(&usual, count, |time| total += time.min(most));
            total
        };
        let least = (0..(longest / count).min(runs)).map(total).min().unwrap();
        println!("{count:>9} segments{:8.2}", least.as_secs_f64() * 1e6 / count as f64);
    }
}

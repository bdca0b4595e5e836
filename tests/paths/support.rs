//! A simulated table, and the judges of what it did.

pub(crate) use servobus::sim::{Device, Fault, Simulation};
pub(crate) use servobus::{
    AxisConfig, AxisError, AxisId, Bus, Command, Direction, Settings, Status, Units,
};
pub(crate) use servobus::{Group, GroupConfig, GroupId, Rotation, Segment, SegmentId};
pub(crate) use std::f64::consts::{PI, TAU};

/// In mm and seconds, for each axis.
pub(crate) const VELOCITY: f64 = 50.0;
pub(crate) const ACCELERATION: f64 = 1000.0;
pub(crate) const JERK: f64 = ACCELERATION / 0.02;
pub(crate) const STOP_DECELERATION: f64 = 2000.0;
pub(crate) const TOLERANCE: f64 = 0.05;
const MM_PER_TURN: f64 = 10.0;

pub(crate) type Point = Vec<f64>;

pub(crate) fn config(name: &str) -> AxisConfig {
    let config = AxisConfig::new(name).units(Units::millimetres(MM_PER_TURN));
    config
        .max_velocity(VELOCITY)
        .max_acceleration(ACCELERATION)
        .stop_deceleration(STOP_DECELERATION)
}

pub(crate) struct Table {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) axes: Vec<AxisId>,
    pub(crate) id: GroupId,
    /// The demand of every cycle, and where the shafts were.
    pub(crate) demands: Vec<Point>,
    pub(crate) shafts: Vec<Point>,
    pub(crate) period: f64,
    origin: Point,
}

impl Table {
    pub(crate) fn new(axes: usize, tolerance: f64) -> Self {
        Self::with(axes, |it| it, |it| it.tolerance(tolerance))
    }

    pub(crate) fn with(
        axes: usize,
        axis: impl Fn(AxisConfig) -> AxisConfig,
        group: impl FnOnce(GroupConfig) -> GroupConfig,
    ) -> Self {
        let sim = Simulation::new((0..axes).map(|_| Device::a3e()));
        let mut bus = Bus::simulate(&sim).unwrap();
        let add = |at| bus.add_axis(at as u16, axis(config(&format!("axis {at}")))).unwrap();
        let axes = (0..axes).map(add).collect();
        Self::start(sim, bus, axes, group)
    }

    /// The drives must be the simulation's first devices.
    pub(crate) fn start(
        sim: Simulation,
        mut bus: Bus,
        axes: Vec<AxisId>,
        group: impl FnOnce(GroupConfig) -> GroupConfig,
    ) -> Self {
        let usual = GroupConfig::new(axes.clone()).velocity(VELOCITY).tolerance(TOLERANCE);
        let id = bus.axes_mut().add_group(group(usual)).unwrap();
        bus.start(Settings::default()).unwrap();
        bus.enable_all().unwrap();
        for &axis in &axes {
            let named = bus[axis].start(Command::set_position(0.0)).unwrap();
            bus.complete(named).unwrap();
        }
        let [before, after] = [(); 2].map(|()| bus.cycle().unwrap().time);
        let origin = (0..axes.len()).map(|it| sim.axis(it).position).collect();
        let (demands, period) = (vec![vec![0.0; axes.len()]; 3], (after - before).as_secs_f64());
        Self { sim, bus, axes, id, demands, shafts: Vec::new(), period, origin }
    }

    pub(crate) fn group(&mut self) -> Group<'_> {
        self.bus.axes_mut().group(self.id)
    }

    pub(crate) fn axis(&mut self, index: usize) -> &mut servobus::Axis {
        &mut self.bus[self.axes[index]]
    }

    pub(crate) fn demand(&self) -> Point {
        self.axes.iter().map(|&it| self.bus[it].demand_position()).collect()
    }

    pub(crate) fn shaft(&self) -> Point {
        let turns = |it: usize| self.sim.axis(it).position - self.origin[it];
        (0..self.axes.len()).map(|it| turns(it) * MM_PER_TURN).collect()
    }

    pub(crate) fn cycle(&mut self) {
        self.bus.cycle().unwrap();
        self.demands.push(self.demand());
        self.shafts.push(self.shaft());
        assert!(self.demands.len() < 200_000, "the path does not end");
    }

    pub(crate) fn run(&mut self, cycles: usize) {
        (0..cycles).for_each(|_| self.cycle());
    }

    pub(crate) fn finish(&mut self) {
        while self.group().is_busy() {
            self.cycle();
        }
        self.run(3);
    }

    /// Queues segments as room comes free, and returns the last.
    pub(crate) fn feed(&mut self, segments: impl IntoIterator<Item = Segment>) -> SegmentId {
        let queue = |segment| {
            while self.group().room() == 0 {
                self.cycle();
            }
            self.group().queue(segment).unwrap()
        };
        segments.into_iter().map(queue).reduce(|_, last| last).unwrap()
    }

    pub(crate) fn feed_lines(&mut self, points: &[Point]) -> SegmentId {
        self.feed(points.iter().map(Segment::line_to))
    }

    /// Runs segments to their end, and checks the limits.
    pub(crate) fn follow(&mut self, segments: impl IntoIterator<Item = Segment>) {
        let last = self.feed(segments);
        self.finish();
        assert_eq!(self.group().status(last), Status::Done);
        self.assert_smooth();
        assert!(distance(&self.shaft(), &self.demand()) < 0.02);
    }

    pub(crate) fn assert_smooth(&self) {
        assert_limits(&self.demands, self.period, &[VELOCITY, ACCELERATION, JERK]);
    }

    /// The seconds from the first step of the demand to its last.
    pub(crate) fn duration(&self) -> f64 {
        duration(&self.demands, self.period)
    }

    /// Along the path, in each cycle.
    pub(crate) fn speeds(&self) -> Vec<f64> {
        self.demands.windows(2).map(|it| distance(&it[0], &it[1]) / self.period).collect()
    }
}

pub(crate) fn duration(demands: &[Point], period: f64) -> f64 {
    let moves = |pair: &[Point]| pair[0] != pair[1];
    let (first, last) = (demands.windows(2).position(moves), demands.windows(2).rposition(moves));
    (last.unwrap() + 1 - first.unwrap()) as f64 * period
}

/// The limits are those of the first, second and third differences.
#[track_caller]
pub(crate) fn assert_limits(demands: &[Point], period: f64, limits: &[f64]) {
    for axis in 0..demands[0].len() {
        let mut values: Vec<_> = demands.iter().map(|it| it[axis]).collect();
        for (order, limit) in (1..).zip(limits) {
            values = values.windows(2).map(|it| (it[1] - it[0]) / period).collect();
            let most = values.iter().fold(0.0f64, |most, it| most.max(it.abs()));
            assert!(most <= limit * (1.0 + 1e-9), "difference {order} of axis {axis} is {most}");
        }
    }
}

pub(crate) fn distance(from: &[f64], to: &[f64]) -> f64 {
    from.iter().zip(to).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

pub(crate) fn distance_from_line(point: &[f64], from: &[f64], to: &[f64]) -> f64 {
    let along: f64 = (0..point.len()).map(|it| (point[it] - from[it]) * (to[it] - from[it])).sum();
    let share = (along / distance(from, to).powi(2).max(1e-300)).clamp(0.0, 1.0);
    let apart = (0..point.len()).map(|it| point[it] - from[it] - share * (to[it] - from[it]));
    apart.map(|it| it * it).sum::<f64>().sqrt()
}

/// Checks that each of `points` is near the lines through `corners`, and in their order.
#[track_caller]
pub(crate) fn assert_along(points: &[Point], corners: &[Point], tolerance: f64) {
    let mut line = 0;
    for (index, point) in points.iter().enumerate() {
        let is_near =
            |&it: &usize| distance_from_line(point, &corners[it], &corners[it + 1]) <= tolerance;
        line = (line..corners.len() - 1).find(is_near).unwrap_or_else(|| {
            panic!(
                "point {index}, {point:?}, is not within {tolerance} of line {line} or a later one"
            )
        });
    }
}

pub(crate) fn length(points: &[Point]) -> f64 {
    points.windows(2).map(|it| distance(&it[0], &it[1])).sum()
}

/// From 0 0 and back, in chords of about this length.
pub(crate) fn circle(radius: f64, chord: f64) -> Vec<Point> {
    let count = (TAU * radius / chord).round();
    let angles = (0..=count as u32).map(|it| TAU * f64::from(it) / count);
    angles.map(|it| vec![radius * it.sin(), radius * (1.0 - it.cos())]).collect()
}

/// From 0 0 outward, by 2 mm in each of three turns.
pub(crate) fn spiral(first_radius: f64, chord: f64) -> Vec<Point> {
    let radius = |angle: f64| first_radius + 2.0 * angle / TAU;
    let angles = std::iter::successors(Some(0.0), |&it| Some(it + chord / radius(it)));
    let point = |it: f64| vec![radius(it) * it.cos() - first_radius, radius(it) * it.sin()];
    angles.take_while(|&it| it < 3.0 * TAU).map(point).collect()
}

pub(crate) fn zigzag(count: u32, step: f64, height: f64) -> Vec<Point> {
    (0..=count).map(|it| vec![f64::from(it) * step, f64::from(it % 2) * height]).collect()
}

pub(crate) fn rounded(mut points: Vec<Point>, decimals: i32) -> Vec<Point> {
    let scale = 10f64.powi(decimals);
    points.iter_mut().flatten().for_each(|it| *it = (*it * scale).round() / scale);
    points
}

pub(crate) fn points<const N: usize>(points: &[[f64; N]]) -> Vec<Point> {
    points.iter().map(|it| it.to_vec()).collect()
}

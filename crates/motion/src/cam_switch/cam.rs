//! One cam of a switch: on which side of its edges the axis is. It reads no clock and no axis.

/// The places where a cam begins and ends, which may repeat.
///
/// They part the travel into zones with rising numbers. The even zones are on the cam.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Edges {
    pub(super) start: f64,
    /// Zero for a single edge.
    pub(super) width: f64,
    pub(super) pitch: Option<f64>,
}

impl Edges {
    fn zone(&self, position: f64) -> i64 {
        let beyond = position - self.start;
        match self.pitch {
            Some(pitch) => {
                let turn = (beyond / pitch).floor();
                let is_past = beyond - turn * pitch >= self.width || self.width == 0.0;
                (2.0 * turn) as i64 | i64::from(is_past)
            }
            None if beyond < 0.0 => -1,
            None => (beyond >= self.width).into(),
        }
    }
}

/// Whether a zone from `one` to `other` is on the cam.
pub(super) fn spans_cam(one: i64, other: i64) -> bool {
    one != other || one % 2 == 0
}

/// The zone of a position that may tremble.
///
/// An edge counts at once, exactly where it is. But the way back across it counts only once the
/// position has been further from it than the hysteresis, on either side.
#[derive(Debug, Clone, Copy)]
pub(super) struct Zone {
    number: i64,
    /// 1 or -1 for the way in which it was entered, while the position is still near that edge.
    entered: i64,
}

impl Zone {
    /// A position that starts on an edge has not crossed it, so either way needs the hysteresis.
    pub(super) fn new(edges: &Edges, position: f64, hysteresis: f64) -> Self {
        let number = edges.zone(position);
        let [below, above] = [-hysteresis, hysteresis].map(|it| edges.zone(position + it));
        Self { number, entered: if below < number { 1 } else { -i64::from(above > number) } }
    }

    pub(super) fn number(self) -> i64 {
        self.number
    }

    /// Returns 1 or -1 if the position has come onto the cam or passed it, and otherwise 0.
    pub(super) fn follow(&mut self, edges: &Edges, position: f64, hysteresis: f64) -> i64 {
        let (before, now) = (self.number, edges.zone(position));
        let way = now.cmp(&before) as i64;
        let behind = |way: i64| edges.zone(position - way as f64 * hysteresis);
        if way != 0 && (way != -self.entered || behind(way).cmp(&before) as i64 == way) {
            (self.number, self.entered) = (now, way);
        }
        if behind(self.entered) == self.number && now == self.number {
            self.entered = 0;
        }
        let has_met_cam =
            self.number != before && spans_cam(before.saturating_add(way), self.number);
        if has_met_cam { way } else { 0 }
    }
}

/// The way that a position moves, which changes only after it has gone back by the hysteresis.
#[derive(Debug, Clone, Copy)]
pub(super) struct Heading {
    /// 1 or -1, and 0 until it has moved.
    way: i64,
    furthest: f64,
}

impl Heading {
    pub(super) fn new(position: f64) -> Self {
        Self { way: 0, furthest: position }
    }

    pub(super) fn shifted(self, distance: f64) -> Self {
        Self { furthest: self.furthest + distance, ..self }
    }

    pub(super) fn follow(&mut self, position: f64, hysteresis: f64) -> i64 {
        let travel = position - self.furthest;
        if travel.abs() > hysteresis || travel * self.way as f64 > 0.0 {
            (self.way, self.furthest) = (if travel > 0.0 { 1 } else { -1 }, position);
        }
        self.way
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CAM: Edges = Edges { start: 10.0, width: 5.0, pitch: Some(100.0) };

    fn zones<const N: usize>(edges: Edges, positions: [f64; N]) -> [(i64, i64); N] {
        let mut zone = Zone::new(&edges, 0.0, 0.5);
        positions.map(|position| (zone.follow(&edges, position, 0.5), zone.number()))
    }

    #[test]
    fn an_edge_counts_at_once_and_the_way_back_after_the_hysteresis() {
        assert_eq!(
            zones(CAM, [9.99, 10.0, 9.6, 10.3, 9.4]),
            [(0, -1), (1, 0), (0, 0), (0, 0), (0, -1)]
        );
        assert_eq!(zones(CAM, [10.0, 10.6, 9.99]), [(1, 0), (0, 0), (0, -1)]);
    }

    #[test]
    fn a_cam_that_is_passed_in_one_step_is_met_either_way() {
        assert_eq!(zones(CAM, [20.0, 90.0, 120.0, -95.0]), [(1, 1), (0, 1), (1, 3), (-1, -3)]);
        let edge = Edges { width: 0.0, pitch: None, ..CAM };
        assert_eq!(zones(edge, [10.0, 9.9, 11.0, 9.9]), [(1, 1), (0, 1), (0, 1), (-1, -1)]);
    }

    #[test]
    fn the_heading_ignores_a_tremble() {
        let mut heading = Heading::new(0.0);
        assert_eq!([0.4, 0.6, 0.9, 0.5, 0.3].map(|it| heading.follow(it, 0.5)), [0, 1, 1, 1, -1]);
    }
}

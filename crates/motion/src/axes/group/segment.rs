//! One piece of a path, as the user describes it.

use super::GroupId;
use crate::config::is_positive;
use crate::path::{Curve, Feed, MOST_AXES, Vector};
use crate::{AxisError, AxisId, SwitchedOutput};

pub(super) const MOST_SWITCHES: usize = 2;

/// Identifies a segment that a group has taken.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct SegmentId {
    pub(super) group: GroupId,
    pub(super) number: u64,
}

/// The way round an arc, seen with the plane's first axis to the right and its second upward.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Rotation {
    /// From the second axis toward the first.
    Clockwise,
    /// From the first axis toward the second.
    Counterclockwise,
}

#[derive(Debug, Clone, Copy, PartialEq)]
struct Point {
    coordinates: Vector,
    count: usize,
}

impl Point {
    fn new(given: impl AsRef<[f64]>) -> Self {
        let given = given.as_ref();
        let coordinate = |axis: usize| given.get(axis).copied().unwrap_or(0.0);
        Self { coordinates: Vector(std::array::from_fn(coordinate)), count: given.len() }
    }

    fn check(&self, axes: usize) -> Result<Vector, AxisError> {
        if self.count != axes {
            return Err(AxisError::Invalid(
                "a point needs one coordinate for each axis of the group",
            ));
        }
        if self.coordinates.is_finite() { Ok(self.coordinates) } else { Err(AxisError::NotFinite) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Shape {
    Line { end: Point },
    Through { via: Point, end: Point },
    Around { end: Point, centre: [f64; 2], rotation: Rotation },
    Helix { centre: Point, toward: Point, angle: f64, rise: Point },
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Switching {
    pub(super) output: SwitchedOutput,
    pub(super) on: bool,
    distance: f64,
    is_from_end: bool,
}

impl Switching {
    /// How far it is before the end of a segment of this `length`.
    pub(super) fn before_end(&self, length: f64) -> Result<f64, AxisError> {
        // The user's own figure for the length may be rounded otherwise.
        if !(0.0..=length * (1.0 + 1e-9)).contains(&self.distance) {
            return Err(AxisError::Invalid("an output's place is not within its segment"));
        }
        Ok(if self.is_from_end { self.distance } else { (length - self.distance).max(0.0) })
    }
}

/// A line, an arc or a helix for a [`Group`](crate::Group). It starts where the last one ends.
///
/// A point has one coordinate for each axis of the group.
///
/// ```
/// use servobus_motion::{Rotation, Segment};
///
/// let side = Segment::line_to([40.0, 0.0]).velocity(20.0);
/// let bend = Segment::arc_to([45.0, 5.0], [40.0, 5.0], Rotation::Counterclockwise);
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[must_use]
pub struct Segment {
    shape: Shape,
    plane: Option<[AxisId; 2]>,
    extra_turns: u32,
    is_relative: bool,
    velocity: Option<f64>,
    acceleration: Option<f64>,
    tolerance: Option<f64>,
    pub(super) stops: bool,
    switchings: [Option<Switching>; MOST_SWITCHES],
    has_too_many_switchings: bool,
}

impl Segment {
    fn new(shape: Shape) -> Self {
        Self {
            shape,
            plane: None,
            extra_turns: 0,
            is_relative: false,
            velocity: None,
            acceleration: None,
            tolerance: None,
            stops: false,
            switchings: [None; MOST_SWITCHES],
            has_too_many_switchings: false,
        }
    }

    /// A straight line.
    pub fn line_to(end: impl AsRef<[f64]>) -> Self {
        Self::new(Shape::Line { end: Point::new(end) })
    }

    /// The arc that passes through `via`, in whatever plane the three points lie.
    pub fn arc_through(via: impl AsRef<[f64]>, end: impl AsRef<[f64]>) -> Self {
        Self::new(Shape::Through { via: Point::new(via), end: Point::new(end) })
    }

    /// An arc in the [plane](Self::plane) of two axes, whose `centre` has a coordinate for each.
    ///
    /// It is a full circle if those two end where they start. Other axes move steadily meanwhile,
    /// which makes a helix. The radii at the start and the end may differ by 0.1 %.
    pub fn arc_to(end: impl AsRef<[f64]>, centre: [f64; 2], rotation: Rotation) -> Self {
        Self::new(Shape::Around { end: Point::new(end), centre, rotation })
    }

    /// Turns about `centre` by `radians`, and meanwhile moves steadily by the distances in `rise`.
    ///
    /// The plane is that of the start, `centre` and `toward`. A positive angle leaves the start on
    /// the side of `toward`. Without a rise it is an arc.
    pub fn helix(
        centre: impl AsRef<[f64]>,
        toward: impl AsRef<[f64]>,
        radians: f64,
        rise: impl AsRef<[f64]>,
    ) -> Self {
        let (centre, toward, rise) = (Point::new(centre), Point::new(toward), Point::new(rise));
        Self::new(Shape::Helix { centre, toward, angle: radians, rise })
    }

    /// The two axes that [`Self::arc_to`] turns. The default is the group's first two.
    pub fn plane(self, first: AxisId, second: AxisId) -> Self {
        Self { plane: Some([first, second]), ..self }
    }

    /// Adds whole turns to [`Self::arc_to`].
    pub fn extra_turns(self, turns: u32) -> Self {
        Self { extra_turns: turns, ..self }
    }

    /// Makes its points count from its start.
    pub fn relative(self) -> Self {
        Self { is_relative: true, ..self }
    }

    /// In place of the group's [velocity](crate::GroupConfig::velocity).
    pub fn velocity(self, velocity: f64) -> Self {
        Self { velocity: Some(velocity), ..self }
    }

    /// In place of the group's [acceleration](crate::GroupConfig::acceleration).
    pub fn acceleration(self, acceleration: f64) -> Self {
        Self { acceleration: Some(acceleration), ..self }
    }

    /// In place of the group's [tolerance](crate::GroupConfig::tolerance). The smaller one applies
    /// at a corner.
    pub fn tolerance(self, tolerance: f64) -> Self {
        Self { tolerance: Some(tolerance), ..self }
    }

    /// Makes the demand come to rest exactly on its end, before the next segment begins.
    pub fn stop_at_end(self) -> Self {
        Self { stops: true, ..self }
    }

    /// Switches an output when the demand is `distance` past the start. A segment can switch twice.
    pub fn switch_after(self, distance: f64, output: impl Into<SwitchedOutput>, on: bool) -> Self {
        self.with(Switching { output: output.into(), on, distance, is_from_end: false })
    }

    /// Like [`Self::switch_after`], when the demand is `distance` before the end.
    pub fn switch_before_end(
        self,
        distance: f64,
        output: impl Into<SwitchedOutput>,
        on: bool,
    ) -> Self {
        self.with(Switching { output: output.into(), on, distance, is_from_end: true })
    }

    fn with(mut self, switching: Switching) -> Self {
        match self.switchings.iter_mut().find(|slot| slot.is_none()) {
            Some(slot) => *slot = Some(switching),
            None => self.has_too_many_switchings = true,
        }
        self
    }

    pub(super) fn switchings(&self) -> Result<impl Iterator<Item = &Switching>, AxisError> {
        match self.has_too_many_switchings {
            true => Err(AxisError::Invalid("a segment can switch twice; split it for more")),
            false => Ok(self.switchings.iter().flatten()),
        }
    }

    pub(super) fn is_line(&self) -> bool {
        matches!(self.shape, Shape::Line { .. })
    }

    pub(super) fn is_relative(&self) -> bool {
        self.is_relative
    }

    /// Its own values, and the group's where it has none.
    #[inline]
    pub(super) fn feed(&self, usual: Feed) -> Result<Feed, AxisError> {
        let feed = Feed {
            velocity: self.velocity.unwrap_or(usual.velocity),
            acceleration: self.acceleration.unwrap_or(usual.acceleration),
            tolerance: self.tolerance.unwrap_or(usual.tolerance),
        };
        check_feed(feed).map(|()| feed).map_err(AxisError::Invalid)
    }

    /// Its shape from `start`, for a group of these `axes`. `nearest` gives the position of one of
    /// them that an absolute coordinate stands for.
    #[inline]
    pub(super) fn curve(
        &self,
        start: Vector,
        axes: &[AxisId],
        nearest: impl Fn(usize, f64) -> f64,
    ) -> Result<Curve, AxisError> {
        let coordinate = |axis: usize, given: f64| match self.is_relative {
            true => start.0[axis] + given,
            false => nearest(axis, given),
        };
        let place = |point: &Point| {
            let mut point = point.check(axes.len())?;
            (0..axes.len().min(MOST_AXES)).for_each(|it| point.0[it] = coordinate(it, point.0[it]));
            Ok::<_, AxisError>(point)
        };
        let has_options = self.plane.is_some() || self.extra_turns > 0;
        match &self.shape {
            Shape::Around { centre, .. } if !centre.iter().all(|it| it.is_finite()) => {
                Err(AxisError::NotFinite)
            }
            Shape::Around { end, centre, rotation } => {
                let mut plane = self.find_plane(axes)?;
                let mut centre = [0, 1].map(|it| coordinate(plane[it], centre[it]));
                if *rotation == Rotation::Clockwise {
                    plane.reverse();
                    centre.reverse();
                }
                Curve::around((start, place(end)?), centre, plane, self.extra_turns)
            }
            _ if has_options => {
                Err(AxisError::Invalid("only `arc_to` takes a plane or extra turns"))
            }
            Shape::Line { end } => Ok(Curve::line(start, place(end)?)),
            Shape::Through { via, end } => Curve::through(start, place(via)?, place(end)?),
            Shape::Helix { angle, .. } if !angle.is_finite() => Err(AxisError::NotFinite),
            Shape::Helix { centre, toward, angle, rise } => Curve::helix(
                start,
                (place(centre)?, place(toward)?),
                *angle,
                rise.check(axes.len())?,
            ),
        }
    }

    fn find_plane(&self, axes: &[AxisId]) -> Result<[usize; 2], AxisError> {
        let find = |id| axes.iter().position(|&axis| axis == id);
        match self.plane.map_or([Some(0), Some(1)], |plane| plane.map(find)) {
            [Some(first), Some(second)] if first != second && second < axes.len() => {
                Ok([first, second])
            }
            _ => {
                Err(AxisError::Invalid("the plane of an arc needs two different axes of the group"))
            }
        }
    }
}

#[inline]
pub(super) fn check_feed(feed: Feed) -> Result<(), &'static str> {
    if !is_positive(feed.velocity) || !is_positive(feed.acceleration) {
        return Err("a path's velocity and acceleration must be positive numbers");
    }
    match feed.tolerance == 0.0 || is_positive(feed.tolerance) {
        true => Ok(()),
        false => Err("a path's tolerance must be a number of 0 or more"),
    }
}

//! The quintic spline of least mean square jerk.
//!
//! Where its slope is free, its third and fourth derivatives are continuous too. That gives two
//! equations for each point, which tie its slope and curvature to those of its two neighbours.

/// A point's influence falls to 0.43 with each further point, and is below rounding after so many.
const REACH: usize = 48;

/// The straight line between two neighbouring points.
#[derive(Debug, Clone, Copy)]
pub(super) struct Chord {
    pub(super) width: f64,
    pub(super) slope: f64,
}

/// A slope and a curvature.
type Bend = [f64; 2];
type Matrix = [[f64; 2]; 2];

/// The bend at each point. One with a `given` slope has no curvature, and unless the spline
/// `is_periodic` its two ends must have one.
pub(super) fn solve(chords: &[Chord], given: &[Option<f64>], is_periodic: bool) -> Vec<Bend> {
    if !is_periodic {
        return solve_between_ends(chords, given);
    }
    // One period, cut out of a longer run of them.
    let count = chords.len();
    let first = count - REACH % count;
    let places = || (first..).map(|i| i % count);
    let chords: Vec<_> = places().take(count + 2 * REACH).map(|i| chords[i]).collect();
    let given: Vec<_> = places().take(chords.len() + 1).map(|i| given[i]).collect();
    let mut bends = solve_between_ends(&chords, &given)[REACH..REACH + count].to_vec();
    bends.push(bends[0]);
    bends
}

/// The Thomas algorithm, on blocks of two by two.
fn solve_between_ends(chords: &[Chord], given: &[Option<f64>]) -> Vec<Bend> {
    // Each point's bend is the vector less the matrix times the next point's bend.
    let mut rows: Vec<(Bend, Matrix)> = Vec::with_capacity(given.len());
    for (i, slope) in given.iter().enumerate() {
        if slope.is_some() || i == 0 || i == chords.len() {
            rows.push(([slope.unwrap_or(0.0), 0.0], Matrix::default()));
            continue;
        }
        let (before, after) = (chords[i - 1], chords[i]);
        let [l, r] = [before, after].map(|chord| 1.0 / chord.width);
        let (l2, l3, r2, r3) = (l * l, l * l * l, r * r, r * r * r);
        // The first row is for the fourth derivative, and the second for the third.
        let left = [[168.0 * l3, 24.0 * l2], [-24.0 * l2, -3.0 * l]];
        let own = [[192.0 * (l3 + r3), 36.0 * (r2 - l2)], [36.0 * (r2 - l2), 9.0 * (l + r)]];
        let right = [[168.0 * r3, -24.0 * r2], [24.0 * r2, -3.0 * r]];
        let sum = [
            360.0 * (before.slope * l3 + after.slope * r3),
            60.0 * (after.slope * r2 - before.slope * l2),
        ];
        let (vector, matrix) = rows[i - 1];
        let carried = product(left, matrix);
        let pivot = inverse([less(own[0], carried[0]), less(own[1], carried[1])]);
        rows.push((apply(pivot, less(sum, apply(left, vector))), product(pivot, right)));
    }
    let mut bends = vec![Bend::default(); rows.len()];
    let mut next = Bend::default();
    for (bend, &(vector, matrix)) in bends.iter_mut().zip(&rows).rev() {
        next = less(vector, apply(matrix, next));
        *bend = next;
    }
    bends
}

fn less(a: Bend, b: Bend) -> Bend {
    [a[0] - b[0], a[1] - b[1]]
}

fn apply(matrix: Matrix, vector: Bend) -> Bend {
    matrix.map(|row| row[0] * vector[0] + row[1] * vector[1])
}

fn product(a: Matrix, b: Matrix) -> Matrix {
    a.map(|row| [0, 1].map(|column| row[0] * b[0][column] + row[1] * b[1][column]))
}

fn inverse([[a, b], [c, d]]: Matrix) -> Matrix {
    let determinant = a * d - b * c;
    [[d, -b], [-c, a]].map(|row| row.map(|it| it / determinant))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uneven_points_of_one_quintic_give_that_quintic() {
        let position = |t: f64| t.powi(3) * (10.0 - 15.0 * t + 6.0 * t * t);
        let places = [0.0, 0.1, 0.15, 0.6, 0.7, 1.0];
        let chord = |it: &[f64]| {
            let width = it[1] - it[0];
            Chord { width, slope: (position(it[1]) - position(it[0])) / width }
        };
        let chords: Vec<_> = places.windows(2).map(chord).collect();
        let bends = solve(&chords, &[Some(0.0), None, None, None, None, Some(0.0)], false);
        for (t, [slope, curvature]) in places.into_iter().zip(bends) {
            assert!((slope - 30.0 * (t * (1.0 - t)).powi(2)).abs() < 1e-10);
            assert!((curvature - 60.0 * t * (1.0 - t) * (1.0 - 2.0 * t)).abs() < 1e-9);
        }
    }
}

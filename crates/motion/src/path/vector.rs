//! A point or a direction in the space of a group's axes.

use std::array::from_fn;
use std::ops::{Add, Mul, Sub};

pub(crate) const MOST_AXES: usize = 8;

/// One number for each axis. Those of axes that the group lacks are zero in every point.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Vector(pub(crate) [f64; MOST_AXES]);

impl Vector {
    pub(crate) const ZERO: Self = Self([0.0; MOST_AXES]);

    #[inline]
    pub(crate) fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self(from_fn(|axis| change(self.0[axis])))
    }

    #[inline]
    pub(crate) fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self(from_fn(|axis| join(self.0[axis], other.0[axis])))
    }

    #[inline]
    pub(crate) fn dot(self, other: Self) -> f64 {
        let [a, b, c, d, e, f, g, h] = self.times(other).0;
        ((a + e) + (c + g)) + ((b + f) + (d + h))
    }

    #[inline]
    pub(crate) fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    /// Axis by axis.
    #[inline]
    pub(crate) fn times(self, other: Self) -> Self {
        self.zip(other, |a, b| a * b)
    }

    #[inline]
    pub(crate) fn abs(self) -> Self {
        self.map(f64::abs)
    }

    #[inline]
    pub(crate) fn is_finite(self) -> bool {
        (self * 0.0).dot(Self::ZERO) == 0.0
    }

    /// The greatest factor by which `shares`, which are not negative, stay within these limits.
    #[inline]
    pub(crate) fn allows(self, shares: Self) -> f64 {
        let used = shares.zip(self, |share, limit| share / limit);
        1.0 / used.0.into_iter().fold(0.0, |most, it| if it > most { it } else { most })
    }
}

impl Add for Vector {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

impl Sub for Vector {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a - b)
    }
}

impl Mul<f64> for Vector {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        self.map(|it| it * factor)
    }
}

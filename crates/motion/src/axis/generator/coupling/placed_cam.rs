//! A cam with its scales and offsets.

use super::ends::{Follower, Master};
use crate::quintic::{Extremes, Peak, Point};
use crate::{Cam, CamId, Camming, CouplingError};

/// Rounding must not move a cam that starts at its very first point by a whole period.
const HAIR: f64 = 1e-9;

#[derive(Debug, Clone, Copy)]
pub(crate) struct PlacedCam {
    id: CamId,
    master_scale: f64,
    master_offset: f64,
    scale: f64,
    offset: f64,
}

impl PlacedCam {
    /// At the master's continuous positions, as they are.
    pub(super) fn plain(id: CamId) -> Self {
        Self { id, master_scale: 1.0, master_offset: 0.0, scale: 1.0, offset: 0.0 }
    }

    /// Places a cam that starts where the master is at `start` and the follower at `here`, and checks
    /// that the follower can run it.
    pub(crate) fn checked(
        (camming, cam): (&Camming, &Cam),
        (master, start): (&Master, f64),
        (follower, here): (&Follower, f64),
    ) -> Result<Self, CouplingError> {
        let placed = Self::new(camming, cam, master, (start, here));
        // At the seam of a rising cam, the period that counts is the one that the master goes into.
        // One that stands may go either way.
        let aside = HAIR * placed.master_scale * cam.length() * master.heading();
        let [extremes, behind] =
            [aside, -aside].map(|it| placed.extremes_near(cam, start + it, here));
        let check = |it: Extremes| follower.check_travel(it.position, f64::NAN, master);
        if !(master.stands() && check(behind).is_ok()) {
            check(extremes)?;
        }
        let top = extremes.top_speed(follower.most);
        match camming.master_speed.unwrap_or(master.top_speed) <= top.speed * (1.0 + HAIR) {
            true => Ok(placed),
            false => Err(master.too_fast(top)),
        }
    }

    fn new(camming: &Camming, cam: &Cam, master: &Master, (start, here): (f64, f64)) -> Self {
        let mut placed = Self {
            id: camming.cam,
            master_scale: camming.master_scale,
            master_offset: camming.master_offset,
            scale: camming.follower_scale,
            offset: camming.follower_offset,
        };
        let first = placed.master_scale * cam.start();
        if camming.is_master_relative {
            placed.master_offset += start - first;
        } else if let Some(period) = master.modulo {
            let into = (start - placed.master_offset - first) / period;
            let length = placed.master_scale * cam.length() / period;
            // Between two turns' cams, the one that the master comes to next.
            let turns = match cam.is_periodic() || length >= 1.0 || master.heading() < 0.0 {
                true => (into + HAIR * master.heading()).floor(),
                false => (into - length + HAIR).ceil(),
            };
            placed.master_offset += turns * period;
        }
        if camming.is_follower_relative {
            placed.offset += here - placed.scale * cam.position_at(placed.in_table(start));
        }
        placed
    }

    pub(super) fn id(&self) -> CamId {
        self.id
    }

    /// The master's way through the cam, or through one period.
    pub(super) fn length(&self, cam: &Cam) -> f64 {
        self.master_scale * cam.length()
    }

    pub(super) fn shift(&mut self, distance: f64) {
        self.offset += distance;
    }

    #[inline]
    fn in_table(&self, master: f64) -> f64 {
        (master - self.master_offset) / self.master_scale
    }

    #[inline]
    pub(super) fn at(&self, cam: &Cam, master: f64) -> Point {
        let (point, gain) = (cam.at(self.in_table(master)), self.scale / self.master_scale);
        Point {
            position: self.offset + self.scale * point.position,
            slope: gain * point.slope,
            curvature: gain * point.curvature / self.master_scale,
        }
    }

    /// The part of a `difference` of positions that the follower need not make up. Any repetition
    /// of a rising cam will do, and any period of a modulo axis.
    pub(super) fn whole_periods(&self, cam: &Cam, difference: f64, modulo: Option<f64>) -> f64 {
        let period = Some(self.scale * cam.rise()).filter(|&rise| rise != 0.0).or(modulo);
        period.map_or(0.0, |period| (difference / period).round() * period)
    }

    /// Where the master leaves the cam or its present period, unless it has left it.
    pub(super) fn end(&self, cam: &Cam, master: &Master) -> Option<f64> {
        let here = master.demand.position;
        let periods = cam.periods_before(self.in_table(here)) + master.heading().max(0.0);
        let end = self.master_offset + self.master_scale * (cam.start() + periods * cam.length());
        Some(end).filter(|end| (end - here) * master.heading() >= 0.0)
    }

    pub(super) fn extremes(&self, cam: &Cam) -> Extremes {
        self.extremes_in(cam, 0.0, 0.0)
    }

    /// In the period in which the master is at `start`, for a follower that is `here` then.
    fn extremes_near(&self, cam: &Cam, start: f64, here: f64) -> Extremes {
        let periods = cam.periods_before(self.in_table(start));
        let left_out = self.whole_periods(cam, here - self.at(cam, start).position, None);
        self.extremes_in(cam, periods, self.scale * periods * cam.rise() + left_out)
    }

    fn extremes_in(&self, cam: &Cam, periods: f64, lift: f64) -> Extremes {
        let place = |order: i32, offset: f64| {
            move |peak: Peak| Peak {
                value: offset + peak.value * self.scale / self.master_scale.powi(order),
                master: self.master_offset
                    + self.master_scale * (peak.master + periods * cam.length()),
            }
        };
        let Extremes { position, slope, curvature, jerk } = *cam.extremes();
        Extremes {
            position: position.map(place(0, self.offset + lift)),
            slope: slope.map(place(1, 0.0)),
            curvature: curvature.map(place(2, 0.0)),
            jerk: jerk.map(place(3, 0.0)),
        }
    }
}

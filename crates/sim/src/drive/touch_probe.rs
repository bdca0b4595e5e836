//! The two touch probes, which latch the position at an edge between ticks.

use super::modes::Context;
use super::objects;
use crate::Nanos;
use crate::field::{Edge, Port};
use std::ops::Range;

const ENABLED: i64 = 0x01;
const CONTINUOUS: i64 = 0x02;
const ON_INDEX: i64 = 0x04;
/// For the rising edge; the falling edge has the next bit.
const SAMPLES_EDGE: i64 = 0x10;
const HAS_EDGE: i64 = 0x02;

/// The motion of one tick, and what it may have passed.
pub(super) struct Sweep<'a> {
    pub(super) shaft: Range<f64>,
    pub(super) load: Range<f64>,
    /// Both probes see it, unless they have a sensor of their own.
    pub(super) mark: Option<Range<f64>>,
    pub(super) port: Option<&'a Port>,
}

fn crosses(moved: &Range<f64>, edge: f64) -> bool {
    (moved.start < edge) != (moved.end < edge)
}

impl Sweep<'_> {
    /// Calls `latch` with whether each edge rises, and with the shaft's position at it.
    fn index_edges(&self, mut latch: impl FnMut(bool, f64)) {
        let pulse = self.shaft.start.max(self.shaft.end).floor();
        if crosses(&self.shaft, pulse) {
            latch(true, pulse);
            latch(false, pulse);
        }
    }

    /// The same for the input of probe 1 or 2.
    fn input_edges(&self, probe: u8, period: Range<Nanos>, mut latch: impl FnMut(bool, f64)) {
        let Self { shaft, load, .. } = self;
        let mut report = |Edge { is_rising, share }| {
            latch(is_rising, shaft.start + share * (shaft.end - shaft.start));
        };
        let is_wired = self.port.is_some_and(|port| port.probe_edges(probe, period, &mut report));
        let Some(mark) = self.mark.as_ref().filter(|_| !is_wired) else { return };
        let is_forward = load.end >= load.start;
        for (edge, is_rising) in [(mark.start, is_forward), (mark.end, !is_forward)] {
            if crosses(load, edge) {
                report(Edge { is_rising, share: (edge - load.start) / (load.end - load.start) });
            }
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct TouchProbes {
    status: [i64; 2],
    /// The edges from before each probe was switched off, and the ticks that they still show for.
    stale: [(i64, u32); 2],
    sensed_until: Nanos,
}

impl TouchProbes {
    pub(super) fn sense(
        &mut self,
        sweep: &Sweep,
        zero: f64,
        stale_ticks: u32,
        context: &mut Context,
    ) {
        let functions = context.objects.get(objects::PROBE_FUNCTION);
        for (probe, status) in (0u16..).zip(&mut self.status) {
            let function = functions >> (8 * probe);
            let stale = &mut self.stale[usize::from(probe)];
            match function & ENABLED {
                0 if *status != 0 => *stale = (*status & !ENABLED, stale_ticks),
                0 => {}
                _ => stale.1 = stale.1.saturating_sub(1),
            }
            *status = if function & ENABLED == 0 { 0 } else { *status | ENABLED };
            if function & ENABLED == 0 {
                continue;
            }
            let (period, objects) = (self.sensed_until..context.tick.end, &mut context.objects);
            let latch = |is_rising: bool, position: f64| {
                let edge = u16::from(!is_rising);
                let is_free = *status & HAS_EDGE << edge == 0 || function & CONTINUOUS != 0;
                if is_free && function & SAMPLES_EDGE << edge != 0 {
                    let units = ((position - zero) * context.units.per_turn).round() as i64;
                    objects.set(objects::PROBE_POSITIONS + 2 * probe + edge, units);
                    *status |= HAS_EDGE << edge;
                }
            };
            match function & ON_INDEX {
                0 => sweep.input_edges(probe as u8 + 1, period, latch),
                _ => sweep.index_edges(latch),
            }
        }
        self.sensed_until = context.tick.end;
        let stale = self.stale.map(|(edges, ticks)| if ticks > 0 { edges } else { 0 });
        let [first, second] = [0, 1].map(|probe| self.status[probe] | stale[probe]);
        context.objects.set(objects::PROBE_STATUS, first | second << 8);
    }
}

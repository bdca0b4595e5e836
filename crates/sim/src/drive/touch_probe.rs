//! The two touch probes, which latch the position at an edge between ticks.

use super::modes::Context;
use super::objects;
use crate::machine::Machine;
use std::ops::Range;

const ENABLED: i64 = 0x01;
const CONTINUOUS: i64 = 0x02;
const ON_INDEX: i64 = 0x04;
/// For the rising edge; the falling edge has the next bit.
const SAMPLES_EDGE: i64 = 0x10;
const HAS_EDGE: i64 = 0x02;

#[derive(Debug, Default)]
pub(super) struct TouchProbes {
    status: [i64; 2],
    /// The edges from before each probe was switched off, and the ticks that they still show for.
    stale: [(i64, u32); 2],
}

impl TouchProbes {
    pub(super) fn sense(
        &mut self,
        machine: &Machine,
        moved: Range<f64>,
        zero: f64,
        stale_ticks: u32,
        context: &mut Context,
    ) {
        let functions = context.objects.get(objects::PROBE_FUNCTION);
        let crossed = |edge: f64| ((moved.start < edge) != (moved.end < edge)).then_some(edge);
        for (probe, status) in (0u16..).zip(&mut self.status) {
            let function = functions >> (8 * probe);
            let stale = &mut self.stale[usize::from(probe)];
            match function & ENABLED {
                0 if *status != 0 => *stale = (*status & !ENABLED, stale_ticks),
                0 => {}
                _ => stale.1 = stale.1.saturating_sub(1),
            }
            *status = if function & ENABLED == 0 { 0 } else { *status | ENABLED };
            let mut edges = match &machine.probe_mark {
                _ if function & ENABLED == 0 => continue,
                _ if function & ON_INDEX != 0 => [crossed(moved.start.max(moved.end).floor()); 2],
                Some(mark) => [crossed(mark.start), crossed(mark.end)],
                None => continue,
            };
            if moved.end < moved.start {
                edges.reverse();
            }
            for (edge, position) in (0..).zip(edges) {
                let is_free = *status & HAS_EDGE << edge == 0 || function & CONTINUOUS != 0;
                if let Some(position) =
                    position.filter(|_| is_free && function & SAMPLES_EDGE << edge != 0)
                {
                    let units = ((position - zero) * context.units.per_turn).round() as i64;
                    context.objects.set(objects::PROBE_POSITIONS + 2 * probe + edge, units);
                    *status |= HAS_EDGE << edge;
                }
            }
        }
        let stale = self.stale.map(|(edges, ticks)| if ticks > 0 { edges } else { 0 });
        let [first, second] = [0, 1].map(|probe| self.status[probe] | stale[probe]);
        context.objects.set(objects::PROBE_STATUS, first | second << 8);
    }
}

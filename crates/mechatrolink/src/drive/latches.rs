//! The drive's two position latches, as touch probes and for homing (manual, 2.11.1).

use crate::{Control, Monitor, Response, Status};
use servobus_motion::{Probe, Trigger};

/// A request acts on its rising edge, so the drive must first be seen without one, this often.
const IDLE_RESPONSES: u8 = 3;
const REQUESTS: [Control; 2] = [Control::LATCH_1, Control::LATCH_2];
const COMPLETIONS: [Status; 2] = [Status::LATCHED_1, Status::LATCHED_2];
const POSITIONS: [Monitor; 2] = [Monitor::Latch1, Monitor::Latch2];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Probe(Trigger),
    Homing,
}

#[derive(Debug, Clone, Copy, Default)]
struct Latch {
    purpose: Option<Purpose>,
    is_requested: bool,
    is_complete: bool,
    idle_responses: u8,
    position: Option<i64>,
}

#[derive(Debug, Default)]
pub(super) struct Latches([Latch; 2]);

impl Latches {
    fn assign(&mut self, index: usize, purpose: Option<Purpose>) {
        self.0[index] =
            Latch { purpose, idle_responses: self.0[index].idle_responses, ..Latch::default() };
    }

    /// Arms a probe, or switches it off.
    pub(super) fn arm(
        &mut self,
        probe: Probe,
        trigger: Option<Trigger>,
    ) -> Result<(), &'static str> {
        let (index, is_homing) = (probe as usize, self.0[0].purpose == Some(Purpose::Homing));
        match (index, trigger) {
            (_, None) if is_homing => return Ok(()),
            (_, None) => {}
            _ if is_homing => return Err("the HIWIN E needs its latch for homing"),
            _ if self.0[1 - index].purpose.is_some() => {
                return Err("the HIWIN E watches one touch probe at a time");
            }
            (_, Some(Trigger::Index)) | (0, Some(Trigger::RisingEdge)) => {}
            _ => return Err("the HIWIN E latches at the index, and probe 1 also at a rising edge"),
        }
        self.assign(index, trigger.map(Purpose::Probe));
        Ok(())
    }

    /// Homing takes latch 1, and moves the zero of whatever was latched.
    pub(super) fn start_homing(&mut self) {
        self.assign(0, Some(Purpose::Homing));
        self.assign(1, None);
    }

    pub(super) fn end_homing(&mut self) {
        if self.0[0].purpose == Some(Purpose::Homing) {
            self.assign(0, None);
        }
    }

    pub(super) fn has_latched_home(&self) -> bool {
        self.0[0].is_complete
    }

    pub(super) fn positions(&self) -> [Option<i64>; 2] {
        self.0.map(|latch| latch.position)
    }

    /// This cycle's SVCMD_CTRL.
    pub(super) fn control(&mut self) -> Control {
        let mut control = Control::empty();
        for (latch, request) in self.0.iter_mut().zip(REQUESTS) {
            if latch.purpose.is_some() && latch.idle_responses >= IDLE_RESPONSES {
                (latch.is_requested, latch.idle_responses) = (true, 0);
            }
            control.set(request, latch.is_requested);
        }
        let is_external = self.0[0].purpose == Some(Purpose::Probe(Trigger::RisingEdge));
        control.set(Control::LATCH_1_EXTERNAL, is_external);
        control
    }

    /// The monitor of a probe whose position has yet to be read.
    pub(super) fn wanted_monitor(&self) -> Option<Monitor> {
        let is_due = |latch: &Latch| latch.is_complete && latch.purpose != Some(Purpose::Homing);
        self.0.iter().position(is_due).map(|index| POSITIONS[index])
    }

    /// Takes a response with this `status`. `unwrap` turns the drive's count into a position.
    pub(super) fn handle(
        &mut self,
        status: Status,
        response: &Response,
        unwrap: impl Fn(i32) -> i64,
    ) {
        for (index, latch) in self.0.iter_mut().enumerate() {
            let is_complete = status.contains(COMPLETIONS[index]);
            if !latch.is_requested && !is_complete {
                latch.idle_responses = latch.idle_responses.saturating_add(1);
            }
            latch.is_complete = latch.is_requested && is_complete;
            if let Some(count) = response.monitor(POSITIONS[index]).filter(|_| latch.is_complete) {
                *latch = Latch { position: Some(unwrap(count)), ..Latch::default() };
            }
        }
    }
}

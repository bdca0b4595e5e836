//! Beginning and ending a phase shift or a superimposed move.

use super::Axis;
use super::generator::Lead;
use crate::command::{Kind, Layer, Overlay};
use crate::{AxisError, Command, Status};

impl Axis {
    /// Begins those that can. A coupled axis needs its master.
    #[cold]
    pub(super) fn begin_overlays(&mut self, lead: Option<&Lead<'_>>) {
        for layer in Layer::ALL {
            let Some(command) = self.queue.waiting_beside(layer) else { continue };
            let Kind::Overlay(overlay) = command.kind else { continue };
            match self.begin_overlay(overlay, &command, lead) {
                Ok(true) => self.queue.mark_begun_beside(layer),
                Ok(false) => {}
                Err(error) => {
                    // One that it has replaced must not run on with nobody in charge.
                    self.generator.halt_overlay(layer);
                    self.queue.end_beside(layer, Status::Failed(error));
                    if let AxisError::SoftLimit(_) = error {
                        self.reject(error);
                    }
                }
            }
        }
    }

    fn begin_overlay(
        &mut self,
        overlay: Overlay,
        command: &Command,
        lead: Option<&Lead<'_>>,
    ) -> Result<bool, AxisError> {
        let (layer, here) =
            (overlay.layer(), self.generator.overlays().state(overlay.layer()).position);
        let target = match overlay {
            Overlay::PhaseBy(distance) | Overlay::MoveBy(distance) => here + distance,
            Overlay::PhaseTo(phase) => phase,
            Overlay::Halt => {
                self.generator.halt_overlay(layer);
                return Ok(true);
            }
        };
        match self.queue.active_kind() {
            Some(Kind::Enable | Kind::Reset) => return Ok(false),
            None | Some(Kind::MoveTo(_) | Kind::MoveBy(_) | Kind::RunAt(_) | Kind::Couple(_)) => {}
            Some(_) => return Err(AxisError::Busy),
        }
        self.check_ready(command)?;
        let asked = command.asked();
        if let Some(lead) = lead {
            return self.generator.overlay_coupling((layer, target), asked, lead);
        } else if layer == Layer::Phase {
            return Err(AxisError::Invalid("only an axis in a gear or on a cam has a phase"));
        }
        if let Some(end) = self.generator.end_of_move() {
            self.check_target(end + target)?;
        }
        if self.generator.is_holding() && !self.is_settled() {
            return Ok(false);
        }
        self.generator.overlay_plan(target, asked)
    }

    #[cold]
    pub(super) fn end_overlays(&mut self) {
        for layer in Layer::ALL {
            if self.queue.has_begun_beside(layer)
                && !self.generator.overlays().is_moving(layer)
                && (!self.generator.is_holding() || self.has_arrived())
            {
                self.queue.end_beside(layer, Status::Done);
            }
        }
    }
}

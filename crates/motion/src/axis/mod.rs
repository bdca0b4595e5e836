//! One axis, made of parts that each own their data.
//!
//! | Part | Knows |
//! |---|---|
//! | [`Reference`] | How counts become positions, and whether the axis is homed |
//! | [`Absolute`] | Whether the home still holds after a restart or a loss of contact |
//! | [`compensation::Compensation`] | Where the load is, behind backlash and pitch errors |
//! | [`Estimator`] | Where the motor is, and how it moves |
//! | [`Queue`] | Which command is active, and which wait |
//! | [`Generator`] | The activity that a command has picked, and each cycle's demand |
//! | [`Guard`] | Whether a demand may leave, and whether the motor obeys |
//! | [`Outbox`] | The orders that the drive gets at the end of the cycle |
//! | [`Partners`] | What ties the axis to others |
//! | [`Interlocks`] | The declared switches, and a stop that is held |
//! | [`HoldingBrake`] | When the brake opens, and when the torque may go |
//! | [`search::Search`] | Where homing by the host goes next |
//!
//! The other modules here hold no data. They are the methods of [`Axis`], which join the parts.

mod absolute;
mod beside;
mod compensation;
mod estimator;
mod generator;
mod guard;
mod holding_brake;
mod interlocks;
mod outbox;
mod partners;
mod queue;
mod reference;
mod search;

mod begin;
mod commands;
mod correction;
mod extras;
mod feedback;
mod follow;
mod following;
mod homing;
mod host_homing;
mod keeping;
mod link;
mod look_ahead;
mod manual;
mod outcome;
mod overlay;
mod path;
mod role;
mod step;
mod stop;
mod together;
mod view;
mod wiring;

pub(crate) use generator::Lead;
pub(crate) use generator::{PathDemand, PathStop};
pub use guard::Check;
pub use link::BusEvent;
pub(crate) use partners::LinePart;
pub(crate) use role::Role;

use crate::drive::{Capabilities, Feedback, SupportedModes};
use crate::{AxisConfig, AxisError, AxisId};
use absolute::Absolute;
use estimator::Estimator;
use generator::Generator;
use guard::Guard;
use holding_brake::HoldingBrake;
use host_homing::HostHoming;
use interlocks::Interlocks;
use outbox::Outbox;
use partners::Partners;
use queue::Queue;
use reference::Reference;

/// One servo axis, in the units of its [`AxisConfig`].
///
/// A command returns at once; ask for its [`status`](Self::status) in later cycles. After an
/// [`error`](Self::error) the axis stops, and refuses to move until it is [`reset`](Self::reset).
#[derive(Debug)]
pub struct Axis {
    id: AxisId,
    config: AxisConfig,
    role: Role,
    contact: Contact,
    capabilities: Capabilities,
    /// Those of the drive's modes that the axis uses.
    modes: SupportedModes,
    feedback: Feedback,
    error: Option<AxisError>,

    reference: Reference,
    absolute: Option<Box<Absolute>>,
    estimator: Estimator,
    queue: Queue,
    generator: Generator,
    guard: Guard,
    outbox: Outbox,
    partners: Partners,
    interlocks: Interlocks,
    brake: Option<HoldingBrake>,
    search: Option<HostHoming>,
    /// Seconds until a jog halts by itself.
    jog_time_left: f64,
    /// How often each touch probe has been armed or switched off.
    probe_orders: [u32; 2],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Contact {
    Detached,
    Running,
    Unreachable,
    ShutDown,
}

/// What the parts need to know of the drive and the bus. It is all zero until they are attached.
#[derive(Debug, Clone, Copy, Default)]
struct Sampling {
    /// Seconds in a cycle.
    period: f64,
    /// Seconds that a slow link adds between a measurement and the order that answers it.
    latency: f64,
    /// One count of the drive, in the axis's units.
    count: f64,
    /// One turn of the motor, in the axis's units.
    turn: f64,
    /// The drive softens any harder ramp to this, in the axis's units.
    hardest_ramp: f64,
}

#[cfg(test)]
impl Sampling {
    /// An axis in turns, of 10,000 counts each, on a cycle of 1 ms.
    const USUAL: Self =
        Self { period: 1e-3, latency: 0.0, count: 1e-4, turn: 1.0, hardest_ramp: f64::INFINITY };
}

impl Axis {
    pub(crate) fn new(id: AxisId, config: AxisConfig) -> Self {
        let mut axis = Self {
            id,
            role: Role::Drive,
            contact: Contact::Detached,
            capabilities: Capabilities::new(0.0, SupportedModes::default()),
            modes: SupportedModes::default(),
            feedback: Feedback::default(),
            error: None,
            reference: Reference::new(
                config.units.period,
                config.needs_homing || config.is_absolute,
            ),
            absolute: config.is_absolute.then(|| Box::new(Absolute::new())),
            estimator: Estimator::default(),
            queue: Queue::new(),
            generator: Generator::new(&config.limits()),
            guard: Guard::new(config.limits(), Sampling::default()),
            outbox: Outbox::default(),
            partners: Partners::default(),
            interlocks: Interlocks::new(&config.switches),
            brake: config.brake.map(HoldingBrake::new),
            search: None,
            jog_time_left: 0.0,
            probe_orders: [0; 2],
            config,
        };
        axis.generator
            .feed_forward_mut()
            .set_gravity_percent(axis.config.gravity_percent.unwrap_or(0.0));
        axis.update_soft_limits();
        axis
    }

    /// Whether it stands, ready for a command or for the user's targets.
    fn is_settled(&self) -> bool {
        self.generator.is_settled(self.feedback.mode)
            && !self.feedback.is_holding_back
            && self.search.is_none()
    }

    /// The continuous position that `target` stands for.
    #[inline]
    pub(crate) fn nearest(&self, target: f64) -> f64 {
        self.reference.nearest(target, self.generator.demand().position)
    }
}

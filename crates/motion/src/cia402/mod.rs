//! A CiA 402 drive behind the [`Drive`](crate::drive::Drive) seam, for EtherCAT and CANopen.
//!
//! The bus does all I/O:
//!
//! 1. [`Cia402Drive::set_up`] learns about the drive through an [`Sdo`].
//! 2. The bus maps what it can of [`Cia402Drive::wanted_outputs`] and
//!    [`Cia402Drive::wanted_inputs`], and tells [`Cia402Drive::bind`] where everything is.
//! 3. At every start of the device it makes the [`Cia402Drive::start_up_writes`].
//! 4. Each cycle it calls [`Cia402Drive::handle_inputs`] first and [`Cia402Drive::write_outputs`]
//!    last. Beside the cycle it serves [`Cia402Drive::poll_request`].
//! 5. When the cycle has ended, or the start has failed, it gives back the [`Cia402Drive::loans`].

mod absolute;
mod alarms;
mod caps;
mod cycle;
mod encoder;
mod entries;
mod handshakes;
mod hard_stop;
mod inspection;
mod loans;
mod objects;
mod offered_modes;
mod orders;
mod outputs;
mod position_check;
mod ramps;
mod refusal;
mod registers;
mod scale;
mod sdo;
mod set_up;
mod si_unit;
mod start_up_writes;
mod target_watch;
mod torque_limits;
mod transfers;
mod unit_sources;
mod units;
mod wiring;

pub use inspection::Inspection;
pub use loans::Loans;
pub use offered_modes::AfterMapping;
pub use sdo::{Sdo, SdoError, SdoFuture, SdoRequest, SdoWrite, SetUpError};
pub use wiring::BrakeDelays;

use crate::AxisError;
use crate::drive::Capabilities;
use alarms::{Diagnosis, WarningCode};
use registers::{Register, Registers};
use servobus_cia402::{Mode, SupportedModes, TouchProbe};
use servobus_drives::Model;
use servobus_od::Wanted;
use std::time::Duration;
use units::DriveUnits;

/// One axis of a CiA 402 drive. After [`bind`](Self::bind), nothing here allocates.
#[derive(Debug)]
pub struct Cia402Drive {
    units: DriveUnits,
    registers: Registers,
    logic: servobus_cia402::Drive,
    model: Option<&'static Model>,
    capabilities: Capabilities,
    offered_modes: SupportedModes,
    after_mapping: AfterMapping,
    first_mode: Mode,
    /// Counts per second squared.
    stop_deceleration: f64,
    /// Counts per second.
    max_velocity: f64,
    /// The time that the slowest ramp so far could take to stop the motor.
    braking_time: Duration,
    wanted_outputs: Vec<Wanted>,
    wanted_inputs: Vec<Wanted>,
    start_up_writes: start_up_writes::StartUpWrites,
    notes: objects::Notes,
    torque_limits: torque_limits::TorqueLimits,
    brake: BrakeDelays,
    limit_switches: wiring::LimitSwitches,
    now: Duration,
    is_fresh: bool,
    in_flight: Option<(Register, SdoRequest)>,
    /// The register that was read last, so that each gets its turn.
    last_polled: usize,
    diagnosis: Diagnosis,
    warning: Option<WarningCode>,
    handshakes: handshakes::Handshakes,
    position_check: position_check::PositionCheck,
    encoder: Option<Box<encoder::EncoderWatch>>,
    hard_stop: hard_stop::HardStop,
    target_watch: target_watch::TargetWatch,
    outputs: outputs::DigitalOutputState,
    /// A failure outside the power stage, until the next reset.
    error: Option<AxisError>,
    task_error: Option<AxisError>,
    task: Option<crate::drive::Task>,
    follows_torque: bool,
    /// What rounding has left of the target velocities so far, in the drive's unit.
    velocity_rest: f64,
    probes: [TouchProbe; 2],
    probed: [Option<i64>; 2],
    reads_limit_inputs: bool,
    /// The two limit bits of 0x60FD while neither switch is pressed.
    free_limit_levels: Option<i64>,
}

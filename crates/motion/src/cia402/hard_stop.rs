//! A drive's own search for a hard stop, such as the ASDA-A3's methods -1 to -4.

use super::registers::{Register, Registers};
use super::torque_limits;
use crate::{AxisError, Direction, HomingMethod, Reference};
use servobus_profile::HomingSection;
use std::time::Duration;

/// In turns. A search goes no further from its stop than this, beside its way to an index pulse.
const MOST_RETREAT: f64 = 0.25;

const NO_METHODS: &str = "the drive is not known to home to a hard stop; set \
    `homing.hard_stop_methods` in its profile, or have the host search";
const NO_OBJECTS: &str = "the drive has no torque and time for a hard stop; set \
    `homing.hard_stop_torque_object` and `homing.hard_stop_time_object` in its profile";
const TOO_WEAK: &str = "the drive's torque limit is below the torque that marks the hard stop";
const WRONG_WAY: &str = "the drive searched for the hard stop the wrong way; swap the numbers in \
    `homing.hard_stop_methods` of its profile";

/// The indices of the drive's own objects, for [`Registers::read_from`].
pub(super) fn objects(profile: &HomingSection) -> [(Register, Option<u16>); 2] {
    [
        (Register::HardStopTorque, profile.hard_stop_torque_object),
        (Register::HardStopTime, profile.hard_stop_time_object),
    ]
}

/// A search that is under way, in counts.
#[derive(Debug, Clone, Copy)]
struct Search {
    /// The sign of the way to the stop.
    way: f64,
    most_retreat: f64,
    /// Per second.
    speed: f64,
    last: Option<(i32, Duration)>,
    progress: f64,
}

#[derive(Debug)]
pub(super) struct HardStop {
    /// In the order of the standard's names for them, which is that of `homing.hard_stop_methods`.
    methods: Option<[i8; 4]>,
    counts_per_turn: f64,
    search: Option<Search>,
}

impl HardStop {
    pub(super) fn new(profile: &HomingSection, counts_per_turn: f64) -> Self {
        let methods = profile.hard_stop_methods.as_deref().and_then(|it| it.try_into().ok());
        Self { methods, counts_per_turn, search: None }
    }

    /// Prepares any homing, which is no faster than `speed` in counts per second. `contact` is the
    /// user's torque in percent, and its time. Returns the method's number on this drive.
    pub(super) fn prepare(
        &mut self,
        method: HomingMethod,
        contact: Option<(f64, Duration)>,
        speed: f64,
        registers: &mut Registers,
    ) -> Result<i8, AxisError> {
        self.search = None;
        let code = match method {
            HomingMethod::HardStop(end, reference) => {
                let is_edge = reference == Reference::Edge;
                let place = 2 * usize::from(is_edge) + usize::from(end == Direction::Negative);
                let code = self.methods.ok_or(AxisError::Invalid(NO_METHODS))?[place];
                let way = if end == Direction::Positive { 1.0 } else { -1.0 };
                let most_retreat = (MOST_RETREAT + f64::from(!is_edge)) * self.counts_per_turn;
                self.search = Some(Search { way, most_retreat, speed, last: None, progress: 0.0 });
                code
            }
            _ => method.code(),
        };
        if contact.is_some() || self.methods.is_some_and(|it| it.contains(&code)) {
            set_contact(contact, registers)?;
        }
        Ok(code)
    }

    /// Takes the count in each cycle of a homing. The directions of the methods are the vendor's
    /// choice, and a search the wrong way would call the wrong end home.
    pub(super) fn watch(&mut self, count: i32, now: Duration) -> Result<(), AxisError> {
        let Some(search) = &mut self.search else { return Ok(()) };
        let (last, then) = search.last.replace((count, now)).unwrap_or((count, now));
        let step = f64::from(count.wrapping_sub(last));
        // At home the count starts anew, which is no motion.
        if step.abs() <= 2.0 * search.speed * now.saturating_sub(then).as_secs_f64() + 1.0 {
            search.progress += step * search.way;
        }
        if search.progress < -search.most_retreat {
            Err(AxisError::Invalid(WRONG_WAY))
        } else {
            Ok(())
        }
    }
}

/// Without the user's values, the drive gets its own back.
fn set_contact(
    contact: Option<(f64, Duration)>,
    registers: &mut Registers,
) -> Result<(), AxisError> {
    let both = [Register::HardStopTorque, Register::HardStopTime];
    let values = match contact {
        Some(_) if !both.iter().all(|&it| registers.has(it)) => {
            return Err(AxisError::Invalid(NO_OBJECTS));
        }
        Some((percent, time)) => [Some(percent.round() as i64), Some(time.as_millis() as i64)],
        None => both.map(|register| registers.found(register)),
    };
    if values[0]
        .zip(torque_limits::least(registers))
        .is_some_and(|(level, limit)| limit < level as f64)
    {
        return Err(AxisError::Invalid(TOO_WEAK));
    }
    for (register, value) in both.into_iter().zip(values) {
        value.into_iter().for_each(|value| registers.set(register, value));
    }
    Ok(())
}

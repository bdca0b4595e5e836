//! What state a drive is in, and what keeps it from enabling.

use crate::backend::GLANCE;
use crate::cia402::DeviceSdo;
use crate::{AlarmRecord, At, AxisConfig, Bus, Error, ErrorKind, Mode, PowerState, Settings};
use servobus_cia402::Statusword;
use servobus_drives::{Model, Severity};
use servobus_motion::cia402::Inspection;
use servobus_od::little_endian;
use servobus_od::{Address, standard};

const DIGITAL_INPUTS: Address = Address::new(0x60FD, 0);
const FAULT_RESET: u16 = 0x80;
/// Each level of the reset bit lasts so many reads of the statusword, for drives that sample slowly.
const RESET_READS: u32 = 25;

/// A look at a drive from outside the cycle. What a drive does not tell is `None`.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DriveStatus {
    /// Object 0x6041.
    pub statusword: Option<u16>,
    /// Its CiA 402 state, or the nearest to it on another kind of drive.
    pub state: Option<PowerState>,
    /// The mode of operation in effect.
    pub mode: Option<Mode>,
    /// Its position in its own units.
    pub position_counts: Option<i64>,
    /// Its position in turns of the motor.
    pub position_turns: Option<f64>,
    /// Whether the negative and the positive limit switch are pressed.
    pub limit_switches: Option<[bool; 2]>,
    /// Its present alarm or warning.
    pub alarm: Option<AlarmRecord>,
    /// What may keep it from enabling or moving, each with what to try.
    pub obstacles: Vec<String>,
}

impl DriveStatus {
    /// Whether its power stage is known to be on.
    pub fn has_torque(&self) -> bool {
        self.state.is_some_and(PowerState::has_torque)
    }

    /// Whether it has a fault, as opposed to a warning.
    pub fn has_fault(&self) -> bool {
        let is_fault = |it: AlarmRecord| it.alarm.is_none_or(|it| it.severity == Severity::Fault);
        self.state.map_or(self.alarm.is_some_and(is_fault), PowerState::is_fault)
    }

    fn find_obstacles(&mut self, model: Option<&Model>, is_in_cycle: bool) {
        use PowerState::*;
        let lacks =
            |bit| self.statusword.is_some_and(|it| !Statusword::from_bits_retain(it).contains(bit));
        let alarm = self.alarm.map(|alarm| alarm.to_string());
        let limits = match self.limit_switches {
            Some([true, true]) => {
                Some("Both limit switches read as pressed, so they are not wired.")
            }
            Some([true, false]) => Some("The negative limit switch is pressed; move off it."),
            Some([false, true]) => Some("The positive limit switch is pressed; move off it."),
            _ => None,
        };
        let number = self.alarm.and_then(|it| it.alarm).map(|it| it.code.number());
        let is_wiring =
            limits.is_some() || model.zip(number).is_some_and(|(it, n)| it.is_wiring_alarm(n));
        let state = match self.state {
            // Many healthy drives leave this state only once they are operational.
            Some(NotReadyToSwitchOn) if is_in_cycle => {
                Some("It has not finished starting; check its control power.")
            }
            Some(Fault | FaultReactionActive) => {
                Some("It has a fault: remove the cause, then reset it.")
            }
            Some(QuickStopActive) => Some("A quick stop or a limit switch holds it."),
            _ => None,
        };
        // Drives set bits 4 and 9 only on their way up, and healthy sample firmware never does.
        let must_have_bits =
            model.is_some() && matches!(self.state, Some(ReadyToSwitchOn | SwitchedOn));
        let sentences = [
            state,
            limits,
            model.and_then(Model::wiring_advice).filter(|_| is_wiring),
            (must_have_bits && lacks(Statusword::VOLTAGE_ENABLED))
                .then_some("It reports no main power; check the supply and safe torque off."),
            (must_have_bits && lacks(Statusword::REMOTE))
                .then_some("It is under local control; close the vendor's tool."),
        ];
        let sentences = sentences.into_iter().flatten().map(String::from);
        self.obstacles.splice(..0, alarm.into_iter().chain(sentences));
    }
}

impl Bus {
    /// Whether the device has a statusword, and so CiA 402's objects.
    pub(crate) fn has_statusword(&mut self, at: At) -> Result<bool, Error> {
        match self.read_bytes(at, at.shift(Address::new(0x6041, 0))) {
            Ok(word) => Ok(matches!(word.len(), 2 | 4)),
            Err(error) if matches!(error.kind(), ErrorKind::Aborted(_)) => Ok(false),
            Err(error) => Err(error),
        }
    }

    /// Looks at a drive, and writes nothing to it. It blocks like [`Self::read`].
    pub fn drive_status(&mut self, at: impl Into<At>) -> Result<DriveStatus, Error> {
        let at = at.into();
        let model = self.device(at)?.model;
        let mut status = match self.backend.speaks_cia402() {
            true => self.cia402_status(at, model)?,
            false => self.own_status(at)?,
        };
        status.alarm = self.active_alarm(at)?;
        let by_alarm = DriveStatus { alarm: status.alarm, ..Default::default() };
        if status.statusword.is_none() && by_alarm.has_fault() {
            status.state = Some(PowerState::Fault);
        }
        let device = crate::bus::find(&self.devices, at)?;
        let mut axes = self.run.iter().flat_map(|run| &run.axes);
        status.find_obstacles(model, axes.any(|axis| axis.device == device));
        Ok(status)
    }

    fn own_status(&mut self, at: At) -> Result<DriveStatus, Error> {
        let data = self.read_bytes(at, GLANCE)?;
        let mut values = data.chunks(8).map(|bytes| f64::from_bits(little_endian(bytes)));
        let [power, counts, per_turn] = [(); 3].map(|()| values.next().filter(|it| it.is_finite()));
        let state = match power == Some(1.0) {
            true => PowerState::OperationEnabled,
            false => PowerState::SwitchOnDisabled,
        };
        Ok(DriveStatus {
            state: Some(state),
            position_counts: counts.map(|counts| counts as i64),
            position_turns: counts.zip(per_turn).map(|(counts, turn)| counts / turn),
            ..Default::default()
        })
    }

    fn offered(&mut self, at: At, address: Address) -> Result<Option<u64>, Error> {
        match self.read_bytes(at, at.shift(address)) {
            Err(error) if matches!(error.kind(), ErrorKind::Aborted(_)) => Ok(None),
            data => Ok(Some(little_endian(&data?))),
        }
    }

    fn cia402_status(
        &mut self,
        at: At,
        model: Option<&'static Model>,
    ) -> Result<DriveStatus, Error> {
        if !self.device(at)?.has_dictionary || !self.has_statusword(at)? {
            let message = format!("device {} has no CiA 402 axis at {at}", self.device(at)?);
            return Err(Error::new(ErrorKind::WrongDevices, message));
        }
        let word = Statusword::from_bits_retain(self.read(at, standard::STATUSWORD)?);
        let mode = self.offered(at, standard::MODE_DISPLAY.address())?.map(|code| code as i8);
        let counts = self.offered(at, standard::POSITION.address())?.map(|raw| raw as i32);
        let offset = at.shift(Address::new(0x6000, 0)).index.wrapping_sub(0x6000);
        let device = crate::bus::find(&self.devices, at)?;
        let info = self.devices[device].clone();
        let inspection = Inspection::of(offset, &info.profile, &mut DeviceSdo::new(self, device))
            .map_err(|cause| {
            Error::new(ErrorKind::Device, format_args!("device {info}: {cause}"))
        })?;
        let (per_turn, is_inverted) = (inspection.counts_per_turn, inspection.inverts_limit_inputs);
        let limit_switches = match inspection.limit_switch_bits {
            Some(bits) => Some(bits.map(|bit| word.bits() >> bit & 1 == 1)),
            None => self.offered(at, DIGITAL_INPUTS)?.map(|inputs| match inputs & 3 {
                // Equal bits with no limit active mean that both are free, whatever their level.
                0 | 3 if !word.contains(Statusword::INTERNAL_LIMIT) => [false; 2],
                bits => [1, 2].map(|bit| (bits & bit != 0) != is_inverted),
            }),
        };

        let mut obstacles = Vec::new();
        if let Some((parameter, mask, wanted)) = model.and_then(Model::bus_mode)
            && let Some(index) = parameter.id().index()
            && let Some(found) = self.offered(at, Address::new(index, 0))?
            && found as u16 & mask != wanted
        {
            obstacles.push(format!(
                "{} is {found:#06X}, so the drive takes no commands from the bus. Write {:#06X} \
                 and restart it.",
                parameter.id(),
                found as u16 & !mask | wanted
            ));
        }
        Ok(DriveStatus {
            statusword: Some(word.bits()),
            state: word.state(),
            mode: Mode::ALL.iter().copied().find(|known| Some(known.code()) == mode),
            position_counts: counts.map(i64::from),
            position_turns: counts.zip(per_turn).map(|(counts, turn)| f64::from(counts) / turn),
            limit_switches,
            alarm: None,
            obstacles,
        })
    }

    /// Resets a drive's fault without enabling it, and returns its status after that.
    ///
    /// The bus must not be running; a running [`Axis`](crate::Axis) has its own reset.
    pub fn reset_fault(&mut self, at: impl Into<At>) -> Result<DriveStatus, Error> {
        self.check_stopped()?;
        let at = at.into();
        let mut status = self.drive_status(at)?;
        let needs_reset =
            |it: &DriveStatus| it.has_fault() || it.alarm.is_some() && !it.has_torque();
        if needs_reset(&status) && self.backend.speaks_cia402() {
            for controlword in [0, FAULT_RESET, 0] {
                match self.write(at, standard::CONTROLWORD, controlword) {
                    Err(error) if matches!(error.kind(), ErrorKind::Aborted(_)) => break,
                    outcome => outcome?,
                }
                (0..RESET_READS).try_for_each(|_| self.read(at, standard::STATUSWORD).map(drop))?;
            }
            status = self.drive_status(at)?;
        }
        // Some drives heed their controlword only in the cycle, and others have none.
        let needs_cycle =
            if status.statusword.is_some() { status.has_fault() } else { status.alarm.is_some() };
        if needs_cycle {
            self.reset_in_a_cycle(at)?;
            status = self.drive_status(at)?;
        }
        Ok(status)
    }

    /// Runs the bus with one passing axis, and leaves the user's declarations as they were.
    fn reset_in_a_cycle(&mut self, at: At) -> Result<(), Error> {
        let (axes, places) = (
            std::mem::replace(&mut self.axes, crate::Axes::new()),
            std::mem::take(&mut self.axis_places),
        );
        let (declared, signals) = (self.declared.len(), std::mem::take(&mut self.signals));
        // Nothing moves, so any scale will do.
        let config = AxisConfig::new("reset").counts_per_turn(10_000.0);
        let outcome = self
            .add_axis(at, config)
            .and_then(|_| self.start(Settings::default()))
            .and_then(|()| {
                // The status tells of a fault that stays.
                let _ = self.reset_all();
                self.shut_down()
            });
        (self.axes, self.axis_places, self.signals) = (axes, places, signals);
        self.declared.truncate(declared);
        outcome
    }
}

//! What state a drive is in, and what keeps it from enabling.

use super::alarms::{self, AlarmRecord};
use crate::backend::{MotorStatus, Reply, Request};
use crate::objects::ObjectClient;
use crate::{Error, ErrorKind, Mode, PowerState};
use servobus_cia402::Statusword;
use servobus_drives::{Model, Severity};
use servobus_motion::cia402::Inspection;
use servobus_od::{Address, standard};

const DIGITAL_INPUTS: Address = Address::new(0x60FD, 0);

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
        // The SSC's sample keeps its last code in 0x603F after a reset.
        let is_past = model.is_none()
            && matches!(self.state, Some(ReadyToSwitchOn | SwitchedOn | OperationEnabled))
            && lacks(Statusword::WARNING);
        let alarm = self.alarm.filter(|_| !is_past).map(|alarm| alarm.to_string());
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

/// `is_in_cycle` says that the drive has an axis on a running bus.
pub(super) async fn read(client: &ObjectClient, is_in_cycle: bool) -> Result<DriveStatus, Error> {
    let mut status = match client.request(Request::Status).await? {
        Reply::Status(_) if client.at().channel > 0 => {
            let message = format!("device {} has no axis {}", client.device(), client.at().channel);
            return Err(Error::new(ErrorKind::WrongDevices, message));
        }
        Reply::Status(motor) => of_motor(motor),
        _ => from_objects(client).await?,
    };
    status.alarm = alarms::active(client).await?;
    let by_alarm = DriveStatus { alarm: status.alarm, ..Default::default() };
    if status.statusword.is_none() && by_alarm.has_fault() {
        status.state = Some(PowerState::Fault);
    }
    status.find_obstacles(client.device().model, is_in_cycle);
    Ok(status)
}

fn of_motor(
    MotorStatus { is_powered, position_counts, counts_per_turn }: MotorStatus,
) -> DriveStatus {
    let per_turn = counts_per_turn.filter(|counts| counts.is_finite());
    DriveStatus {
        state: Some(if is_powered {
            PowerState::OperationEnabled
        } else {
            PowerState::SwitchOnDisabled
        }),
        position_counts,
        position_turns: position_counts.zip(per_turn).map(|(counts, turn)| counts as f64 / turn),
        ..Default::default()
    }
}

async fn from_objects(client: &ObjectClient) -> Result<DriveStatus, Error> {
    let (device, at) = (client.device(), client.at());
    if !device.has_dictionary || !client.has_statusword().await? {
        let message = format!("device {device} has no CiA 402 axis at {at}");
        return Err(Error::new(ErrorKind::WrongDevices, message));
    }
    let word = Statusword::from_bits_retain(client.read(standard::STATUSWORD).await?);
    let mode =
        client.read_if_offered(standard::MODE_DISPLAY.address()).await?.map(|code| code as i8);
    let counts = client.read_if_offered(standard::POSITION.address()).await?.map(|raw| raw as i32);
    let inspection = Inspection::of(at.offset(), &device.profile, &mut &*client).await;
    let inspection = inspection
        .map_err(|cause| Error::new(ErrorKind::Device, format_args!("device {device}: {cause}")))?;
    let (per_turn, is_inverted) = (inspection.counts_per_turn, inspection.inverts_limit_inputs);
    let limit_switches = match inspection.limit_switch_bits {
        Some(bits) => Some(bits.map(|bit| word.bits() >> bit & 1 == 1)),
        None => client.read_if_offered(DIGITAL_INPUTS).await?.map(|inputs| match inputs & 3 {
            // Equal bits with no limit active mean that both are free, whatever their level.
            0 | 3 if !word.contains(Statusword::INTERNAL_LIMIT) => [false; 2],
            bits => [1, 2].map(|bit| (bits & bit != 0) != is_inverted),
        }),
    };

    let mut obstacles = Vec::new();
    if let Some((parameter, mask, wanted)) = device.model.and_then(Model::bus_mode)
        && let Some(index) = parameter.id().index()
        && let Some(found) = client.read_if_offered(Address::new(index, 0)).await?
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

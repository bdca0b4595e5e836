//! A drive's present and past alarms, from whichever objects it keeps them in.

use crate::Error;
use crate::backend::{Reply, Request};
use crate::objects::ObjectClient;
use servobus_drives::Alarm;
use servobus_od::{Address, standard};
use std::fmt;

const ERROR_FIELD: u16 = 0x1003;
const DIAGNOSIS_HISTORY: u16 = 0x10F3;
const FIRST_MESSAGE: u8 = 6;
/// A diagnosis code that ends so has an emergency's code in its high word (ETG.1020).
const EMERGENCY_DIAGNOSIS: u16 = 0xE800;

/// An alarm as a drive reports it. It displays with its cause and remedy, if they are known.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct AlarmRecord {
    /// The number that the drive gave.
    pub code: u32,
    /// What the vendor says of it.
    pub alarm: Option<&'static Alarm>,
}

impl fmt::Display for AlarmRecord {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.alarm {
            Some(alarm) => alarm.fmt(f),
            None => write!(f, "error code {:#06X}; see the drive's manual", self.code),
        }
    }
}

/// An entry that the device offers, and that is not 0.
async fn code(client: &ObjectClient, index: u16, sub_index: u8) -> Result<Option<u32>, Error> {
    let raw = client.read_if_offered(Address::new(index, sub_index)).await?;
    Ok(raw.map(|raw| raw as u32).filter(|&code| code != 0))
}

fn by_number(client: &ObjectClient, code: u32) -> AlarmRecord {
    AlarmRecord { code, alarm: client.device().model.and_then(|model| model.alarm(code as u16)) }
}

pub(crate) async fn active(client: &ObjectClient) -> Result<Option<AlarmRecord>, Error> {
    if let Reply::Alarms(numbers) = client.request(Request::Alarms { history: false }).await? {
        return Ok(numbers.first().map(|&number| by_number(client, number.into())));
    }
    let model = client.device().model;
    if let Some(index) = model.and_then(|model| model.alarm_parameter()?.id().index())
        && let Some(number) = client.read_if_offered(Address::new(index, 0)).await?
    {
        return Ok((number as u32 != 0).then(|| by_number(client, number as u32)));
    }
    Ok(code(client, standard::ERROR_CODE.address().index, 0).await?.map(|code| AlarmRecord {
        code,
        alarm: model.and_then(|model| model.alarm_from_error_code(code as u16)),
    }))
}

/// Newest first.
pub(crate) async fn history(client: &ObjectClient) -> Result<Vec<AlarmRecord>, Error> {
    if let Reply::Alarms(numbers) = client.request(Request::Alarms { history: true }).await? {
        return Ok(numbers.iter().map(|&number| by_number(client, number.into())).collect());
    }
    let history = in_parameters(client).await?;
    if !history.is_empty() {
        return Ok(history);
    }
    let capacity = client.read_if_offered(Address::new(DIAGNOSIS_HISTORY, 1)).await?;
    let newest = client.read_if_offered(Address::new(DIAGNOSIS_HISTORY, 2)).await?;
    match capacity.zip(newest) {
        Some((capacity, newest)) => {
            in_diagnosis_history(client, capacity as u8, newest as u8).await
        }
        None => in_error_field(client).await,
    }
}

async fn in_parameters(client: &ObjectClient) -> Result<Vec<AlarmRecord>, Error> {
    let mut history = Vec::new();
    for parameter in client.device().model.iter().flat_map(|model| model.history_parameters()) {
        let Some(index) = parameter.id().index() else { break };
        let Some(number @ 1..) = code(client, index, 0).await?.map(|it| it & 0xFFFF) else { break };
        history.push(by_number(client, number));
    }
    Ok(history)
}

async fn in_diagnosis_history(
    client: &ObjectClient,
    capacity: u8,
    newest: u8,
) -> Result<Vec<AlarmRecord>, Error> {
    let (model, last) = (client.device().model, capacity.saturating_add(FIRST_MESSAGE - 1));
    let oldest = (FIRST_MESSAGE..=last).rev().take_while(|&slot| slot > newest);
    let mut history = Vec::new();
    for sub_index in (FIRST_MESSAGE..=newest).rev().chain(oldest) {
        let Some(code) = code(client, DIAGNOSIS_HISTORY, sub_index).await? else { break };
        let code = if code as u16 == EMERGENCY_DIAGNOSIS { code >> 16 } else { code };
        let alarm = u16::try_from(code).ok().and_then(|code| model?.alarm_from_error_code(code));
        history.push(AlarmRecord { code, alarm });
    }
    Ok(history)
}

async fn in_error_field(client: &ObjectClient) -> Result<Vec<AlarmRecord>, Error> {
    let mut history = Vec::new();
    for sub_index in 1..=code(client, ERROR_FIELD, 0).await?.unwrap_or(0) as u8 {
        let Some(code) = code(client, ERROR_FIELD, sub_index).await? else { break };
        let alarm = client.device().model.and_then(|model| {
            model.alarm_from_error_field(code).or(model.alarm_from_error_code(code as u16))
        });
        history.push(AlarmRecord { code, alarm });
    }
    Ok(history)
}

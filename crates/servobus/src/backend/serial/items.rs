//! What an address means on a serial drive. Sub-index 0 is a register, and the others are the
//! values and commands that have a name.

use crate::Cause;
use crate::backend::request::{NamedValue, ValueKind};
use crate::backend::{self, Reply, Request, Transfer};
use servobus_drives::Parameter;
use servobus_od::Address;
use servobus_od::little_endian;
use servobus_serial::modbus::{LiteCommand, MultiCommand};
use servobus_serial::vpv::{Input, Register};
use servobus_serial::{A3Client, Channel, EvClient, MotorStatus, VpvClient};
use servobus_serial::{Error, Failure, Found, Kind, Memory};

const REGISTER: u8 = 0;
/// An ASDA-A3's monitor code, or the D number of a VPV's status item.
const STATUS: u8 = 1;
/// One D word of a VPV.
const WORD: u8 = 2;
/// A place in [`Input::ALL`].
const INPUT: u8 = 3;
const OWN: u8 = 4;

const ABSOLUTE_POSITION: u16 = 0;
const JOG: u16 = 1;
const PATH: u16 = 2;
const BRAKE: u16 = 3;
const MOVE_BY: u16 = 4;
const SET_POSITION: u16 = 5;
const EV_REMOTE_INPUTS: u16 = 0x1400;

/// The value for a name that is no parameter.
pub(super) fn named(kind: Kind, name: &str) -> Option<NamedValue> {
    let name = name.to_ascii_lowercase().replace([' ', '_'], "");
    let value = |kind| {
        move |index, space, name: &str| NamedValue {
            address: Address::new(index, space),
            name: name.into(),
            kind,
        }
    };
    let (reading, command) = (value(ValueKind::Reading), value(ValueKind::Command));
    let number = |prefix| name.strip_prefix(prefix)?.parse::<u16>().ok();
    let upper = name.to_ascii_uppercase();
    Some(match (kind, name.replace('-', "").as_str()) {
        (Kind::AsdaA3, "absoluteposition") => reading(ABSOLUTE_POSITION, OWN, "absolute position"),
        (Kind::AsdaA3 | Kind::Vpv, "jog") => command(JOG, OWN, "jog"),
        (Kind::AsdaA3, "position") => reading(0, STATUS, "position"),
        (Kind::Vpv, "position") => reading(42, STATUS, "position"),
        (Kind::AsdaA3, "path") => command(PATH, OWN, "path"),
        (Kind::AsdaA3, _) => {
            let code: i16 = name.strip_prefix("monitor")?.parse().ok()?;
            reading(code as u16, STATUS, &format!("monitor {code}"))
        }
        (Kind::Ev, "brake") => command(BRAKE, OWN, "brake"),
        (Kind::Ev, "moveby") => command(MOVE_BY, OWN, "move by"),
        (Kind::Ev, "setposition") => command(SET_POSITION, OWN, "set position"),
        (Kind::Vpv, _) => match (Register::of_status(&name), number("d"), number("r")) {
            (Some(Register::D(first)), ..) => reading(first, STATUS, &upper),
            (_, Some(word), _) => reading(word, WORD, &upper),
            (.., Some(first)) => command(first, REGISTER, &upper),
            _ => {
                command(Input::ALL.iter().position(|it| it.name() == upper)? as u16, INPUT, &upper)
            }
        },
        _ => return None,
    })
}

fn parameter(found: Found, address: Address) -> Option<&'static Parameter> {
    let is_there = |it: &&Parameter| it.id().register() == Some(address.index);
    found.kind.model()?.parameters().iter().find(is_there).filter(|_| address.sub_index == REGISTER)
}

fn absent(found: Found) -> Error {
    Failure::Invalid("the drive has no such thing, or not in this direction")
        .of(found.station, "the address")
}

fn clients(channel: &Channel) -> (A3Client, EvClient, VpvClient) {
    (
        A3Client::new(channel.clone()),
        EvClient::new(channel.clone()),
        VpvClient::new(channel.clone()),
    )
}

pub(super) async fn serve(channel: Channel, found: Found, request: Request) -> Reply {
    let (a3, ev, vpv) = clients(&channel);
    let reply = match (request, found.kind) {
        (Request::Object(Transfer { address, is_write, mut data, .. }), _) => {
            let outcome = if is_write {
                write(&channel, found, address, &data).await
            } else {
                data.clear();
                read(&channel, found, address).await.map(|bytes| data.extend(bytes))
            };
            Ok(Reply::Object(data, outcome.map_err(Cause::Serial)))
        }
        (Request::Status, kind) => MotorStatus::read(channel, kind).await.map(|it| {
            Reply::Status(backend::MotorStatus {
                is_powered: it.is_powered,
                position_counts: Some(it.position.into()),
                counts_per_turn: it.counts_per_turn,
            })
        }),
        (Request::Alarms { history }, kind) => match (kind, history) {
            (Kind::AsdaA3, false) => a3.alarm().await.map(Reply::alarms),
            (Kind::AsdaA3, true) => a3.alarm_history().await.map(Reply::alarms),
            (Kind::Ev, false) => ev.status().await.map(|status| Reply::alarms(status.alarm)),
            (Kind::Ev, true) => ev.alarm_history().await.map(Reply::alarms),
            (Kind::Vpv, false) => vpv.alarm().await.map(Reply::alarms),
            (Kind::Vpv, true) => vpv.alarm_history().await.map(Reply::alarms),
            _ => Ok(Reply::alarms([])),
        },
        (Request::Save, Kind::AsdaA3) => a3.save().await.map(|()| Reply::Saved),
        (Request::Save, Kind::Ev) => ev.save().await.map(|()| Reply::Saved),
        // Its parameters are written to its lasting memory.
        (Request::Save, Kind::Vpv) => Ok(Reply::Saved),
        (Request::Save, _) => Err(absent(found)),
        (Request::Borrowed, kind) => {
            let value = |it: &Parameter| {
                Some((
                    Address::new(it.id().register()?, REGISTER),
                    channel.borrowed_value(kind, it)?,
                ))
            };
            let parameters = kind.model().into_iter().flat_map(|model| model.parameters());
            Ok(Reply::Borrowed(parameters.filter_map(value).collect()))
        }
    };
    reply.unwrap_or_else(|error| Reply::Failed(Cause::Serial(error)))
}

async fn read(channel: &Channel, found: Found, address: Address) -> Result<Vec<u8>, Error> {
    let kind = found.kind;
    let (a3, ev, vpv) = clients(channel);
    let words = |words: Vec<u16>| words.into_iter().flat_map(u16::to_le_bytes).collect();
    if let Some(parameter) = parameter(found, address) {
        let value = match kind {
            Kind::AsdaA3 => a3.read(parameter).await,
            Kind::Ev => ev.read(parameter).await,
            _ => vpv.read(parameter).await,
        };
        return Ok(value?.to_le_bytes()[..usize::from(parameter.bits() / 8)].to_vec());
    }
    let value = match (kind, address.sub_index, address.index) {
        (Kind::AsdaA3, STATUS, code) => a3.monitor(code as i16).await?,
        (Kind::AsdaA3, OWN, ABSOLUTE_POSITION) => a3.absolute_position().await?.counts,
        (Kind::Vpv, REGISTER, first) => vpv.read_value(Register::R(first)).await?,
        (Kind::Vpv, STATUS, first) => vpv.read_value(Register::D(first)).await?,
        (Kind::Vpv, WORD, number) => vpv.read_words(Register::D(number), 1).await?[0].into(),
        (Kind::Vpv, INPUT, place) => {
            vpv.input(*Input::ALL.get(usize::from(place)).ok_or(absent(found))?).await?.into()
        }
        (_, REGISTER, register) => return channel.read_registers(register, 1).await.map(words),
        _ => return Err(absent(found)),
    };
    Ok(value.to_le_bytes().to_vec())
}

async fn write(
    channel: &Channel,
    found: Found,
    address: Address,
    data: &[u8],
) -> Result<(), Error> {
    let Found { station, kind, .. } = found;
    let (a3, ev, vpv) = clients(channel);
    let unfit = Failure::Invalid("the value does not fit").of(station, "the write");
    if let Some(parameter) = parameter(found, address) {
        let value = match data.len() {
            length if length != usize::from(parameter.bits() / 8) => return Err(unfit),
            2 if parameter.is_signed() => (little_endian(data) as i16).into(),
            4 if parameter.is_signed() => (little_endian(data) as i32).into(),
            _ => little_endian(data) as i64,
        };
        // What applies only after a restart would be lost by it.
        let memory = if parameter.needs_restart() { Memory::Persistent } else { Memory::Volatile };
        return match kind {
            Kind::AsdaA3 => a3.write(parameter, value, memory).await,
            Kind::Ev => ev.write(parameter, value, memory).await,
            // Its memory takes 10⁹ writes, and its manual does not say what reads of the other give.
            _ => vpv.write(parameter, value, Memory::Persistent).await,
        };
    }
    let value = little_endian(data) as i32;
    match (kind, address.sub_index, address.index) {
        (Kind::AsdaA3, OWN, JOG) => a3.jog(value.try_into().or(Err(unfit))?).await,
        (Kind::AsdaA3, OWN, PATH) => a3.run_path(value.try_into().or(Err(unfit))?).await,
        (Kind::Ev, OWN, BRAKE) => ev.command_lite(LiteCommand::Brake).await,
        (Kind::Ev, OWN, MOVE_BY) => ev.command(MultiCommand::MoveBy(value)).await.map(drop),
        (Kind::Ev, OWN, SET_POSITION) => {
            ev.command(MultiCommand::SetPosition(value)).await.map(drop)
        }
        (Kind::Ev, REGISTER, EV_REMOTE_INPUTS) => {
            ev.set_remote_inputs(value.try_into().or(Err(unfit))?).await
        }
        (Kind::Vpv, OWN, JOG) => vpv.jog(value).await,
        (Kind::Vpv, INPUT, place) => {
            vpv.set_input(*Input::ALL.get(usize::from(place)).ok_or(absent(found))?, value != 0)
                .await
        }
        (Kind::Vpv, REGISTER, first) if data.len() == 4 => {
            vpv.write_values(Register::R(first), &[value]).await
        }
        (_, REGISTER, _) if kind == Kind::Vpv || !data.len().is_multiple_of(2) => Err(unfit),
        (_, REGISTER, register) => {
            let words: Vec<_> = data.chunks(2).map(|pair| little_endian(pair) as u16).collect();
            channel.write_registers(register, &words).await
        }
        _ => Err(absent(found)),
    }
}

/// Makes the start-up writes that a drive does not hold already, which spares its EEPROM.
pub(super) async fn write_at_start(
    channel: Channel,
    found: Found,
    writes: Vec<(Address, Vec<u8>)>,
) -> Result<(), Error> {
    for (address, data) in writes {
        if !read(&channel, found, address).await.is_ok_and(|held| held == data) {
            write(&channel, found, address, &data).await?;
        }
    }
    Ok(())
}

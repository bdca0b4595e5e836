//! How a node and the master watch each other (CiA 301, 7.2.8.2.2).

use super::{Context, Setup};
use crate::dialogue::Port;
use crate::heartbeat::{BEATS, beat_millis};
use crate::script::{CYCLE_PERIOD, Setting, Step};
use crate::{DeviceInfo, Failure, Transfer};
use servobus_od::Address;
use std::time::Duration;

const GUARD_TIME: Address = Address::new(0x100C, 0);
const LIFE_TIME_FACTOR: Address = Address::new(0x100D, 0);
const CONSUMERS: u16 = 0x1016;
const PRODUCER: Address = Address::new(0x1017, 0);
const ABORT_CONNECTION_OPTION: u16 = 0x6007;
/// Milliseconds to try on a node that refuses the time that we would like.
const ROUND_TIMES: [u16; 5] = [50, 100, 250, 500, 1000];

/// How the master learns a node's state.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) enum ErrorControl {
    #[default]
    None,
    Heartbeat,
    Guarding,
}

#[derive(Debug, Default)]
pub(crate) struct Watch {
    pub(crate) control: ErrorControl,
    pub(crate) watches_master: bool,
    /// From one of its heartbeats to the next.
    pub(crate) heartbeat: Duration,
    pub(super) steps: Vec<Step>,
    /// The entry of 0x1016. Some nodes miss the master's heartbeat from its write on.
    pub(super) consumer: Option<Setting>,
}

/// Gives the node the first time from that of `wish` on that it takes. The time is the low word.
async fn set_time(port: &Port, wish: Setting, least: u16) -> Result<Option<Setting>, Failure> {
    let (wished, rest) = (wish.value as u16, wish.value & 0xFFFF_0000);
    let is_usable = |it: &Setting| it.value & 0xFFFF_0000 == rest && it.value as u16 >= least;
    let mut held = port.held(wish).await?;
    for time in [wished].into_iter().chain(ROUND_TIMES.into_iter().filter(|&it| it > wished)) {
        let setting = wish.with((rest | u32::from(time)).into());
        if port.set(setting).await? {
            return Ok(Some(setting));
        }
        let before = std::mem::replace(&mut held, port.held(wish).await?);
        // It lacks the object, or has rounded the time.
        if held.is_none() || (held != before && held.as_ref().is_some_and(is_usable)) {
            break;
        }
    }
    Ok(held.filter(is_usable))
}

/// The entry of 0x1016 for the master: the one that names it, as a node refuses a second, or else
/// the first that does not watch another node of the bus.
async fn consumer_entry(port: &Port, context: &Context<'_>) -> Result<Address, Failure> {
    let entry = |sub_index| Address::new(CONSUMERS, sub_index);
    let count = port.read(entry(0)).await?.map_or(1, |count| (count as u8).min(127));
    let mut free = None;
    for address in (1..=count).map(entry) {
        let Some(value) = port.read(address).await? else { break };
        let watched = Some((value >> 16) as u8).filter(|_| value as u16 != 0);
        if watched == Some(context.master.get()) {
            return Ok(address);
        }
        if context.others.iter().all(|id| Some(id.get()) != watched) {
            free.get_or_insert(address);
        }
    }
    Ok(free.unwrap_or(entry(1)))
}

/// A watch that a killed run of ours has left is not put back: CANopenNode would report the missing
/// SYNC as an error until the next run. It names our id, and its time is four of the node's beats.
async fn note_leftover(port: &Port, consumer: Setting) -> Result<(), Failure> {
    let held = port.held(consumer).await?.filter(|it| it.value >> 16 == consumer.value >> 16);
    if let Some(held) = held
        && let Some(producer) = port.held(Setting::u16(PRODUCER, 0)).await?
        && held.value & 0xFFFF == producer.value * BEATS
    {
        port.note(consumer.with(0));
        port.note(Setting::u32(CYCLE_PERIOD, 0));
    }
    Ok(())
}

impl Watch {
    /// Sets up all that the node takes, except the heartbeat consumer, which is only tried.
    pub(super) async fn choose(
        port: &Port,
        device: &DeviceInfo,
        setup: &Setup,
        context: &Context<'_>,
    ) -> Result<Self, Failure> {
        let beat = beat_millis(context.settings);
        let value = u32::from(context.master.get()) << 16 | (u32::from(beat) * BEATS);
        let consumer = Setting::u32(consumer_entry(port, context).await?, value);
        note_leftover(port, consumer).await?;
        let mut watch = Self::default();
        if !context.settings.prefers_guarding {
            watch = Self::by_heartbeat(port, consumer, beat).await?;
        }
        if !watch.watches_master || watch.control == ErrorControl::None {
            watch = match Self::by_guarding(port, consumer, beat).await? {
                Some(guarded) => guarded,
                None => Self::by_heartbeat(port, consumer, beat).await?,
            };
        }
        if watch.watches_master && device.is_drive() {
            watch.make_it_stop(port, setup).await?;
        }
        Ok(watch)
    }

    async fn by_heartbeat(port: &Port, wish: Setting, beat: u16) -> Result<Self, Failure> {
        let mut watch = Self::default();
        // An earlier master may have left life guarding armed.
        watch.set(port, Setting::u8(LIFE_TIME_FACTOR, 0)).await?;
        if let Some(consumer) = set_time(port, wish, 2 * beat).await? {
            // At once, without a read, because the master's heartbeat is not running yet.
            match port.transfer(Transfer::download(consumer.address, vec![0; 4]).patient()).await {
                Err(failure) if !failure.is_refusal() => return Err(failure),
                _ => {}
            }
            (watch.watches_master, watch.consumer) = (true, Some(consumer));
            let (node, time, wished) = (port.node, consumer.value as u16, wish.value as u16);
            if time > wished {
                log::warn!("node {node} stops {time} ms after the master dies, not {wished} ms");
            }
        }
        if let Some(producer) = set_time(port, Setting::u16(PRODUCER, beat), 1).await? {
            watch.control = ErrorControl::Heartbeat;
            watch.heartbeat = Duration::from_millis(producer.value.into());
            watch.steps.push(Step::Set(producer));
        }
        Ok(watch)
    }

    async fn by_guarding(
        port: &Port,
        consumer: Setting,
        beat: u16,
    ) -> Result<Option<Self>, Failure> {
        let mut watch =
            Self { control: ErrorControl::Guarding, watches_master: true, ..Self::default() };
        // A node that sends heartbeats ignores guarding, and may do so from power-on.
        let silent = Setting::u16(PRODUCER, 0);
        let is_guarded = watch.set(port, Setting::u16(GUARD_TIME, beat)).await?
            && watch.set(port, Setting::u8(LIFE_TIME_FACTOR, BEATS as u8)).await?
            && (watch.set(port, silent).await? || port.held(silent).await?.is_none());
        if is_guarded {
            watch.set(port, consumer.with(0)).await?;
        }
        Ok(is_guarded.then_some(watch))
    }

    /// Returns whether the node takes `setting`, which it then gets at each recovery too.
    async fn set(&mut self, port: &Port, setting: Setting) -> Result<bool, Failure> {
        let is_taken = port.set(setting).await?;
        self.steps.extend(is_taken.then_some(Step::Set(setting)));
        Ok(is_taken)
    }

    /// With option 0 a drive notices that the master is gone, and runs on.
    async fn make_it_stop(&mut self, port: &Port, setup: &Setup) -> Result<(), Failure> {
        for axis in 0..setup.channels.len().clamp(1, 8) as u16 {
            let address = Address::new(ABORT_CONNECTION_OPTION + Address::AXIS_SPAN * axis, 0);
            if setup.writes.iter().any(|(written, _)| *written == address) {
                continue;
            }
            let Some(option) = port.read(address).await? else { continue };
            // An option that a killed run left is gone after a restart, so it is kept too.
            self.watches_master &=
                self.set(port, Setting::u16(address, (option as u16).max(1))).await?;
        }
        Ok(())
    }

    /// A step that shows whether the node has restarted: best a setting that it was found without.
    pub(super) fn witness(&self, port: &Port) -> Option<Step> {
        let armed = self.steps.iter().filter_map(Step::setting).chain(self.consumer);
        let armed = armed.filter(|it| it.value != 0);
        let changed = armed.clone().find(|&setting| port.is_change(setting));
        let is_ours = |it: &Setting| matches!(it.address.index, 0x100C | CONSUMERS);
        changed.or(armed.clone().find(is_ours)).map(Step::Witness)
    }
}

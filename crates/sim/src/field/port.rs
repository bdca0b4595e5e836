//! The wires between all devices, and each device's access to them.

use super::belt::Belt;
use super::counter::Counter;
use super::history::History;
use super::pin::{Layout, Pin, Place};
use super::sensor::{Edge, Sensor, Track};
use crate::Nanos;
use crate::dictionary::Dictionary;
use std::collections::VecDeque;
use std::fmt;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The changes that a watched output keeps for a test that does not collect them.
const MOST_CHANGES: usize = 1 << 16;

#[derive(Debug)]
struct Output {
    pin: Pin,
    is_on: bool,
    changes: VecDeque<(Nanos, bool)>,
}

#[derive(Debug)]
struct Station {
    layout: Layout,
    load: History,
    counter: Option<Counter>,
    /// Set while the counter's latch waits for an edge: when it was last looked at.
    latch_armed_at: Option<Nanos>,
}

#[derive(Debug, Default)]
struct State {
    belt: Belt,
    stations: Vec<Station>,
    inputs: Vec<(Pin, Sensor)>,
    outputs: Vec<Output>,
}

impl State {
    fn position(&self, track: Track, time: Nanos) -> Option<f64> {
        match track {
            Track::Belt => Some(self.belt.at(time).0),
            Track::Load(device) => self.stations.get(device)?.load.at(time),
        }
    }

    fn is_on(&self, sensor: &Sensor, time: Nanos) -> bool {
        self.position(sensor.track, time).is_some_and(|position| sensor.is_on(position))
    }

    fn edges(&self, sensor: &Sensor, period: Range<Nanos>, report: impl FnMut(Edge)) {
        let position = |time| self.position(sensor.track, time).filter(|_| !period.is_empty());
        if let Some((from, to)) = position(period.start).zip(position(period.end)) {
            sensor.edges(from, to, report);
        }
    }

    fn first_rising_edge(&self, pin: Pin, period: Range<Nanos>) -> Option<Nanos> {
        let mut share = None;
        self.edges(self.sensor(pin)?, period.clone(), |edge| {
            share = share.or(edge.is_rising.then_some(edge.share));
        });
        share.map(|share| period.start + (share * (period.end - period.start) as f64) as Nanos)
    }

    /// The latch takes one edge each time that it is enabled.
    fn sample_counter(&mut self, device: usize, dictionary: &mut Dictionary, now: Nanos) {
        let Station { layout, counter, latch_armed_at, .. } = self.stations[device];
        let (Some(counter), objects) = (counter, layout.counter()) else { return };
        let is_set = |(index, sub_index)| dictionary.read(index, sub_index).unwrap_or(0) != 0;
        let (is_enabled, had_latched) =
            (is_set(objects.enables_latch), is_set(objects.has_latched));
        let count_at = |time| self.position(counter.track, time).map(|it| counter.count(it));
        let edge =
            latch_armed_at.and_then(|it| self.first_rising_edge(Pin::probe(device, 1), it..now));
        let has_latched = is_enabled && (had_latched || edge.is_some());
        for ((index, sub_index), value) in [
            (objects.count, count_at(now)),
            (objects.latched, edge.and_then(count_at)),
            (objects.has_latched, Some(has_latched.into())),
        ] {
            value.into_iter().for_each(|value| dictionary.write(index, sub_index, value));
        }
        self.stations[device].latch_armed_at = (is_enabled && !has_latched).then_some(now);
    }

    fn sensor(&self, pin: Pin) -> Option<&Sensor> {
        self.inputs.iter().find(|(wired, _)| *wired == pin).map(|(_, sensor)| sensor)
    }
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    is_wired: AtomicBool,
}

/// Clones share the wires.
#[derive(Clone, Default)]
pub(crate) struct Field(Arc<Shared>);

impl fmt::Debug for Field {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_struct("Field").finish_non_exhaustive()
    }
}

impl Field {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether any device depends on another, so that all must run in the order of time.
    pub(crate) fn is_wired(&self) -> bool {
        self.0.is_wired.load(Relaxed)
    }

    /// Adds the next device, or replaces one. A drive has a `load` position.
    pub(crate) fn attach(
        &self,
        device: usize,
        (layout, load): (Layout, Option<f64>),
        counter: Option<Counter>,
        now: Nanos,
    ) -> Port {
        let load = load.map_or_else(History::default, |it| History::starting_at(it, now));
        let stations = &mut self.state().stations;
        let station = Station { layout, load, counter, latch_armed_at: None };
        stations.splice(device..stations.len().min(device + 1), [station]);
        self.0.is_wired.fetch_or(counter.is_some(), Relaxed);
        Port { field: self.clone(), device }
    }

    /// Whether the device that has this `dictionary` has the pin.
    pub(crate) fn has(&self, pin: Pin, dictionary: &Dictionary) -> bool {
        let Station { layout, counter, .. } = self.state().stations[pin.device];
        match pin.place {
            Place::Probe(1) if counter.is_some() => true,
            Place::Probe(number) => layout == Layout::Drive && matches!(number, 1 | 2),
            Place::Input(0..=2) if layout == Layout::Drive => true,
            place => place.bit(layout).is_some_and(|bit| bit.exists(dictionary)),
        }
    }

    /// Returns whether the pin is an input and the sensor's track exists.
    pub(crate) fn wire(&self, pin: Pin, sensor: Sensor, now: Nanos) -> bool {
        let mut state = self.state();
        if matches!(pin.place, Place::Output(_)) || state.position(sensor.track, now).is_none() {
            return false;
        }
        state.inputs.retain(|(wired, _)| *wired != pin);
        state.inputs.push((pin, sensor));
        self.0.is_wired.store(true, Relaxed);
        true
    }

    pub(crate) fn set_input(&self, pin: Pin, is_on: bool, now: Nanos) -> bool {
        self.wire(pin, Sensor::fixed(is_on), now)
    }

    /// Returns whether the pin is new.
    pub(crate) fn watch(&self, pin: Pin) -> bool {
        let outputs = &mut self.state().outputs;
        let is_new = outputs.iter().all(|output| output.pin != pin);
        if is_new {
            outputs.push(Output { pin, is_on: false, changes: VecDeque::with_capacity(64) });
        }
        self.0.is_wired.store(true, Relaxed);
        is_new
    }

    /// The level of a watched output.
    pub(crate) fn output(&self, pin: Pin) -> bool {
        self.state().outputs.iter().any(|output| output.pin == pin && output.is_on)
    }

    pub(crate) fn take_changes(&self, pin: Pin) -> Option<Vec<(Nanos, bool)>> {
        let mut state = self.state();
        let output = state.outputs.iter_mut().find(|output| output.pin == pin)?;
        Some(output.changes.drain(..).collect())
    }

    pub(crate) fn run_belt(&self, speed: f64, acceleration: f64, now: Nanos) {
        self.state().belt.run(speed, acceleration, now);
    }

    pub(crate) fn belt_speed(&self, time: Nanos) -> f64 {
        self.state().belt.at(time).1
    }

    pub(crate) fn position(&self, track: Track, time: Nanos) -> Option<f64> {
        self.state().position(track, time)
    }
}

/// One device's end of the wires.
#[derive(Debug, Clone, Default)]
pub(crate) struct Port {
    pub(crate) field: Field,
    pub(crate) device: usize,
}

impl Port {
    fn if_wired(&self) -> Option<MutexGuard<'_, State>> {
        self.field.is_wired().then(|| self.field.state())
    }

    pub(crate) fn report_load(&self, time: Nanos, position: f64, velocity: f64) {
        if let Some(station) = self.field.state().stations.get_mut(self.device) {
            station.load.push(time, position, velocity);
        }
    }

    /// Puts the inputs' levels and the count into the dictionary. A drive reads its own inputs.
    pub(crate) fn sample_inputs(&self, dictionary: &mut Dictionary, now: Nanos) {
        let Some(mut state) = self.if_wired() else { return };
        let layout = state.stations[self.device].layout;
        for (pin, sensor) in state.inputs.iter().filter(|(pin, _)| pin.device == self.device) {
            let is_drives = layout == Layout::Drive && matches!(pin.place, Place::Input(_));
            if let Some(bit) = pin.place.bit(layout).filter(|_| !is_drives) {
                bit.set(dictionary, state.is_on(sensor, now));
            }
        }
        state.sample_counter(self.device, dictionary, now);
    }

    pub(crate) fn restart_counter(&self, now: Nanos) {
        let Some(mut state) = self.if_wired() else { return };
        let track = state.stations[self.device].counter.map(|counter| counter.track);
        let position = track.and_then(|track| state.position(track, now));
        if let Some((counter, position)) =
            state.stations[self.device].counter.as_mut().zip(position)
        {
            counter.restart(position);
        }
    }

    /// Switches the outputs as the dictionary says. They drop when the device loses its master.
    pub(crate) fn switch_outputs(&self, dictionary: &mut Dictionary, has_master: bool, now: Nanos) {
        let Some(mut state) = self.if_wired() else { return };
        let layout = state.stations[self.device].layout;
        for output in state.outputs.iter_mut().filter(|output| output.pin.device == self.device) {
            let Some(bit) = output.pin.place.bit(layout) else { continue };
            if output.is_on && !has_master {
                bit.set(dictionary, false);
            }
            let is_on = has_master && bit.get(dictionary);
            if std::mem::replace(&mut output.is_on, is_on) != is_on {
                if output.changes.len() == MOST_CHANGES {
                    output.changes.pop_front();
                }
                output.changes.push_back((now, is_on));
            }
        }
    }

    /// The bits of a drive's 0x60FD that have a wire, and those of them that are on.
    pub(crate) fn drive_inputs(&self, time: Nanos) -> (u32, u32) {
        let Some(state) = self.if_wired() else { return (0, 0) };
        let (mut wired, mut on) = (0, 0);
        for (pin, sensor) in state.inputs.iter().filter(|(pin, _)| pin.device == self.device) {
            if let Place::Input(number @ 0..32) = pin.place {
                wired |= 1 << number;
                on |= u32::from(state.is_on(sensor, time)) << number;
            }
        }
        (wired, on)
    }

    /// Where a drive's input is on, if its sensor sees one range of the drive's own load.
    pub(crate) fn own_switch(&self, input: u8) -> Option<Range<f64>> {
        let state = self.if_wired()?;
        let sensor = state.sensor(Pin::input(self.device, input))?;
        sensor.range().filter(|_| sensor.track == Track::Load(self.device))
    }

    /// Reports the edges at touch probe 1 or 2, and returns whether that has a wire.
    pub(crate) fn probe_edges(
        &self,
        probe: u8,
        period: Range<Nanos>,
        report: impl FnMut(Edge),
    ) -> bool {
        let Some(state) = self.if_wired() else { return false };
        let Some(sensor) = state.sensor(Pin::probe(self.device, probe)) else { return false };
        state.edges(sensor, period, report);
        true
    }
}

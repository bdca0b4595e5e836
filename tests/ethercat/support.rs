//! A simulated machine whose axes swing through a sine.

pub(crate) use servobus::sim::{ClockKind, Device, Fault, Noise, Quirk, Simulation};
pub(crate) use servobus::{AxisConfig, AxisId, Bus, Cycle, Error, EventKind, Settings};
use std::f64::consts::TAU;
use std::path::PathBuf;
pub(crate) use std::time::Duration;

pub(crate) const OP: u16 = 8;
pub(crate) const AMPLITUDE: f64 = 0.1;

pub(crate) fn ms(milliseconds: u64) -> Duration {
    Duration::from_millis(milliseconds)
}

pub(crate) fn us(microseconds: u64) -> Duration {
    Duration::from_micros(microseconds)
}

pub(crate) fn both_drives() -> [Device; 2] {
    [Device::sdp(), Device::a3e()]
}

pub(crate) fn vendor_files() -> PathBuf {
    std::env::var_os("SERVOBUS_VENDOR_FILES")
        .expect("SERVOBUS_VENDOR_FILES names the folder")
        .into()
}

/// A number from the environment, for runs that are longer than the suite's.
pub(crate) fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().expect("a number"))
}

#[track_caller]
pub(crate) fn assert_says(text: impl std::fmt::Display, parts: &[&str]) {
    let text = text.to_string();
    assert!(parts.iter().all(|part| text.contains(part)), "{text:?} lacks some of {parts:?}");
}

#[derive(Debug)]
pub(crate) struct Machine {
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
    pub(crate) axes: Vec<AxisId>,
    /// Where and when each axis began to swing.
    swings: Vec<Option<(f64, Duration)>>,
}

impl Machine {
    /// An axis on every drive. The bus is not started.
    pub(crate) fn on(sim: Simulation) -> Self {
        let bus = Bus::simulate(&sim).unwrap();
        Self::with_bus(sim, bus)
    }

    pub(crate) fn with_bus(sim: Simulation, mut bus: Bus) -> Self {
        let places = bus.find_axes().unwrap().into_iter();
        let axes: Vec<_> =
            places.map(|at| bus.add_axis(at, AxisConfig::new(at.to_string())).unwrap()).collect();
        Self::with_axes(sim, bus, axes)
    }

    pub(crate) fn with_axes(sim: Simulation, bus: Bus, axes: Vec<AxisId>) -> Self {
        Self { sim, bus, swings: vec![None; axes.len()], axes }
    }

    pub(crate) fn try_start(
        devices: impl IntoIterator<Item = Device>,
        settings: Settings,
    ) -> Result<Self, Error> {
        let mut machine = Self::on(Simulation::new(devices));
        machine.bus.start(settings).map(|()| machine)
    }

    pub(crate) fn enabled(devices: impl IntoIterator<Item = Device>) -> Self {
        Self::on(Simulation::new(devices)).enable(Settings::default())
    }

    pub(crate) fn enable(mut self, settings: Settings) -> Self {
        self.bus.start(settings).unwrap();
        self.bus.enable_all().unwrap();
        self
    }

    /// One cycle, in which every axis that can follows a raised cosine from where it stood.
    pub(crate) fn swing_once(&mut self) -> Cycle {
        let cycle = self.bus.cycle().unwrap();
        for (&id, swing) in self.axes.iter().zip(&mut self.swings) {
            let axis = &mut self.bus[id];
            if !axis.is_enabled() || axis.error().is_some() {
                *swing = None;
                continue;
            }
            let (origin, began) = *swing.get_or_insert((axis.demand_position(), cycle.time));
            let angle = TAU * (cycle.time - began).as_secs_f64();
            axis.set_target_position(origin + AMPLITUDE * (1.0 - angle.cos())).unwrap();
        }
        cycle
    }

    pub(crate) fn swing(&mut self, cycles: u64) {
        (0..cycles).for_each(|_| _ = self.swing_once());
    }

    pub(crate) fn events(&self) -> Vec<servobus::Event> {
        std::iter::from_fn(|| self.bus.next_event()).collect()
    }

    /// Swings until the bus is whole again, for ten seconds at most.
    #[track_caller]
    pub(crate) fn swing_until_recovered(&mut self) {
        let mut whole_cycles = 0;
        for _ in 0..10_000 {
            whole_cycles = if self.swing_once().is_complete { whole_cycles + 1 } else { 0 };
            if whole_cycles == 50 {
                return;
            }
        }
        panic!(
            "not recovered: {:#?}",
            self.events().iter().map(ToString::to_string).collect::<Vec<_>>()
        );
    }

    /// That the drive has never had an error, a repeated target or a skipped one, and has swung.
    #[track_caller]
    pub(crate) fn assert_smooth(&self, device: usize) {
        let (probe, axis) = (self.sim.device(device), self.sim.axis(device));
        let counts = (probe.errors, probe.repeated_outputs, probe.skipped_outputs);
        assert_eq!(
            (probe.al_status, probe.follows_sync0, counts),
            (OP, true, (0, 0, 0)),
            "{probe:?}"
        );
        assert!((axis.highest - axis.lowest - 2.0 * AMPLITUDE).abs() < 0.005, "{axis:?}");
    }

    /// The greatest distance between any of these clocks, in nanoseconds.
    pub(crate) fn clock_spread(&mut self, devices: &[usize]) -> u32 {
        use servobus::rt::Clock;
        // Let the last frame pass, so that all clocks are read at one instant.
        let later = self.sim.now() + us(50);
        self.sim.sleep_until(later);
        let times: Vec<_> =
            devices.iter().map(|&device| self.sim.device(device).system_time as u32).collect();
        let ahead = times.iter().map(|time| time.wrapping_sub(times[0]) as i32);
        ahead.clone().max().unwrap().abs_diff(ahead.min().unwrap())
    }
}

/// A coupler, or with `io` a terminal of eight digital outputs and four inputs.
pub(crate) fn plain_device(name: &str, io: bool) -> Device {
    let channel = |kind: &str, pdo: u16, index: u16, manager: u8| {
        format!(
            "<{kind} Fixed='1' Sm='{manager}'><Index>{pdo}</Index><Name>Channel</Name><Entry><Index>{index}</Index>\
             <SubIndex>1</SubIndex><BitLen>1</BitLen><Name>Bit</Name><DataType>BOOL</DataType></Entry></{kind}>"
        )
    };
    let mut body = String::new();
    if io {
        body += "<Sm StartAddress='#x0F00' ControlByte='#x44' Enable='1'>Outputs</Sm>";
        body += "<Sm StartAddress='#x1000' ControlByte='0' Enable='1'>Inputs</Sm>";
        body.extend((0..8).map(|bit| channel("RxPdo", 0x1600 + bit, 0x7000 + 0x10 * bit, 0)));
        body.extend((0..4).map(|bit| channel("TxPdo", 0x1A00 + bit, 0x6000 + 0x10 * bit, 1)));
    }
    let file = format!(
        "<EtherCATInfo><Vendor><Id>7</Id></Vendor><Descriptions><Devices><Device>\
         <Type ProductCode='{}' RevisionNo='1'>{name}</Type>{body}<Eeprom><ByteSize>2048</ByteSize>\
         <ConfigData>0401</ConfigData></Eeprom></Device></Devices></Descriptions></EtherCATInfo>",
        1 + u8::from(io)
    );
    Device::from_description(
        servobus_esi::DescriptionFile::parse(file.as_bytes()).unwrap().devices.remove(0),
    )
}

pub(crate) fn coupler() -> Device {
    plain_device("Coupler", false)
}

pub(crate) fn terminal() -> Device {
    plain_device("Terminal", true)
}

/// An SDP whose description has been changed.
pub(crate) fn altered_sdp(alter: impl FnOnce(&mut servobus_esi::Device)) -> Device {
    let mut description = Device::sdp().description().clone();
    alter(&mut description);
    Device::from_description(description)
}

//! A belt with an encoder, a drive and digital outputs, on either bus. Lengths are in millimetres.

use servobus::od::{Object, ReadOnly, ReadWrite, Scalar};
use servobus::rt::{Clock, Instant};
use servobus::sim::{Counter, Device, Mechanics, Pin, Simulation, Track};
use servobus::{AxisConfig, AxisId, Bus, Command, Encoder, Output, Settings, Trigger, Units};
use std::time::Duration;

/// The numbers of the simulated devices.
pub(crate) const ENCODER: usize = 0;
pub(crate) const DRIVE: usize = 1;
pub(crate) const OUTPUTS: usize = 2;
/// In a turn of the drive's motor.
pub(crate) const LEAD: f64 = 20.0;
pub(crate) const COUNT: f64 = 0.01;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Ethercat,
    Canopen,
}

/// Runs `test` on each bus. A failing test's output ends with the bus's name.
pub(crate) fn on_both(mut test: impl FnMut(Kind)) {
    for kind in [Kind::Ethercat, Kind::Canopen] {
        println!("on {kind:?}");
        test(kind);
    }
}

#[track_caller]
pub(crate) fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not {expected} ± {tolerance}");
}

pub(crate) fn belt_counter() -> Counter {
    Counter::new(Track::Belt, COUNT)
}

pub(crate) fn wheel() -> AxisConfig {
    AxisConfig::new("belt").units(Units::millimetres(200.0)).counts_per_turn(200.0 / COUNT)
}

pub(crate) fn slide(name: &str) -> AxisConfig {
    AxisConfig::new(name)
        .units(Units::millimetres(LEAD))
        .max_velocity(800.0)
        .max_acceleration(2000.0)
}

impl Kind {
    pub(crate) fn period(self) -> Duration {
        Duration::from_millis(if self == Self::Canopen { 4 } else { 1 })
    }

    pub(crate) fn drive(self) -> Device {
        if self == Self::Canopen { Device::a3m() } else { Device::sdp() }
    }

    /// Its shaft is at the drive's own demand whenever the speed is steady.
    pub(crate) fn stiff_drive(self) -> Device {
        self.drive().mechanics(Mechanics::default().feed_forward(1.0))
    }

    pub(crate) fn simulation(self, counter: Counter, drive: Device) -> Simulation {
        let devices = match self {
            Self::Ethercat => [Device::encoder_terminal(counter), drive, Device::io_terminal()],
            Self::Canopen => [Device::encoder_node(counter), drive, Device::io_node()],
        };
        self.simulation_of(devices)
    }

    pub(crate) fn simulation_of(self, devices: impl IntoIterator<Item = Device>) -> Simulation {
        let builder = Simulation::builder().devices(devices);
        if self == Self::Canopen { builder.can_bit_rate(1_000_000) } else { builder }.build()
    }
}

pub(crate) struct Rig {
    pub(crate) kind: Kind,
    pub(crate) sim: Simulation,
    pub(crate) bus: Bus,
}

impl Rig {
    pub(crate) fn new(kind: Kind) -> Self {
        Self::on(kind, kind.simulation(belt_counter(), kind.stiff_drive()))
    }

    pub(crate) fn on(kind: Kind, sim: Simulation) -> Self {
        Self { kind, bus: Bus::simulate(&sim).unwrap(), sim }
    }

    /// A device's place on the bus.
    pub(crate) fn at(&self, device: usize) -> u16 {
        device as u16 + u16::from(self.kind == Kind::Canopen)
    }

    pub(crate) fn counter<T: Scalar + Into<i64>>(&mut self) -> Encoder {
        let (index, sub_index) =
            if self.kind == Kind::Canopen { (0x6004, 0) } else { (0x6000, 0x11) };
        let count = Object::<T, ReadOnly>::new(index, sub_index, "");
        Encoder::counter(self.bus.add_input(self.at(ENCODER), count).unwrap())
    }

    pub(crate) fn counter_with_latch<T: Scalar + Into<i64>>(&mut self) -> Encoder {
        let (encoder, at) = (self.counter::<T>(), self.at(ENCODER));
        let bus = &mut self.bus;
        let (enable, is_valid, count) = match self.kind {
            Kind::Ethercat => (
                bus.add_output(at, Object::<bool, ReadWrite>::new(0x7000, 2, "")).unwrap(),
                bus.add_input(at, Object::<bool, ReadOnly>::new(0x6000, 2, "")).unwrap(),
                Object::<T, ReadOnly>::new(0x6000, 0x12, ""),
            ),
            Kind::Canopen => (
                bus.add_output(at, Object::<u8, ReadWrite>::new(0x2000, 1, ""))
                    .unwrap()
                    .bit(0)
                    .unwrap(),
                bus.add_input(at, Object::<u8, ReadOnly>::new(0x2000, 2, ""))
                    .unwrap()
                    .bit(0)
                    .unwrap(),
                Object::new(0x2000, 3, ""),
            ),
        };
        encoder.latch(Trigger::RisingEdge, enable, is_valid, bus.add_input(at, count).unwrap())
    }

    pub(crate) fn add_belt(&mut self) -> AxisId {
        let encoder = self.counter::<u32>();
        self.bus.add_encoder_axis(encoder, wheel()).unwrap()
    }

    pub(crate) fn add_drive(&mut self, config: AxisConfig) -> AxisId {
        self.bus.add_axis(self.at(DRIVE), config).unwrap()
    }

    /// The first output of the terminal, whose changes the simulation then keeps.
    pub(crate) fn add_output(&mut self) -> (Output<bool>, Pin) {
        let (at, pin) = (self.at(OUTPUTS), Pin::output(OUTPUTS, 0));
        self.sim.watch_output(pin);
        let output = match self.kind {
            Kind::Ethercat => {
                self.bus.add_output(at, Object::<bool, ReadWrite>::new(0x7000, 1, "")).unwrap()
            }
            Kind::Canopen => self
                .bus
                .add_output(at, Object::<u8, ReadWrite>::new(0x6200, 1, ""))
                .unwrap()
                .bit(0)
                .unwrap(),
        };
        (output, pin)
    }

    pub(crate) fn start(&mut self) {
        self.start_with(Settings::default().period(self.kind.period()));
    }

    pub(crate) fn start_with(&mut self, settings: Settings) {
        self.bus.start(settings).unwrap();
        self.bus.enable_all().unwrap();
    }

    /// A belt at rest with a follower in gear.
    pub(crate) fn geared(kind: Kind) -> (Self, AxisId, AxisId) {
        let mut rig = Self::new(kind);
        let (belt, x) = (rig.add_belt(), rig.add_drive(slide("x")));
        rig.start();
        rig.complete(x, Command::gear_to(belt, 1.0));
        (rig, belt, x)
    }

    #[track_caller]
    pub(crate) fn complete(&mut self, axis: AxisId, command: Command) {
        let id = self.bus[axis].start(command).unwrap();
        self.run_until(|rig| rig.bus.axes().status(id).outcome().is_some());
        self.bus.complete(id).unwrap();
    }

    /// Calls `each` after every cycle.
    pub(crate) fn watch(&mut self, seconds: f64, mut each: impl FnMut(&mut Self)) {
        for _ in 0..(seconds / self.bus.period().unwrap().as_secs_f64()).round() as u64 {
            self.bus.cycle().unwrap();
            each(self);
        }
    }

    pub(crate) fn run(&mut self, seconds: f64) {
        self.watch(seconds, |_| {});
    }

    #[track_caller]
    pub(crate) fn run_until(&mut self, mut is_over: impl FnMut(&mut Self) -> bool) {
        for _ in 0..30_000 {
            if is_over(self) {
                return;
            }
            self.bus.cycle().unwrap();
        }
        let errors: Vec<_> = self.bus.axes().iter().map(|axis| axis.error()).collect();
        panic!("it did not happen: {errors:?}");
    }

    /// An instant for which the simulation knows the shaft too.
    pub(crate) fn lately(&self) -> Instant {
        self.sim.now() - 2 * self.bus.period().unwrap()
    }

    pub(crate) fn shaft_at(&self, time: Instant) -> f64 {
        LEAD * self.sim.position_at(Track::Load(DRIVE), time)
    }

    /// How far the shaft is ahead of the belt, at one instant.
    pub(crate) fn error(&self) -> f64 {
        self.shaft_at(self.lately()) - self.sim.position_at(Track::Belt, self.lately())
    }

    /// The greatest such error in the next seconds, in which no axis may stop.
    #[track_caller]
    pub(crate) fn worst_error(&mut self, seconds: f64) -> f64 {
        let mut worst = 0f64;
        self.watch(seconds, |rig| worst = worst.max(rig.error().abs()));
        self.assert_healthy();
        worst
    }

    #[track_caller]
    pub(crate) fn assert_healthy(&self) {
        for axis in self.bus.axes().iter() {
            assert_eq!(axis.error(), None, "{}", axis.id());
        }
    }
}

//! Settings of a profile that no error leads to, each on EtherCAT and on CAN.

use crate::ms;
use servobus::rt::Clock;
use servobus::sim::{Device, Quirk, Simulation};
use servobus::{AxisConfig, AxisId, Bus, Command, Direction, Feature, Options, Profile, Settings};
use std::time::Duration;

struct Rig {
    sim: Simulation,
    bus: Bus,
    axis: AxisId,
}

impl Rig {
    /// A running bus with these lines in the profile for every device.
    fn new(device: Device, config: AxisConfig, lines: &str) -> Self {
        let profile = Profile::parse(format!("format = 1\n{lines}")).unwrap();
        let sim = Simulation::new([device]);
        let mut bus = Bus::simulate_with(&sim, Options::default().profile(profile)).unwrap();
        let axis = bus.add_axis(bus.devices()[0].at, config).unwrap();
        bus.start(Settings::default()).unwrap();
        Self { sim, bus, axis }
    }

    fn plain(device: Device, lines: &str) -> Self {
        Self::new(device, AxisConfig::new("x"), lines)
    }

    fn run(&mut self, cycles: u32) {
        (0..cycles).for_each(|_| assert!(self.bus.cycle().is_ok()));
    }

    fn time_to_enable(&mut self) -> Duration {
        let began = self.bus.now();
        let id = self.bus[self.axis].start(Command::enable()).unwrap();
        self.bus.complete(id).unwrap();
        self.bus.now() - began
    }

    fn sees_positive_limit(mut self) -> bool {
        self.run(50);
        self.bus[self.axis].is_at_limit_switch(Direction::Positive)
    }

    fn maps(&self, index: u16) -> bool {
        let entries = (0x1A00..0x1A04).flat_map(|pdo| {
            let count = self.sim.object(0, pdo, 0).unwrap_or(0) as u8;
            (1..=count).filter_map(move |sub_index| self.sim.object(0, pdo, sub_index))
        });
        entries.into_iter().any(|entry| entry >> 16 == index.into())
    }
}

fn deltas() -> [Device; 2] {
    [Device::a3e(), Device::a3m()]
}

#[test]
fn a_profile_keeps_to_the_identity_that_it_names() {
    for device in deltas() {
        let (vendor, product) = (device.description().vendor_id, device.description().product_code);
        for (vendor_id, product_code, fits) in
            [(vendor, product, true), (vendor + 1, product, false), (vendor, product + 1, false)]
        {
            let lines = format!(
                "device = {{ vendor_id = {vendor_id}, product_code = {product_code} }}\n\
                 scale.counts_per_turn = 12345"
            );
            let rig = Rig::plain(device.clone(), &lines);
            assert_eq!(rig.bus[rig.axis].counts_per_turn() == 12345.0, fits, "{lines}");
        }
    }
}

#[test]
fn a_drive_that_gives_position_zero_for_long_is_waited_for() {
    for device in deltas() {
        let device = device.shaft_at(37.3).quirk(Quirk::LatePosition(400));
        let mut rig = Rig::plain(device, "handshake.position_delay = \"2 s\"");
        rig.time_to_enable();
        rig.run(500);
        assert!(rig.sim.axis(0).powered && rig.sim.axis(0).driven < 1e-3, "{:?}", rig.sim.axis(0));
    }
}

#[test]
fn without_an_sdo_to_confirm_it_a_position_must_last() {
    for device in deltas().map(|it| it.shaft_at(3.0)) {
        assert!(Rig::plain(device.clone(), "").time_to_enable() < ms(80));
        assert!(Rig::plain(device, "handshake.confirm_position = false").time_to_enable() > ms(80));
    }
}

#[test]
fn limit_switches_are_read_from_the_statusword_bits_that_are_named() {
    for device in deltas().map(|it| it.quirk(Quirk::AlwaysSetsStatusBit(8))) {
        assert!(!Rig::plain(device.clone(), "").sees_positive_limit());
        assert!(Rig::plain(device, "limits.statusword_bits = [15, 8]").sees_positive_limit());
    }
}

#[test]
fn an_object_can_say_that_the_statusword_has_no_limit_switches() {
    for device in deltas().map(|it| it.quirk(Quirk::AlwaysSetsStatusBit(14))) {
        assert!(Rig::plain(device.clone(), "").sees_positive_limit());
        let lines = "limits.no_statusword_bits_if = \"0x6502 & 0x1\"";
        assert!(!Rig::plain(device, lines).sees_positive_limit());
    }
}

#[test]
fn inverted_limit_inputs_are_known_while_one_switch_is_pressed() {
    for device in deltas() {
        let device = device.quirk(Quirk::NormallyClosedLimits).limit_switches(-2.0..-1.0);
        for is_inverted in [true, false] {
            let lines = format!("limits = {{ statusword_bits = [], inverted = {is_inverted} }}");
            let config = AxisConfig::new("x").feature(Feature::DigitalInputs);
            let rig = Rig::new(device.clone(), config, &lines);
            assert_eq!(rig.sees_positive_limit(), is_inverted);
        }
    }
}

#[test]
fn an_optional_object_is_left_out_of_the_pdos_of_a_canopen_node() {
    assert!(Rig::plain(Device::a3m(), "").maps(0x6061));
    assert!(!Rig::plain(Device::a3m(), "mapping.leave_out = [0x6061]").maps(0x6061));
}

#[test]
fn a_sync_counts_as_missed_only_beyond_the_window() {
    for (window, is_missed) in [("50 us", true), ("900 us", false)] {
        let mut rig = Rig::plain(Device::a3m(), &format!("canopen.sync_window = \"{window}\""));
        rig.bus.shut_down().unwrap();
        rig.bus.start(Settings::default().period(ms(4))).unwrap();
        rig.run(100);
        // A cycle ends 0.4 ms after its SYNC, and the targets take 0.3 ms.
        rig.sim.sleep_until(rig.sim.now() + Duration::from_micros(3700));
        rig.run(200);
        assert_eq!(rig.bus.health().devices[0].missed_syncs, Some(is_missed.into()));
    }
}

use crate::rig::{Rig, assert_near, drives, ms, object};
use servobus::rt::Clock;
use servobus::sim::{Battery, Device, Fault, Simulation};
use servobus::{Bus, Command, HomingMethod};

const P0_049: u16 = 0x2031;
const P2_070: u16 = 0x2246;
const P3_012: u16 = 0x230C;

/// A drive alone, without a master.
struct Bench(Simulation);

impl Bench {
    fn new(drive: Device) -> Self {
        let mut bench = Self(Simulation::new([drive]));
        bench.inject([]);
        bench
    }

    fn inject(&mut self, faults: impl IntoIterator<Item = Fault>) {
        faults.into_iter().for_each(|fault| self.0.inject(fault));
        self.0.sleep_until(self.0.now() + ms(50));
    }

    fn set(&mut self, index: u16, sub_index: u8, value: i64) {
        self.0.set_object(0, index, sub_index, value);
        self.inject([]);
    }

    fn get(&self, index: u16) -> i64 {
        self.0.object(0, index, 0).unwrap()
    }

    fn turn_without_power(&mut self, turns: f64) {
        self.inject([Fault::PowerOff(0)]);
        self.inject([turn(turns)]);
        self.inject([Fault::PowerOn(0)]);
    }

    /// The A3's P0.050, and its warning.
    fn delta_status(&mut self) -> (i64, Option<u16>) {
        self.set(P0_049, 0, 1);
        assert_eq!(self.get(P0_049), 0);
        (self.get(0x2032), self.0.axis(0).warning)
    }
}

fn turn(turns: f64) -> Fault {
    Fault::TurnByHand { device: 0, turns }
}

fn battery(state: Battery) -> Fault {
    Fault::Battery { device: 0, state }
}

fn plain_node() -> Device {
    Device::named("tests/set_up/files/plain.eds").unwrap().encoder(1 << 20)
}

/// With 100,000 counts a turn.
fn deltas() -> [Device; 2] {
    [Device::a3e(), Device::a3m().preset(0x6093, 1, 1 << 24).preset(0x6093, 2, 100_000)]
}

#[test]
fn only_an_absolute_position_survives_a_turn_without_power() {
    let [a3e, a3m] = deltas();
    let all = [(Device::sdp(), 1 << 22), (a3e, 100_000), (a3m, 100_000), (plain_node(), 1 << 20)];
    for (drive, per_turn) in all {
        let drive = drive.shaft_at(5.0);
        let mut bench = Bench::new(drive.clone().absolute_origin(2.0));
        assert_eq!(bench.get(0x6064), 3 * per_turn);
        // For the powers of two, that is beyond 32 bits.
        bench.turn_without_power(-9000.5);
        assert_eq!(bench.get(0x6064) as i32, (-17_995 * per_turn / 2) as i32);

        let mut bench = Bench::new(drive);
        bench.turn_without_power(7.0);
        assert_eq!(bench.get(0x6064), 0);
    }
}

#[test]
fn a_missing_origin_is_a_warning_that_leaves_the_servo_on_and_only_homing_clears() {
    for drive in drives() {
        let number = if drive.name().contains("SDP") { 0x2C } else { 0x06A };
        let mut rig = Rig::enabled(drive.absolute_encoder().shaft_at(3.0));
        rig.bus[rig.x].start(Command::reset()).unwrap();
        rig.run(ms(500));
        assert_eq!((rig.shaft().powered, rig.shaft().warning), (true, Some(number)));
        rig.complete(Command::home(HomingMethod::CurrentPosition));
        rig.sim.inject(Fault::PowerOff(0));
        rig.sim.inject(turn(1.0));
        rig.sim.inject(Fault::PowerOn(0));
        rig.sim.sleep_until(rig.sim.now() + ms(100));
        assert_eq!(rig.shaft().warning, None);
        let per_turn = if number == 0x2C { 1 << 22 } else { 1 << 24 };
        assert_near(rig.sim.object(0, 0x6063, 0).unwrap() as f64, per_turn.into(), 200.0);
    }
}

#[test]
fn an_asda_a3_loses_its_turns_only_without_both_battery_and_power() {
    for drive in deltas() {
        let mut bench = Bench::new(drive.absolute_origin(0.0).shaft_at(7.25));
        bench.inject([battery(Battery::Dead)]);
        assert_eq!(bench.get(0x2032), 0, "P0.050 is stale until P0.049 is written");
        assert_eq!(bench.delta_status(), (0b10, Some(0x061)));
        bench.inject([battery(Battery::Low)]);
        bench.turn_without_power(0.0);
        bench.inject([battery(Battery::Good)]);
        assert_eq!((bench.delta_status(), bench.get(0x2034)), ((0, None), 725_000));

        let (dead, good) = (battery(Battery::Dead), battery(Battery::Good));
        bench.inject([Fault::PowerOff(0), dead, good, Fault::PowerOn(0)]);
        assert_eq!((bench.delta_status(), bench.get(0x6064)), ((1, Some(0x060)), 25_000));
        bench.set(0x2247, 0, 1);
        assert_eq!(bench.delta_status().0, 1, "P2.071 is locked");
        bench.set(0x2208, 0, 271);
        bench.set(0x2247, 0, 1);
        assert_eq!((bench.delta_status(), bench.get(0x6064)), ((0, None), 0));
    }
}

#[test]
fn an_asda_a3_overflows_as_in_the_examples_of_its_manual() {
    for drive in deltas() {
        let drive = drive.absolute_origin(0.0);
        let mut bench = Bench::new(drive.clone().shaft_at(21_474.8));
        assert_eq!(bench.delta_status(), (0, None));
        bench.inject([turn(0.1)]);
        assert_eq!(bench.delta_status(), (0b1000, Some(0x289)));

        let coarse = drive.preset(0x6093, 2, 10_000).shaft_at(32_767.5);
        for (options, status) in [(0b010, (0b100, Some(0x062))), (0b110, (0, None))] {
            let mut bench = Bench::new(coarse.clone().preset(P2_070, 0, options));
            assert_eq!(bench.delta_status(), (0, None));
            bench.turn_without_power(1.0);
            assert_eq!(bench.delta_status(), status);
            assert_eq!([0x2033, 0x2034].map(|it| bench.get(it)), [-32_768, 1 << 23]);
            assert_eq!(bench.get(0x6064), -327_675_000);
        }
    }
}

#[test]
fn another_gear_ratio_costs_an_asda_a3_its_origin_and_a_restart_resets_the_ratio() {
    for drive in deltas() {
        for (retained, after_restart) in [(0, 0b1_0000), (0x100, 0)] {
            let mut bench = Bench::new(drive.clone().absolute_origin(0.0).shaft_at(2.0));
            bench.set(P3_012, 0, retained);
            bench.set(0x6093, 2, 50_000);
            assert_eq!(bench.delta_status(), (0b1_0000, Some(0x06A)));
            assert_eq!(bench.get(0x6064), 200_000);
            bench.set(0x2208, 0, 271);
            bench.set(0x2247, 0, 1);
            bench.turn_without_power(0.0);
            assert_eq!(bench.delta_status().0, after_restart);
        }
    }
}

#[test]
fn an_sdp_has_alarms_for_its_encoder_that_turn_into_a_missing_origin_after_a_restart() {
    let miscount = Fault::Miscount { device: 0, turns: 3 };
    for (fault, alarm) in [(turn(32_768.0), 0x29), (battery(Battery::Dead), 0x2A), (miscount, 0x2B)]
    {
        let mut bench = Bench::new(Device::sdp().absolute_origin(0.0));
        bench.inject([battery(Battery::Low)]);
        assert_eq!((bench.get(0x603F), bench.0.axis(0).alarm), (0xFF2D, None));
        bench.inject([fault]);
        assert_eq!(
            (bench.get(0x603F), bench.0.axis(0).alarm),
            (0xFF00 | i64::from(alarm), Some(alarm))
        );
        bench.inject([battery(Battery::Good), turn(-100.0)]);
        bench.turn_without_power(0.0);
        assert_eq!((bench.get(0x603F), bench.0.axis(0).alarm), (0xFF2C, None));
        bench.set(0x201D, 0, 1);
        assert_eq!((bench.get(0x603F), bench.get(0x6064)), (0, 0));
    }
}

#[test]
fn an_absolute_encoder_that_is_switched_off_counts_as_an_incremental_one() {
    for (drive, switch) in [(Device::sdp(), 0x201C), (Device::a3e(), 0x2245)] {
        let mut bench = Bench::new(drive.absolute_origin(0.0).preset(switch, 0, 0));
        bench.turn_without_power(3.0);
        assert_eq!((bench.get(0x6064), bench.0.axis(0).warning), (0, None));
    }
}

#[test]
fn another_motor_shifts_the_position_and_shows_in_a_plain_drives_objects() {
    for (has_origin, status) in [(true, 1), (false, 0)] {
        let mut bench = Bench::new(plain_node().absolute_origin(0.0));
        assert_eq!([0x2F00, 0x2F01].map(|it| bench.get(it)), [1, 1]);
        bench.inject([Fault::ExchangeMotor { device: 0, shift: 2.0, has_origin }]);
        assert_eq!([0x2F00, 0x2F01, 0x6064].map(|it| bench.get(it)), [status, 2, 2 << 20]);
    }
}

#[test]
fn another_drive_has_another_serial_number_and_does_not_know_of_its_shift() {
    let mut bench = Bench::new(Device::a3e().absolute_origin(0.0).serial_number(77));
    let serial = |bench: &Bench| {
        let mut bus = Bus::simulate(&bench.0).unwrap();
        bus.read(0, object::<u32>(0x1018, 4)).unwrap()
    };
    assert_eq!(serial(&bench), 77);
    bench.inject([Fault::ExchangeDrive { device: 0, serial: 78, shift: -1.5 }]);
    assert_eq!(serial(&bench), 78);
    assert_eq!((bench.delta_status(), bench.get(0x6064)), ((0, None), -150_000));

    let mut bench = Bench::new(Device::io_node().serial_number(5));
    bench.inject([Fault::ExchangeDrive { device: 0, serial: 6, shift: 0.0 }]);
    assert_eq!(bench.0.object(0, 0x1018, 4), Some(6));
}

//! Parameters that set the scale, start-up writes, profiles, and what a program leaves behind.

use crate::support::*;
use servobus::od::{Object, ReadWrite};

fn common(number: u16) -> Object<i32, ReadWrite> {
    Object::new(number, 0, "a common parameter")
}

#[test]
fn a_gear_ratio_that_waits_for_a_restart_is_refused_by_the_next_program() {
    for is_saved in [false, true] {
        let sim = MechatrolinkSimulation::new([HiwinE::new()]);
        let mut first = Rig::declare(&sim, Options::default());
        first.write("CP21", "128").unwrap();
        let entry = first.bus.find_entry(3, "CP21").unwrap();
        assert!(!is_saved || first.bus.store_entry(3, &entry).unwrap());
        assert_says(first.bus.start(Settings::default()), "only after a restart");
        drop(first);
        let mut rig = Rig::declare(&sim, Options::default());
        assert_says(rig.bus.start(Settings::default()), "only after a restart");

        sim.inject(0, MechatrolinkFault::Restart);
        rig.enable();
        rig.complete(Command::move_by(1.0)).unwrap();
        assert_near(rig.shaft().position, 1.0, 1e-3);
        assert_eq!(rig.read("CP21").unwrap(), if is_saved { "128" } else { "32" });
    }
}

#[test]
fn a_start_up_write_is_applied_by_config_also_after_a_restart() {
    let sim = MechatrolinkSimulation::new([HiwinE::new()]);
    let mut rig = Rig::declare(&sim, Options::default());
    // Hundredths of a percent.
    rig.bus.write_at_start(3, common(0x48), -2).unwrap();
    sim.inject(0, MechatrolinkFault::Restart);
    rig.enable();
    for _ in 0..2 {
        rig.complete(Command::apply_torque(1.25)).unwrap();
        rig.run(10);
        assert_near(rig.shaft().torque, 0.0125, 1e-6);
        sim.inject(0, MechatrolinkFault::Restart);
        rig.run(500);
        rig.bus.reset_all().and_then(|()| rig.bus.enable_all()).unwrap();
    }
}

#[test]
fn a_gear_ratio_is_no_start_up_write() {
    let sim = MechatrolinkSimulation::new([HiwinE::new()]);
    let mut rig = Rig::declare(&sim, Options::default());
    rig.bus.write_at_start(3, common(0x21), 128).unwrap();
    sim.inject(0, MechatrolinkFault::Restart);
    assert_says(rig.bus.start(Settings::default()), "write it once, save, and restart");
    assert_eq!(sim.parameters(0).in_use[&0x21], 32);
}

#[test]
fn a_program_changes_no_parameter() {
    let sim = MechatrolinkSimulation::new([HiwinE::new().shaft_at(0.9).preset(0x84, 60)]);
    let (before, mut rig) = (sim.parameters(0), Rig::declare(&sim, Options::default()));
    rig.enable();
    rig.bus[rig.x].set_torque_limit(50.0).unwrap();
    let home = Command::home(HomingMethod::from_code(34));
    for command in [home, Command::move_to(2.0), Command::run_at(1.0), Command::apply_torque(1.0)] {
        rig.complete(command).unwrap();
    }
    drop(rig);
    assert_eq!((sim.parameters(0), sim.device(0).saves), (before, 0));
}

#[test]
fn a_profile_gives_the_scale_of_a_drive_that_misreports_it() {
    // The motor turns once for 262,144 units. Either setting makes the axis's turn twice that.
    for profile in [
        Profile::new().counts_per_turn(524_288.0),
        Profile::new().increments_per_turn(16_777_216.0),
    ] {
        let sim = MechatrolinkSimulation::new([HiwinE::new()]);
        let mut rig = Rig::declare(&sim, Options::default().profile(profile));
        rig.enable();
        rig.complete(Command::move_by(1.0)).unwrap();
        assert_near(rig.shaft().position, 2.0, 1e-3);
    }
}

#[test]
fn a_profile_gives_a_drive_time_to_boot_and_to_switch_on() {
    let open = |profile| {
        let sim = MechatrolinkSimulation::new([HiwinE::new()]);
        sim.inject(0, MechatrolinkFault::LoseResponses(2000));
        Bus::simulate_mechatrolink_with(&sim, Options::default().profile(profile)).map(drop)
    };
    assert_says(open(Profile::new()), "did not finish command 0Eh");
    open(Profile::new().boot_timeout(ms(3000))).unwrap();

    let hasty = Options::default().profile(Profile::new().power_timeout(ms(2)));
    let mut rig = Rig::declare(&MechatrolinkSimulation::new([HiwinE::new()]), hasty);
    rig.bus.start(Settings::default()).unwrap();
    assert_says(rig.bus.enable_all(), "`timeouts.power = \"60 s\"`");
}

#[test]
fn enabling_and_disabling_wait_for_the_brake_of_the_profile() {
    let brake = Profile::new().brake_release_delay(ms(700)).brake_engage_delay(ms(400));
    let sim = MechatrolinkSimulation::new([HiwinE::new()]);
    let mut rig = Rig::declare(&sim, Options::default().profile(brake));
    rig.bus.start(Settings::default()).unwrap();
    rig.bus[rig.x].enable().unwrap();
    rig.bus[rig.x].queue(Command::move_by(1.0)).unwrap();
    rig.run(700);
    assert_eq!((rig.shaft().powered, rig.shaft().driven), (true, 0.0));
    rig.run(500);
    assert_near(rig.shaft().position, 1.0, 1e-3);
    let began = rig.bus.now();
    rig.complete(Command::disable()).unwrap();
    assert_near((rig.bus.now() - began).as_secs_f64(), 0.41, 0.01);
}

//! Naming a drive that a scan cannot tell, and giving a slow one its time.

use crate::support::*;

/// A drive whose station was changed on its panel. The new one applies after a restart.
fn renumbered_a3() -> SerialSimulation {
    SerialSimulation::new([SerialDevice::asda_a3().station(1).preset(0x0300, 5)])
}

#[test]
fn an_asda_a3_that_is_not_recognised_is_read_once_its_profile_names_it() {
    let mut bus = Bus::simulate_serial(&renumbered_a3()).unwrap();
    assert!(bus.devices()[0].model.is_none() && bus.find_entry(1, "P1.044").is_err());

    let options = Options::default().profile(Profile::named("asda-a3").unwrap());
    let mut bus = Bus::simulate_serial_with(&renumbered_a3(), options).unwrap();
    let entry = bus.find_entry(1, "P1.044").unwrap();
    assert_eq!(bus.read_entry(1, &entry).unwrap().to_string(), "16777216");
}

#[test]
fn a_drive_of_another_bus_is_refused() {
    let options = Options::default().profile_at(1, Profile::named("sdp").unwrap());
    let error = Bus::simulate_serial_with(&renumbered_a3(), options).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Profile, "{error}");
}

fn a3_with(profile: Profile) -> Rig {
    let sim = SerialSimulation::new([SerialDevice::asda_a3()]);
    Rig::declare(sim, AxisConfig::new("x"), Options::default().profile(profile))
}

#[test]
fn a_profile_gives_a_drive_time_to_boot_to_reply_and_to_save() {
    for is_given in [false, true] {
        let given = |profile| if is_given { profile } else { Profile::new() };
        let sim = SerialSimulation::new([SerialDevice::ev()]);
        sim.inject(SerialFault::LoseRequests(20));
        let options = Options::default().profile(given(Profile::new().boot_timeout(ms(5000))));
        assert_eq!(Bus::simulate_serial_with(&sim, options).is_ok(), is_given);

        let sim = SerialSimulation::new([SerialDevice::ev()]).adapter_latency(ms(300));
        let options = Options::default().profile(given(Profile::new().reply_timeout(ms(400))));
        assert_eq!(Bus::simulate_serial_with(&sim, options).is_ok(), is_given);

        let mut rig = a3_with(given(Profile::new().store_timeout(ms(2000))));
        let entry = rig.bus.find_entry(1, "P1.034").unwrap();
        rig.sim.inject(SerialFault::DelayReply(ms(1500)));
        assert_eq!(rig.bus.store_entry(1, &entry).is_ok(), is_given);
    }
}

#[test]
fn a_drive_that_does_not_switch_on_has_the_time_that_its_profile_gives() {
    for (profile, seconds) in [(Profile::new(), 3.0), (Profile::new().power_timeout(ms(8000)), 8.0)]
    {
        // The emergency stop holds the VPV off, without an alarm.
        let sim = SerialSimulation::new([SerialDevice::vpv()]);
        let mut rig = Rig::declare(sim, AxisConfig::new("x"), Options::default().profile(profile));
        rig.write("EMG", "1").unwrap();
        rig.bus.start(Settings::default()).unwrap();
        let began = rig.bus.now();
        assert_says(rig.bus.enable_all(), "`timeouts.power = \"60 s\"`");
        assert_near((rig.bus.now() - began).as_secs_f64(), seconds + 0.5, 0.5);
    }
}

#[test]
fn no_motion_starts_before_the_brake_is_open_and_a_disable_waits_until_it_is_closed() {
    let brake = Profile::new().brake_release_delay(ms(700)).brake_engage_delay(ms(400));
    // P1.042 is the ASDA-A3's own release delay.
    for (device, profile, engaging) in [
        (SerialDevice::ev(), brake, 400),
        (SerialDevice::asda_a3().preset(0x0154, 700), Profile::new(), 0),
    ] {
        let sim = SerialSimulation::new([device]);
        let mut rig = Rig::declare(sim, AxisConfig::new("x"), Options::default().profile(profile));
        rig.bus.start(Settings::default()).unwrap();
        let millis_until = |rig: &mut Rig, is_over: fn(&Rig) -> bool| {
            let began = rig.bus.now();
            while !is_over(rig) {
                assert!(rig.bus.now() - began < ms(5000));
                rig.run(ms(10));
            }
            (rig.bus.now() - began).as_millis()
        };
        rig.bus[rig.x].enable().unwrap();
        rig.bus[rig.x].queue(Command::run_at(1.0)).unwrap();
        millis_until(&mut rig, |rig| rig.shaft().powered);
        let opening = millis_until(&mut rig, |rig| rig.shaft().velocity != 0.0);
        rig.bus[rig.x].disable().unwrap();
        millis_until(&mut rig, |rig| !rig.shaft().powered);
        let closing = millis_until(&mut rig, |rig| rig.bus[rig.x].is_idle());
        assert!((700..950).contains(&opening), "{opening}");
        assert!((engaging..engaging + 150).contains(&closing), "{closing}");
    }
}

//! A drive's digital outputs, which are off after any break until they are set again.

use crate::rig::{Rig, config, ms};
use servobus::sim::{Device, Fault};
use servobus::{Command, DigitalOutputs, Feature, Mode, Probe};

const VALVE: DigitalOutputs = DigitalOutputs::from_bits_retain(1 << 16);
const LAMP: DigitalOutputs = DigitalOutputs::from_bits_retain(1 << 17);

fn levels(rig: &Rig) -> i64 {
    rig.sim.object(0, 0x60FE, 1).unwrap()
}

/// An SDP with its valve on: one with the outputs in a PDO, and one with them by SDO.
fn with_valve_on() -> [Rig; 2] {
    let plain = config(&Device::sdp(), &[]).feature(Feature::DigitalOutputs);
    let modes = Mode::ALL.iter().copied();
    let crowded = plain.clone().modes(modes).feature(Feature::FeedForward);
    [plain, crowded.feature(Feature::TouchProbe(Probe::First))].map(|config| {
        let mut rig = Rig::new(Device::sdp(), config, "");
        rig.complete(Command::enable());
        rig.x().set_outputs(VALVE, true).unwrap();
        rig.run(ms(50));
        assert_eq!(levels(&rig), 1 << 16);
        rig
    })
}

#[test]
fn outputs_are_off_after_a_power_cycle_or_a_loss_until_they_are_set_again() {
    for (cut, mend) in [(Fault::PowerOff(0), Fault::PowerOn(0)), (Fault::Unplug(0), Fault::Plug(0))]
    {
        for mut rig in with_valve_on() {
            rig.sim.inject(cut);
            rig.run(ms(500));
            rig.sim.inject(mend);
            while !rig.x().is_reachable() {
                rig.run(ms(1));
                assert!(cut == Fault::Unplug(0) || levels(&rig) == 0);
            }
            rig.run(ms(50));
            assert_eq!(levels(&rig), 0);
            rig.complete(Command::reset());
            rig.x().set_outputs(LAMP, true).unwrap();
            rig.run(ms(50));
            assert_eq!(levels(&rig), 1 << 17);
        }
    }
}

#[test]
fn outputs_are_off_after_a_shutdown() {
    for mut rig in with_valve_on() {
        rig.bus.shut_down().unwrap();
        assert_eq!(levels(&rig), 0);
    }
}

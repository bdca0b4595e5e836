//! Random commands on several stations, with pulled cables, restarts and alarms.

use crate::judge::{self, Delays, Mishap, Plant, Tally, Trial};
use crate::support::*;
use fastrand::Rng;

const OVERLOAD: u16 = 0x710;

impl Plant for MechatrolinkSimulation {
    fn shaft(&self, device: usize) -> sim::AxisSnapshot {
        self.device(device).axis
    }

    fn inject(&self, device: usize, mishap: Mishap) {
        let fault = match mishap {
            Mishap::Unplug => MechatrolinkFault::Unplug,
            Mishap::Plug => MechatrolinkFault::Plug,
            Mishap::Restart => MechatrolinkFault::Restart,
            Mishap::Alarm => MechatrolinkFault::Alarm(OVERLOAD, ms(100)),
        };
        self.inject(device, fault);
    }
}

fn trial(seed: u64, tally: &mut Tally) -> Result<(), String> {
    use Mode::*;
    let mut random = Rng::with_seed(seed);
    let drives: Vec<_> = (0..random.u8(1..=4)).filter_map(|_| random.choice(sizes())).collect();
    let period = ms(random.choice([1, 2, 4]).unwrap());
    let acceleration = random.choice([10.0, 100.0, 1000.0]).unwrap();
    let about = format!("seed {seed}: {} drives, {period:?}, {acceleration}", drives.len());

    let sim = MechatrolinkSimulation::new(drives);
    let mut bus = Bus::simulate_mechatrolink(&sim).unwrap();
    let modes = [ProfilePosition, ProfileVelocity, CyclicPosition, CyclicVelocity];
    let add = |(station, _): (u8, _)| {
        let config = judge::config(acceleration).modes(modes);
        (bus.add_axis(u16::from(station), config).unwrap(), modes.to_vec())
    };
    let axes = sim.stations().into_iter().map(add).collect();
    let before = sim.parameters(0).stored;
    bus.start(Settings::default().period(period)).unwrap();
    let delays = Delays { command: 0.3, watchdog: 0.01 };
    let trial = Trial::new((&sim, &mut bus), axes, (delays, acceleration), tally);
    trial.run(&mut random).map_err(|wrong| format!("{about}\n{wrong}"))?;

    drop(bus);
    for device in 0..sim.stations().len() {
        if sim.device(device).axis.powered || sim.parameters(device).stored != before {
            return Err(format!("{about}: {device} ends as {:?}", sim.device(device)));
        }
    }
    Ok(())
}

#[test]
fn no_shaft_moves_otherwise_than_asked() {
    let mut tally = Tally::default();
    let failures: Vec<_> = judge::seeds(12).filter_map(|it| trial(it, &mut tally).err()).collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n\n"));
    println!("{tally:?}");
    let Tally { speeds, arrivals, stops, stops_at_limits } = tally;
    assert!([speeds, arrivals, stops, stops_at_limits].iter().all(|&count| count >= 10));
}

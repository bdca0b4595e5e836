//! Random commands on random lines, with pulled cables, restarts and alarms.

use crate::judge::{self, Delays, Mishap, Plant, Tally, Trial};
use crate::support::*;
use fastrand::Rng;
use servobus_motion::Check;
use std::cell::RefCell;

/// An overload on the EV, and an excessive position error on the ASDA-A3.
const ALARM: u16 = 9;

/// A line, and the devices on it that have restarted.
struct Drives(SerialSimulation, RefCell<Vec<usize>>);

impl Plant for Drives {
    fn shaft(&self, device: usize) -> sim::AxisSnapshot {
        self.0.device(device).axis
    }

    fn inject(&self, device: usize, mishap: Mishap) {
        self.1.borrow_mut().extend((mishap == Mishap::Restart).then_some(device));
        self.0.inject(match mishap {
            Mishap::Unplug => SerialFault::Unplug(device),
            Mishap::Plug => SerialFault::Plug(device),
            Mishap::Restart => SerialFault::Restart(device),
            Mishap::Alarm => SerialFault::Alarm(device, ALARM, ms(100)),
        });
    }
}

fn trial(seed: u64, sabotaged: Option<Check>, tally: &mut Tally) -> Result<(), String> {
    use Mode::*;
    let mut random = Rng::with_seed(seed);
    let kinds: [(_, &[_]); 3] = [
        ("a3-modbus", &[ProfilePosition, ProfileVelocity]),
        ("ev", &[ProfilePosition, ProfileVelocity]),
        ("ev-lite", &[ProfileVelocity]),
    ];
    let mut drives: Vec<_> = (0..random.u8(1..=6)).filter_map(|_| random.choice(kinds)).collect();
    if random.u8(..10) == 0 {
        drives.fill(("vpv", &[]));
    }
    let names: Vec<_> = drives.iter().map(|drive| drive.0).collect();
    let bit_rate = random.choice([9600, 19_200, 38_400, 57_600, 115_200]).unwrap();
    let latency = ms(random.choice([0, 1, 16, 16]).unwrap());
    let acceleration = random.choice([10.0, 100.0, 1000.0]).unwrap();
    let about = format!("seed {seed}: {names:?}, {bit_rate}, {latency:?}, {acceleration}");

    let sim = SerialSimulation::new(SerialDevice::line(&names).unwrap());
    let sim = sim.seed(seed).bit_rate(bit_rate).adapter_latency(latency);
    let stored: Vec<_> = (0..names.len()).map(|device| sim.parameters(device).stored).collect();
    let plant = Drives(sim.clone(), RefCell::default());
    if random.u8(..3) == 0 {
        sim.inject(noise(0.001));
    }
    let mut rig = match Rig::start(sim, judge::config(acceleration)) {
        Err(error) if error.kind() == ErrorKind::Timing => return Ok(()),
        rig => rig.map_err(|error| format!("{about}: {error}"))?,
    };
    for (&axis, check) in rig.axes.iter().zip(sabotaged.into_iter().cycle()) {
        rig.bus[axis].sabotage_guard(check);
    }
    // A command is a dozen frames at most, each of which may wait for one to every other drive.
    let frame = 0.015 + latency.as_secs_f64() + 330.0 / f64::from(bit_rate);
    let delays = Delays { command: 0.3 + 12.0 * frame * names.len() as f64, watchdog: 1.0 };
    let axes = rig.axes.iter().zip(drives).map(|(&id, drive)| (id, drive.1.to_vec())).collect();
    let trial = Trial::new((&plant, &mut rig.bus), axes, (delays, acceleration), tally);
    trial.run(&mut random).map_err(|wrong| format!("{about}\n{wrong}"))?;

    (0..names.len()).for_each(|device| rig.sim.inject(SerialFault::Plug(device)));
    rig.bus.shut_down().map_err(|error| format!("{about}: {error}"))?;
    wait(&rig.sim, ms(500));
    for (device, mut stored) in stored.into_iter().enumerate() {
        // The EV keeps its timeout. An ASDA-A3 stores what it is sent until its restart is seen.
        stored.extend(names[device].starts_with("ev").then_some((0x090B, 1000)));
        let may_store = names[device] == "a3-modbus" && plant.1.borrow().contains(&device);
        if !may_store && rig.sim.parameters(device).stored != stored {
            return Err(format!("{about}: {device} has other stored parameters"));
        }
        let SerialSnapshot { axis, violations, has_moved_unguarded, .. } = rig.sim.device(device);
        if axis.powered || has_moved_unguarded || !violations.is_empty() {
            return Err(format!("{about}: {device} ends as {:?}", rig.sim.device(device)));
        }
    }
    Ok(())
}

#[test]
fn no_shaft_moves_otherwise_than_asked() {
    let mut tally = Tally::default();
    let failures: Vec<_> =
        judge::seeds(30).filter_map(|seed| trial(seed, None, &mut tally).err()).collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n\n"));
    println!("{tally:?}");
    let Tally { speeds, arrivals, stops, stops_at_limits } = tally;
    assert!([speeds, arrivals, stops, stops_at_limits].iter().all(|&count| count >= 20));
}

#[test]
fn the_judge_sees_a_guard_without_soft_limits() {
    let wrong =
        (0..20).find_map(|it| trial(it, Some(Check::SoftLimits), &mut Tally::default()).err());
    assert_says(wrong.map_or(Ok(()), Err), "has passed a soft limit");
}

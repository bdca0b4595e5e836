//! A whole bus whose master chip hands on damaged responses, judged by the shaft.

use crate::support::*;
use servobus::mechatrolink::{Link, PayloadSize, Slot, Station};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

struct FaultyChip {
    sim: MechatrolinkSimulation,
    stations: [(Station, PayloadSize); 1],
    random: fastrand::Rng,
    is_faulty: Arc<AtomicBool>,
    cycles: u32,
}

impl Link for FaultyChip {
    fn stations(&self) -> &[(Station, PayloadSize)] {
        &self.stations
    }

    fn period(&self) -> Duration {
        ms(1)
    }

    fn exchange(&mut self, slots: &mut [Slot]) {
        let mut response = self.sim.exchange(3, slots[0].command(), ms(1)).unwrap();
        self.cycles += 1;
        if self.is_faulty.load(Relaxed) && self.cycles.is_multiple_of(3) && self.random.bool() {
            // Mostly the position, the speed and the torque: damage elsewhere soon ends the run.
            let place = if self.random.u8(..40) == 0 { 0..20 } else { 20..32 };
            response[self.random.usize(place)] ^= self.random.u8(..);
        }
        slots[0].set_response(&response);
    }
}

#[test]
fn damaged_responses_never_move_the_shaft_otherwise_than_asked() {
    let mut arrivals = 0;
    for (seed, mode) in
        (0..60).zip([Mode::CyclicPosition, Mode::ProfilePosition].into_iter().cycle())
    {
        let (sim, is_faulty) = (MechatrolinkSimulation::new([HiwinE::new()]), Arc::default());
        let chip = FaultyChip {
            sim: sim.clone(),
            stations: [(Station::new(3).unwrap(), PayloadSize::Long)],
            random: fastrand::Rng::with_seed(seed),
            is_faulty: Arc::clone(&is_faulty),
            cycles: 0,
        };
        let mut bus = Bus::on_mechatrolink(chip).unwrap();
        let x = bus.add_axis(3, AxisConfig::new("x").modes([mode]).max_velocity(2.0)).unwrap();
        bus.start(Settings::default().realtime(Realtime::none())).unwrap();
        is_faulty.store(true, Relaxed);
        for step in [0.25, -0.25].repeat(5) {
            let before = sim.device(0).axis.position;
            let _ = bus.reset_all().and_then(|()| bus.enable_all());
            let has_arrived = bus[x].move_by(step).is_ok_and(|it| bus.complete(it).is_ok());
            (0..100).for_each(|_| _ = bus.cycle());
            let shaft = sim.device(0).axis;
            let share = (shaft.position - before) / step;
            let least = if has_arrived { 0.96 } else { -0.04 };
            assert!((least..=1.04).contains(&share), "seed {seed}: {share} of the move");
            assert!(shaft.peak_demand_velocity <= 2.0 + 5.0, "seed {seed}: {shaft:?}");
            arrivals += u32::from(has_arrived);
        }
    }
    assert!(arrivals >= 100, "{arrivals}");
}

//! Random commands on a vertical axis with a brake, switches and hard stops.

use crate::rig::*;
use crate::uncounted::Uncounted;
use allocation_counter::{measure, opt_out};
use servobus::{Brake, Realtime};

/// Beyond the limit switch at 3 turns there is room to stop.
const HIGHEST: f64 = 3.8;
const STOP: f64 = -2.0;

fn command(random: &mut fastrand::Rng) -> Command {
    let signed = 2.0 * random.f64() - 1.0;
    let command = match random.u8(..14) {
        0 | 1 => Command::jog(10.0 * signed),
        2 => Command::inch(signed),
        3 => Command::move_to(1.0 + 2.0 * signed),
        4 => Command::run_at(signed.abs() * 10.0),
        5 => Command::home(Homing::to_switch(Positive).velocities(4.0, 1.0).position(1.0)),
        6 => Command::home(Homing::to_limit(Positive).velocities(4.0, 1.0).position(3.0)),
        7 => {
            Command::home(Homing::to_hard_stop(Negative, 30.0).velocities(4.0, 1.0).position(STOP))
        }
        8 => Command::halt(),
        9 => Command::stop(),
        10 => Command::disable(),
        11 => Command::reset(),
        _ => Command::enable(),
    };
    command.deceleration(40.0 + 60.0 * random.f64())
}

/// Returns how often the axis has been homed.
fn play(seed: u64) -> usize {
    let mut random = fastrand::Rng::with_seed(seed);
    let drive = drives().nth(seed as usize % 3).unwrap();
    let io = if drive.is_canopen() { Device::io_node() } else { Device::io_terminal() };
    let mechanics = Mechanics::default().gravity(-0.1).hard_stops(STOP..99.0);
    let sim = Simulation::new([
        io,
        drive.mechanics(mechanics).brake(sim::Brake::by_output(Pin::output(IO, 0))),
    ]);
    let bus = match sim.can_bit_rate() {
        Some(_) => Bus::on_canopen(Uncounted(sim.clone()), Default::default()),
        None => Bus::on_ethercat(Uncounted(sim.clone()), Default::default()),
    };
    let mut rig = Rig::on(bus.unwrap(), sim);
    let (home, limit) = (rig.wire(0, 1.0..1.2), rig.wire(1, 3.0..99.0));
    let brake = Brake::on_terminal(rig.output).opening_time(ms(45)).closing_time(ms(25));
    let config = config()
        .brake(brake)
        .home_switch(home)
        .limit_switch(Positive, limit)
        .stop_input(rig.inputs[2]);
    let x = rig.add(config.soft_limits(-1.5..=2.5).feature(Feature::TorqueLimit));
    let handle = rig.bus.handle(x);
    rig.bus.start(Settings::default().realtime(Realtime::none())).unwrap();

    let mut homings = 0;
    let counted = measure(|| {
        for _ in 0..40 {
            let command = command(&mut random);
            if random.u8(..3) > 0 {
                let _ = (rig.x().reset(), rig.x().enable());
            }
            match random.u8(..12) {
                0 => _ = rig.x().hold_stop(),
                1 => opt_out(|| rig.sim.set_input(Pin::input(IO, 2), true)),
                2 | 3 => opt_out(|| drop(handle.start(command))),
                4 => _ = rig.x().queue(command),
                _ => _ = rig.x().start(command),
            }
            let (mut was_homed, longest) = (rig.x().is_homed(), [10, 100, 2500][random.usize(..3)]);
            rig.run_with(ms(random.u64(1..longest)), |rig| {
                let mut shaft = None;
                opt_out(|| shaft = Some(rig.shaft()));
                let (shaft, x) = (shaft.unwrap(), rig.x());
                let is_pressing = shaft.position < STOP && shaft.powered;
                assert!(
                    shaft.moved_freely == 0.0 && shaft.moved_against_brake < 0.01,
                    "seed {seed}: {shaft:?}"
                );
                assert!(
                    shaft.position < HIGHEST && !(is_pressing && shaft.torque < -0.31),
                    "seed {seed}: {shaft:?}"
                );
                // Each home has the position that the shaft has there.
                let is_right =
                    (x.position() - shaft.position).abs() < 0.02 || x.velocity().abs() > 0.1;
                assert!(is_right, "seed {seed}: it says {}: {shaft:?}", x.position());
                homings +=
                    usize::from(!std::mem::replace(&mut was_homed, x.is_homed()) && was_homed);
                let is_expected = |it| {
                    matches!(
                        it,
                        AxisError::SoftLimit(_)
                            | AxisError::LimitSwitch(_)
                            | AxisError::StopInput
                            | AxisError::HomeNotFound
                    )
                };
                assert!(x.error().is_none_or(is_expected), "seed {seed}: {:?}", x.error());
            });
            rig.x().release_stop();
            opt_out(|| rig.sim.set_input(Pin::input(IO, 2), false));
        }
    });
    assert_eq!((counted.count_total, counted.count_current), (0, 0), "seed {seed}");
    homings
}

#[test]
fn the_weight_never_falls_home_is_never_wrong_and_the_heap_is_left_alone() {
    let seeds = std::env::var("SERVOBUS_SEEDS").map_or(24, |it| it.parse().unwrap());
    let homings: usize = (0..seeds).map(play).sum();
    assert!(homings > seeds as usize / 2, "{homings}");
}

//! Many drives on one line: who is served first, and which lines are refused.

use crate::support::*;
use servobus::serial::{self, Link, Worker};
use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

fn evs(count: usize) -> SerialSimulation {
    SerialSimulation::new(vec![SerialDevice::ev(); count])
}

/// Behind a USB adapter's default latency timer.
fn slow(sim: SerialSimulation) -> SerialSimulation {
    sim.adapter_latency(ms(16))
}

fn all_running(sim: SerialSimulation, config: AxisConfig, velocity: f64) -> Rig {
    let mut rig = Rig::start(sim, config).unwrap();
    rig.bus.enable_all().unwrap();
    let runs: Vec<_> = rig.axes.iter().map(|&it| rig.bus[it].run_at(velocity).unwrap()).collect();
    runs.into_iter().try_for_each(|run| rig.bus.complete(run)).unwrap();
    rig
}

#[track_caller]
fn assert_still_running(rig: &Rig, devices: impl IntoIterator<Item = usize>, velocity: f64) {
    for device in devices {
        let shaft = rig.sim.device(device).axis;
        let seen = (shaft.velocity, shaft.alarm, rig.bus[rig.axes[device]].error());
        assert_eq!(seen, (velocity, None, None), "device {device}");
    }
}

/// Station 1 saves over and over. Station 2, which is second in its group frame, comes and goes.
fn eight_evs_run_for(time: Duration) {
    let mut rig = all_running(slow(evs(8)), AxisConfig::new("x"), 5.0);
    let (end, entry) = (rig.bus.now() + time, rig.bus.find_entry(1, "03-12").unwrap());
    let (writes_before, mut saves) = (rig.sim.device(0).stored_writes, 0);
    while rig.bus.now() < end {
        let fault = if saves % 4 == 3 { SerialFault::Plug(1) } else { SerialFault::Unplug(1) };
        rig.sim.inject(fault);
        rig.write("03-12", &(100 + saves).to_string()).unwrap();
        assert!(rig.bus.store_entry(1, &entry).unwrap());
        rig.run(ms(20_000));
        saves += 1;
        assert_still_running(&rig, [0, 2, 3, 4, 5, 6, 7], 5.0);
    }
    assert!(saves >= 4 && rig.bus.health().devices[1].recoveries > 0, "{saves}");
    assert_eq!(rig.sim.device(0).stored_writes - writes_before, saves);
    assert_eq!(rig.sim.device(1).axis.velocity, 0.0);
    rig.assert_orderly();
}

#[test]
fn eight_evs_behind_a_slow_adapter_run_while_one_is_unplugged_and_another_saves() {
    eight_evs_run_for(Duration::from_secs(150));
}

#[test]
#[ignore = "takes several seconds"]
fn eight_evs_keep_that_up_for_an_hour() {
    eight_evs_run_for(Duration::from_secs(3600));
}

#[test]
fn an_unplugged_neighbour_never_carries_an_axis_past_its_soft_limit() {
    let lines = [
        || evs(2),
        || slow(evs(2)),
        || evs(2).bit_rate(9600),
        || slow(evs(8)),
        || {
            SerialSimulation::new([
                SerialDevice::asda_a3(),
                SerialDevice::asda_a3(),
                SerialDevice::ev_lite(),
            ])
        },
    ];
    for (index, line) in lines.into_iter().enumerate() {
        for delay in (0..2600).step_by(130) {
            let mut rig =
                Rig::start(line(), AxisConfig::new("x").soft_limits(-1.0..=30.0)).unwrap();
            rig.bus.enable_all().unwrap();
            rig.axes.clone().into_iter().for_each(|it| _ = rig.bus[it].run_at(10.0).unwrap());
            rig.run(ms(400 + delay));
            rig.sim.inject(SerialFault::Unplug(1));
            rig.run(ms(5000));
            for device in (0..rig.axes.len()).filter(|&device| device != 1) {
                let shaft = rig.sim.device(device).axis;
                let is_right = (18.0..=30.0).contains(&shaft.highest) && shaft.alarm.is_none();
                assert!(is_right && shaft.velocity == 0.0, "line {index}, {delay} ms: {shaft:?}");
            }
        }
    }
}

#[test]
fn a_cut_cable_and_commands_to_the_lost_stations_leave_the_others_running() {
    for sim in [evs(8), slow(evs(8))] {
        let mut rig = all_running(sim, AxisConfig::new("x"), 5.0);
        (2..8).for_each(|device| rig.sim.inject(SerialFault::Unplug(device)));
        for round in 0..100 {
            for &lost in &rig.axes[2..] {
                let _ = match round % 3 {
                    0 => rig.bus[lost].run_at(1.0),
                    1 => rig.bus[lost].halt(),
                    _ => rig.bus[lost].reset(),
                };
            }
            rig.run(ms(50));
        }
        let entry = rig.bus.find_entry(3, "03-10").unwrap();
        assert_says(rig.bus.read_entry(3, &entry), "no reply");
        assert_still_running(&rig, [0, 1], 5.0);
        assert_eq!(rig.bus[rig.axes[7]].error(), Some(AxisError::Unreachable));
    }
}

#[test]
fn a_stop_waits_for_no_more_than_the_frame_on_the_line() {
    for delay in (0..400).step_by(20) {
        let mut rig = all_running(slow(evs(8)), AxisConfig::new("x"), 5.0);
        // The line is full of new orders, and the axis's own is half sent.
        for &axis in &rig.axes {
            rig.bus[axis].start(Command::run_at(6.0).acceleration(50.0)).unwrap();
        }
        rig.run(ms(delay));
        rig.bus[rig.axes[5]].halt().unwrap();
        // A group frame under way, the ramp and the stop take 46, 30 and 26 ms, and braking 60.
        rig.run(ms(180));
        assert_eq!(rig.sim.device(5).axis.velocity, 0.0, "{delay} ms");
    }
}

#[test]
fn a_halt_in_every_cycle_does_not_starve_the_others() {
    let mut rig = all_running(slow(evs(3)), AxisConfig::new("x"), 5.0);
    for _ in 0..300 {
        rig.bus[rig.x].halt().unwrap();
        rig.run(ms(10));
    }
    assert_eq!(rig.shaft().velocity, 0.0);
    assert_still_running(&rig, [1, 2], 5.0);
}

#[test]
fn group_frames_poll_evs_faster_than_two_frames_each() {
    for device in [SerialDevice::ev(), SerialDevice::ev_lite()] {
        let mut rig =
            all_running(slow(SerialSimulation::new(vec![device; 8])), AxisConfig::new("x"), 5.0);
        let is_fresh = |_: &u32| rig.bus.cycle().is_ok() && !rig.bus[rig.x].is_stale();
        let polls = (0..1000).filter(is_fresh).count();
        // The shortest exchange takes 24 ms here, so 16 of them would allow 26 polls in 10 s.
        assert!(polls >= 29, "{polls}");
    }
}

#[test]
fn a_line_that_is_too_slow_is_refused_with_a_cure_that_works() {
    let start = |sim| Rig::start(sim, AxisConfig::new("x"));
    let sim = slow(evs(15).bit_rate(9600));
    let before = sim.parameters(0);
    let error = start(sim.clone()).map(drop).unwrap_err();
    assert_eq!((error.kind(), sim.parameters(0)), (ErrorKind::Timing, before));
    assert_says(
        Err::<(), _>(error),
        "use 19200 bit/s, or set the USB adapter's latency timer to 1 ms",
    );
    for cured in [slow(evs(15).bit_rate(19_200)), evs(15).bit_rate(9600).adapter_latency(ms(1))] {
        let mut rig = all_running(cured, AxisConfig::new("x"), 2.0);
        rig.sim.inject(SerialFault::Unplug(0));
        rig.run(ms(20_000));
        assert_still_running(&rig, 1..15, 2.0);
    }
}

#[test]
fn the_watchdog_is_as_the_settings_say_where_the_drive_can() {
    use SerialDevice as Device;
    for (device, asked, armed) in [
        (Device::ev(), 200, 200),
        (Device::ev_lite(), 5000, 1000),
        (Device::vpv(), 2500, 2500),
        (Device::asda_a3(), 2500, 2000),
        (Device::asda_a3().preset(0x0308, 9), 200, 1000),
    ] {
        let mut rig =
            Rig::declare(SerialSimulation::new([device]), AxisConfig::new("x"), Options::default());
        rig.bus.start(Settings::default().watchdog(ms(asked))).unwrap();
        rig.bus.enable_all().unwrap();
        rig.run(ms(3000));
        assert_eq!((rig.sim.device(0).watchdog, rig.bus[rig.x].error()), (Some(ms(armed)), None));
    }
    let mut rig = Rig::declare(slow(evs(8)), AxisConfig::new("x"), Options::default());
    assert_says(rig.bus.start(Settings::default().watchdog(ms(100))), "a longer watchdog");
}

#[test]
fn the_simulated_line_takes_the_time_of_its_bit_rate_and_its_adapter() {
    // Eight characters out and seven back, 3.5 characters or 1.75 ms of silence, and 1.25 ms.
    for (bit_rate, latency, millis) in [(9600, 0, 20.52), (115_200, 0, 4.3), (38_400, 16, 22.9)] {
        let sim = evs(1).bit_rate(bit_rate).adapter_latency(ms(latency));
        sim.send(&Request::Read(0x0308, 1).emit(ONE, Framing::Rtu));
        assert_eq!(sim.receive(&mut [0; 16], sim.now() + ms(100)), 7);
        assert_near(sim.now().as_nanos() as f64 / 1e6, millis, 0.01);
    }
}

/// A port that fails at once while it is gone, and counts those calls.
struct Adapter(SimulatedPort, Arc<(AtomicBool, AtomicU32)>);

impl Adapter {
    fn check(&self) -> io::Result<()> {
        if self.1.0.load(Relaxed) {
            self.1.1.fetch_add(1, Relaxed);
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        Ok(())
    }
}

impl Link for Adapter {
    fn now(&self) -> rt::Instant {
        self.0.now()
    }

    fn send(&mut self, frame: &[u8]) -> io::Result<()> {
        self.check().and_then(|()| self.0.send(frame))
    }

    fn receive(&mut self, buffer: &mut [u8], deadline: rt::Instant) -> io::Result<usize> {
        self.check().and_then(|()| self.0.receive(buffer, deadline))
    }
}

#[test]
fn a_port_that_fails_is_left_alone_between_tries_and_used_again() {
    let (sim, state) = (evs(1), Arc::<(AtomicBool, AtomicU32)>::default());
    let settings = serial::Settings::asda_a3().stations([ONE]);
    let mut line = Line::new(Adapter(SimulatedPort(sim.clone()), state.clone()), settings);
    let found = line.scan_modbus().unwrap()[0];
    let mut worker = Worker::new(line);
    let mut drive = worker.attach(&[(found, None)]).unwrap().remove(0);
    state.0.store(true, Relaxed);
    let began = std::time::Instant::now();
    for _ in 0..20 {
        worker.step();
        wait(&sim, ms(100));
    }
    // A slower host only makes this longer.
    assert!(began.elapsed() >= ms(40) && state.1.load(Relaxed) <= 40);
    drive.update(sim.now());
    assert_says(drive.contact().lost.map_or(Ok(()), Err), "check that the adapter is plugged in");
    state.0.store(false, Relaxed);
    (0..1000).for_each(|_| worker.step());
    (0..2).for_each(|_| {
        drive.update(sim.now());
        (0..5).for_each(|_| worker.step());
    });
    assert_eq!((drive.contact().lost, drive.contact().recoveries), (None, 1));
}

#[test]
fn a_bus_runs_on_the_users_own_link() {
    let lines = [
        (SerialDevice::ev(), serial::Settings::ev().bit_rate(38_400), "03-10", "3000"),
        (SerialDevice::vpv(), serial::Settings::vpv(), "P061", "360000"),
    ];
    for (device, settings, name, value) in lines {
        let link = SimulatedPort(SerialSimulation::new([device.station(2)]));
        let mut bus = Bus::on_serial(link, settings.stations([1, 2].map(Station::new))).unwrap();
        let entry = bus.find_entry(2, name).unwrap();
        assert_eq!(bus.read_entry(2, &entry).unwrap().to_string(), value);
    }
    assert_says(Bus::on_serial(SimulatedPort(evs(0)), serial::Settings::ev()), "nothing answers");
}

#[test]
fn a_link_that_keeps_panicking_does_not_abort_the_process() {
    use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
    static IS_BROKEN: AtomicBool = AtomicBool::new(false);
    struct Fragile(SimulatedPort);
    impl serial::Link for Fragile {
        fn now(&self) -> rt::Instant {
            self.0.now()
        }

        fn send(&mut self, frame: &[u8]) -> std::io::Result<()> {
            assert!(!IS_BROKEN.load(Relaxed), "the link's own fault");
            self.0.send(frame)
        }

        fn receive(&mut self, buffer: &mut [u8], deadline: rt::Instant) -> std::io::Result<usize> {
            self.0.receive(buffer, deadline)
        }
    }
    let link = Fragile(SimulatedPort(SerialSimulation::new([SerialDevice::ev()])));
    let mut bus = Bus::on_serial(link, serial::Settings::asda_a3()).unwrap();
    bus.add_axis(1, AxisConfig::new("x")).unwrap();
    bus.start(Settings::default().realtime(Realtime::none())).unwrap();
    IS_BROKEN.store(true, Relaxed);
    assert_says(bus.shut_down(), "the line's thread has ended");
}

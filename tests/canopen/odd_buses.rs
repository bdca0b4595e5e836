//! Adapters that drop frames, hosts that are late, and neighbours that misbehave.

use crate::support::*;
use servobus::{Options, Profile, Realtime};

/// A CANable's firmware queues 27 frames, and drops any more without a word.
struct Canable(SimulatedLink);

impl Clock for Canable {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.0.sleep_until(deadline);
    }
}

impl Link for Canable {
    fn bit_rate(&self) -> BitRate {
        self.0.bit_rate()
    }

    fn echoes(&self) -> bool {
        false
    }

    fn send(&mut self, frame: &Frame) -> std::io::Result<()> {
        assert!(self.0.send(frame).is_ok(), "the adapter has dropped {frame}");
        Ok(())
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        self.0.receive(deadline)
    }
}

#[test]
fn an_adapter_that_holds_27_frames_is_never_given_more() {
    for bit_rate in [125_000, 1_000_000] {
        let drives = (111..=126).map(|id| Device::a3m().node_id(id));
        let builder = Simulation::builder().devices(drives.chain([io_node().node_id(3)]));
        let mut sim = builder.can_bit_rate(bit_rate).can_transmit_queue(27).build();
        sim.sleep_until(sim.now() + ms(100));
        let link = Canable(SimulatedLink { sim: sim.clone(), echoes: false });
        let mut bus = Bus::on_canopen(link, Options::default()).unwrap();
        assert_eq!(bus.devices().len(), 17);
        bus.write_bytes(3, NOTE, &[b'x'; 1000]).unwrap();
        let config = config().modes([Mode::InterpolatedPosition, Mode::ProfilePosition]);
        let axes = (111..=126).map(|at| bus.add_axis(at, config.clone()).unwrap()).collect();
        bus.start(servobus::Settings::default().realtime(Realtime::none())).unwrap();
        bus.enable_all().unwrap();
        let mut rig = Rig { sim, bus, axes };
        rig.complete(15, Command::move_by(1.0));
        rig.run(ms(1000));
        assert_near(rig.sim.axis(15).position, 1.0, 1e-3);
    }
}

/// Passes frames on, except the requests to node 1 for the object at `index`.
struct Filter {
    link: SimulatedLink,
    index: u16,
}

impl Clock for Filter {
    fn now(&self) -> Instant {
        self.link.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.link.sleep_until(deadline);
    }
}

impl Link for Filter {
    fn bit_rate(&self) -> BitRate {
        self.link.bit_rate()
    }

    fn echoes(&self) -> bool {
        true
    }

    fn send(&mut self, frame: &Frame) -> std::io::Result<()> {
        let is_dropped = frame.id() == 0x601 && frame.data()[1..3] == self.index.to_le_bytes();
        if is_dropped { Ok(()) } else { self.link.send(frame) }
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        self.link.receive(deadline)
    }
}

#[test]
fn a_node_may_stay_silent_on_a_communication_object_that_it_lacks() {
    for index in [0x1018, 0x1019, 0x1016] {
        let sim = Simulation::new([Device::a3m()]);
        let mut master = Master::open(Filter { link: link(&sim), index }).unwrap();
        master.start(for_all(&master, &drive_setup()), Settings::new(ms(4))).unwrap();
        assert!(master.cycle().unwrap().is_complete && events(&mut master).is_empty());
    }
}

#[test]
fn a_node_that_stops_answering_in_the_scan_hides_no_other_and_is_never_started() {
    let sim = Simulation::new([Device::a3m().quirk(Quirk::MailboxTime(ms(700))), Device::a3m()]);
    let mut master = Master::open(link(&sim)).unwrap();
    assert_eq!(master.devices().len(), 2);
    let mut start = |id| master.start([(node(id), drive_setup())].into(), Settings::new(ms(4)));
    assert!(matches!(failure(start(1)), Failure::SdoTimeout(_)));
    start(2).unwrap();
}

#[test]
fn the_scan_finds_a_guarded_drive_that_stopped_when_its_master_died() {
    let device = Device::a3m().without_object(0x1016).preset(0x1029, 1, 2);
    let mut sim = Simulation::new([device]);
    std::mem::forget(running(&sim, ms(4)));
    sim.sleep_until(sim.now() + ms(500));
    while sim.receive_can(sim.now()).is_some() {}
    assert_eq!(sim.nmt_state(0), Some(4));
    assert_eq!(Master::open(link(&sim)).unwrap().devices().len(), 1);
}

#[test]
fn a_slow_node_beside_a_quick_one_is_waited_for_if_its_own_profile_says_so() {
    let sim = Simulation::new([Device::a3m(), Device::a3m().quirk(Quirk::BootTime(ms(3000)))]);
    let options = Options::default().profile_at(2, Profile::new().boot_timeout(ms(8000)));
    assert_eq!(Bus::simulate_with(&sim, options).unwrap().devices().len(), 2);
    assert!(sim.now() < Instant::default() + ms(5000));
}

#[test]
fn a_restart_ends_when_the_node_answers_with_or_without_a_boot_up_message() {
    for quirk in [Quirk::NoBootUp, Quirk::BusyAfterBoot(ms(800))] {
        let (sim, mut master) = open([io_node().quirk(quirk)]);
        sim.set_object(0, 0x2001, 0, 5);
        master.reset(node(1)).unwrap();
        assert_eq!(read(&mut master, 1, Address::new(0x2001, 0)).unwrap(), [0; 4]);
    }
}

#[test]
fn an_entry_of_0x1016_that_watches_another_node_is_left_to_it() {
    let eds = io_eds().replace(
        "[1016sub0]\nParameterName=1016sub0\nDataType=5\nAccessType=ro\nDefaultValue=1",
        "[1016sub2]\nDataType=7\nAccessType=rw\nDefaultValue=0\n\
         [1016sub0]\nDataType=5\nAccessType=ro\nDefaultValue=2",
    );
    let watcher = Device::from_description(describe(&eds)).preset(0x1016, 1, 2 << 16 | 900);
    let (sim, mut master) = open([watcher, io_node()]);
    master.start(for_all(&master, &Setup::default()), Settings::new(ms(4))).unwrap();
    let entries = [1, 2].map(|sub_index| sim.object(0, 0x1016, sub_index).unwrap());
    assert_eq!(entries, [2 << 16 | 900, 127 << 16 | 100]);
}

#[test]
fn an_object_that_cannot_be_read_back_is_written_if_its_type_is_known() {
    let unreadable =
        eds(&[("1000", 7, "ro", "0x20192"), ("2000", 6, "wo", "0"), ("6081", 7, "wo", "0")]);
    let sim = Simulation::new([Device::from_description(describe(&unreadable))]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let mut write = |name: &str| {
        let entry = bus.find_entry(1, name)?;
        bus.write_entry(1, &entry, &entry.parse("1234")?)
    };
    write("0x6081").unwrap();
    assert_eq!(sim.object(0, 0x6081, 0), Some(1234));
    assert!(write("0x2000").unwrap_err().to_string().ends_with("description file"));
}

#[test]
fn syncs_beyond_the_a3ms_window_of_50_us_are_counted() {
    let sim = Simulation::builder().devices([Device::a3m()]).host_jitter(Duration::ZERO).build();
    let mut rig = Rig::declared(sim, &config());
    rig.bus.start(servobus::Settings::default().period(ms(4))).unwrap();
    rig.run(ms(1000));
    assert_eq!(rig.bus.health().devices[0].missed_syncs, Some(0));
    for _ in 0..3 {
        // A cycle ends 0.4 ms after its SYNC, and the targets take 0.3 ms.
        rig.sim.sleep_until(rig.sim.now() + us(3700));
        rig.run(ms(200));
    }
    let health = rig.bus.health();
    assert_eq!((health.devices[0].missed_syncs, health.frames.skipped), (Some(3), 0));
}

/// A host that wakes 80 µs late from every wait, and is on time when it spins.
struct Drowsy(SimulatedLink);

impl Clock for Drowsy {
    fn now(&self) -> Instant {
        self.0.now()
    }

    fn sleep_until(&mut self, deadline: Instant) {
        self.0.sleep_until(deadline + us(80));
    }

    fn spin_until(&mut self, deadline: Instant) {
        self.0.sleep_until(deadline);
    }
}

impl Link for Drowsy {
    fn bit_rate(&self) -> BitRate {
        self.0.bit_rate()
    }

    fn echoes(&self) -> bool {
        true
    }

    fn send(&mut self, frame: &Frame) -> std::io::Result<()> {
        self.0.send(frame)
    }

    fn receive(&mut self, deadline: Instant) -> Option<Received> {
        self.0.receive(if deadline > self.now() { deadline + us(80) } else { deadline })
    }
}

#[test]
fn a_final_spin_keeps_the_sync_within_its_window() {
    let missed = [Duration::ZERO, us(200)].map(|spin| {
        let sim =
            Simulation::builder().devices([Device::a3m()]).host_jitter(Duration::ZERO).build();
        let mut bus = Bus::on_canopen(Drowsy(link(&sim)), Options::default()).unwrap();
        bus.add_axis(1, config()).unwrap();
        let settings = servobus::Settings::default().period(ms(4)).realtime(Realtime::none());
        bus.start(settings.final_spin(spin)).unwrap();
        (0..200).for_each(|_| assert!(bus.cycle().unwrap().is_complete));
        bus.health().devices[0].missed_syncs.unwrap()
    });
    assert!(missed[0] >= 150 && missed[1] == 0, "{missed:?}");
}

#[test]
fn a_save_has_ten_seconds_or_what_the_profile_gives() {
    let patient = Profile::new().store_timeout(ms(15_000));
    for (delay, profile, works) in
        [(9000, Profile::new(), true), (12_000, Profile::new(), false), (12_000, patient, true)]
    {
        let sim = Simulation::new([Device::a3m()]);
        let mut bus = Bus::simulate_with(&sim, Options::default().profile(profile)).unwrap();
        sim.inject(Fault::SlowAnswer { device: 0, delay: ms(delay) });
        match bus.write_bytes(1, Address::new(0x1010, 1), b"save") {
            Ok(()) => assert!(works),
            Err(error) => {
                assert!(!works && error.to_string().contains("timeouts.store"), "{error}")
            }
        }
    }
}

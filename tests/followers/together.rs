//! Handles, the heap, CANopen, and followers of followers.

use crate::cams::{lift, lifted};
use crate::rig::{NEAR, Rig, assert_near, config};
use crate::uncounted::Uncounted;
use allocation_counter::{measure, opt_out};
use servobus::sim::{Device, Simulation};
use servobus::{
    Blending, Bus, Camming, Command, CommandError, CouplingError, Gear, Realtime, Settings, Status,
};
use std::time::Duration;

#[test]
fn a_sequence_on_another_thread_builds_swaps_and_removes_cams() {
    let sim = Simulation::new([Device::sdp(), Device::a3e()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let [x, m] = [(0, "x"), (1, "m")].map(|(at, name)| bus.add_axis(at, config(name)).unwrap());
    let (x, m) = (bus.handle(x), bus.handle(m));
    let _runner = bus.spawn(Settings::default()).unwrap();
    let cause = |outcome: Result<(), CommandError>| outcome.unwrap_err().cause();
    let sequence = async {
        x.enable().await?;
        m.enable().await?;
        let old = x.add_cam(lift(1.0)).await?;
        let camming = |cam| Camming::new(m.id(), cam).master_speed(3.0);
        assert!(x.check_cam(camming(old).master_speed(10.0)).await.is_err());
        x.check_cam(camming(old)).await?;
        x.start(Command::cam_in(camming(old))).await?;
        assert_eq!(cause(x.remove_cam(old).await), CouplingError::CamInUse.into());

        let new = x.add_cam(lift(-0.5)).await?;
        let swap = x.start(Command::cam_in(camming(new).starting_at(4.0)));
        m.start(Command::move_to(5.5).velocity(3.0).acceleration(10.0)).await?;
        swap.await?;
        x.remove_cam(old).await?;
        let stale = x.start(Command::cam_in(camming(old))).await;
        assert_eq!(cause(stale), CouplingError::NoSuchCam.into());
        x.start(Command::superimpose(2.0)).await?;
        x.halt().await
    };
    smol::block_on(sequence).unwrap();
    assert_near(sim.axis(0).position, 1.5, NEAR);
}

#[test]
fn a_running_bus_refuses_a_cam_that_it_has_no_room_for() {
    let mut rig = Rig::new();
    let handle = rig.bus.handle(rig.x);
    let added: Vec<_> = (0..65).map(|_| handle.add_cam(lift(1.0))).collect();
    rig.run(10);
    let added: Vec<_> = added.into_iter().map(smol::block_on).collect();
    assert!(added[..64].iter().all(Result::is_ok));
    assert_eq!(added[64].clone().unwrap_err().cause(), CouplingError::NoRoomForCam.into());
}

#[test]
fn the_cyclic_thread_neither_allocates_nor_frees() {
    let sim = Simulation::new([Device::sdp(), Device::sdp()]);
    let bus = Bus::on_ethercat(Uncounted(sim.clone()), Default::default()).unwrap();
    let settings = Settings::default().realtime(Realtime::none());
    let mut rig = Rig::on(bus, sim, [config("x"), config("m")], (0, settings));
    let handle = rig.bus.handle(rig.x);
    let (mut fresh, mut spent) = (vec![lift(0.5); 8], Vec::with_capacity(8));
    rig.demands.reserve(200_000);
    rig.master_does(Command::run_at(3.0));
    let counted = measure(|| {
        while let Some(cam) = fresh.pop() {
            let (m, mut sent) = (rig.m, None);
            let own = rig.add(cam);
            opt_out(|| sent = Some(handle.add_cam(lift(1.0))));
            rig.run(2);
            let mut handed = own;
            opt_out(|| handed = smol::block_on(sent.take().unwrap()).unwrap());
            let (master, follower) = (rig.m().demand_position(), rig.x().demand_position());
            let camming = |cam| Camming::new(m, cam).master_speed(3.0).relative_to_follower();
            rig.bus.axes().check_cam(rig.x, camming(own)).unwrap();
            for command in [
                Command::gear_in(Gear::fraction(m, 2, 3).in_step_at(master + 2.0, follower + 0.5)),
                Command::shift_phase_by(0.2),
                Command::cam_in(camming(own)),
                Command::superimpose(0.3),
                Command::cam_in(camming(handed).after_present_cam()),
                Command::halt(),
            ] {
                rig.complete(command);
            }
            for _ in 0..10 {
                rig.x().queue(Command::move_by(0.1).pass_through(Blending::High)).unwrap();
            }
            rig.complete(Command::superimpose(-0.1));
            spent.push(rig.bus.axes_mut().remove_cam(own).unwrap());
            // A future that is dropped at once must not leave its cam for the cycle to free.
            opt_out(|| drop(handle.remove_cam(handed)));
            rig.run(2);
            assert!(rig.bus.axes_mut().remove_cam(handed).is_err());
        }
    });
    assert_eq!((counted.count_total, counted.count_current), (0, 0));
}

#[test]
fn a_gear_a_cam_and_a_passed_target_work_on_canopen() {
    let sim = Simulation::builder()
        .devices([Device::a3m(), Device::a3m()])
        .can_bit_rate(1_000_000)
        .build();
    let settings = Settings::default().period(Duration::from_millis(4));
    let mut rig =
        Rig::on(Bus::simulate(&sim).unwrap(), sim, [config("x"), config("m")], (1, settings));
    let first = Command::move_to(4.0).velocity(3.0).acceleration(20.0).pass_through(Blending::Low);
    rig.m().start(first).unwrap();
    let last = rig.m().queue(Command::move_to(9.5).velocity(2.0).acceleration(20.0)).unwrap();
    rig.complete(Command::gear_in(Gear::new(rig.m, 0.5).in_step_at(2.0, 0.5)));
    rig.run(30);
    assert_near(rig.shafts().1, 0.5 * rig.shafts().0 - 0.5, NEAR);
    let camming = rig.camming(lift(1.0)).relative_to_follower().starting_at(4.0);
    rig.complete(Command::cam_in(camming));
    assert_near(rig.m().demand_velocity(), 2.0, 0.2);
    assert_eq!(rig.wait(last), Status::Done);
    assert_near(rig.shafts().1, 1.5 + lifted(1.0, 9.5), NEAR);
}

#[test]
fn a_follower_of_a_follower_meets_its_point_and_all_stop_together_at_shutdown() {
    let sim = Simulation::new([Device::sdp(), Device::sdp(), Device::sdp()]);
    let mut bus = Bus::simulate(&sim).unwrap();
    let source = bus.add_axis(2, config("source")).unwrap();
    let mut rig = Rig::on(bus, sim, [config("x"), config("m")], (0, Settings::default()));
    let feed = servobus::Cam::starting_at(0.0, 0.0)
        .curve_to(1.0, 3.0)
        .curve_to(2.0, 5.0)
        .curve_to(3.0, 8.0);
    let feed = rig.add(feed.periodic().unwrap());
    rig.master_does(Command::cam_in(Camming::new(source, feed).master_speed(3.0)));
    rig.bus[source].start(Command::run_at(3.0).acceleration(10.0)).unwrap();
    rig.complete(Command::gear_in(Gear::new(rig.m, -0.5).in_step_at(10.0, -2.0)));
    rig.assert_follows(500, |m| -2.0 - 0.5 * (m - 10.0));
    rig.bus.disable_all().unwrap();
    let (m, x) = rig.shafts();
    assert_near(x, -2.0 - 0.5 * (m - 10.0), 0.02);
    assert_eq!((rig.x().error(), rig.m().error()), (None, None));
}

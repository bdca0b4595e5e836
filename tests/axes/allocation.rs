//! The cyclic thread neither allocates nor frees, whatever the axes do.

use crate::rig::{Rig, config};
use crate::uncounted::Uncounted;
use allocation_counter::{measure, opt_out};
use servobus::sim::{Device, Fault, Simulation};
use servobus::{Bus, Cam, Command, Line, Mode, Realtime, Settings};
use std::time::Duration;

#[test]
fn moves_lines_cams_handles_and_faults_leave_the_heap_alone() {
    let sim = Simulation::new([Device::sdp(), Device::a3e()]);
    let mut bus = Bus::on_ethercat(Uncounted(sim.clone()), Default::default()).unwrap();
    let config = config().modes(Mode::ALL.iter().copied()).soft_limits(-6.0..=6.0);
    let [x, y] = [0, 1].map(|at| bus.add_axis(at, config.clone()).unwrap());
    let cam = bus.axes_mut().add_cam(Cam::periodic([(0., 0.), (3., 0.5), (6., 0.)]).unwrap());
    bus.axes_mut().add_fault_group([x, y]);
    let handle = bus.handle(x);
    bus.start(Settings::default().realtime(Realtime::none())).unwrap();
    let mut rig = Rig { sim, bus, ids: vec![x, y] };
    let mut random = fastrand::Rng::with_seed(1);
    let counted = measure(|| {
        for round in 0..200 {
            for axis in rig.bus.axes_mut().iter_mut() {
                let _ = (axis.reset(), axis.enable(), axis.halt());
            }
            rig.run(200);
            let command = crate::random::command(&mut random, 0.0);
            let _ = match round % 5 {
                0 => rig.bus.axes_mut().move_line(Line::to([(x, 1.0), (y, random.f64())])),
                1 => rig.y().start(Command::gear_to(x, 0.2)),
                2 => rig.y().start(Command::cam_to(x, cam)),
                _ => rig.y().start(command),
            };
            rig.run(100);
            // A future that is dropped at once must not leave memory for the cycle to free.
            opt_out(|| drop(handle.start(command)));
            rig.run(200);
            if round % 20 == 0 {
                opt_out(|| rig.sim.inject(Fault::Alarm { device: 1, lasting: Duration::ZERO }));
                rig.run(100);
            }
        }
    });
    assert_eq!((counted.count_total, counted.count_current), (0, 0));
    assert!(rig.shaft().driven > 50.0 && rig.sim.axis(1).driven > 50.0);
}

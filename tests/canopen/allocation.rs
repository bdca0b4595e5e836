//! The cyclic thread neither allocates nor frees, whatever happens on the bus.

use crate::support::*;
use allocation_counter::{measure, opt_out};
use servobus::Realtime;

#[test]
fn moves_transfers_faults_and_recoveries_leave_the_heap_alone() {
    let sim = Simulation::new([Device::a3m(), Device::a3m().without_object(0x1016)]);
    let mut bus = Bus::on_canopen(link(&sim), Default::default()).unwrap();
    let config = config().modes([Mode::InterpolatedPosition, Mode::ProfilePosition]);
    let axes = [1, 2].map(|at| bus.add_axis(at, config.clone()).unwrap()).into();
    bus.start(servobus::Settings::default().realtime(Realtime::none())).unwrap();
    let mut rig = Rig { sim, bus, axes };
    let noise = Noise::default().lose(0.1).duplicate(0.1).truncate(0.1).foreign(0.1);
    let faults = [
        [Fault::PowerOff(0), Fault::PowerOn(0)],
        [Fault::Unplug(1), Fault::Plug(1)],
        [Fault::BusOff(ms(100)), Fault::StallHost(ms(200))],
        [Fault::Alarm { device: 0, lasting: ms(1) }, Fault::LoseFrames(5)],
        [Fault::Noise(noise), Fault::Noise(Noise::default())],
    ];
    let counted = measure(|| {
        for (round, faults) in faults.into_iter().enumerate() {
            rig.bus.axes_mut().iter_mut().for_each(|axis| _ = (axis.reset(), axis.enable()));
            rig.run(ms(300));
            let mode = [Mode::InterpolatedPosition, Mode::ProfilePosition][round % 2];
            for axis in rig.bus.axes_mut().iter_mut() {
                let _ = axis.start(Command::move_by(30.0).velocity(10.0 + round as f64).mode(mode));
            }
            for fault in faults {
                rig.run(ms(400));
                opt_out(|| rig.sim.inject(fault));
            }
            rig.run(ms(3000));
        }
    });
    assert_eq!((counted.count_total, counted.count_current), (0, 0));
    assert!(rig.sim.axis(0).driven > 10.0 && rig.bus.health().devices[1].recoveries >= 2);
}

#[test]
fn block_transfers_beside_the_cycle_leave_the_heap_alone() {
    let (_, mut master) = open([io_node()]);
    master.start(for_all(&master, &Setup::default()), Settings::new(ms(4))).unwrap();
    let transfers = [Transfer::download(NOTE, vec![7; 500]), Transfer::upload(NOTE, vec![0; 500])];
    let mut ended = Vec::with_capacity(2);
    let counted = measure(|| {
        for transfer in transfers {
            master.submit(node(1), transfer.in_blocks()).unwrap();
            (0..100).for_each(|_| assert!(master.cycle().is_some()));
            ended.extend(master.collect(node(1)));
        }
    });
    assert_eq!((counted.count_total, counted.count_current), (0, 0));
    assert_eq!(ended.remove(1).into_parts(), (vec![7; 500], Ok(())));
}

//! The cyclic thread neither allocates nor frees, whatever masters, cam switches and probes do.

use crate::rig::{ENCODER, Kind, Rig, belt_counter, on_both, slide, wheel};
use crate::uncounted::Uncounted;
use allocation_counter::{measure, opt_out};
use servobus::sim::{Fault, Marks, Pin, Sensor, Track};
use servobus::{Bus, CamSwitch, Command, Encoder, HomingMethod, MarkProbe, Probe, Realtime};
use servobus::{Settings, Trigger};
use std::time::Duration;

#[test]
fn masters_cam_switches_marks_and_their_losses_leave_the_heap_alone() {
    on_both(|kind| {
        let sim = kind.simulation(belt_counter(), kind.drive());
        sim.wire(Pin::probe(ENCODER, 1), Sensor::marks(Track::Belt, Marks::new(5.0, 20.0, 2.0)));
        let bus = match kind {
            Kind::Ethercat => Bus::on_ethercat(Uncounted(sim.clone()), Default::default()),
            Kind::Canopen => Bus::on_canopen(Uncounted(sim.clone()), Default::default()),
        };
        let mut rig = Rig { kind, sim, bus: bus.unwrap() };
        let (encoder, (output, pin)) = (rig.counter_with_latch::<u32>(), rig.add_output());
        let v = rig.bus.add_virtual_axis(slide("v")).unwrap();
        let (belt, x) =
            (rig.bus.add_encoder_axis(encoder, wheel()).unwrap(), rig.add_drive(slide("x")));
        rig.bus.add_encoder_axis(Encoder::of_axis(x), slide("shaft")).unwrap();
        let switch = CamSwitch::new(x, output).on(1.0..3.0).pulse(7.0, Duration::from_millis(8));
        let switch = rig.bus.axes_mut().add_cam_switch(switch.repeat_every(10.0)).unwrap();
        let handle = rig.bus.handle(belt);
        let mut reader = handle.marks(Probe::First);
        rig.start_with(Settings::default().period(kind.period()).realtime(Realtime::none()));
        rig.sim.run_belt(200.0, 1000.0);
        let faults = [
            [Fault::LoseReplies(2), Fault::StallHost(2 * kind.period())],
            [Fault::Unplug(ENCODER), Fault::Plug(ENCODER)],
            [Fault::PowerOff(ENCODER), Fault::PowerOn(ENCODER)],
        ];
        let mut marks = 0;
        let counted = measure(|| {
            for (round, faults) in faults.into_iter().cycle().take(6).enumerate() {
                rig.bus.axes_mut().iter_mut().for_each(|axis| _ = (axis.reset(), axis.enable()));
                rig.run(0.5);
                rig.complete(v, Command::home(HomingMethod::CurrentPosition));
                rig.complete(v, Command::gear_to(belt, 0.5));
                rig.complete(x, Command::gear_to(if round % 2 == 0 { v } else { belt }, 1.0));
                let axes = rig.bus.axes_mut();
                axes.enable_cam_switch(switch, true).unwrap();
                axes.set_cam_switch_offset(switch, round as f64).unwrap();
                axes.latch_marks(
                    MarkProbe::new(belt, Probe::First, Trigger::RisingEdge).measured_on(x),
                )
                .unwrap();
                opt_out(|| drop(smol::block_on(smol::future::poll_once(reader.next_mark()))));
                for fault in faults {
                    rig.watch(0.5, |rig| {
                        marks += rig
                            .bus
                            .axes_mut()
                            .next_mark(belt, Probe::First)
                            .iter()
                            .flatten()
                            .count()
                    });
                    opt_out(|| rig.sim.inject(fault));
                }
                rig.bus[x].halt().unwrap();
                rig.run(4.0);
            }
        });
        assert_eq!((counted.count_total, counted.count_current), (0, 0));
        assert!(marks > 20 && rig.sim.take_output_changes(pin).len() > 100);
    });
}

//! The cyclic thread neither allocates nor frees, whatever a path does.

#[path = "../common/uncounted.rs"]
mod uncounted;

use crate::support::*;
use allocation_counter::{measure, opt_out};
use servobus::{DigitalOutputs, Feature, Realtime};
use std::task::{Context, Waker};

#[test]
fn queueing_moving_switching_and_stopping_leave_the_heap_alone() {
    let sim = Simulation::new([Device::sdp(), Device::a3e()]);
    let mut bus = Bus::on_ethercat(uncounted::Uncounted(sim.clone()), Default::default()).unwrap();
    let x = bus.add_axis(0, config("x").feature(Feature::DigitalOutputs)).unwrap();
    let y = bus.add_axis(1, config("y")).unwrap();
    let valve = (x, DigitalOutputs::from_bits_retain(1 << 16));
    let config = GroupConfig::new([x, y]).tolerance(TOLERANCE).capacity(16).off_at_rest(valve);
    let id = bus.axes_mut().add_group(config).unwrap();
    let handle = bus.axes_mut().group(id).handle();
    bus.start(Settings::default().realtime(Realtime::none())).unwrap();
    bus.enable_all().unwrap();

    let mut random = fastrand::Rng::with_seed(1);
    let steps = (0..).map(|it| Segment::line_to([0.3, f64::from(it % 3 - 1) * 0.1]).relative());
    let mut feeder = Box::pin(handle.queue_all(steps.take(600)));
    let (mut is_fed, mut taken) = (false, 0);
    let counted = measure(|| {
        for _ in 0..30_000 {
            if !is_fed {
                // This stands for another thread.
                opt_out(|| {
                    is_fed =
                        feeder.as_mut().poll(&mut Context::from_waker(Waker::noop())).is_ready()
                });
            }
            let size = 10f64.powi(random.i32(-4..=0));
            let [via, end] = [(); 2].map(|()| [(); 2].map(|()| size * (random.f64() - 0.5)));
            let line = Segment::line_to(end)
                .switch_after(0.0, valve, true)
                .switch_before_end(0.0, valve, false);
            let segment =
                random.choice([line, line, line.tolerance(0.0), Segment::arc_through(via, end)]);
            let mut group = bus.axes_mut().group(id);
            match random.u32(..1000) {
                _ if !is_fed => {}
                0 => group.halt(),
                1 => group.stop(),
                2 => group.hold(),
                3 => bus[x].set_soft_limits(-1e3..=1e3 + size).unwrap(),
                4..50 => _ = (group.resume(), group.reset()),
                _ => taken += usize::from(group.queue(segment.unwrap().relative()).is_ok()),
            }
            bus.cycle().unwrap();
        }
    });
    assert_eq!((counted.count_total, counted.count_current), (0, 0));
    assert!(taken > 500 && bus[x].error().is_none() && sim.axis(0).driven > 18.0, "{taken}");
}

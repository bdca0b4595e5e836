use crate::ideal::Rig;
use servobus_motion::{AxisConfig, AxisError, AxisHandle, Completion, Mode};
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};

struct Unpark(Thread);

impl Wake for Unpark {
    fn wake(self: Arc<Self>) {
        self.0.unpark();
    }
}

/// An executor that polls only when it is woken.
fn block_on<T>(future: impl Future<Output = T>) -> T {
    let (mut future, waker) = (pin!(future), Waker::from(Arc::new(Unpark(thread::current()))));
    loop {
        match future.as_mut().poll(&mut Context::from_waker(&waker)) {
            Poll::Ready(output) => return output,
            Poll::Pending => thread::park(),
        }
    }
}

fn poll(completion: &mut Completion) -> Poll<Result<(), AxisError>> {
    Pin::new(completion).poll(&mut Context::from_waker(Waker::noop())).map_err(|it| it.cause())
}

fn enabled() -> (Rig, AxisHandle) {
    let mut rig = Rig::new(AxisConfig::new("x"), &[Mode::CyclicPosition]).unwrap();
    let x = rig.axes.handle(rig.x);
    let mut enable = x.enable();
    rig.run(5);
    assert_eq!(poll(&mut enable), Poll::Ready(Ok(())));
    (rig, x)
}

#[test]
fn tasks_on_many_threads_are_each_woken_with_their_own_outcome() {
    let (mut rig, x) = enabled();
    let tasks = [0, 1, 2, 3].map(|task| {
        let x = x.clone();
        thread::spawn(move || {
            block_on(async {
                for step in 1..=50 {
                    if task == 0 {
                        x.move_to(f64::from(step) / 100.0).await.unwrap();
                        assert!((x.position() - f64::from(step) / 100.0).abs() < 2e-3);
                    } else {
                        assert_eq!(
                            x.apply_torque(1.0).await.map_err(|it| it.cause()),
                            Err(AxisError::ModeMissing(Mode::CyclicTorque))
                        );
                    }
                }
            });
        })
    });
    while !tasks.iter().all(|task| task.is_finished()) {
        rig.run(10);
        thread::yield_now();
    }
    tasks.into_iter().for_each(|task| task.join().unwrap());
}

#[test]
fn a_move_that_cyclic_code_replaces_ends_as_aborted() {
    let (mut rig, x) = enabled();
    let mut far = x.move_to(100.0);
    rig.run(50);
    assert_eq!(poll(&mut far), Poll::Pending);
    rig.axes[rig.x].halt().unwrap();
    rig.run(1);
    assert_eq!(poll(&mut far), Poll::Ready(Err(AxisError::Aborted)));
}

#[test]
fn a_flood_of_requests_is_refused_but_leaves_room_for_a_stop() {
    let (mut rig, x) = enabled();
    let mut flood: Vec<_> = (0..1000).map(|_| x.move_by(1.0)).collect();
    assert_eq!(poll(&mut flood[999]), Poll::Ready(Err(AxisError::QueueFull)));
    let mut stop = x.stop();
    rig.run(500);
    assert_eq!(poll(&mut stop), Poll::Ready(Ok(())));
    assert!(flood.iter_mut().all(|completion| poll(completion).is_ready()));
}

#[test]
fn dropping_the_axes_wakes_whoever_waits() {
    let (mut rig, x) = enabled();
    let far = x.move_to(100.0);
    let task = thread::spawn(|| block_on(far));
    rig.run(10);
    drop(rig);
    assert_eq!(task.join().unwrap().unwrap_err().cause(), AxisError::NotRunning);
    let error = block_on(x.enable()).unwrap_err();
    assert_eq!(error.to_string(), format!("axis \"x\": {}", AxisError::NotRunning));
}

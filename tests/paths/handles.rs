//! The sequenced style. Each task is polled once a cycle, so that every run is the same.

use crate::support::*;
use servobus::CommandError;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

/// Cycles until the task ends, and calls `meanwhile` with the number of each cycle.
fn run<T>(
    table: &mut Table,
    task: impl Future<Output = T>,
    mut meanwhile: impl FnMut(&mut Table, usize),
) -> T {
    let mut task = pin!(task);
    (0..)
        .find_map(|cycle| match task.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(output) => Some(output),
            Poll::Pending => {
                meanwhile(table, cycle);
                table.cycle();
                None
            }
        })
        .unwrap()
}

fn cause<T>(outcome: Result<T, CommandError>) -> Option<AxisError> {
    outcome.err().map(|error| error.cause())
}

#[test]
fn a_handle_feeds_short_segments_at_full_speed_through_a_small_queue() {
    for (chord, capacity) in [(0.5, 16), (0.05, 128), (0.005, 1024)] {
        let (mut table, path) =
            (Table::with(2, |it| it, |it| it.capacity(capacity)), circle(15.0, chord));
        let handle = table.group().handle();
        let task = async {
            handle.complete(handle.queue_all(path.iter().map(Segment::line_to)).await?).await
        };
        run(&mut table, task, |_, _| {}).unwrap();
        table.assert_smooth();
        assert_along(&table.demands, &path, TOLERANCE);
        assert!(
            table.duration() < 1.05 * length(&path) / VELOCITY + 0.07,
            "{chord}: {}",
            table.duration()
        );
        assert!(distance(&table.shaft(), &[0.0, 0.0]) < 0.02 && table.axis(0).is_idle());
    }
}

#[test]
fn one_segment_at_a_time_is_fast_enough_for_half_a_millimetre() {
    let (mut table, path) = (Table::with(2, |it| it, |it| it.capacity(16)), circle(15.0, 0.5));
    let handle = table.group().handle();
    let task = async {
        for point in &path {
            handle.queue(Segment::line_to(point)).await.unwrap();
        }
    };
    run(&mut table, task, |_, _| {});
    table.finish();
    assert!(table.duration() < 1.05 * length(&path) / VELOCITY + 0.07, "{}", table.duration());
}

#[test]
fn nothing_is_queued_after_a_segment_that_is_refused() {
    let mut table = Table::with(2, |it| it.soft_limits(-9.0..=9.0), |it| it);
    let handle = table.group().handle();
    let task = handle.queue_all([[5.0, 0.0], [10.0, 5.0], [0.0, 5.0]].map(Segment::line_to));
    assert_eq!(
        cause(run(&mut table, task, |_, _| {})),
        Some(AxisError::SoftLimit(Direction::Positive))
    );
    table.finish();
    assert_eq!(table.demand(), [5.0, 0.0]);
}

#[test]
fn a_halt_passes_waiting_segments_and_a_reset_does_not_let_them_in() {
    for halts_at in 100..130 {
        let (mut table, path) = (Table::new(2, TOLERANCE), circle(15.0, 0.01));
        let handle = table.group().handle();
        let meanwhile = |table: &mut Table, cycle| {
            if cycle == halts_at {
                table.group().halt();
                table.finish();
                table.group().reset().unwrap();
            }
        };
        let outcome =
            run(&mut table, handle.queue_all(path.iter().map(Segment::line_to)), meanwhile);
        assert_eq!(cause(outcome), Some(AxisError::PathCutShort));
        assert!(!table.group().is_busy());
    }
}

#[test]
fn a_handle_holds_resumes_stops_and_resets() {
    let mut table = Table::new(2, TOLERANCE);
    let (handle, x) = (table.group().handle(), table.bus.handle(table.axes[0]));
    let task = async {
        let near = handle.queue(Segment::line_to([5.0, 0.0])).await?;
        let far = handle.queue(Segment::line_to([90.0, 0.0])).await?;
        handle.complete(near).await?;
        handle.hold().await?;
        assert!(x.is_busy() && (5.0..8.0).contains(&x.position()));
        assert!(handle.set_speed_override(1.1).await.is_err());
        handle.set_speed_override(0.5).await?;
        handle.resume().await?;
        handle.stop().await?;
        assert!(!x.is_busy() && cause(handle.complete(far).await) == Some(AxisError::Aborted));
        handle.reset().await?;
        handle.complete(handle.queue(Segment::line_to([1.0, 2.0])).await?).await
    };
    run(&mut table, task, |_, _| {}).unwrap();
    assert_eq!(table.demand(), [1.0, 2.0]);
}

#[test]
fn a_task_on_another_thread_is_woken_and_ends_when_the_bus_does() {
    let Table { mut bus, id, .. } = Table::new(2, TOLERANCE);
    let handle = bus.axes_mut().group(id).handle();
    let endless = (0..).map(|it| Segment::line_to([f64::from(it % 2), 0.0]));
    let task = std::thread::spawn(move || smol::block_on(handle.queue_all(endless)));
    while bus.axes_mut().group(id).room() > 0 {
        bus.cycle().unwrap();
    }
    drop(bus);
    let cause = cause(task.join().unwrap());
    assert_eq!(cause, Some(AxisError::NotRunning));
}

#[test]
fn a_feeder_that_has_let_the_queue_run_dry_does_not_go_on_after_another_motion() {
    for is_moved in [false, true] {
        let mut table = Table::new(2, TOLERANCE);
        let handle = table.group().handle();
        let line = (1..=300).map(|it| Segment::line_to([0.05 * f64::from(it), 0.0]));
        // It is not polled for a while, as if its source were slow.
        let meanwhile = |table: &mut Table, cycle| {
            if cycle == 0 {
                table.run(800);
                assert!(!table.group().is_busy());
                if is_moved {
                    table.axis(1).inch(-5.0).unwrap();
                    table.run(500);
                }
            }
        };
        let outcome = cause(run(&mut table, handle.queue_all(line), meanwhile));
        table.run(300);
        let (error, end) = match is_moved {
            true => (Some(AxisError::PathCutShort), [12.8, -5.0]),
            false => (None, [15.0, 0.0]),
        };
        assert!(outcome == error && distance(&table.shaft(), &end) < 0.02, "{outcome:?}");
        run(&mut table, handle.queue(Segment::line_to([0.0, 0.0])), |_, _| {}).unwrap();
    }
}

#[test]
fn a_feeder_that_waits_for_room_learns_that_the_bus_has_shut_down() {
    let mut table = Table::with(2, |it| it, |it| it.capacity(8));
    let handle = table.group().handle();
    let endless = (0..).map(|it| Segment::line_to([f64::from(it % 2), 0.0]));
    let mut task = pin!(handle.queue_all(endless));
    let mut poll = || task.as_mut().poll(&mut Context::from_waker(Waker::noop())).map(cause);
    assert!(poll().is_pending());
    table.run(100);
    table.bus.shut_down().unwrap();
    assert_eq!(poll(), Poll::Ready(Some(AxisError::NotRunning)));
    assert_eq!(table.group().queue(Segment::line_to([0.0; 2])), Err(AxisError::NotRunning));
}

//! `servobus move`: one command on one axis, in any mode.

mod arguments;
mod display;
mod recording;

pub(crate) use arguments::Arguments;

use crate::output::{Output, note};
use crate::{Outcome, progress};
use arguments::Plan;
use display::Display;
use serde_json::json;
use servobus::dictionary::printable;
use servobus::record::{Capture, Recorder};
use servobus::{AxisError, AxisId, Bus, Options};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

#[derive(Clone, Copy, PartialEq)]
enum End {
    Done,
    Speed,
    Interrupted,
}

pub(crate) fn run(arguments: &Arguments, output: Output) -> Outcome {
    arguments.check()?;
    arguments.recording.check()?;
    let output = output.beside(arguments.recording.files())?;
    let capture = arguments.recording.capture()?;
    let options = capture.iter().fold(Options::default(), Options::capture);
    // A simulation keeps to the clock only if the move is given a time.
    let options = if arguments.seconds.is_some() { options.paced(true) } else { options };
    let (mut bus, at) = arguments.target.open_with(options)?;
    let name = printable(&bus.device(at)?.name);
    let x = bus.add_axis(at, arguments.config(&name, bus.is_simulated()))?;
    if bus.is_simulated() {
        note("This is a simulation; no real drive moves.");
    }

    let mut recorder = arguments.recording.recorder(&mut bus, at, x, arguments.mode())?;
    let (interrupted, display) = (progress::interruption()?, Display::start());
    bus.start(arguments.settings())?;
    bus.reset_all()?;
    if interrupted.load(Relaxed) {
        return Err("interrupted before the drive was enabled".into());
    }
    bus.enable_all().map_err(|error| format!("{error}\n`servobus status` may say more"))?;
    let plan = arguments.plan(bus[x].demand_position(), bus.is_simulated());
    let summary = format!("{name} in {}: {}. Ctrl-C stops.", arguments.mode(), plan.summary);
    display.announce(summary, plan.expected_seconds);
    let end = follow(&mut bus, x, &plan, &interrupted, &display, &mut recorder);
    let (position, velocity, torque) =
        (bus[x].position(), bus[x].velocity(), bus[x].torque_percent());
    let stopped = stop(&mut bus, x, &mut recorder);
    drop(display);
    let end = end?;
    stopped?;
    recorder.map(Recorder::finish).transpose()?;
    capture.map(Capture::finish).transpose()?;

    let object = json!({
        "position": position,
        "velocity": velocity,
        "torque": torque,
        "ended": match end {
            End::Done => "done",
            End::Speed => "speed",
            End::Interrupted => "interrupted",
        },
        "stopped_at": bus[x].position(),
    });
    let mut lines =
        vec![format!("position\t{position:.4} turns"), format!("velocity\t{velocity:.3} turns/s")];
    lines.extend(torque.map(|percent| format!("torque\t{percent:.1} % of rated torque")));
    if end == End::Speed {
        note("The motor reached the speed at which a torque ends; --velocity sets that.");
    }
    let printed = output.print(&object, &lines);
    match end {
        End::Interrupted => {
            Err("interrupted; the axis was stopped under control and disabled".into())
        }
        _ => printed,
    }
}

/// Runs the move, and returns in the cycle in which it ends.
fn follow(
    bus: &mut Bus,
    x: AxisId,
    plan: &Plan,
    interrupted: &AtomicBool,
    display: &Display,
    recorder: &mut Option<Recorder>,
) -> Outcome<End> {
    let start = bus.cycle()?.time;
    let command = bus[x].start(plan.command)?;
    while !interrupted.load(Relaxed) {
        let seconds = (bus.cycle()?.time - start).as_secs_f64();
        recorder.iter_mut().for_each(|recorder| recorder.sample(bus));
        let axis = &bus[x];
        display.update(seconds, axis);
        let is_fast = plan.final_speed.is_some_and(|speed| axis.velocity().abs() >= speed);
        match (axis.error(), axis.status(command).outcome()) {
            (None | Some(AxisError::VelocityLimit), _) if is_fast => return Ok(End::Speed),
            (Some(error), _) | (_, Some(Err(error))) => return Err(error.into()),
            (None, Some(Ok(()))) if seconds >= plan.seconds => return Ok(End::Done),
            _ => {}
        }
    }
    Ok(End::Interrupted)
}

/// Brakes and disables. Shutting down would do that too, but out of the recording's sight.
fn stop(bus: &mut Bus, x: AxisId, recorder: &mut Option<Recorder>) -> Outcome {
    let command = bus[x].disable();
    while command.is_ok_and(|command| bus[x].status(command).outcome().is_none()) {
        bus.cycle()?;
        recorder.iter_mut().for_each(|recorder| recorder.sample(bus));
    }
    Ok(bus.shut_down()?)
}

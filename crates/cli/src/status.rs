//! `servobus status` and `reset`: why a drive will not enable.

use crate::output::{BAD, DOUBTFUL, GOOD, HEADING, Output, or_dash, paint};
use crate::target::{BusArguments, Target, declare, place};
use crate::{Outcome, progress};
use serde_json::{Value as Json, json};
use servobus::dictionary::printable;
use servobus::{AlarmRecord, At, Bus, DriveStatus, Options};
use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

const REFRESH: Duration = Duration::from_millis(200);
/// Moves the cursor to the top left, and erases the screen from there.
const CLEAR: &str = "\x1B[H\x1B[J";

#[derive(clap::Args)]
#[command(after_help = "Examples:
  servobus status eth1
  servobus status eth1 0 --watch       while you press the limit switches
  servobus status eth1 0 --history")]
pub(crate) struct Arguments {
    #[command(flatten)]
    bus: BusArguments,
    /// The position, alias:N, node id or station [default: every drive]
    #[arg(value_parser = place)]
    at: Option<At>,
    /// Which axis of a drive with several, from 0 [default: all]
    #[arg(long, value_parser = clap::value_parser!(u8).range(..8))]
    #[arg(display_order = 80, value_name = "N")]
    axis: Option<u8>,
    /// The drive's ESI or EDS file
    #[arg(long, value_name = "FILE", display_order = 80)]
    description: Option<PathBuf>,
    /// Refresh until Ctrl-C. With --json, each change is one more line
    #[arg(long)]
    watch: bool,
    /// Show past alarms too, newest first
    #[arg(long)]
    history: bool,
}

#[derive(clap::Args)]
#[command(after_help = "Example:\n  servobus reset eth1 0")]
pub(crate) struct Reset {
    #[command(flatten)]
    target: Target,
}

pub(crate) fn run(arguments: &Arguments, output: Output) -> Outcome {
    let mut bus = arguments.bus.open_for(arguments.at, Options::default())?;
    if let Some(file) = &arguments.description {
        declare(&mut bus, arguments.at, file)?;
    }
    let mut places = match arguments.at {
        Some(at) => bus.find_axes_at(at)?,
        None => bus.find_axes()?,
    };
    if places.is_empty() {
        return Err("no drive is there; `servobus scan` shows what is".into());
    }
    if let Some(axis) = arguments.axis {
        places.retain(|&place| place == place.channel(axis));
        if places.is_empty() {
            return Err(format!("no drive there has an axis {axis}; they count from 0").into());
        }
    }
    if !arguments.watch {
        let (object, lines) = look(&mut bus, &places, arguments.history)?;
        return output.print(&object, &lines);
    }
    let (interrupted, mut shown) = (progress::interruption()?, Json::Null);
    while !interrupted.load(Relaxed) {
        let (object, lines) = look(&mut bus, &places, arguments.history)?;
        if object != shown {
            if !output.is_json && std::io::stdout().is_terminal() {
                output.verbatim("", CLEAR)?;
            }
            output.print(&object, &lines)?;
            shown = object;
        } else if crate::output::is_closed() {
            break;
        }
        std::thread::sleep(REFRESH);
    }
    Ok(())
}

pub(crate) fn reset(arguments: &Reset, output: Output) -> Outcome {
    let (mut bus, at) = arguments.target.open()?;
    let status = bus.reset_fault(at)?;
    let (object, lines) = present(&bus, at, &status)?;
    output.print(&json!({ "drives": [object] }), &lines)?;
    if status.has_fault() { Err("the fault stays; remove its cause first".into()) } else { Ok(()) }
}

fn look(bus: &mut Bus, places: &[At], wants_history: bool) -> Outcome<(Json, Vec<String>)> {
    let (mut objects, mut lines) = (Vec::new(), Vec::new());
    for &at in places {
        let status = bus.drive_status(at)?;
        let (mut object, own) = present(bus, at, &status)?;
        lines.extend(own);
        if wants_history {
            let history = bus.alarm_history(at)?;
            lines.extend(history.iter().map(|alarm| format!("  earlier\t{alarm}")));
            lines.extend(history.is_empty().then(|| "  earlier\tno alarms".into()));
            object["history"] = history.iter().map(to_json).collect();
        }
        objects.push(object);
    }
    Ok((json!({ "drives": objects }), lines))
}

fn to_json(record: &AlarmRecord) -> Json {
    record.alarm.map_or(json!({"code": null, "number": record.code}), crate::alarm::to_json)
}

fn present(bus: &Bus, at: At, status: &DriveStatus) -> Outcome<(Json, Vec<String>)> {
    let device = bus.device(at)?;
    let word = status.statusword.map(|word| format!(" (statusword {word:#06X})"));
    let style = if status.has_fault() { BAD } else { anstyle::Style::new() };
    let position = status.position_counts.map(|counts| match status.position_turns {
        Some(turns) => format!("{turns:.4} turns ({counts} counts)"),
        None => format!("{counts} counts"),
    });
    let switch = |is_pressed| if is_pressed { paint(DOUBTFUL, "pressed") } else { "free".into() };
    let limits = status.limit_switches.map(|ends| ends.map(switch));
    let limits =
        limits.map(|[negative, positive]| format!("negative {negative}, positive {positive}"));
    let alarm = status.alarm.map_or("none".into(), |record| match record.alarm {
        Some(alarm) => paint(BAD, format_args!("{} {}", alarm.code, alarm.name)),
        None => paint(BAD, format_args!("{:#06X}", record.code)),
    });
    let mut lines = vec![
        paint(HEADING, format_args!("{at}: {}", printable(&device.name))),
        format!("  state\t{}{}", paint(style, or_dash(status.state)), word.unwrap_or_default()),
        format!("  mode\t{}", or_dash(status.mode)),
        format!("  position\t{}", or_dash(position)),
        format!("  limits\t{}", or_dash(limits)),
        format!("  alarm\t{alarm}"),
    ];
    lines.extend(
        status.obstacles.iter().map(|it| format!("  {}\t{it}", paint(DOUBTFUL, "obstacle"))),
    );
    lines.extend(
        status.obstacles.is_empty().then(|| format!("  obstacle\t{}", paint(GOOD, "none found"))),
    );
    let object = json!({
        "at": device.at,
        "name": device.name,
        "state": status.state.map(|state| state.to_string()),
        "statusword": status.statusword,
        "mode": status.mode.map(|mode| mode.code()),
        "position": status.position_turns,
        "position_counts": status.position_counts,
        "negative_limit": status.limit_switches.map(|ends| ends[0]),
        "positive_limit": status.limit_switches.map(|ends| ends[1]),
        "alarm": status.alarm.as_ref().map(to_json),
        "obstacles": status.obstacles,
    });
    Ok((object, lines))
}

#[cfg(test)]
mod tests {
    use servobus::Bus;
    use servobus::sim::{Device, Fault, Simulation};

    #[test]
    fn an_alarm_is_shown_with_its_cause_its_remedy_and_its_history() {
        let simulation = Simulation::new([Device::sdp()]);
        let mut bus = Bus::simulate(&simulation).unwrap();
        simulation.inject(Fault::Alarm { device: 0, lasting: std::time::Duration::from_secs(60) });
        let (object, lines) = super::look(&mut bus, &[0.into()], true).unwrap();
        assert_eq!(object["drives"][0]["alarm"]["code"], "AL.12");
        assert_eq!(object["drives"][0]["history"][0]["code"], "AL.12");
        let text = lines.join("\n");
        assert!(text.contains("Release the switch") && text.contains("EMG, LSP and LSN"), "{text}");
    }
}

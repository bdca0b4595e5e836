//! `servobus alarm`: what a code on a drive's display means.

use crate::Outcome;
use crate::exit::usage;
use crate::output::{HEADING, Output, paint};
use serde_json::{Value as Json, json};
use servobus::drives::{Alarm, Model, Severity};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  servobus alarm AL013           in every known drive
  servobus alarm sdp 0xFF12      as object 0x603F gives it
  servobus alarm a3e             all of one drive's")]
pub(crate) struct Arguments {
    /// A drive (sdp, a3e, a3m, ev, vpv or hiwin-e), a code, or both
    #[arg(required = true, num_args = 1..=2, value_name = "DRIVE|CODE")]
    words: Vec<String>,
}

pub(crate) fn to_json(alarm: &Alarm) -> Json {
    json!({
        "code": alarm.code.to_string(),
        "number": alarm.code.number(),
        "name": alarm.name,
        "cause": alarm.cause,
        "remedy": alarm.remedy,
        "severity": severity(alarm),
        "clears": alarm.clearing.to_string(),
    })
}

fn severity(alarm: &Alarm) -> &'static str {
    if alarm.severity == Severity::Warning { "warning" } else { "fault" }
}

pub(crate) fn run(arguments: &Arguments, output: Output) -> Outcome {
    let named = arguments.words.iter().find_map(|word| Model::named(word));
    let codes: Vec<_> =
        arguments.words.iter().filter(|word| Model::named(word).is_none()).collect();
    let code = match codes[..] {
        [] => None,
        [code] => Some(code.trim()),
        _ => return Err(usage("the known drives are sdp, a3e, a3m, ev, vpv and hiwin-e")),
    };
    let (mut lines, mut objects) = (Vec::new(), Vec::new());
    for model in named.map_or(Model::ALL.to_vec(), |model| vec![model]) {
        let found =
            code.map_or(model.alarms().iter().collect(), |it| Vec::from_iter(model.find_alarm(it)));
        for alarm in found {
            let title =
                paint(HEADING, format_args!("{} {} {}", model.name, alarm.code, alarm.name));
            lines.push(format!("{title} ({})", severity(alarm)));
            lines.push(format!("  cause\t{}\n  remedy\t{}", alarm.cause, alarm.remedy));
            lines.push(format!("  clears\t{}", alarm.clearing));
            if let Some(advice) =
                model.wiring_advice().filter(|_| model.is_wiring_alarm(alarm.code.number()))
            {
                lines.push(format!("  wiring\t{advice}"));
            }
            let mut object = to_json(alarm);
            object["drive"] = model.name.into();
            objects.push(object);
        }
    }
    if objects.is_empty() {
        let (drive, code) =
            (named.map_or("any known drive", |it| it.name), code.unwrap_or_default());
        return Err(
            format!("{code:?} is no alarm of {drive}; `servobus alarm DRIVE` lists them").into()
        );
    }
    output.print(&json!({ "alarms": objects }), &lines)
}

//! `servobus backup`, `diff` and `restore`.

use crate::objects::to_json;
use crate::output::{DOUBTFUL, Output, heading, note, or_dash, paint};
use crate::target::Target;
use crate::{Outcome, progress};
use serde_json::{Value as Json, json};
use servobus::backup::{self, Backup, Difference, Skip};
use std::path::PathBuf;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  servobus backup eth1 0 x-axis.toml
  servobus diff eth1 0 x-axis.toml")]
pub(crate) struct Arguments {
    #[command(flatten)]
    target: Target,
    /// The TOML file
    file: PathBuf,
}

#[derive(clap::Args)]
#[command(after_help = "Examples:
  servobus restore eth1 0 x-axis.toml --dry-run
  servobus restore eth1 0 x-axis.toml --link-settings")]
pub(crate) struct Restore {
    #[command(flatten)]
    target: Target,
    /// A file that `backup` wrote
    file: PathBuf,
    /// Check everything and show what would change, but write nothing
    #[arg(long)]
    dry_run: bool,
    /// Write the bus address, bit rate and frame format too
    #[arg(long)]
    link_settings: bool,
    /// Allow dangerous settings, such as a disabled emergency stop
    #[arg(long)]
    force: bool,
}

pub(crate) fn back_up(arguments: &Arguments, output: Output) -> Outcome {
    let output = output.beside([&arguments.file])?;
    let (mut bus, at) = arguments.target.open()?;
    let backup = bus.back_up(at, progress::steps("Reading"))?;
    backup.save(&arguments.file)?;
    if !backup.unread().is_empty() {
        note(format_args!(
            "The drive lacks {} parameters; the file lists them.",
            backup.unread().len()
        ));
    }
    let line = format!("Saved {} settings to {:?}.", backup.count(), arguments.file);
    output.print(&json!({"settings": backup.count(), "unread": backup.unread()}), &[line])
}

pub(crate) fn diff(arguments: &Arguments, output: Output) -> Outcome {
    let backup = Backup::load(&arguments.file)?;
    let (mut bus, at) = arguments.target.open()?;
    let differences = bus.compare(at, &backup, progress::steps("Comparing"))?;
    let (objects, mut lines) = table(&differences, "");
    lines.push(format!("{} of {} settings differ.", differences.len(), backup.count()));
    output.print(&json!({ "differences": objects }), &lines)
}

pub(crate) fn restore(arguments: &Restore, output: Output) -> Outcome {
    let backup = Backup::load(&arguments.file)?;
    let (mut bus, at) = arguments.target.open()?;
    let options =
        backup::Restore::default().link_settings(arguments.link_settings).hazards(arguments.force);
    if !arguments.dry_run {
        // Ending midway would leave the drive with a mixture of settings.
        progress::interruption()?;
    }
    let options = options.dry_run(arguments.dry_run);
    let differences = bus.restore(at, &backup, options, progress::steps("Restoring"))?;

    let (objects, mut lines) =
        table(&differences, if arguments.dry_run { "to write" } else { "written" });
    let changes: Vec<_> =
        differences.iter().filter(|it| it.skip.is_none()).map(|it| &it.entry).collect();
    let restarts =
        changes.iter().filter(|entry| entry.parameter().is_some_and(|it| it.needs_restart()));
    let restarts: Vec<_> = restarts.map(|entry| entry.key()).collect();
    lines.push(match arguments.dry_run {
        true => format!("Would write {} of {} settings.", changes.len(), backup.count()),
        false => format!("Wrote and read back {} of {} settings.", changes.len(), backup.count()),
    });
    if !restarts.is_empty() {
        lines.push(paint(DOUBTFUL, format_args!("These need a restart: {}.", restarts.join(", "))));
    }
    let advice = bus.device(at)?.model.and_then(|model| model.after_writing());
    lines.extend(advice.filter(|_| !changes.is_empty()).map(String::from));
    if differences.iter().any(|difference| difference.skip == Some(Skip::Link)) {
        lines.push("--link-settings writes the bus address and bit rate too.".into());
    }
    let written = if arguments.dry_run { 0 } else { changes.len() };
    output.print(
        &json!({"differences": objects, "written": written, "needs_restart": restarts}),
        &lines,
    )
}

fn table(differences: &[Difference], action: &str) -> (Vec<Json>, Vec<String>) {
    let mut lines =
        Vec::from_iter(differences.first().map(|_| heading("setting\tname\tdrive\tfile\t")));
    let mut objects = Vec::new();
    for Difference { entry, saved, found, skip, .. } in differences {
        lines.push(format!(
            "{}\t{}\t{}\t{}\t{}",
            entry.key(),
            or_dash(entry.name()),
            or_dash(found.as_ref().map(|value| entry.show(value))),
            servobus::dictionary::printable(&entry.show(saved)),
            skip.map_or(action.into(), |skip| format!("left alone: {skip}"))
        ));
        objects.push(json!({
            "key": entry.key(),
            "name": entry.name(),
            "drive": found.as_ref().map(to_json),
            "file": to_json(saved),
            "skipped": skip.map(|skip| skip.to_string()),
        }));
    }
    (objects, lines)
}

//! From an outcome to a message and an exit status.

use crate::Outcome;
use crate::exit::Exit;
use crate::output::{BAD, note, paint};
use servobus::dictionary::printable;
use servobus::{Error, ErrorKind};
use std::process::ExitCode;

pub(crate) fn report(outcome: Outcome) -> ExitCode {
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let status = match error.downcast_ref() {
        Some(Exit::PipeClosed) => return ExitCode::SUCCESS,
        Some(Exit::Usage(_)) => 2,
        None => 1,
    };
    let lines: Vec<_> = error.to_string().lines().map(printable).collect();
    let is_hazard = error.downcast_ref().map(Error::kind) == Some(ErrorKind::Hazard);
    let advice = if is_hazard { "; if you mean it, add --force" } else { "" };
    note(format_args!("{} {}{advice}", paint(BAD, "error:"), lines.join("\n")));
    ExitCode::from(status)
}

//! Results on standard output, and notes on standard error. Colour reaches only terminals.

use crate::Outcome;
use crate::exit::{Exit, usage};
use anstyle::{AnsiColor, Style};
use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use serde_json::{Value as Json, json};
use servobus::Destination;
use std::fmt::Display;
use std::io::{self, Write};
use std::os::fd::AsFd;
use std::path::PathBuf;

pub(crate) const HEADING: Style = Style::new().bold();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default();
pub(crate) const DOUBTFUL: Style = AnsiColor::Yellow.on_default();
pub(crate) const BAD: Style = AnsiColor::Red.on_default().bold();

pub(crate) fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

/// Unlike `eprintln!`, it survives a closed standard error.
pub(crate) fn note(text: impl Display) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

pub(crate) fn or_dash(value: Option<impl Display>) -> String {
    value.map_or("-".into(), |value| value.to_string())
}

/// A table's first line, from titles between tabs.
pub(crate) fn heading(titles: &str) -> String {
    titles.split('\t').map(|title| paint(HEADING, title)).collect::<Vec<_>>().join("\t")
}

/// Joins lines, and lines up their tabs.
pub(crate) fn aligned(lines: &[String]) -> Outcome<String> {
    let mut table = tabwriter::TabWriter::new(Vec::new()).ansi(true).minwidth(0);
    table.write_all(lines.join("\n").as_bytes())?;
    let text = String::from_utf8(table.into_inner()?)?;
    Ok(text.lines().flat_map(|line| [line.trim_end(), "\n"]).collect())
}

#[derive(Clone, Copy)]
pub(crate) struct Output {
    pub(crate) is_json: bool,
    /// Whether standard output carries a file's data, so that the result must go elsewhere.
    is_displaced: bool,
}

impl Output {
    pub(crate) fn new(is_json: bool) -> Self {
        Self { is_json, is_displaced: false }
    }

    /// Leaves standard output to a file that is to be written there.
    pub(crate) fn beside<'a>(self, files: impl IntoIterator<Item = &'a PathBuf>) -> Outcome<Self> {
        let is_displaced = files.into_iter().any(|it| Destination::of(it).is_standard_output());
        if is_displaced && self.is_json {
            return Err(usage("--json and a file cannot both have standard output"));
        }
        Ok(Self { is_displaced, ..self })
    }

    /// Prints either the object or the lines, whose tabs make columns.
    pub(crate) fn print(self, object: &Json, lines: &[String]) -> Outcome {
        match self.is_json {
            true => write(io::stdout(), &(json_text(object) + "\n")),
            false if self.is_displaced => write(anstream::stderr(), &aligned(lines)?),
            false => write(anstream::stdout(), &aligned(lines)?),
        }
    }

    /// Prints text as it is, or as the one key of an object.
    pub(crate) fn verbatim(self, key: &str, text: &str) -> Outcome {
        if self.is_json {
            self.print(&json!({ key: text }), &[])
        } else {
            write(io::stdout(), text)
        }
    }
}

/// JSON lets most letters stand that steer a terminal or reorder a line. Here they are escaped too.
fn json_text(object: &Json) -> String {
    let escaped = |letter: char| match servobus::od::is_printable(letter) {
        true => letter.to_string(),
        false => letter.encode_utf16(&mut [0; 2]).iter().map(|it| format!("\\u{it:04x}")).collect(),
    };
    object.to_string().chars().map(escaped).collect()
}

/// Whether standard output is a pipe that nobody reads any more.
pub(crate) fn is_closed() -> bool {
    let stdout = io::stdout();
    let mut watched = [PollFd::new(stdout.as_fd(), PollFlags::empty())];
    poll(&mut watched, PollTimeout::ZERO) == Ok(1)
}

fn write(mut stream: impl Write, text: &str) -> Outcome {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Err(Exit::PipeClosed.into()),
        Err(error) => Err(format!("cannot write to standard output: {error}").into()),
        Ok(()) => Ok(()),
    }
}

//! The `servobus` command.

mod alarm;
mod backup;
mod describe;
mod doctor;
mod exit;
mod failure;
mod generate;
mod movement;
mod objects;
mod output;
mod progress;
mod scan;
mod sim;
mod status;
mod target;

use clap::{CommandFactory, Parser, Subcommand};
use output::Output;
use std::process::ExitCode;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

const EXAMPLES: &str = "\
Examples:
  servobus scan sim:sdp,a3e                  try it without hardware
  servobus doctor eth1                       is this host fit for realtime?
  servobus status eth1 0                     why will the drive not enable?
  servobus read eth1 0 PA01
  servobus backup eth1 0 x-axis.toml
  servobus move eth1 0 --mode csp --by 0.5 --plot move.svg

The exit status is 0 on success, 1 on failure and 2 on wrong usage. RUST_LOG=debug logs more.";

/// Commissions servo drives, and serves simulated ones.
#[derive(Parser)]
#[command(name = "servobus", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Print the result as one JSON object
    #[arg(long, global = true, display_order = 100)]
    json: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Show the devices on a bus, without changing them
    Scan(scan::Arguments),
    /// Read an object or a parameter
    Read(objects::Read),
    /// Write an object or a parameter
    Write(objects::Write),
    /// List a device's dictionary and parameters, with their values
    List(objects::List),
    /// Show a drive's state, limit switches and alarms, and why it will not enable
    Status(status::Arguments),
    /// Reset a drive's fault, without enabling it
    Reset(status::Reset),
    /// Look up an alarm's cause and remedy, with no bus
    Alarm(alarm::Arguments),
    /// Save a drive's settings to a TOML file
    Backup(backup::Arguments),
    /// Show where a drive differs from such a file
    Diff(backup::Arguments),
    /// Write the settings that differ from such a file
    Restore(backup::Restore),
    /// Check whether this host is fit for realtime, and say how to mend it
    Doctor(doctor::Arguments),
    /// Enable one drive, move it slowly, and disable it
    Move(Box<movement::Arguments>),
    /// Show what an ESI, EDS or DCF file describes
    Describe(describe::Arguments),
    /// Print a Rust module of typed objects for a device in such a file
    Generate(generate::Arguments),
    /// Serve simulated devices on an interface until stopped
    #[command(after_help = "Example:\n  servobus sim veth1 sdp a3e --lenient")]
    Sim(sim::Arguments),
    /// Print completions for a shell
    #[command(after_help = "Example:\n  source <(servobus completions bash)")]
    Completions {
        /// Which shell
        shell: clap_complete::Shell,
    },
}

fn main() -> ExitCode {
    env_logger::init_from_env(env_logger::Env::new().default_filter_or("warn"));
    let Arguments { command, json } = Arguments::parse();
    let output = Output::new(json);
    failure::report(match command {
        Command::Scan(arguments) => scan::run(&arguments, output),
        Command::Read(arguments) => objects::read(&arguments, output),
        Command::Write(arguments) => objects::write(&arguments, output),
        Command::List(arguments) => objects::list(&arguments, output),
        Command::Status(arguments) => status::run(&arguments, output),
        Command::Reset(arguments) => status::reset(&arguments, output),
        Command::Alarm(arguments) => alarm::run(&arguments, output),
        Command::Backup(arguments) => backup::back_up(&arguments, output),
        Command::Diff(arguments) => backup::diff(&arguments, output),
        Command::Restore(arguments) => backup::restore(&arguments, output),
        Command::Doctor(arguments) => doctor::run(&arguments, output),
        Command::Move(arguments) => movement::run(&arguments, output),
        Command::Describe(arguments) => describe::run(&arguments, output),
        Command::Generate(arguments) => generate::run(&arguments, output),
        Command::Sim(arguments) => sim::run(&arguments),
        Command::Completions { shell } => completions(shell, output),
    })
}

fn completions(shell: clap_complete::Shell, output: Output) -> Outcome {
    // The generator would panic on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "servobus", &mut script);
    output.verbatim("script", &String::from_utf8(script)?)
}

//! Keeps the manual's page on profiles true.

use crate::kind::Kind;
use crate::ms;
use servobus::sim::{Quirk, Simulation};
use servobus::{AxisConfig, Bus, Command, Mode, Options, Profile, Settings};
use std::collections::BTreeSet;

const PAGE: &str = include_str!("../../docs/profiles.md");

/// What the rows of the page's tables begin with.
fn first_cells() -> impl Iterator<Item = &'static str> {
    PAGE.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next())
}

#[test]
fn the_tables_have_every_key_and_every_built_in_profile() {
    let listed: BTreeSet<_> = first_cells().map(String::from).collect();
    let all: BTreeSet<_> = Profile::keys().chain(Profile::names().map(String::from)).collect();
    assert_eq!(listed, all);
}

#[test]
fn the_example_runs_the_drive_that_it_describes() {
    let text = PAGE.split("```toml\n").nth(1).and_then(|it| it.split("```").next()).unwrap();
    let quirks = [
        Quirk::UndeclaredRpm,
        Quirk::BrakeOpeningTime(ms(300)),
        Quirk::FaultsOnModeChange,
        Quirk::BootTime(ms(15_000)),
    ];
    let drive =
        quirks.into_iter().fold(Kind::UnknownOnEthercat.device(), |it, quirk| it.quirk(quirk));
    let sim = Simulation::new([drive.encoder(131_072)]);
    let options = Options::default().profile(Profile::parse(text).unwrap());
    let mut bus = Bus::simulate_with(&sim, options).unwrap();
    let config = AxisConfig::new("lift").modes([Mode::CyclicPosition, Mode::ProfileVelocity]);
    let axis = bus.add_axis(0, config).unwrap();
    bus.start(Settings::default()).unwrap();
    bus.enable_all().unwrap();
    let id = bus[axis].start(Command::move_by(1.0)).unwrap();
    bus.complete(id).unwrap();
    assert!((sim.axis(0).position - 1.0).abs() < 0.002, "{:?}", sim.axis(0));
    let id = bus[axis].start(Command::run_at(2.0).mode(Mode::ProfileVelocity)).unwrap();
    bus.complete(id).unwrap();
    (0..20).for_each(|_| assert!(bus.cycle().is_ok()));
    assert!((sim.axis(0).velocity - 2.0).abs() < 0.02, "{:?}", sim.axis(0));
}

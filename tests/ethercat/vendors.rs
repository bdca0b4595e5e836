//! Other vendors' devices, built from their own files.

use crate::support::*;
use servobus::od::Identity;
use servobus_esi as esi;
use std::path::PathBuf;

fn files(folder: &str) -> Vec<PathBuf> {
    let mut paths: Vec<_> = std::fs::read_dir(vendor_files().join(folder))
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths
}

/// Whether the description has a controlword and a target position, or says that it has them.
fn is_drive(device: &esi::Device) -> bool {
    let has = |index| {
        device.object(index).is_some()
            || device.rx_pdos.iter().flat_map(|pdo| &pdo.entries).any(|entry| entry.index == index)
    };
    device.coe.is_some() && (device.profiles.contains(&402) || (has(0x6040) && has(0x607A)))
}

fn follow_csp(description: &esi::Device, is_declared: bool) -> Result<usize, Error> {
    let sim = Simulation::new([Device::from_description(description.clone())]);
    let mut bus = Bus::simulate(&sim)?;
    if is_declared {
        bus.declare(0, description.clone())?;
    }
    // A turn need not be the simulator's turn here, so the drive's own counts are compared.
    let config = AxisConfig::new("axis").counts_per_turn(100_000.0);
    let axes: Vec<_> =
        bus.find_axes()?.into_iter().map(|at| bus.add_axis(at, config.clone()).unwrap()).collect();
    bus.start(Settings::default())?;
    bus.enable_all()?;
    for (turns, &axis) in (1..).zip(&axes) {
        bus[axis].move_by(0.01 * f64::from(turns))?;
    }
    (0..1000).try_for_each(|_| bus.cycle().map(drop))?;
    let probe = sim.device(0);
    assert_eq!((probe.al_status, probe.errors, probe.repeated_outputs), (OP, 0, 0));
    for (channel, truth) in (0..).zip(sim.axes(0)) {
        let counts = sim.object(0, 0x6064 + 0x800 * channel, 0).unwrap();
        assert!(
            truth.mode == 8
                && truth.driven > 0.0
                && counts.abs_diff(1000 * (i64::from(channel) + 1)) <= 1,
            "{counts} {truth:?}"
        );
    }
    Ok(axes.len())
}

#[test]
#[ignore = "needs the vendor files in SERVOBUS_VENDOR_FILES"]
fn every_cia402_drive_reaches_op_and_follows_csp_with_and_without_its_file() {
    let (mut drives, mut most_axes, mut failures) = (0, 0, Vec::new());
    for path in files("esi") {
        let Ok(file) = esi::DescriptionFile::load(&path) else { continue };
        for description in file.devices.iter().filter(|device| is_drive(device)) {
            drives += 1;
            for is_declared in [true, false] {
                match std::panic::catch_unwind(|| follow_csp(description, is_declared)) {
                    Ok(Ok(axes @ 1..)) => most_axes = most_axes.max(axes),
                    outcome => failures.push(format!(
                        "{:?} {} declared={is_declared}: {:?}",
                        path.file_name().unwrap(),
                        description.name,
                        outcome.ok()
                    )),
                }
            }
        }
    }
    println!("{drives} drives, with up to {most_axes} axes");
    assert!(failures.is_empty(), "{}", failures.join("\n"));
    assert!(drives >= 20 && most_axes >= 2);
}

#[test]
#[ignore = "needs the vendor files in SERVOBUS_VENDOR_FILES"]
fn every_eeprom_image_is_scanned_with_its_identity() {
    let images: Vec<_> = files("sii").iter().map(|path| std::fs::read(path).unwrap()).collect();
    let bus = Bus::simulate(&Simulation::new(
        images.iter().map(|image| Device::from_eeprom(image).unwrap()),
    ))
    .unwrap();
    assert_eq!(bus.devices().len(), 9);
    for (device, image) in bus.devices().iter().zip(&images) {
        let [vendor_id, product_code, revision] =
            [16, 20, 24].map(|at| u32::from_le_bytes(image[at..at + 4].try_into().unwrap()));
        assert_eq!(device.identity, Identity { vendor_id, product_code, revision });
        println!("{device}");
    }
}

#[test]
#[ignore = "needs the vendor files in SERVOBUS_VENDOR_FILES"]
fn the_vendors_files_are_accepted_in_place_of_ours() {
    let mut machine = Machine::on(Simulation::new(both_drives()));
    for (at, name) in [(0, "Shihlin_SDP-E_rev109_usermod.xml"), (1, "Delta_ASDA-x3-E_rev0.04.xml")]
    {
        machine
            .bus
            .declare(
                at,
                servobus::Description::load(vendor_files().join("esi").join(name)).unwrap(),
            )
            .unwrap();
    }
    let mut machine = machine.enable(Settings::default());
    machine.swing(1000);
    (0..2).for_each(|device| machine.assert_smooth(device));
}

#[test]
#[ignore = "needs the vendor files in SERVOBUS_VENDOR_FILES"]
fn every_terminal_and_coupler_reaches_op_with_its_default_process_data() {
    let (mut devices, mut failures) = (0, Vec::new());
    for path in files("esi") {
        let Ok(file) = esi::DescriptionFile::load(&path) else { continue };
        // A mailbox without CoE is a drive with the Sercos profile, which is not supported.
        let is_sercos = |device: &esi::Device| {
            device.coe.is_none()
                && device.sync_managers.iter().any(|it| it.role == esi::SyncManagerRole::MailboxIn)
        };
        for description in
            file.devices.iter().filter(|device| !is_drive(device) && !is_sercos(device))
        {
            let sim = Simulation::new([Device::from_description(description.clone())]);
            let outcome = Bus::simulate(&sim).and_then(|mut bus| {
                bus.declare(0, description.clone())?;
                bus.start(Settings::default())?;
                Ok(bus.cycle()?.is_complete && sim.device(0).al_status == OP)
            });
            devices += 1;
            if !matches!(outcome, Ok(true)) {
                failures.push(format!(
                    "{:?} {}: {outcome:?}",
                    path.file_name().unwrap(),
                    description.name
                ));
            }
        }
    }
    println!("{devices} devices");
    assert!(failures.is_empty() && devices > 150, "{}", failures.join("\n"));
}

//! Vendors' own files, which cannot be kept here. `SERVOBUS_VENDOR_FILES` names their folder.

use servobus_esi::{DescriptionFile, Device, SyncManagerRole, generate};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// Files that hold no device, and where the files that refer to them expect them.
const PARTS: [(&str, &str); 2] = [
    ("Beckhoff_AX5101-xxxx-0012_Dict.xml", "Beckhoff AX5xxx/Beckhoff AX5101-xxxx-0012 Dict.xml"),
    ("Weidmueller_UR20_IO.xml", "UR20-IO-Modules/Weidmueller_UR20_IO.xml"),
];
const DAMAGED: &str = "Delta_ASDA-A3_v04_damaged.eds";

fn vendor(path: &str) -> PathBuf {
    let folder = env::var_os("SERVOBUS_VENDOR_FILES").expect("SERVOBUS_VENDOR_FILES is set");
    Path::new(&folder).join(path)
}

fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn names(folder: &str) -> BTreeSet<String> {
    let entries = vendor(folder).read_dir().unwrap();
    entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

/// The rows of a table, by the file in their first column.
fn table(name: &str) -> BTreeMap<String, Vec<String>> {
    let mut files = BTreeMap::<_, Vec<_>>::new();
    for line in fs::read_to_string(vendor(name)).unwrap().lines().skip(1) {
        let (file, row) = line.split_once('\t').unwrap();
        files.entry(file.to_owned()).or_default().push(row.to_owned());
    }
    assert!(!files.is_empty());
    files
}

/// Every ESI that has devices, read with its references in place.
fn esi_files() -> BTreeMap<String, DescriptionFile> {
    let folder = tempfile::tempdir().unwrap();
    let mut names = names("esi");
    for (name, place) in PARTS {
        let place = folder.path().join(place);
        fs::create_dir_all(place.parent().unwrap()).unwrap();
        fs::copy(vendor("esi").join(names.take(name).unwrap()), place).unwrap();
    }
    let load = |name: String| {
        fs::copy(vendor("esi").join(&name), folder.path().join(&name)).unwrap();
        let description = DescriptionFile::load(folder.path().join(&name)).unwrap();
        (name, description)
    };
    names.into_iter().map(load).collect()
}

/// Every EDS and DCF but the damaged one.
fn eds_files() -> BTreeMap<String, DescriptionFile> {
    let load =
        |name: String| (name.clone(), DescriptionFile::load(vendor("eds").join(name)).unwrap());
    names("eds").into_iter().filter(|name| name != DAMAGED).map(load).collect()
}

fn code(value: u32, unstated: bool) -> String {
    if unstated { "-".to_owned() } else { format!("{value:#010X}") }
}

#[test]
#[ignore = "needs the vendors' files in SERVOBUS_VENDOR_FILES"]
fn every_esi_agrees_with_the_table() {
    let row = |device: &Device| {
        let Device { vendor_id, product_code, revision, name, declared, .. } = device;
        let modes = device.clock_modes.iter().map(|mode| format!("{:#06X}", mode.assign_activate));
        let modes = modes.reduce(|all, mode| format!("{all},{mode}")).unwrap_or("-".to_owned());
        format!(
            "{vendor_id:#010X}\t{product_code:#010X}\t{revision:#010X}\t{name}\t{}\t{}\t{}\t{}\t{modes}",
            declared.objects, declared.rx_pdos, declared.tx_pdos, declared.sync_managers,
        )
    };
    let (files, expected) = (esi_files(), table("expected-esi.tsv"));
    assert!(files.keys().eq(expected.keys()));
    for (name, description) in files {
        assert_eq!(description.devices.len(), expected[&name].len(), "{name}");
        for (device, expected) in description.devices.iter().zip(&expected[&name]) {
            assert_eq!(&row(device), expected, "{name}");
            assert!(device.objects.len() >= device.declared.objects, "{name}");
        }
    }
}

#[test]
#[ignore = "needs the vendors' files in SERVOBUS_VENDOR_FILES"]
fn references_and_slots_are_followed() {
    let files = esi_files();
    let drives = &files["Beckhoff_AX5xxx.xml"];
    let dictionary = fs::read_to_string(vendor("esi").join(PARTS[0].0)).unwrap();
    let most = drives.devices.iter().map(|device| device.objects.len()).max();
    assert_eq!(most, Some(dictionary.matches("<Object>").count()));
    assert!(files["Weidmueller_UR20_FBC.xml"].files[1].ends_with(PARTS[1].1));

    let axes = &files["ETG2001_ModulesSlots_CiA402.xml"].devices[0];
    let assigned = axes.rx_pdos.iter().filter(|pdo| pdo.sync_manager.is_some());
    let pdos: Vec<_> = assigned.map(|pdo| (pdo.index, pdo.entries[0].index)).collect();
    assert_eq!(
        (&pdos[..], &axes.profiles[..]),
        (&[(0x1600, 0x607A), (0x1610, 0x687A)][..], &[402; 2][..])
    );
}

#[test]
#[ignore = "needs the vendors' files in SERVOBUS_VENDOR_FILES"]
fn every_eds_agrees_with_the_table() {
    let (files, expected) = (eds_files(), table("expected-eds.tsv"));
    assert!(files.keys().eq(expected.keys().filter(|&name| name != DAMAGED)));
    for (name, description) in files {
        let device = &description.devices[0];
        let vendor_id = code(device.vendor_id, device.unstated.vendor_id);
        let product_code = code(device.product_code, device.unstated.product_code);
        let row = format!("{vendor_id}\t{product_code}\t{}", device.declared.objects);
        assert_eq!(expected[&name], [row], "{name}");
    }
}

#[test]
#[ignore = "needs the vendors' files in SERVOBUS_VENDOR_FILES"]
fn the_damaged_eds_gives_its_line() {
    assert_eq!(DescriptionFile::load(vendor("eds").join(DAMAGED)).unwrap_err().line(), Some(575));
}

#[test]
#[ignore = "needs the vendors' files in SERVOBUS_VENDOR_FILES"]
fn the_module_of_every_model_compiles_without_std_or_warnings() {
    let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join("vendor-modules");
    let _ = fs::remove_dir_all(root.join("src"));
    fs::create_dir_all(root.join("src")).unwrap();
    let mut library = "//! Modules.\n#![no_std]\n#![deny(warnings, missing_docs)]\n".to_owned();
    for (number, (name, description)) in esi_files().into_iter().chain(eds_files()).enumerate() {
        // Revisions differ little, so the fullest stands for its model.
        let mut devices: Vec<_> = description.devices.iter().collect();
        devices.sort_by_key(|device| device.objects.len());
        let models: BTreeMap<_, _> = devices.into_iter().map(|it| (it.product_code, it)).collect();
        for (product_code, device) in models {
            let module = format!("file_{number}_product_{product_code:x}");
            fs::write(root.join(format!("src/{module}.rs")), generate(device)).unwrap();
            library += &format!("/// `{name}`\npub mod {module};\n");
        }
    }
    let manifest = format!(
        "[package]\nname = 'vendor-modules'\nedition = '2024'\n[workspace]\n\
         [dependencies]\nservobus-od = {{ path = '{}' }}\n",
        repository("crates/od").display()
    );
    fs::write(root.join("src/lib.rs"), library).unwrap();
    fs::write(root.join("Cargo.toml"), manifest).unwrap();
    fs::copy(repository("Cargo.lock"), root.join("Cargo.lock")).unwrap();
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["check", "--offline", "--target-dir", "target"]).env("CARGO_INCREMENTAL", "0");
    let output = cargo.current_dir(root).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
#[ignore = "needs the vendors' files in SERVOBUS_VENDOR_FILES"]
fn our_files_agree_with_the_vendors() {
    for (ours, theirs) in [
        ("esi/delta-asda-a3-e.xml", "esi/Delta_ASDA-x3-E_rev0.04.xml"),
        ("esi/shihlin-sdp.xml", "esi/Shihlin_SDP-E_rev109_usermod.xml"),
    ] {
        let ours = DescriptionFile::load(repository(ours)).unwrap().devices.remove(0);
        let theirs = DescriptionFile::load(vendor(theirs)).unwrap().devices.remove(0);
        let identity = |it: &Device| (it.vendor_id, it.product_code, it.revision, it.name.clone());
        assert_eq!(identity(&ours), identity(&theirs));

        let sync_managers = |device: &Device| {
            let mut all = device.sync_managers.clone();
            // The vendors' lengths for process data disagree with their own mappings.
            let is_data = |role| matches!(role, SyncManagerRole::Outputs | SyncManagerRole::Inputs);
            all.iter_mut().filter(|it| is_data(it.role)).for_each(|it| it.length = 0);
            all
        };
        assert_eq!(sync_managers(&ours), sync_managers(&theirs), "{}", ours.name);

        let (mut shared, mut differences) = (0, Vec::new());
        for object in &ours.objects {
            for entry in &object.entries {
                let Some(other) = theirs.entry(object.index, entry.sub_index) else { continue };
                let types = [entry, other].map(|it| (it.data_type, it.bits));
                if types[0] != types[1] {
                    differences.push(format!("{:#X}:{} {types:?}", object.index, entry.sub_index));
                }
                shared += 1;
            }
        }
        assert_eq!(differences, [""; 0], "{}", ours.name);
        assert!(shared > 100, "{} shares only {shared} entries", ours.name);
    }
}

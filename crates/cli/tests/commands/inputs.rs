//! Files and words as vendors and people write them.

use super::{assert_near, json, refused, text};

fn file(name: &str) -> String {
    format!("{}/tests/fixtures/files/{name}", env!("CARGO_MANIFEST_DIR"))
}

#[test]
fn descriptions_are_read_as_vendors_and_other_masters_write_them() {
    let plain = json("describe", &[&file("plain.xml")]);
    assert_eq!(json("describe", &[&file("enable-flags.xml")]), plain);
    assert_eq!(json("describe", &[&file("info-list.xml")]), plain);
    assert_eq!(json("describe", &[&file("short-section.eds")])["devices"][0]["objects"], 2);
    refused(1, "describe", &[&file("subindex-bare-hex.xml")], "write #x2E");
}

#[test]
fn json_holds_no_letter_that_steers_a_terminal() {
    let printed = text("--json describe", &[&file("c1-name.eds")]);
    assert!(printed.is_ascii(), "{printed:?}");
    let object: serde_json::Value = serde_json::from_str(&printed).unwrap();
    assert_eq!(object["devices"][0]["name"], "a\u{9B}31m\u{202E}b");
}

#[test]
fn negative_numbers_and_alarm_codes_are_taken_in_any_spelling() {
    for (to, turns) in [("-.5", -0.5), ("-1e-1", -0.1), ("−0.25", -0.25)] {
        assert_near(&json("move sim:sdp 0 --mode csp --to", &[to])["position"], turns, 0.001);
    }
    for code in ["FF12h", "ff12", "#xFF12", "16#FF12"] {
        assert_eq!(json("alarm SDP", &[code])["alarms"][0]["code"], "AL.12");
    }
}

#[test]
fn an_unknown_model_gets_the_list_of_the_file() {
    refused(2, "scan", &[&format!("sim:{}#nope", file("plain.xml"))], "it has \"Demo drive\"");
}

#[test]
fn a_node_without_an_identity_equals_its_own_backup_and_no_other() {
    let folder = tempfile::tempdir().unwrap();
    let (bus, backup) = (format!("sim:{}", file("no-identity.eds")), folder.path().join("a.toml"));
    let path = backup.to_str().unwrap();
    text("backup", &[&bus, "1", path]);
    assert_eq!(json("diff", &[&bus, "1", path])["differences"], serde_json::json!([]));
    let other = std::fs::read_to_string(path).unwrap().replacen("name = \"", "name = \"other", 1);
    std::fs::write(path, other).unwrap();
    refused(1, "diff", &[&bus, "1", path], "of another drive");
}

#[test]
fn status_takes_an_axis_and_a_description() {
    let description = format!("{}/shihlin-sdp.xml", super::ESI);
    for (line, drives) in [("status sim:sdp,a3e 0 --axis 0", 1), ("status sim:sdp,a3e", 2)] {
        let status = json(line, &["--description", &description]);
        assert_eq!(status["drives"].as_array().unwrap().len(), drives);
    }
    refused(1, "status sim:sdp 0 --axis 1", &[], "no drive there has an axis 1");
    refused(1, "status sim:a3e --description", &[&description], "describes none");
}

#[test]
fn a_profile_is_taken_by_name_or_from_a_file() {
    let bus = format!("sim:{},sdp", file("plain.xml"));
    let devices = &json("scan --profile ASDA-B3", &[&bus])["devices"];
    assert_eq!([&devices[0]["profile"], &devices[1]["profile"]], ["asda-b3", "sdp"]);
    refused(2, "scan sim:sdp --profile asad-a3", &[], "did you mean \"asda-a3\"");
    refused(1, "scan sim:sdp --profile asda-a3", &[], "recognised as another drive");

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("drive.toml");
    let arguments = [&bus, "0", "--profile", path.to_str().unwrap()];
    std::fs::write(&path, "format = 1\n[scale]\ncounts_per_trun = 1").unwrap();
    refused(1, "status", &arguments, "line 3");
    std::fs::write(&path, "format = 1\ndevice.product_code = 8").unwrap();
    refused(1, "status", &arguments, "product code 0x7");
}

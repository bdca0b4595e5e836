use super::*;

#[test]
fn scan_gives_each_devices_place_identity_and_state() {
    let devices = &json("scan sim:sdp,a3e", &[])["devices"];
    for (at, vendor, product) in [(0, 0x5BC, 1), (1, 0x1DD, 0x6010)] {
        let device = &devices[at];
        assert_eq!(
            [&device["at"], &device["vendor_id"], &device["product_code"]],
            [at, vendor, product]
        );
        assert!(
            device["state"] == "PRE-OP" && device["cable_errors"] == 0 && device["alias"].is_null()
        );
    }
    for (bus, at) in [("a3m", 1), ("a3-modbus", 1), ("ev", 1), ("vpv", 1), ("hiwin-e", 3)] {
        assert_eq!(json(&format!("scan sim:{bus}"), &[])["devices"][0]["at"], at);
        assert_eq!(json(&format!("status sim:{bus}"), &[])["drives"][0]["at"], at);
    }
}

#[test]
fn wrong_usage_is_2_and_a_failure_is_1() {
    refused(2, "scan", &[], "<BUS>");
    refused(2, "scan profibus:x", &[], "no kind of bus");
    refused(2, "move sim:sdp 0 --mode fast", &[], "possible values");
    refused(2, "move sim:sdp 0 --mode csp --to nan", &[], "needs a number");
    refused(2, "move sim:sdp 0 --mode pv --by 1", &[], "--by needs");
    refused(1, "read sim:sdp 4 0x6041", &[], "no device is at 4");
    refused(1, "doctor no-such-card", &[], "no network interface");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    for line in ["list sim:sdp 0 gear", "completions bash", "status sim:sdp --watch"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(expect(0, command(line, &[]).stdout(writer).output().unwrap())[1], "");
    }
}

#[test]
fn a_pipe_gets_no_colour() {
    assert!(!text("status sim:sdp,a3e --history", &[]).contains('\x1B'));
    let forced =
        command("status sim:sdp", &[]).env("CLICOLOR_FORCE", "1").env_remove("NO_COLOR").output();
    assert!(expect(0, forced.unwrap())[0].contains('\x1B'));
}

#[test]
fn every_command_has_examples_and_completions() {
    let script = text("completions fish", &[]);
    let names = "scan read write list status reset alarm backup diff restore doctor move describe generate sim";
    for name in names.split(' ') {
        assert!(
            text(name, &["--help"]).contains(&format!("servobus {name} ")) && script.contains(name)
        );
        assert!(text(name, &["--help"]).contains("Example"), "{name}");
    }
}

#[test]
fn an_alarm_is_found_as_the_display_or_the_bus_gives_it() {
    for words in ["sdp AL.12", "SDP al12", "sdp 0xff12", "a3e AL013", "13 asda-a3"] {
        assert_eq!(
            json("alarm", &Vec::from_iter(words.split(' ')))["alarms"][0]["name"],
            "Emergency stop"
        );
    }
    assert_eq!(json("alarm a3m", &[])["alarms"].as_array().unwrap().len(), 125);
    refused(1, "alarm sdp AL.EE", &[], "no alarm of SDP");
}

#[test]
fn the_doctor_has_a_command_for_each_poor_finding() {
    let report = json("doctor", &[]);
    let findings = report["findings"].as_array().unwrap();
    assert!(findings.len() == 9 && report["latency_us"]["max"].is_number());
    assert!(findings.iter().all(|it| (it["verdict"] == "poor") == it["fix"].is_string()));
}

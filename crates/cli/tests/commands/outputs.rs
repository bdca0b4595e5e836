//! Where files can be written, and where they cannot.

use super::{command, expect, refused, text};
use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

const MOVE: &str = "move sim:sdp 0 --mode csp --by 0.01";

#[test]
fn a_file_on_standard_output_has_it_to_itself() {
    let backup = text("backup sim:sdp 0 /dev/stdout", &[]);
    assert!(servobus::backup::Backup::parse(backup.as_bytes()).is_ok(), "{backup}");
    let table = text(MOVE, &["--csv", "/dev/stdout"]);
    assert!(table.lines().count() > 10 && table.lines().all(|row| row.split(',').count() == 7));
    refused(2, "--json backup sim:sdp 0 /dev/stdout", &[], "cannot both");
}

#[test]
fn appending_to_a_log_keeps_the_log() {
    for path in ["/dev/stdout", "/dev/fd/1"] {
        let log = tempfile::NamedTempFile::new().unwrap();
        fs::write(&log, "# earlier\n").unwrap();
        let stream = fs::File::options().append(true).open(&log).unwrap();
        expect(0, command("backup sim:sdp 0", &[path]).stdout(stream).output().unwrap());
        let backup = text("backup sim:sdp 0 /dev/stdout", &[]);
        assert_eq!(fs::read_to_string(&log).unwrap(), format!("# earlier\n{backup}"));
    }
}

#[test]
fn a_read_only_file_stays_and_a_dangling_link_gets_its_target() {
    let folder = tempfile::tempdir().unwrap();
    let [kept, link, target] = ["kept", "link", "target"].map(|name| folder.path().join(name));
    fs::write(&kept, "mine").unwrap();
    fs::set_permissions(&kept, fs::Permissions::from_mode(0o444)).unwrap();
    refused(1, "backup sim:sdp 0", &[kept.to_str().unwrap()], "read-only");
    assert_eq!(fs::read_to_string(&kept).unwrap(), "mine");

    symlink("target", &link).unwrap();
    text("backup sim:sdp 0", &[link.to_str().unwrap()]);
    assert!(link.is_symlink() && fs::read_to_string(target).unwrap().contains("format = 1"));
}

#[test]
fn a_full_disk_is_named() {
    refused(1, "backup sim:sdp 0 /dev/full", &[], "No space left");
    for option in ["--csv", "--plot", "--pcap"] {
        refused(1, MOVE, &[option, "/dev/full"], "No space left");
    }
}

#[test]
fn one_file_under_two_names_takes_no_two_recordings() {
    let folder = tempfile::tempdir().unwrap();
    symlink("a", folder.path().join("link")).unwrap();
    for more in [["--plot", "./a"], ["--pcap", "link"]] {
        let output = command(&format!("{MOVE} --csv a"), &more).current_dir(&folder).output();
        let [_, errors] = expect(2, output.unwrap());
        assert!(errors.contains("a file of its own"), "{errors}");
    }
}

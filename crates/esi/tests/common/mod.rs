//! Fixtures and checks that several test files share.

#![allow(dead_code, unreachable_pub)]

use servobus_esi::{DescriptionFile, Device, Error};

pub const DRIVE: &str = include_str!("../fixtures/drive.xml");
pub const AXES: &str = include_str!("../fixtures/axes.xml");
pub const AWKWARD: &str = include_str!("../fixtures/awkward.xml");
pub const NODE: &str = include_str!("../fixtures/node.dcf");

pub fn parse(text: &str) -> Result<DescriptionFile, Error> {
    DescriptionFile::parse(text.as_bytes())
}

/// The first device of a file that must give no warning.
#[track_caller]
pub fn clean(text: &str) -> Device {
    let mut description = parse(text).unwrap();
    assert_eq!(description.warnings, []);
    description.devices.remove(0)
}

/// `text` with its first `from` changed to `to`, and the line of the change.
#[track_caller]
pub fn edit(text: &str, from: &str, to: &str) -> (String, usize) {
    let at = text.find(from).expect("the fixture has the text to change");
    (text.replacen(from, to, 1), 1 + text[..at].matches('\n').count())
}

/// The change must give an error with its line and `cause`.
#[track_caller]
pub fn assert_refused(text: &str, from: &str, to: &str, cause: &str) {
    let (text, line) = edit(text, from, to);
    let error = parse(&text).expect_err(to);
    assert!(error.to_string().contains(cause), "{error}");
    assert_eq!(error.line(), Some(line), "{error}");
}

/// The change must give one warning, with its line and `cause`.
#[track_caller]
pub fn warned(text: &str, from: &str, to: &str, cause: &str) -> Device {
    let (text, line) = edit(text, from, to);
    let mut description = parse(&text).unwrap();
    let [warning] = &description.warnings[..] else { panic!("{:?}", description.warnings) };
    assert!(warning.to_string().contains(cause), "{warning}");
    assert_eq!(warning.line(), Some(line), "{warning}");
    description.devices.remove(0)
}

/// An ESI with `before` ahead of the vendor, and one device that holds `device`.
pub fn esi(before: &str, device: &str) -> String {
    format!(
        "<EtherCATInfo>{before}<Vendor><Id>1</Id></Vendor><Descriptions><Devices>\
         <Device><Type ProductCode='1' RevisionNo='1'>T</Type>{device}</Device>\
         </Devices></Descriptions></EtherCATInfo>"
    )
}

//! The store's file, and one reference's text. Seed it with tests/absolute/fixtures.

#![no_main]

use servobus::AxisReference;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let alone = String::from_utf8_lossy(data).parse::<AxisReference>();
    let in_file = servobus::parse_references(data).unwrap_or_default().into_values();
    for reference in in_file.chain([alone]).flatten() {
        assert_eq!(reference.to_string().parse(), Ok(reference));
    }
});

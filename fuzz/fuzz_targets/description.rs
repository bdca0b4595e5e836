//! ESI and EDS files. The reader tells them apart by their content, so seed it with both.

#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Ok(description) = servobus_esi::DescriptionFile::parse(data) {
        servobus_esi::generate(&description.devices[0]);
    }
});

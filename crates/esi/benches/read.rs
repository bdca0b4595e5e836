//! How reading time grows with the size of a description.

#![allow(missing_docs, reason = "Criterion's macros define public functions")]

use criterion::{Criterion, SamplingMode, Throughput, criterion_group, criterion_main};
use servobus_esi::DescriptionFile;

const DRIVE: &str = include_str!("../tests/fixtures/drive.xml");

/// Many devices, as in a vendor's catalogue.
fn esi(bytes: usize) -> String {
    let (start, end) = (DRIVE.find("<Device>").unwrap(), DRIVE.find("</Devices>").unwrap());
    let devices = DRIVE[start..end].repeat(bytes.div_ceil(end - start));
    [&DRIVE[..start], &devices, &DRIVE[end..]].concat()
}

/// Many arrays of 64 entries.
fn eds(bytes: usize) -> String {
    let mut text = "[DeviceInfo]\nVendorNumber=1\nProductNumber=1\n".to_owned();
    let mut index = 0x2000;
    while text.len() < bytes {
        text += &format!("[{index:X}]\nParameterName=Table\nObjectType=0x8\nSubNumber=64\n\n");
        for sub_index in 0..64 {
            text += &format!(
                "[{index:X}sub{sub_index:X}]\nParameterName=Row {sub_index}\nObjectType=0x7\n\
                 DataType=0x0007\nAccessType=rw\nDefaultValue=0x100\nPDOMapping=0\n\n"
            );
        }
        index += 1;
    }
    text
}

fn read(criterion: &mut Criterion) {
    for (format, make) in [("esi", esi as fn(usize) -> String), ("eds", eds)] {
        let mut group = criterion.benchmark_group(format);
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        for megabytes in [1, 10, 50] {
            let text = make(megabytes * 1_000_000);
            group.throughput(Throughput::Bytes(text.len() as u64));
            group.bench_function(format!("{megabytes} MB"), |bencher| {
                bencher.iter(|| DescriptionFile::parse(text.as_bytes()).unwrap());
            });
        }
        group.finish();
    }
}

criterion_group!(benches, read);
criterion_main!(benches);

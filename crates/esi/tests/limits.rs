//! No input makes the reader or the generator panic, hang or run out of memory.

mod common;

use common::{AWKWARD, AXES, DRIVE, NODE, esi, parse};
use fastrand::Rng;
use servobus_esi::{DescriptionFile, generate};
use std::time::{Duration, Instant};

#[track_caller]
fn assert_beyond(text: &str, cause: &str) {
    let error = parse(text).map(drop).unwrap_err();
    assert!(error.to_string().contains(cause), "{error}");
}

fn many(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect()
}

#[test]
fn costly_xml_is_refused() {
    let entities = "<!DOCTYPE a [<!ENTITY b 'c'><!ENTITY d '&b;&b;'>]>";
    assert_beyond(&format!("{entities}{}", esi("&d;", "")), "DOCTYPE is refused");
    assert_beyond(&"<a b='/>'>".repeat(100_000), "64 levels");
    assert_beyond(&format!("<a{}/>", many(100_000, |n| format!(" b{n}=''"))), "64 attributes");
    assert_beyond(&many(20, |n| format!("<a xmlns:b{n}='c'>")), "16 namespaces");
}

#[test]
fn a_file_beyond_the_size_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((256 << 20) + 1).unwrap();
    let error = DescriptionFile::load(file.path()).unwrap_err();
    assert!(error.to_string().ends_with("larger than the limit of 256 MiB"), "{error}");
}

#[test]
fn a_small_file_cannot_expand_without_limit() {
    let types = "<DataTypes><DataType><Name>A</Name><BaseType>UINT</BaseType>
        <ArrayInfo><LBound>1</LBound><Elements>4000000000</Elements></ArrayInfo></DataType>
        <DataType><Name>R</Name><SubItem><SubIdx>0</SubIdx><Type>USINT</Type></SubItem>
        <SubItem><Type>A</Type></SubItem></DataType></DataTypes>";
    let objects = many(10_000, |n| format!("<Object><Index>{n}</Index><Type>R</Type></Object>"));
    let profile =
        format!("<Profile><Dictionary>{types}<Objects>{objects}</Objects></Dictionary></Profile>");
    assert_beyond(&esi("", &profile), "memory limit");

    let compact =
        |n| format!("[{n:04X}]\nObjectType=8\nDataType=7\nAccessType=rw\nCompactSubObj=254\n");
    assert_beyond(&many(10_000, compact), "memory limit");
    assert_beyond(&AXES.replace("MinInstances=\"1\"", "MinInstances=\"60000\""), "255 slots");
}

#[test]
fn a_flood_of_warnings_is_cut_off_and_counted() {
    let started = Instant::now();
    let pdos = many(50_000, |n| format!("<RxPdo><Index>#x0x{n:X}</Index></RxPdo>\n"));
    let warnings = parse(&esi("", &pdos)).unwrap().warnings;
    assert_eq!(warnings.len(), 1001);
    assert_eq!(warnings[1000].to_string(), "49000 more warnings are not listed");
    assert!(started.elapsed() < Duration::from_secs(20));
}

fn mutate(text: &str, random: &mut Rng) -> Vec<u8> {
    const NUMBERS: &[&str] = &[
        "",
        "0",
        "-1",
        "1",
        "7",
        "33",
        "64",
        "65",
        "128",
        "255",
        "256",
        "65535",
        "4294967295",
        "18446744073709551615",
        "-9223372036854775808",
        "0xFFFFFFFFFFFFFFFF",
        "é",
    ];
    const MARKUP: &[&str] =
        &["<", ">", "&", "[", "]", "\n", "=", "\"", "<!--", "+", "`", "\u{202E}"];
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..bytes.len());
        let run = |bytes: &[u8], from: usize, test: fn(&u8) -> bool| {
            from + bytes[from..].iter().take_while(|&byte| test(byte)).count()
        };
        let (range, new) = match random.u8(..8) {
            0 => (at..at + 1, vec![random.u8(..)]),
            1 => (at..at, random.choice(MARKUP).unwrap().as_bytes().to_vec()),
            // Whole lines and numbers keep the file well formed, and so reach the deeper code.
            2 | 3 => {
                let start = run(&bytes, at, |&byte| byte != b'\n');
                let end = run(&bytes, (start + 1).min(bytes.len()), |&byte| byte != b'\n');
                (start..end, bytes[start..end].repeat(2 * random.usize(..2)))
            }
            _ => {
                let start = run(&bytes, at, |byte| !byte.is_ascii_digit());
                let end = run(&bytes, start, u8::is_ascii_hexdigit);
                (start..end, random.choice(NUMBERS).unwrap().as_bytes().to_vec())
            }
        };
        bytes.splice(range, new);
    }
    bytes
}

#[test]
fn mutated_files_give_a_module_or_an_error_with_a_line() {
    let (mut read, mut refused) = (0, 0);
    for seed in 0..4000 {
        let bytes =
            mutate([DRIVE, AXES, AWKWARD, NODE][seed % 4], &mut Rng::with_seed(seed as u64));
        let input = || format!("seed {seed}:\n{}", String::from_utf8_lossy(&bytes));
        let started = Instant::now();
        let outcome = std::panic::catch_unwind(|| {
            DescriptionFile::parse(&bytes).map(|description| generate(&description.devices[0]))
        });
        match outcome.unwrap_or_else(|_| panic!("{}", input())) {
            Ok(_) => read += 1,
            Err(error) => {
                assert!(error.line().is_some(), "{error} for {}", input());
                assert!(!error.to_string().contains(char::is_control), "{}", input());
                refused += 1;
            }
        }
        assert!(started.elapsed() < Duration::from_secs(10), "{}", input());
    }
    assert!(read > 800 && refused > 800, "{read} read and {refused} refused");
}

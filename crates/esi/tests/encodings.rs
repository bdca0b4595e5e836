//! The same description, saved in different ways.

mod common;

use common::{DRIVE, NODE, clean, edit, parse};
use encoding_rs::{BIG5, GBK, SHIFT_JIS, WINDOWS_1252};
use servobus_esi::DescriptionFile;

#[test]
fn marks_utf16_and_line_endings_change_nothing() {
    for text in [DRIVE, NODE] {
        let marked = format!("\u{FEFF}{text}");
        let mut variants = vec![
            marked.clone().into_bytes(),
            text.replace('\n', "\r\n").into_bytes(),
            text.replace('\n', "\r").into_bytes(),
            format!("\n  {text}\x1A").into_bytes(),
        ];
        for text in [text, &marked] {
            variants.push(text.encode_utf16().flat_map(u16::to_le_bytes).collect());
            variants.push(text.encode_utf16().flat_map(u16::to_be_bytes).collect());
        }
        for (number, bytes) in variants.iter().enumerate() {
            assert_eq!(DescriptionFile::parse(bytes), parse(text), "variant {number}");
        }
    }
}

#[test]
fn lines_are_counted_with_any_line_ending() {
    let (text, line) = edit(DRIVE, "</TxPdo>", "</RxPdo>");
    for ending in ["\r", "\r\n"] {
        let text = format!("\n{text}").replace('\n', ending);
        assert_eq!(parse(&text).unwrap_err().line(), Some(line + 1));
    }
}

#[test]
fn legacy_encodings_are_read_as_declared_or_else_guessed_with_a_warning() {
    for (label, encoding, name) in [
        ("ISO8859-1", WINDOWS_1252, "Müller Antriebe"),
        ("Big5", BIG5, "伺服驅動器的位置控制功能"),
        ("GB2312", GBK, "伺服驱动器的位置控制功能"),
        ("Shift_JIS", SHIFT_JIS, "サーボドライブの位置制御"),
    ] {
        let declared = DRIVE.replace("UTF-8", label).replace("Müller Antriebe", name);
        let description = DescriptionFile::parse(&encoding.encode(&declared).0).unwrap();
        assert_eq!((&*description.devices[0].vendor_name, description.warnings), (name, vec![]));

        let undeclared = NODE.replace("Müller Antriebe", name);
        let description = DescriptionFile::parse(&encoding.encode(&undeclared).0).unwrap();
        assert_eq!(description.devices[0].vendor_name, name);
        assert!(description.warnings[0].to_string().starts_with("line 3: the file is not UTF-8"));
    }
}

#[test]
fn utf8_under_an_old_declaration_is_read_as_utf8() {
    let description = parse(&DRIVE.replace("UTF-8", "ISO8859-1")).unwrap();
    assert_eq!(description.devices[0], clean(DRIVE));
    assert!(description.warnings[0].to_string().contains("but is UTF-8"));
}

#[test]
fn a_stray_byte_spoils_only_itself() {
    let text = NODE.replace("Müller Antriebe", "Müller Söhne Geräte");
    let description = DescriptionFile::parse(&[b"; \xE9\n", text.as_bytes()].concat()).unwrap();
    assert_eq!(description.devices[0].vendor_name, "Müller Söhne Geräte");
    assert_eq!(
        description.warnings[0].to_string(),
        "line 1: bytes that are not UTF-8 were replaced"
    );
}

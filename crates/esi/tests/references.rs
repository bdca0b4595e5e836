//! Files that refer to other files.

mod common;

use common::{esi, parse};
use servobus_esi::{DescriptionFile, Error};
use std::fs;
use tempfile::TempDir;

const DICTIONARY: &str = "<EtherCATDict><Dictionary><Objects>
    <Object><Index>#x2000</Index><Name>Gain</Name><Type>UINT</Type></Object>
    </Objects></Dictionary></EtherCATDict>";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

fn load(folder: &TempDir) -> Result<DescriptionFile, Error> {
    DescriptionFile::load(folder.path().join("esi/main.xml"))
}

fn with_dictionary(reference: &str) -> String {
    esi("", &format!("<Profile><DictionaryFile>{reference}</DictionaryFile></Profile>"))
}

fn refer(to: &str) -> String {
    format!("<InfoReference>{to}</InfoReference>")
}

#[test]
fn a_dictionary_is_found_through_backslashes_in_any_case() {
    let main = with_dictionary(r".\PARTS\my dict.XML");
    let files = folder(&[("esi/main.xml", &main), ("esi/Parts/My Dict.xml", DICTIONARY)]);
    let description = load(&files).unwrap();
    assert_eq!(description.devices[0].objects[0].name, "Gain");
    assert_eq!(description.devices[0].declared.objects, 0);
    assert!(description.files[1].ends_with("Parts/My Dict.xml"));
}

#[test]
fn a_module_is_found_two_files_away_even_if_referred_to_twice() {
    let slots = "<Slots><Slot><ModuleIdent Default='1'>7</ModuleIdent></Slot></Slots>";
    let main = esi(&(refer(r"io\a.xml") + &refer("io/b.xml")), slots);
    let a = format!("<EtherCATModule>{}</EtherCATModule>", refer("b.xml"));
    let b = "<EtherCATModule><Modules>
        <Module><Type ModuleIdent='7'>Relay</Type></Module></Modules></EtherCATModule>";
    let files = folder(&[("esi/main.xml", &main), ("esi/io/a.xml", &a), ("esi/io/b.xml", b)]);
    let description = load(&files).unwrap();
    assert_eq!(description.devices[0].modules[0].name, "Relay");
    assert_eq!((description.files.len(), description.warnings), (3, vec![]));
}

#[test]
fn a_reference_that_cannot_be_followed_gives_a_warning() {
    let main = with_dictionary("absent.xml");
    let warnings = load(&folder(&[("esi/main.xml", &main)])).unwrap().warnings;
    assert!(warnings[0].to_string().contains("main.xml, line 1: \"absent.xml\" is missing"));
    assert!(parse(&main).unwrap().warnings[0].to_string().contains("is not read"));
}

#[test]
fn a_reference_cannot_leave_the_folder() {
    let files = folder(&[("esi/main.xml", ""), ("outside.xml", DICTIONARY)]);
    let outside = files.path().join("outside.xml");
    let mut references = vec![r"..\outside.xml", "a/../../outside.xml", outside.to_str().unwrap()];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&outside, files.path().join("esi/link.xml")).unwrap();
        std::os::unix::fs::symlink(files.path(), files.path().join("esi/up")).unwrap();
        references.extend(["LINK.xml", "up/outside.xml"]);
    }
    for reference in references {
        fs::write(files.path().join("esi/main.xml"), with_dictionary(reference)).unwrap();
        let error = load(&files).unwrap_err();
        assert!(error.to_string().contains("outside the file's own folder"), "{error}");
    }
}

#[test]
fn a_loop_is_refused_in_the_file_that_closes_it() {
    let other = format!("<EtherCATModule>\n{}</EtherCATModule>", refer("MAIN.xml"));
    let files =
        folder(&[("esi/main.xml", &esi(&refer("other.xml"), "")), ("esi/other.xml", &other)]);
    let error = load(&files).unwrap_err();
    assert!(
        error.to_string().ends_with("other.xml, line 2: the reference \"MAIN.xml\" forms a loop")
    );
}

#[test]
fn damage_in_a_referenced_file_names_that_file() {
    let damaged = DICTIONARY.replace("#x2000", "?");
    let files = folder(&[("esi/main.xml", &with_dictionary("d.xml")), ("esi/d.xml", &damaged)]);
    let error = load(&files).unwrap_err();
    assert!(error.file().unwrap().ends_with("d.xml"));
    assert_eq!(error.line(), Some(2));
}

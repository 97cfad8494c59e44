//! The ways in which editors save any text file.

use crate::samples::{FLEET, XML, text_formats};
use crate::{Folder, assert_refused, edited};
use aa_sipp_fleet::formats::{read_fleet, read_xml};

fn variations(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let utf16 =
        |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
    vec![
        ("BOM and CRLF", marked.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("CR CR LF", text.replace('\n', "\r\r\n").into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 LE without BOM", utf16(text, u16::to_le_bytes)),
        ("UTF-16 BE without BOM", utf16(text, u16::to_be_bytes)),
        ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("blank lines", format!("\n{}", text.replace('\n', "\n\n")).into()),
        ("trailing spaces", text.replace('\n', "  \n").into()),
        ("no last newline", text.trim_end().into()),
        ("end-of-file mark", format!("{text}\x1a").into()),
    ]
}

#[test]
fn every_format_reads_the_same_however_it_is_saved() {
    let folder = Folder::new();
    for (name, text, read) in text_formats(&folder) {
        let clean = read(&folder.write(name, text)).unwrap();
        for (variation, bytes) in variations(text) {
            assert_eq!(
                read(&folder.write(name, bytes)).as_ref(),
                Ok(&clean),
                "{name}, {variation}"
            );
        }
    }
}

#[test]
fn every_format_names_an_empty_a_binary_and_a_missing_file() {
    let folder = Folder::new();
    for (name, _, read) in text_formats(&folder) {
        assert_refused(read(&folder.path(name)), None, "cannot be read");
        assert_refused(read(&folder.write(name, " \n")), None, "empty");
        assert_refused(read(&folder.write(name, b"PK\x03\x04\x00\x00\x00")), None, "binary");
    }
}

#[test]
fn an_old_code_page_is_named_by_line_unless_it_is_declared() {
    let folder = Folder::new();
    let latin1 = |text: &str| text.chars().map(|c| c as u8).collect::<Vec<_>>();
    assert_refused(read_fleet(&folder.write("fleet.yaml", latin1(FLEET))), 4, "UTF-8");
    let declared = edited(&edited(XML, " ?>", r#" encoding="ISO-8859-1"?>"#), "a&amp;b", "käfer");
    let instance = read_xml(&[folder.write("all.xml", latin1(&declared))]).unwrap();
    assert_eq!(instance.request.tasks[0].robot.name, "käfer");
}

#[test]
fn an_old_code_page_is_harmless_in_a_yaml_comment_and_nowhere_else() {
    let folder = Folder::new();
    let yaml = text_formats(&folder).into_iter().filter(|format| format.0.ends_with(".yaml"));
    // Windows-1252, GBK with a pair that UTF-8 reads as a line break, and a long one in Shift JIS.
    let comments = [
        b"Gr\xf6\xdfe \x80".to_vec(),
        b"\xb5\xd8\xc2\x85x".into(),
        b"\x92\x6e\x90\x7d ".repeat(90),
    ];
    for (name, text, read) in yaml {
        let clean = read(&folder.write(name, text));
        for comment in &comments {
            let lines = text.lines().map(|line| [line.as_bytes(), b" # ", comment, b"\n"].concat());
            let commented =
                [b"#", &comment[..], b"\n", &lines.flatten().collect::<Vec<_>>()].concat();
            assert_eq!(read(&folder.write(name, commented)), clean, "{name}");
        }
    }
    for robot in
        [&b"name: 'a #\xe4'"[..], b"name: a, \xe4: 1", b"name: a, start: [1, 2\xb0]", b"\xa0]"]
    {
        let text = [b"# \xe4\nrobots:\n- {goal: [1, 1], ", robot, b"}"].concat();
        assert_refused(read_fleet(&folder.write("fleet.yaml", text)), 3, "UTF-8");
    }
}

#[test]
fn an_invisible_character_beside_any_colon_is_harmless_or_named_with_its_line() {
    let (folder, mut named) = (Folder::new(), 0);
    let yaml = text_formats(&folder).into_iter().filter(|format| format.0.ends_with(".yaml"));
    for (name, text, read) in yaml {
        for text in [text.to_owned(), text.replace('\n', "\n\n# a note\n")] {
            let clean = read(&folder.write(name, &text));
            for (at, _) in text.match_indices(": ") {
                let line = 1 + text[..at].matches('\n').count();
                for (odd, kind) in [
                    (":\u{a0}", "no-break spaces (U+00A0)"),
                    ("\u{a0}: ", "no-break spaces (U+00A0)"),
                    (":\u{3000}", "special spaces (U+3000)"),
                    ("\u{200b}: ", "zero-width characters (U+200B)"),
                ] {
                    match read(&folder.write(name, [&text[..at], odd, &text[at + 2..]].concat())) {
                        Err(error) => {
                            assert!(
                                error.message.contains(&format!("line {line} has {kind}")),
                                "{error}"
                            );
                            named += 1;
                        }
                        result => assert_eq!(result, clean),
                    }
                }
            }
        }
    }
    assert!(named > 200, "{named}");
    let in_a_comment = edited(FLEET, "radius: 0.3", "raduis: 0.3 # rayon\u{a0}: 30 cm");
    let error = read_fleet(&folder.write("fleet.yaml", in_a_comment)).unwrap_err();
    assert!(!error.message.contains("no-break"), "{error}");
}

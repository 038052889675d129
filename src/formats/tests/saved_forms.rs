//! A file gives the same scenario however it was saved.

use super::*;

fn each_cell(file: &str, separator: &str, change: impl Fn(&str) -> String) -> String {
    file.lines().map(|line| line.split(';').map(&change).collect::<Vec<_>>().join(separator) + "\n").collect()
}

fn encodings(text: &str) -> [(&'static str, Vec<u8>); 8] {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let marked = format!("\u{FEFF}{text}");
    [
        ("UTF-8 with a mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 without a mark", utf16(text, u16::to_le_bytes)),
        ("Windows-1252", encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
    ]
}

fn tables(file: &str) -> Vec<(&'static str, Vec<u8>)> {
    let (header, rows) = file.split_once('\n').unwrap();
    let forms = [
        ("commas", file.replace(';', ",")),
        ("tabs", file.replace(';', "\t")),
        ("decimal commas", file.replace('.', ",")),
        ("quoted decimal commas", each_cell(&file.replace('.', ","), ",", |cell| format!("\"{cell}\""))),
        ("spaces", each_cell(file, ";", |cell| format!(" {cell}\u{A0}"))),
        ("whole rows in quotes", file.lines().map(|line| format!("\"{line}\"\n")).collect()),
        ("a header in capitals", format!("{}\n{rows}", header.to_uppercase())),
        ("empty rows", file.replace('\n', "\n\n;;;;\n")),
        ("a title", format!("sep=;\nThe \"office, 2nd floor;;\n{file}")),
        ("separators at the ends", file.replace('\n', ";;\n")),
        ("stray separators in the header", format!("{},,\n{rows}", header.replacen(';', ";;", 2))),
    ];
    forms.into_iter().map(|(form, text)| (form, text.into())).chain(encodings(file)).collect()
}

#[test]
fn nodes_and_system_files_are_read_however_they_were_saved() {
    for nodes in [NODES_2018, NODES_2020, NODES_2026] {
        for (form, bytes) in tables(nodes) {
            assert_eq!(read(bytes, SYSTEM_2018).expect(form), expected(), "{form}");
        }
    }
    for (form, bytes) in [tables(SYSTEM_2018), tables(SYSTEM_2019), encodings(MODELS).to_vec()].concat() {
        assert_eq!(read(NODES_2020, bytes).expect(form), expected(), "{form}");
    }
}

#[test]
fn a_last_column_of_notes_is_passed_over() {
    assert_eq!(read(NODES_2020.replace('\n', ";checked\n"), MODELS).unwrap(), expected());
}

#[test]
fn toml_is_read_in_any_encoding() {
    for (form, bytes) in encodings(TOML) {
        assert_eq!(Reader::default().read(Path::new("a.toml"), &bytes).expect(form), expected(), "{form}");
    }
}

#[test]
fn stations_may_come_before_their_ap_and_spell_its_code_in_another_case() {
    let lines: Vec<_> = NODES_2020.lines().collect();
    let nodes = [lines[0], &lines[4].replace("Lab", "LAB"), lines[2], lines[1], lines[3]].join("\n");
    assert_eq!(read(nodes, MODELS).unwrap(), expected());
}

#[test]
fn commas_that_are_both_separators_and_decimal_marks_are_named_as_the_cause() {
    assert_refused(read(NODES_2020.replace([';', '.'], ","), MODELS), &["both separators and decimal marks"]);
}

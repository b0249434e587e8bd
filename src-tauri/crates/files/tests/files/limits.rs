use std::io::Write;

use inlay_files::limits;

use crate::support::{Folder, assert_mentions, gzip, read, refusal};

#[test]
fn columns_are_read_up_to_the_limit() {
    let folder = Folder::new();
    let table = |width: usize| {
        let names: Vec<String> = (0..width).map(|index| format!("c{index}")).collect();
        format!("{}\n{}\n", names.join(","), vec!["1"; width].join(","))
    };
    assert_eq!(read(&folder.file("wide.csv", table(limits::COLUMNS))).rows[0][limits::COLUMNS - 1], 1);
    assert_mentions(&refusal(&folder.file("wider.csv", table(limits::COLUMNS + 1))), &["16384 columns"]);
}

#[test]
fn deep_nesting_is_refused() {
    let folder = Folder::new();
    let nested = |depth: usize| format!("{{\"a\":{}1{}}}\n", "[".repeat(depth - 1), "]".repeat(depth - 1));
    assert_eq!(read(&folder.file("deep.jsonl", nested(limits::NESTING))).columns, "a STRING");
    assert_mentions(&refusal(&folder.file("deeper.jsonl", nested(1_000_000))), &["line 1", "100 levels"]);
}

#[test]
fn an_endless_row_is_refused() {
    let text = format!("note\n{}{}\n", "short\n".repeat(20), "x".repeat(limits::ROW_BYTES + (5 << 20)));
    assert_mentions(&refusal(&Folder::new().file("long.csv", text)), &["line 22", "64 MB"]);
}

#[test]
fn a_gzip_bomb_is_refused() {
    let bomb = gzip(&vec![b'0'; 1 << 20]).repeat(200);
    assert!(bomb.len() < 400_000);
    assert_mentions(&refusal(&Folder::new().file("bomb.csv.gz", bomb)), &["bomb.csv.gz", "unpacks"]);
}

#[test]
fn a_workbook_that_declares_a_huge_size_is_refused() {
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    archive.start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(b"<sst/>").unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    let directory = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    bytes[directory + 24..directory + 28].copy_from_slice(&(3u32 << 30).to_le_bytes());
    assert_mentions(&refusal(&Folder::new().file("bomb.xlsx", bytes)), &["bomb.xlsx", "unpacks"]);
}

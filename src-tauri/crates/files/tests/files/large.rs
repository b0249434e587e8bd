//! Files that are too large to be examined whole when opened, and so are read in chunks on a guess.

use arrow::array::{AsArray, RecordBatch};
use inlay_files::{ReadOptions, Table};
use serde_json::json;

use crate::support::{Folder, assert_mentions, read, refusal};

const ROWS: usize = 3000;
/// Between the samples that a guess is made from.
const ODD_ROW: usize = 560;

/// A file of 600 KB whose column `v` has one odd value.
fn with_odd_value(usual: &str, odd: &[u8]) -> Vec<u8> {
    let mut bytes = b"pad;v\n".to_vec();
    for row in 0..ROWS {
        bytes.extend(
            [&[b'x'; 200][..], b";", if row == ODD_ROW { odd } else { usual.as_bytes() }, b"\n"].concat(),
        );
    }
    bytes
}

fn open(folder: &Folder, bytes: impl AsRef<[u8]>) -> Table {
    Table::open(&folder.file("large.csv", bytes), &ReadOptions::default()).unwrap()
}

#[test]
fn one_late_value_decides_the_type_of_the_whole_column() {
    let cases = [
        ("7", &b"2.5"[..], "DOUBLE", json!(7.0), json!(2.5)),
        ("7", b"2,5", "DOUBLE", json!(7.0), json!(2.5)),
        ("7", b"00501", "STRING", json!("7"), json!("00501")),
        ("NA", b"7", "LONG", json!(null), json!(7)),
        ("", b"2031-04-09", "DATE", json!(null), json!("2031-04-09")),
        ("true", b"NA", "STRING", json!("true"), json!("NA")),
        ("0.5", b"9007199254740993", "DECIMAL", json!("0.5"), json!("9007199254740993")),
        (
            "2031-04-09",
            b"2031-04-09 08:15",
            "DATETIME",
            json!("2031-04-09T00:00:00Z"),
            json!("2031-04-09T08:15:00Z"),
        ),
        ("2031-04-09", b"25/02/2031", "DATE", json!("2031-04-09"), json!("2031-02-25")),
        ("cafe", b"caf\xE9", "STRING", json!("cafe"), json!("café")),
    ];
    for (usual, odd, ty, usual_value, odd_value) in cases {
        let folder = Folder::new();
        let guess = open(&folder, with_odd_value(usual, odd));
        assert!(
            guess.read_all().find_map(Result::err).is_some_and(|error| error.types_changed()),
            "{usual} {ty}"
        );
        assert!(!guess.is_settled() && !guess.reads_like(&guess.settle().unwrap()));

        let shown = read(&folder.path("large.csv"));
        assert_eq!(shown.columns, format!("pad STRING, v {ty}"));
        assert_eq!((&shown.rows[0][1], &shown.rows[ODD_ROW][1]), (&usual_value, &odd_value));
    }
}

#[test]
fn one_late_date_decides_the_order_without_a_warning() {
    let folder = Folder::new();
    let shown = read(&folder.file("large.csv", with_odd_value("01/02/2031", b"25/02/2031")));
    assert_eq!((&shown.rows[0][1], shown.warnings.as_str()), (&json!("2031-02-01"), ""));
}

#[test]
fn an_unnamed_column_with_one_late_value_is_kept() {
    let text = String::from_utf8(with_odd_value("", b"7")).unwrap().replacen("pad;v", "pad;", 1);
    assert_eq!(read(&Folder::new().file("large.csv", text)).columns, "pad STRING, column_2 LONG");
}

#[test]
fn a_guess_is_settled_by_reading_the_columns_asked_for() {
    let folder = Folder::new();
    let table = open(&folder, with_odd_value("7", b"oops"));
    assert!(!table.is_settled() && table.row_count().is_none());
    assert_eq!(table.read(&[0]).map(|batch| batch.unwrap().num_rows()).sum::<usize>(), ROWS);
    assert!(table.is_settled());
    drop(table.read_chunk(0, &[1]));
    assert!(!table.is_settled());
    assert_eq!(table.settle().unwrap().row_count(), Some(ROWS as u64));
}

#[test]
fn a_late_ragged_row_is_reported_with_its_line() {
    let message = refusal(&Folder::new().file("large.csv", with_odd_value("7", b"7;8")));
    assert_mentions(&message, &[&format!("line {}:", ODD_ROW + 2), "3 fields"]);
}

#[test]
fn a_file_that_changes_while_open_is_not_mixed_with_its_old_self() {
    let folder = Folder::new();
    let table = open(&folder, with_odd_value("7", b"7"));
    folder.file("large.csv", with_odd_value("77", b"7"));
    assert_mentions(&table.read_all().find_map(Result::err).unwrap().to_string(), &["changed"]);
}

/// Each quoted value holds lines that look like rows, and one is longer than a chunk.
#[test]
fn chunks_end_only_between_records_in_whatever_order_they_are_read() {
    let note = |row: usize| "9,\"é\"\r\n".repeat(if row == 300 { 520_000 } else { row % 7 * 130 });
    let lines: String =
        (0..1200).map(|row| format!("{row},\"{}\"\r\n", note(row).replace('"', "\"\""))).collect();
    let folder = Folder::new();
    let table = open(&folder, format!("id,note\r\n{lines}"));
    assert_eq!(table.chunk_count(), 3);

    let read_chunk =
        |chunk| table.read_chunk(chunk, &[0, 1]).unwrap().map(Result::unwrap).collect::<Vec<_>>();
    let mut chunks: Vec<Vec<RecordBatch>> = (0..3).rev().map(read_chunk).collect();
    chunks.reverse();
    let notes: Vec<_> = chunks.iter().flatten().flat_map(|batch| batch.column(1).as_string_view()).collect();
    assert_eq!(notes.len(), 1200);
    assert!(notes.iter().enumerate().all(|(row, found)| *found == Some(note(row).as_str())));
}

/// The first chunk's nominal end falls on each byte of a row in turn.
#[test]
fn no_row_is_lost_or_doubled_at_the_edge_of_a_chunk() {
    let folder = Folder::new();
    let filler = format!("{}\r\n", "x".repeat((1 << 16) - 2)).repeat(63);
    for overhang in 0..9 {
        let last_long = "y".repeat((1 << 16) - 2 - overhang);
        let table = open(&folder, format!("text\r\n{filler}{last_long}\r\n\"é\n\"\r\nend\r\n"));
        let rows = table.read_rows(64, 10, &[0]).unwrap();
        let texts: Vec<_> = rows.iter().flat_map(|batch| batch.column(0).as_string_view()).collect();
        assert_eq!(texts, [Some("é\n"), Some("end")], "{overhang}");
    }
}

/// The odd record is past the first block of the first chunk, and before the second chunk.
#[test]
fn a_late_json_value_or_key_counts_like_any_other() {
    const ODD_RECORD: usize = 9000;
    let record = |row| match row {
        ODD_RECORD => r#"{"v":2.5,"late":true}"#.to_owned(),
        _ => format!(r#"{{"v":7,"pad":"{}"}}"#, "x".repeat(200)),
    };
    let folder = Folder::new();
    let path = folder.file("large.jsonl", (0..10_000).map(record).collect::<Vec<_>>().join("\n"));
    let guess = Table::open(&path, &ReadOptions::default()).unwrap();
    assert!(guess.read_all().find_map(Result::err).is_some_and(|error| error.types_changed()));

    let shown = read(&path);
    assert_eq!(shown.columns, "v DOUBLE, pad STRING, late BOOLEAN");
    assert_eq!((&shown.rows[9999][0], &shown.rows[ODD_RECORD]), (&json!(7.0), &json!([2.5, null, true])));
}

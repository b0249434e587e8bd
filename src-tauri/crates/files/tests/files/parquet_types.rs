//! Parquet as other tools write it. The fixtures come from `tests/fixtures/make.py`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::{Folder, assert_mentions, options, read, read_with, try_read};

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name)
}

/// Each fixture has a row of values and a row of nulls.
fn check(name: &str, expected: &[(&str, Value)]) {
    let shown = read(&fixture(name));
    let found: Vec<(&str, Value)> =
        shown.columns.split(", ").zip(shown.rows[0].as_array().unwrap().clone()).collect();
    assert_eq!(found, expected);
    assert_eq!(shown.rows[1], json!(vec![Value::Null; expected.len()]));
}

#[test]
fn types_from_duckdb() {
    check(
        "duckdb.parquet",
        &[
            ("tiny LONG", json!(-7)),
            ("unsigned LONG", json!(7)),
            ("huge_unsigned DECIMAL", json!("18446744073709551615")),
            ("single DOUBLE", json!(0.5)),
            ("money DECIMAL", json!("-12.34")),
            ("wide DECIMAL", json!("1234567890123456789012345678.0123456789")),
            ("day DATE", json!("2031-04-09")),
            ("naive DATETIME", json!("1969-12-31T23:59:59.999Z")),
            ("zoned DATETIME", json!("2031-04-09T06:15:00Z")),
            ("clock DURATION", json!("08:15:00.250")),
            ("span DURATION", json!("755:29:06")),
            ("identifier STRING", json!("00112233-4455-6677-8899-aabbccddeeff")),
            ("bytes STRING", json!("ff00")),
            ("list STRING", json!("[1,null]")),
            ("record STRING", json!(r#"{"a":"x","day":"2031-04-09"}"#)),
            ("lookup STRING", json!(r#"{"k":1}"#)),
        ],
    );
}

#[test]
fn types_from_pyarrow() {
    check(
        "pyarrow.parquet",
        &[
            ("category STRING", json!("red")),
            ("large STRING", json!("text")),
            ("nothing STRING", json!(null)),
            ("elapsed DURATION", json!("00:01:30")),
            ("legacy DATETIME", json!("9999-12-31T00:00:00Z")),
        ],
    );
}

#[test]
fn only_timestamps_without_a_zone_take_the_chosen_one() {
    let row = &read_with(&fixture("duckdb.parquet"), json!({"zone": "+02:00"})).rows[0];
    assert_eq!((&row[7], &row[8]), (&json!("1969-12-31T21:59:59.999Z"), &json!("2031-04-09T06:15:00Z")));
}

#[test]
fn column_types_can_be_overridden() {
    let columns =
        json!([{"name": "tiny", "type": "STRING"}, {"name": "single", "type": "LONG", "badValues": "null"}]);
    let shown = read_with(&fixture("duckdb.parquet"), json!({"columns": columns}));
    assert_eq!((&shown.rows[0][0], &shown.rows[0][3]), (&json!("-7"), &Value::Null));
    assert_mentions(&shown.warnings, &["1 bad value", "\"single\""]);
}

#[test]
fn a_damaged_file_is_read_or_refused_but_never_crashes() {
    let (folder, whole) = (Folder::new(), std::fs::read(fixture("pyarrow.parquet")).unwrap());
    let damage = |position: usize| {
        let mut bytes = whole.clone();
        bytes[position] ^= 0x55;
        try_read(&folder.file("damaged.parquet", bytes), &options(json!({}))).err()
    };
    let refusals: Vec<String> = (0..whole.len()).step_by(5).filter_map(damage).collect();
    assert!(refusals.len() > 20 && refusals.iter().all(|message| message.contains("damaged.parquet")));
}

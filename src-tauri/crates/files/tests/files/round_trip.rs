//! Random tables, written in every format and read back.

use std::sync::Arc;

use arrow::{
    array::{
        ArrayRef, BooleanArray, Date32Array, Decimal256Array, DurationMillisecondArray, Float64Array,
        Int64Array, RecordBatch, StringViewArray, TimestampMillisecondArray,
    },
    datatypes::i256,
};
use inlay_files::{ReadOptions, ReadType};
use proptest::{
    collection::vec,
    option,
    prelude::*,
    test_runner::{Config, RngSeed},
};
use serde_json::Value;

use crate::support::{Folder, rows_of, try_read};

const FORMATS: [&str; 7] = ["csv", "tsv", "csv.gz", "xlsx", "jsonl", "json", "parquet"];

/// The first value is one that shows the column's type, as a file without a schema needs.
fn values<T: Clone + std::fmt::Debug>(
    rows: usize,
    first: T,
    rest: impl Strategy<Value = T>,
) -> impl Strategy<Value = Vec<Option<T>>> {
    vec(option::weighted(0.8, rest), rows - 1)
        .prop_map(move |rest| [vec![Some(first.clone())], rest].concat())
}

fn column(rows: usize) -> impl Strategy<Value = (ReadType, ArrayRef)> {
    fn typed(ty: ReadType, array: impl arrow::array::Array + 'static) -> (ReadType, ArrayRef) {
        (ty, Arc::new(array))
    }
    let pieces = prop::sample::select(vec![
        ",",
        ";",
        "\t",
        "|",
        "\"",
        "\n",
        "\r\n",
        " ",
        "\\",
        "'",
        "=",
        "NA",
        "007",
        "1.5",
        "2031-04-09",
        "é",
        "東",
        "😀",
        "<&>",
        "a",
    ]);
    let text = vec(pieces, 0..5).prop_map(|pieces| pieces.concat());
    let decimal = (any::<i64>(), 0..50u32)
        .prop_map(|(digits, shift)| i256::from(digits) * i256::from(10).wrapping_pow(shift));
    let instant = -30_000_000_000_000..250_000_000_000_000i64;
    prop_oneof![
        values(rows, "word".to_owned(), text)
            .prop_map(|values| typed(ReadType::String, StringViewArray::from(values))),
        values(rows, 1, prop_oneof![-99..99i64, any::<i64>()])
            .prop_map(|values| typed(ReadType::Long, Int64Array::from(values))),
        values(rows, 0.5, prop_oneof![-1e4..1e4, prop::num::f64::ANY])
            .prop_map(|values| typed(ReadType::Double, Float64Array::from(values))),
        values(rows, true, any::<bool>())
            .prop_map(|values| typed(ReadType::Boolean, BooleanArray::from(values))),
        values(rows, 0, -300_000..2_900_000)
            .prop_map(|values| typed(ReadType::Date, Date32Array::from(values))),
        values(rows, 1, instant).prop_map(|values| typed(
            ReadType::DateTime,
            TimestampMillisecondArray::from(values).with_timezone("UTC")
        )),
        values(rows, i256::ONE, decimal).prop_map(|values| typed(
            ReadType::Decimal,
            Decimal256Array::from(values).with_data_type(ReadType::Decimal.arrow())
        )),
        values(rows, 1, -9_999_999_999..9_999_999_999i64)
            .prop_map(|values| typed(ReadType::Duration, DurationMillisecondArray::from(values))),
    ]
}

fn table() -> impl Strategy<Value = Vec<(String, (ReadType, ArrayRef))>> {
    let name = prop::sample::select(vec!["n", "Unit Price", "a,b;c", "名前", "say \"x\"", " padded"]);
    (1..12usize).prop_flat_map(move |rows| vec((name.clone(), column(rows)), 1..6)).prop_map(|columns| {
        columns
            .into_iter()
            .zip('a'..)
            .map(|((name, column), letter)| (format!("{name}{letter}"), column))
            .collect()
    })
}

/// What the format is documented to make of the rows.
fn expected_rows(format: &str, batch: &RecordBatch, types: &[ReadType]) -> Vec<Value> {
    let mut rows = rows_of(batch);
    let is_blank = |row: &Value| row.as_array().unwrap().iter().all(Value::is_null);
    if format == "xlsx" {
        let cells = rows.iter_mut().flat_map(|row| row.as_array_mut().unwrap());
        cells.filter(|cell| **cell == "").for_each(|cell| *cell = Value::Null);
        let last = rows.iter().rposition(|row| !is_blank(row)).unwrap();
        rows.truncate(last + 1);
        rows.retain(|row| types.len() == 1 || !is_blank(row));
    } else if format.contains("sv") && types.len() > 1 && types.iter().all(|ty| *ty == ReadType::String) {
        rows.iter_mut().filter(|row| is_blank(row)).for_each(|row| row[0] = "".into());
    }
    rows
}

proptest! {
    #![proptest_config(Config { cases: 100, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn every_format_gives_back_the_names_types_and_values(columns in table()) {
        let types: Vec<ReadType> = columns.iter().map(|(_, (ty, _))| *ty).collect();
        let heading: Vec<String> = columns.iter().map(|(name, (ty, _))| format!("{name} {}", ty.name())).collect();
        let batch = RecordBatch::try_from_iter(columns.iter().map(|(name, (_, array))| (name, array.clone()))).unwrap();
        let folder = Folder::new();
        for format in FORMATS {
            // Only Parquet can say that a column is DECIMAL or DURATION.
            let mut options = ReadOptions::default();
            for (name, (ty, _)) in &columns {
                if format != "parquet" && matches!(ty, ReadType::Decimal | ReadType::Duration) {
                    options.column_mut(name).ty = Some(*ty);
                }
            }
            let shown = try_read(&folder.write(&format!("table.{format}"), &batch), &options).unwrap();
            prop_assert_eq!(shown.columns, heading.join(", "), "{}", format);
            prop_assert_eq!(shown.rows, Value::from(expected_rows(format, &batch, &types)), "{}", format);
        }
    }

    #[test]
    fn any_text_is_read_or_refused_without_a_panic(
        pieces in vec(prop::sample::select(vec![",", ";", "\"", "\n", "\r", " ", "1", "é", "a b", "-", ".", "sep=", "{", "}", "[", "]", ":", "\\", "#", "\u{1a}"]), 0..40),
    ) {
        let folder = Folder::new();
        for name in ["noise.csv", "noise.json"] {
            let path = folder.file(name, pieces.concat());
            for settings in ["{}", r#"{"raggedRows": "pad", "keepBlankRows": true}"#, r#"{"raggedRows": "skip", "skipRows": 1}"#] {
                if let Err(message) = try_read(&path, &serde_json::from_str(settings).unwrap()) {
                    prop_assert!(message.contains(name), "{}", message);
                }
            }
        }
    }
}

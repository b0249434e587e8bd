use std::{fs, sync::Arc};

use arrow::{
    array::{
        ArrayRef, AsArray, Decimal256Array, Int64Array, IntervalMonthDayNanoArray, RecordBatch,
        StringViewArray,
    },
    datatypes::{DataType, Int64Type, IntervalMonthDayNano, i256},
};
use calamine::{Data, Reader, Xlsx};
use inlay_files::{ReadOptions, ReadType, Table, WriteOptions, Writer, limits};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use crate::support::{Folder, assert_mentions, write};

fn batch(name: &str, column: impl arrow::array::Array + 'static) -> RecordBatch {
    RecordBatch::try_from_iter([(name, Arc::new(column) as ArrayRef)]).unwrap()
}

fn risky() -> RecordBatch {
    let text: ArrayRef = Arc::new(StringViewArray::from(vec!["=1+1", "-x", " @a", "\tb", "00501", "a;=b"]));
    RecordBatch::try_from_iter([("+name", text), ("n", Arc::new(Int64Array::from(vec![-1; 6])))]).unwrap()
}

#[test]
fn csv_is_verbatim_unless_formulas_are_to_be_guarded() {
    let folder = Folder::new();
    let verbatim = fs::read_to_string(folder.write("plain.csv", &risky())).unwrap();
    assert_eq!(verbatim, "+name,n\n=1+1,-1\n-x,-1\n\" @a\",-1\n\tb,-1\n00501,-1\na;=b,-1\n");

    write(
        &folder.path("safe.csv"),
        &risky(),
        &WriteOptions { guard_formulas: true, ..WriteOptions::default() },
    )
    .unwrap();
    let guarded = fs::read_to_string(folder.path("safe.csv")).unwrap();
    assert_eq!(guarded, "'+name,n\n'=1+1,-1\n'-x,-1\n\"' @a\",-1\n\"'\tb\",-1\n00501,-1\n\"a;=b\",-1\n");
    assert_eq!(
        inlay_files::csv_header(&risky().schema(), true) + &inlay_files::csv_rows(&risky(), true),
        guarded
    );
}

#[test]
fn text_stays_text_in_a_workbook() {
    let folder = Folder::new();
    let mut workbook: Xlsx<_> = calamine::open_workbook(folder.write("book.xlsx", &risky())).unwrap();
    let cells = workbook.worksheet_range("Sheet1").unwrap();
    assert_eq!(
        [&cells[(1, 0)], &cells[(5, 0)], &cells[(1, 1)]],
        [&Data::from("=1+1"), &Data::from("00501"), &Data::Float(-1.0)]
    );
    assert!(workbook.worksheet_formula("Sheet1").unwrap().is_empty());
    let digits = folder.write("digits.xlsx", &batch("code", StringViewArray::from(vec!["12", "34"])));
    assert_eq!(crate::support::read(&digits).columns, "code STRING");
}

#[test]
fn what_a_format_cannot_hold_is_refused_and_the_old_file_stays() {
    let period = IntervalMonthDayNanoArray::from(vec![IntervalMonthDayNano::new(1, 0, 0)]);
    let cases = [
        ("out.xlsx", batch("n", Int64Array::new_null(limits::SHEET_ROWS + 1)), &["1,048,576 rows"][..]),
        (
            "out.xlsx",
            batch("note", StringViewArray::from(vec!["x".repeat(40_000)])),
            &["row 1", "\"note\"", "32,767"],
        ),
        ("out.parquet", batch("term", period), &["\"term\"", "PERIOD"]),
        ("out.doc", risky(), &["out.doc", ".csv"]),
    ];
    for (name, batch, words) in cases {
        let folder = Folder::new();
        let path = folder.file(name, "old");
        assert_mentions(&write(&path, &batch, &WriteOptions::default()).unwrap_err().to_string(), words);
        assert_eq!(
            (folder.names(), fs::read_to_string(path).unwrap()),
            (vec![name.to_owned()], "old".to_owned())
        );
    }
}

#[test]
fn the_target_changes_only_at_the_commit() {
    let folder = Folder::new();
    let path = folder.file("out.csv", "old");
    folder.file(".inlay-killed.partial", "left by a killed process");
    let finish = || {
        let mut writer = Writer::create(&path, risky().schema(), &WriteOptions::default()).unwrap();
        writer.write(&risky()).unwrap();
        writer.finish().unwrap()
    };
    let (kept, dropped) = (finish(), finish());
    drop(dropped);
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    kept.commit().unwrap();
    assert!(fs::read_to_string(&path).unwrap().starts_with("+name"));
    assert_eq!(folder.names(), ["out.csv"]);
}

#[test]
fn decimals_are_narrowed_for_other_tools_when_the_values_allow() {
    let scaled = |digits: i64, shift| i256::from(digits) * i256::from(10).wrapping_pow(shift);
    let cases = [
        (vec![scaled(-1234, 36), scaled(5, 38)], DataType::Decimal128(18, 2)),
        (vec![scaled(1, 60), scaled(1, 30)], DataType::Decimal128(38, 8)),
        (vec![scaled(1, 38), scaled(1, 0)], ReadType::Decimal.arrow()),
    ];
    for (values, expected) in cases {
        let folder = Folder::new();
        let path = folder.write(
            "out.parquet",
            &batch("d", Decimal256Array::from(values).with_data_type(ReadType::Decimal.arrow())),
        );
        let reader = ParquetRecordBatchReaderBuilder::try_new(fs::File::open(path).unwrap()).unwrap();
        assert_eq!(reader.schema().field(0).data_type(), &expected);
    }
}

#[test]
fn rows_keep_their_order_across_threads_and_can_be_read_by_page() {
    const ROWS: i64 = 280_000;
    let folder = Folder::new();
    let numbers = |batches: Vec<RecordBatch>| -> Vec<i64> {
        batches
            .iter()
            .flat_map(|batch| batch.column(0).as_primitive::<Int64Type>().values().to_vec())
            .collect()
    };
    for name in ["out.parquet", "out.csv", "out.json"] {
        let path = folder.write(name, &batch("n", Int64Array::from_iter_values(0..ROWS)));
        let table = Table::open(&path, &ReadOptions::default()).unwrap();
        assert!(numbers(table.read_all().map(Result::unwrap).collect()).into_iter().eq(0..ROWS), "{name}");
        assert_eq!(numbers(table.read_rows(131_070, 4, &[0]).unwrap()), [131_070, 131_071, 131_072, 131_073]);
    }
}

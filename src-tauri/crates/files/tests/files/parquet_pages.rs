//! Inlay's own Parquet pages against the library's, both read by the library.

use std::{fs::File, path::Path, sync::Arc};

use arrow::{
    array::{ArrayRef, Date32Array, Float64Array, Int64Array, RecordBatch, StringViewArray},
    compute::concat_batches,
};
use inlay_files::{WriteOptions, Writer};
use parquet::{
    arrow::{ArrowWriter, arrow_reader::ParquetRecordBatchReaderBuilder},
    file::metadata::ParquetMetaData,
};
use proptest::{
    collection::vec,
    prelude::*,
    sample::select,
    test_runner::{Config, RngSeed},
};

use crate::support::Folder;

/// Rows that take `distinct` values in a scattered order. Those whose place divides by `null_every` are null.
fn batch(rows: usize, distinct: u64, null_every: usize) -> RecordBatch {
    let keys = || {
        let key = move |row: usize| (row as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15) % distinct;
        (1..=rows).map(move |row| (row % null_every != 0).then(|| key(row) as i64 - 3))
    };
    let text = |key: i64| format!("{}{key}", "é".repeat(key.rem_euclid(9) as usize)).replace("-3", "");
    let columns: [(&str, ArrayRef); 4] = [
        ("long", Arc::new(keys().collect::<Int64Array>())),
        ("date", Arc::new(keys().map(|key| key.map(|key| key as i32)).collect::<Date32Array>())),
        ("double", Arc::new(keys().map(|key| key.map(|key| 0.0 / key as f64)).collect::<Float64Array>())),
        ("text", Arc::new(keys().map(|key| key.map(text)).collect::<StringViewArray>())),
    ];
    RecordBatch::try_from_iter_with_nullable(columns.map(|(name, array)| (name, array, true))).unwrap()
}

fn read(path: &Path) -> (RecordBatch, Arc<ParquetMetaData>) {
    let reader = ParquetRecordBatchReaderBuilder::try_new(File::open(path).unwrap()).unwrap();
    let (schema, metadata) = (reader.schema().clone(), reader.metadata().clone());
    let batches: Vec<_> = reader.build().unwrap().map(Result::unwrap).collect();
    (concat_batches(&schema, &batches).unwrap(), metadata)
}

fn write(path: &Path, batches: &[RecordBatch]) {
    let mut writer = Writer::create(path, batches[0].schema(), &WriteOptions::default()).unwrap();
    batches.iter().for_each(|batch| writer.write(batch).unwrap());
    writer.finish().unwrap().commit().unwrap();
}

#[test]
fn only_values_that_repeat_get_a_dictionary() {
    let folder = Folder::new();
    for (distinct, has_dictionary) in [(1, true), (900, true), (u64::MAX, false)] {
        write(&folder.path("rows.parquet"), &[batch(20_000, distinct, 7)]);
        let (_, metadata) = read(&folder.path("rows.parquet"));
        for column in [0, 1, 3] {
            let chunk = metadata.row_group(0).column(column);
            assert_eq!(chunk.dictionary_page_offset().is_some(), has_dictionary, "{distinct} in {column}");
        }
    }
}

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..Config::default() })]

    #[test]
    fn pages_hold_what_the_librarys_would(
        distinct in select(vec![1, 2, 3, 256, 257, 900, 4_000, u64::MAX]),
        shapes in vec((select(vec![1, 7, 8, 65, 1_000, 16_390]), 0..9_usize, select(vec![1, 2, 11, usize::MAX])), 1..4),
    ) {
        let sliced = |&(rows, offset, null_every)| batch(offset + rows, distinct, null_every).slice(offset, rows);
        let batches: Vec<RecordBatch> = shapes.iter().map(sliced).collect();
        let folder = Folder::new();
        write(&folder.path("ours.parquet"), &batches);
        let file = File::create(folder.path("library.parquet")).unwrap();
        let mut library = ArrowWriter::try_new(file, batches[0].schema(), None).unwrap();
        batches.iter().for_each(|batch| library.write(batch).unwrap());
        library.close().unwrap();

        let [ours, expected] = ["ours.parquet", "library.parquet"].map(|name| read(&folder.path(name)));
        prop_assert!(ours.0 == expected.0);
        for column in [0, 1] {
            prop_assert_eq!(ours.1.row_group(0).column(column).statistics(), expected.1.row_group(0).column(column).statistics());
        }
    }
}

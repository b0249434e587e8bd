use std::sync::Arc;

use arrow::array::{ArrayRef, Float64Array, Int32Array, RecordBatch};
use serde_json::json;

use crate::support::{Folder, assert_mentions, gzip, read, refusal};

#[test]
fn like_files_are_one_table_whose_types_fit_them_all() {
    let folder = Folder::new();
    folder.file("_a.csv", "id,day\n1,01/02/2031\n");
    folder.file("b.csv.gz", gzip(b"day;id\n25/02/2031;2.5\n"));
    folder.file("c.csv", "");
    for other in ["README.txt", ".hidden.csv", "~$lock.xlsx", "_SUCCESS"] {
        folder.file(other, "not,a,table\n");
    }
    let shown = read(&folder.path(""));
    assert_eq!(shown.columns, "id DOUBLE, day DATE");
    assert_eq!(
        (shown.rows, shown.warnings),
        (json!([[1.0, "2031-02-01"], [2.5, "2031-02-25"]]), String::new())
    );
}

#[test]
fn a_pattern_picks_files_even_within_a_folder_that_looks_like_one() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("in [2031]")).unwrap();
    for (name, text) in [("sales-2.csv", "n\n2\n"), ("sales-1.csv", "n\n1\n"), ("other.csv", "x\n9\n")] {
        folder.file(&format!("in [2031]/{name}"), text);
    }
    assert_eq!(read(&folder.path("in [2031]/sales-*.csv")).rows, json!([[1], [2]]));
    assert_mentions(&refusal(&folder.path("in [2031]/*.json")), &["No files", "*.json"]);
    assert_mentions(&refusal(&folder.path("in [2031]")), &["sales-1.csv", "\"x\"", "other.csv"]);
}

#[test]
fn parquet_files_widen_to_a_common_type() {
    let folder = Folder::new();
    let columns: [ArrayRef; 2] =
        [Arc::new(Int32Array::from(vec![1])), Arc::new(Float64Array::from(vec![2.5]))];
    for (name, column) in ["a.parquet", "b.parquet"].into_iter().zip(columns) {
        folder.write(name, &RecordBatch::try_from_iter([("n", column)]).unwrap());
    }
    assert_eq!(read(&folder.path("")).rows, json!([[1.0], [2.5]]));
    folder.file("c.csv", "n\n3\n");
    assert_mentions(&refusal(&folder.path("")), &["a.parquet", "c.csv", "pattern"]);
}

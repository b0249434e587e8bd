use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253,
};
use serde_json::json;

use crate::support::{Folder, assert_mentions, gzip, read, read_with, refusal, try_read};

fn table(values: &[&str]) -> (String, serde_json::Value) {
    let lines: String = values.iter().zip(1..).map(|(value, id)| format!("{id},{value}\r\n")).collect();
    (format!("id,name\r\n{lines}"), values.iter().zip(1..).map(|(value, id)| json!([id, value])).collect())
}

#[test]
fn utf16_is_read_in_either_order_with_or_without_a_mark() {
    let (text, rows) = table(&["Zoë", "東京都千代田区", "😀"]);
    for mark in ["", "\u{feff}"] {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes: Vec<u8> = format!("{mark}{text}").encode_utf16().flat_map(to_bytes).collect();
            let shown = read(&Folder::new().file("table.csv", bytes));
            assert_eq!((shown.columns.as_str(), &shown.rows), ("id LONG, name STRING", &rows));
        }
    }
}

#[test]
fn legacy_code_pages_are_detected_and_named() {
    let samples: [(&Encoding, &[&str]); 9] = [
        (WINDOWS_1252, &["café", "Müller", "5 €"]),
        (WINDOWS_1252, &["Zoë"]),
        (WINDOWS_1250, &["Łódź", "Zażółć gęślą jaźń", "Świętokrzyska"]),
        (WINDOWS_1251, &["Москва", "Санкт-Петербург", "Новосибирск"]),
        (WINDOWS_1253, &["Αθήνα", "Θεσσαλονίκη", "Ηράκλειο"]),
        (SHIFT_JIS, &["東京都", "ソフト表示", "ポイントの一覧"]),
        (GBK, &["北京市朝阳区", "上海市浦东新区", "销售数据报告"]),
        (BIG5, &["臺北市中正區", "高雄市前鎮區", "銷售資料報告"]),
        (EUC_KR, &["서울특별시", "부산광역시", "판매 보고서"]),
    ];
    for (encoding, values) in samples {
        let (text, rows) = table(values);
        let shown = read(&Folder::new().file("table.csv", encoding.encode(&text).0));
        assert_eq!(shown.rows, rows, "{}", encoding.name());
        assert_mentions(&shown.warnings, &[encoding.name(), "--encoding"]);
    }
}

#[test]
fn a_chosen_encoding_is_used_without_a_warning() {
    let folder = Folder::new();
    let path = folder.file("table.csv", b"name\n\xE9\n");
    let shown = read_with(&path, json!({"encoding": "cp1251"}));
    assert_eq!((shown.rows, shown.warnings), (json!([["й"]]), String::new()));
    let options = crate::support::options(json!({"encoding": "utf-8"}));
    assert_mentions(&try_read(&path, &options).unwrap_err(), &["line 2", "UTF-8", "--encoding"]);
}

#[test]
fn a_bad_byte_among_utf8_is_located_rather_than_garbling_the_rest() {
    let bytes = ["name\nZoë\n東京\n".as_bytes(), b"caf\xE9\n"].concat();
    assert_mentions(&refusal(&Folder::new().file("table.csv", bytes)), &["line 4", "not valid UTF-8"]);
    let bytes = ["name\nZoë Müller".as_bytes(), b"\xA0\n"].concat();
    assert_mentions(&refusal(&Folder::new().file("table.csv", bytes)), &["line 2", "not valid UTF-8"]);
}

#[test]
fn gzip_is_unpacked_whatever_is_inside() {
    let folder = Folder::new();
    let members = [gzip(b"id\tname\n1\tcaf\xE9\n"), gzip(b"2\tBo\n")].concat();
    assert_eq!(read(&folder.file("table.tsv.gz", members)).rows, json!([[1, "café"], [2, "Bo"]]));
    assert_eq!(read(&folder.file("table.jsonl.gz", gzip(br#"{"id":1}"#))).rows, json!([[1]]));
    let whole = gzip(b"id\n1\n2\n3\n");
    assert_mentions(
        &refusal(&folder.file("cut.csv.gz", &whole[..whole.len() - 9])),
        &["cut.csv.gz", "incomplete"],
    );
}

#[test]
fn other_kinds_of_file_are_refused() {
    let folder = Folder::new();
    let noise: Vec<u8> = (0..4000u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 13) as u8).collect();
    assert_mentions(&refusal(&folder.file("photo.csv", &noise)), &["photo.csv", "not a text file"]);
    assert_mentions(&refusal(&folder.file("photo.xlsx", &noise)), &["photo.xlsx", "not a workbook"]);
    assert_mentions(
        &refusal(&folder.file("photo.parquet", &noise)),
        &["photo.parquet", "not a Parquet file"],
    );
    let mut archive = zip::ZipWriter::new(std::fs::File::create(folder.path("rows.zip")).unwrap());
    archive.start_file("rows.csv", zip::write::SimpleFileOptions::default()).unwrap();
    archive.finish().unwrap();
    assert_mentions(&refusal(&folder.path("rows.zip")), &["rows.zip", "Unpack it"]);
    assert_mentions(&refusal(&folder.path("missing.csv")), &["missing.csv", "not found"]);
}

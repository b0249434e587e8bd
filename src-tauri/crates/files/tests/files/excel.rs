use std::path::{Path, PathBuf};

use chrono::NaiveDate;
use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet, XlsxError};
use serde_json::json;

use crate::support::{Folder, assert_mentions, options, read, read_with, try_read};

fn save(folder: &Folder, fill: impl FnOnce(&mut Workbook) -> Result<(), XlsxError>) -> PathBuf {
    let mut workbook = Workbook::new();
    fill(&mut workbook).unwrap();
    workbook.save(folder.path("book.xlsx")).unwrap();
    folder.path("book.xlsx")
}

fn staff(sheet: &mut Worksheet, top: u32, left: u16) -> Result<(), XlsxError> {
    sheet.write_row(top, left, ["id", "name"])?;
    sheet.write(top + 1, left, 1)?.write(top + 1, left + 1, "Ann")?;
    sheet.write(top + 3, left, 2)?.write(top + 3, left + 1, "Bo").map(drop)
}

#[test]
fn cells_keep_their_types() {
    let folder = Folder::new();
    let path = save(&folder, |workbook| {
        let sheet = workbook.add_worksheet();
        let format = |code| Format::new().set_num_format(code);
        let day = NaiveDate::from_ymd_opt(2031, 4, 9).unwrap();
        sheet.write_row(0, 0, ["n", "x", "day", "at", "clock", "ok", "zip", "code", "sum"])?;
        sheet.write(1, 0, 7)?.write(1, 1, 1.234)?.write(1, 5, true)?.write(1, 6, "00501")?;
        sheet.write_with_format(1, 2, &day, &format("dd/mm/yyyy"))?;
        sheet.write_with_format(1, 3, &day.and_hms_opt(8, 15, 1).unwrap(), &format("m/d/yy h:mm"))?;
        sheet.write_with_format(1, 4, 0.5, &format("h:mm"))?.write_with_format(1, 7, "12", &format("@"))?;
        sheet.write(1, 8, Formula::new("1+2").set_result("3"))?;
        sheet.write(2, 0, "8")?.write(2, 1, "NA")?.write(2, 2, "25 Dec 2031")?;
        sheet.write(2, 8, Formula::new("1/0").set_result("#DIV/0!")).map(drop)
    });
    let shown = read_with(&path, json!({"locale": "de-DE"}));
    let columns = "n LONG, x DOUBLE, day DATE, at DATETIME, clock DURATION, ok BOOLEAN, zip STRING, code STRING, sum LONG";
    assert_eq!(shown.columns, columns);
    assert_eq!(
        shown.rows[0],
        json!([7, 1.234, "2031-04-09", "2031-04-09T08:15:01Z", "12:00:00", true, "00501", "12", 3])
    );
    assert_eq!(shown.rows[1], json!([8, null, "2031-12-25", null, null, null, null, null, null]));
}

#[test]
fn the_table_is_found_below_a_title_and_beside_a_margin() {
    let folder = Folder::new();
    let path = save(&folder, |workbook| staff(workbook.add_worksheet().write(0, 0, "Staff list")?, 3, 2));
    let shown = read(&path);
    assert_eq!(
        (shown.columns.as_str(), shown.rows),
        ("id LONG, name STRING", json!([[1, "Ann"], [2, "Bo"]]))
    );
    assert_mentions(&shown.warnings, &["Staff list", "--skip-rows"]);
    assert_eq!(read_with(&path, json!({"skipRows": 3})).warnings, "");
    let bad = options(json!({"columns": [{"name": "name", "type": "LONG"}]}));
    assert_mentions(&try_read(&path, &bad).unwrap_err(), &["row 5", "\"Ann\""]);
}

#[test]
fn any_sheet_can_be_chosen_and_a_cover_is_passed_over() {
    let folder = Folder::new();
    let path = save(&folder, |workbook| {
        workbook.add_worksheet().set_name("Cover")?.write(0, 0, "About this file")?;
        workbook.add_worksheet().set_name("Hidden")?.set_hidden(true).write(0, 0, "n")?.write(1, 0, 9)?;
        staff(workbook.add_worksheet().set_name("Staff")?, 0, 0)
    });
    assert_eq!(read(&path).rows, json!([[1, "Ann"], [2, "Bo"]]));
    assert_mentions(&read(&path).warnings, &["\"Staff\"", "--sheet"]);
    assert_eq!(read_with(&path, json!({"sheet": "hidden"})).rows, json!([[9]]));
    assert_eq!(read_with(&path, json!({"sheet": "2"})).rows, json!([[9]]));
    assert_mentions(
        &try_read(&path, &options(json!({"sheet": "Stuff"}))).unwrap_err(),
        &["\"Stuff\"", "\"Staff\""],
    );
}

#[test]
fn a_cell_in_the_far_corner_costs_nothing() {
    let folder = Folder::new();
    let path = save(&folder, |workbook| staff(workbook.add_worksheet().write(1_048_575, 16_383, "x")?, 0, 0));
    assert_eq!(read(&path).rows, json!([[1, "Ann", null], [2, "Bo", null], [null, null, "x"]]));
}

/// The fixtures come from `tests/fixtures/make.py`.
#[test]
fn old_workbooks_and_the_1904_calendar_give_real_dates() {
    for name in ["staff.xls", "staff-1904.xlsx"] {
        let shown = read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(name));
        assert_eq!(shown.columns, "id LONG, name STRING, hired DATE, rate DOUBLE");
        assert_eq!(shown.rows, json!([[1, "Zoë", "2031-04-09", 2.5], [2, "東京", "1999-12-31", 3.0]]));
    }
}

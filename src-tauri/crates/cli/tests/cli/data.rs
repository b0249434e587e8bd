//! `inlay data`.

use serde_json::json;

use crate::support::Sandbox;

#[test]
fn a_file_is_imported_listed_shown_and_exported() {
    let sandbox = Sandbox::new();
    sandbox.write("Staff list.csv", "id,name,hired\n1,=Ann,2031-04-09\n2,,\n");
    let imported = sandbox.json(&["data", "import", "Staff list.csv"]);
    let id = imported["id"].as_str().unwrap();
    assert_eq!((&imported, id.len()), (&json!({"id": id, "name": "Staff list", "rows": 2}), 36));
    assert_eq!(sandbox.json(&["data", "list"])[0]["id"], id);

    let columns = json!([{"name": "id", "type": "LONG"}, {"name": "name", "type": "STRING"}, {"name": "hired", "type": "DATE"}]);
    let expected = json!({"columns": columns, "rows": [[1, "=Ann", "2031-04-09"], [2, null, null]]});
    for file in ["out.csv", "out.tsv", "out.xlsx", "out.jsonl", "out.parquet"] {
        assert_eq!(sandbox.json(&["data", "export", id, file])["rows"], 2);
        assert_eq!(sandbox.json(&["data", "show", file]), expected);
    }
    assert_eq!(sandbox.json(&["data", "show", "Staff list"]), expected);
    assert_eq!(sandbox.json(&["data", "show", id, "--limit", "0"])["rows"], json!([]));
    let text = sandbox.inlay(&["data", "show", id, "--limit", "1"]).stdout;
    assert_eq!(
        text,
        "  id    name    hired\n  LONG  STRING  DATE\n  1     =Ann    2031-04-09\nThe first 1 of 2 rows\n"
    );

    sandbox.json(&["data", "export", id, "safe.csv", "--guard-formulas"]);
    assert_eq!(sandbox.json(&["data", "show", "safe.csv"])["rows"][0][1], "'=Ann");
}

#[test]
fn imports_update_a_dataset_and_any_version_comes_back() {
    let sandbox = Sandbox::new();
    let import = |text: &str, flags: &[&str]| {
        sandbox.write("stock-1.csv", text);
        sandbox.json(&[&["data", "import", "stock-*.csv"], flags].concat());
        sandbox.json(&["data", "show", "stock"])["rows"].take()
    };
    assert_eq!(import("k,n\na,1\n", &["--partition", "k"]), json!([["a", 1]]));
    assert_eq!(import("k,n\nb,2\n", &["--append"]), json!([["a", 1], ["b", 2]]));
    assert_eq!(import("k,n\na,3\n", &["--upsert", "k"]), json!([["b", 2], ["a", 3]]));
    assert_eq!(import("x\n9\n", &[]), json!([[9]]));

    assert_eq!(sandbox.json(&["data", "versions", "stock"])[1]["change"], "upsert");
    assert_eq!(sandbox.json(&["data", "show", "stock", "--at-version", "1"])["rows"], json!([["a", 1]]));
    assert_eq!(sandbox.json(&["data", "restore", "stock", "2"])["rows"], 2);
    sandbox.refusal(&["data", "show", "stok"], &["no dataset \"stok\"", "did you mean \"stock\""]);
    sandbox.json(&["data", "delete", "stock"]);
    assert_eq!(sandbox.json(&["data", "list"]), json!([]));
}

#[test]
fn every_override_has_a_flag() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.txt", b"x:y\n'\xE9:\xE8':1,234:01/02/2031:9|4|31:oops\n:::: \n b :-1\nthe end\n");
    let flags = "--encoding cp1251 --delimiter : --quote ' --skip-rows 1 --skip-footer 1 --no-header --keep-blank-rows \
                 --ragged-rows pad --trim --decimal-mark comma --date-order dmy --null-value -1 \
                 --date-pattern column_4=d|M|yy --type column_5=long --bad-values null";
    let shown =
        sandbox.inlay(&[vec!["data", "show", "odd.txt", "--json"], flags.split(' ').collect()].concat());
    let rows = serde_json::from_str::<serde_json::Value>(&shown.stdout).expect(&shown.stderr)["rows"].take();
    assert_eq!(
        rows,
        json!([
            ["й:и", 1.234, "2031-02-01", "2031-04-09", null],
            [null, null, null, null, null],
            ["b", null, null, null, null]
        ])
    );
    assert!(
        shown.stderr.contains("warning: odd.txt: 1 bad value in column \"column_5\""),
        "{}",
        shown.stderr
    );

    sandbox.write("when.csv", "at\n01/02/2031 08:00\n");
    let local = sandbox.json(&["data", "show", "when.csv", "--locale", "en-GB", "--tz", "+02:00"]);
    assert_eq!(local["rows"], json!([["2031-02-01T06:00:00Z"]]));
    assert_eq!(sandbox.inlay(&["data", "show", "when.csv", "--type", "at=colour"]).code, Some(2));
}

#[test]
fn a_bad_file_prints_nothing_and_leaves_its_dataset_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("sales.csv", "a,b\n1,2\n");
    sandbox.json(&["data", "import", "sales.csv"]);
    sandbox.write("sales.csv", "a,b\n3,4\n5\n");
    sandbox.refusal(&["data", "import", "sales.csv"], &["sales.csv, line 3"]);
    assert_eq!(sandbox.inlay(&["data", "show", "sales.csv", "--json"]).stdout, "");
    assert_eq!(sandbox.json(&["data", "show", "sales"])["rows"], json!([[1, 2]]));
    sandbox.refusal(&["data", "show", "missing.csv"], &["missing.csv", "not found"]);
}

#[test]
fn an_import_says_what_it_did() {
    let sandbox = Sandbox::new();
    sandbox.write("cars.csv", "n\n1\n");
    let cases: [(&[&str], &str); 3] = [
        (&[], "Imported \"cars\": 1 row,"),
        (&[], "Kept version 1 and replaced the rows of \"cars\": 1 row,"),
        (&["--append"], "Updated \"cars\": 2 rows,"),
    ];
    for (flags, start) in cases {
        let text = sandbox.inlay(&[&["data", "import", "cars.csv"], flags].concat()).stdout;
        assert!(text.starts_with(start), "{text}");
    }

    let misplaced = sandbox.inlay(&["import", "cars.csv"]);
    assert!(
        misplaced.code == Some(2) && misplaced.stderr.contains("inlay data import"),
        "{}",
        misplaced.stderr
    );
}

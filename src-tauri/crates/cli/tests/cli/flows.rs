//! The contract of `run`, `check`, `test`, `export`, `eval` and `functions`.

use serde_json::{Value, json};

use crate::support::Sandbox;

fn flow() -> Value {
    json!({"name": "Doubling", "actions": [
        {"type": "LoadFromVault", "id": "in", "name": "a=b", "inlay": {"file": "in.csv"}},
        {"type": "ExpressionEvaluator", "id": "f", "name": "Double it", "dependsOn": ["in"],
         "expressions": [{"fieldName": "twice", "expression": "LONG(n) * 2"}]},
        {"type": "PublishToVault", "id": "out", "name": "Tile name", "dependsOn": ["f"], "dataSource": {"name": "Doubled"}},
    ]})
}

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("flow.json", flow().to_string());
    sandbox.write("in.csv", "n\n1\n2\n");
    sandbox
}

fn read(sandbox: &Sandbox, name: &str) -> String {
    std::fs::read_to_string(sandbox.path(name)).unwrap().replace('\r', "")
}

#[test]
fn an_output_goes_to_its_dataset_or_to_a_file_instead() {
    let sandbox = sandbox();
    sandbox.write("x=y.csv", "n\n7\n");
    let to_file = [
        "run",
        "flow.json",
        "--input",
        "a=b=x=y.csv",
        "--output",
        "Doubled=out.csv",
        "--memory-limit",
        "1.5GB",
    ];
    assert_eq!(sandbox.json(&to_file), json!({"outputs": [{"name": "Doubled", "rows": 1}]}));
    assert_eq!(
        (read(&sandbox, "out.csv").as_str(), sandbox.json(&["data", "list"])),
        ("n,twice\n7,14\n", json!([]))
    );

    sandbox.json(&["run", "flow.json"]);
    assert_eq!(sandbox.json(&["data", "show", "Doubled"])["rows"], json!([[1, 2], [2, 4]]));
}

#[test]
fn bad_input_is_one_message_and_changes_nothing() {
    let sandbox = sandbox();
    sandbox.write("broken.json", "{\"actions\": [}");
    sandbox.write("words.csv", "n\n1\n\u{1b}[2Jseven\n");
    sandbox.write("other.csv", "m\n1\n");
    sandbox.write("out.csv", "old");
    let refusals: [(&[&str], &[&str]); 9] = [
        (&["absent.json"], &["absent.json"]),
        (&["broken.json"], &["broken.json", "line 1"]),
        (&["flow.json", "--input=in=absent.csv"], &["a=b", "absent.csv"]),
        (&["flow.json", "--input=Double It=in.csv"], &["Did you mean \"Double it\""]),
        (&["flow.json", "--input=in=words.csv"], &["Double it", "twice", "seven"]),
        (&["flow.json", "--input=in=other.csv"], &["Double it", "LONG(n) * 2", "^"]),
        (&["flow.json", "--output=Dubled=x.csv"], &["Did you mean \"Doubled\""]),
        (&["flow.json", "--output=out=./flow.json"], &["the flow itself"]),
        (&["flow.json", "--only=Tripled"], &["Tripled"]),
    ];
    for (arguments, words) in refusals {
        let message = sandbox.refusal(&[&["run"], arguments, &["--output=Doubled=out.csv"]].concat(), words);
        assert!(message.matches("error:").count() == 1 && !message.contains('\u{1b}'), "{message}");
        assert_eq!(read(&sandbox, "out.csv"), "old");
    }
}

#[test]
fn wrong_usage_exits_with_two() {
    let usages: [&[&str]; 5] = [
        &["run"],
        &["run", "flow.json", "--input", "in"],
        &["run", "flow.json", "--memory-limit", "lots"],
        &["eval", "1", "--tz", "Mars/Olympus"],
        &["export", "flow.json", "--as", "pdf"],
    ];
    for arguments in usages {
        assert_eq!(sandbox().inlay(arguments).code, Some(2), "{arguments:?}");
    }
}

#[test]
fn check_lists_problems_and_fails_only_on_errors() {
    let sandbox = sandbox();
    let mut unbound = flow();
    unbound["actions"][0]["inlay"].take();
    sandbox.write("unbound.json", unbound.to_string());
    let warning = &sandbox.json(&["check", "unbound.json"])["problems"][0];
    assert_eq!([&warning["severity"], &warning["tile"]], ["warning", "in"]);

    sandbox.write("other.csv", "m\n1\n");
    let checked = sandbox.inlay(&["check", "unbound.json", "--input", "in=other.csv", "--json"]);
    let error = &serde_json::from_str::<Value>(&checked.stdout).unwrap()["problems"][0];
    assert_eq!(
        (checked.code, [&error["severity"], &error["tile"]].map(Value::as_str)),
        (Some(1), [Some("error"), Some("f")])
    );
}

#[test]
fn test_records_outputs_and_shows_the_rows_that_differ() {
    let sandbox = sandbox();
    let outcome = |csv: &str| {
        sandbox.write("in.csv", csv);
        let tested = sandbox.inlay(&["test", "flow.json"]);
        (tested.code, tested.stdout)
    };
    assert!(outcome("n\n1\n2\n").1.contains("--update"));
    sandbox.json(&["test", "flow.json", "--update"]);
    assert_eq!(outcome("n\n1\n2\n"), (Some(0), "ok    Doubled: 2 rows\n".into()));
    let difference = "FAIL  Doubled: Expected but missing (-): 1. Unexpected (+): 1.\n  row  n  twice\n  - 2  2  4\n  + 2  3  6\n";
    assert_eq!(outcome("n\n1\n3\n"), (Some(1), difference.into()));
    assert!(outcome("n\n2\n1\n").1.contains("order differs from row 1"));
    sandbox.write("flow.expected/Gone.json", "{}");
    assert!(outcome("n\n1\n2\n").1.contains("FAIL  Gone"));
    assert!(outcome("n\n1.5\n2\n").1.contains("+ n DOUBLE"));
    assert_eq!(sandbox.json(&["data", "list"]), json!([]));
}

#[test]
fn export_prints_the_flow_and_warns_apart() {
    let sandbox = sandbox();
    let exported = sandbox.inlay(&["export", "flow.json", "--as", "dataflow"]);
    assert_eq!(serde_json::from_str::<Value>(&exported.stdout).unwrap(), flow());
    assert!(exported.stderr.contains("cannot read a local file"));
    assert_eq!(
        sandbox.json(&["export", "flow.json", "--as", "clipboard"])["contentType"],
        "domo/dataflow-entities"
    );
}

#[test]
fn eval_gives_a_value_for_each_row_or_one_in_all() {
    let sandbox = sandbox();
    let answers = [
        (vec!["-1 / 4"], json!({"type": "DOUBLE", "values": [-0.25]})),
        (vec!["NULL"], json!({"type": "STRING", "values": [null]})),
        (vec!["'x'", "--input=in.csv"], json!({"type": "STRING", "values": ["x", "x"]})),
        (vec!["SUM(n) + 1", "--input=in.csv"], json!({"type": "LONG", "values": [4]})),
        (vec!["RANK() OVER (ORDER BY n DESC)", "--input=in.csv"], json!({"type": "LONG", "values": [2, 1]})),
        (
            vec!["DATETIME('2031-04-09')", "--tz", "-06:00"],
            json!({"type": "DATETIME", "values": ["2031-04-09T06:00:00Z"]}),
        ),
        (vec!["MONTHNAME('2031-03-09')", "--locale=de"], json!({"type": "STRING", "values": ["März"]})),
    ];
    for (arguments, answer) in answers {
        assert_eq!(sandbox.json(&[&["eval"], &arguments[..]].concat()), answer, "{arguments:?}");
    }
    sandbox.refusal(&["eval", "UPER('a')"], &["UPPER", "^^^^"]);
    sandbox.refusal(&["eval", &format!("{}1", "(".repeat(20_000))], &["deep"]);
}

#[test]
#[cfg(not(feature = "cluster"))]
fn a_build_without_the_cluster_feature_says_how_to_get_it() {
    let sandbox = sandbox();
    sandbox.refusal(&["run", "flow.json", "--cluster", "df://127.0.0.1:1"], &["--features cluster"]);
    sandbox.refusal(&["cluster", "scheduler", "--port", "0"], &["--features cluster"]);
    assert_eq!(sandbox.json(&["data", "list"]), json!([]));
}

#[test]
fn functions_lists_aliases_and_variables() {
    let functions = Sandbox::new().json(&["functions"]);
    for name in ["LCASE", "@@TZ"] {
        let entry = functions.as_array().unwrap().iter().find(|entry| entry["name"] == name).unwrap();
        assert!(entry["signature"].as_str().unwrap().contains(name) && entry["help"] != "");
    }
}

//! `--app` and `--map` of `inlay serve`. What the apps then do is tested over HTTP and in a browser.

use std::io::{BufRead, BufReader, Read};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::Sandbox;

fn with_apps() -> Sandbox {
    let sandbox = Sandbox::new();
    for (name, alias) in [("First", "sales"), ("Second", "stock")] {
        std::fs::create_dir(sandbox.path(name)).unwrap();
        let manifest = json!({"name": name, "version": "1.0.0", "datasetsMapping": [{"alias": alias}]});
        sandbox.write(&format!("{name}/manifest.json"), manifest.to_string());
        sandbox.write(&format!("{name}/index.html"), "");
    }
    sandbox.write("Sales.csv", "n\n1\n");
    sandbox.json(&["data", "import", "Sales.csv"]);
    sandbox
}

/// The line that says that the instance is ready, and the warnings before it.
fn serve(sandbox: &Sandbox, arguments: &[&str]) -> (Value, String) {
    let mut command = sandbox.command(&[&["serve", "--port", "0"], arguments].concat());
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let (mut line, mut warnings) = (String::new(), String::new());
    BufReader::new(child.stdout.take().unwrap()).read_line(&mut line).unwrap();
    child.kill().unwrap();
    child.stderr.take().unwrap().read_to_string(&mut warnings).unwrap();
    child.wait().unwrap();
    (serde_json::from_str(&line).expect(&warnings), warnings)
}

#[test]
fn the_ready_line_lists_the_apps_given_and_a_mapping_lasts_for_one_run() {
    let sandbox = with_apps();
    let (ready, warnings) = serve(
        &sandbox,
        &["--app", "Second", "--app", "First", "--map", "sales=Sales", "--map", "sale=Sales"],
    );
    let [second, first] = &ready["apps"].as_array().unwrap()[..] else { panic!("{ready}") };
    assert_eq!([&second["name"], &first["name"]], ["Second", "First"]);
    assert_eq!(first["embedId"].as_str().unwrap().len(), 5);
    let origin = |url: &Value| url.as_str().unwrap().split('/').nth(2).unwrap().to_owned();
    assert!(
        origin(&first["url"]) != origin(&second["url"]) && origin(&first["url"]) != origin(&ready["url"])
    );
    assert!(
        warnings.contains("--map stock=DATASET") && warnings.contains("--map sale does nothing"),
        "{warnings}"
    );
    assert!(!warnings.contains("--map sales"), "{warnings}");

    let (again, warnings) = serve(&sandbox, &["--app", "First"]);
    assert_eq!(
        (again["apps"].as_array().unwrap().len(), &again["apps"][0]["embedId"]),
        (1, &first["embedId"])
    );
    assert_ne!(again["apps"][0]["url"], first["url"]);
    assert!(warnings.contains("--map sales=DATASET"), "{warnings}");
}

#[test]
fn a_wrong_app_or_mapping_is_refused() {
    let sandbox = with_apps();
    let serve = ["serve", "--port", "0", "--app"];
    sandbox.refusal(&[&serve[..], &["Missing"]].concat(), &["cannot open", "Missing"]);
    sandbox.refusal(&[&serve[..], &["First", "--map", "sales=Sale"]].concat(), &["Did you mean \"Sales\""]);
    assert_eq!(sandbox.inlay(&[&serve[..], &["First", "--map", "sales"]].concat()).code, Some(2));
    sandbox.write("First/manifest.json", "{\n\"name\": }");
    sandbox.refusal(&[&serve[..], &["First"]].concat(), &["manifest.json", "line 2"]);
}

#[test]
fn a_field_that_the_mapped_dataset_lacks_is_warned_of() {
    let sandbox = with_apps();
    let fields = json!([{"alias": "count", "columnName": "n"}, {"alias": "where", "columnName": "State"}]);
    let manifest = json!({"name": "First", "mapping": [{"alias": "sales", "fields": fields}]});
    sandbox.write("First/manifest.json", manifest.to_string());
    let (_, warnings) = serve(&sandbox, &["--app", "First", "--map", "sales=Sales"]);
    assert!(warnings.contains("field \"where\" from \"Sales\"") && warnings.contains("State"), "{warnings}");
    assert_eq!(warnings.matches("warning:").count(), 1, "{warnings}");
}

//! The flows that the project holds as data: its examples and its cases.

use serde_json::Value;

use crate::flow_cases;
use crate::support::{Sandbox, in_repository};

#[test]
fn flow_cases() {
    flow_cases::play_all(&[]);
}

#[test]
fn every_example_gives_its_recorded_outputs() {
    let entries = in_repository("flows").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let flows: Vec<_> =
        entries.filter(|path| path.extension().is_some_and(|extension| extension == "json")).collect();
    assert!(!flows.is_empty());
    for flow in flows {
        let sandbox = Sandbox::new();
        let tested = sandbox.inlay(&["test", flow.to_str().unwrap()]);
        assert_eq!(tested.code, Some(0), "{flow:?}\n{}{}", tested.stdout, tested.stderr);
        assert_eq!(sandbox.json(&["check", flow.to_str().unwrap()])["problems"], Value::Array(Vec::new()));
    }
}

//! Plays the conversations in `tests/cases/requests`.

use std::collections::HashMap;

use inlay_workspace::{Attribute, AttributeType};
use serde_json::Value;

use super::{Client, SCIM, outcome};
use crate::support::TestInstance;

#[derive(Default)]
struct Names(HashMap<String, String>);

impl Names {
    fn fill(&self, text: &str) -> String {
        self.0.iter().fold(text.to_owned(), |text, (name, value)| {
            text.replace(&format!("\"#{name}\""), value).replace(&format!("${name}"), value)
        })
    }

    fn matches(&mut self, expected: &Value, actual: &Value) -> bool {
        match (expected, actual) {
            (Value::Object(fields), Value::Object(_)) => {
                fields.iter().all(|(key, value)| self.matches(value, &actual[key]))
            }
            (Value::Array(expected), Value::Array(actual)) => {
                expected.len() == actual.len()
                    && expected.iter().zip(actual).all(|(expected, actual)| self.matches(expected, actual))
            }
            (Value::String(name), Value::String(_) | Value::Number(_)) if name.starts_with('$') => {
                self.0.insert(name[1..].to_owned(), actual.to_string().replace('"', ""));
                true
            }
            (Value::String(words), Value::String(text)) if words.starts_with('~') => {
                text.contains(&words[1..])
            }
            _ => expected == actual,
        }
    }
}

async fn play(file: &str) {
    let site = TestInstance::start().await;
    for (key, ty) in [("badge", AttributeType::Integer), ("ports", AttributeType::StringList)] {
        site.workspace.define_attribute(&Attribute { key: key.into(), ty }).unwrap();
    }
    let (client, mut names) = (Client::owner(&site).await, Names::default());
    let path = format!("{}/../../../tests/cases/requests/{file}", env!("CARGO_MANIFEST_DIR"));
    for step in std::fs::read_to_string(path).unwrap().split("\n\n") {
        let step = names.fill(step);
        let (request, answer) = step.split_once("> ").unwrap().1.split_once("\n< ").unwrap();
        let (line, body) = request.split_once('\n').unwrap_or((request, ""));
        let (method, path) = line.split_once(' ').unwrap();
        let root = if path[1..].starts_with(char::is_uppercase) { SCIM } else { "" };
        let (status, actual) =
            outcome(client.request(method.parse().unwrap(), &format!("{root}{path}")).body(body.to_owned()))
                .await;

        let (answer, note) = answer.split_once("\n! ").unwrap_or((answer, ""));
        let (wanted_status, wanted) = answer.split_at(3);
        let holds =
            wanted.trim().is_empty() || names.matches(&serde_json::from_str(wanted).unwrap(), &actual);
        assert!(status.to_string() == wanted_status && holds, "{step}\n\ngave {status} {actual:#}");
        let entry = site.instance.log().since(0).pop().unwrap();
        let notes = [entry.domo_notes, entry.warnings].concat().join("\n");
        assert!(notes.contains(note.trim()), "{step}\n\nnoted: {notes}");
    }
}

#[tokio::test]
async fn okta_provisions_users_and_groups() {
    play("okta.txt").await;
}

#[tokio::test]
async fn entra_provisions_users_and_groups() {
    play("entra.txt").await;
}

#[tokio::test]
async fn scim_keeps_domos_attributes_and_rules() {
    play("scim.txt").await;
}

#[tokio::test]
async fn the_public_api_keeps_domos_shapes() {
    play("public-api.txt").await;
}

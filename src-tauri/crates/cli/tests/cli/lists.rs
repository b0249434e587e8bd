//! What the commands that keep lists tell people.

use serde_json::json;

use crate::support::Sandbox;

#[test]
fn an_empty_list_says_so() {
    let sandbox = Sandbox::new();
    for (command, plural) in
        [("data", "datasets"), ("card", "cards"), ("client", "clients"), ("connection", "connections")]
    {
        assert_eq!(sandbox.inlay(&[command, "list"]).stdout, format!("There are no {plural}.\n"));
        assert_eq!(sandbox.json(&[command, "list"]), json!([]));
    }
}

#[test]
fn a_card_is_listed_with_its_kind() {
    let sandbox = Sandbox::new();
    sandbox.write("cars.csv", "n\n1\n");
    sandbox.json(&["data", "import", "cars.csv"]);
    let card = sandbox.json(&["card", "create", "--dataset", "cars"]);
    let expected = format!("{}  card       \"cars\"\n", card["embedId"].as_str().unwrap());
    assert_eq!(sandbox.inlay(&["card", "list"]).stdout, expected);
}

#[test]
fn a_client_is_not_revoked_as_a_token() {
    let sandbox = Sandbox::new();
    let client = sandbox.json(&["client", "create"]);
    let id = client["clientId"].as_str().unwrap();
    sandbox.refusal(&["token", "revoke", id], &["none of the tokens"]);
    sandbox.json(&["client", "revoke", id]);
    assert_eq!(sandbox.json(&["client", "list"]), json!([]));
}

//! `inlay connection` and `inlay push`. What passes over the wire is tested with the instance.

use crate::support::Sandbox;

fn add_connection<'a>(name: &'a str, url: &'a str, client_id: &'a str) -> [&'a str; 11] {
    ["connection", "add", name, "--instance", url, "--api", url, "--embed", url, "--client-id", client_id]
}

#[test]
fn two_connections_cannot_share_the_variable_of_a_secret() {
    let (sandbox, url) = (Sandbox::new(), "https://acme.example");
    let first = sandbox.json(&add_connection("Acme EU", url, "one"));
    sandbox.refusal(&add_connection("Acme-EU", url, "two"), &["\"Acme EU\"", "INLAY_CLIENT_SECRET_ACME_EU"]);
    assert_eq!(sandbox.json(&add_connection("Acme EU", url, "two"))["id"], first["id"]);
}

/// The `script` of util-linux gives the command a terminal.
#[cfg(target_os = "linux")]
#[test]
fn a_push_sends_nothing_until_it_is_agreed_to() {
    use std::io::Write;
    use std::process::{Command, Stdio};

    let (sandbox, domo) = (Sandbox::new(), crate::domo::StandIn::start());
    sandbox.json(&add_connection("Acme", &domo.url, &domo.client_id));
    let shell = |line: &str, typed: &str| {
        let mut child = Command::new("sh")
            .args(["-c", line])
            .current_dir(sandbox.path(""))
            .env("SHELL", "/bin/sh")
            .env("INLAY", env!("CARGO_BIN_EXE_inlay"))
            .env("INLAY_WORKSPACE", sandbox.path("workspace"))
            .env("INLAY_CLIENT_SECRET_ACME", &domo.client_secret)
            .env("INLAY_DEVELOPER_TOKEN_ACME", &domo.developer_token)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        // A command that reads nothing may have ended already.
        child.stdin.as_mut().unwrap().write_all(typed.as_bytes()).ok();
        let output = child.wait_with_output().unwrap();
        (output.status.success(), String::from_utf8_lossy(&output.stdout).into_owned())
    };
    let remote_name = || domo.workspace.stored_flow(1).unwrap().definition["name"].clone();
    assert!(shell(r#""$INLAY" pull 1 --no-data --to flow.json"#, "").0);
    let pulled = std::fs::read_to_string(sandbox.path("flow.json")).unwrap();
    sandbox.write("flow.json", pulled.replace("Daily sales", "Weekly sales"));

    let (is_pushed, shown) = shell(r#""$INLAY" push flow.json 2>&1"#, "y\n");
    assert!(!is_pushed && shown.contains("Add --yes"), "{shown}");
    let on_terminal = r#"script --quiet --return --command '"$INLAY" push flow.json' /dev/null"#;
    for answer in ["\n", "no\n"] {
        let (is_pushed, shown) = shell(on_terminal, answer);
        assert!(shown.contains(r#""Daily sales" → "Weekly sales""#) && shown.contains("[y/N]"), "{shown}");
        assert!(!is_pushed && shown.contains("Nothing was sent."), "{shown}");
    }
    assert_eq!(remote_name(), "Daily sales");

    let (is_pushed, shown) = shell(on_terminal, "Y\n");
    assert!(is_pushed, "{shown}");
    assert_eq!(remote_name(), "Weekly sales");
}

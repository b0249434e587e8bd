//! Runs each page's `sh` blocks in bash, in order, in a fresh folder that holds the examples.
//!
//! `manual.sh` says how they are kept on loopback. Only a cluster's commands are parsed without being run, since they
//! need another build. Lines that build or install Inlay are left to the package's tests.

#![cfg(unix)]

use std::path::Path;
use std::process::{Command, Stdio};

use crate::domo::StandIn;
use crate::support::{Sandbox, in_repository};

const BUILD_COMMANDS: [&str; 5] = ["scripts/", "cargo ", "sudo ", "npm ", "npx "];

fn script(page: &str) -> String {
    let (mut script, mut fence) = (String::new(), None);
    for line in page.replace("\\\n", " ").lines() {
        if let Some(language) = line.trim_start().strip_prefix("```") {
            fence = fence.xor(Some(language));
        } else if fence != Some("sh") {
            assert!(!line.trim_start().starts_with("inlay "), "only a block marked sh is run: {line}");
        } else if !BUILD_COMMANDS.iter().any(|command| line.starts_with(command)) {
            // `manual.sh` puts the server in the background itself, once it is ready.
            script +=
                &if line.starts_with("inlay serve") { line.replacen(" &", "", 1) } else { line.to_owned() };
            script.push('\n');
        }
    }
    script
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            std::fs::copy(entry.path(), target).unwrap();
        }
    }
}

/// Gives how many commands of `inlay` and `curl` were run, or what went wrong.
fn run(script: &str) -> Result<usize, String> {
    let (sandbox, domo) = (Sandbox::new(), StandIn::start());
    for folder in ["flows", "examples"] {
        copy_folder(&in_repository(folder), &sandbox.path(folder));
    }
    let output = Command::new("bash")
        .args(["-c", &format!("{}\n{script}", include_str!("manual.sh"))])
        .current_dir(sandbox.path(""))
        .env_clear()
        .envs(std::env::var_os("PATH").map(|path| ("PATH", path)))
        .env("HOME", sandbox.path(""))
        .env("INLAY", env!("CARGO_BIN_EXE_inlay"))
        .env("INLAY_WORKSPACE", sandbox.path("workspace"))
        .env("STAND_IN_URL", &domo.url)
        .env("STAND_IN_CLIENT_ID", &domo.client_id)
        .env("STAND_IN_CLIENT_SECRET", &domo.client_secret)
        .env("STAND_IN_DEVELOPER_TOKEN", &domo.developer_token)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    let commands = std::fs::read_to_string(sandbox.path(".manual/commands")).unwrap_or_default();
    match output.status.success() {
        true => Ok(commands.lines().count()),
        false => Err(format!("{commands}{}", String::from_utf8_lossy(&output.stderr))),
    }
}

#[test]
fn the_manuals_commands_work() {
    let pages = in_repository("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let (mut count, mut faults) = (0, Vec::new());
    for page in pages.chain([in_repository("README.md")]) {
        let script = script(&std::fs::read_to_string(&page).unwrap());
        match (!script.trim().is_empty()).then(|| run(&script)) {
            Some(Ok(commands)) => count += commands,
            Some(Err(fault)) => faults.push(format!("{}:\n{fault}", page.file_name().unwrap().display())),
            None => {}
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert!(count >= 30, "only {count} commands were found");
}

#[test]
fn a_command_that_fails_anywhere_in_a_line_fails_its_page() {
    let cases = [
        ("ROWS=$(inlay data show Nothing --json | jq .rows)", "no dataset"),
        ("inlay data show Nothing && inlay functions\ninlay functions", "no dataset"),
        ("inlay serve\ncurl http://127.0.0.1:8800/v1/datasets", "403"),
        ("inlay cluster scheduler --prot 1", "--prot"),
    ];
    for (script, words) in cases {
        let fault = run(script).unwrap_err();
        assert!(fault.contains(words), "{script}: {fault}");
    }
}

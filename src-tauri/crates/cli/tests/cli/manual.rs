//! The `inlay` commands that the manual shows.

use std::path::Path;

use crate::support::{Sandbox, in_repository};

/// The commands of these pages need nothing but the examples, so they are really run, in order.
const SELF_CONTAINED: [&str; 3] = ["README.md", "command-line.md", "flow-files.md"];

fn commands(page: &Path) -> Vec<Vec<String>> {
    let text = std::fs::read_to_string(page).unwrap().replace("\\\n", " ");
    let lines = text.split("```").skip(1).step_by(2).flat_map(str::lines);
    lines.filter_map(|line| line.trim_start_matches("$ ").strip_prefix("inlay ")).map(words).collect()
}

/// As a shell splits them, up to a comment, a pipe or a redirection.
fn words(line: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for character in line.chars() {
        match (character, quote) {
            ('"' | '\'', None) => quote = Some(character),
            _ if Some(character) == quote => quote = None,
            ('#' | '|' | '>' | '&', None) => break,
            (' ', None) => words.push(String::new()),
            _ => words.last_mut().unwrap().push(character),
        }
    }
    words.into_iter().filter(|word| !word.is_empty()).collect()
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

#[test]
fn the_manuals_commands_work() {
    let pages = in_repository("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    for page in pages.filter(|page| page.is_file()).chain([in_repository("README.md")]) {
        let (sandbox, commands) = (Sandbox::new(), commands(&page));
        let is_run = SELF_CONTAINED.iter().any(|name| page.ends_with(name));
        if is_run {
            assert!(!commands.is_empty(), "{page:?}");
            copy_folder(&in_repository("flows"), &sandbox.path("flows"));
        }
        for command in commands {
            // The others need a reader's own files, a server or a real Domo. With `--help` last, their flags are still parsed.
            let arguments: Vec<&str> =
                command.iter().map(String::as_str).chain((!is_run).then_some("--help")).collect();
            let finished = sandbox.inlay(&arguments);
            assert_eq!(finished.code, Some(0), "{page:?}: {arguments:?}\n{}", finished.stderr);
        }
    }
}

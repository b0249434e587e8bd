//! The function reference: it is complete, its examples are true, and `docs/functions.md` is up to date.

use std::fmt::Write;

use inlay_formula::{FunctionHelp, functions};

use crate::harness::{Table, context, repository};

const SAMPLE: &str = "\
region,day,sales,cost,cash
east,2031-01-01,10,4,-100
west,2031-04-01,30,8,30
east,2031-07-01,30,6,40
west,2032-01-01,,2,50";

const INTRODUCTION: &str = "\
# Functions

<!-- Generated from the definitions. To update it, run scripts/generate. -->

Names ignore case. A NULL argument gives NULL, and aggregates skip NULLs, unless the entry says otherwise.
Arguments are converted to the types a function needs, as [Formulas](formulas.md) describes.

The examples assume a run that starts at 2031-04-09 08:15:00 in UTC, in the locale en-US. Those that name columns
read this table, and a window function's results are listed in its row order.
";

#[test]
fn every_name_that_domo_lists_is_offered_once() {
    let mut offered: Vec<&str> = functions().iter().map(|function| function.name.as_str()).collect();
    let mut listed: Vec<&str> = include_str!("domo-function-names.txt").lines().collect();
    offered.sort_unstable();
    listed.sort_unstable();
    assert_eq!(offered, listed);
}

#[test]
fn every_example_gives_its_result() {
    let sample = Table::from_csv(SAMPLE, &context());
    let faults = functions().iter().filter_map(|FunctionHelp { name, example, result, .. }| {
        assert!(example.contains(name), "the example of {name} does not use it");
        let reads_columns = example.contains('`') && !example.contains("EXPRESS");
        let found = if reads_columns { sample.show(example) } else { Table::empty(1).show(example) };
        (found != *result).then(|| format!("{example} gives {found}, not {result}"))
    });
    assert_eq!(faults.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_generated_page_is_up_to_date() {
    let path = repository().join("docs/functions.md");
    if std::env::var_os("INLAY_REGENERATE").is_some() {
        std::fs::write(&path, page()).unwrap();
    }
    let saved = std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n");
    assert!(saved == page(), "docs/functions.md is stale: run scripts/generate");
}

fn page() -> String {
    let mut page = format!("{INTRODUCTION}\n");
    for (index, line) in SAMPLE.lines().enumerate() {
        writeln!(page, "| {} |", line.replace(",,", ",NULL,").replace(',', " | ")).unwrap();
        page.push_str(if index == 0 { "|---|---|---|---|---|\n" } else { "" });
    }
    let categories = || functions().chunk_by(|a, b| a.category == b.category);
    let link = |entries: &[FunctionHelp]| {
        format!("[{0}](#{1})", entries[0].category, entries[0].category.to_lowercase().replace(' ', "-"))
    };
    writeln!(page, "\n{}", categories().map(link).collect::<Vec<_>>().join(" ·\n")).unwrap();
    for entries in categories() {
        writeln!(
            page,
            "\n## {}\n\n| Function | What it gives | Example | Result |\n|---|---|---|---|",
            entries[0].category
        )
        .unwrap();
        for FunctionHelp { signature, help, example, result, .. } in entries {
            let help = help.replace('*', "\\*").replace('$', "\\$");
            writeln!(page, "| {} | {help} | {} | {} |", code(signature), code(example), code(result))
                .unwrap();
        }
    }
    page
}

fn code(text: &str) -> String {
    let text = text.replace('|', "\\|");
    if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
}

//! Plays `tests/cases/tiles`.

use inlay_flow::tiles::{self, ReferenceKind};
use inlay_flow::{Flow, Grid};
use inlay_formula::syntax::rename_column;
use serde_json::{Value, json};

use crate::cluster::on_cluster;
use crate::support::{Bench, in_repository, output, tile};

const FILES: [&str; 8] = ["columns", "rows", "combine", "aggregate", "reshape", "text", "meta-select", "sql"];

#[derive(Clone, Default)]
struct Case {
    name: String,
    inputs: Vec<(String, Vec<String>)>,
    tiles: Vec<Value>,
    /// The header, then the rows.
    expected: Vec<Vec<String>>,
    error: Vec<String>,
    warning: Vec<String>,
    has_variants: bool,
}

fn cases(file: &str) -> Vec<Case> {
    let text = std::fs::read_to_string(in_repository(&format!("tests/cases/tiles/{file}.txt"))).unwrap();
    let cells = |line: &str| line.split('|').map(|cell| cell.trim().to_owned()).collect::<Vec<_>>();
    let parse = |text: &str| {
        let mut lines = text.lines();
        let mut case = Case { name: lines.next().unwrap().to_owned(), has_variants: true, ..Case::default() };
        while let Some(line) = lines.next() {
            let table = lines.by_ref().take_while(|line| !line.is_empty());
            let id = format!("T{}", case.tiles.len() + 1);
            match line.split_once(' ').unwrap_or((line, "")) {
                ("input", id) => case.inputs.push((id.to_owned(), table.map(str::to_owned).collect())),
                ("tile", rest) => {
                    let (kind, settings) = rest.split_once(' ').unwrap();
                    case.tiles.push(tile(kind, &id, serde_json::from_str(settings).unwrap()));
                }
                ("sql", statement) => {
                    let inputs: Vec<_> = case.inputs.iter().map(|(id, _)| id).collect();
                    case.tiles.push(tile(
                        "SQL",
                        &id,
                        json!({"statements": [statement], "dependsOn": inputs}),
                    ));
                }
                ("expect", _) => case.expected = table.map(cells).collect(),
                ("error", words) => case.error = cells(words),
                ("warning", words) => case.warning = cells(words),
                ("only", "as written") => case.has_variants = false,
                ("", _) => {}
                _ => panic!("{}: cannot read {line:?}", case.name),
            }
        }
        case.has_variants &= case.error.is_empty() && !case.inputs.is_empty();
        case
    };
    text.strip_prefix("== ").unwrap().split("\n== ").map(parse).collect()
}

impl Case {
    fn flow(&self, bench: &Bench) -> Flow {
        let inputs = self.inputs.iter().map(|(id, lines)| bench.input(id, &(lines.join("\n") + "\n")));
        bench.flow(inputs.chain(self.tiles.clone()).chain([output("Out")]))
    }

    fn fault(&self, bench: &Bench, flow: &Flow) -> Option<String> {
        let lacks =
            |message: &str, words: &[String]| words.iter().any(|word| !message.contains(word.as_str()));
        let report = match bench.run(flow) {
            Err(problem) if !self.error.is_empty() && !lacks(&problem.to_string(), &self.error) => {
                return None;
            }
            Err(problem) => return Some(format!("failed with {problem}")),
            Ok(_) if !self.error.is_empty() => return Some("did not fail".into()),
            Ok(report) => report,
        };
        let warnings: String = report.warnings.iter().map(ToString::to_string).collect();
        if lacks(&warnings, &self.warning) {
            return Some(format!("warned {warnings:?}"));
        }
        let Grid { columns, rows } = bench.dataset("Out");
        let header = columns.iter().map(|column| format!("{}:{}", column.name, column.ty)).collect();
        let rows =
            rows.into_iter().map(|row| row.into_iter().map(|cell| cell.unwrap_or("NULL".into())).collect());
        let actual: Vec<Vec<String>> = std::iter::once(header).chain(rows).collect();
        (actual != self.expected).then(|| format!("gave {actual:?}"))
    }

    /// Renames the input columns wherever the tiles' definitions say that columns are named.
    fn fault_with_awkward_names(&self, bench: &Bench) -> Option<String> {
        let names: Vec<&str> = self.inputs.iter().flat_map(|(_, lines)| lines[0].split(',')).collect();
        let awkward = |name: &str| {
            if names.contains(&name) { format!("É.{name} `x` 'y' \"z\"") } else { name.to_owned() }
        };
        let mut renamed = self.clone();
        for (_, lines) in &mut renamed.inputs {
            let quoted: Vec<String> = lines[0]
                .split(',')
                .map(|name| format!("\"{}\"", awkward(name).replace('"', "\"\"")))
                .collect();
            lines[0] = quoted.join(",");
        }
        for cell in renamed.expected.iter_mut().flatten() {
            *cell = cell
                .rsplit_once(':')
                .map_or_else(|| awkward(cell), |(name, ty)| format!("{}:{ty}", awkward(name)));
        }

        let written = renamed.flow(bench);
        let mut flow = written.clone();
        for (raw, action) in flow.actions_mut().iter_mut().zip(written.actions()) {
            for reference in tiles::references(&action) {
                *raw.pointer_mut(&reference.pointer).unwrap() = Value::from(match reference.kind {
                    ReferenceKind::Column | ReferenceKind::SecondInputColumn => awkward(reference.text),
                    _ => names.iter().fold(reference.text.to_owned(), |text, name| {
                        rename_column(&text, name, &awkward(name), &[])
                    }),
                });
            }
        }
        renamed.fault(bench, &flow)
    }

    /// A Limit of 0 takes each input's place, so the columns keep their types.
    fn fault_without_rows(&self, bench: &Bench) -> Option<String> {
        let mut flow = self.flow(bench);
        for (index, (id, _)) in self.inputs.iter().enumerate() {
            flow.actions_mut()[index]["id"] = format!("All of {id}").into();
            flow.actions_mut().push(tile(
                "Limit",
                id,
                json!({"limit": 0, "dependsOn": [format!("All of {id}")]}),
            ));
        }
        Self { expected: self.expected[..1].to_vec(), warning: Vec::new(), ..self.clone() }
            .fault(bench, &flow)
    }
}

fn play(file: &str) {
    let (bench, spread, mut faults) = (Bench::new(), on_cluster(), Vec::new());
    for case in cases(file) {
        let mut note = |variant, fault: Option<String>| {
            faults.extend(fault.map(|fault| format!("{}{variant}: {fault}", case.name)))
        };
        note("", case.fault(&bench, &case.flow(&bench)));
        note(" (on a cluster)", case.fault(&spread, &case.flow(&spread)));
        if case.has_variants {
            note(" (awkward names)", case.fault_with_awkward_names(&bench));
            note(" (no rows)", case.fault_without_rows(&bench));
        }
    }
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

macro_rules! plays {
    ($($file:ident)*) => {$(
        #[test]
        fn $file() {
            play(&stringify!($file).replace('_', "-"));
        }
    )*};
}

plays!(columns rows combine aggregate reshape text meta_select sql);

#[test]
fn every_tile_meets_nulls_no_rows_and_awkward_names() {
    let has_null = |line: &String| line.split(',').any(str::is_empty);
    let is_thorough =
        |case: &Case| case.has_variants && case.inputs.iter().any(|(_, lines)| lines.iter().any(has_null));
    let thorough: Vec<Case> = FILES.into_iter().flat_map(cases).filter(is_thorough).collect();
    // Tiles without inputs have cases of their own for all three, and every case has an Input and an Output.
    let transforms =
        tiles::catalogue().iter().filter(|info| info.inputs.most != Some(0) && info.kind != tiles::OUTPUT);
    let is_missing =
        |kind: &&str| !thorough.iter().any(|case| case.tiles.iter().any(|tile| tile["type"] == *kind));
    assert_eq!(transforms.map(|info| info.kind).filter(is_missing).collect::<Vec<_>>(), [""; 0]);
}

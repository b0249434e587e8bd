//! Follows a new name, of a column or a tile, into the tiles that use the old one.

use hashbrown::HashSet;
use inlay_formula::syntax::{passes_column_on, rename_column, rename_table as rename_table_in};
use serde::Deserialize;
use serde_json::Value;

use super::{action, action_mut, wiring};
use crate::document::{list, text};
use crate::plan::same_name;
use crate::tiles::{self, ReferenceKind, references};
use crate::{Action, Flow, Graph, Result, Wire};

#[derive(Debug, Clone, Deserialize, specta::Type)]
pub struct ColumnRename {
    pub from: String,
    pub to: String,
}

/// New texts for one tile, each at a JSON pointer.
type Rewrites = Vec<(String, String)>;

/// How the renamed column comes into a tile.
struct Arrival<'a> {
    /// Whether each input has it.
    carries: Vec<bool>,
    /// What the tile's formulas call the other inputs.
    tables_without: Vec<&'a str>,
}

/// The tiles downstream of `tile` that still use one of its columns by its old name.
pub fn tiles_using(flow: &Flow, tile: &str, renames: &[ColumnRename]) -> Vec<String> {
    let mut seen = HashSet::new();
    let users = renames.iter().flat_map(|rename| rewrites(flow, tile, rename));
    users.map(|(id, _)| id).filter(|id| seen.insert(id.clone())).collect()
}

pub(super) fn rename_downstream(flow: &mut Flow, tile: &str, rename: &ColumnRename) -> Result<()> {
    rewrites(flow, tile, rename).into_iter().try_for_each(|(id, rewrites)| rewrite(flow, &id, rewrites))
}

fn rewrite(flow: &mut Flow, tile: &str, rewrites: Rewrites) -> Result<()> {
    let raw = action_mut(flow, tile)?;
    for (pointer, text) in rewrites {
        if let Some(stored) = raw.pointer_mut(&pointer) {
            *stored = text.into();
        }
    }
    Ok(())
}

fn rewrites(flow: &Flow, tile: &str, rename: &ColumnRename) -> Vec<(String, Rewrites)> {
    let graph = Graph::new(flow);
    let mut carriers: HashSet<&str> = HashSet::from([tile]);
    let mut found = Vec::new();

    for action in graph.order.iter().map(|&number| &graph.actions[number]) {
        let ports = wiring::ports(action);
        let carries: Vec<bool> = ports
            .iter()
            .map(|port| port.as_ref().is_some_and(|wire| carriers.contains(&*wire.tile)))
            .collect();
        if !carries.contains(&true) {
            continue;
        }
        let others = ports.iter().flatten().filter(|wire| !carriers.contains(&*wire.tile));
        let tables_without = others.flat_map(|wire| table_names(flow, wire)).collect();
        let arrival = Arrival { carries, tables_without };

        let rewrites = rewrites_in(action, &arrival, rename);
        if action.is_disabled() || passes_on(action, &arrival, &rename.from) {
            carriers.insert(action.id());
        }
        if !rewrites.is_empty() {
            found.push((action.id().to_owned(), rewrites));
        }
    }
    found
}

fn table_names<'a>(flow: &'a Flow, wire: &'a Wire) -> impl Iterator<Item = &'a str> {
    wire.output.as_deref().into_iter().chain(flow.action(&wire.tile).map(|source| source.name()))
}

fn rewrites_in(action: &Action, arrival: &Arrival, ColumnRename { from, to }: &ColumnRename) -> Rewrites {
    let Arrival { carries, tables_without } = arrival;
    let mut rewrites = Rewrites::new();
    for reference in references(action) {
        let names_it = |port: usize| carries.get(port) == Some(&true) && same_name(reference.text, from);
        let text = match reference.kind {
            ReferenceKind::Column if names_it(0) => to.clone(),
            ReferenceKind::SecondInputColumn if names_it(1) => to.clone(),
            kind if kind.is_code() => rename_column(reference.text, from, to, tables_without),
            _ => continue,
        };
        if text != reference.text {
            rewrites.push((reference.pointer, text));
        }
    }
    rewrites
}

/// Whether the column leaves the tile under the name it came in with.
fn passes_on(action: &Action, Arrival { carries, tables_without }: &Arrival, column: &str) -> bool {
    let entry = |field: &str| {
        let is_it =
            |entry: &&Value| text(entry).or(text(&entry["name"])).is_some_and(|name| same_name(name, column));
        list(&action.raw()[field]).iter().find(is_it)
    };
    let is_kept = |entry: &Value| entry["remove"] != true && text(&entry["rename"]).is_none();

    match action.kind() {
        "SelectValues" => entry("fields").is_some_and(is_kept),
        "Metadata" => entry("fields").is_none_or(is_kept),
        "MergeJoin" | "SplitJoin" => std::iter::zip(carries, ["schemaModification1", "schemaModification2"])
            .any(|(&carries, changes)| carries && entry(changes).is_none_or(is_kept)),
        "GroupBy" => entry("groups").is_some(),
        "Denormaliser" => entry("group").is_some(),
        "NormalizeAll" => entry("idFields").is_some(),
        // Another input still gives the old name.
        "UnionAll" => !carries.contains(&false),
        "SQL" => references(action).iter().any(|query| passes_column_on(query.text, column, tables_without)),
        "SchemaAction" | "MetaSelectAction" => false,
        kind => tiles::info(kind).is_some(),
    }
}

/// SQL tiles and join conditions call their inputs by name.
pub(super) fn rename_table(flow: &mut Flow, reader: &str, old: &str, new: &str) -> Result<()> {
    let texts = references(&action(flow, reader)?).into_iter().filter_map(|reference| {
        reference.kind.is_code().then(|| (reference.pointer, rename_table_in(reference.text, old, new)))
    });
    let texts = texts.collect();
    rewrite(flow, reader, texts)
}

/// Whether a query that reads `tile` already has another table called `name`.
pub(super) fn would_confuse_tables(flow: &Flow, tile: &str, name: &str) -> bool {
    let is_namesake = |wire: &Wire| {
        wire.tile != tile && flow.action(&wire.tile).is_some_and(|other| same_name(other.name(), name))
    };
    let mut readers = wiring::readers(flow, tile).into_iter().filter_map(|(port, _)| flow.action(&port.tile));
    readers.any(|reader| reader.kind() == "SQL" && reader.wires().iter().any(is_namesake))
}

use hashbrown::HashMap;
use inlay_formula::Type;

use super::info::{Category, Choices, Evidence, Inputs, TileInfo, choice};
use super::{Tile, settings};
use crate::Result;
use crate::plan::{Column, ColumnId, Plan};
use crate::planner::Planning;

const MODES: Choices = Choices {
    field: "unionType",
    options: &[
        choice("INCLUDE_ALL", "All columns").or(&[""]),
        choice("INCLUDE_MATCHES", "Only shared columns"),
        choice("INCLUDE_FROM", "The columns of one input"),
    ],
};

settings! {
    pub struct AppendRowsSettings {
        pub union_type: String,
        /// The id of the tile whose columns `INCLUDE_FROM` keeps.
        pub schema_source: String,
        /// Fails where a column's types differ, instead of widening them.
        pub strict: bool,
    }
}

impl Tile for AppendRowsSettings {
    const INFO: TileInfo = TileInfo {
        details: "Columns line up by name, and are null where an input lacks them. Types widen to fit all inputs, to text if \
                  need be; with `strict` a difference is an error.",
        inputs: Inputs::at_least(1),
        evidence: Evidence::Confirmed,
        choices: &[MODES],
        initial: r#"{"unionType": "INCLUDE_ALL"}"#,
        ..TileInfo::new("Append Rows", Category::Combine, "Puts the rows of its inputs one after another.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let mut lines = line_up(tile);
        match MODES.get(&self.union_type, &tile.site)?.value {
            "INCLUDE_MATCHES" => lines.retain(|line| line.sources.iter().all(Option::is_some)),
            "INCLUDE_FROM" => {
                let input = tile.inputs.iter().position(|input| input.is(&self.schema_source));
                let input = input.ok_or_else(|| {
                    tile.site.field("schemaSource").fault("Choose the input whose columns to keep.")
                })?;
                lines.retain(|line| line.sources[input].is_some());
                lines.sort_by_key(|line| line.sources[input].map(|(position, _)| position));
            }
            _ => {}
        }
        if lines.is_empty() {
            return Err(tile.site.field("unionType").fault("The inputs have no column in common."));
        }
        let named = lines.len();
        lines.extend(latent_lines(tile, &lines));

        let mut columns = Vec::new();
        for line in &lines {
            let mut types =
                line.sources.iter().flatten().map(|(_, id)| id.ty()).filter(|&ty| ty != Type::Null);
            let first = types.next().unwrap_or(Type::Null);
            if let Some(other) = types.clone().find(|&ty| self.strict && ty != first) {
                let message = format!(
                    "It is {first} in one input and {other} in another, and this tile is strict about types."
                );
                return Err(tile.site.field("strict").about_column(&line.column.name).fault(message));
            }
            columns
                .push(Column { id: ColumnId::fresh(types.fold(first, Type::union)), ..line.column.clone() });
        }
        let sources = |input: usize| lines.iter().map(|line| line.sources[input].map(|(_, id)| id)).collect();
        let inputs = tile
            .inputs
            .iter()
            .enumerate()
            .map(|(index, input)| (input.plan.clone(), sources(index)))
            .collect();
        Ok(vec![Plan::append(inputs, columns, &tile.site)?.with_latent_from(named)])
    }
}

/// A column of the result, with its position and identity in each input that has it.
struct Line {
    column: Column,
    sources: Vec<Option<(usize, ColumnId)>>,
}

/// Names match exactly, or else ignoring case where that leaves no doubt.
fn line_up(tile: &Planning) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (input, columns) in tile.inputs.iter().map(|input| input.plan.columns()).enumerate() {
        let mut by_folded_name: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, line) in lines.iter().enumerate() {
            by_folded_name.entry(line.column.name.to_lowercase()).or_default().push(index);
        }
        for (position, column) in columns.iter().enumerate() {
            let alike = by_folded_name.get(&column.name.to_lowercase()).map_or(&[][..], Vec::as_slice);
            let is_free = |index: usize| {
                lines[index].sources[input].is_none()
                    && !columns.iter().any(|own| own.name == lines[index].column.name)
            };
            let found = match (alike.iter().find(|&&index| lines[index].column.name == column.name), alike) {
                (Some(&exact), _) => Some(exact),
                (None, &[only]) if is_free(only) => Some(only),
                _ => None,
            };
            let index = found.unwrap_or_else(|| {
                lines.push(Line { column: column.clone(), sources: vec![None; tile.inputs.len()] });
                lines.len() - 1
            });
            lines[index].sources[input] = Some((position, column.id));
        }
    }
    lines
}

fn latent_lines(tile: &Planning, named: &[Line]) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    let is_same = |a: &Column, b: &Column| (&a.name, &a.store) == (&b.name, &b.store);
    for column in tile.inputs.iter().flat_map(|input| &input.plan.latent) {
        if !named.iter().chain(&lines).any(|line| is_same(&line.column, column)) {
            let source =
                |plan: &Plan| plan.latent.iter().find(|own| is_same(own, column)).map(|own| (0, own.id));
            lines.push(Line {
                column: column.clone(),
                sources: tile.inputs.iter().map(|input| source(&input.plan)).collect(),
            });
        }
    }
    lines
}

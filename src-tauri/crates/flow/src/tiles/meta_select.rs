use hashbrown::HashMap;
use inlay_formula::Type;
use inlay_formula::syntax::Role;
use itertools::Itertools;

use super::info::{Category, Evidence, Inputs, TileInfo};
use super::shared::or_default;
use super::{Tile, settings};
use crate::plan::{Column, Plan, TYPES, parts};
use crate::planner::{MAX_COLUMNS, Planning};
use crate::{Grid, Result, Site};

/// A faulty configuration is often faulty in every row, and a few of them tell the story.
const REPORTED_ROWS: usize = 20;

settings! {
    pub struct MetaSelectSettings {
        /// The id of the tile that gives the data.
        pub data_input: String,
        pub config_input: String,
        pub name_field: String,
        pub expr_field: String,
        /// Empty to keep each expression's own type.
        pub type_field: String,
    }
}

impl Tile for MetaSelectSettings {
    const INFO: TileInfo = TileInfo {
        details: "Each configuration row gives a name, an EXPRESSION over the data and, if `typeField` is set, a type. None \
                  may be null or empty, and aggregate and window functions are refused. The `meta-select` flows among the \
                  examples show it at work.",
        inputs: Inputs::two(&["Data", "Configuration"]),
        evidence: Evidence::Guessed,
        initial: r#"{"nameField": "name", "exprField": "expr", "typeField": "type"}"#,
        second_input_columns: &["nameField", "exprField", "typeField"],
        ..TileInfo::new(
            "Meta Select",
            Category::Advanced,
            "Computes the columns that the rows of a second input describe.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (data, configuration) = tile.pair(&self.data_input, &self.config_input);
        let configuration =
            Grid::of(&tile.rows(self.configuration(configuration.plan, &tile.site)?, MAX_COLUMNS)?).rows;
        let site = tile.site.field("configInput");
        match configuration.len() {
            0 => return Err(site.fault("The configuration input has no rows, so there would be no columns.")),
            count if count > MAX_COLUMNS => {
                return Err(site.fault(format!("The configuration has more than {MAX_COLUMNS} rows.")));
            }
            _ => {}
        }

        let (mut plan, mut columns, mut rows_by_name, mut faults) =
            (data.plan, Vec::new(), HashMap::new(), 0);
        for (cells, row) in configuration.iter().zip(1..) {
            let column = column(&mut plan, cells, row, &tile.site).and_then(|column| {
                match rows_by_name.insert(column.name.clone(), row) {
                    Some(first) => {
                        let message = format!("Duplicate name \"{}\": row {first} has it too.", column.name);
                        Err(tile
                            .site
                            .field("nameField")
                            .about(format!("Configuration row {row}"))
                            .fault(message))
                    }
                    None => Ok(column),
                }
            });
            faults += usize::from(column.is_err());
            if column.is_ok() || faults <= REPORTED_ROWS {
                columns.extend(tile.attempt(column));
            }
        }
        plan.select(columns);
        Ok(vec![plan])
    }
}

impl MetaSelectSettings {
    /// The names, the expressions and perhaps the types.
    fn configuration(&self, mut plan: Plan, site: &Site) -> Result<Plan> {
        let site = site.about("Configuration input");
        let names = plan.find(or_default(&self.name_field, "name"), &site.field("nameField"))?;
        let expressions = plan.find(or_default(&self.expr_field, "expr"), &site.field("exprField"))?;
        if !matches!(expressions.ty(), Type::Expression | Type::Null) {
            let (name, ty) = (&expressions.name, expressions.ty());
            let message =
                format!("\"{name}\" is {ty}, but must be an EXPRESSION. EXPR_PARSE makes one from text.");
            return Err(site.field("exprField").fault(message));
        }
        let types = (!self.type_field.is_empty())
            .then(|| plan.find(&self.type_field, &site.field("typeField")))
            .transpose()?;
        plan.select([names, expressions].into_iter().chain(types).collect());
        plan.type_nulls(&site)?;
        Ok(plan)
    }
}

fn column(plan: &mut Plan, cells: &[Option<String>], row: usize, site: &Site) -> Result<Column> {
    let required = |index: usize, what: &str, site: &Site| match cells[index].as_deref() {
        None => Err(site.fault(format!("The {what} is null."))),
        Some("") => Err(site.fault(format!("The {what} is empty."))),
        Some(text) => Ok(text),
    };
    let name = required(0, "name", &site.field("nameField").about(format!("Configuration row {row}")))?;
    let site = site.about(format!("Configuration row {row}, \"{name}\""));

    let expression_site = site.field("exprField");
    let (expression, expression_site) =
        expression_site.parse(required(1, "expression", &expression_site)?)?;
    if let Some(call) = parts(&expression).find(|part| part.role() != Role::Row) {
        let kind = if call.role() == Role::Aggregate { "an aggregate" } else { "a window" };
        return Err(
            expression_site.fault(format!("{call} is {kind} function, which Meta Select does not allow."))
        );
    }
    let mut id = plan.compute(&expression, &expression_site)?;

    if cells.len() > 2 {
        let site = site.field("typeField");
        let wanted = required(2, "type", &site)?;
        // EXPRESSION is not among Domo's types here, but Get Schema gives it and must be able to go straight in.
        let allowed =
            || TYPES.into_iter().filter(|&ty| ty != Type::Null && (ty != Type::Expression || id.ty() == ty));
        let ty = allowed().find(|ty| ty.to_string().eq_ignore_ascii_case(wanted.trim()));
        let ty = ty.ok_or_else(|| {
            site.fault(format!("Unknown type \"{wanted}\". It must be one of {}.", allowed().join(", ")))
        })?;
        id = plan.cast(id, ty, &site)?;
    }
    Ok(Column::new(name, id))
}

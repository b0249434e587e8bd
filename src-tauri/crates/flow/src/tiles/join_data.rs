use inlay_formula::syntax::{BinaryOperator, Expr, JoinKind};
use itertools::Itertools;

use super::info::{Category, Choices, Evidence, Inputs, TileInfo, choice};
use super::shared::column_changes::{Changes, changed, find_listed};
use super::shared::{find_names, folded, keep_repeated, or_default};
use super::{Tile, settings};
use crate::plan::{Column, Plan};
use crate::planner::{Input, Planning};
use crate::{Grid, Result, Site};

const KINDS: Choices = Choices {
    field: "joinType",
    options: &[
        choice("INNER", "Inner: matching rows only").or(&[""]),
        choice("LEFT OUTER", "Left: every left row").or(&["LEFT", "LEFT_OUTER"]),
        choice("RIGHT OUTER", "Right: every right row").or(&["RIGHT", "RIGHT_OUTER"]),
        choice("FULL OUTER", "Full: every row of both").or(&["FULL", "FULL_OUTER"]),
        choice("CROSS", "Cross: every pair"),
    ],
};

const RELATIONSHIPS: Choices = Choices {
    field: "relationshipType",
    options: &[
        choice("MTM", "Many to many").or(&["MANY_TO_MANY", ""]),
        choice("MTO", "Many to one").or(&["MANY_TO_ONE"]),
        choice("OTM", "One to many").or(&["ONE_TO_MANY"]),
        choice("OTO", "One to one").or(&["ONE_TO_ONE"]),
    ],
};

settings! {
    pub struct JoinDataSettings {
        pub join_type: String,
        pub relationship_type: String,
        /// The left tile's id.
        pub step1: String,
        pub step2: String,
        pub keys1: Vec<String>,
        pub keys2: Vec<String>,
        /// A formula that a pair of rows must also pass.
        pub on: String,
        pub schema_modification1: Vec<JoinedColumn>,
        pub schema_modification2: Vec<JoinedColumn>,
        pub inlay: JoinExtras,
    }

    pub struct JoinedColumn {
        pub name: String,
        pub rename: String,
        pub remove: bool,
    }

    pub struct JoinExtras {
        pub ignore_case: bool,
    }
}

impl Tile for JoinDataSettings {
    const INFO: TileInfo = TileInfo {
        details: "`keys1` and `keys2` pair up by position, and null keys match nothing. In `on`, write \
                  `` `tile name`.`column` `` where a name is on both sides. `schemaModification1` and `2` `rename` or `remove` \
                  columns by `name`; a name left on both sides is an error. Rows come in the left input's order, or the \
                  right's for a right join. A broken `relationshipType` is a warning. `inlay.ignoreCase` matches text keys \
                  without regard to case.",
        inputs: Inputs::two(&["Left", "Right"]),
        evidence: Evidence::Confirmed,
        choices: &[KINDS, RELATIONSHIPS],
        initial: r#"{"joinType": "INNER", "relationshipType": "MTM"}"#,
        columns: &["keys1", "schemaModification1.name"],
        second_input_columns: &["keys2", "schemaModification2.name"],
        formulas: &["on"],
        ..TileInfo::new("Join Data", Category::Combine, "Puts matching rows of two inputs side by side.")
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let kind = match KINDS.get(&self.join_type, &tile.site)?.value {
            "LEFT OUTER" => JoinKind::Left,
            "RIGHT OUTER" => JoinKind::Right,
            "FULL OUTER" => JoinKind::Full,
            _ => JoinKind::Inner,
        };
        let sides = self.sides(tile.pair(&self.step1, &self.step2), &tile.site)?;
        Ok(vec![self.join(sides, kind, tile)?])
    }
}

/// The two inputs, ready to be joined.
#[derive(Clone)]
pub(crate) struct Sides {
    pub left: Plan,
    pub right: Plan,
    pub condition: Expr,
    pub site: Site,
    keys: [Vec<Column>; 2],
}

impl JoinDataSettings {
    pub(crate) fn sides(&self, (left, right): (Input, Input), site: &Site) -> Result<Sides> {
        let (left, right) = (left.qualified(site), right.qualified(site));
        if self.join_type.eq_ignore_ascii_case("CROSS") {
            return Ok(Sides {
                left,
                right,
                condition: Expr::boolean(true),
                site: site.clone(),
                keys: Default::default(),
            });
        }

        let keys =
            [find_names(&left, "keys1", &self.keys1, site)?, find_names(&right, "keys2", &self.keys2, site)?];
        if keys[0].len() != keys[1].len() {
            let message = format!(
                "The left input has {} key columns and the right has {}.",
                keys[0].len(),
                keys[1].len()
            );
            return Err(site.field("keys2").fault(message));
        }
        let key = |column| folded(column, self.inlay.ignore_case);
        let mut tests: Vec<Expr> = keys[0]
            .iter()
            .zip(&keys[1])
            .map(|(a, b)| Expr::binary(BinaryOperator::Equal, key(a), key(b)))
            .collect();
        let mut site = site.clone();
        if !self.on.trim().is_empty() {
            let (on, on_site) = site.field("on").parse(&self.on)?;
            tests.push(left.beside(&right).resolve(&on, &on_site)?);
            site = on_site;
        } else if tests.is_empty() {
            return Err(site.field("keys1").fault("Choose the columns to match on."));
        }
        Ok(Sides { left, right, condition: Expr::all(tests), site, keys })
    }

    pub(super) fn join(&self, sides: Sides, kind: JoinKind, tile: &mut Planning) -> Result<Plan> {
        let (left, right) = (&sides.left, &sides.right);
        let left_changes = changes(left, "schemaModification1", &self.schema_modification1, tile);
        let right_changes = changes(right, "schemaModification2", &self.schema_modification2, tile);
        let mut joined = left.clone().join(right.clone(), kind, &sides.condition, &sides.site)?;
        self.warn_of_repeated_keys(&mut joined, &sides, &tile.site)?;

        // The join gives the left columns, then the right, under their old names.
        let apply = |both: &[Column], left_count: usize| {
            let (from_left, from_right) = both.split_at(left_count);
            let renamed = |own: &[Column], changes: &Changes| {
                let keep_id = |column: &Column| {
                    changed(std::slice::from_ref(column), changes).pop().map(|new| Column {
                        id: column.id,
                        table: None,
                        ..new
                    })
                };
                own.iter().filter_map(keep_id).collect::<Vec<_>>()
            };
            [renamed(from_left, &left_changes), renamed(from_right, &right_changes)].concat()
        };
        joined.latent = apply(&joined.latent, left.latent.len());
        joined.rearrange(apply(joined.columns(), left.columns().len()));

        let clashes = joined
            .columns()
            .iter()
            .map(|column| &column.name)
            .duplicates()
            .map(|name| format!("\"{name}\""))
            .join(", ");
        if !clashes.is_empty() {
            let message = format!(
                "Both inputs give a column named {clashes}. Rename or remove the duplicate on one side."
            );
            return Err(tile.site.field("schemaModification2").fault(message));
        }
        Ok(joined)
    }

    fn warn_of_repeated_keys(&self, joined: &mut Plan, sides: &Sides, site: &Site) -> Result<()> {
        let relationship = RELATIONSHIPS.get(&self.relationship_type, site)?;
        let is_unique = [relationship.value.starts_with('O'), relationship.value.ends_with('O')];
        for (index, (side, plan)) in [("left", &sides.left), ("right", &sides.right)].into_iter().enumerate()
        {
            let keys = &sides.keys[index];
            if !is_unique[index] || keys.is_empty() {
                continue;
            }
            let mut repeated = plan.clone();
            let mut folded_keys = Vec::new();
            for key in keys {
                repeated.filter(&Expr::negation(Expr::is_null(key.expr())), site)?;
                folded_keys.push(Column::new(
                    &key.name,
                    repeated.compute(&folded(key, self.inlay.ignore_case), site)?,
                ));
            }
            keep_repeated(&mut repeated, &folded_keys, site)?;
            repeated.select(keys.clone());
            let (field, label) = (site.field("relationshipType"), relationship.label.to_lowercase());
            let report = move |count, first: &_| {
                let message = format!(
                    "The relationship is {label}, but {count} rows of the {side} input share a key with another."
                );
                field.fault(message).with_rows(Grid::of(first)).into_warning()
            };
            joined.guard(repeated, Box::new(report), site);
        }
        Ok(())
    }
}

fn changes(side: &Plan, field: &str, listed: &[JoinedColumn], tile: &mut Planning) -> Changes {
    let mut changes = Changes::new();
    for (site, change) in tile.site.each(field, listed) {
        if let Some(Some(column)) = tile.attempt(find_listed(side, &change.name, &site)) {
            let renamed = Column::new(or_default(&change.rename, &column.name), column.id);
            changes.insert(column.name, (!change.remove).then_some(renamed));
        }
    }
    changes
}

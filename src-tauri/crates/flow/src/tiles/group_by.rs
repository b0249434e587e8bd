use inlay_formula::syntax::Expr;

use super::info::{Category, Choices, Evidence, TileInfo, choice};
use super::shared::{
    NamedColumn, TransformSettings, find_all, new_name, or_default, template, with_settings,
};
use super::{Tile, settings};
use crate::plan::{Column, Placed, Plan};
use crate::planner::Planning;
use crate::{Result, Site};

const OF: &[&str] = &["Column"];

const AGGREGATES: Choices = Choices {
    field: "type",
    options: &[
        choice("SUM", "Sum").computing("SUM(@1)", OF),
        choice("AVERAGE", "Average").computing("AVG(@1)", OF).or(&["AVG"]),
        choice("MIN", "Minimum").computing("MIN(@1)", OF),
        choice("MAX", "Maximum").computing("MAX(@1)", OF),
        choice("COUNT_ALL", "Count of values").computing("COUNT(@1)", OF).or(&["COUNT"]),
        choice("COUNT_ANY", "Count of rows").computing("COUNT(*)", &[]),
        choice("COUNT_DISTINCT", "Count distinct").computing("COUNT(DISTINCT @1)", OF),
        choice("FIRST", "First non-null value").computing("FIRST_NON_NULL_VALUE(@1)", OF),
        choice("LAST", "Last non-null value").computing("LAST_NON_NULL_VALUE(@1)", OF),
        choice("FIRST_INCL_NULL", "First value").computing("FIRST_VALUE(@1)", OF),
        choice("LAST_INCL_NULL", "Last value").computing("LAST_VALUE(@1)", OF),
        choice("MEDIAN", "Median").computing("MEDIAN(@1)", OF),
        choice("STD_DEV", "Standard deviation").computing("STDDEV_SAMP(@1)", OF),
        choice("CONCAT_COMMA", "Combine with commas").computing("GROUP_CONCAT(@1)", OF),
        choice("CONCAT_DISTINCT", "Combine distinct with commas").computing("GROUP_CONCAT(DISTINCT @1)", OF),
        choice("CONCAT_STRING", "Combine with a separator")
            .computing("LISTAGG(@1, @2)", &["Column", "Separator"]),
    ],
};

settings! {
    pub struct GroupBySettings {
        pub groups: Vec<NamedColumn>,
        pub fields: Vec<GroupField>,
        pub add_line_number: bool,
        pub line_number_fieldname: String,
    }

    /// A formula in `expression`, else the aggregate `type` of the column `source`.
    pub struct GroupField {
        pub name: String,
        pub source: String,
        #[serde(rename = "type")]
        pub ty: String,
        /// The separator of `CONCAT_STRING`.
        pub valuefield: String,
        pub expression: String,
        pub settings: Option<TransformSettings>,
    }
}

impl Tile for GroupBySettings {
    const INFO: TileInfo = TileInfo {
        details: "Groups come in the order of their first rows, and nulls form one group. With no `groups`, there is one \
                  row in all. A field is an aggregate `type` of a `source` column, or any aggregate formula in `expression`.",
        evidence: Evidence::Confirmed,
        choices: &[AGGREGATES],
        initial: r#"{"fields": [{"type": "SUM"}]}"#,
        columns: &["groups.name", "fields.source"],
        formulas: &["fields.expression"],
        ..TileInfo::new(
            "Group By",
            Category::Aggregate,
            "Gives one row for each group, with sums, counts and the like.",
        )
    };

    fn plan(&self, tile: &mut Planning) -> Result<Vec<Plan>> {
        let (mut plan, site) = (tile.input(), tile.site.clone());
        if self.groups.is_empty() && self.fields.is_empty() {
            return Err(site.field("groups").fault("Choose columns to group by, or add an aggregate."));
        }
        let groups = find_all(&plan, "groups", &self.groups, &site)?;
        let keys: Vec<Placed> = groups.iter().map(|column| (column.expr(), site.clone())).collect();
        let (mut names, mut results) = (Vec::new(), Vec::new());
        for (site, field) in site.each("fields", &self.fields) {
            let result = field.formula(&plan, &site).and_then(|result| {
                // Tried alone first, so that each faulty field is reported and the rest still give columns.
                plan.clone().group(&keys, &mut [result.clone()], &site)?;
                Ok((new_name(&field.name, &site.field("name"))?, result))
            });
            if let Some((name, result)) = tile.attempt(result) {
                names.push(name);
                results.push(result);
            }
        }

        let key_ids = plan.group(&keys, &mut results, &site)?;
        let mut columns: Vec<Column> =
            groups.iter().zip(key_ids).map(|(group, id)| Column::new(&group.name, id)).collect();
        for (name, (result, site)) in names.into_iter().zip(&results) {
            columns.extend(tile.attempt(plan.compute(result, site)).map(|id| Column::new(name, id)));
        }
        if self.add_line_number {
            columns.push(Column::new(
                or_default(&self.line_number_fieldname, "Line Number"),
                plan.number(&site),
            ));
        }
        plan.select(columns);
        Ok(vec![plan])
    }
}

impl GroupField {
    fn formula(&self, plan: &Plan, site: &Site) -> Result<Placed> {
        let site = with_settings(site, &self.settings)?;
        let site = if self.name.is_empty() { site } else { site.about_column(&self.name) };
        if !self.expression.trim().is_empty() || (self.ty.is_empty() && self.source.is_empty()) {
            let (expr, site) = site.field("expression").parse(&self.expression)?;
            return Ok((plan.resolve(&expr, &site)?, site));
        }
        let (aggregate, source_site) = (AGGREGATES.get(&self.ty, &site)?, site.field("source"));
        let source = if aggregate.operands.is_empty() {
            Expr::null()
        } else {
            plan.find(&self.source, &source_site)?.expr()
        };
        Ok((template(aggregate.formula, &[source, Expr::text(&self.valuefield)]), source_site))
    }
}

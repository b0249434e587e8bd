//! Pieces that several tiles are built from.

pub mod calculations;
pub mod column_changes;
pub mod splitting;
pub mod stacking;

use std::sync::Arc;

use arrow::array::{ArrayRef, StringViewArray};
use inlay_formula::Type;
use inlay_formula::syntax::{Expr, Node, WindowSpec};

use super::info::{Choice, Choices, choice};
use super::settings;
use crate::document::suggestion;
use crate::plan::{Column, Plan, visit};
use crate::planner::{Planning, apply_settings};
use crate::{Result, Site};

pub const TYPE_OPTIONS: &[Choice] = &[
    choice("STRING", "Text"),
    choice("LONG", "Integer"),
    choice("DOUBLE", "Floating decimal"),
    choice("DECIMAL", "Fixed decimal"),
    choice("DATE", "Date"),
    choice("DATETIME", "Timestamp"),
    choice("BOOLEAN", "Boolean"),
    choice("DURATION", "Duration"),
];

pub const TYPES: Choices = Choices { field: "type", options: TYPE_OPTIONS };

settings! {
    pub struct NamedColumn {
        pub name: String,
    }

    /// The zone and locale of one formula or field, where they differ from the tile's.
    pub struct TransformSettings {
        pub zone_id: String,
        pub locale: String,
    }

    /// A column to compute.
    pub struct NamedFormula {
        pub field_name: String,
        pub expression: String,
        pub settings: Option<TransformSettings>,
    }
}

pub fn with_settings(site: &Site, settings: &Option<TransformSettings>) -> Result<Site> {
    apply_settings(site, &serde_json::to_value(settings).unwrap_or_default())
}

/// Adds the formulas in turn. One that is faulty still leaves its column, so those after it can be checked.
pub fn add_formulas(plan: &mut Plan, formulas: &[NamedFormula], tile: &mut Planning) -> Result<()> {
    for (site, formula) in tile.site.each("expressions", formulas) {
        let Some(name) = tile.attempt(new_name(&formula.field_name, &site.field("fieldName"))) else {
            continue;
        };
        let added = with_settings(&site, &formula.settings)
            .and_then(|site| site.field("expression").about_column(name).parse(&formula.expression))
            .and_then(|(expr, site)| plan.define(name, &expr, &site));
        if tile.attempt(added).is_none() {
            plan.define(name, &Expr::null(), &site)?;
        }
    }
    Ok(())
}

pub fn new_name<'a>(name: &'a str, site: &Site) -> Result<&'a str> {
    if name.is_empty() { Err(site.fault("Name the new column.")) } else { Ok(name) }
}

pub fn or_default<'a>(setting: &'a str, default: &'a str) -> &'a str {
    if setting.is_empty() { default } else { setting }
}

/// The columns that a list in the settings names.
pub fn find_all(plan: &Plan, field: &str, list: &[NamedColumn], site: &Site) -> Result<Vec<Column>> {
    site.each(field, list).map(|(site, column)| plan.find(&column.name, &site.field("name"))).collect()
}

pub fn find_names(plan: &Plan, field: &str, names: &[String], site: &Site) -> Result<Vec<Column>> {
    site.each(field, names).map(|(site, name)| plan.find(name, &site)).collect()
}

/// None when the setting is empty.
pub fn parse_type(name: &str, site: &Site) -> Result<Option<Type>> {
    if name.is_empty() {
        return Ok(None);
    }
    Type::parse(name).map(Some).ok_or_else(|| {
        site.fault(format!(
            "Unknown type \"{name}\".{}",
            suggestion(name, TYPE_OPTIONS.iter().map(|option| option.value))
        ))
    })
}

/// A value typed into a form. Blank is null.
pub fn constant(value: &str, ty: Type) -> Expr {
    match (value, ty) {
        ("", _) => Expr::cast(Expr::null(), ty),
        (_, Type::String) => Expr::text(value),
        _ => Expr::cast(Expr::text(value), ty),
    }
}

/// A `constant` that is known to convert, so that a check finds a slip without any rows.
pub fn checked_constant(value: &str, ty: Type, site: &Site) -> Result<Expr> {
    if !value.is_empty() {
        let text: ArrayRef = Arc::new(StringViewArray::from_iter_values([value]));
        inlay_formula::convert(&text, ty, site.context()).map_err(|error| site.fault(error.message))?;
    }
    Ok(constant(value, ty))
}

/// The same value as formula text, which Domo keeps beside it.
pub fn constant_text(value: &str, ty: &str) -> String {
    constant(value, Type::parse(ty).unwrap_or(Type::String)).to_string()
}

/// Whether a column holds a value typed into a form. Blank matches null and empty text.
pub fn holds(column: &Column, value: &str) -> Expr {
    match (value, column.shown_type()) {
        ("", _) => template("IFNULL(STRING(@1), '') = ''", &[column.expr()]),
        (_, Type::String) => template("@1 = @2", &[column.expr(), Expr::text(value)]),
        // A cast to LONG would round, and 4.6 is not 5.
        (_, Type::Long) => template("@1 = TRY_CAST(@2 AS DECIMAL)", &[column.expr(), Expr::text(value)]),
        (_, ty) => template(&format!("@1 = TRY_CAST(@2 AS {ty})"), &[column.expr(), Expr::text(value)]),
    }
}

/// A formula of our own, with operands in place of `@1`, `@2` and so on. Users' text goes in as operands only.
pub fn template(formula: &str, operands: &[Expr]) -> Expr {
    let mut expr = inlay_formula::syntax::parse_template(formula)
        .unwrap_or_else(|error| unreachable!("{formula}: {}", error.message));
    let filled = visit(&mut expr, &mut |part| {
        part.span = Default::default();
        let Node::Placeholder(number) = part.node else { return Ok(true) };
        *part = operands[number - 1].clone();
        Ok(false)
    });
    filled.map_or_else(|_| Expr::null(), |()| expr)
}

/// A key that compares text without regard to case.
pub fn folded(column: &Column, ignores_case: bool) -> Expr {
    if ignores_case && column.ty() == Type::String {
        template("LOWER(UPPER(@1))", &[column.expr()])
    } else {
        column.expr()
    }
}

/// Keeps the rows whose values in `keys` another row has too.
pub fn keep_repeated(plan: &mut Plan, keys: &[Column], site: &Site) -> Result<()> {
    let window = WindowSpec { partition_by: keys.iter().map(Column::expr).collect(), ..Default::default() };
    let mut count = [(Expr::over(Expr::count_all(), window), site.clone())];
    plan.window(&mut count, site)?;
    plan.filter(&template("@1 > 1", &[count[0].0.clone()]), site)
}
